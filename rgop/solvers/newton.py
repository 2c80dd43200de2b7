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
from rgop.model.polytope import FEASIBILITY_TOLERANCE, Polytope
from rgop.solvers.dual import Dual, Point
from rgop.solvers.kkt import Pieces, Settled, solved
from rgop.solvers.problem import NotConvergedError, Problem, Solution
from rgop.solvers.quadratic import NO_ROOM

_EASY_STEPS, _MOST_STEPS = 16, 30
_MOST_ROUNDS = 60
# What a step may still gain, as a share of the variance, when (7) is first tried.
_FIRST_ACCURACY = 0.01
_TIGHTENING = 0.03
_LEAST_ACCURACY = 1e-20
# As shares of a typical variance.
_FIRST_TETHER, _LEAST_TETHER = 0.03, 1e-9
_LOOSENING = 0.1
# A move of more than this share of the weights is too far to trust.
_WILD = 0.5
# The most by which one round multiplies or divides the risk tolerance.
_REACH = 8.0
_UNGUARDED_ROUNDS = 3
# A step moves the prices by at most about this many times their size.
_STRIDE = 30.0
# Only limits that cannot be met drive the prices so far past the size of the gradient.
_RUNAWAY = 1e9
_MET = 0.6 * FEASIBILITY_TOLERANCE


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
    typical, top = float(problem.cov.diagonal().sum()) / len(dual.own), np.abs(problem.mean).max()
    tether = _FIRST_TETHER * typical
    if near is None or not near.weights[: len(dual.own) - problem.has_cash].any():
        point = _first_point(dual, tether)
    else:
        tolerance = problem.fixed_tolerance or near.risk_tolerance
        dual.aim(tolerance, problem.cost_price(near.weights), near.weights, tether)
        point = dual.point(near.weights @ dual.shared, near.multipliers)
        pieces = Pieces(dual, near.weights, dual.free(near.weights))
        if (found := pieces.settled(near.multipliers, _REACH)).is_optimal:
            return found.solution
        point = _restarted(dual, found, point._replace(weights=near.weights), tether, _REACH)

    accuracy, reach, trend = _FIRST_ACCURACY, _REACH, 0.0
    for count in range(_MOST_ROUNDS):
        unit = typical + dual.tolerance * top + dual.cost_price * 1e-2
        point, pieces, prices, steps = _ascended(dual, point, accuracy, unit)
        if (found := pieces.settled(prices, reach)).is_optimal:
            return found.solution
        accuracy *= _TIGHTENING
        # A loose tether moves the weights far, but makes the dual hard to climb.
        tether = max(tether * _LOOSENING ** (1 - steps / _EASY_STEPS), _LEAST_TETHER * typical)
        before, point = dual.tolerance, _restarted(dual, found, point, tether, reach)
        # Two pieces can each point into the other, so a reversal halves the next move.
        move = math.log(dual.tolerance / before) if before and dual.tolerance else 0.0
        if count >= _UNGUARDED_ROUNDS and move * trend < 0:
            reach = math.exp(max(abs(move) / 2, 1e-6))
        else:
            reach = min(reach**1.5, _REACH)
        trend = move
    raise NotConvergedError("Newton's method did not reach the optimality conditions")


def _ascended(
    dual: Dual, point: Point, accuracy: float, unit: float
) -> tuple[Point, Pieces, Floats, int]:
    """A point near the dual's peak, its pieces, the prices that one more step would give, and the
    number of steps taken. `unit` is the size of the objective's gradient.
    """
    for count in range(_MOST_STEPS + 1):
        largest = max(map(abs, point.prices.tolist()))
        if not largest < _RUNAWAY * unit:
            raise NotConvergedError("the prices of the limits grow without end")
        pieces = Pieces(dual, point.weights, dual.free(point.weights))
        turn, repricing, slope, variance = _step(pieces, point, _STRIDE * (unit + largest))
        if slope < -(_LEAST_ACCURACY**0.5) * variance:
            return point, pieces, point.prices, _MOST_STEPS  # rounding has swamped the step
        if count == _MOST_STEPS or slope <= max(accuracy, _LEAST_ACCURACY) * variance:
            break
        if (higher := dual.climbed(point, turn, repricing, slope)) is None:
            break
        point = higher
    return point, pieces, point.prices + repricing, count


def _first_point(dual: Dual, tether: float) -> Point:
    """The prices at which, with no limit but the budget and no costs, all assets would be held."""
    problem, size = dual.problem, len(dual.own)
    even, tolerance = np.full(size, 1 / size), problem.first_guess()
    dual.aim(tolerance, (problem.cost is not None) * tolerance / problem.cost_horizon, even, tether)
    pieces = Pieces(dual, even, np.arange(size))
    safest, boldest = pieces.responses(np.array([dual.rows[0], dual.reward]))
    prices = np.zeros(len(dual.limits))
    prices[0] = (boldest.sum() - 1) / safest.sum()
    return dual.point((boldest - prices[0] * safest) @ dual.shared, prices)


def _restarted(dual: Dual, found: Settled, point: Point, tether: float, reach: float) -> Point:
    """Where the next round starts: at `found`, unless the tether was all that kept it near."""
    problem, (weights, tolerance, prices, _) = dual.problem, found.solution
    cost_price, last = found.cost_price, point.weights
    if dual.bend is dual.own:
        dual.aim(tolerance, cost_price, weights, tether)
        return dual.point(weights @ dual.shared, prices)
    if np.abs(weights - last).sum() > _WILD * np.abs(last).sum():
        weights, variance = last, float(problem.cov.product(last) @ last)
        implied = problem.risk_tolerance(float(problem.mean @ last), variance)
        tolerance = min(max(implied, dual.tolerance / reach), dual.tolerance * reach or implied)
        cost_price = min(
            max(problem.cost_price(last), dual.cost_price / _REACH), dual.cost_price * _REACH
        )
    dual.aim(tolerance, cost_price, weights, tether)
    moved = dual.point(found.solution.weights @ dual.shared, prices)
    return max(moved, dual.point(point.exposures, point.prices, point.pull), key=dual.value)


def _step(pieces: Pieces, point: Point, stride: float) -> tuple[Floats, Floats, float, float]:
    """Newton's changes of the exposures and the prices, the slope along them, and the variance."""
    dual, rows, weights = pieces.dual, pieces.rows, point.weights
    exposures = weights @ dual.shared
    gap = exposures - point.exposures
    answers = pieces.responses(np.concatenate(((pieces.shared @ gap)[None], rows)))
    # A limit that is met to rounding, and that no price can move, must not drive the prices away.
    excess = np.where(np.abs(point.excess) < _MET, 0, point.excess)
    coupling = answers @ rows.T
    repricing = _repricing(coupling[1:], excess - coupling[0], point.prices, stride)
    turn = gap - (answers[0] + repricing @ answers[1:]) @ pieces.shared
    variance = exposures @ exposures + (weights * weights) @ dual.own
    return turn, repricing, float(gap @ turn + excess @ repricing), float(variance)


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
