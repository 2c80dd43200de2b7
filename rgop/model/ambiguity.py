"""Ambiguity sets: errors in the moments, or a bounded support (Section 5 of the paper)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rgop._base.arrays import Floats, read_only
from rgop.errors import DataError
from rgop.model.definite import require_definite
from rgop.model.labels import LARGEST, PerAsset, as_number, labelled, per_asset, split_labels
from rgop.model.moments import Market, vector_and_matrix


@dataclass(frozen=True)
class MomentAmbiguity:
    """The moments are estimates μ̂ and Σ̂, and the guarantee must survive their errors (Theorem 5).

    The true mean μ has (μ − μ̂)'Σ̂⁻¹(μ − μ̂) ≤ `delta1`, and the true covariance is at most
    `delta2` · Σ̂. `rgop.calibrate_ambiguity` finds both from data.
    """

    delta1: float
    delta2: float

    def __post_init__(self) -> None:
        for name, least in (("delta1", 0), ("delta2", 1)):
            value = as_number(getattr(self, name), name)
            if not least <= value <= LARGEST:
                raise DataError(
                    f"{name} must be at least {least} and at most {LARGEST:g}, not {value}."
                )
            object.__setattr__(self, name, value)


class EllipsoidalSupport:
    """Every path of returns has (1/T) Σₜ (rₜ − ν)'Λ⁻¹(rₜ − ν) ≤ δ (Theorem 4).

    ν is `center`, the positive definite Λ is `shape`, and δ is `size`.

    It is solved for at most 60 assets, and the growth rate is a lower bound that the exact checker
    accepted, never the solver's own value. Under a support too wide to matter, that can fall short
    of the guarantee without one by the solver's error, such as 1e-9. If the solver does not
    converge, rgop warns and states the gap, or raises `SolverError` if its weights guarantee less
    than the optimum without a support.

    A size too small for the moments raises `InfeasibleError` with the least that works. So does a
    `max_loss` that plainly cannot hold within the support; that some distribution meets both is
    never shown.
    """

    __slots__ = ("_assets", "_center", "_shape", "_size")

    def __init__(self, center: PerAsset, shape: ArrayLike | pd.DataFrame, size: float) -> None:
        vector, matrix, assets = vector_and_matrix(
            center, shape, "The support's center", "The support's shape"
        )
        require_definite(matrix, assets, "The support's shape", "It must be positive definite.")
        self._center, self._shape, self._assets = vector, matrix, assets
        self._size = as_number(size, "The support's size")
        if self._size <= 0:
            raise DataError(f"The support's size must be positive, not {self._size}.")

    @property
    def center(self) -> Any:
        return labelled(read_only(self._center), self._assets, "center")

    @property
    def shape(self) -> Any:
        return labelled(read_only(self._shape), self._assets)

    @property
    def size(self) -> float:
        return self._size

    def __repr__(self) -> str:
        return f"<EllipsoidalSupport of size {self._size:g} over {len(self._center)} assets>"


Ambiguity: TypeAlias = MomentAmbiguity | EllipsoidalSupport | None


def aligned(support: EllipsoidalSupport, market: Market) -> tuple[Floats, Floats]:
    """The center and the shape in the market's asset order."""
    center, labels = split_labels(support.center, "The support")
    own_order = np.arange(len(center), dtype=np.float64)
    order = per_asset(own_order, labels, market.assets, len(market.mean), "The support").astype(int)
    return center[order], np.asarray(support.shape)[np.ix_(order, order)]
