"""The paper's semidefinite programs, at full size and with no closed form in them.

They are the independent witnesses of the audit. Each is solved in the coordinates of
`standardised`, which change neither its feasible set nor its value.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
import scipy.linalg

from rgop._base.arrays import Floats
from rgop.audit import standardised
from rgop.audit.standardised import Setting, corner
from rgop.errors import DataError
from rgop.solvers import conic

LARGEST_ORDER = 250
# Program (10) is written with dense congruences, so building it takes memory of order n⁴.
MOST_ASSETS_IN_PROGRAM_10 = 30


class SdpPoint(NamedTuple):
    """A solver's primal and dual point, in standardised coordinates and block by block."""

    weights: Floats
    majorant: list[Floats]  # M
    level: float  # γ − β
    multipliers: tuple[float, float]  # α and λ
    tail: list[Floats]  # Z, the multiplier of the inequality that holds γ


@dataclass(frozen=True)
class Model:
    """A cvxpy problem whose objective is (γ − origin)/unit, and how to read its solution."""

    setting: Setting
    problem: cp.Problem
    read_point: Callable[[], SdpPoint]

    def solve(self, solver: str = "auto") -> tuple[conic.SolverRun, SdpPoint]:
        """Solve the program. Returns the run, whose value is γ, and the solver's point."""
        run = conic.solve(self.problem, solver)
        value = self.setting.origin + self.setting.unit * run.value
        return replace(run, value=value), self.read_point()


def _trace(matrix: Any) -> Any:
    # cvxpy 1.8's own trace mistakes an entrywise product for a matrix product.
    return cp.sum(cp.multiply(np.eye(matrix.shape[0]), matrix))


def full_program(setting: Setting) -> Model:
    """Program (5), or (9) if the setting has a support. For one asset held whole, (5) is (16)."""
    order = require_order(len(setting.weights) * setting.horizon + 1)
    [block] = standardised.full_blocks(setting)
    standardised.require_nonempty_support(setting, [block])
    equilibration = _equilibration(setting, order)
    majorant = cp.multiply(1 / equilibration, cp.Variable((order, order), symmetric=True))
    beta, gamma = cp.Variable(), cp.Variable()
    alpha, lam = (cp.Variable(nonneg=True) if setting.support else cp.Constant(0) for _ in range(2))
    shortfall = block.loss + (gamma - beta) * corner(order)
    above_shortfall = cp.multiply(equilibration, majorant - shortfall - lam * block.support) >> 0
    constraints = [
        beta + _trace(majorant) / setting.epsilon <= 0,
        cp.multiply(equilibration, majorant - alpha * block.support) >> 0,
        above_shortfall,
        *([beta <= 0] if setting.support else []),
    ]

    def read_point() -> SdpPoint:
        return SdpPoint(
            setting.weights,
            [_array(majorant.value)],
            _number(gamma - beta),
            (_number(alpha), _number(lam)),
            [equilibration * _array(above_shortfall.dual_value)],
        )

    return Model(setting, cp.Problem(cp.Maximize(gamma), constraints), read_point)


def reduced_program(setting: Setting) -> Model:
    """Program (10) as Theorem 4 prints it. The setting must have a support."""
    size, horizon, unit = len(setting.weights), setting.horizon, setting.unit
    if size > MOST_ASSETS_IN_PROGRAM_10:
        raise DataError(
            f"The audit builds program (10) for at most {MOST_ASSETS_IN_PROGRAM_10} assets, "
            f"not {size}."
        )
    blocks = standardised.reduced_blocks(setting)
    standardised.require_nonempty_support(setting, blocks)
    to_deviation, to_average = (block.congruence / math.sqrt(unit) for block in blocks)

    # The paper's variables, as an invertible affine image of variables of size about 1.
    majorant = [cp.Variable((order, order), symmetric=True) for order in (size, size + 1)]
    scaled_alpha, scaled_lam = cp.Variable(nonneg=True), cp.Variable(nonneg=True)
    scaled_beta, scaled_gamma = cp.Variable(), cp.Variable()
    deviation = _congruent(majorant[0], np.linalg.inv(to_deviation))
    average = _congruent(majorant[1], np.linalg.inv(to_average))
    b = (average[:-1, :-1] - deviation) / horizon
    a, c, d = deviation + b, average[:-1, -1:], horizon * average[-1:, -1:]
    per_support = unit / standardised.support_unit(setting)
    alpha, lam = per_support * scaled_alpha, per_support * scaled_lam
    beta, gamma = horizon * unit * scaled_beta, setting.origin + unit * scaled_gamma

    mean, w = setting.market.mean[:, None], setting.weights[:, None]
    support = standardised.support_form(setting)
    precision, pull, room = -support[:-1, :-1], support[:-1, -1:], support[-1, -1]
    one = np.ones((1, 1))
    cost = (
        horizon * _trace(a @ (setting.market.cov.block() + mean @ mean.T))
        + horizon * (horizon - 1) * _trace(b @ (mean @ mean.T))
        + cp.sum(2 * horizon * c.T @ mean + d)
    )
    first = cp.bmat([[a + (horizon - 1) * b, c], [c.T, d / horizon]]) - alpha * support
    second = a - b + alpha * precision
    third = cp.bmat(
        [
            [a + (horizon - 1) * b + lam * precision, c - lam * pull, w],
            [(c - lam * pull).T, 1 / 2 + (d + beta) / horizon - gamma - lam * room, -one],
            [w.T, -one, 2 * one],
        ]
    )
    fourth = cp.bmat([[a - b + lam * precision, w], [w.T, 2 * one]])
    to_third = _extend_over_schur_complement(to_average, 1, (1 - setting.mean) / 2)
    to_fourth = scipy.linalg.block_diag(to_deviation, [1.0])
    above_shortfall = [_congruent(fourth, to_fourth) >> 0, _congruent(third, to_third) >> 0]
    constraints = [
        scaled_beta <= 0,
        (beta + cost / setting.epsilon) / (horizon * unit) <= 0,
        _congruent(first, to_average) >> 0,
        _congruent(second, to_deviation) >> 0,
        *above_shortfall,
    ]

    def read_point() -> SdpPoint:
        return SdpPoint(
            setting.weights,
            [_array(block.value) for block in majorant],
            _number(scaled_gamma - scaled_beta),
            (_number(scaled_alpha), _number(scaled_lam)),
            [_array(inequality.dual_value)[:-1, :-1] for inequality in above_shortfall],
        )

    return Model(setting, cp.Problem(cp.Maximize(scaled_gamma), constraints), read_point)


