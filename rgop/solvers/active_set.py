"""The default path: Markowitz problems over a growing working set of assets.

The optimum is the Markowitz portfolio at the ϱ that solves (7), and it holds few assets. So the
assets outside a working set stay at a bound, DAQP solves the small quadratic program that is
left, and the assets whose reduced costs show a gain join the set until none does.
"""

from __future__ import annotations

import contextlib

import numpy as np
from numpy.typing import NDArray

from rgop._base.arrays import Floats
from rgop.solvers import newton
from rgop.solvers.block_pivoting import polished
from rgop.solvers.problem import NotConvergedError, Problem, Solution
from rgop.solvers.subproblem import InfeasibleSubproblemError, Subproblem

FIRST_WORKING_SET = 24
# Past this size, block pivots in LAPACK beat DAQP's one constraint at a time.
PIVOTING_SIZE = 120
# A bound this far out stands for none, and an asset held on it would swamp the others' digits.
_FAR_BOUND = 10.0


def solve(problem: Problem) -> Solution:
    """The optimum, checked against the optimality conditions; or NotConvergedError."""
    size = len(problem.mean)
    guess = problem.first_guess()
    if size <= FIRST_WORKING_SET:
        whole = Subproblem(problem, None, problem.polytope.lower)
        problem.consistent_tolerance(whole.frontier, guess)
        solution = whole.solution()
        return _finished(problem, solution, problem.gains(solution))

    weights, working = _greedy_start(problem, guess)
    try:
        return grown(problem, weights, working, guess)
    except InfeasibleSubproblemError:
        if not problem.cov.is_dense:
            raise
        from rgop.solvers.feasibility import feasible_vertex

        weights = feasible_vertex(problem.polytope)
        inside = (problem.polytope.lower < weights) & (weights < problem.polytope.upper)
        return grown(problem, weights, np.union1d(working, inside.nonzero()[0]), guess)


def _greedy_start(problem: Problem, tolerance: float) -> tuple[Floats, NDArray[np.intp]]:
    """Fill the most promising assets to their bounds, and work on those near the margin."""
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


def grown(problem: Problem, weights: Floats, working: NDArray[np.intp], guess: float) -> Solution:
    """The optimum, from a first working set and the weights at which the others are held."""
    pivoting_size = PIVOTING_SIZE
    most = min(max(2 * len(weights) ** 0.5, PIVOTING_SIZE - 20), 2 * PIVOTING_SIZE)
    while True:
        if len(working) > most and not problem.cov.is_dense:
            raise NotConvergedError("the working set has grown too large for a factor model")
        subproblem = Subproblem(problem, working, weights)
        guess = problem.consistent_tolerance(subproblem.frontier, guess)
        solution = subproblem.solution()
        gains = problem.gains(solution)
        outside = gains.copy()
        outside[working] = 0
        entering = (outside > 0).nonzero()[0]
        if not len(entering):
            return _finished(problem, solution, gains)
        room = max(FIRST_WORKING_SET, len(working) // 2)
        if len(entering) > room:
            entering = entering[gains[entering].argpartition(-room)[-room:]]
        weights, working = solution.weights, np.concatenate((working, entering))
        if len(working) > pivoting_size and problem.cov.is_dense:
            pivoting_size *= 3
            with contextlib.suppress(NotConvergedError):
                return polished(problem, solution)


def _finished(problem: Problem, solution: Solution, gains: Floats) -> Solution:
    # DAQP works with the inverse Cholesky factor, and loses digits on an ill-conditioned Σ.
    if gains.max() <= 0 and problem.is_feasible(solution):
        return solution
    return (polished if problem.cov.is_dense else newton.solve)(problem, solution)
