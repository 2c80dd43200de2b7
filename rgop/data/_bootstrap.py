"""Bootstrap resamples, held as the number of times that each row is drawn."""

import numpy as np
import numpy.typing as npt

from rgop.errors import DataError

RESAMPLES = 500


def generator(seed: int) -> np.random.Generator:
    """The random stream of `seed`."""
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise DataError(f"seed must be a whole number, 0 or more; got {seed!r}.")
    return np.random.default_rng(seed)


def draw_counts(random: np.random.Generator, resamples: int, rows: int) -> npt.NDArray[np.int16]:
    """Draw `rows` rows with replacement, `resamples` times; one row of counts for each."""
    counts = np.empty((resamples, rows), dtype=np.int16)
    batch = max(1, 2**18 // rows)
    for start in range(0, resamples, batch):
        size = min(batch, resamples - start)
        cells = random.integers(rows, size=(size, rows)) + rows * np.arange(size)[:, None]
        counts[start : start + size] = np.bincount(cells.ravel(), minlength=cells.size).reshape(
            cells.shape
        )
    return counts
