"""The Markowitz problem in a few assets, kept ready in DAQP for many risk tolerances."""

from __future__ import annotations

from typing import Any, NamedTuple

import daqp
import numpy as np
from numpy.typing import NDArray

from rgop._base.arrays import Floats
from rgop.solvers.problem import NotConvergedError, Problem, Solution, snapped
from rgop.solvers.quadratic import DAQP_OPTIMAL, DAQP_SETTINGS, daqp_constraints

_DAQP_INFEASIBLE = -1
# Where rounding exceeds its tolerances, DAQP takes a tight problem for an infeasible one. A looser
# solve still finds the face, and polishing restores the digits.
_RETRY_SETTINGS = (
    {"primal_tol": 1e-10, "sing_tol": 1e-13},
    {"primal_tol": 1e-7, "sing_tol": 1e-14},
)


class InfeasibleSubproblemError(NotConvergedError):
    """The assets held at their bounds leave the working set no feasible weights."""


class Raw(NamedTuple):
    """DAQP's answer, over the working assets; or a stack of them, with the tolerances a column."""

    weights: Floats
    risk_tolerance: Any
    multipliers: Floats


class Subproblem:
    """The `working` assets vary (None means all), and the others are held as in `weights`."""

    def __init__(self, problem: Problem, working: NDArray[np.intp] | None, weights: Floats) -> None:
        self.working = working
        mean, cov = problem.mean, problem.cov.block(working)
        lower, upper, rows, limits, *_ = problem.polytope
        self.held = self.pull = None
        self.held_mean = self.held_variance = 0.0
        budget = 1.0
        if working is not None:
            self.held = held = weights.copy()
            held[working] = 0
            if np.count_nonzero(held):
                exposure = problem.cov.product(held)
                self.pull = exposure[working]
                self.held_mean, self.held_variance = float(mean @ held), float(exposure @ held)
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
        if self.pull is not None:
            self.linear += self.pull * self.scale
        if (flag := self.model.update(f=self.linear)) < 0:
            raise _failure(flag)
        weights, _, flag, info = self.model.solve()
        if flag != DAQP_OPTIMAL:
            if (looser := next(self.retries, None)) is None:
                raise _failure(flag)
            self._start(DAQP_SETTINGS | looser)
            return self.frontier(tolerance)
        self.last = (weights, tolerance, info["lam"])
        variance = self.held_variance + float(self.cov.dot(weights).dot(weights))
        if self.pull is not None:
            variance += 2 * float(self.pull.dot(weights))
        self.moments = self.held_mean + float(self.mean.dot(weights)), variance
        return self.moments

    def solution(self, raw: Raw | None = None) -> Solution:
        """An answer over all the assets: by default, the last one of `frontier`."""
        weights, tolerance, duals = self.last if raw is None else raw
        size = len(self.mean)
        on_bounds, multipliers = duals[..., :size], duals[..., size:] / self.scale
        if self.budget_slope:
            multipliers[..., 0] += self.budget_slope / self.scale
        free = on_bounds == 0
        # A multiplier's sign says which bound binds; snapping then lands on it.
        weights = snapped(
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
