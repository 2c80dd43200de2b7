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

    def settled_weights(self) -> tuple[Floats, NDArray[np.bool_]]:
        """The solved weights with those tending to a bound put on it, and which are free."""
        weights = np.asarray(self.weights.value, dtype=np.float64)
        lower, upper, *_ = self.polytope
        at_lower = weights - lower < self.above_lower.dual_value
        at_upper = upper - weights < self.below_upper.dual_value
        free = ~(at_lower | at_upper)
        nearer_bound = np.where(weights - lower < upper - weights, lower, upper)
        return np.where(free, weights, nearer_bound), free

    def multipliers(self) -> Floats:
        """The budget's multiplier, then the rows', with exact zeros for those that are slack."""
        multipliers = np.concatenate([np.ravel(row.dual_value) for row in self.rows])
        slack = self.polytope.limits - self.polytope.rows @ np.asarray(self.weights.value)
        multipliers[1:] *= np.maximum(slack, 0) < multipliers[1:]
        return multipliers
