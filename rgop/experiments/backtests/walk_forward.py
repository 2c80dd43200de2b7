"""The walk-forward loop: refit, sell what has delisted, and trade."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Mask
from rgop._base.text import counted, label, listing
from rgop.analysis.cross_validation import cross_validated_growth
from rgop.errors import DataError
from rgop.estimation.checks import constant_assets
from rgop.experiments.backtests.data_warnings import constant_asset_warnings
from rgop.experiments.backtests.history import EstimationWindow, History
from rgop.experiments.backtests.measures import (
    HELD_OUT,
    GuaranteedRates,
    drifted,
    reinvested,
    reinvested_in,
)
from rgop.experiments.backtests.strategies import (
    OPTIMISERS,
    UNIVERSAL,
    FixedMix,
    Rule,
    UserStrategy,
    errors_of_strategy,
)
from rgop.experiments.backtests.window_fit import (
    CalibrationError,
    FitSettings,
    WindowFit,
    limits_over,
)
from rgop.experiments.classical import lognormal_rates
from rgop.experiments.execution import run_tasks, user_errors
from rgop.guarantees.choice import backtested_guarantees, guarantee_of
from rgop.model.labels import frozen_frame, invested_weights

_ROUNDING = 1e-9
# A resample misses all of k moves with probability e⁻ᵏ, and calibration draws hundreds.
_FEWEST_MOVES = 12


class WalkForward(NamedTuple):
    """Each strategy's weights in every period, and its guarantees at each refit."""

    weights: dict[str, Floats]
    guarantees: dict[str, list[GuaranteedRates]]
    warnings: list[str]


def walk_forward(
    named: Mapping[str, Rule],
    history: History,
    refit: int,
    settings: FitSettings,
    universal: Callable[[], Floats],
    executor: Executor | None,
) -> WalkForward:
    """Run the strategies through the history. `universal` gives its weights at each refit."""
    realised, listed = history.outcomes(settings.options["cash_rate"])
    refits = range(0, len(realised), refit)
    ahead = {n: rule for n, rule in named.items() if isinstance(rule, str) and rule != UNIVERSAL}
    if callable(settings.estimator) or settings.needs_holdings:
        ahead, executor = {}, None
    work = partial(Allocator, settings, ahead=ahead)
    allocators = run_tasks(
        work, map(history.window_before, refits), len(refits), executor, "Refits"
    )
    states = {name: _StrategyState(name, rule, realised, settings) for name, rule in named.items()}
    guarantees: dict[str, list[GuaranteedRates]] = {name: [] for name in named}
    absences = []
    with contextlib.closing(allocators):
        for count, (first, allocator) in enumerate(zip(refits, allocators, strict=True)):
            for name, state in states.items():
                if state.rule == UNIVERSAL:
                    state.set_target(universal()[count], first)
                else:
                    state.refit(allocator)
                if settings.horizon is not None and first + settings.horizon <= len(realised):
                    rates = allocator.guaranteed_rates(name, state.rule, state.target)
                    guarantees[name].append((state.target, rates))
            absences.append((allocator.constant, allocator.nearly_constant))
            end = min(first + refit, len(realised))
            busy = [state for state in states.values() if not state.hold(slice(first, end), listed)]
            for period in range(first + 1, end):
                for state in busy:
                    if not state.rebalance(period, listed[period]):
                        state.refit(Allocator(settings, history.window_before(period), ahead={}))
    constant, nearly_constant = map(np.array, zip(*absences, strict=True))
    return WalkForward(
        {name: state.weights for name, state in states.items()},
        guarantees,
        constant_asset_warnings(constant, nearly_constant, history, refit, settings.limits)
        + _turnover_warnings(states.values()),
    )


def _turnover_warnings(states: Iterable[_StrategyState]) -> list[str]:
    cases = [
        f"'{label(state.name)}' at {counted(len(state.overruns), 'refit')} "
        f"({listing(state.overruns, 2)})"
        for state in states
        if state.overruns
    ]
    text = (
        "The holdings drifted too far to meet the other constraints within max_turnover, so a "
        f"strategy traded the least that would meet them: {'; '.join(cases)}."
    )
    return [text] if cases else []


