"""Parametric optimisation over many horizons, which share one frontier and one working set."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

import numpy as np

from rgop._base.arrays import Floats, Indices
from rgop._base.process import threads_for
from rgop.solvers import dispatch
from rgop.solvers.cash import all_cash
from rgop.solvers.problem import NotConvergedError, Problem, Solution
from rgop.solvers.quadratic import Subproblem

# Assets that almost enter at the last problem are the ones most likely to enter at the others.
_NEAR_MISSES = 12
_MOST_ROUNDS = 5
# Of the risk tolerance, relatively. Any tighter, and rounding in the guess costs a second solve.
_ACCURACY = 1e-12


def sweep(problems: Sequence[Problem]) -> Floats:
    """A row of optimal weights for each problem. They differ only in the horizon, which rises."""
    last = problems[-1]
    if not last.suits_active_set:
        return _warm_started(problems)
    start, _, tangency = dispatch.solve(last, "auto")
    weights = np.tile(start.weights, (len(problems), 1))
    pending = list(range(len(problems) - 2, -1, -1))
    if tangency is not None:
        in_cash = [i for i in pending if tangency.break_even <= problems[i].k]
        weights[in_cash] = all_cash(len(last.mean))
        pending = pending[: len(pending) - len(in_cash)]

    working = np.abs(last.reduced_costs(start)[0]).argsort()[: start.free.sum() + _NEAR_MISSES]
    if tangency is not None:
        working = np.union1d(working, [*tangency.solution.weights.nonzero()[0], len(last.mean) - 1])
    with contextlib.suppress(NotConvergedError), threads_for(len(last.mean)):
        for _ in range(_MOST_ROUNDS):
            if not pending:
                break
            found = _on_working_set([problems[i] for i in pending], working, start)
            weights[pending] = found.weights
            gaining = last.kkt_violations(found) > 0
            unsettled = gaining.any(axis=1) | ~last.is_feasible(found)
            pending = [i for i, again in zip(pending, unsettled, strict=True) if again]
            entering = np.setdiff1d(gaining.nonzero()[1], working)
            if not len(entering):
                break
            working = np.concatenate((working, entering))
    for i in pending:
        weights[i] = dispatch.solve(problems[i], "auto").solution.weights
    return weights


def _warm_started(problems: Sequence[Problem]) -> Floats:
    weights, near = np.empty((len(problems), len(problems[0].mean))), None
    for row in reversed(range(len(problems))):
        near = dispatch.solve(problems[row], "auto", near).solution
        weights[row] = near.weights
    return weights


def _on_working_set(problems: list[Problem], working: Indices, start: Solution) -> Solution:
    """The problems' solutions, stacked, if only the working assets may move from `start`."""
    subproblem = Subproblem(problems[0], working, start.weights)
    tolerance = start.risk_tolerance
    mean, variance = subproblem.frontier(tolerance)
    slope, trend = 0.0, 1.0

    def same_face(other: float) -> tuple[float, float]:
        """Where the frontier leads while the same constraints bind: there, ds² = 2t·dm."""
        return mean + slope * (other - tolerance), variance + slope * (other**2 - tolerance**2)

    answers = []
    for problem in problems:
        # Mostly this guess is exact, and one quadratic program confirms it.
        guess = (
            problem.fixed_point_tolerance(same_face, trend * tolerance, _ACCURACY / 2) or tolerance
        )
        found = problem.fixed_point_tolerance(subproblem.frontier, guess, _ACCURACY)
        if found != tolerance:
            slope = max((subproblem.moments[0] - mean) / (found - tolerance), 0.0)
            trend = found / tolerance if tolerance else 1.0
        tolerance, (mean, variance) = found, subproblem.moments
        answers.append(subproblem.last)
    return subproblem.solution(answers)
