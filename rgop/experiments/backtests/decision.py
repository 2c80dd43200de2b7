"""What every strategy chooses on one date, from what is known then."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Mask
from rgop._base.text import counted
from rgop.errors import DataError
from rgop.estimation.checks import constant_assets
from rgop.experiments.backtests.flat import nearly_flat_assets
from rgop.experiments.backtests.history import Outlook
from rgop.experiments.backtests.measures import reinvested_in
from rgop.experiments.backtests.refit import OPTIMISERS, CalibrationError, Fitting, Refit
from rgop.experiments.backtests.strategies import Mix, Own, Rule, blamed_on
from rgop.experiments.execution import users_own
from rgop.experiments.frames import frozen_frame
from rgop.model.labels import invested_weights


class Decision:
    """`flat` and `nearly_flat` mark the assets that sat out, among all of the backtest's."""

    def __init__(self, fitting: Fitting, outlook: Outlook) -> None:
        self.fitting, self.outlook, self.size = fitting, outlook, len(fitting.limits.lower)
        self.flat: Mask = np.zeros(self.size, dtype=bool)
        self.nearly_flat: Mask = np.zeros(self.size, dtype=bool)
        self._chosen: dict[str, Floats] = {}
        self._shared: Refit | None = None
        self._calibrating: Refit | None = None

    def weights(self, name: str, rule: Rule, holdings: Floats) -> Floats:
        """`holdings` are the drifted weights, or zeros before the first purchase."""
        if name in self._chosen:
            return self._chosen[name]
        with blamed_on(name, self.outlook.date):
            if isinstance(rule, Mix):
                return self._listed_part(rule.weights)
            self._require_assets()
            if isinstance(rule, Own):
                return self._own(rule, holdings)
            if rule in OPTIMISERS:
                return self._optimised(rule, holdings)
            weights = np.zeros(self.size)
            weights[self.outlook.places] = 1 / len(self.outlook.places)
            return weights

    def choose_ahead(self, rules: Mapping[str, str]) -> None:
        """Settle the strategies that need not wait for their holdings."""
        for name, rule in rules.items():
            self._chosen[name] = self.weights(name, rule, np.zeros(self.size))
        # Hundreds of decisions may wait their turn, and only a promise needs their estimates.
        if self.fitting.horizon is None:
            self._shared = self._calibrating = None

    def estimate(self, rule: Rule) -> Refit:
        """The strategies share one estimate, made when first needed."""
        if rule == "rgop+" and self._calibrating is not None:
            return self._calibrating
        if self._shared is None:
            self._require_assets()
            self._shared = Refit(self.fitting, self.outlook, self._constant())
        return self._shared

    def _constant(self) -> Mask:
        return constant_assets(self.outlook.past.to_numpy())

    def _optimised(self, rule: str, holdings: Floats) -> Floats:
        places, flat = self.outlook.places, self._constant()
        self.flat[places] = flat
        try:
            return self.estimate(rule).weights(rule, holdings)
        except CalibrationError:
            absent = flat | nearly_flat_assets(self.outlook.past.to_numpy())
            if absent.all() or (absent == flat).all():
                raise
        self.nearly_flat[places] = absent & ~flat
        self._calibrating = Refit(self.fitting, self.outlook, absent)
        return self._calibrating.weights(rule, holdings)

    def _own(self, strategy: Own, holdings: Floats) -> Floats:
        past, cash = self.outlook.past, self.fitting.cash
        places = np.append(self.outlook.places, cash)
        assets = past.columns
        if len(cash) and self.fitting.limits.assets is not None:
            assets = self.fitting.limits.assets[places]
        # Each gets copies, since it may rename their columns.
        window = frozen_frame(past, past.index.copy(deep=True), past.columns.copy(deep=True))
        held = pd.Series(reinvested_in(holdings, places)[places], assets.copy(deep=True))
        with users_own():
            answer = strategy.answer(window, held)
        weights = np.zeros(self.size)
        weights[places] = invested_weights(answer, assets, len(assets), cash=bool(len(cash)))
        return weights

    def _listed_part(self, mix: Floats) -> Floats:
        listed = np.append(np.flatnonzero(self.outlook.listed), self.fitting.cash)
        if not mix[listed].any():
            raise DataError("None of its assets is listed then. Choose dates on which one is.")
        return reinvested_in(mix, listed)

    def _require_assets(self) -> None:
        if not len(self.outlook.places):
            raise DataError(
                f"No asset has a return in each of the {counted(len(self.outlook.past), 'row')} "
                "before then. Choose other dates, or a shorter window."
            )


def decided_ahead(rules: Mapping[str, str], fitting: Fitting, outlook: Outlook) -> Decision:
    decision = Decision(fitting, outlook)
    decision.choose_ahead(rules)
    return decision
