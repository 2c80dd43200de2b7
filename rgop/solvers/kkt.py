"""The optimality conditions while each free weight stays on one straight piece of its costs.

There they are linear. They are solved through the factors, or in the free assets if those are few.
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
# So many rows of loadings fit the cache.
_TILE = 1024
_MOST_REFINEMENTS = 10
_MOST_COST_STEPS = 12
_COST_REACH, _NO_REACH = 8.0, 1e6
_LOW_REWARD = 0.5


class Settled(NamedTuple):
    """Where the equations lead. Unless it is optimal, it may have left its pieces."""

    solution: Solution
    cost_price: float
    is_optimal: bool


def solved(matrix: Floats, right: Floats) -> Floats:
    """matrix⁻¹ applied to each row of `right`, for a definite matrix."""
    if not right.size:
        return right
    _, answer, failed_at = dposv(matrix.T, right.T)
    if failed_at:
        raise NotConvergedError("the optimality conditions are singular")
    return np.asarray(answer.T)


class Pieces:
    """The pieces on which `weights` lie."""

    def __init__(self, dual: Dual, weights: Floats, free: Indices) -> None:
        self.dual, self.weights, self.free = dual, weights, free
        self.rows = dual.gradients(weights, free)
        self.shared = dual.shared if len(free) == len(weights) else dual.shared.take(free, axis=0)
        cov, count = dual.problem.cov, self.shared.shape[1]
        self.give: Floats | None = None
        own = dual.bend
        if cov.is_dense or len(free) <= max(count, _FEW):
            self.matrix = self.block = cov.block(free)
            if own is not cov.split.own:
                self.matrix = self.block + np.diag(own[free] - cov.split.own[free])
        else:
            self._through_factors(own)

    def _through_factors(self, own: Floats) -> None:
        """Prepare Woodbury's identity."""
        self.give = 1 / own[self.free]
        self.matrix, roots = np.eye(self.shared.shape[1]), np.sqrt(self.give)[:, None]
        for first in range(0, len(roots), _TILE):
            scaled = self.shared[first : first + _TILE] * roots[first : first + _TILE]
            self.matrix += scaled.T @ scaled

    def _untether(self, rows: Floats) -> float:
        """Turn to the true covariance. Among few assets, a multiple of the squares of the binding
        `rows` is added and returned: that moves no solution, and makes up for riskless assets."""
        if self.dual.bend is self.dual.problem.cov.split.own:
            return 0.0
        if self.give is not None:
            if self.dual.bend is not self.dual.own:
                self._through_factors(self.dual.own)
            return 0.0
        stiffness = float(self.block.trace()) / max(len(self.free), 1) ** 2 or 1.0
        self.matrix = self.block + stiffness * rows.T @ rows
        return stiffness

    def responses(self, forces: Floats) -> Floats:
        """Σ⁻¹ over the free assets, applied to each row."""
        if self.give is None:
            return solved(self.matrix, forces)
        common = solved(self.matrix, (forces * self.give) @ self.shared)
        return (forces - common @ self.shared.T) * self.give

    def settled(self, prices: Floats, reach: float) -> Settled:
        """The solution on these pieces at which (7) holds, refined against the true covariance.

        The limits with a price bind. The risk tolerance changes by a factor of `reach` at most.
        """
        dual, problem, free = self.dual, self.dual.problem, self.free
        binding = prices > 0
        binding[0] = True
        rows, weights, prices = self.rows[binding], self.weights.copy(), prices.copy()
        tolerance, cost_price = dual.tolerance, dual.cost_price
        # The forces on the free weights: the reduced costs, and their slopes in the two prices.
        forces = np.zeros((3 + len(rows), len(free)))
        forces[1], forces[3:] = -problem.mean[free], rows
        if problem.cost is not None:
            forces[2] = problem.cost[free] * np.sign(weights[free] - dual.kinks[0][free])
        (low, high), stiffness = self._ends(), self._untether(rows)
        is_free = np.zeros(len(weights), dtype=bool)
        is_free[free] = True
        exposure, excess = problem.cov.product(weights), np.zeros((3, len(rows)))
        for _ in range(_MOST_REFINEMENTS):
            forces[0] = exposure[free] + (tolerance, cost_price) @ forces[1:3] + prices @ self.rows
            excess[0] = dual.excess(weights)[binding]
            answers = self.responses(forces)
            if stiffness:
                answers[0] += stiffness * excess[0] @ answers[3:]
            coupling = answers @ rows.T
            repricing = (excess - coupling[:3]) @ _pseudo_inverse(coupling[3:])
            moves = -answers[:3] - repricing @ answers[3:]
            bends = excess @ repricing.T - forces[:3] @ moves.T
            *shifts, is_root = self._consistent(
                (tolerance, cost_price), weights, exposure, moves, forces, bends, reach
            )
            mix = np.array([1.0, shifts[0] - tolerance, shifts[1] - cost_price])
            tolerance, cost_price = shifts
            moved = weights[free] + mix @ moves
            weights[free] = moved
            prices[binding] += mix @ repricing
            np.maximum(prices[1:], 0, out=prices[1:])
            solution = Solution(weights, tolerance, prices, is_free)
            near = BOUND_TOLERANCE * np.abs(weights[: len(weights) - problem.has_cash]).max()
            if not is_root or (np.maximum(low - moved, moved - high) > near + 1e-15).any():
                break
            weights[free] = np.where(
                moved - low <= near, low, np.where(high - moved <= near, high, moved)
            )
            exposure = problem.cov.product(weights)
            gains = problem.gains(solution, exposure)
            if gains.max() <= 0 and problem.is_exact(solution, exposure):
                return Settled(solution, cost_price, is_optimal=True)
            left, gains[free] = gains[free].max(initial=0), 0
            if gains.max() > 10 * left or (prices[binding][1:] == 0).any():
                break
            if len(prices) > 1 and dual.excess(weights)[~binding].max(initial=0) > 1e-9:
                break
        return Settled(solution, cost_price, is_optimal=False)

    def _ends(self) -> tuple[Floats, Floats]:
        lower, upper, *_ = self.dual.problem.polytope
        low, high, weights = lower[self.free], upper[self.free], self.weights[self.free]
        for kinks in self.dual.kinks:
            kink = kinks[self.free]
            np.maximum(low, kink, out=low, where=weights > kink)
            np.minimum(high, kink, out=high, where=weights < kink)
        return low, high

    def _consistent(
        self,
        start: tuple[float, float],
        weights: Floats,
        exposure: Floats,
        moves: Floats,
        forces: Floats,
        bends: Floats,
        reach: float,
    ) -> tuple[float, float, bool]:
        """The risk tolerance and the price of costs that imply themselves, and whether they were
        in reach. The weights change by (1, Δt, Δp) @ moves, and `bends` is moves Σ moves'."""
        problem, (tolerance, cost_price) = self.dual.problem, start
        if problem.fixed_tolerance is not None:
            return tolerance, cost_price, True
        (m0, mt, mp), (c0, ct, cp) = (forces[1:3] @ moves.T).tolist()
        (b00, _, _), (b0t, btt, btp), (b0p, _, bpp) = bends.tolist()
        e0, et, ep = (moves @ exposure[self.free]).tolist()
        mean, paid = float(problem.mean @ weights) - m0, problem.paid(weights) + c0
        variance = float(exposure @ weights) + 2 * e0 + b00
        # Beside all cash the two prices shrink together. Where the mean hardly counts they do not,
        # and the tolerance may fall to 0.
        low_reward = _LOW_REWARD / 100 if problem.has_cash and problem.k else _LOW_REWARD
        is_tied = tolerance > 0 and problem.reward(mean, variance) > low_reward
        least, most = (tolerance / reach, tolerance * reach) if is_tied else (0.0, _NO_REACH)
        price = cost_price

        def prices(other: float) -> tuple[float, float]:
            other = min(max(other, least), most)
            return other, price * other / tolerance if is_tied else price

        def frontier(other: float) -> tuple[float, float]:
            dt, dp = prices(other)
            dt, dp = dt - tolerance, dp - cost_price
            along = dt * (2 * (et + b0t + dp * btp) + dt * btt) + dp * (2 * (ep + b0p) + dp * bpp)
            return mean - dt * mt - dp * mp, variance + along

        found, before = problem.risk_tolerance(mean, variance), (0.0, 0.0)
        for count in range(_MOST_COST_STEPS):
            with contextlib.suppress(NotConvergedError):
                found = problem.consistent_tolerance(frontier, found or tolerance, 1e-15)
            near, charged = prices(found)
            if problem.cost is None:
                return near, 0.0, near == found
            spent = paid + (near - tolerance) * ct + (charged - cost_price) * cp
            # The price against the implied one. So written, it has no pole where C reaches 1.
            ratio = charged * (1 - spent) / problem.price_at(*frontier(near), 0.0)
            if near != found:
                ratio *= (problem.risk_tolerance(*frontier(near)) or near) / near
            if abs(ratio - 1) <= 1e-14 or price == before[0]:
                break
            slope = (ratio - before[1]) / (price - before[0]) if count else 0.0
            slope = slope if slope > 0 else max(ratio, 1 / _COST_REACH) / price
            before, price = (price, ratio), price + (1 - ratio) / slope
            price = min(max(price, cost_price / _COST_REACH), cost_price * _COST_REACH)
        return near, charged, near == found and abs(ratio - 1) <= 1e-9


def _pseudo_inverse(matrix: Floats) -> Floats:
    """Equations that repeat others, or that no free asset is in, keep the prices that they have."""
    if len(matrix) == 1:
        return 1 / matrix if matrix[0, 0] > 0 else 0 * matrix
    scale = np.where(matrix.diagonal() > 0, matrix.diagonal(), np.inf) ** -0.5
    spectrum, axes = np.linalg.eigh(matrix * scale * scale[:, None])
    axes *= scale[:, None]
    return np.asarray(axes / np.where(spectrum > _DEPENDENT, spectrum, np.inf) @ axes.T)
