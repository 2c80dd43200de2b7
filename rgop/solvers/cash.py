"""The tangency portfolio, which decides whether all cash is optimal.

At all cash the standard deviation has a kink. Along a direction d out of cash, the guarantee starts
with a slope proportional to μ'd − k‖d‖, where ‖d‖² = d'Σd. So all cash is optimal exactly when no
feasible direction has a Sharpe ratio above k.
"""

from __future__ import annotations

import contextlib
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats, Indices
from rgop.model.polytope import FEASIBILITY_TOLERANCE
from rgop.solvers import active_set, newton
from rgop.solvers.problem import BOUND_TOLERANCE, NotConvergedError, Problem, Solution

_NO_LIMIT = 1e30
# Round inputs often make the Sharpe ratio equal to k. Rounding must not turn that into a gain.
_TIE = 1e-13
# A holding or a limit this near to all cash counts as met there.
_NEGLIGIBLE = 1e-10
_MOST_SHRINKINGS = 16


class Tangency(NamedTuple):
    """The feasible direction out of cash with the highest Sharpe ratio.

    `solution` is a Markowitz portfolio under only those limits that bind at all cash.
    """

    sharpe: float
    solution: Solution

    @property
    def break_even(self) -> float:
        """The k below which a risky portfolio beats all cash."""
        return self.sharpe * (1 - _TIE)

    @property
    def direction(self) -> Floats:
        """The direction out of cash, scaled so that its standard deviation is `sharpe`."""
        weights = self.solution.weights
        return (weights - all_cash(len(weights))) / self.solution.risk_tolerance


def all_cash(size: int) -> Floats:
    weights = np.zeros(size)
    weights[-1] = 1
    return weights


def cash_solution(tangency: Tangency) -> Solution:
    """All cash, as a solution."""
    cash = all_cash(len(tangency.solution.weights))
    return Solution(cash, 0.0, np.zeros_like(tangency.solution.multipliers), cash > 0)


def tangency_portfolio(problem: Problem) -> Tangency | None:
    """The tangency portfolio, or None if there is no cash or all cash is not feasible."""
    if not problem.has_cash:
        return None
    cash, polytope = all_cash(len(problem.mean)), problem.polytope
    if polytope.violation(cash) > FEASIBILITY_TOLERANCE:
        return None
    if not problem.suits_active_set:
        # Where a higher mean is worth nothing, the objective has no kink.
        return _at_small_tolerance(problem) if problem.reward(problem.mean[-1], 0) else None
    slack = polytope.limits - polytope.rows[:, -1]
    cone = polytope._replace(
        lower=np.where(polytope.lower >= cash, cash, -_NO_LIMIT),
        upper=np.where(polytope.upper <= cash, cash, _NO_LIMIT),
        limits=np.where(slack <= FEASIBILITY_TOLERANCE, polytope.rows[:, -1], _NO_LIMIT),
    )
    # On a cone the portfolio grows in proportion to the risk tolerance; this one keeps it near 1.
    tolerance = _unit_tolerance(problem)
    excess = problem.mean - problem.mean[-1]
    working = np.union1d(excess.argsort()[-active_set.FIRST_WORKING_SET :], [len(cash) - 1])
    solution = _on_cone(problem._replace(polytope=cone), working, tolerance)
    weights = np.where(np.abs(solution.weights - cash) <= BOUND_TOLERANCE, cash, solution.weights)
    std = problem.moments(weights)[1] ** 0.5
    return Tangency(std / solution.risk_tolerance, solution._replace(weights=weights))


def _unit_tolerance(problem: Problem) -> float:
    """The risk tolerance at which the most attractive asset, alone, would have a weight of 1."""
    excess = problem.mean[:-1] - problem.mean[-1]
    return 1 / float(np.abs(excess / problem.cov.diagonal()[:-1]).max() or 1)


def _at_small_tolerance(problem: Problem) -> Tangency | None:
    """The tangency portfolio by Newton's method, at a risk tolerance so small that the weights
    reach no further limit and no kink."""
    cash, polytope = all_cash(len(problem.mean)), problem.polytope
    if (left := 1 - problem.paid(cash)) <= 0:
        return None
    cost_horizon = problem.reward(float(problem.mean[-1]), 0) * left * problem.cost_horizon
    slacks = polytope.slacks(cash)
    breakpoints = [polytope.lower, polytope.upper, *(each.center for each in polytope.distances())]
    if problem.cost is not None and polytope.holdings is not None:
        breakpoints.append(polytope.holdings)
    room = np.array(breakpoints) - cash
    room[np.abs(room) < _NEGLIGIBLE] = np.inf
    tolerance, solution = _unit_tolerance(problem) / len(cash) ** 0.5 / 8, None
    for _ in range(_MOST_SHRINKINGS):
        fixed = problem._replace(fixed_tolerance=tolerance, cost_horizon=cost_horizon)
        solution = newton.solve(fixed)
        passed = float(((solution.weights - cash) / room).max())
        if passed < 0.99 and not (solution.multipliers[1:][slacks > _NEGLIGIBLE]).any():
            return Tangency(problem.moments(solution.weights)[1] ** 0.5 / tolerance, solution)
        tolerance /= 16 * max(passed, 1)
    raise NotConvergedError("no tangency portfolio was found")


def _on_cone(problem: Problem, working: Indices, tolerance: float) -> Solution:
    """Solve on the tangent cone at all cash, at a smaller tolerance if hedges make the weights
    huge."""
    cash = all_cash(len(problem.mean))

    def solved(fixed: float) -> Solution:
        return active_set.solve_from(problem._replace(fixed_tolerance=fixed), cash, working, fixed)

    for shrink in (1, 1e-4):
        with contextlib.suppress(NotConvergedError):
            return solved(shrink * tolerance)
    return solved(1e-8 * tolerance)


def solve(problem: Problem, tangency: Tangency) -> Solution:
    """The optimum when all cash is feasible but not optimal."""
    cash = all_cash(len(problem.mean))

    # Until another limit binds, the optimum moves straight along the best direction.
    def along(tolerance: float) -> tuple[float, float]:
        return problem.mean[-1] + tolerance * tangency.sharpe**2, (tolerance * tangency.sharpe) ** 2

    tolerance = problem.fixed_point_tolerance(along, problem.first_guess())
    _, first, multipliers, free = tangency.solution
    weights = cash + tolerance * tangency.direction
    if problem.polytope.violation(weights) <= BOUND_TOLERANCE:
        weights = np.clip(weights, problem.polytope.lower, problem.polytope.upper)
        return Solution(weights, tolerance, multipliers * (tolerance / first), free)
    # With the best direction in the working set, t = 0 is not the only root of (7).
    working = np.flatnonzero((tangency.solution.weights != 0) | (cash > 0))
    return active_set.solve_from(problem, cash, working, problem.first_guess())
