"""The weights as a cvxpy variable, and the active set of an interior-point solution."""

from __future__ import annotations

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray

from rgop._base.arrays import Floats
from rgop._base.validation import require_handled
from rgop.model.polytope import LINEAR_FIELDS, Polytope

_FIELDS = (*LINEAR_FIELDS, "max_turnover", "max_gross")


class WeightVariable:
    """A cvxpy variable for the weights, with the constraints of a polytope.

    An interior-point solver drives either a constraint's slack or its multiplier to zero, without
    reaching it. The smaller of the two is taken to be zero.
    """

    def __init__(self, polytope: Polytope) -> None:
        require_handled(polytope, "a conic program", _FIELDS)
        self.polytope = polytope
        self.weights = weights = cp.Variable(len(polytope.lower))
        self.above_lower, self.below_upper = weights >= polytope.lower, weights <= polytope.upper
        self.rows = [cp.sum(weights) == 1]
        if len(polytope.limits):
            self.rows.append(polytope.rows @ weights <= polytope.limits)
        self.constraints = [self.above_lower, self.below_upper, *self.rows]
        # For each center: its weights, and the constraints on the distance above and below it.
        self.kinks: list[tuple[Floats, cp.Constraint, cp.Constraint]] = []
        self.traded: cp.Variable | None = None
        for each in polytope.distances():
            deviation = (
                self.trades()
                if each.center is polytope.holdings
                else self._absolute_deviation(each.center)
            )
            self.rows.append(cp.sum(deviation) <= each.most)
            self.constraints.append(self.rows[-1])

    def trades(self) -> cp.Variable:
        """An epigraph variable for |w − holdings|."""
        if self.traded is None:
            assert self.polytope.holdings is not None
            self.traded = self._absolute_deviation(self.polytope.holdings)
        return self.traded

    def _absolute_deviation(self, center: Floats) -> cp.Variable:
        deviation = cp.Variable(len(center))
        sides = deviation >= self.weights - center, deviation >= center - self.weights
        self.kinks.append((center, *sides))
        self.constraints += sides
        return deviation

    def snapped_weights(self) -> tuple[Floats, NDArray[np.bool_]]:
        """The solved weights, snapped to their active bounds and kinks, and which are free."""
        weights = np.asarray(self.weights.value, dtype=np.float64)
        lower, upper, *_ = self.polytope
        at_lower = weights - lower < self.above_lower.dual_value
        at_upper = upper - weights < self.below_upper.dual_value
        free = ~(at_lower | at_upper)
        nearer_bound = np.where(weights - lower < upper - weights, lower, upper)
        settled = np.where(free, weights, nearer_bound)
        for center, above, below in self.kinks:
            on_kink = np.abs(weights - center) < np.minimum(above.dual_value, below.dual_value)
            on_kink &= (lower <= center) & (center <= upper)
            on_kink &= free | (np.abs(weights - center) < np.abs(weights - settled))
            settled, free = np.where(on_kink, center, settled), free & ~on_kink
        return settled, free

    def multipliers(self) -> Floats:
        """The budget's multiplier, the rows' and the distances'. A slack limit has exactly 0."""
        multipliers = np.concatenate([np.ravel(row.dual_value) for row in self.rows])
        slack = self.polytope.slacks(np.asarray(self.weights.value))
        multipliers[1:] *= np.maximum(slack, 0) < multipliers[1:]
        return multipliers
