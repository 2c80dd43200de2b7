"""What every strategy chooses on one date, from what is known then."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Mask
from rgop._base.text import counted
from rgop.errors import DataError
from rgop.estimation.checks import constant_assets
from rgop.experiments.backtests.history import EstimationWindow
from rgop.experiments.backtests.measures import reinvested_in
from rgop.experiments.backtests.strategies import FixedMix, Rule, UserStrategy, errors_of_strategy
from rgop.experiments.backtests.window_fit import (
    OPTIMISERS,
    CalibrationError,
    FitSettings,
    WindowFit,
)
from rgop.experiments.execution import user_errors
from rgop.model.labels import frozen_frame, invested_weights

# A resample misses all of k moves with probability e⁻ᵏ, and calibration draws hundreds.
_FEWEST_MOVES = 12


class Allocator:
    """Chooses each strategy's weights on one refit date.

    `constant` and `nearly_constant` mark those of the backtest's assets that were left out.
    An asset that does not move has no risk to estimate.
    """

    def __init__(self, settings: FitSettings, window: EstimationWindow) -> None:
        self.settings, self.window, self.size = settings, window, len(settings.limits.lower)
        self.constant: Mask = np.zeros(self.size, dtype=bool)
        self.nearly_constant: Mask = np.zeros(self.size, dtype=bool)
        self._chosen: dict[str, Floats] = {}
        self._shared: WindowFit | None = None
        self._calibrating: WindowFit | None = None

    def weights(self, name: str, rule: Rule, holdings: Floats) -> Floats:
        """A strategy's new weights. `holdings` are its drifted ones, or zeros at the start."""
        if name in self._chosen:
            return self._chosen[name]
        with errors_of_strategy(name, self.window.date):
            if isinstance(rule, FixedMix):
                return self._listed_part(rule.weights)
            self._require_assets()
            if isinstance(rule, UserStrategy):
                return self._user_weights(rule, holdings)
            if rule in OPTIMISERS:
                return self._optimised(rule, holdings)
            weights = np.zeros(self.size)
            weights[self.window.places] = 1 / len(self.window.places)
            return weights

    def choose_ahead(self, rules: Mapping[str, str]) -> None:
        """Choose in advance for the strategies that do not depend on their holdings."""
        for name, rule in rules.items():
            self._chosen[name] = self.weights(name, rule, np.zeros(self.size))
        # Hundreds of these may be queued, and only the guarantees need their estimates.
        if self.settings.horizon is None:
            self._shared = self._calibrating = None

    def estimate(self, rule: Rule) -> WindowFit:
        """The fit for a rule. The strategies share one, made when first needed."""
        if rule == "rgop+" and self._calibrating is not None:
            return self._calibrating
        if self._shared is None:
            self._require_assets()
            self._shared = WindowFit(self.settings, self.window, self._constant())
        return self._shared

    def _constant(self) -> Mask:
        return constant_assets(self.window.past.to_numpy())

    def _optimised(self, rule: str, holdings: Floats) -> Floats:
        places, constant = self.window.places, self._constant()
        self.constant[places] = constant
        try:
            return self.estimate(rule).weights(rule, holdings)
        except CalibrationError:
            absent = constant | _nearly_constant_assets(self.window.past.to_numpy())
            if absent.all() or (absent == constant).all():
                raise
        self.nearly_constant[places] = absent & ~constant
        self._calibrating = WindowFit(self.settings, self.window, absent)
        return self._calibrating.weights(rule, holdings)

    def _user_weights(self, strategy: UserStrategy, holdings: Floats) -> Floats:
        past, cash = self.window.past, self.settings.cash
        places = np.append(self.window.places, cash)
        assets = past.columns
        if len(cash) and self.settings.limits.assets is not None:
            assets = self.settings.limits.assets[places]
        # Each gets copies, since it may rename their columns.
        own = frozen_frame(past, past.index.copy(deep=True), past.columns.copy(deep=True))
        held = pd.Series(reinvested_in(holdings, places)[places], assets.copy(deep=True))
        with user_errors():
            answer = strategy.answer(own, held)
        weights = np.zeros(self.size)
        weights[places] = invested_weights(answer, assets, len(assets), cash=bool(len(cash)))
        return weights

    def _listed_part(self, mix: Floats) -> Floats:
        listed = np.append(np.flatnonzero(self.window.listed), self.settings.cash)
        if not mix[listed].any():
            raise DataError("None of its assets is listed then. Choose dates on which one is.")
        return reinvested_in(mix, listed)

    def _require_assets(self) -> None:
        if not len(self.window.places):
            raise DataError(
                f"No asset has a return in each of the {counted(len(self.window.past), 'row')} "
                "before then. Choose other dates, or a shorter window."
            )


def allocated_ahead(
    rules: Mapping[str, str], settings: FitSettings, window: EstimationWindow
) -> Allocator:
    allocator = Allocator(settings, window)
    allocator.choose_ahead(rules)
    return allocator


def _nearly_constant_assets(returns: Floats) -> Mask:
    """Mark the assets with the same return in most rows, and too few others to resample."""
    moves = np.sum(np.abs(returns - np.median(returns, axis=0)) > 1e-14, axis=0)
    return np.asarray(moves < min(_FEWEST_MOVES, len(returns) / 2))
