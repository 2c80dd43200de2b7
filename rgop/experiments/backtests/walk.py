"""Going through the periods in order: refit, sell what has delisted, and trade."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats, Mask
from rgop._base.text import counted, label, listing
from rgop.experiments.backtests.admissible import limits_over
from rgop.experiments.backtests.decision import Decision, decided_ahead
from rgop.experiments.backtests.flat import sitting_out
from rgop.experiments.backtests.history import History
from rgop.experiments.backtests.measures import drifted, reinvested
from rgop.experiments.backtests.promises import Promised, promised
from rgop.experiments.backtests.refit import OPTIMISERS, Fitting
from rgop.experiments.backtests.strategies import UNIVERSAL, Rule
from rgop.experiments.execution import run_tasks

_ROUNDING = 1e-9


class Walk(NamedTuple):
    """Each strategy's weights in every period, and what it promised at each refit."""

    weights: dict[str, Floats]
    promises: dict[str, list[Promised]]
    warnings: list[str]


def walk(
    named: Mapping[str, Rule],
    history: History,
    refit: int,
    fitting: Fitting,
    universal: Callable[[], Floats],
    executor: Executor | None,
) -> Walk:
    """`universal` gives that portfolio's weights at each refit."""
    realised, listed = history.outcomes(fitting.options["cash_rate"])
    refits = range(0, len(realised), refit)
    ahead = {n: rule for n, rule in named.items() if isinstance(rule, str) and rule != UNIVERSAL}
    if callable(fitting.estimator) or fitting.needs_holdings:
        ahead, executor = {}, None
    work = partial(decided_ahead, ahead, fitting)
    decisions = run_tasks(work, map(history.outlook, refits), len(refits), executor, "Refits")
    books = {name: _Book(name, rule, realised, fitting) for name, rule in named.items()}
    promises: dict[str, list[Promised]] = {name: [] for name in named}
    absences = []
    with contextlib.closing(decisions):
        for count, (first, decision) in enumerate(zip(refits, decisions, strict=True)):
            for name, book in books.items():
                if book.rule == UNIVERSAL:
                    book.aim_at(universal()[count], first)
                else:
                    book.refit(decision)
                if fitting.horizon is not None and first + fitting.horizon <= len(realised):
                    promises[name].append(promised(decision, name, book.rule, book.target))
            absences.append((decision.flat, decision.nearly_flat))
            end = min(first + refit, len(realised))
            busy = [book for book in books.values() if not book.hold(slice(first, end), listed)]
            for period in range(first + 1, end):
                for book in busy:
                    if not book.carry_on(period, listed[period]):
                        book.refit(Decision(fitting, history.outlook(period)))
    flat, nearly_flat = map(np.array, zip(*absences, strict=True))
    return Walk(
        {name: book.weights for name, book in books.items()},
        promises,
        sitting_out(flat, nearly_flat, history, refit, fitting.limits) + _overruns(books.values()),
    )


def _overruns(books: Iterable[_Book]) -> list[str]:
    cases = [
        f"'{label(book.name)}' at {counted(len(book.overruns), 'refit')} "
        f"({listing(book.overruns, 2)})"
        for book in books
        if book.overruns
    ]
    text = (
        "The holdings drifted too far to meet the other constraints within max_turnover, so a "
        f"strategy traded the least that would meet them: {'; '.join(cases)}."
    )
    return [text] if cases else []


class _Book:
    """One strategy's weights so far, and the mix that it trades back to."""

    def __init__(self, name: str, rule: Rule, realised: Floats, fitting: Fitting) -> None:
        self.name, self.rule, self.realised, self.fitting = name, rule, realised, fitting
        self.optimises = isinstance(rule, str) and rule in OPTIMISERS
        self.weights, self.target = np.zeros_like(realised), np.zeros(realised.shape[1])
        self.max_turnover = fitting.constraints.max_turnover if self.optimises else None
        self.overruns: list[object] = []

    def refit(self, decision: Decision) -> None:
        period = decision.outlook.period
        self.aim_at(decision.weights(self.name, self.rule, self._holdings(period)), period)
        if self.max_turnover is not None and self.rule in decision.estimate(self.rule).overran:
            self.overruns.append(decision.outlook.date)

    def aim_at(self, target: Floats, period: int) -> None:
        self.weights[period] = self.target = target

    def hold(self, periods: slice, listed: Mask) -> bool:
        """Keep the mix through these periods. False if they must be gone through one by one."""
        self.weights[periods] = self.target
        return self.max_turnover is None and bool(listed[periods].all())

    def carry_on(self, period: int, listed: Mask) -> bool:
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
        return not has_changed or self._is_admissible(self.weights[period], listed)

    def _is_admissible(self, weights: Floats, listed: Mask) -> bool:
        if not self.optimises:
            return bool(weights.any())
        present = np.flatnonzero(listed)
        limits = limits_over(self.fitting.limits, present).normalised()
        return limits.violation(weights[present]) <= _ROUNDING

    def _holdings(self, period: int) -> Floats:
        before = max(period - 1, 0)
        return drifted(self.weights[before], self.realised[before])
