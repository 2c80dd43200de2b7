"""The set of admissible portfolios, as arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop.model.labels import LARGEST, Labels

FEASIBILITY_TOLERANCE = 1e-12


class Polytope(NamedTuple):
    """lower ≤ w ≤ upper, Σw = 1 and rows @ w ≤ limits. The bounds are finite."""

    lower: Floats
    upper: Floats
    rows: Floats
    limits: Floats
    row_names: tuple[str, ...]
    assets: Labels

    def normalised(self) -> Polytope:
        """The same set with each row's largest coefficient at 1, so that tolerances are uniform."""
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
        return float(worst)
