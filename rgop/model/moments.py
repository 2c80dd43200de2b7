"""The mean and covariance of one period's returns."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rgop.errors import DataError
from rgop.model.definite import require_definite
from rgop.model.labels import (
    Floats,
    Labels,
    PerAsset,
    as_floats,
    labelled,
    listing,
    names,
    places,
    read_only,
    require_finite,
    split_labels,
    unique,
)

# No market's typical asset has a mean or a standard deviation of 200% a period.
_PLAINLY_NOT_DECIMAL = 2.0

_SINGULAR_ADVICE = (
    "Assumption (A1) needs a positive definite covariance: leave a redundant asset out, or "
    'estimate with shrinkage (method="shrinkage", --estimator shrinkage).'
)


class Moments:
    """The mean μ and covariance Σ of simple, decimal returns over one period.

    Labelled inputs are aligned by label, in the order of the mean. Σ must be positive definite
    (Assumption (A1)); it is checked and never repaired.

    >>> Moments({"stocks": 0.01, "bonds": 0.004}, [[0.0025, 0.0002], [0.0002, 0.0004]]).cov
            stocks   bonds
    stocks  0.0025  0.0002
    bonds   0.0002  0.0004
    """

    # The solvers read the bare arrays: wrapping them in pandas costs as much as a small solve.
    __slots__ = ("_assets", "_cov", "_history", "_mean", "_warnings")

    def __init__(self, mean: PerAsset, cov: ArrayLike | pd.DataFrame) -> None:
        vector, matrix, assets = vector_and_matrix(mean, cov, "The mean", "The covariance")
        require_definite(matrix, assets, "The covariance", _SINGULAR_ADVICE)
        _require_decimal(vector, matrix.diagonal(), assets)
        self._mean, self._cov, self._assets = vector, matrix, assets
        # The returns behind an estimate, against which `max_loss` is checked.
        self._history: pd.DataFrame | None = None
        self._warnings: tuple[str, ...] = ()

    @property
    def mean(self) -> Any:
        """μ: a Series if the assets are labelled, else an array."""
        return labelled(read_only(self._mean), self._assets, "mean")

    @property
    def cov(self) -> Any:
        """Σ: a DataFrame if the assets are labelled, else an array."""
        return labelled(read_only(self._cov), self._assets)

    @property
    def assets(self) -> Labels:
        """The assets' labels, or None."""
        return self._assets

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was found suspect in these moments, or in the returns behind them."""
        return self._warnings

    def __repr__(self) -> str:
        shown = "" if self._assets is None else f": {listing(self._assets)}"
        return f"<Moments of {len(self._mean)} assets{shown}>"


def estimated_moments(
    mean: PerAsset, cov: Floats, history: pd.DataFrame, warnings: tuple[str, ...] = ()
) -> Moments:
    """Moments that keep the returns behind them, and the warnings about those."""
    moments = Moments(mean, cov)
    moments._history, moments._warnings = history.copy(), warnings
    return moments


def vector_and_matrix(
    vector: object, matrix: object, vector_name: str, matrix_name: str
) -> tuple[Floats, Floats, Labels]:
    """A finite vector and a square matrix over the same assets, in the vector's order."""
    values, assets = split_labels(vector, vector_name)
    square = as_floats(matrix, matrix_name)
    if values.ndim != 1 or not len(values):
        raise DataError(
            f"{vector_name} must hold one number for each asset, but has shape {values.shape}."
        )
    if isinstance(matrix, pd.DataFrame):
        assets = unique(matrix.columns, matrix_name) if assets is None else assets
        if not (matrix.columns.equals(assets) and matrix.index.equals(assets)):
            rows = _order(matrix.index, assets, f"{matrix_name}'s rows")
            columns = _order(matrix.columns, assets, f"{matrix_name}'s columns")
            square = np.ascontiguousarray(square[np.ix_(rows, columns)])
    if square.shape != (len(values), len(values)):
        raise DataError(
            f"{matrix_name} has shape {square.shape}, but {vector_name.lower()} has "
            f"{len(values)} assets, so it must be {len(values)} by {len(values)}."
        )
    require_finite(values, assets, vector_name)
    return values, square, assets


def _order(labels: pd.Index[Any], assets: pd.Index[Any], what: str) -> Any:
    found = places(assets, unique(labels, what))
    faults = []
    if (found < 0).any():
        faults.append(f"lack {listing(assets[found < 0])}")
    if len(extra := labels[places(labels, assets) < 0]):
        faults.append(f"also name {listing(extra)}")
    if faults:
        raise DataError(f"The labels do not match. {what} {' and '.join(faults)}.")
    return found


def _require_decimal(mean: Floats, variance: Floats, assets: Labels) -> None:
    fix = "Give moments of decimal returns (0.01 for 1%), not of percent returns or prices."
    if mean.min() < -1:
        raise DataError(
            f"The mean of {names(assets, [mean.argmin()])} is {mean.min():.4g}, "
            f"a loss of more than everything. {fix}"
        )
    for quantity, values in (("mean", mean), ("standard deviation", np.sqrt(variance))):
        if values.max() > _PLAINLY_NOT_DECIMAL and np.median(values) > _PLAINLY_NOT_DECIMAL:
            typical = np.median(values)
            raise DataError(
                f"The median asset's {quantity} is {typical:.4g}, or {typical:.0%} a period. {fix}"
            )
