"""The KKT system for a fixed active set and fixed signs of the trades, where it is linear.

It is solved by the Woodbury identity, or by Cholesky's method if few assets are free.
"""

from __future__ import annotations

import contextlib
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv

from rgop._base.arrays import Floats, Indices
from rgop.solvers.dual import Dual
from rgop.solvers.problem import BOUND_TOLERANCE, NotConvergedError, Solution

# Up to this many free assets, their own covariance is the faster and the more exact.
_FEW = 40
# Of the equations' matrix with a unit diagonal. Below it, an equation repeats the others.
_DEPENDENT = 1e-12
# The number of rows of loadings that fit the cache.
_TILE = 1024
_MOST_REFINEMENTS = 10
_MOST_COST_STEPS = 12
_COST_TRUST_RATIO, _UNLIMITED = 8.0, 1e6
_LOW_REWARD = 0.5


class KktSolution(NamedTuple):
    """The solution of a KKT system. Unless it is optimal, it may have passed a bound or a kink."""

    solution: Solution
    cost_weight: float
    is_optimal: bool


def cholesky_solve(matrix: Floats, right: Floats) -> Floats:
    """matrix⁻¹ applied to each row of `right`, for a positive definite matrix."""
    if not right.size:
        return right
    _, answer, failed_at = dposv(matrix.T, right.T)
    if failed_at:
        raise NotConvergedError("the optimality conditions are singular")
    return np.asarray(answer.T)


def within_ratio(value: float, center: float, ratio: float) -> float:
    """`value`, clipped to the trust region from center/ratio to center·ratio."""
    return min(max(value, center / ratio), center * ratio)


