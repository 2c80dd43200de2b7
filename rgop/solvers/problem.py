"""The optimisation problem in bare arrays, and its KKT conditions."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from rgop._base.arrays import Floats, Mask
from rgop._base.validation import require_handled
from rgop.formulas import _generated as formulas
from rgop.model.covariance import Covariance
from rgop.model.polytope import FEASIBILITY_TOLERANCE, Polytope

# Relative to the size of the gradient's terms: a few hundred roundings.
STATIONARITY_TOLERANCE = 1e-13
# A weight this close to a bound is on it.
BOUND_TOLERANCE = 1e-14

# The fields of a problem without costs. A solver names those that it handles beyond them.
SMOOTH_FIELDS = (
    "mean", "cov", "polytope", "k", "c", "has_cash", "fixed_tolerance", "curvature", "cost_horizon",
)  # fmt: skip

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
    distances, and that sum gains a term multiplier · sign(w − center) for each, and the term
    `Problem.cost_weight` · cost · sign(w − holdings). An asset may then be held at a center too,
    where the sign is anything from −1 to 1.
    """

    weights: Floats
    risk_tolerance: float
    multipliers: Floats
    free: Mask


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
        """Whether the active-set method applies. If not, Newton's method does."""
        return self.cov.is_dense and not self.has_kinks

    def require_handled(self, by: str, limits: tuple[str, ...], *terms: str) -> None:
        """Raise if anything is set but the smooth objective, these `limits` and these `terms`."""
        require_handled(self, by, SMOOTH_FIELDS + terms)
        require_handled(self.polytope, by, limits)

    def moments(self, weights: Floats) -> tuple[float, float]:
        """The portfolio's mean and variance."""
        return float(self.mean @ weights), float(self.cov.product(weights) @ weights)

    def paid(self, weights: Floats) -> float:
        """C, the share of wealth that the trades cost."""
        if self.cost is None or self.polytope.holdings is None:
            return 0.0
        return float(self.cost @ np.abs(weights - self.polytope.holdings))

    def reward(self, mean: float, variance: float) -> float:
        """The objective's slope in the mean. It is near 1 unless (A2) is nearly broken."""
        return max(1 + self.curvature * (self.k * math.sqrt(max(variance, 0)) - mean), 0)

    def cost_weight_at(self, mean: float, variance: float, paid: float) -> float:
        """The weight of the cost in the Markowitz problem that these figures imply."""
        if self.cost is None:
            return 0.0
        if self.fixed_tolerance is not None:
            return self.fixed_tolerance / self.cost_horizon
        factor = self.markowitz_factor(mean, max(variance, _TINY**8))
        return 1 / (max(factor, _TINY) * max(1 - paid, _TINY) * self.cost_horizon)

    def cost_weight(self, weights: Floats, marginal_risk: Floats | None = None) -> float:
        if self.cost is None:
            return 0.0
        variance = (self.cov.product(weights) if marginal_risk is None else marginal_risk) @ weights
        return self.cost_weight_at(float(self.mean @ weights), float(variance), self.paid(weights))

    def satisfies_kkt(self, solution: Solution, marginal_risk: Floats) -> bool:
        """Whether a stationary solution is also feasible, meets complementary slackness, and solves
        (7) for its own risk tolerance."""
        weights, tolerance, multipliers, _ = solution
        mean, variance = float(self.mean @ weights), float(marginal_risk @ weights)
        # A variance's rounding is relative to the size of its terms, which hedges leave large.
        terms = float((weights * weights) @ self.cov.diagonal())
        accuracy = 1e-13 * max(10, terms / variance if variance > 0 else 0)
        accuracy /= min(max(self.reward(mean, variance), 1e-4), 1)
        slacks = [each.most - each.to(weights) for each in self.polytope.distances()]
        return bool(
            abs(self.risk_tolerance(mean, variance) - tolerance) <= accuracy * tolerance
            and self.is_feasible(solution)
            and all(
                slack >= -FEASIBILITY_TOLERANCE
                and (not multiplier or slack <= FEASIBILITY_TOLERANCE)
                for slack, multiplier in zip(
                    slacks, multipliers[len(multipliers) - len(slacks) :], strict=True
                )
            )
        )

    def at(self, k: float, c: float) -> Problem:
        """The same problem with the coefficients of another horizon or ε."""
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

    def fixed_point_tolerance(
        self,
        frontier: Callable[[float], tuple[float, float]],
        guess: float,
        accuracy: float = 1e-14,
    ) -> float:
        """Solve (7) by the safeguarded secant method: find the risk tolerance t whose Markowitz
        portfolio, with the moments `frontier(t)`, implies t.

        The objective is concave, so there is one root. The last call of `frontier` is at that root.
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
        """The factor by which the objective's gradient is a multiple of tμ − Σw."""
        std: float = variance**0.5
        scale = self.curvature
        return scale * self.c + self.k * max(1 + scale * (self.k * std - mean), 0) / std

    # The methods below also take solutions stacked as rows, with the tolerances in a column.

    def reduced_costs(
        self, solution: Solution, marginal_risk: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The gradient of the Lagrangian's smooth part, and the size below which an entry of it is
        rounding. `marginal_risk` is Σw, if that is known."""
        weights, tolerance, multipliers, _ = solution
        budget = multipliers[..., :1]
        costs = (
            self.cov.product(weights) if marginal_risk is None else marginal_risk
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

    def kkt_violations(self, solution: Solution, marginal_risk: Floats | None = None) -> Floats:
        """Each asset's violation of stationarity, less rounding: at most 0 at the optimum."""
        costs, rounding = self.reduced_costs(solution, marginal_risk)
        weights, polytope = solution.weights, self.polytope
        if self.has_kinks:
            costs, slope = self._least_subgradient(
                costs, solution, self.cost_weight(weights, marginal_risk)
            )
            rounding += STATIONARITY_TOLERANCE * slope.max()
        blocked = np.where(costs < 0, weights == polytope.upper, weights == polytope.lower)
        violations = np.abs(costs, out=costs)
        violations[blocked] = 0
        violations -= rounding
        return violations

    def _least_subgradient(
        self, costs: Floats, solution: Solution, cost_weight: float
    ) -> tuple[Floats, Floats]:
        """The subgradient nearest to zero, and the size of the kinks' terms in it."""
        distances, multipliers = self.polytope.distances(), solution.multipliers
        kinks = [
            (each.center, multiplier)
            for each, multiplier in zip(
                distances, multipliers[len(multipliers) - len(distances) :], strict=True
            )
        ]
        if self.cost is not None and self.polytope.holdings is not None:
            kinks.append((self.polytope.holdings, cost_weight * self.cost))
        half_width = size = np.zeros(len(costs))
        for center, multiplier in kinks:
            side = np.sign(solution.weights - center)
            costs, half_width, size = (
                costs + multiplier * side,
                half_width + multiplier * (side == 0),
                size + multiplier,
            )
        return costs - np.minimum(np.maximum(costs, -half_width), half_width), size

    def is_feasible(self, solution: Solution) -> Any:
        """Whether weights within their bounds meet the budget and the rows, with non-negative
        multipliers and complementary slackness."""
        feasible = abs(solution.weights.sum(axis=-1) - 1) <= FEASIBILITY_TOLERANCE
        if self.polytope.row_names:
            multipliers = solution.multipliers[..., 1 : 1 + len(self.polytope.limits)]
            slack = self.polytope.limits - solution.weights @ self.polytope.rows.T
            complementary = (multipliers == 0) | (
                (multipliers > 0) & (slack <= FEASIBILITY_TOLERANCE)
            )
            feasible &= (complementary & (slack >= -FEASIBILITY_TOLERANCE)).all(axis=-1)
        return feasible


def snap_to_bounds(weights: Floats, lower: Floats, upper: Floats) -> Floats:
    """`weights` with those beyond or within rounding of a bound put exactly on it."""
    weights = np.where(weights - lower <= BOUND_TOLERANCE, lower, weights)
    return np.where(upper - weights <= BOUND_TOLERANCE, upper, weights)
