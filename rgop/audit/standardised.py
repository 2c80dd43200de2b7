"""The data of the paper's semidefinite programs, whitened and scaled for the solvers.

With Σ = LL', write each period's returns as r = μ + Lz. That is a congruence C with CC' = Ω: a
quadratic form Q becomes C'QC, and Ω becomes the identity. Growth rates are then counted from that
of the mean path, in a unit of their own size. Divided by T, every program reads

    maximise γ  subject to  β + Σ mass·tr(M)/ε ≤ 0,  M ⪰ α·support,  α, λ ≥ 0,
                            M ⪰ loss + (γ − β)E + λ·support,

block by block, where E has a single 1, in the last entry of the last block. Autocorrelation changes
Ω alone: the periods' z are then mixed by the square root of their correlation matrix.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy.linalg

from rgop._base.arrays import Floats
from rgop.errors import DataError, InfeasibleError
from rgop.model.ambiguity import EllipsoidalSupport, aligned
from rgop.model.dependence import Autocorrelation, Dependence, require_long_enough
from rgop.model.moments import Market, Moments, checked_market, market_of, moments_of
from rgop.model.question import Question

# Beyond these, double precision cannot hold the programs' data.
LEAST_EPSILON, LEAST_STD, MOST_STD = 1e-12, 1e-12, 1e6


@dataclass(frozen=True, eq=False)
class Setting:
    """A problem instance: the moments, a portfolio, the horizon and the failure probability ε.

    Any two periods are equally correlated, so as to give `variance_ratio`. With a `decay`, which
    `decaying` sets, their correlation is decay^lag, as in an AR(1) process.
    """

    moments: Moments
    weights: Floats
    horizon: int
    epsilon: float
    support: EllipsoidalSupport | None = None
    variance_ratio: float = 1.0
    decay: float | None = None

    def __post_init__(self) -> None:
        require_long_enough(self.horizon, self.dependence)
        if self.variance_ratio == self.horizon > 1:
            raise DataError(
                "With a variance ratio equal to the horizon, every period has the same return, and "
                "the program is that of one period. Audit it with --horizon 1 and no ratio."
            )
        if self.epsilon < LEAST_EPSILON or not LEAST_STD <= self.std <= MOST_STD:
            raise DataError(
                f"The audit needs an epsilon of at least {LEAST_EPSILON:g} and a standard "
                f"deviation from {LEAST_STD:g} to {MOST_STD:g}, but they are {self.epsilon:g} "
                f"and {self.std:g}."
            )

    def decaying(self, decay: float) -> Setting:
        """A copy with AR(1) correlations, decay^lag, and the variance ratio that they give."""
        total = sum((self.horizon - lag) * decay**lag for lag in range(1, self.horizon))
        return replace(self, variance_ratio=1 + 2 * total / self.horizon, decay=decay)

    @property
    def dependence(self) -> Dependence:
        return "uncorrelated" if self.variance_ratio == 1 else Autocorrelation(self.variance_ratio)

    @property
    def equal_correlation(self) -> float:
        return (self.variance_ratio - 1) / max(self.horizon - 1, 1)

    @property
    def market(self) -> Market:
        return market_of(self.moments)

    @property
    def cholesky(self) -> Floats:
        return np.linalg.cholesky(self.market.cov.block()).astype(np.float64)

    @property
    def mean(self) -> float:
        return float(self.market.mean @ self.weights)

    @property
    def std(self) -> float:
        return math.sqrt(self.weights @ self.market.cov.block() @ self.weights)

    @property
    def origin(self) -> float:
        """The quadratic growth rate of the path on which every return equals its mean."""
        return self.mean - self.mean**2 / 2

    @property
    def unit(self) -> float:
        """The scale of growth rates: the size of their terms in z, which grows as ε falls."""
        periods = self.horizon / self.variance_ratio
        terms = abs(1 - self.mean) * self.std / math.sqrt(periods) + self.std**2
        return terms / math.sqrt(self.epsilon)

    def question(self) -> Question:
        asked = Question.checked(self.moments, ambiguity=self.support, dependence=self.dependence)
        return asked.at(self.horizon, self.epsilon)

    def projected(self) -> Setting:
        """The projected setting of Proposition 2, whose only asset is the portfolio."""
        moments = moments_of(checked_market([self.mean], [[self.std**2]]))
        return replace(self, moments=moments, weights=np.ones(1), support=None)


class Block(NamedTuple):
    """One diagonal block of a program. Its part of Ω is mass · congruence @ congruence.T."""

    congruence: Floats
    mass: float
    loss: Floats
    support: Floats


def full_blocks(setting: Setting) -> list[Block]:
    """The one block of order nT + 1 of (5), (9) and (16), over (r₁, …, r_T, 1)."""
    horizon, mean = setting.horizon, setting.market.mean
    root = scipy.linalg.block_diag(*[setting.cholesky] * horizon)
    forms = (_loss_form(setting), support_form(setting) / support_unit(setting))
    one_period = _affine(setting.cholesky, mean)
    loss, support = (
        _sum_over_periods(one_period.T @ form @ one_period, horizon) / horizon for form in forms
    )
    mixing = scipy.linalg.block_diag(np.kron(_correlation_root(setting), np.eye(len(mean))), [1.0])
    congruence = _affine(root, np.tile(mean, horizon)) @ mixing
    return [Block(congruence, 1.0, mixing.T @ loss @ mixing, mixing.T @ support @ mixing)]


def reduced_blocks(setting: Setting) -> list[Block]:
    """The blocks of (10) and (21): over a return less the path's average, and over (average, 1)."""
    horizon, root, ratio = setting.horizon, setting.cholesky, setting.variance_ratio
    forms = (_loss_form(setting), support_form(setting) / support_unit(setting))
    average = _affine(root / math.sqrt(horizon / ratio), setting.market.mean)
    root = root * math.sqrt(1 - setting.equal_correlation)
    return [
        Block(root, (horizon - 1) / horizon, *(root.T @ form[:-1, :-1] @ root for form in forms)),
        Block(average, 1.0, *(average.T @ form @ average for form in forms)),
    ]


