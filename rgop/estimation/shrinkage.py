"""Shrinkage estimators of the mean and the covariance. All take returns less their mean."""

from __future__ import annotations

from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np

from rgop._base.arrays import Floats, Indices
from rgop.estimation.bootstrap import (
    RESAMPLES,
    Counts,
    draw_counts,
    tiles,
    weighted_products,
    weighted_sums,
)
from rgop.model.covariance import Dense

_LIMIT_IN_STANDARD_ERRORS = 3
# From this many returns on, the small terms of the bootstrap error are summed in single precision.
_SINGLE_PRECISION_CELLS = 500_000
_CACHED_CELLS = 2**16


class Variances(NamedTuple):
    """The sample variances, and their standard errors for returns of any kurtosis."""

    sample: Floats
    standard_error: Floats

    @classmethod
    def of(cls, centred: Floats) -> Variances:
        rows, assets = centred.shape
        second, fourth = np.zeros(assets), np.zeros(assets)
        for tile in tiles(rows, max(1, _CACHED_CELLS // assets)):
            squares = centred[tile] ** 2
            second += squares.sum(axis=0)
            fourth += np.einsum("ti,ti->i", squares, squares)
        variance = second / (rows - 1)
        return cls(
            variance, np.sqrt((fourth / rows - variance**2 * (rows - 3) / (rows - 1)) / rows)
        )

    def limited_translation(self, shrunk: Floats) -> Floats:
        """Efron and Morris's rule: no variance moves further than a few of its standard errors."""
        reach = _LIMIT_IN_STANDARD_ERRORS * self.standard_error
        return np.clip(shrunk, self.sample - reach, self.sample + reach)


class ShrunkCovariance(Dense):
    """Σ = scale·X'X + diag(ridge), where X holds the centred returns.

    A solver that holds few of many assets needs little of the matrix. So products and blocks come
    from X, until they have cost about half as much as forming the matrix would.
    """

    def __init__(self, centred: Floats, scale: float, variances: Floats, ridge: Floats) -> None:
        self.centred, self.scale, self.variances, self.ridge = centred, scale, variances, ridge
        self._entries_left = len(ridge) ** 2 // 2

    @cached_property
    def matrix(self) -> Floats:  # type: ignore[override]
        return self._block(self.centred, self.variances)

    def diagonal(self) -> Floats:
        return self.variances

    def product(self, weights: Floats) -> Floats:
        # A pass over X is bound by memory, and takes as long as some forty rows of the matrix.
        if self._needs_matrix(40 * len(self.ridge) + 4 * weights.size):
            return super().product(weights)
        held = np.flatnonzero(np.atleast_2d(weights).any(axis=0))
        chosen = held if 10 * len(held) < len(self.ridge) else slice(None)
        returns = weights[..., chosen] @ self.centred[:, chosen].T
        return self.scale * (returns @ self.centred) + self.ridge * weights

    def block(self, assets: Indices | None = None) -> Floats:
        if assets is None or self._needs_matrix(len(assets) * (len(assets) + 300)):
            return super().block(assets)
        block = self._block(self.centred[:, assets], self.variances[assets])
        # An asset may be asked for twice, as it is in place of cash.
        rows, columns = np.nonzero(assets[:, None] == assets)
        block[rows, columns] = self.variances[assets[rows]]
        return block

    def _needs_matrix(self, entries: int) -> bool:
        self._entries_left -= entries
        return self._entries_left < 0 or "matrix" in vars(self)

    def _block(self, centred: Floats, variances: Floats) -> Floats:
        block = centred.T @ centred
        block *= self.scale
        np.fill_diagonal(block, variances)
        return block


def shrunk_mean(mean: Floats, variances: Floats, rows: int) -> Floats:
    """The mean shrunk towards its average over the assets, with a limited translation.

    Past the limit the move fades, to nothing at twice the limit. An asset that far from the others
    is not of their kind. Held at the limit, its mean would be three standard errors too high every
    time, and the optimiser would seek it out.
    """
    # Over all resamples, the mean of each asset has the variance Σₜxₜ²/N².
    error = float(variances.sum()) * (rows - 1) / rows**2
    gap = mean.mean() - mean
    move = _intensity(error, float(gap @ gap)) * gap
    reach = _LIMIT_IN_STANDARD_ERRORS * np.sqrt(variances / rows)
    size = np.abs(move)
    return np.asarray(mean + np.sign(move) * np.clip(2 * reach - size, 0, size))


def shrunk_covariance(
    centred: Floats, variances: Variances, random: np.random.Generator
) -> ShrunkCovariance:
    """The sample covariance shrunk towards its average variance times the identity."""
    rows, sample = len(centred), variances.sample
    error, off_diagonal = bootstrap_error(centred, draw_counts(random, RESAMPLES, rows), sample)
    gap = sample.mean() - sample
    intensity = _intensity(error, off_diagonal + float(gap @ gap))
    # Only the diagonal is limited. Rescaling whole rows would erase the correlations between
    # quiet assets, and promise a diversification that is not there. Each variance stays above
    # the sample's share of it, so the matrix stays definite.
    diagonal = variances.limited_translation(sample + intensity * gap)
    ridge = diagonal - (1 - intensity) * sample
    return ShrunkCovariance(centred, (1 - intensity) / (rows - 1), diagonal, ridge)


def ledoit_wolf(centred: Floats) -> Floats:
    """Ledoit-Wolf shrinkage (2004) of the covariance."""
    rows = len(centred)
    cov = centred.T @ centred / rows
    target = np.diag(np.full(len(cov), np.trace(cov) / len(cov)))
    distance = float(np.sum((cov - target) ** 2))
    error = float(np.mean(np.sum(centred**2, axis=1) ** 2) - np.sum(cov**2)) / rows
    intensity = min(max(error, 0.0) / distance, 1.0) if distance else 0.0
    return (1 - intensity) * cov + intensity * target


def _intensity(error: float, distance: float) -> float:
    """The weight of the target, from the sample's squared error and squared distance from it."""
    return error / (error + distance) if distance else 0.0


def bootstrap_error(centred: Floats, counts: Counts, variances: Floats) -> tuple[float, float]:
    """The mean squared error of the resamples' covariances, in the Frobenius norm, and the sum of
    the squared sample covariances between different assets.

    With X the centred rows and d = counts − 1, a resample moves the mean by m = X'd/N and the
    covariance by (X'diag(d)X − Nmm')/(N − 1). The square of that norm expands to three terms:
    ‖X'diag(d)X‖² − 2NΣₜdₜ(xₜ'm)² + N²‖m‖⁴. The last two are about 1/N of the first.
    """
    rows, assets = centred.shape
    excess = counts - np.int16(1)
    # The first term can be summed over pairs of assets or of rows: take the fewer operations.
    by_assets = len(counts) * assets**2 < rows * (assets + len(counts))
    if by_assets:
        total = _sum_over_assets(centred, excess) + _mean_shift_terms(centred, excess)
        off_diagonal = 2 * float(np.sum(np.tril(centred.T @ centred, -1) ** 2))
    else:
        total, norm = _sum_over_rows(centred, excess)
        off_diagonal = max(0, norm - (rows - 1) ** 2 * float(variances @ variances))
    return total / len(counts) / (rows - 1) ** 2, off_diagonal / (rows - 1) ** 2


def _sum_over_assets(centred: Floats, excess: Counts) -> float:
    """The first term, summed over the resamples, from the entries of the lower triangle."""
    left, right = np.tril_indices(centred.shape[1])
    total = 0.0
    for pairs in tiles(len(left)):
        entries = weighted_products(excess, centred, left[pairs], right[pairs])
        total += float(np.sum(entries**2 @ np.where(left[pairs] == right[pairs], 1.0, 2.0)))
    return total


def _mean_shift_terms(centred: Floats, excess: Counts) -> float:
    """The last two terms, summed over the resamples."""
    rows = len(centred)
    shifts = weighted_sums(excess, centred) / rows
    cross = sum(_total(excess[:, tile] * (shifts @ centred[tile].T) ** 2) for tile in tiles(rows))
    return rows**2 * _total(np.sum(shifts**2, axis=1) ** 2) - 2 * rows * cross


def _sum_over_rows(centred: Floats, excess: Counts) -> tuple[float, float]:
    """All three terms, the first as Σₛₜ dₛdₜ(xₛ'xₜ)² over tiles of the Gram matrix; and ‖X'X‖².

    Nearly all of that sum is on the diagonal, which is kept in double precision. In a large table
    the rest is found in single precision, twice as fast; its rounding errors average out.
    """
    rows, assets = centred.shape
    lengths = np.einsum("ti,ti->t", centred, centred)
    unit = float(lengths.mean())
    dtype: Any = np.float32 if centred.size >= _SINGLE_PRECISION_CELLS else np.float64
    scaled = np.multiply(centred, unit**-0.5, out=np.empty(centred.shape, dtype))
    lengths /= unit
    draws: Floats = excess.astype(dtype)
    total = float(np.einsum("bt,bt->t", draws, draws) @ lengths**2)
    norm = float(lengths @ lengths)
    # With few rows, Nxₜ'm costs less from the Gram matrix than from the mean's shift m.
    projections = np.zeros_like(draws) if rows < 2 * assets else None
    for first, second in combinations_with_replacement(tiles(rows), 2):
        gram = scaled[first] @ scaled[second].T
        if projections is not None:
            projections[:, second] += draws[:, first] @ gram
            if first != second:
                projections[:, first] += draws[:, second] @ gram.T
        if first == second:
            np.fill_diagonal(gram, 0)
        copies = 1 if first == second else 2
        gram *= gram
        norm += copies * _total(gram)
        gram *= draws[:, first].T @ draws[:, second]
        total += copies * _total(gram)
    if projections is None:
        total += _mean_shift_terms(scaled, excess)
    else:
        weighted = draws * projections
        total += _total(weighted.sum(axis=1) ** 2) / rows**2
        total -= 2 * _total(weighted * projections) / rows
    return total * unit**2, norm * unit**2


def _total(terms: Floats) -> float:
    """The sum of all entries, with the sums of the rows added in double precision."""
    return float(terms.sum(axis=-1).sum(dtype=np.float64))
