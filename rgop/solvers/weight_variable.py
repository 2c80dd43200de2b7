"""The weights as a cvxpy variable, and what an interior-point solver's answer says of them."""

from __future__ import annotations

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray

from rgop._base.arrays import Floats
from rgop.model.polytope import Polytope


class Admissible:
    """Weights confined to a polytope.

    Of a constraint's slack and its multiplier, a solver drives one to zero without reaching it.
    The smaller is taken to be that one.
    """

    def __init__(self, polytope: Polytope) -> None:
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
            apart = self.trades() if each.center is polytope.holdings else self._from(each.center)
            self.rows.append(cp.sum(apart) <= each.most)
            self.constraints.append(self.rows[-1])

    def trades(self) -> cp.Variable:
        """At least |w − holdings|."""
        if self.traded is None:
            assert self.polytope.holdings is not None
            self.traded = self._from(self.polytope.holdings)
        return self.traded

    def _from(self, center: Floats) -> cp.Variable:
        apart = cp.Variable(len(center))
        sides = apart >= self.weights - center, apart >= center - self.weights
        self.kinks.append((center, *sides))
        self.constraints += sides
        return apart

    def settled_weights(self) -> tuple[Floats, NDArray[np.bool_]]:
        """The solved weights with those tending to a bound put on it, and which are free."""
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
        weights = np.asarray(self.weights.value)
        slack = self.polytope.limits - self.polytope.rows @ weights
        slack = np.append(
            slack, [each.most - each.to(weights) for each in self.polytope.distances()]
        )
        multipliers[1:] *= np.maximum(slack, 0) < multipliers[1:]
        return multipliers
