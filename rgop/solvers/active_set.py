"""The default path: Markowitz problems over a growing working set of assets.

The optimum is the Markowitz portfolio at the ϱ that solves (7), and it holds few assets. So the
assets outside a working set stay at a bound, DAQP solves the small quadratic program that is
left, and the assets whose reduced costs show a gain join the set until none does.
"""

from __future__ import annotations

import contextlib

import daqp
import numpy as np
from numpy.typing import NDArray

from rgop.model.labels import Floats
from rgop.solvers.faces import polished
from rgop.solvers.problem import NotConvergedError, Problem, Solution, snapped
from rgop.solvers.quadratic import DAQP_SETTINGS, daqp_constraints

_FIRST_WORKING_SET = 24
# Past this size, block pivots in LAPACK beat DAQP's one constraint at a time.
_PIVOTING_SIZE = 120

_DAQP_INFEASIBLE = -1
# Where rounding exceeds its tolerances, DAQP takes a tight problem for an infeasible one. A looser
# solve still finds the face, and polishing restores the digits.
_RETRY_SETTINGS = (
    {"primal_tol": 1e-10, "sing_tol": 1e-13},
    {"primal_tol": 1e-7, "sing_tol": 1e-14},
)


class _InfeasibleError(NotConvergedError):
    """The assets held at their bounds leave the working set no feasible weights."""


class _Subproblem:
    """The Markowitz problem in the working assets, the others being held as in `weights`."""

    def __init__(self, problem: Problem, working: NDArray[np.intp] | None, weights: Floats) -> None:
        self.working = working
        mean, cov, (lower, upper, rows, limits, *_), _, _ = problem
        self.held = self.pull = None
        self.held_mean = self.held_variance = 0.0
        budget = 1.0
        if working is not None:
            self.held = held = weights.copy()
            held[working] = 0
            if held.any():
                exposure = problem.exposure(held)
                self.pull = exposure[working]
                self.held_mean, self.held_variance = float(mean @ held), float(exposure @ held)
                budget, limits = 1 - held.sum(), limits - rows @ held
            mean, cov = mean[working], cov[working[:, None], working]
            lower, upper, rows = lower[working], upper[working], rows[:, working]
        self.mean, self.cov, self.lower, self.upper = mean, cov, lower, upper

        self.scale = len(mean) / float(cov.trace())
        constraints = daqp_constraints(lower, upper, budget, rows, limits)
        # DAQP keeps pointers into these arrays.
        self.data = (cov * self.scale, np.zeros(len(mean)), *constraints)
        self.retries = iter(_RETRY_SETTINGS)
        self._start(DAQP_SETTINGS)

    def _start(self, settings: dict[str, float]) -> None:
        self.model = daqp.Model()
        self.model.settings = settings
        _require_success(self.model.setup(*self.data)[0])

    def frontier(self, tolerance: float) -> tuple[float, float]:
        """Solve for the risk tolerance, and return that portfolio's mean and variance."""
        self.tolerance = tolerance
        self.linear = self.mean * (-tolerance * self.scale)
        if self.pull is not None:
            self.linear += self.pull * self.scale
        self.model.update(f=self.linear)
        self.weights, _, flag, self.info = self.model.solve()
        if flag < 0 and (looser := next(self.retries, None)):
            self._start(DAQP_SETTINGS | looser)
            return self.frontier(tolerance)
        _require_success(flag)
        weights = self.weights
        variance = self.held_variance + float(self.cov.dot(weights).dot(weights))
        if self.pull is not None:
            variance += 2 * float(self.pull.dot(weights))
        return self.held_mean + float(self.mean.dot(weights)), variance

    def solution(self) -> Solution:
        """The last portfolio of `frontier`, over all the assets."""
        size, multipliers = len(self.mean), self.info["lam"]
        on_bounds = multipliers[:size]
        free = on_bounds == 0
        weights = np.where(on_bounds > 0, self.upper, self.lower)
        np.copyto(weights, self.weights, where=free)
        weights = snapped(weights, self.lower, self.upper)
        if self.held is not None:
            all_weights, all_free = self.held.copy(), np.zeros(len(self.held), dtype=bool)
            all_weights[self.working], all_free[self.working] = weights, free
            weights, free = all_weights, all_free
        return Solution(weights, self.tolerance, multipliers[size:] / self.scale, free)


def _require_success(flag: int) -> None:
    if flag < 0:
        error = _InfeasibleError if flag == _DAQP_INFEASIBLE else NotConvergedError
        raise error(f"DAQP stopped with exit flag {flag}")


def solve(problem: Problem) -> Solution:
    """The optimum, checked against the optimality conditions; or NotConvergedError."""
    size = len(problem.mean)
    guess = problem.risk_tolerance(0.0, float(problem.cov.trace()) / size / 4)
    if size <= _FIRST_WORKING_SET:
        whole = _Subproblem(problem, None, problem.polytope.lower)
        problem.consistent_tolerance(whole.frontier, guess)
        solution = whole.solution()
        return _finished(problem, solution, problem.gains(solution))

    weights, working = _greedy_start(problem, guess)
    try:
        return _grown(problem, weights, working, guess)
    except _InfeasibleError:
        from rgop.solvers.feasibility import feasible_vertex

        weights = feasible_vertex(problem.polytope)
        inside = (problem.polytope.lower < weights) & (weights < problem.polytope.upper)
        return _grown(problem, weights, np.union1d(working, inside.nonzero()[0]), guess)


def _greedy_start(problem: Problem, tolerance: float) -> tuple[Floats, NDArray[np.intp]]:
    """Fill the most promising assets to their bounds, and work on those near the margin."""
    lower, upper, rows, *_ = problem.polytope
    size = len(lower)
    ranking = (problem.cov.dot(np.full(size, 0.5 / size)) - tolerance * problem.mean).argsort()
    filled = int((upper - lower)[ranking].cumsum().searchsorted(1 - lower.sum()))
    weights = lower.copy()
    weights[ranking[:filled]] = upper[ranking[:filled]]
    first = max(0, filled - _FIRST_WORKING_SET // 2)
    working = ranking[first : first + _FIRST_WORKING_SET]
    if len(rows):
        # Each row brings the assets that help it most, which usually makes the set feasible.
        helpful = rows[:, ranking].argsort(axis=1, kind="stable")[:, : min(filled + 2, 8)]
        working = np.union1d(working, ranking[helpful])
    return weights, working


def _grown(problem: Problem, weights: Floats, working: NDArray[np.intp], guess: float) -> Solution:
    pivoting_size = _PIVOTING_SIZE
    while True:
        subproblem = _Subproblem(problem, working, weights)
        guess = problem.consistent_tolerance(subproblem.frontier, guess)
        solution = subproblem.solution()
        gains = problem.gains(solution)
        outside = gains.copy()
        outside[working] = 0
        entering = (outside > 0).nonzero()[0]
        if not len(entering):
            return _finished(problem, solution, gains)
        room = max(_FIRST_WORKING_SET, len(working) // 2)
        if len(entering) > room:
            entering = entering[gains[entering].argpartition(-room)[-room:]]
        weights, working = solution.weights, np.concatenate((working, entering))
        if len(working) > pivoting_size:
            pivoting_size *= 3
            with contextlib.suppress(NotConvergedError):
                return polished(problem, solution)


def _finished(problem: Problem, solution: Solution, gains: Floats) -> Solution:
    # DAQP works with the inverse Cholesky factor, and loses digits on an ill-conditioned Σ.
    if gains.max() <= 0 and problem.is_feasible(solution):
        return solution
    return polished(problem, solution)
