"""An active-set method with column generation, the default for a dense covariance.

The optimum is the Markowitz portfolio at the ϱ that solves (7), and it holds few assets. So the
assets outside a working set stay at a bound, DAQP solves the small quadratic program that is
left, and the assets whose reduced costs show a gain join the set until none does.
"""

from __future__ import annotations

import contextlib

import numpy as np

from rgop._base.arrays import Floats, Indices
from rgop.solvers import newton
from rgop.solvers.block_pivoting import polish
from rgop.solvers.problem import NotConvergedError, Problem, Solution
from rgop.solvers.quadratic import InfeasibleSubproblemError, Subproblem

FIRST_WORKING_SET = 24
# Past this size, block pivots in LAPACK beat DAQP's one constraint at a time.
PIVOTING_SIZE = 120
# A bound this far out stands for none, and an asset held on it would swamp the others' digits.
_FAR_BOUND = 10.0


def solve(problem: Problem) -> Solution:
    """Solve by the active-set method and check the KKT conditions, or raise NotConvergedError."""
    size = len(problem.mean)
    guess = problem.first_guess()
    if size <= FIRST_WORKING_SET:
        whole = Subproblem(problem, None, problem.polytope.lower)
        problem.fixed_point_tolerance(whole.frontier, guess)
        solution = whole.solution()
        return _checked_or_refined(problem, solution, problem.kkt_violations(solution))

    weights, working = _greedy_start(problem, guess)
    try:
        return solve_from(problem, weights, working, guess)
    except InfeasibleSubproblemError:
        if not problem.cov.is_dense:
            raise
        from rgop.solvers.feasibility import feasible_vertex

        weights = feasible_vertex(problem.polytope)
        inside = (problem.polytope.lower < weights) & (weights < problem.polytope.upper)
        return solve_from(problem, weights, np.union1d(working, inside.nonzero()[0]), guess)


def _greedy_start(problem: Problem, tolerance: float) -> tuple[Floats, Indices]:
    """Greedy initial weights, and a working set of the assets ranked near the last one filled."""
    lower, upper, rows, *_ = problem.polytope
    size = len(lower)
    ranking = (problem.cov.product(np.full(size, 0.5 / size)) - tolerance * problem.mean).argsort()
    filled = int((upper - lower)[ranking].cumsum().searchsorted(1 - lower.sum()))
    weights = lower.copy()
    weights[ranking[:filled]] = upper[ranking[:filled]]
    first = max(0, filled - FIRST_WORKING_SET // 2)
    working = ranking[first : first + FIRST_WORKING_SET]
    if (far := np.abs(weights) >= _FAR_BOUND).any():
        working = np.union1d(working, far.nonzero()[0])
    if len(rows):
        # Each row brings the assets that help it most, which usually makes the set feasible.
        helpful = rows[:, ranking].argsort(axis=1, kind="stable")[:, : min(filled + 2, 8)]
        working = np.union1d(working, ranking[helpful])
    return weights, working


def solve_from(problem: Problem, weights: Floats, working: Indices, guess: float) -> Solution:
    """Column generation from a first `working` set, with the other assets held at `weights`."""
    pivoting_size = PIVOTING_SIZE
    most = min(max(2 * len(weights) ** 0.5, PIVOTING_SIZE - 20), 2 * PIVOTING_SIZE)
    while True:
        if len(working) > most and not problem.cov.is_dense:
            raise NotConvergedError("the working set has grown too large for a factor model")
        subproblem = Subproblem(problem, working, weights)
        guess = problem.fixed_point_tolerance(subproblem.frontier, guess)
        solution = subproblem.solution()
        violations = problem.kkt_violations(solution)
        outside = violations.copy()
        outside[working] = 0
        entering = (outside > 0).nonzero()[0]
        if not len(entering):
            return _checked_or_refined(problem, solution, violations)
        room = max(FIRST_WORKING_SET, len(working) // 2)
        if len(entering) > room:
            entering = entering[violations[entering].argpartition(-room)[-room:]]
        weights, working = solution.weights, np.concatenate((working, entering))
        if len(working) > pivoting_size and problem.cov.is_dense:
            pivoting_size *= 3
            with contextlib.suppress(NotConvergedError):
                return polish(problem, solution)


def _checked_or_refined(problem: Problem, solution: Solution, violations: Floats) -> Solution:
    # DAQP works with the inverse Cholesky factor, and loses digits on an ill-conditioned Σ.
    if violations.max() <= 0 and problem.is_feasible(solution):
        return solution
    return (polish if problem.cov.is_dense else newton.solve)(problem, solution)
