"""Everything that is assumed about the returns, checked and ready for a solver."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rgop.errors import DataError
from rgop.model.ambiguity import Ambiguity, MomentAmbiguity
from rgop.model.constraints import Constraints
from rgop.model.labels import Floats, Labels, as_labels, weight_vector
from rgop.model.moments import Moments
from rgop.model.polytope import Polytope

CASH = "cash"
# Loose enough for weights copied with eight decimals, too tight for a forgotten holding.
TYPED_TOLERANCE = 1e-6


class Assumptions(NamedTuple):
    """The moments and the options that qualify them. Cash, if there is any, is the last asset.

    `curvature` is the c of the bound log(1 + x) ≥ x − cx²/2 that `max_loss` gives; the paper's
    approximation has 1.
    """

    moments: Moments
    ambiguity: Ambiguity = None
    max_loss: float | None = None
    cash_rate: float | None = None
    curvature: float = 1.0

    @property
    def size(self) -> int:
        return len(self.moments._mean) + (self.cash_rate is not None)

    @property
    def assets(self) -> Labels:
        """The labels by which users may name assets; with cash, positions stand in for none."""
        own = self.moments.assets
        if self.cash_rate is None:
            return own
        return _with_cash(pd.RangeIndex(self.size - 1) if own is None else own)

    @property
    def deltas(self) -> tuple[float, float]:
        """δ₁ and δ₂; moments that are known exactly have 0 and 1."""
        if isinstance(self.ambiguity, MomentAmbiguity):
            return self.ambiguity.delta1, self.ambiguity.delta2
        return 0.0, 1.0

    def polytope(self, constraints: Constraints) -> Polytope:
        return constraints._polytope(self.assets, self.size, cash=self.cash_rate is not None)

    def weights(self, given: object) -> Floats:
        return invested_weights(given, self.assets, self.size, cash=self.cash_rate is not None)

    def mean(self) -> Floats:
        risky = self.moments._mean
        return risky if self.cash_rate is None else np.append(risky, self.cash_rate)

    def cov(self) -> Floats:
        risky = self.moments._cov
        return risky if self.cash_rate is None else np.pad(risky, (0, 1))


def invested_weights(given: object, assets: Labels, size: int, *, cash: bool = False) -> Floats:
    """A user's weights as an array, which must add up to 1."""
    vector = weight_vector(given, assets, size, cash=cash)
    if abs(vector.sum() - 1) > TYPED_TOLERANCE:
        raise DataError(
            f"The weights add up to {vector.sum():.10g}, not 1. Give each as a share of the "
            "whole (0.25 for 25%)."
        )
    return vector


def _with_cash(assets: pd.Index[Any]) -> pd.Index[Any]:
    if CASH in assets.tolist():
        raise DataError(f"cash_rate adds the asset {CASH!r}, but there is one already. Rename it.")
    return as_labels([*assets, CASH])
