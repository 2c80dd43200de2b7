"""The optimisation problem in bare arrays, and the test that a solution of it must pass."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rgop._base.arrays import Floats
from rgop.formulas import _generated as formulas
from rgop.model.covariance import Covariance
from rgop.model.polytope import FEASIBILITY_TOLERANCE, Polytope

# Relative to the size of the gradient's terms: a few hundred roundings.
STATIONARITY_TOLERANCE = 1e-13
# A weight this close to a bound is on it.
BOUND_TOLERANCE = 1e-14

_TINY = 1e-12
_MOST_ROOT_STEPS = 200
# Secant steps crawl beside a corner of the frontier, so after these every other step bisects.
_UNGUARDED_STEPS = 12


class NotConvergedError(Exception):
    """This method gave up; another may still succeed."""


class Solution(NamedTuple):
    """The Markowitz portfolio for the risk tolerance t = 1/ϱ, with its multipliers.

    Σw − tμ + multipliers[0] + multipliers[1:] @ rows vanishes on the `free` assets; the others
    are held at a bound. With trading, the multipliers go on with one for each of the polytope's
    distances, and that sum gains a term price · sign(w − center) for each, and the term
    `Problem.cost_price` · cost · sign(w − holdings). An asset may then be held at a center too,
    where the sign is anything from −1 to 1.
    """

    weights: Floats
    risk_tolerance: float
    multipliers: Floats
    free: NDArray[np.bool_]


class Problem(NamedTuple):
    """Maximise ½(1 − (1 − m + ks)₊² − cs²) over a polytope, where m = μ'w and s² = w'Σw.

    This is formula (6), or Theorem 5's, made concave everywhere by the positive part. The
    polytope's rows are normalised. A `cost` adds log(1 − C)/cost_horizon to the objective, where
    C = cost @ |w − holdings|.
    """

    mean: Floats
    cov: Covariance
    polytope: Polytope
    k: float
    c: float
    has_cash: bool = False
    # Makes it the Markowitz problem at this risk tolerance, whatever k and c are.
    fixed_tolerance: float | None = None
    # Under a loss floor the objective is f(xm, xs)/x for this x, with f as above.
    curvature: float = 1.0
    cost: Floats | None = None
    cost_horizon: float = 1.0

    @property
    def has_kinks(self) -> bool:
        return self.cost is not None or self.polytope.has_distances

    @property
    def suits_active_set(self) -> bool:
        """Otherwise it is one for Newton's method."""
        return self.cov.is_dense and not self.has_kinks

    def paid(self, weights: Floats) -> float:
        if self.cost is None or self.polytope.holdings is None:
            return 0.0
        return float(self.cost @ np.abs(weights - self.polytope.holdings))

    def reward(self, mean: float, variance: float) -> float:
        """The objective's slope in the mean. It is near 1 unless (A2) is nearly broken."""
        return max(1 + self.curvature * (self.k * math.sqrt(max(variance, 0)) - mean), 0)

    def price_at(self, mean: float, variance: float, paid: float) -> float:
        """What a unit of cost counts for in the Markowitz problem that these figures imply."""
        if self.cost is None:
            return 0.0
        if self.fixed_tolerance is not None:
            return self.fixed_tolerance / self.cost_horizon
        factor = self.markowitz_factor(mean, max(variance, _TINY**8))
        return 1 / (max(factor, _TINY) * max(1 - paid, _TINY) * self.cost_horizon)

    def cost_price(self, weights: Floats, exposure: Floats | None = None) -> float:
        if self.cost is None:
            return 0.0
        variance = (self.cov.product(weights) if exposure is None else exposure) @ weights
        return self.price_at(float(self.mean @ weights), float(variance), self.paid(weights))

    def is_exact(self, solution: Solution, exposure: Floats) -> bool:
        """Whether a solution without gains is the optimum: it is feasible, only the limits that
        bind have prices, and it implies its own risk tolerance."""
        weights, tolerance, prices, _ = solution
        mean, variance = float(self.mean @ weights), float(exposure @ weights)
        # A variance's rounding is relative to the size of its terms, which hedges leave large.
        terms = float((weights * weights) @ self.cov.diagonal())
        accuracy = 1e-13 * max(10, terms / variance if variance > 0 else 0)
        accuracy /= min(max(self.reward(mean, variance), 1e-4), 1)
        slacks = [each.most - each.to(weights) for each in self.polytope.distances()]
        return bool(
            abs(self.risk_tolerance(mean, variance) - tolerance) <= accuracy * tolerance
            and self.is_feasible(solution)
            and all(
                slack >= -FEASIBILITY_TOLERANCE and (not price or slack <= FEASIBILITY_TOLERANCE)
                for slack, price in zip(slacks, prices[len(prices) - len(slacks) :], strict=True)
            )
        )

    def at(self, k: float, c: float) -> Problem:
        return self._replace(k=k, c=c)

    def risk_tolerance(self, mean: float, variance: float) -> float:
        """1/ϱ from (7); 0 where the objective no longer rewards a higher mean."""
        if self.fixed_tolerance is not None:
            return self.fixed_tolerance
        scale = self.curvature
        mean, std = scale * mean, scale * variance**0.5 if variance > 0 else 0.0
        if std == 0 or 1 - mean + self.k * std <= 0:
            return 0.0
        return 1 / (scale * formulas.risk_aversion_from_coefficients(mean, std, self.k, self.c))

    def first_guess(self) -> float:
        """A risk tolerance to start from: diversification about halves the typical asset's risk."""
        return self.risk_tolerance(0.0, float(self.cov.diagonal().sum()) / len(self.mean) / 4)

    def consistent_tolerance(
        self,
        frontier: Callable[[float], tuple[float, float]],
        guess: float,
        accuracy: float = 1e-14,
    ) -> float:
        """Solve (7): the t whose Markowitz portfolio, with the moments `frontier(t)`, implies t.

        The objective is concave, so there is one root. Secant steps find it, inside a bracket
        that shrinks at every step. The last call of `frontier` is at the returned value.
        """
        low, high = 0.0, math.inf
        now, before, excess_before = guess, math.nan, math.nan
        for count in range(_MOST_ROOT_STEPS):
            implied = self.risk_tolerance(*frontier(now))
            excess = implied - now
            if excess > 0:
                low = now
            else:
                high = now
            if abs(excess) <= accuracy * now or high - low <= accuracy * now:
                return now
            change = excess_before - excess
            step = now + excess * (now - before) / change if change else math.nan
            if not low < step < high or (count > _UNGUARDED_STEPS and count % 2):
                if implied == low == 0:
                    # With cash, 0 is a false root, so it is tried only when nothing else is left.
                    step = now / 16 if now > 1e-30 * guess else 0.0
                elif math.isnan(before):
                    step = implied
                else:
                    step = (low + high) / 2 if high < math.inf else 2 * implied
            now, before, excess_before = step, now, excess
        raise NotConvergedError("the search for the risk aversion did not settle")

    def markowitz_factor(self, mean: float, variance: float) -> float:
        """The objective's gradient is −(Σw − tμ) times this."""
        std: float = variance**0.5
        scale = self.curvature
        return scale * self.c + self.k * max(1 + scale * (self.k * std - mean), 0) / std

    # The methods below also take solutions stacked as rows, with the tolerances in a column.

    def reduced_costs(
        self, solution: Solution, exposure: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The gradient of the Lagrangian's smooth part, and the size below which an entry of it is
        rounding. `exposure` is Σw, if that is known."""
        weights, tolerance, multipliers, _ = solution
        budget = multipliers[..., :1]
        costs = (
            self.cov.product(weights) if exposure is None else exposure
        ) - tolerance * self.mean
        costs += budget
        size = np.abs(budget) + tolerance * np.abs(self.mean).max()
        if self.polytope.row_names:
            costs += multipliers[..., 1 : 1 + len(self.polytope.limits)] @ self.polytope.rows
            size += np.abs(multipliers[..., 1:]).sum(axis=-1, keepdims=True)
        # The terms of (Σw)ᵢ are at most σᵢσⱼ|wⱼ|, however much they cancel.
        variances = self.cov.diagonal()
        size = size + np.sqrt((weights * weights).dot(variances))[..., None] * np.sqrt(variances)
        return costs, STATIONARITY_TOLERANCE * size

    def gains(self, solution: Solution, exposure: Floats | None = None) -> Floats:
        """How steeply moving each weight would improve the objective, less rounding."""
        costs, rounding = self.reduced_costs(solution, exposure)
        weights, polytope = solution.weights, self.polytope
        if self.has_kinks:
            costs, slope = self._past_kinks(costs, solution, self.cost_price(weights, exposure))
            rounding += STATIONARITY_TOLERANCE * slope.max()
        stuck = np.where(costs < 0, weights == polytope.upper, weights == polytope.lower)
        gains = np.abs(costs, out=costs)
        gains[stuck] = 0
        gains -= rounding
        return gains

    def _past_kinks(
        self, costs: Floats, solution: Solution, cost_price: float
    ) -> tuple[Floats, Floats]:
        """The subgradient nearest to zero, and the size of the kinks' terms in it."""
        distances, prices = self.polytope.distances(), solution.multipliers
        kinks = [
            (each.center, price)
            for each, price in zip(distances, prices[len(prices) - len(distances) :], strict=True)
        ]
        if self.cost is not None and self.polytope.holdings is not None:
            kinks.append((self.polytope.holdings, cost_price * self.cost))
        play = size = np.zeros(len(costs))
        for center, price in kinks:
            side = np.sign(solution.weights - center)
            costs, play, size = costs + price * side, play + price * (side == 0), size + price
        return costs - np.minimum(np.maximum(costs, -play), play), size

    def is_feasible(self, solution: Solution) -> Any:
        """Whether weights that are within their bounds meet the budget and the rows, and whether
        only binding rows have multipliers, and those positive."""
        feasible = abs(solution.weights.sum(axis=-1) - 1) <= FEASIBILITY_TOLERANCE
        if self.polytope.row_names:
            prices = solution.multipliers[..., 1 : 1 + len(self.polytope.limits)]
            slack = self.polytope.limits - solution.weights @ self.polytope.rows.T
            complementary = (prices == 0) | ((prices > 0) & (slack <= FEASIBILITY_TOLERANCE))
            feasible &= (complementary & (slack >= -FEASIBILITY_TOLERANCE)).all(axis=-1)
        return feasible


def snapped(weights: Floats, lower: Floats, upper: Floats) -> Floats:
    """`weights` with those beyond or within rounding of a bound put exactly on it."""
    weights = np.where(weights - lower <= BOUND_TOLERANCE, lower, weights)
    return np.where(upper - weights <= BOUND_TOLERANCE, upper, weights)
