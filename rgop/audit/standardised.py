"""The data of the paper's semidefinite programs, in coordinates that solvers can handle.

With Σ = LL', write each period's returns as r = μ + Lz. That is a congruence C with CC' = Ω: a
quadratic form Q becomes C'QC, and Ω becomes the identity. Growth rates are then counted from that
of the mean path, in a unit of their own size. Divided by T, every program reads

    maximise γ  subject to  β + Σ mass·tr(M)/ε ≤ 0,  M ⪰ α·support,  α, λ ≥ 0,
                            M ⪰ loss + (γ − β)E + λ·support,

block by block, where E has a single 1, in the last entry of the last block.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.linalg

from rgop._base.arrays import Floats
from rgop.errors import DataError, InfeasibleError
from rgop.model.ambiguity import EllipsoidalSupport, aligned
from rgop.model.moments import Moments, checked_market, market_of, moments_of
from rgop.model.question import Question

# Beyond these, double precision cannot hold the programs' data.
LEAST_EPSILON, LEAST_STD, MOST_STD = 1e-12, 1e-12, 1e6


@dataclass(frozen=True, eq=False)
class Setting:
    """What a program is about: the returns, a portfolio, the horizon and the tolerance ε."""

    moments: Moments
    weights: Floats
    horizon: int
    epsilon: float
    support: EllipsoidalSupport | None = None

    def __post_init__(self) -> None:
        if self.epsilon < LEAST_EPSILON or not LEAST_STD <= self.std <= MOST_STD:
            raise DataError(
                f"The audit needs an epsilon of at least {LEAST_EPSILON:g} and a standard "
                f"deviation from {LEAST_STD:g} to {MOST_STD:g}, but they are {self.epsilon:g} "
                f"and {self.std:g}."
            )

    @property
    def mean(self) -> float:
        return float(market_of(self.moments).mean @ self.weights)

    @property
    def std(self) -> float:
        return math.sqrt(self.weights @ market_of(self.moments).cov.block() @ self.weights)

    @property
    def origin(self) -> float:
        """The quadratic growth rate of the path on which every return equals its mean."""
        return self.mean - self.mean**2 / 2

    @property
    def unit(self) -> float:
        """A scale for growth rates: the size of their terms in z, larger for a rarer tail."""
        terms = abs(1 - self.mean) * self.std / math.sqrt(self.horizon) + self.std**2
        return terms / math.sqrt(self.epsilon)

    def question(self) -> Question:
        asked = Question.checked(self.moments, ambiguity=self.support)
        return asked.at(self.horizon, self.epsilon)

    def projected(self) -> Setting:
        """The portfolio as the only asset."""
        moments = moments_of(checked_market([self.mean], [[self.std**2]]))
        return Setting(moments, np.ones(1), self.horizon, self.epsilon)


class Block(NamedTuple):
    """One diagonal block of a program. Its part of Ω is mass · congruence @ congruence.T."""

    congruence: Floats
    mass: float
    loss: Floats
    support: Floats


def every_period(setting: Setting) -> list[Block]:
    """The one block of order nT + 1 of (5), (9) and (16), over (r₁, …, r_T, 1)."""
    horizon, mean = setting.horizon, market_of(setting.moments).mean
    root = scipy.linalg.block_diag(*[_root(setting)] * horizon)
    forms = (_loss_form(setting), support_form(setting) / support_unit(setting))
    one_period = _affine(_root(setting), mean)
    loss, support = (_summed(one_period.T @ form @ one_period, horizon) / horizon for form in forms)
    return [Block(_affine(root, np.tile(mean, horizon)), 1.0, loss, support)]


def deviation_and_average(setting: Setting) -> list[Block]:
    """The blocks of (10) and (21): over a return less the path's average, and over (average, 1)."""
    horizon, root = setting.horizon, _root(setting)
    forms = (_loss_form(setting), support_form(setting) / support_unit(setting))
    average = _affine(root / math.sqrt(horizon), market_of(setting.moments).mean)
    return [
        Block(root, (horizon - 1) / horizon, *(root.T @ form[:-1, :-1] @ root for form in forms)),
        Block(average, 1.0, *(average.T @ form @ average for form in forms)),
    ]


def support_form(setting: Setting) -> Floats:
    """δ − (r − ν)'Λ⁻¹(r − ν) as a quadratic form in (r, 1); zero without a support."""
    size = len(setting.weights)
    if setting.support is None:
        return np.zeros((size + 1, size + 1))
    center, shape = aligned(setting.support, market_of(setting.moments))
    centring = np.column_stack([np.eye(size), -center])
    whitened = scipy.linalg.solve_triangular(np.linalg.cholesky(shape), centring, lower=True)
    form: Floats = setting.support.size * corner(size + 1) - whitened.T @ whitened
    return form


def support_unit(setting: Setting) -> float:
    return 1.0 if setting.support is None else setting.support.size


def support_room(blocks: list[Block]) -> float:
    """The mean of the support's form. Unless it is positive, no distribution fits inside."""
    return sum(block.mass * float(np.trace(block.support)) for block in blocks)


def require_room(setting: Setting, blocks: list[Block]) -> None:
    if setting.support is not None and (room := support_room(blocks)) <= 0:
        size = setting.support.size
        raise InfeasibleError(
            f"A support of size {size:g} has no room for returns with these moments. "
            f"The size must exceed {size * (1 - room):.6g}."
        )


def corner(order: int) -> Floats:
    """E, the quadratic form that is the constant 1."""
    return np.diag(np.arange(order) == order - 1).astype(np.float64)


def _root(setting: Setting) -> Floats:
    return np.linalg.cholesky(market_of(setting.moments).cov.block()).astype(np.float64)


def _affine(linear: Floats, shift: Floats) -> Floats:
    """The matrix that takes (z, 1) to (shift + linear @ z, 1)."""
    return np.block([[linear, shift[:, None]], [np.zeros(len(shift)), np.ones(1)]])


def _loss_form(setting: Setting) -> Floats:
    """origin − (w'r − (w'r)²/2) as a quadratic form in (r, 1), in the setting's unit."""
    column = setting.weights[:, None]
    form: Floats = np.block([[column @ column.T / 2, -column / 2], [-column.T / 2, setting.origin]])
    return form / setting.unit


def _summed(form: Floats, horizon: int) -> Floats:
    """Σₜ q(Pₜr) as a form in (r₁, …, r_T, 1), where Pₜ picks out period t."""
    border = np.tile(form[:-1, -1:], (horizon, 1))
    square = np.kron(np.eye(horizon), form[:-1, :-1])
    return np.block([[square, border], [border.T, horizon * form[-1, -1]]])
