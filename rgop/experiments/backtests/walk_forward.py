"""The walk-forward loop: refit, sell what has delisted, and trade."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats, Mask
from rgop._base.text import counted, label, listing
from rgop.experiments.backtests.allocation import Allocator, allocated_ahead
from rgop.experiments.backtests.constraints import limits_over
from rgop.experiments.backtests.coverage import GuaranteedRates, guaranteed_rates
from rgop.experiments.backtests.data_warnings import constant_asset_warnings
from rgop.experiments.backtests.history import History
from rgop.experiments.backtests.measures import drifted, reinvested
from rgop.experiments.backtests.strategies import UNIVERSAL, Rule
from rgop.experiments.backtests.window_fit import OPTIMISERS, FitSettings
from rgop.experiments.execution import run_tasks

_ROUNDING = 1e-9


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
    work = partial(allocated_ahead, ahead, settings)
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
                    guarantees[name].append(
                        guaranteed_rates(allocator, name, state.rule, state.target)
                    )
            absences.append((allocator.constant, allocator.nearly_constant))
            end = min(first + refit, len(realised))
            busy = [state for state in states.values() if not state.hold(slice(first, end), listed)]
            for period in range(first + 1, end):
                for state in busy:
                    if not state.rebalance(period, listed[period]):
                        state.refit(Allocator(settings, history.window_before(period)))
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
        self.weights, self.target = np.zeros_like(realised), np.zeros(realised.shape[1])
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
        """Keep the mix through these periods. False if they must be gone through one by one."""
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
