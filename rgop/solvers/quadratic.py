"""Quadratic programs over the admissible portfolios, solved by DAQP."""

from __future__ import annotations

import contextlib
from typing import Any

import daqp
import numpy as np

from rgop._base.arrays import Floats, Indices
from rgop._base.validation import require_handled
from rgop.errors import DataError, SolverError
from rgop.model.polytope import FEASIBILITY_TOLERANCE, LINEAR_FIELDS, Polytope
from rgop.solvers.problem import NotConvergedError, Problem, Solution, snap_to_bounds

# DAQP's tolerances are absolute: they assume a Hessian scaled to about 1.
DAQP_SETTINGS = {"primal_tol": 1e-13, "zero_tol": 1e-14, "eps_prox": 0.0}
NO_ROOM = (
    f"No weights were found that meet the constraints to {FEASIBILITY_TOLERANCE:g}. "
    "They leave almost no room; relax the tightest."
)

# The only exit flag of a solve that succeeded. The other positive ones allow broken constraints.
_DAQP_OPTIMAL = 1
_DAQP_EQUALITY = 5
_DAQP_INFEASIBLE = -1
# Where rounding exceeds its tolerances, DAQP takes a tight problem for an infeasible one. A looser
# solve still finds the face, and polishing restores the digits.
_RETRY_SETTINGS = (
    {"primal_tol": 1e-10, "sing_tol": 1e-13},
    {"primal_tol": 1e-7, "sing_tol": 1e-14},
)


class InfeasibleSubproblemError(NotConvergedError):
    """The assets held at their bounds leave the working set no feasible weights."""


def daqp_constraints(
    lower: Floats, upper: Floats, budget: float, rows: Floats, limits: Floats
) -> tuple[Floats, Floats, Floats, object]:
    """DAQP's A, bupper, blower and sense: the bounds, then the budget, then the rows."""
    size = len(lower)
    matrix = np.empty((1 + len(limits), size))
    matrix[0], matrix[1:] = 1, rows
    most = np.concatenate((upper, (budget,), limits))
    least = most - np.inf
    least[:size], least[size] = lower, budget
    sense = np.zeros(len(most), dtype=np.intc)
    sense[size] = _DAQP_EQUALITY
    return matrix, most, least, sense


def solve_qp(hessian: Floats, linear: Floats, polytope: Polytope) -> tuple[Floats, Floats]:
    """Minimise ½w'Hw + linear'w for a definite H. Returns the weights and the multipliers."""
    if polytope.has_distances:
        raise DataError(
            "Only the robust portfolio takes max_turnover and max_gross. Leave them out of the "
            "constraints here."
        )
    require_handled(polytope, "a quadratic program", LINEAR_FIELDS)
    lower, upper, rows, limits, *_ = polytope
    scale = len(linear) / float(hessian.trace())
    constraints = daqp_constraints(lower, upper, 1.0, rows, limits)
    weights, _, flag, info = daqp.solve(
        hessian * scale, linear * scale, *constraints, **DAQP_SETTINGS
    )
    if flag != _DAQP_OPTIMAL:
        raise SolverError(f"A quadratic program failed: DAQP stopped with exit flag {flag}.")
    on_bounds, multipliers = np.split(info["lam"], [len(linear)])
    weights = np.where(on_bounds == 0, weights, np.where(on_bounds > 0, upper, lower))
    return snap_to_bounds(weights, lower, upper), multipliers / scale


def project(weights: Floats, polytope: Polytope) -> Floats:
    """The Euclidean projection on the polytope. A weight on a bound moves only if it must."""
    start = np.clip(weights, polytope.lower, polytope.upper)
    for region in (polytope.face_through(start), polytope):
        with contextlib.suppress(SolverError):
            nearest, _ = solve_qp(np.eye(len(start)), -start, region)
            if polytope.violation(nearest) <= FEASIBILITY_TOLERANCE:
                return nearest
    raise SolverError(NO_ROOM)


