"""The dual of the Markowitz problem, in which every asset decides alone.

With Σ = BB' + D, fix the exposures z = B'w and a price for each constraint. What is left is, for
each asset, a parabola plus the price of its distance from its holding and from zero. So each weight
has a closed form, which lands exactly on a bound, a holding or zero. The dual function is concave
and smooth in those few numbers.

An asset with little risk of its own, such as cash, would jump from bound to bound. So it is tied
to its last weight by a steeper parabola, a tether, which has no effect once the weights are still.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats, Indices
from rgop.solvers.problem import Problem

# Cash is given this share of a variance that no portfolio of the other assets falls below.
_CASH_RISK = 1e-4
_MOST_TRIALS = 40
# A step may end where the slope has fallen to this share.
_FLAT = 0.4


class Point(NamedTuple):
    """`pull` is B @ exposures, and `excess` is by how much the weights pass each limit."""

    exposures: Floats
    pull: Floats
    prices: Floats
    weights: Floats
    excess: Floats


class Dual:
    """The prices are the budget's, the rows', and those of the limits on a distance."""

    def __init__(self, problem: Problem) -> None:
        self.problem, polytope = problem, problem.polytope
        self.shared, own = problem.cov.split
        if problem.has_cash:
            own = np.append(own[:-1], _CASH_RISK / (1 / own[:-1]).sum())
        self.own = self.bend = own
        self.least_own, self.give = float(own.min()), 1 / own
        self.rows = np.ones((1 + len(polytope.limits), len(self.own)))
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

    def aim(self, tolerance: float, cost_price: float, near: Floats, tether: float) -> None:
        """Choose the Markowitz problem, and tether to `near` what bends less than `tether`."""
        self.tolerance, self.cost_price = tolerance, cost_price
        self.reward = tolerance * self.problem.mean
        self.fees = None if self.problem.cost is None else cost_price * self.problem.cost
        if tether > self.least_own or self.bend is not self.own or self.problem.has_cash:
            lower, upper, *_ = self.problem.polytope
            self.bend = np.maximum(self.own, tether) if tether > self.least_own else self.own
            self.give = 1 / self.bend
            self.reward += (self.bend - self.problem.cov.split.own) * np.clip(near, lower, upper)

    def point(self, exposures: Floats, prices: Floats, pull: Floats | None = None) -> Point:
        pull = self.shared @ exposures if pull is None else pull
        linear = len(self.rows)
        weights = self.reward - pull
        weights -= prices[0] if linear == 1 else prices[:linear] @ self.rows
        weights *= self.give
        if self.kinks:
            weights = self._held_at_kinks(weights, prices[linear:].tolist())
        np.maximum(weights, self.problem.polytope.lower, out=weights)
        np.minimum(weights, self.problem.polytope.upper, out=weights)
        return Point(exposures, pull, prices, weights, self.excess(weights))

    def excess(self, weights: Floats) -> Floats:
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
        """A row for each limit, over the free assets."""
        rows = self.rows.take(free, axis=1)
        if not self.distances:
            return rows
        signs = [np.sign(weights[free] - each.center[free]) for each in self.distances]
        return np.concatenate((rows, signs))

    def _held_at_kinks(self, peaks: Floats, prices: list[float]) -> Floats:
        """Each kink draws a parabola's peak towards itself by its price, and never past itself."""
        slopes: list[Floats | float] = [*[0.0] * (len(self.kinks) - len(prices)), *prices]
        if self.fees is not None:
            slopes[0] = self.fees + slopes[0]
        if len(slopes) == 1:
            reach = slopes[0] * self.give
            return np.minimum(np.maximum(self.kinks[0], peaks - reach), peaks + reach)
        reach = (slopes[0] + slopes[1]) * self.give
        middle = peaks - (slopes[0] - slopes[1]) * self.give * self.between
        inner = np.maximum(middle, np.minimum(self.first, peaks + reach))
        return np.maximum(peaks - reach, np.minimum(self.second, inner))

    def value(self, point: Point) -> float:
        exposures, pull, prices, weights, excess = point
        value = weights @ (0.5 * self.bend * weights + pull - self.reward) + prices @ excess
        if self.fees is not None:
            value += self.fees @ np.abs(weights - self.kinks[0])
        return float(value - exposures @ exposures / 2)

    def climbed(self, start: Point, turn: Floats, repricing: Floats, slope: float) -> Point | None:
        """A higher point along a Newton step, which starts at `slope`; None if rounding hides it.

        The slope falls in straight pieces, some of them steep and narrow. So each trial follows the
        last one's piece to zero, or else goes to where the tangents at the bracket's ends meet.
        """
        push, step = self.shared @ turn, 1.0
        low, high, best, base = (0.0, 0.0, slope), (1.0, 0.0, 0.0), None, None
        for _ in range(_MOST_TRIALS):
            exposures = start.exposures + step * turn
            point = self.point(exposures, start.prices + step * repricing, start.pull + step * push)
            now = float(push @ point.weights - turn @ exposures + repricing @ point.excess)
            if now >= -1e-9 * slope and (step == 1 or now <= _FLAT * slope):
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
            forces = push[free] + repricing @ self.gradients(point.weights, free)
            bend = float(turn @ turn + (forces * forces) @ self.give[free])
            step += now / bend if bend else np.inf
            if not low[0] < step < high[0]:
                step = _where_tangents_meet(low, high)
        return best


def _where_tangents_meet(low: tuple[float, ...], high: tuple[float, ...]) -> float:
    """Each end is a step, the height there and the slope."""
    width = high[0] - low[0]
    meeting = (high[1] - low[1] - high[2] * width) / (low[2] - high[2])
    return low[0] + (meeting if 0 < meeting < width else width / 2)
