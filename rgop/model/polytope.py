"""The set of admissible portfolios, as arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats, Mask
from rgop._base.validation import require_handled
from rgop.errors import DataError
from rgop.model.labels import LARGEST, Labels
from rgop.model.trading import NEEDS_HOLDINGS

FEASIBILITY_TOLERANCE = 1e-12
# The fields that every solver handles. A new limit does not belong here: each solver that learns it
# names it in its own call of `require_handled`.
LINEAR_FIELDS = ("lower", "upper", "rows", "limits", "row_names", "assets", "holdings")


class Distance(NamedTuple):
    """A limit on an L1 distance, Σ|w − center| ≤ most. `name` is its field in `Constraints`."""

    name: str
    center: Floats
    most: float

    def to(self, weights: Floats) -> float:
        return float(np.abs(weights - self.center).sum())


class Polytope(NamedTuple):
    """lower ≤ w ≤ upper, Σw = 1, rows @ w ≤ limits, Σ|w − holdings| ≤ max_turnover and
    Σ|w| ≤ max_gross. The bounds are finite."""

    lower: Floats
    upper: Floats
    rows: Floats
    limits: Floats
    row_names: tuple[str, ...]
    assets: Labels
    holdings: Floats | None = None
    max_turnover: float = np.inf
    max_gross: float = np.inf

    @property
    def has_distances(self) -> bool:
        return self.max_turnover < np.inf or self.max_gross < np.inf

    def distances(self) -> list[Distance]:
        """The limits on turnover and on gross exposure, in that order, if there are any."""
        found = []
        if self.max_turnover < np.inf:
            if self.holdings is None:
                raise DataError(f"max_turnover {NEEDS_HOLDINGS}")
            found.append(Distance("max_turnover", self.holdings, self.max_turnover))
        if self.max_gross < np.inf:
            found.append(Distance("max_gross", np.zeros(len(self.lower)), self.max_gross))
        return found

    def normalised(self) -> Polytope:
        """The same set with each row's largest coefficient at 1, so that tolerances are uniform."""
        # Without short sales the gross exposure is 1, and a limit on it would repeat the budget.
        if 1 <= self.max_gross < np.inf and self.lower.min() >= 0:
            return self._replace(max_gross=np.inf).normalised()
        if not len(self.limits):
            return self
        scale = self.row_scale()
        with np.errstate(over="ignore"):
            limits = np.clip(self.limits / scale, -(LARGEST**2), LARGEST**2)
        return self._replace(rows=self.rows / scale[:, None], limits=limits)

    def row_scale(self) -> Floats:
        largest = np.abs(self.rows).max(axis=1)
        return np.where(largest > 0, largest, 1.0)

    def face_through(self, weights: Floats, also: Mask | bool = False) -> Polytope:
        """The face on which the weights that are on a bound, and those in `also`, stay fixed."""
        fixed = (weights == self.lower) | (weights == self.upper) | also
        lower, upper = np.where(fixed, weights, self.lower), np.where(fixed, weights, self.upper)
        return self._replace(lower=lower, upper=upper)

    def slacks(self, weights: Floats) -> Floats:
        """The slack in each row and then in each distance, in the order of their multipliers."""
        require_handled(
            self, "the test of feasibility", (*LINEAR_FIELDS, "max_turnover", "max_gross")
        )
        distances = [each.most - each.to(weights) for each in self.distances()]
        return np.concatenate((self.limits - self.rows @ weights, distances))

    def violation(self, weights: Floats) -> float:
        """The largest violation of any constraint by `weights`; NaN counts as infinite."""
        worst = abs(weights.sum() - 1)
        if not worst < np.inf:
            return np.inf
        beyond_bounds = np.maximum(self.lower - weights, weights - self.upper).max()
        return float(max(worst, beyond_bounds, -self.slacks(weights).min(initial=0)))
