"""Block principal pivoting: solving the KKT conditions from a guess of the active set."""

from __future__ import annotations

import numpy as np
from scipy.linalg import qr

from rgop._base.arrays import Floats, Indices, Mask
from rgop._base.process import threads_for
from rgop.model.polytope import FEASIBILITY_TOLERANCE, LINEAR_FIELDS, Polytope
from rgop.solvers.problem import (
    BOUND_TOLERANCE,
    NotConvergedError,
    Problem,
    Solution,
    snap_to_bounds,
)

_MOST_PIVOTS = 30


class Face:
    """A face of the polytope: the budget and the binding rows, as equations in the free weights.

    Equations that depend on the others are left out, and keep the multipliers that they have.
    """

    def __init__(self, polytope: Polytope, free: Mask, binding: Mask) -> None:
        self.free = free.nonzero()[0]
        self.all_rows = np.vstack([np.ones(len(free)), polytope.rows])
        candidates = np.append(True, binding).nonzero()[0]
        self.equations = candidates[_independent_rows(self.all_rows[np.ix_(candidates, self.free)])]
        self.rows = self.all_rows[self.equations]
        self.limits = np.append(1.0, polytope.limits)[self.equations]

    def step(self, hessian: Floats, costs: Floats, excess: Floats) -> tuple[Floats, Floats]:
        """The Newton step on the face, as changes of the free weights and of the multipliers.

        It cancels the reduced `costs` and the equations' `excess`. `hessian` and `costs` are over
        the free assets.
        """
        size, count = len(self.free), len(self.equations)
        if not size:
            return costs, excess
        scale = np.abs(hessian.diagonal()).mean() or 1.0
        rows = self.rows[:, self.free]
        system = np.block([[hessian / scale, rows.T], [rows, np.zeros((count, count))]])
        change = solve_kkt_system(system, -np.concatenate([costs / scale, excess]))
        return change[:size], change[size:] * scale


def solve_kkt_system(system: Floats, right: Floats) -> Floats:
    """Solve a dense linear system, or raise NotConvergedError if it is singular."""
    try:
        with threads_for(len(system)):
            return np.asarray(np.linalg.solve(system, right), dtype=np.float64)
    except np.linalg.LinAlgError as error:
        raise NotConvergedError("the optimality conditions are singular") from error


def _independent_rows(rows: Floats) -> Indices:
    if not rows.size:
        return np.empty(0, dtype=np.intp)
    triangle, order = qr(rows.T, mode="r", pivoting=True)
    rank = int((np.abs(triangle.diagonal()) > 1e-10).sum())
    return np.sort(order[:rank]).astype(np.intp)


def polish(problem: Problem, start: Solution) -> Solution:
    """Polish `start` to the optimum by block pivoting, or raise NotConvergedError.

    Each pivot solves on one face, then binds everything that was overstepped and releases
    everything whose multiplier has the wrong sign. That is fast but can cycle, hence the limit.
    """
    problem.require_handled("block pivoting", LINEAR_FIELDS)
    lower, upper, rows, limits, *_ = problem.polytope
    solution, binding = start, start.multipliers[1:] > 0
    for _ in range(_MOST_PIVOTS):
        weights, tolerance, multipliers, free = _solve_on_face(problem, solution, binding)
        overstepped = np.maximum(lower - weights, weights - upper) > BOUND_TOLERANCE
        broken = rows @ weights - limits > FEASIBILITY_TOLERANCE / 10
        released = ~free & (
            problem.kkt_violations(Solution(weights, tolerance, multipliers, free)) > 0
        )
        binding = (binding & (multipliers[1:] >= 0)) | broken
        multipliers[1:] = np.maximum(multipliers[1:], 0)
        free = (free & ~overstepped) | released
        solution = Solution(snap_to_bounds(weights, lower, upper), tolerance, multipliers, free)
        if problem.is_feasible(solution) and problem.kkt_violations(solution).max() <= 0:
            return solution
    raise NotConvergedError("pivoting did not reach the optimality conditions")


def _solve_on_face(problem: Problem, start: Solution, binding: Mask) -> Solution:
    """Solve the KKT system on one face, where the weights are affine in the risk tolerance."""
    face = Face(problem.polytope, start.free, binding)
    weights, free = start.weights.copy(), face.free
    costs = np.column_stack([problem.reduced_costs(start)[0], -problem.mean])[free]
    excess = np.column_stack([face.rows @ weights - face.limits, np.zeros(len(face.limits))])
    moves, multiplier_step = face.step(problem.cov.block(free), costs, excess)

    direction = np.zeros_like(weights)
    weights[free] += moves[:, 0]
    direction[free] = moves[:, 1]
    marginal_risk = problem.cov.product(weights)
    mean, mean_slope = float(problem.mean @ weights), float(problem.mean @ direction)
    variance, variance_slope = float(marginal_risk @ weights), 2 * float(marginal_risk @ direction)
    curvature = float(problem.cov.product(direction) @ direction)

    def frontier(tolerance: float) -> tuple[float, float]:
        shift = tolerance - start.risk_tolerance
        return mean + shift * mean_slope, variance + shift * (variance_slope + shift * curvature)

    tolerance = problem.fixed_point_tolerance(frontier, start.risk_tolerance)
    shift = tolerance - start.risk_tolerance
    multipliers = start.multipliers.copy()
    multipliers[face.equations] += multiplier_step @ (1.0, shift)
    return Solution(weights + shift * direction, tolerance, multipliers, start.free)