class Subproblem:
    """The Markowitz problem restricted to a working set, warm-started across risk tolerances.

    The `working` assets vary (None means all), and the others are held as in `weights`.
    """

    def __init__(self, problem: Problem, working: Indices | None, weights: Floats) -> None:
        problem.require_handled("the active-set method", LINEAR_FIELDS)
        self.working = working
        mean, cov = problem.mean, problem.cov.block(working)
        lower, upper, rows, limits, *_ = problem.polytope
        self.held = self.held_covariance = None
        self.held_mean = self.held_variance = 0.0
        budget = 1.0
        if working is not None:
            self.held = held = weights.copy()
            held[working] = 0
            if np.count_nonzero(held):
                marginal_risk = problem.cov.product(held)
                self.held_covariance = marginal_risk[working]
                self.held_mean, self.held_variance = float(mean @ held), float(marginal_risk @ held)
                budget, limits = 1 - held.sum(), limits - rows @ held
            mean = mean[working]
            lower, upper, rows = lower[working], upper[working], rows.take(working, axis=1)
        self.mean, self.cov, self.lower, self.upper = mean, cov, lower, upper

        self.scale = len(mean) / (float(cov.trace()) or 1.0)
        # Cash makes Σ singular. Adding (Σw)²/2, which the budget holds constant, mends that.
        self.budget_slope = budget if problem.has_cash else 0.0
        hessian = cov * self.scale + 1 if problem.has_cash else cov * self.scale
        # DAQP keeps pointers into these arrays.
        self.linear = np.zeros(len(mean))
        self.data = (hessian, self.linear, *daqp_constraints(lower, upper, budget, rows, limits))
        self.retries = iter(_RETRY_SETTINGS)
        self._start(DAQP_SETTINGS)

    def _start(self, settings: dict[str, float]) -> None:
        self.model = daqp.Model()
        self.model.settings = settings
        if (flag := self.model.setup(*self.data)[0]) < 0:
            raise _failure(flag)

    def frontier(self, tolerance: float) -> tuple[float, float]:
        """Solve for the risk tolerance, and return that portfolio's mean and variance."""
        np.multiply(self.mean, -tolerance * self.scale, self.linear)
        if self.held_covariance is not None:
            self.linear += self.held_covariance * self.scale
        if (flag := self.model.update(f=self.linear)) < 0:
            raise _failure(flag)
        weights, _, flag, info = self.model.solve()
        if flag != _DAQP_OPTIMAL:
            if (looser := next(self.retries, None)) is None:
                raise _failure(flag)
            self._start(DAQP_SETTINGS | looser)
            return self.frontier(tolerance)
        self.last = (weights, tolerance, info["lam"])
        variance = self.held_variance + float(self.cov.dot(weights).dot(weights))
        if self.held_covariance is not None:
            variance += 2 * float(self.held_covariance.dot(weights))
        self.moments = self.held_mean + float(self.mean.dot(weights)), variance
        return self.moments

    def solution(self, answers: list[Any] | None = None) -> Solution:
        """The last solution of `frontier` over all the assets, or several `answers` stacked.

        An answer is a value that `last` has had: the weights, the tolerance and the multipliers.
        """
        tolerance: Any
        weights, tolerance, duals = self.last
        if answers is not None:
            weights, tolerance, duals = map(np.array, zip(*answers, strict=True))
            tolerance = tolerance[:, None]
        size = len(self.mean)
        on_bounds, multipliers = duals[..., :size], duals[..., size:] / self.scale
        if self.budget_slope:
            multipliers[..., 0] += self.budget_slope / self.scale
        free = on_bounds == 0
        # A multiplier's sign says which bound binds; snapping then lands on it.
        weights = snap_to_bounds(
            np.where(free, weights, np.copysign(np.inf, on_bounds)), self.lower, self.upper
        )
        if self.held is not None:
            all_weights = np.empty((*weights.shape[:-1], len(self.held)))
            all_weights[...] = self.held
            all_free = np.zeros(all_weights.shape, dtype=bool)
            all_weights[..., self.working], all_free[..., self.working] = weights, free
            weights, free = all_weights, all_free
        return Solution(weights, tolerance, multipliers, free)


def _failure(flag: int) -> NotConvergedError:
    error = InfeasibleSubproblemError if flag == _DAQP_INFEASIBLE else NotConvergedError
    return error(f"DAQP stopped with exit flag {flag}")
