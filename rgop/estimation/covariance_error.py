"""The bootstrap estimate of the sample covariance's squared error, without forming any resample.

With X the N centred rows and d the number of times that each is drawn, less 1, a resample moves
the mean by m = X'd/N and the covariance by (X'diag(d)X − Nmm')/(N − 1). The squared Frobenius norm
of that numerator has three terms: ‖X'diag(d)X‖² − 2NΣₜdₜ(xₜ'm)² + N²‖m‖⁴. The last two are about
1/N of the first, which can be summed over pairs of assets or over pairs of rows.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations_with_replacement, pairwise
from typing import Any, NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop.estimation.bootstrap import (
    RESAMPLES,
    Counts,
    draw_counts,
    generator,
    tiles,
    weighted_products,
    weighted_sums,
)

# From this many returns on, the small terms are summed in single precision, which is twice as fast.
_SINGLE_PRECISION_CELLS = 500_000
# A tile of the Gram matrix, at 1 MB, stays in the cache.
_GRAM_TILE = 512
# Tiles of the products of the draws that are kept for other folds.
_KEPT_TILES = 128
_NO_ROWS = slice(0, 0)


class CovarianceError(NamedTuple):
    """The resamples' mean squared error, and the sample covariance's own squared norm."""

    mean_squared: float
    squared_norm: float

    @classmethod
    def of(cls, total: float, norm: float, rows: int) -> CovarianceError:
        """From the three terms, summed over the resamples, and ‖X'X‖²."""
        return cls(total / RESAMPLES / (rows - 1) ** 2, norm / (rows - 1) ** 2)


def covariance_errors(
    centred: Floats, seed: int, held_out: Sequence[slice] = (_NO_ROWS,)
) -> list[CovarianceError]:
    """The error of the sample without each block of rows in `held_out`; by default, of all rows.

    Each is what that sample alone would give, to rounding, but the samples share the work.
    """
    rows, assets = centred.shape
    sizes = [rows - len(centred[block]) for block in held_out]
    excess = {n: draw_counts(generator(seed), RESAMPLES, n) - np.int16(1) for n in set(sizes)}
    if RESAMPLES * assets**2 < min(sizes) * (assets + RESAMPLES):
        samples = (_recentred_without(centred, block) for block in held_out)
        return [_sum_over_assets(sample, excess[len(sample)]) for sample in samples]
    if any(_is_outlying(centred, block) for block in held_out):
        samples = (_recentred_without(centred, block) for block in held_out)
        return [_sum_over_rows(sample, excess, [_NO_ROWS])[0] for sample in samples]
    return _sum_over_rows(centred, excess, held_out)


def _recentred_without(centred: Floats, block: slice) -> Floats:
    """The other rows, centred on their own mean."""
    if block == _NO_ROWS:
        return centred
    rest = np.delete(centred, block, axis=0)
    rest -= rest.mean(axis=0, dtype=np.float64).astype(rest.dtype)
    return rest


def _is_outlying(centred: Floats, block: slice) -> bool:
    """Whether the other rows lie so far from the table's mean that recentring would lose digits."""
    if block == _NO_ROWS:
        return False
    others = (centred[: block.start], centred[block.stop :])
    spread = sum(float(np.einsum("ti,ti->", part, part)) for part in others)
    shift = centred[block].sum(axis=0)
    return bool(2 * shift @ shift > sum(map(len, others)) * spread)


def _sum_over_assets(centred: Floats, excess: Counts) -> CovarianceError:
    """The error, with its first term from the entries of the covariance's lower triangle."""
    left, right = np.tril_indices(centred.shape[1])
    total = _mean_shift_terms(centred, excess)
    for pairs in tiles(len(left)):
        entries = weighted_products(excess, centred, left[pairs], right[pairs])
        total += float(np.sum(entries**2 @ np.where(left[pairs] == right[pairs], 1.0, 2.0)))
    return CovarianceError.of(total, _total((centred.T @ centred) ** 2), len(centred))


def _mean_shift_terms(centred: Floats, excess: Counts | Floats) -> float:
    """The last two terms, summed over the resamples."""
    rows = len(centred)
    shifts = weighted_sums(excess, centred) / rows
    cross = sum(_total(excess[:, tile] * (shifts @ centred[tile].T) ** 2) for tile in tiles(rows))
    return rows**2 * _total(np.sum(shifts**2, axis=1) ** 2) - 2 * rows * cross


