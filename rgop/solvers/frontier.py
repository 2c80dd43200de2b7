"""Every local optimum along the efficient frontier, for an objective that need not be concave.

At a local optimum the portfolio's moments imply the very risk tolerance t that chose it. The
implied tolerance rises with t. So all such points in [a, b] also lie between the tolerances that a
and b imply, and intervals shrink, or else split, until each holds one point or none.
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
from rgop.solvers.block_pivoting import polished
from rgop.solvers.problem import NotConvergedError, Problem, Solution
from rgop.solvers.subproblem import Raw, Subproblem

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
    """Their weights. `near` is any point of the frontier."""
    span = _LEAST_TOLERANCE, _MOST_TOLERANCE
    if len(problem.mean) > FIRST_WORKING_SET:
        guess = max(implied(*_moments(problem, near.weights)), _LEAST_TOLERANCE)
        near = _markowitz(problem, guess, {})
        span = _span(problem, implied, near)
    with contextlib.suppress(NotConvergedError):
        return _on_working_set(problem, implied, span, near)
    solved = {near.risk_tolerance: near}

    def frontier(tolerance: float) -> tuple[float, float]:
        solved[tolerance] = _markowitz(problem, tolerance, solved)
        return _moments(problem, solved[tolerance].weights)

    return [solved[each].weights for each in _fixed_points(frontier, implied, span)]


def optima_of_family(
    family: Callable[[float], Problem], implied: Implied, near: Solution
) -> list[Floats]:
    """The same search, for problems whose risk rises with a number from 0 to 2. Costs need it,
    since with them a risk tolerance alone does not fix the portfolio."""
    found: dict[float, Solution] = {}

    def frontier(place: float) -> tuple[float, float]:
        nearest = min(found, key=lambda other: abs(math.log(other / place)), default=None)
        start = None if nearest is None or not 0.1 < nearest / place < 10 else found[nearest]
        found[place] = dispatch.solve(problem := family(place), "auto", start).solution
        return _moments(problem, found[place].weights)

    guess = max(implied(*_moments(family(1.0), near.weights)), _LEAST_TOLERANCE)
    span = max(min(guess / 100, 1e-4), _LEAST_TOLERANCE), _MOST_TOLERANCE
    return [found[each].weights for each in _fixed_points(frontier, implied, span)]


def _moments(problem: Problem, weights: Floats) -> tuple[float, float]:
    return float(problem.mean @ weights), float(problem.cov.product(weights) @ weights)


def _span(problem: Problem, implied: Implied, near: Solution) -> tuple[float, float]:
    """Tolerances that enclose all the points. The frontier's ends hold many other assets, so
    their moments are bounded instead: by Cauchy-Schwarz, and since ds² = 2t·dm along it."""
    exposure, (lower, upper, *_) = problem.cov.product(near.weights), problem.polytope
    mean, variance = float(problem.mean @ near.weights), float(exposure @ near.weights)

    def greatest(values: Floats) -> float:
        order = (-values).argsort()
        filled = np.minimum((upper - lower)[order].cumsum(), 1 - lower.sum())
        return float(
            values @ lower + filled[:-1] @ -np.diff(values[order]) + filled[-1] * values.min()
        )

    highest, high = greatest(problem.mean), _MOST_TOLERANCE
    calmest = max(-greatest(-exposure), 0) ** 2 / variance if variance > 0 else 0.0
    for _ in range(3):
        widest = variance + 2 * high * (highest - mean)
        high = min(high, implied(highest, widest) + highest - mean)
    low = implied(mean, calmest) if calmest else 0.0
    return max(low / _MARGIN, _LEAST_TOLERANCE), max(high * _MARGIN, _MARGIN * near.risk_tolerance)


def _markowitz(problem: Problem, tolerance: float, solved: dict[float, Solution]) -> Solution:
    # The cone program knows only k, c and the curvature; these make it the same problem.
    fixed = problem._replace(fixed_tolerance=tolerance, k=0.0, c=1e12 / tolerance, curvature=1e-12)
    if solved:
        with contextlib.suppress(NotConvergedError):
            return polished(fixed, solved[min(solved, key=lambda other: abs(other - tolerance))])
    # At a fixed tolerance there is no kink at all cash, and so no need to seek the way out of it.
    with contextlib.suppress(NotConvergedError):
        return active_set.solve(fixed)
    return dispatch.solve(fixed, "auto").solution


def _on_working_set(
    problem: Problem, implied: Implied, span: tuple[float, float], near: Solution
) -> list[Floats]:
    """The whole search on a few assets, repeated until every point visited is optimal among all."""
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

        found = _fixed_points(frontier, implied, span)
        weights, tolerances, multipliers = map(np.array, zip(*visited.values(), strict=True))
        points = subproblem.solution(Raw(weights, tolerances[:, None], multipliers))
        gains = problem.gains(points)
        # A point that only steers the search needs few digits.
        steepest = gains.max(axis=0) - rough
        if working is not None:
            steepest[working] = 0
        if (entering := np.flatnonzero(steepest > 0)).size == 0:
            is_settled = (gains.max(axis=1) <= 0) & problem.is_feasible(points)
            rows = [list(visited).index(each) for each in found]
            return [
                points.weights[row] if is_settled[row] else _markowitz(problem, each, {}).weights
                for row, each in zip(rows, found, strict=True)
            ]
        if working is None:
            break
        working = np.concatenate((working, entering))
    raise NotConvergedError("the working set did not settle")


def _fixed_points(
    frontier: Callable[[float], tuple[float, float]], implied: Implied, span: tuple[float, float]
) -> list[float]:
    """The tolerances at which the implied one passes from above to below. Each was visited."""
    images: dict[float, float] = {}

    def image(tolerance: float) -> float:
        if tolerance not in images:
            images[tolerance] = implied(*frontier(tolerance))
        return images[tolerance]

    least, most = span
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
    ends = [least] * (not rising[least]) + [most] * rising[most]
    return ends + [_root(image, low, high) for low, high in falls]


def _root(image: Callable[[float], float], low: float, high: float) -> float:
    """Secant steps within a bracket, on which the image starts above and ends below."""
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
