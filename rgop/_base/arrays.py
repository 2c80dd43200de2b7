"""The arrays that all parts pass around."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

# So many numbers stay in a processor's cache.
CACHED_CELLS = 2**16


def read_only(values: Floats) -> Floats:
    values.flags.writeable = False
    return values


def symmetrised(matrix: Floats) -> Floats:
    return (matrix + matrix.T) / 2


def clip_eigenvalues(matrix: Floats, most: float) -> Floats:
    """Project a symmetric matrix onto those with eigenvalues between 0 and `most`."""
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray((vectors * values.clip(0, most)) @ vectors.T)


def per_column(statistic: Callable[[Floats], ArrayLike], table: Floats) -> Floats:
    """`statistic(table)`, whose last axis is the columns, worked out a few columns at a time.

    On a large table that is several times as fast, since the temporary arrays stay in the cache.
    """
    step = max(1, CACHED_CELLS // len(table))
    parts = [statistic(table[:, at : at + step]) for at in range(0, table.shape[1], step)]
    return np.concatenate(parts, axis=-1)
