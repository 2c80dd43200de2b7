"""The set of admissible portfolios, as arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop.errors import DataError
from rgop.model.labels import LARGEST, Labels
from rgop.model.trading import NEEDS_HOLDINGS

FEASIBILITY_TOLERANCE = 1e-12


class Distance(NamedTuple):
    """Σ|w − center| ≤ most. `name` is the limit's in `Constraints`."""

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

    def violation(self, weights: Floats) -> float:
        """By how much `weights` miss the constraint that they miss most; NaN counts as infinite."""
        worst = abs(weights.sum() - 1)
        if not worst < np.inf:
            return np.inf
        worst = max(worst, np.maximum(self.lower - weights, weights - self.upper).max())
        if len(self.limits):
            worst = max(worst, (self.rows @ weights - self.limits).max())
        for distance in self.distances():
            worst = max(worst, distance.to(weights) - distance.most)
        return float(worst)
