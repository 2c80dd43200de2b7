"""Checking that a matrix is symmetric and positive definite, for the price of one Cholesky."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NoReturn

import numpy as np
from scipy.linalg import eigh
from scipy.linalg.lapack import dpotrf

from rgop._base.arrays import Floats
from rgop._base.process import threads_for
from rgop.errors import AssumptionError, DataError
from rgop.model.labels import LARGEST, Labels, names, require_finite

# Both limits apply to the matrix scaled to a unit diagonal, so that units do not matter.
ROUNDING_ASYMMETRY = 1e-12
LEAST_EIGENVALUE = 1e-12
# Below this, a squared Sharpe ratio could overflow.
LEAST_VARIANCE = 1e-200

# Reading a large matrix transposed is fast only in tiles that fit the cache.
_TILE = 128
_BELOW_DIAGONAL = np.tri(_TILE, k=-1, dtype=bool)


def require_definite(matrix: Floats, assets: Labels, what: str, advice: str) -> None:
    """Check a square array that the caller owns, and leave it exactly symmetric.

    The triangles may differ by rounding; the lower one is kept. The factorisation runs in the
    upper one, so that no second array is needed.
    """
    diagonal = matrix.diagonal().copy()
    if not LEAST_VARIANCE <= diagonal.min() <= diagonal.max() <= LARGEST:
        _reject_diagonal(matrix, assets, what)
    _require_symmetric(matrix, diagonal**-0.5, assets, what)

    stride = len(matrix) + 1
    matrix.ravel()[::stride] *= 1 - LEAST_EIGENVALUE
    with threads_for(len(matrix)):
        _, failed_at = dpotrf(matrix.T, lower=True, clean=False, overwrite_a=True)
    matrix.ravel()[::stride] = diagonal
    _mirror_lower_triangle(matrix)
    if failed_at:
        _reject_spectrum(matrix, failed_at, assets, what, advice)


def _tiles(size: int) -> Iterator[tuple[slice, slice]]:
    """The tiles on and below the diagonal."""
    for row in range(0, size, _TILE):
        for column in range(0, row + 1, _TILE):
            yield slice(row, row + _TILE), slice(column, column + _TILE)


def _require_symmetric(matrix: Floats, scale: Floats, assets: Labels, what: str) -> None:
    safe_everywhere = ROUNDING_ASYMMETRY / scale.max() ** 2
    with np.errstate(invalid="ignore", over="ignore"):
        for rows, columns in _tiles(len(matrix)):
            gap = matrix[rows, columns] - matrix[columns, rows].T
            np.abs(gap, out=gap)
            if gap.max() <= safe_everywhere:
                continue
            gap *= np.outer(scale[rows], scale[columns])
            if not gap.max() <= ROUNDING_ASYMMETRY:
                require_finite(matrix, assets, what)
                i, j = np.add(
                    np.unravel_index(gap.argmax(), gap.shape), (rows.start, columns.start)
                )
                raise DataError(
                    f"{what} is not symmetric: for {names(assets, [i, j])} it holds "
                    f"{matrix[i, j]} one way and {matrix[j, i]} the other. Make them equal, as by "
                    "averaging the matrix with its transpose."
                )


def _mirror_lower_triangle(matrix: Floats) -> None:
    for rows, columns in _tiles(len(matrix)):
        tile = matrix[rows, columns]
        if rows == columns:
            np.copyto(tile.T, tile.copy(), where=_BELOW_DIAGONAL[: len(tile), : len(tile)])
        else:
            matrix[columns, rows] = tile.T


def _reject_diagonal(matrix: Floats, assets: Labels, what: str) -> NoReturn:
    require_finite(matrix, assets, what)
    diagonal = matrix.diagonal()
    if diagonal.min() < 0:
        raise DataError(
            f"{what} is indefinite: its diagonal is negative for "
            f"{names(assets, np.flatnonzero(diagonal < 0))} (down to {diagonal.min():.3g}). "
            "Correct it: a variance is never negative."
        )
    raise AssumptionError(
        f"{what} is singular (eigenvalue {diagonal.min():.3g}): "
        f"{names(assets, np.flatnonzero(diagonal < LEAST_VARIANCE))} does not vary. "
        "Leave riskless assets out."
    )


def _reject_spectrum(
    matrix: Floats, failed_at: int, assets: Labels, what: str, advice: str
) -> NoReturn:
    smallest = eigh(matrix, eigvals_only=True, subset_by_index=(0, 0))[0]
    if smallest < -1e-10 * matrix.diagonal().max():
        raise DataError(
            f"{what} is indefinite: it is not positive definite, its smallest eigenvalue being "
            f"{smallest:.3g}. Rounded or mistyped entries do this, as do entries that come from "
            f"different dates. Correct them, or add {-1.1 * smallest:.3g} to each entry on the "
            "diagonal."
        )
    # The factorisation stopped at the first asset that the earlier ones explain.
    leading = matrix[:failed_at, :failed_at]
    scale = leading.diagonal() ** -0.5
    mix = np.abs(eigh(leading * np.outer(scale, scale), subset_by_index=(0, 0))[1][:, 0])
    involved = np.flatnonzero(mix > 1e-6 * mix.max())
    relation = "duplicate each other" if len(involved) == 2 else "are linearly dependent"
    raise AssumptionError(
        f"{what} is singular (smallest eigenvalue {smallest:.3g}): "
        f"{names(assets, involved)} {relation}. {advice}"
    )