def support_form(setting: Setting) -> Floats:
    """δ − (r − ν)'Λ⁻¹(r − ν) as a quadratic form in (r, 1); zero without a support."""
    size = len(setting.weights)
    if setting.support is None:
        return np.zeros((size + 1, size + 1))
    center, shape = aligned(setting.support, setting.market)
    centring = np.column_stack([np.eye(size), -center])
    whitened = scipy.linalg.solve_triangular(np.linalg.cholesky(shape), centring, lower=True)
    form: Floats = setting.support.size * corner(size + 1) - whitened.T @ whitened
    return form


def support_unit(setting: Setting) -> float:
    return 1.0 if setting.support is None else setting.support.size


def support_slack(blocks: list[Block]) -> float:
    """The expected slack of the support constraint, which a non-empty ambiguity set needs > 0."""
    return sum(block.mass * float(np.trace(block.support)) for block in blocks)


def require_nonempty_support(setting: Setting, blocks: list[Block]) -> None:
    if setting.support is not None and (slack := support_slack(blocks)) <= 0:
        size = setting.support.size
        raise InfeasibleError(
            f"A support of size {size:g} has no room for returns with these moments. "
            f"The size must exceed {size * (1 - slack):.6g}."
        )


def corner(order: int) -> Floats:
    """The matrix E, with a single 1 in its last entry. Its quadratic form is the constant 1."""
    return np.diag(np.arange(order) == order - 1).astype(np.float64)


def _correlation_root(setting: Setting) -> Floats:
    """The square root of the correlation matrix of the periods.

    It is the symmetric one, so that the average of z still stands for that of the returns.
    """
    lags = np.arange(setting.horizon)
    equal = np.where(lags, setting.equal_correlation, 1.0)
    by_lag = equal if setting.decay is None else setting.decay**lags
    values, vectors = np.linalg.eigh(scipy.linalg.toeplitz(by_lag))
    root: Floats = (vectors * np.sqrt(values.clip(0))) @ vectors.T
    return root


def _affine(linear: Floats, shift: Floats) -> Floats:
    """The matrix that takes (z, 1) to (shift + linear @ z, 1)."""
    return np.block([[linear, shift[:, None]], [np.zeros(len(shift)), np.ones(1)]])


def _loss_form(setting: Setting) -> Floats:
    """origin − (w'r − (w'r)²/2) as a quadratic form in (r, 1), in the setting's unit."""
    column = setting.weights[:, None]
    form: Floats = np.block([[column @ column.T / 2, -column / 2], [-column.T / 2, setting.origin]])
    return form / setting.unit


def _sum_over_periods(form: Floats, horizon: int) -> Floats:
    """Σₜ q(Pₜr) as a form in (r₁, …, r_T, 1), where Pₜ picks out period t."""
    border = np.tile(form[:-1, -1:], (horizon, 1))
    square = np.kron(np.eye(horizon), form[:-1, :-1])
    return np.block([[square, border], [border.T, horizon * form[-1, -1]]])