def best_weights_program(setting: Setting, max_weight: float) -> Model:
    """Remark 2's form of (5), with ⪰ for its printed ⪯, over weights from 0 to `max_weight`.

    The setting's own weights only set the scale.
    """
    size, horizon, unit = len(setting.weights), setting.horizon, setting.unit
    order = require_order((size + 1) * horizon + 1) - horizon
    [block] = standardised.full_blocks(setting)
    equilibration = _equilibration(setting, order)
    equilibrated = cp.Variable((order, order), symmetric=True)
    majorant = cp.multiply(1 / equilibration, equilibrated)
    weights, scaled_beta, scaled_gamma = cp.Variable(size), cp.Variable(), cp.Variable()
    beta, gamma = horizon * unit * scaled_beta, setting.origin + unit * scaled_gamma

    # The remark's matrix is 2M, padded with zeros, plus this.
    exposures = cp.kron(np.eye(horizon), weights[:, None])
    columns = cp.vstack([exposures, -np.ones((1, horizon))])
    constant = (horizon - 2 * gamma * horizon + 2 * beta) * corner(order)
    rest = cp.bmat([[constant, columns], [columns.T, np.eye(horizon)]])
    congruence = block.congruence * np.sqrt(equilibration.diagonal() / (2 * horizon * unit))
    scaling = _extend_over_schur_complement(congruence, horizon, 1)
    padding = np.eye(order, order + horizon)
    above_shortfall = _congruent(equilibrated, padding) + _congruent(rest, scaling) >> 0
    constraints = [
        scaled_beta + _trace(majorant) / setting.epsilon <= 0,
        equilibrated >> 0,
        above_shortfall,
        cp.sum(weights) == 1,
        weights >= 0,
        weights <= max_weight,
    ]

    def read_point() -> SdpPoint:
        return SdpPoint(
            _array(weights.value),
            [_array(majorant.value)],
            _number(scaled_gamma - scaled_beta),
            (0.0, 0.0),
            [equilibration * _array(above_shortfall.dual_value)[:order, :order]],
        )

    return Model(setting, cp.Problem(cp.Maximize(scaled_gamma), constraints), read_point)


def require_order(order: int) -> int:
    """Return the order of a matrix inequality, or refuse one that is too large to build."""
    if order > LARGEST_ORDER:
        raise DataError(
            f"The program has a matrix inequality of order {order}, about assets × horizon, and "
            f"the limit is {LARGEST_ORDER}. Take a shorter horizon or fewer assets. "
            "`rgop evaluate --certificate` certifies a guarantee at any horizon."
        )
    return order


def _equilibration(setting: Setting, order: int) -> Floats:
    """Diagonal scaling, as entrywise factors, that gives M and Z a like size.

    In z, the loss curves by s²/T and Z reaches 1/ε. SCS takes up to 50 times as many iterations
    when they are left that far apart.
    """
    curvature = setting.std**2 / (setting.horizon * setting.unit)
    diagonal = np.append(np.full(order - 1, (curvature * setting.epsilon) ** -0.25), 1.0)
    return np.outer(diagonal, diagonal)


def _extend_over_schur_complement(congruence: Floats, count: int, multiple: float) -> Floats:
    """Extend a congruence over the `count` pivots of a Schur complement.

    Adding `multiple` times each pivot to the constant's row cancels the entries of size 1 there,
    which would swamp a growth rate.
    """
    extended: Floats = scipy.linalg.block_diag(congruence, np.eye(count))
    extended[-count:, len(congruence) - 1] = multiple * congruence[-1, -1]
    return extended


def _congruent(matrix: Any, congruence: Any) -> Any:
    return congruence.T @ matrix @ congruence


def _array(value: Any) -> Floats:
    return np.array(value, dtype=np.float64)


def _number(expression: Any) -> float:
    return float(expression.value)
