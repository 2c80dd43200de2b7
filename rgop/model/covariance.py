"""All that a solver may ask of a covariance, so that it need not be held as a matrix."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from rgop._base.arrays import Floats, Indices


class Covariance(Protocol):
    def product(self, weights: Floats) -> Floats:
        """Σw, for one vector of weights or for each row of several."""

    def diagonal(self) -> Floats:
        """The variances."""

    def block(self, assets: Indices | None = None) -> Floats:
        """The matrix over these assets, or over all. It must not be written to."""


class Dense(NamedTuple):
    matrix: Floats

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


class WithCash:
    """A covariance with one more asset, the last, which does not vary."""

    def __init__(self, risky: Covariance) -> None:
        self.risky, self.variances = risky, np.append(risky.diagonal(), 0.0)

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
