"""The Lagrangian dual of the Markowitz problem, which separates by asset.

With Σ = BB' + D, fix the factor exposures z = B'w and a multiplier for each constraint. Each weight
then minimises a parabola plus L1 terms about its holding and zero. Soft thresholding solves that,
and lands exactly on a bound, a holding or zero. The dual function is concave and smooth.

An asset with little specific risk, such as cash, would jump from bound to bound. A proximal term
about its last weight prevents that, and vanishes as the weights converge.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats, Indices
from rgop.model.polytope import LINEAR_FIELDS
from rgop.solvers.problem import Problem

_FIELDS = (*LINEAR_FIELDS, "max_turnover", "max_gross")
# Cash is given this share of a variance that no portfolio of the other assets falls below.
_CASH_RISK = 1e-4
_MOST_TRIALS = 40
# A step may end where the slope has fallen to this share.
_CURVATURE_CONDITION = 0.4


class DualPoint(NamedTuple):
    """A dual point, with the weights that minimise the Lagrangian there.

    `factor_term` is B @ exposures, and `residual` is by how much the weights pass each limit.
    """

    exposures: Floats
    factor_term: Floats
    multipliers: Floats
    weights: Floats
    residual: Floats


class Dual:
    """The dual function. The multipliers are the budget's, the rows', and the distances'."""

    def __init__(self, problem: Problem, proximal_weight: float) -> None:
        problem.require_handled("Newton's method", _FIELDS, "cost")
        self.problem, polytope = problem, problem.polytope
        self.proximal_weight = proximal_weight
        self.loadings, specific = problem.cov.split
        if problem.has_cash:
            specific = np.append(specific[:-1], _CASH_RISK / (1 / specific[:-1]).sum())
        self.specific = self.diagonal = specific
        self.least_specific, self.inverse = float(specific.min()), 1 / specific
        self.rows = np.ones((1 + len(polytope.limits), len(self.specific)))
        self.rows[1:] = polytope.rows
        self.distances = polytope.distances()
        self.limits = np.array([1.0, *polytope.limits, *(each.most for each in self.distances)])
        self.kinks = [each.center for each in self.distances]
        if problem.cost is not None and polytope.max_turnover == np.inf:
            assert polytope.holdings is not None
            self.kinks.insert(0, polytope.holdings)
        if len(self.kinks) == 2:
            self.first, self.second = np.minimum(*self.kinks), np.maximum(*self.kinks)
            self.between = np.sign(self.kinks[1] - self.kinks[0])

    def set_objective(self, tolerance: float, cost_weight: float, near: Floats) -> None:
        """Set the Markowitz objective. An asset whose specific variance is below `proximal_weight`
        gets a proximal term about `near` that makes up the difference."""
        self.tolerance, self.cost_weight = tolerance, cost_weight
        self.reward = tolerance * self.problem.mean
        self.cost_slopes = None if self.problem.cost is None else cost_weight * self.problem.cost
        is_proximal = self.proximal_weight > self.least_specific
        if is_proximal or self.diagonal is not self.specific or self.problem.has_cash:
            self.diagonal = self.specific
            if is_proximal:
                self.diagonal = np.maximum(self.specific, self.proximal_weight)
            self.inverse = 1 / self.diagonal
            center = np.clip(near, self.problem.polytope.lower, self.problem.polytope.upper)
            self.reward += (self.diagonal - self.problem.cov.split.own) * center

    def point(
        self, exposures: Floats, multipliers: Floats, factor_term: Floats | None = None
    ) -> DualPoint:
        factor_term = self.loadings @ exposures if factor_term is None else factor_term
        linear = len(self.rows)
        weights = self.reward - factor_term
        weights -= multipliers[0] if linear == 1 else multipliers[:linear] @ self.rows
        weights *= self.inverse
        if self.kinks:
            weights = self._soft_threshold(weights, multipliers[linear:].tolist())
        np.maximum(weights, self.problem.polytope.lower, out=weights)
        np.minimum(weights, self.problem.polytope.upper, out=weights)
        return DualPoint(exposures, factor_term, multipliers, weights, self.residual(weights))

    def residual(self, weights: Floats) -> Floats:
        totals: Floats = self.rows @ weights
        if self.distances:
            totals = np.concatenate((totals, [each.to(weights) for each in self.distances]))
        totals -= self.limits
        return totals

    def free(self, weights: Floats) -> Indices:
        """The assets that are on no bound and no kink."""
        inside = (self.problem.polytope.lower < weights) & (weights < self.problem.polytope.upper)
        for kink in self.kinks:
            inside &= weights != kink
        return inside.nonzero()[0]

    def gradients(self, weights: Floats, free: Indices) -> Floats:
        """The Jacobian of the constraints, over the free assets."""
        rows = self.rows.take(free, axis=1)
        if not self.distances:
            return rows
        signs = [np.sign(weights[free] - each.center[free]) for each in self.distances]
        return np.concatenate((rows, signs))

    def _soft_threshold(self, weights: Floats, multipliers: list[float]) -> Floats:
        """Soft thresholding: move each weight towards each kink by its multiplier, not past it."""
        slopes: list[Floats | float] = [*[0.0] * (len(self.kinks) - len(multipliers)), *multipliers]
        if self.cost_slopes is not None:
            slopes[0] = self.cost_slopes + slopes[0]
        if len(slopes) == 1:
            threshold = slopes[0] * self.inverse
            return np.minimum(np.maximum(self.kinks[0], weights - threshold), weights + threshold)
        threshold = (slopes[0] + slopes[1]) * self.inverse
        middle = weights - (slopes[0] - slopes[1]) * self.inverse * self.between
        inner = np.maximum(middle, np.minimum(self.first, weights + threshold))
        return np.maximum(weights - threshold, np.minimum(self.second, inner))

    def value(self, point: DualPoint) -> float:
        exposures, factor_term, multipliers, weights, residual = point
        value = weights @ (0.5 * self.diagonal * weights + factor_term - self.reward)
        value += multipliers @ residual
        if self.cost_slopes is not None:
            value += self.cost_slopes @ np.abs(weights - self.kinks[0])
        return float(value - exposures @ exposures / 2)

    def line_search(
        self, start: DualPoint, exposure_step: Floats, multiplier_step: Floats, slope: float
    ) -> DualPoint | None:
        """Line search along a Newton step, by bracketing. None if no step improves the dual.

        The slope starts at `slope` and is piecewise linear, with some steep and narrow pieces. So
        in place of a plain backtracking line search, each trial is a Newton step on the last one's
        piece, or else goes to where the tangents at the bracket's ends meet.
        """
        factor_step, step = self.loadings @ exposure_step, 1.0
        low, high, best, base = (0.0, 0.0, slope), (1.0, 0.0, 0.0), None, None
        for _ in range(_MOST_TRIALS):
            exposures = start.exposures + step * exposure_step
            multipliers = start.multipliers + step * multiplier_step
            point = self.point(exposures, multipliers, start.factor_term + step * factor_step)
            now = float(factor_step @ point.weights - exposure_step @ exposures)
            now += float(multiplier_step @ point.residual)
            if now >= -1e-9 * slope and (step == 1 or now <= _CURVATURE_CONDITION * slope):
                return point
            base = self.value(start) if base is None else base
            gain = self.value(point) - base
            if now < 0 and gain > 0.1 * step * slope and now >= -slope:
                return point
            if now > 0:
                low, best = (step, gain, now), point
            else:
                high = (step, gain, now)
            free = self.free(point.weights)
            rates = factor_step[free] + multiplier_step @ self.gradients(point.weights, free)
            curvature = float(exposure_step @ exposure_step + (rates * rates) @ self.inverse[free])
            step += now / curvature if curvature else np.inf
            if not low[0] < step < high[0]:
                step = _where_tangents_meet(low, high)
        return best


def _where_tangents_meet(low: tuple[float, ...], high: tuple[float, ...]) -> float:
    """The step at which two tangents meet. Each is given as a step, a height and a slope."""
    width = high[0] - low[0]
    meeting = (high[1] - low[1] - high[2] * width) / (low[2] - high[2])
    return low[0] + (meeting if 0 < meeting < width else width / 2)
