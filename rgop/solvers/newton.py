"""A semismooth Newton method on the dual, for factor models and for trading.

Damped steps find which assets sit on a bound, on their holding or on zero. As they settle, the
conditions on the other assets are solved together with (7), and the answer is checked. With factors
a step takes time linear in the number of assets, and the number of steps hardly grows with it.
"""

from __future__ import annotations

import contextlib
import math

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.process import threads_for
from rgop.errors import SolverError
from rgop.model.covariance import FactorModel
from rgop.model.polytope import FEASIBILITY_TOLERANCE, Polytope
from rgop.solvers.dual import Dual, DualPoint
from rgop.solvers.kkt import KktSolution, KktSystem, cholesky_solve, within_ratio
from rgop.solvers.problem import NotConvergedError, Problem, Solution
from rgop.solvers.quadratic import NO_ROOM

_EASY_STEPS, _MOST_STEPS = 16, 30
_MOST_ROUNDS = 60
# What a step may still gain, as a share of the variance, when (7) is first tried.
_FIRST_ACCURACY = 0.01
_TIGHTENING = 0.03
_LEAST_ACCURACY = 1e-20
# Proximal weights, as shares of a typical variance.
_FIRST_PROXIMAL, _LEAST_PROXIMAL = 0.03, 1e-9
_PROXIMAL_DECAY = 0.1
# A move of more than this share of the weights is too far to trust.
_LARGEST_MOVE = 0.5
# The most by which one round multiplies or divides the risk tolerance.
_TRUST_RATIO = 8.0
_UNGUARDED_ROUNDS = 3
# A step moves the multipliers by at most about this many times their size.
_MAX_STEP = 30.0
# Only limits that cannot be met drive the multipliers so far past the gradient's size.
_DIVERGENCE = 1e9
_ZERO_RESIDUAL = 0.6 * FEASIBILITY_TOLERANCE


def solve(problem: Problem, start: Solution | None = None) -> Solution:
    """Solve by Newton's method and check the KKT conditions, or raise NotConvergedError.

    `start` is a warm start: the solution of a similar problem, or a rough one of this.
    """
    order = len(problem.mean) if problem.cov.is_dense else problem.cov.split.shared.shape[1]
    with threads_for(order):
        return _solve(problem, start)


def project(weights: Floats, polytope: Polytope) -> Floats:
    """The Euclidean projection of `weights` on the polytope. A weight on a bound, on its holding or
    on zero moves only if it must."""
    start, size = np.clip(weights, polytope.lower, polytope.upper), len(weights)
    face = polytope.face_through(start, (start == polytope.holdings) | (start == 0))
    none = np.empty((0, 0))
    identity = FactorModel(np.empty((size, 0)), none, np.ones(size), None, none)
    for region in (face, polytope):
        with contextlib.suppress(NotConvergedError):
            return solve(Problem(start, identity, region, 0, 0, fixed_tolerance=1.0)).weights
    raise SolverError(NO_ROOM)


def _solve(problem: Problem, start: Solution | None) -> Solution:
    typical = float(problem.cov.diagonal().sum()) / len(problem.mean)
    dual, top = Dual(problem, _FIRST_PROXIMAL * typical), np.abs(problem.mean).max()
    if start is None or not start.weights[: len(dual.specific) - problem.has_cash].any():
        point = _initial_point(dual)
    else:
        tolerance = problem.fixed_tolerance or start.risk_tolerance
        dual.set_objective(tolerance, problem.cost_weight(start.weights), start.weights)
        point = dual.point(start.weights @ dual.loadings, start.multipliers)
        kkt = KktSystem(dual, start.weights, dual.free(start.weights))
        if (found := kkt.solve(start.multipliers, _TRUST_RATIO)).is_optimal:
            return found.solution
        point = _next_start(dual, found, point._replace(weights=start.weights), _TRUST_RATIO)

    accuracy, trust_ratio, trend = _FIRST_ACCURACY, _TRUST_RATIO, 0.0
    for count in range(_MOST_ROUNDS):
        unit = typical + dual.tolerance * top + dual.cost_weight * 1e-2
        point, kkt, multipliers, steps = _maximise_dual(dual, point, accuracy, unit)
        if (found := kkt.solve(multipliers, trust_ratio)).is_optimal:
            return found.solution
        accuracy *= _TIGHTENING
        # A small proximal weight allows long moves, but makes the dual hard to maximise.
        decayed = dual.proximal_weight * _PROXIMAL_DECAY ** (1 - steps / _EASY_STEPS)
        dual.proximal_weight = max(decayed, _LEAST_PROXIMAL * typical)
        before, point = dual.tolerance, _next_start(dual, found, point, trust_ratio)
        # Two pieces can each point into the other, so a reversal halves the next move.
        move = math.log(dual.tolerance / before) if before and dual.tolerance else 0.0
        if count >= _UNGUARDED_ROUNDS and move * trend < 0:
            trust_ratio = math.exp(max(abs(move) / 2, 1e-6))
        else:
            trust_ratio = min(trust_ratio**1.5, _TRUST_RATIO)
        trend = move
    raise NotConvergedError("Newton's method did not reach the optimality conditions")


