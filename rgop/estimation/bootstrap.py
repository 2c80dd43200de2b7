"""Bootstrap resamples, held as the number of times that each row is drawn."""

import numpy as np
import numpy.typing as npt

from rgop._base.arrays import Floats, Indices
from rgop.errors import DataError

Counts = npt.NDArray[np.int16]

RESAMPLES = 500
_TILE = 1024
# Few enough to stay in a processor's cache. The draws do not depend on it.
_DRAWS_AT_ONCE = 2**14


def generator(seed: int) -> np.random.Generator:
    """NumPy's random generator for `seed`, which must be a whole number, 0 or more."""
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise DataError(f"seed must be a whole number, 0 or more; got {seed!r}.")
    return np.random.default_rng(seed)


def draw_counts(random: np.random.Generator, resamples: int, rows: int) -> Counts:
    """Draw `rows` rows with replacement, `resamples` times; one row of counts for each."""
    counts = np.empty((resamples, rows), dtype=np.int16)
    batch = max(1, _DRAWS_AT_ONCE // rows)
    offsets = rows * np.arange(batch)[:, None]
    for start in range(0, resamples, batch):
        block = counts[start : start + batch]
        cells = random.integers(rows, size=block.shape)
        cells += offsets[: len(block)]
        block[:] = np.bincount(cells.ravel(), minlength=cells.size).reshape(block.shape)
    return counts


def tiles(stop: int, size: int = _TILE, *, start: int = 0) -> list[slice]:
    """Consecutive slices of `size` from `start` to `stop`, for blocked matrix products."""
    return [slice(first, min(first + size, stop)) for first in range(start, stop, size)]


def weighted_sums(weights: Counts | Floats, values: Floats) -> Floats:
    """Σₜ wₜxₜ for each row w of `weights`."""
    sums = np.zeros((len(weights), values.shape[1]), values.dtype)
    for tile in tiles(len(values)):
        sums += weights[:, tile].astype(values.dtype, copy=False) @ values[tile]
    return sums


def weighted_products(weights: Counts, values: Floats, left: Indices, right: Indices) -> Floats:
    """Σₜ wₜxₜᵢxₜⱼ for each row w of `weights`, and each pair i, j of `left` and `right`."""
    sums = np.zeros((len(weights), len(left)))
    for tile in tiles(len(values)):
        columns = np.ascontiguousarray(values[tile].T)
        sums += weights[:, tile].astype(np.float64) @ (columns[left] * columns[right]).T
    return sums
