"""Shrinkage estimators of the mean and the covariance. All take returns less their mean."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats, Indices, per_column
from rgop.estimation.covariance_error import CovarianceError
from rgop.model.covariance import Dense

_LIMIT_IN_STANDARD_ERRORS = 3


class Variances(NamedTuple):
    """The sample variances, and their standard errors for returns of any kurtosis."""

    sample: Floats
    standard_error: Floats

    @classmethod
    def of(cls, centred: Floats) -> Variances:
        def power_sums(columns: Floats) -> Floats:
            squares = columns**2
            return np.stack([squares.sum(axis=0), np.vecdot(squares.T, squares.T)])

        rows, (second, fourth) = len(centred), per_column(power_sums, centred)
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
        # A pass over X is bound by memory, and takes as long as some 25 rows of the matrix.
        if self._needs_matrix(25 * len(self.ridge) + 4 * weights.size):
            return super().product(weights)
        held = np.flatnonzero(np.atleast_2d(weights).any(axis=0))
        chosen = held if 10 * len(held) < len(self.ridge) else slice(None)
        returns = weights[..., chosen] @ self.centred[:, chosen].T
        return self.scale * (returns @ self.centred) + self.ridge * weights

    def block(self, assets: Indices | None = None) -> Floats:
        if assets is None or self._needs_matrix(len(assets) * (len(assets) + 100)):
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
    centred: Floats, variances: Variances, error: CovarianceError
) -> ShrunkCovariance:
    """The sample covariance shrunk towards its average variance times the identity."""
    rows, sample = len(centred), variances.sample
    off_diagonal = max(error.squared_norm - float(sample @ sample), 0)
    gap = sample.mean() - sample
    intensity = _intensity(error.mean_squared, off_diagonal + float(gap @ gap))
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
