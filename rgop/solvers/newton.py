"""The path for factor models and for trading: Newton's method on the dual.

Damped steps find which assets sit on a bound, on their holding or on zero. As they settle, the
conditions on the other assets are solved together with (7), and the answer is checked. With factors
a step takes time linear in the number of assets, and the number of steps hardly grows with it.
"""

from __future__ import annotations

import contextlib
import math

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.blas import threads_for
from rgop.errors import SolverError
from rgop.model.covariance import FactorModel
from rgop.model.polytope import Polytope
from rgop.solvers.dual import Dual, Point
from rgop.solvers.pieces import Pieces, Settled, solved
from rgop.solvers.problem import NotConvergedError, Problem, Solution
from rgop.solvers.quadratic import NO_ROOM

_MOST_STEPS = 400
_MOST_ROUNDS = 60
# What a step may still gain, as a share of the variance, when (7) is first tried.
_FIRST_ACCURACY = 0.1
_TIGHTENING = 0.1
# The most by which one round multiplies or divides the risk tolerance.
_REACH = 8.0
_UNGUARDED_ROUNDS = 3
# A step moves the prices by at most about this many times their size.
_STRIDE = 30.0
# Only limits that cannot be met drive the prices so far past the size of the gradient.
_RUNAWAY = 1e13


def solve(problem: Problem, near: Solution | None = None) -> Solution:
    """The optimum, checked against the optimality conditions; or NotConvergedError.

    `near` is the solution of a similar problem, or a rough one of this.
    """
    with threads_for(
        len(problem.mean) if problem.cov.is_dense else problem.cov.split.shared.shape[1]
    ):
        return _solve(problem, near)


def projected(weights: Floats, polytope: Polytope) -> Floats:
    """The feasible portfolio nearest to `weights`. It moves one that is on a bound, on its holding
    or on zero only if it must."""
    lower, upper, *_ = polytope
    start, size = np.clip(weights, lower, upper), len(weights)
    pinned = (start == lower) | (start == upper) | (start == polytope.holdings) | (start == 0)
    face = polytope._replace(
        lower=np.where(pinned, start, lower), upper=np.where(pinned, start, upper)
    )
    none = np.empty((0, 0))
    identity = FactorModel(np.empty((size, 0)), none, np.ones(size), None, none)
    for region in (face, polytope):
        with contextlib.suppress(NotConvergedError):
            return solve(Problem(start, identity, region, 0, 0, fixed_tolerance=1.0)).weights
    raise SolverError(NO_ROOM)


def _solve(problem: Problem, near: Solution | None) -> Solution:
    dual = Dual(problem)
    if near is None or not near.risk_tolerance > 0:
        point = _first_point(dual)
    else:
        tolerance = problem.fixed_tolerance or near.risk_tolerance
        cost_price = problem.cost_price(near._replace(risk_tolerance=tolerance))
        dual.aim(tolerance, cost_price, near.weights)
        pieces = Pieces(dual, near.weights, dual.free(near.weights))
        found = pieces.settled(near.multipliers, _REACH)
        if found.is_optimal:
            return found.solution
        point = _restarted(dual, found)

    size = float(problem.cov.diagonal().max() / 10)
    top = float(np.abs(problem.mean).max())
    accuracy, reach, trend, rounds = _FIRST_ACCURACY, _REACH, 0.0, 0
    for _ in range(_MOST_STEPS):
        unit, largest = (
            dual.tolerance * top + size + dual.cost_price * 1e-2,
            np.abs(point.prices).max(),
        )
        if not largest < _RUNAWAY * unit:
            break
        pieces = Pieces(dual, point.weights, dual.free(point.weights))
        turn, repricing, slope, variance = _step(pieces, point, _STRIDE * (unit + largest))
        if slope > accuracy * variance and (higher := dual.climbed(point, turn, repricing, slope)):
            point = higher
            continue
        found = pieces.settled(point.prices + repricing, reach)
        if found.is_optimal:
            return found.solution
        if (rounds := rounds + 1) > _MOST_ROUNDS:
            break
        # Two pieces can each point into the other, so a reversal halves the next move.
        move = math.log(found.solution.risk_tolerance / dual.tolerance)
        if rounds > _UNGUARDED_ROUNDS and move * trend < 0:
            reach = math.exp(max(abs(move) / 2, 1e-6))
        else:
            reach = min(reach**1.5, _REACH)
        trend, accuracy = move, max(accuracy * _TIGHTENING, 1e-24)
        point = _restarted(dual, found)
    raise NotConvergedError("Newton's method did not reach the optimality conditions")


def _first_point(dual: Dual) -> Point:
    """The prices at which, with no limit but the budget and no costs, all assets would be held."""
    problem, size = dual.problem, len(dual.own)
    even, tolerance = np.full(size, 1 / size), problem.first_guess()
    pieces = Pieces(dual, even, np.arange(size))
    safest, boldest = pieces.responses(np.array([dual.rows[0], problem.mean]))
    prices = np.zeros(len(dual.limits))
    prices[0] = (tolerance * boldest.sum() - 1) / safest.sum()
    weights = tolerance * boldest - prices[0] * safest
    dual.aim(tolerance, tolerance * problem.cost_rate(0, 0, 0), weights)
    return dual.point(weights @ dual.shared, prices)


def _restarted(dual: Dual, found: Settled) -> Point:
    weights, tolerance, prices, _ = found.solution
    dual.aim(tolerance, found.cost_price, weights)
    return dual.point(weights @ dual.shared, prices)


def _step(pieces: Pieces, point: Point, stride: float) -> tuple[Floats, Floats, float, float]:
    """Newton's changes of the exposures and the prices, the slope along them, and the variance."""
    dual, rows, weights = pieces.dual, pieces.rows, point.weights
    exposures = weights @ dual.shared
    gap = exposures - point.exposures
    answers = pieces.responses(np.concatenate(((pieces.shared @ gap)[None], rows)))
    coupling = answers @ rows.T
    repricing = _repricing(coupling[1:], point.excess - coupling[0], point.prices, stride)
    turn = gap - (answers[0] + repricing @ answers[1:]) @ pieces.shared
    risky = weights[: len(weights) - dual.problem.has_cash]
    variance = exposures @ exposures + (risky * risky) @ dual.own[: len(risky)]
    return turn, repricing, float(gap @ turn + point.excess @ repricing), float(variance)


def _repricing(bends: Floats, slopes: Floats, prices: Floats, stride: float) -> Floats:
    """The step towards the peak of a quadratic that keeps all prices but the budget's from
    turning negative. Where the quadratic is flat, damping holds it to about `stride`."""
    if len(prices) == 1:
        return slopes / float(bends[0, 0] + abs(slopes[0]) / stride + 1e-300)
    moving = (prices > 0) | (slopes > 0)
    moving[0] = True
    damping = np.abs(slopes[moving]).max() / stride + 1e-300
    bends = bends + np.diag(damping + 1e-12 * np.abs(bends.diagonal()))
    change = np.zeros(len(prices))
    while True:
        chosen = moving.nonzero()[0]
        step = solved(bends[chosen[:, None], chosen], (slopes - bends @ change)[chosen])
        room = (prices + change)[chosen]
        blocked = (room + step < 0)[1:].nonzero()[0] + 1
        if not len(blocked):
            change[chosen] += step
            return change
        shares = room[blocked] / -step[blocked]
        first = chosen[blocked[shares.argmin()]]
        change[chosen] += shares.min() * step
        change[first], moving[first] = -prices[first], False