class KktSystem:
    """The KKT system on the linear pieces of the costs and limits on which `weights` lie."""

    def __init__(self, dual: Dual, weights: Floats, free: Indices) -> None:
        self.dual, self.weights, self.free = dual, weights, free
        self.rows = dual.gradients(weights, free)
        self.loadings = (
            dual.loadings if len(free) == len(weights) else dual.loadings.take(free, axis=0)
        )
        cov, count = dual.problem.cov, self.loadings.shape[1]
        self.inverse: Floats | None = None
        specific = dual.diagonal
        if cov.is_dense or len(free) <= max(count, _FEW):
            self.matrix = self.block = cov.block(free)
            if specific is not cov.split.own:
                self.matrix = self.block + np.diag(specific[free] - cov.split.own[free])
        else:
            self._prepare_woodbury(specific)

    def _prepare_woodbury(self, specific: Floats) -> None:
        """Form the capacitance matrix I + B'D⁻¹B of the Woodbury identity."""
        self.inverse = 1 / specific[self.free]
        self.matrix, roots = np.eye(self.loadings.shape[1]), np.sqrt(self.inverse)[:, None]
        for first in range(0, len(roots), _TILE):
            scaled = self.loadings[first : first + _TILE] * roots[first : first + _TILE]
            self.matrix += scaled.T @ scaled

    def _drop_proximal_term(self, rows: Floats) -> float:
        """Switch to the true covariance, and return the penalty of the augmented Lagrangian.

        With few free assets, that penalty on the binding `rows` keeps the matrix definite despite
        riskless assets. It does not change the solution.
        """
        if self.dual.diagonal is self.dual.problem.cov.split.own:
            return 0.0
        if self.inverse is not None:
            if self.dual.diagonal is not self.dual.specific:
                self._prepare_woodbury(self.dual.specific)
            return 0.0
        penalty = float(self.block.trace()) / max(len(self.free), 1) ** 2 or 1.0
        self.matrix = self.block + penalty * rows.T @ rows
        return penalty

    def apply_inverse(self, rhs: Floats) -> Floats:
        """Σ⁻¹ over the free assets, applied to each row."""
        if self.inverse is None:
            return cholesky_solve(self.matrix, rhs)
        common = cholesky_solve(self.matrix, (rhs * self.inverse) @ self.loadings)
        return (rhs - common @ self.loadings.T) * self.inverse

    def solve(self, multipliers: Floats, trust_ratio: float) -> KktSolution:
        """Solve the system together with (7), by iterative refinement against the true covariance.

        The limits with a positive multiplier bind. The risk tolerance changes by a factor of
        `trust_ratio` at most.
        """
        dual, problem, free = self.dual, self.dual.problem, self.free
        binding = multipliers > 0
        binding[0] = True
        rows, weights, multipliers = self.rows[binding], self.weights.copy(), multipliers.copy()
        tolerance, cost_weight = dual.tolerance, dual.cost_weight
        # The right-hand sides: the reduced costs, their slopes in t and p, and the binding rows.
        rhs = np.zeros((3 + len(rows), len(free)))
        rhs[1], rhs[3:] = -problem.mean[free], rows
        if problem.cost is not None:
            rhs[2] = problem.cost[free] * np.sign(weights[free] - dual.kinks[0][free])
        (low, high), penalty = self._piece_bounds(), self._drop_proximal_term(rows)
        is_free = np.zeros(len(weights), dtype=bool)
        is_free[free] = True
        marginal_risk, residual = problem.cov.product(weights), np.zeros((3, len(rows)))
        for _ in range(_MOST_REFINEMENTS):
            rhs[0] = (
                marginal_risk[free] + (tolerance, cost_weight) @ rhs[1:3] + multipliers @ self.rows
            )
            residual[0] = dual.residual(weights)[binding]
            images = self.apply_inverse(rhs)
            if penalty:
                images[0] += penalty * residual[0] @ images[3:]
            coupling = images @ rows.T
            multiplier_step = (residual - coupling[:3]) @ _pseudo_inverse(coupling[3:])
            moves = -images[:3] - multiplier_step @ images[3:]
            hessian = residual @ multiplier_step.T - rhs[:3] @ moves.T
            *shifts, is_root = self._fixed_point(
                (tolerance, cost_weight), weights, marginal_risk, moves, rhs, hessian, trust_ratio
            )
            mix = np.array([1.0, shifts[0] - tolerance, shifts[1] - cost_weight])
            tolerance, cost_weight = shifts
            moved = weights[free] + mix @ moves
            weights[free] = moved
            multipliers[binding] += mix @ multiplier_step
            np.maximum(multipliers[1:], 0, out=multipliers[1:])
            solution = Solution(weights, tolerance, multipliers, is_free)
            near = BOUND_TOLERANCE * np.abs(weights[: len(weights) - problem.has_cash]).max()
            if not is_root or (np.maximum(low - moved, moved - high) > near + 1e-15).any():
                break
            weights[free] = np.where(
                moved - low <= near, low, np.where(high - moved <= near, high, moved)
            )
            marginal_risk = problem.cov.product(weights)
            violations = problem.kkt_violations(solution, marginal_risk)
            if violations.max() <= 0 and problem.satisfies_kkt(solution, marginal_risk):
                return KktSolution(solution, cost_weight, is_optimal=True)
            left, violations[free] = violations[free].max(initial=0), 0
            if violations.max() > 10 * left or (multipliers[binding][1:] == 0).any():
                break
            if len(multipliers) > 1 and dual.residual(weights)[~binding].max(initial=0) > 1e-9:
                break
        return KktSolution(solution, cost_weight, is_optimal=False)

    def _piece_bounds(self) -> tuple[Floats, Floats]:
        lower, upper, *_ = self.dual.problem.polytope
        low, high, weights = lower[self.free], upper[self.free], self.weights[self.free]
        for kinks in self.dual.kinks:
            kink = kinks[self.free]
            np.maximum(low, kink, out=low, where=weights > kink)
            np.minimum(high, kink, out=high, where=weights < kink)
        return low, high

    def _fixed_point(
        self,
        start: tuple[float, float],
        weights: Floats,
        marginal_risk: Floats,
        moves: Floats,
        rhs: Floats,
        hessian: Floats,
        trust_ratio: float,
    ) -> tuple[float, float, bool]:
        """The fixed point of the risk tolerance t and the cost weight p, and whether it lies in the
        trust region. The weights change by (1, Δt, Δp) @ moves; `hessian` is moves Σ moves'."""
        problem, (tolerance, cost_weight) = self.dual.problem, start
        if problem.fixed_tolerance is not None:
            return tolerance, cost_weight, True
        (m0, mt, mp), (c0, ct, cp) = (rhs[1:3] @ moves.T).tolist()
        (b00, _, _), (b0t, btt, btp), (b0p, _, bpp) = hessian.tolist()
        e0, et, ep = (moves @ marginal_risk[self.free]).tolist()
        mean, paid = float(problem.mean @ weights) - m0, problem.paid(weights) + c0
        variance = float(marginal_risk @ weights) + 2 * e0 + b00
        # Beside all cash t and p shrink together. Where the mean hardly counts they do not,
        # and the tolerance may fall to 0.
        low_reward = _LOW_REWARD / 100 if problem.has_cash and problem.k else _LOW_REWARD
        is_tied = tolerance > 0 and problem.reward(mean, variance) > low_reward
        least, most = (
            (tolerance / trust_ratio, tolerance * trust_ratio) if is_tied else (0.0, _UNLIMITED)
        )
        trial_weight = cost_weight

        def t_and_p(other: float) -> tuple[float, float]:
            other = min(max(other, least), most)
            return other, trial_weight * other / tolerance if is_tied else trial_weight

        def frontier(other: float) -> tuple[float, float]:
            dt, dp = t_and_p(other)
            dt, dp = dt - tolerance, dp - cost_weight
            along = dt * (2 * (et + b0t + dp * btp) + dt * btt) + dp * (2 * (ep + b0p) + dp * bpp)
            return mean - dt * mt - dp * mp, variance + along

        found, before = problem.risk_tolerance(mean, variance), (0.0, 0.0)
        for count in range(_MOST_COST_STEPS):
            with contextlib.suppress(NotConvergedError):
                found = problem.fixed_point_tolerance(frontier, found or tolerance, 1e-15)
            near, charged = t_and_p(found)
            if problem.cost is None:
                return near, 0.0, near == found
            spent = paid + (near - tolerance) * ct + (charged - cost_weight) * cp
            # The cost weight over the implied one. So written, it has no pole where C reaches 1.
            ratio = charged * (1 - spent) / problem.cost_weight_at(*frontier(near), 0.0)
            if near != found:
                ratio *= (problem.risk_tolerance(*frontier(near)) or near) / near
            if abs(ratio - 1) <= 1e-14 or trial_weight == before[0]:
                break
            slope = (ratio - before[1]) / (trial_weight - before[0]) if count else 0.0
            slope = slope if slope > 0 else max(ratio, 1 / _COST_TRUST_RATIO) / trial_weight
            before, trial_weight = (trial_weight, ratio), trial_weight + (1 - ratio) / slope
            trial_weight = within_ratio(trial_weight, cost_weight, _COST_TRUST_RATIO)
        return near, charged, near == found and abs(ratio - 1) <= 1e-9


def _pseudo_inverse(matrix: Floats) -> Floats:
    """The pseudo-inverse, so that redundant or empty equations keep their multipliers."""
    if len(matrix) == 1:
        return 1 / matrix if matrix[0, 0] > 0 else 0 * matrix
    scale = np.where(matrix.diagonal() > 0, matrix.diagonal(), np.inf) ** -0.5
    spectrum, axes = np.linalg.eigh(matrix * scale * scale[:, None])
    axes *= scale[:, None]
    return np.asarray(axes / np.where(spectrum > _DEPENDENT, spectrum, np.inf) @ axes.T)
