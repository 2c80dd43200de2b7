"""A global search of the efficient frontier, for an objective that need not be concave.

A local optimum is a fixed point: the portfolio's moments imply the risk tolerance t that chose it.
The implied tolerance rises with t, so the fixed points in [a, b] also lie between the tolerances
that a and b imply. Intervals shrink, or else split, until each holds one point or none.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from rgop._base.arrays import Floats
from rgop.solvers import active_set, dispatch
from rgop.solvers.active_set import FIRST_WORKING_SET, PIVOTING_SIZE
from rgop.solvers.block_pivoting import polish
from rgop.solvers.problem import NotConvergedError, Problem, Solution
from rgop.solvers.quadratic import Subproblem

# From a portfolio's mean and variance to the risk tolerance at which it would be optimal.
Implied: TypeAlias = Callable[[float, float], float]

# From next to the least variance, to past the Kelly portfolio.
_LEAST_TOLERANCE, _MOST_TOLERANCE = 1e-9, 2.0
_MARGIN = 1.05
_ROUGH = 1e-6
# Optima whose tolerances differ by less are as good as one.
_RESOLUTION = 1.05
_ACCURACY = 1e-10
_MOST_STEPS = 60
_MOST_ROUNDS = 8


def local_optima(problem: Problem, implied: Implied, near: Solution) -> list[Floats]:
    """The weights of every local optimum. `near` is any point of the frontier."""
    interval = _LEAST_TOLERANCE, _MOST_TOLERANCE
    if len(problem.mean) > FIRST_WORKING_SET:
        guess = max(implied(*problem.moments(near.weights)), _LEAST_TOLERANCE)
        near = markowitz(problem, guess, {})
        interval = _search_interval(problem, implied, near)
    with contextlib.suppress(NotConvergedError):
        return _on_working_set(problem, implied, interval, near)
    solved = {near.risk_tolerance: near}

    def frontier(tolerance: float) -> tuple[float, float]:
        solved[tolerance] = markowitz(problem, tolerance, solved)
        return problem.moments(solved[tolerance].weights)

    return [solved[each].weights for each in _fixed_points(frontier, implied, interval)]


def optima_of_family(
    family: Callable[[float], Problem], implied: Implied, near: Solution
) -> list[Floats]:
    """The local optima over a family of problems whose risk rises with a parameter from 0 to 2.

    With costs this replaces the frontier, since a risk tolerance does not fix the portfolio.
    """
    found: dict[float, Solution] = {}

    def frontier(parameter: float) -> tuple[float, float]:
        nearest = min(found, key=lambda other: abs(math.log(other / parameter)), default=None)
        start = None if nearest is None or not 0.1 < nearest / parameter < 10 else found[nearest]
        found[parameter] = dispatch.solve(problem := family(parameter), "auto", start).solution
        return problem.moments(found[parameter].weights)

    guess = max(implied(*family(1.0).moments(near.weights)), _LEAST_TOLERANCE)
    interval = max(min(guess / 100, 1e-4), _LEAST_TOLERANCE), _MOST_TOLERANCE
    return [found[each].weights for each in _fixed_points(frontier, implied, interval)]


def _search_interval(problem: Problem, implied: Implied, near: Solution) -> tuple[float, float]:
    """An interval of risk tolerances that holds every fixed point.

    The frontier's ends are costly to solve, so their moments are bounded instead: by
    Cauchy-Schwarz, and since ds² = 2t·dm along it.
    """
    marginal_risk, (lower, upper, *_) = problem.cov.product(near.weights), problem.polytope
    mean, variance = float(problem.mean @ near.weights), float(marginal_risk @ near.weights)

    def greatest(values: Floats) -> float:
        order = (-values).argsort()
        filled = np.minimum((upper - lower)[order].cumsum(), 1 - lower.sum())
        return float(
            values @ lower + filled[:-1] @ -np.diff(values[order]) + filled[-1] * values.min()
        )

    highest, high = greatest(problem.mean), _MOST_TOLERANCE
    least_variance = max(-greatest(-marginal_risk), 0) ** 2 / variance if variance > 0 else 0.0
    for _ in range(3):
        most_variance = variance + 2 * high * (highest - mean)
        high = min(high, implied(highest, most_variance) + highest - mean)
    low = implied(mean, least_variance) if least_variance else 0.0
    return max(low / _MARGIN, _LEAST_TOLERANCE), max(high * _MARGIN, _MARGIN * near.risk_tolerance)


def markowitz(problem: Problem, tolerance: float, solved: dict[float, Solution]) -> Solution:
    """The Markowitz portfolio at this risk tolerance, starting from the nearest one `solved`."""
    fixed = problem._replace(fixed_tolerance=tolerance, k=0.0)
    near = solved[min(solved, key=lambda other: abs(other - tolerance))] if solved else None
    if not problem.suits_active_set:
        return dispatch.solve(fixed, "auto", near).solution
    if near is not None:
        with contextlib.suppress(NotConvergedError):
            return polish(fixed, near)
    # At a fixed tolerance there is no kink at all cash, and so no need to seek the way out of it.
    with contextlib.suppress(NotConvergedError):
        return active_set.solve(fixed)
    return dispatch.solve(fixed, "auto").solution


def _on_working_set(
    problem: Problem, implied: Implied, interval: tuple[float, float], near: Solution
) -> list[Floats]:
    """The search on a working set, which grows until every point visited is optimal overall."""
    working, variances = None, problem.cov.diagonal()
    rough = _ROUGH * np.where(variances > 0, variances, variances.mean())
    if len(problem.mean) > FIRST_WORKING_SET:
        costs = np.abs(problem.reduced_costs(near)[0])
        working = costs.argsort()[: near.free.sum() + FIRST_WORKING_SET]
        if problem.has_cash:
            working = np.union1d(working, [len(costs) - 1])
    for _ in range(_MOST_ROUNDS):
        if working is not None and len(working) > PIVOTING_SIZE:
            break
        subproblem, visited = Subproblem(problem, working, near.weights), {}

        def frontier(tolerance: float, on: Subproblem = subproblem) -> tuple[float, float]:
            moments = on.frontier(tolerance)
            visited[tolerance] = on.last  # noqa: B023
            return moments

        found = _fixed_points(frontier, implied, interval)
        points = subproblem.solution(list(visited.values()))
        violations = problem.kkt_violations(points)
        # A point that only steers the search needs few digits.
        steepest = violations.max(axis=0) - rough
        if working is not None:
            steepest[working] = 0
        if (entering := np.flatnonzero(steepest > 0)).size == 0:
            is_settled = (violations.max(axis=1) <= 0) & problem.is_feasible(points)
            rows = [list(visited).index(each) for each in found]
            return [
                points.weights[row] if is_settled[row] else markowitz(problem, each, {}).weights
                for row, each in zip(rows, found, strict=True)
            ]
        if working is None:
            break
        working = np.concatenate((working, entering))
    raise NotConvergedError("the working set did not settle")


def _fixed_points(
    frontier: Callable[[float], tuple[float, float]],
    implied: Implied,
    interval: tuple[float, float],
) -> list[float]:
    """The stable fixed points of the implied tolerance. `frontier` has been called at each."""
    images: dict[float, float] = {}

    def image(tolerance: float) -> float:
        if tolerance not in images:
            images[tolerance] = implied(*frontier(tolerance))
        return images[tolerance]

    least, most = interval
    if image(least) <= least:
        least = _LEAST_TOLERANCE
    if image(most) >= most:
        most = _MOST_TOLERANCE
    pending = [(least, most)]
    while pending:
        low, high = pending.pop()
        inner_low, inner_high = max(low, image(low)), min(high, image(high))
        if inner_high < _RESOLUTION * inner_low:
            continue
        if (inner_high / inner_low) ** 1.5 < high / low:
            pending.append((inner_low, inner_high))
        else:
            middle = (inner_low * inner_high) ** 0.5
            pending += [(low, middle), (middle, high)]
    # The visited tolerances now part the points from each other.
    rising = {each: images[each] > each for each in sorted(images)}
    falls = [(low, high) for low, high in pairwise(rising) if rising[low] and not rising[high]]
    ends = [] if rising[least] else [least]
    if rising[most]:
        ends.append(most)
    return ends + [_root(image, low, high) for low, high in falls]


def _root(image: Callable[[float], float], low: float, high: float) -> float:
    """A fixed point of `image` in [low, high], by the safeguarded secant method."""
    before, now = low, high
    for count in range(_MOST_STEPS):
        excess, excess_before = image(now) - now, image(before) - before
        if abs(excess) <= _ACCURACY * now or high - low <= _ACCURACY * now:
            break
        low, high = (now, high) if excess > 0 else (low, now)
        change = excess_before - excess
        step = now + excess * (now - before) / change if change else low
        crawls = count > _MOST_STEPS // 6 and count % 2
        before, now = now, (step if low < step < high and not crawls else (low + high) / 2)
    image(now)
    return now
