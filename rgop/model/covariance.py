"""The protocol of a covariance, with a dense matrix and a factor model behind it."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri

from rgop._base.arrays import Floats, Indices
from rgop._base.process import threads_for
from rgop.model.labels import Labels

_POWER_STEPS = 12


class Split(NamedTuple):
    """A low-rank plus diagonal form, Σ = shared @ shared.T + diag(own). Only cash has `own` = 0."""

    shared: Floats
    own: Floats


class Covariance(Protocol):
    """A covariance matrix as a linear operator, so that it need not be formed."""

    # Whether the matrix is at hand. If not, only small blocks of it may be asked for.
    is_dense: bool

    @property
    def split(self) -> Split:
        """Σ as a low-rank part plus a diagonal: the common and the specific risk."""

    def product(self, weights: Floats) -> Floats:
        """Σw, for one vector of weights or for each row of several."""

    def diagonal(self) -> Floats:
        """The variances."""

    def block(self, assets: Indices | None = None) -> Floats:
        """The matrix over these assets, or over all. It must not be written to."""


class Dense:
    """A covariance that is held as a full matrix."""

    is_dense = True

    def __init__(self, matrix: Floats) -> None:
        self.matrix = matrix

    @cached_property
    def split(self) -> Split:
        """An asset's own risk is a common share of the variance that the others do not explain."""
        stds = np.sqrt(self.matrix.diagonal())
        correlation = self.matrix / stds / stds[:, None]
        with threads_for(len(stds)):
            inverse = dpotri(dpotrf(correlation, lower=True)[0], lower=True)[0]
            inverse += np.tril(inverse, -1).T
            unexplained, probe = 1 / inverse.diagonal(), np.cos(np.arange(len(stds)))
            for _ in range(_POWER_STEPS):
                probe = inverse @ (unexplained * probe) / np.abs(probe).max()
            own = unexplained * 0.7 / max(np.abs(probe).max(), 1)
            while (root := dpotrf(correlation - np.diag(own), lower=True))[1] and own.any():
                own /= 4
        return Split(np.ascontiguousarray(root[0] * stds[:, None]), own * stds**2)

    def product(self, weights: Floats) -> Floats:
        # Only the rows of the assets held are read, when they are few.
        if len(self.matrix) > 100:
            held = np.flatnonzero(weights if weights.ndim == 1 else weights.any(axis=0))
            if 4 * len(held) < len(self.matrix):
                return weights[..., held] @ self.matrix[held]
        return weights @ self.matrix

    def diagonal(self) -> Floats:
        return self.matrix.diagonal()

    def block(self, assets: Indices | None = None) -> Floats:
        return self.matrix if assets is None else self.matrix[assets[:, None], assets]


class FactorModel:
    """Σ = loadings @ factor_cov @ loadings.T + diag(specific), where factor_cov = root @ root.T."""

    is_dense = False

    def __init__(
        self, loadings: Floats, factor_cov: Floats, specific: Floats, names: Labels, root: Floats
    ) -> None:
        self.loadings, self.factor_cov, self.specific = loadings, factor_cov, specific
        self.names, shared = names, loadings @ root
        self.split = Split(shared, specific)
        self.variances: Floats = np.einsum("ij,ij->i", shared, shared) + specific

    def product(self, weights: Floats) -> Floats:
        shared, own = self.split
        return weights @ shared @ shared.T + weights * own

    def diagonal(self) -> Floats:
        return self.variances

    def block(self, assets: Indices | None = None) -> Floats:
        chosen = slice(None) if assets is None else assets
        shared = self.split.shared[chosen]
        matrix = shared @ shared.T
        np.fill_diagonal(matrix, self.variances[chosen])
        return matrix


class WithCash:
    """A covariance with one more asset, the last, which does not vary."""

    def __init__(self, risky: Covariance) -> None:
        self.risky, self.variances = risky, np.append(risky.diagonal(), 0.0)
        self.is_dense = risky.is_dense

    @cached_property
    def split(self) -> Split:
        shared, own = self.risky.split
        return Split(np.vstack([shared, np.zeros(shared.shape[1])]), np.append(own, 0.0))

    def product(self, weights: Floats) -> Floats:
        exposure = np.zeros(weights.shape)
        exposure[..., :-1] = self.risky.product(weights[..., :-1])
        return exposure

    def diagonal(self) -> Floats:
        return self.variances

    def block(self, assets: Indices | None = None) -> Floats:
        assets = np.arange(len(self.variances)) if assets is None else assets
        varies = assets < len(self.variances) - 1
        matrix = self.risky.block(assets * varies) * varies
        matrix[~varies] = 0
        return matrix