def _sum_over_rows(
    centred: Floats, excess: dict[int, Counts], held_out: Sequence[slice]
) -> list[CovarianceError]:
    """The errors, with the first term as Σₛₜ dₛdₜ(xₛ'xₜ)², in one pass over the Gram matrix XX'."""
    lengths = np.einsum("ti,ti->t", centred, centred)
    unit = float(lengths.mean())
    dtype: Any = np.float32 if centred.size >= _SINGLE_PRECISION_CELLS else np.float64
    scaled = np.multiply(centred, unit**-0.5, out=np.empty_like(centred, dtype))
    draws = {rows: counts.astype(dtype) for rows, counts in excess.items()}
    samples = [_GramSums(centred, lengths, unit, block, draws) for block in held_out]

    # Folds of one size have the same draws. Ranges stand for slices, which cannot be hashed.
    @lru_cache(_KEPT_TILES if samples[1:] else 0)
    def draw_products(rows: int, first: range, second: range) -> Floats:
        own: Floats = draws[rows]
        return own[:, first.start : first.stop].T @ own[:, second.start : second.stop]

    # No tile straddles the edge of a block.
    edges = sorted({0, len(centred), *(end for x in held_out for end in (x.start, x.stop))})
    grid = [
        tile for start, stop in pairwise(edges) for tile in tiles(stop, _GRAM_TILE, start=start)
    ]
    for first, second in combinations_with_replacement(grid, 2):
        gram = scaled[first] @ scaled[second].T
        for sample in samples:
            if (left := sample.position(first)) and (right := sample.position(second)):
                sample.add(gram, left, right, draw_products(sample.rows, left, right))
    return [sample.error(scaled) for sample in samples]


class _GramSums:
    """The running sums of one sample, which is the table without a block of rows.

    Nearly all of each sum is on the diagonal, which is always taken in double precision. The
    rounding errors of the other entries average out.
    """

    def __init__(
        self, centred: Floats, lengths: Floats, unit: float, block: slice, draws: dict[int, Floats]
    ) -> None:
        self.block, self.unit = block, unit
        self.rows = len(centred) - len(centred[block])
        self.draws = draws[self.rows]
        # About the sample's mean a, an inner product is xₛ'xₜ − oₛ − oₜ, with oₜ = xₜ'a − a'a/2.
        mean = -centred[block].sum(axis=0) / self.rows
        offsets = np.delete(centred @ mean - mean @ mean / 2, block) / unit
        self.offsets = offsets.astype(self.draws.dtype)
        diagonal = np.delete(lengths, block) / unit - 2 * offsets
        self.total = float(np.einsum("bt,bt->t", self.draws, self.draws) @ diagonal**2)
        self.norm = float(diagonal @ diagonal)
        # With few rows, Nxₜ'm costs less from the Gram matrix than from the mean's shift m.
        is_wide = self.rows < 2 * centred.shape[1]
        self.projections = np.zeros_like(self.draws) if is_wide else None

    def position(self, tile: slice) -> range | None:
        """Where these rows of the table stand in the sample; None if they are held out."""
        if tile.stop <= self.block.start:
            return range(tile.start, tile.stop)
        skipped = self.block.stop - self.block.start
        is_kept = tile.start >= self.block.stop
        return range(tile.start - skipped, tile.stop - skipped) if is_kept else None

    def add(self, gram: Floats, left: range, right: range, draw_products: Floats) -> None:
        """Add a tile of the table's Gram matrix, and its mirror image."""
        first, second = slice(left.start, left.stop), slice(right.start, right.stop)
        gram = gram - self.offsets[second]
        gram -= self.offsets[first, None]
        if self.projections is not None:
            self.projections[:, second] += self.draws[:, first] @ gram
            if first != second:
                self.projections[:, first] += self.draws[:, second] @ gram.T
        if first == second:
            np.fill_diagonal(gram, 0)
        copies = 1 if first == second else 2
        gram *= gram
        self.norm += copies * _total(gram)
        self.total += copies * float(np.vecdot(gram, draw_products).sum(dtype=np.float64))

    def error(self, scaled: Floats) -> CovarianceError:
        if self.projections is None:
            shift_terms = _mean_shift_terms(_recentred_without(scaled, self.block), self.draws)
        else:
            weighted = self.draws * self.projections
            shift_terms = _total(weighted.sum(axis=1) ** 2) / self.rows**2
            shift_terms -= 2 * _total(weighted * self.projections) / self.rows
        scale = self.unit**2
        return CovarianceError.of((self.total + shift_terms) * scale, self.norm * scale, self.rows)


def _total(terms: Floats) -> float:
    """The sum of all entries, with the sums of the rows added in double precision."""
    return float(terms.sum(axis=-1).sum(dtype=np.float64))