class _StrategyState:
    """One strategy's weights so far, and the mix that it trades back to."""

    def __init__(self, name: str, rule: Rule, realised: Floats, settings: FitSettings) -> None:
        self.name, self.rule, self.realised, self.settings = name, rule, realised, settings
        self.optimises = isinstance(rule, str) and rule in OPTIMISERS
        self.weights, self.target = np.zeros_like(realised), np.zeros(settings.size)
        self.max_turnover = settings.constraints.max_turnover if self.optimises else None
        self.overruns: list[object] = []

    def refit(self, allocator: Allocator) -> None:
        period = allocator.window.period
        self.set_target(allocator.weights(self.name, self.rule, self._holdings(period)), period)
        if (
            self.max_turnover is not None
            and self.rule in allocator.estimate(self.rule).over_turnover
        ):
            self.overruns.append(allocator.window.date)

    def set_target(self, target: Floats, period: int) -> None:
        self.weights[period] = self.target = target

    def hold(self, periods: slice, listed: Mask) -> bool:
        """Hold the mix in these periods. False if a limit or a delisting calls for `rebalance`."""
        self.weights[periods] = self.target
        return self.max_turnover is None and bool(listed[periods].all())

    def rebalance(self, period: int, listed: Mask) -> bool:
        """Trade back to the mix, less what has delisted, as far as `max_turnover` allows.

        False if that leaves nothing, or breaks the constraints.
        """
        if has_changed := bool(self.target[~listed].any()):
            self.target = reinvested(self.target, listed)
        self.weights[period] = self.target
        if self.max_turnover is not None:
            held = reinvested(self._holdings(period), listed)
            if (needed := np.abs(self.target - held).sum()) > self.max_turnover:
                self.weights[period] = held + (self.target - held) * self.max_turnover / needed
                has_changed = True
        return not has_changed or self._is_feasible(self.weights[period], listed)

    def _is_feasible(self, weights: Floats, listed: Mask) -> bool:
        if not self.optimises:
            return bool(weights.any())
        present = np.flatnonzero(listed)
        limits = limits_over(self.settings.limits, present).normalised()
        return limits.violation(weights[present]) <= _ROUNDING

    def _holdings(self, period: int) -> Floats:
        before = max(period - 1, 0)
        return drifted(self.weights[before], self.realised[before])


class Allocator:
    """Chooses each strategy's weights on one refit date.

    `constant` and `nearly_constant` mark those of the backtest's assets that were left out.
    An asset that does not move has no risk to estimate. The rules in `ahead` do not depend on their
    holdings, so they are chosen at once, which a worker may do.
    """

    def __init__(
        self, settings: FitSettings, window: EstimationWindow, ahead: Mapping[str, str]
    ) -> None:
        self.settings, self.window = settings, window
        self.constant, self.nearly_constant = np.zeros((2, settings.size), dtype=bool)
        self._is_constant = constant_assets(window.past.to_numpy())
        self._shared: WindowFit | None = None
        self._calibrating: WindowFit | None = None
        self._chosen: dict[str, Floats] = {}
        for name, rule in ahead.items():
            self._chosen[name] = self.weights(name, rule, np.zeros(settings.size))
        # Hundreds of these may be queued, and only the guarantees need their estimates.
        if settings.horizon is None:
            self._shared = self._calibrating = None

    def weights(self, name: str, rule: Rule, holdings: Floats) -> Floats:
        """A strategy's new weights. `holdings` are its drifted ones, or zeros at the start."""
        if name in self._chosen:
            return self._chosen[name]
        with errors_of_strategy(name, self.window.date):
            if isinstance(rule, FixedMix):
                return self._listed_part(rule.weights)
            self._require_assets()
            if callable(rule):
                return self._user_weights(rule, holdings)
            if rule in OPTIMISERS:
                return self._optimised(rule, holdings)
            weights = np.zeros(self.settings.size)
            weights[self.window.places] = 1 / len(self.window.places)
            return weights

    def guaranteed_rates(self, name: str, rule: Rule, weights: Floats) -> dict[str, float]:
        """The growth rate by kind of guarantee; none, if an asset that is held has no estimate."""
        rates = {}
        with errors_of_strategy(name, self.window.date):
            fit = self.estimate(rule)
            if np.delete(weights, fit.places).any():
                return {}
            sample = fit.out_of_sample() if rule == "rgop" else None
            for kind, assumptions in backtested_guarantees(self.settings.options).items():
                question = fit.question(rule, **assumptions)
                evaluation = guarantee_of(question).value(question, weights[fit.places])
                rates[kind] = evaluation.growth_rate
                if sample is not None:
                    rates[f"{kind}, {HELD_OUT}"] = cross_validated_growth(evaluation, sample)
        _, rates["lognormal"] = lognormal_rates(
            evaluation.mean, evaluation.std, question.epsilon, question.horizon
        )
        return rates

    def estimate(self, rule: Rule) -> WindowFit:
        """The window's estimate for a rule. The strategies share one, made when first needed."""
        if rule == "rgop+" and self._calibrating is not None:
            return self._calibrating
        if self._shared is None:
            self._require_assets()
            self._shared = WindowFit(self.settings, self.window, self._is_constant)
        return self._shared

    def _optimised(self, rule: str, holdings: Floats) -> Floats:
        places, constant = self.window.places, self._is_constant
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
        # Each gets copies: it may rename their columns, and a view would reach the later dates.
        own = frozen_frame(past, past.index.copy(deep=True), past.columns.copy(deep=True))
        held = pd.Series(reinvested_in(holdings, places)[places], assets.copy(deep=True))
        with user_errors():
            answer = strategy(own, held)
        weights = np.zeros(self.settings.size)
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


def _nearly_constant_assets(returns: Floats) -> Mask:
    """Mark the assets with the same return in most rows, and too few others to resample."""
    moves = np.sum(np.abs(returns - np.median(returns, axis=0)) > 1e-14, axis=0)
    return np.asarray(moves < min(_FEWEST_MOVES, len(returns) / 2))