def _maximise_dual(
    dual: Dual, point: DualPoint, accuracy: float, unit: float
) -> tuple[DualPoint, KktSystem, Floats, int]:
    """Damped Newton ascent on the dual. `unit` is the size of the objective's gradient.

    Returns the last point, its KKT system, the multipliers after one more step, and the number of
    steps.
    """
    for count in range(_MOST_STEPS + 1):
        largest = max(map(abs, point.multipliers.tolist()))
        if not largest < _DIVERGENCE * unit:
            raise NotConvergedError("the multipliers diverge")
        kkt = KktSystem(dual, point.weights, dual.free(point.weights))
        exposure_step, multiplier_step, slope, variance = _newton_step(
            kkt, point, _MAX_STEP * (unit + largest)
        )
        if slope < -(_LEAST_ACCURACY**0.5) * variance:
            return point, kkt, point.multipliers, _MOST_STEPS  # rounding has swamped the step
        if count == _MOST_STEPS or slope <= max(accuracy, _LEAST_ACCURACY) * variance:
            break
        if (higher := dual.line_search(point, exposure_step, multiplier_step, slope)) is None:
            break
        point = higher
    return point, kkt, point.multipliers + multiplier_step, count


def _initial_point(dual: Dual) -> DualPoint:
    """The dual point of the Markowitz problem with no limit but the budget."""
    problem, size = dual.problem, len(dual.specific)
    even, tolerance = np.full(size, 1 / size), problem.first_guess()
    cost_weight = 0.0 if problem.cost is None else tolerance / problem.cost_horizon
    dual.set_objective(tolerance, cost_weight, even)
    kkt = KktSystem(dual, even, np.arange(size))
    least_variance, speculative = kkt.apply_inverse(np.array([dual.rows[0], dual.reward]))
    multipliers = np.zeros(len(dual.limits))
    multipliers[0] = (speculative.sum() - 1) / least_variance.sum()
    return dual.point((speculative - multipliers[0] * least_variance) @ dual.loadings, multipliers)


def _next_start(dual: Dual, found: KktSolution, point: DualPoint, trust_ratio: float) -> DualPoint:
    """The next proximal iteration's start: `found`, or the last point if `found` is too far off."""
    problem, (weights, tolerance, multipliers, _) = dual.problem, found.solution
    cost_weight, last = found.cost_weight, point.weights
    if dual.diagonal is dual.specific:
        dual.set_objective(tolerance, cost_weight, weights)
        return dual.point(weights @ dual.loadings, multipliers)
    if np.abs(weights - last).sum() > _LARGEST_MOVE * np.abs(last).sum():
        weights, implied = last, problem.risk_tolerance(*problem.moments(last))
        tolerance = (
            within_ratio(implied, dual.tolerance, trust_ratio) if dual.tolerance else implied
        )
        cost_weight = within_ratio(problem.cost_weight(last), dual.cost_weight, _TRUST_RATIO)
    dual.set_objective(tolerance, cost_weight, weights)
    moved = dual.point(found.solution.weights @ dual.loadings, multipliers)
    stayed = dual.point(point.exposures, point.multipliers, point.factor_term)
    return max(moved, stayed, key=dual.value)


def _newton_step(
    kkt: KktSystem, point: DualPoint, max_step: float
) -> tuple[Floats, Floats, float, float]:
    """The Newton step in the exposures and the multipliers, its slope, and the variance."""
    dual, rows, weights = kkt.dual, kkt.rows, point.weights
    exposures = weights @ dual.loadings
    gap = exposures - point.exposures
    images = kkt.apply_inverse(np.concatenate(((kkt.loadings @ gap)[None], rows)))
    # A residual that is only rounding, and that no step can move, would cause divergence.
    residual = np.where(np.abs(point.residual) < _ZERO_RESIDUAL, 0, point.residual)
    coupling = images @ rows.T
    multiplier_step = _multiplier_step(
        coupling[1:], residual - coupling[0], point.multipliers, max_step
    )
    exposure_step = gap - (images[0] + multiplier_step @ images[1:]) @ kkt.loadings
    variance = exposures @ exposures + (weights * weights) @ dual.specific
    slope = gap @ exposure_step + residual @ multiplier_step
    return exposure_step, multiplier_step, float(slope), float(variance)


def _multiplier_step(
    hessian: Floats, slopes: Floats, multipliers: Floats, max_step: float
) -> Floats:
    """The projected Newton step, which keeps every multiplier but the budget's non-negative.

    Levenberg-Marquardt damping holds it to about `max_step` where the dual is flat.
    """
    if len(multipliers) == 1:
        return slopes / float(hessian[0, 0] + abs(slopes[0]) / max_step + 1e-300)
    moving = (multipliers > 0) | (slopes > 0)
    moving[0] = True
    damping = np.abs(slopes[moving]).max() / max_step + 1e-300
    hessian = hessian + np.diag(damping + 1e-12 * np.abs(hessian.diagonal()))
    change = np.zeros(len(multipliers))
    while True:
        chosen = moving.nonzero()[0]
        step = cholesky_solve(hessian[chosen[:, None], chosen], (slopes - hessian @ change)[chosen])
        room = (multipliers + change)[chosen]
        blocked = (room + step < 0)[1:].nonzero()[0] + 1
        if not len(blocked):
            change[chosen] += step
            return change
        shares = room[blocked] / -step[blocked]
        first = chosen[blocked[shares.argmin()]]
        change[chosen] += shares.min() * step
        change[first], moving[first] = -multipliers[first], False
