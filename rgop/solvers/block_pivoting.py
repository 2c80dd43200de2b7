"""Solving the optimality conditions to full precision, from a guess of what binds."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import qr

from rgop._base.arrays import Floats
from rgop._base.blas import threads_for
from rgop.model.polytope import FEASIBILITY_TOLERANCE, Polytope
from rgop.solvers.problem import BOUND_TOLERANCE, NotConvergedError, Problem, Solution, snapped

_MOST_PIVOTS = 30


class Face:
    """The budget and the binding rows as equations in the free weights.

    Equations that depend on the others are left out, and keep the multipliers that they have.
    """

    def __init__(
        self, polytope: Polytope, free: NDArray[np.bool_], binding: NDArray[np.bool_]
    ) -> None:
        self.free = free.nonzero()[0]
        self.all_rows = np.vstack([np.ones(len(free)), polytope.rows])
        candidates = np.append(True, binding).nonzero()[0]
        self.equations = candidates[_independent(self.all_rows[np.ix_(candidates, self.free)])]
        self.rows = self.all_rows[self.equations]
        self.limits = np.append(1.0, polytope.limits)[self.equations]

    def step(self, hessian: Floats, costs: Floats, excess: Floats) -> tuple[Floats, Floats]:
        """The changes of the free weights and of the multipliers that cancel the reduced `costs`
        and the equations' `excess`. `hessian` and `costs` are over the free assets."""
        size, count = len(self.free), len(self.equations)
        if not size:
            return costs, excess
        scale = np.abs(hessian.diagonal()).mean() or 1.0
        rows = self.rows[:, self.free]
        system = np.block([[hessian / scale, rows.T], [rows, np.zeros((count, count))]])
        try:
            with threads_for(len(system)):
                change = np.linalg.solve(system, -np.concatenate([costs / scale, excess]))
        except np.linalg.LinAlgError as error:
            raise NotConvergedError("the optimality conditions are singular") from error
        return change[:size], change[size:] * scale


def _independent(rows: Floats) -> NDArray[np.intp]:
    if not rows.size:
        return np.empty(0, dtype=np.intp)
    triangle, order = qr(rows.T, mode="r", pivoting=True)
    rank = int((np.abs(triangle.diagonal()) > 1e-10).sum())
    return np.sort(order[:rank]).astype(np.intp)


def polished(problem: Problem, start: Solution) -> Solution:
    """The optimum by block pivoting from `start`, or NotConvergedError.

    Each pivot solves on one face, then binds everything that was overstepped and releases
    everything whose multiplier has the wrong sign. That is fast but can cycle, hence the limit.
    """
    lower, upper, rows, limits, *_ = problem.polytope
    solution, binding = start, start.multipliers[1:] > 0
    for _ in range(_MOST_PIVOTS):
        weights, tolerance, multipliers, free = _solved_on_face(problem, solution, binding)
        overstepped = np.maximum(lower - weights, weights - upper) > BOUND_TOLERANCE
        broken = rows @ weights - limits > FEASIBILITY_TOLERANCE / 10
        released = ~free & (problem.gains(Solution(weights, tolerance, multipliers, free)) > 0)
        binding = (binding & (multipliers[1:] >= 0)) | broken
        multipliers[1:] = np.maximum(multipliers[1:], 0)
        free = (free & ~overstepped) | released
        solution = Solution(snapped(weights, lower, upper), tolerance, multipliers, free)
        if problem.is_feasible(solution) and problem.gains(solution).max() <= 0:
            return solution
    raise NotConvergedError("pivoting did not reach the optimality conditions")


def _solved_on_face(problem: Problem, start: Solution, binding: NDArray[np.bool_]) -> Solution:
    """On one face the Markowitz portfolio is affine in the risk tolerance, so (7) is scalar."""
    face = Face(problem.polytope, start.free, binding)
    weights, free = start.weights.copy(), face.free
    costs = np.column_stack([problem.reduced_costs(start)[0], -problem.mean])[free]
    excess = np.column_stack([face.rows @ weights - face.limits, np.zeros(len(face.limits))])
    moves, repricing = face.step(problem.cov.block(free), costs, excess)

    direction = np.zeros_like(weights)
    weights[free] += moves[:, 0]
    direction[free] = moves[:, 1]
    exposure = problem.cov.product(weights)
    mean, mean_slope = float(problem.mean @ weights), float(problem.mean @ direction)
    variance, variance_slope = float(exposure @ weights), 2 * float(exposure @ direction)
    curvature = float(problem.cov.product(direction) @ direction)

    def frontier(tolerance: float) -> tuple[float, float]:
        shift = tolerance - start.risk_tolerance
        return mean + shift * mean_slope, variance + shift * (variance_slope + shift * curvature)

    tolerance = problem.consistent_tolerance(frontier, start.risk_tolerance)
    shift = tolerance - start.risk_tolerance
    multipliers = start.multipliers.copy()
    multipliers[face.equations] += repricing @ (1.0, shift)
    return Solution(weights + shift * direction, tolerance, multipliers, start.free)
