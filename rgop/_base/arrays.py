"""The arrays that all parts pass around."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


def read_only(values: Floats) -> Floats:
    values.flags.writeable = False
    return values


def symmetrised(matrix: Floats) -> Floats:
    return (matrix + matrix.T) / 2


def clip_eigenvalues(matrix: Floats, most: float) -> Floats:
    """Project a symmetric matrix onto those with eigenvalues between 0 and `most`."""
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray((vectors * values.clip(0, most)) @ vectors.T)
