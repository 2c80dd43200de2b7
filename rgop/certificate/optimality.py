"""The dual witness that no feasible portfolio beats the optimum."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.progress import progress
from rgop.certificate import checker
from rgop.certificate.closed_form import ClosedFormWitness
from rgop.certificate.document import serialise
from rgop.certificate.exact_weights import as_decimals
from rgop.certificate.newton_steps import Hessian
from rgop.solvers.block_pivoting import Face
from rgop.solvers.cash import Tangency, all_cash
from rgop.solvers.problem import NotConvergedError, Problem, Solution

_NEGLIGIBLE_GAP = Fraction(1, 10**20)
_MOST_REFINEMENTS = 3
_LONGEST_STEP = 0.01
# The multiplier of a limit of 0 adds nothing to a bound, so it may be above every slope.
_PROHIBITIVE = 10**9
_BESIDE_THE_KINK = Fraction(1, 10**40)

# The portfolio at which a tangent touches, its program, and its tail.
_Touch = tuple[checker.Vector, checker.Instance, dict[str, Any]]


def optimality_witness(
    exact: checker.Problem,
    constraints: checker.Constraints,
    problem: Problem,
    solution: Solution,
    row_scale: Floats,
) -> tuple[dict[str, Any], Fraction]:
    """The dual witness and the bound that it gives."""

    def at(anchor: checker.Vector) -> _Touch:
        instance = checker.Instance(exact, checker.PROGRAMS["21"], anchor)
        return anchor, instance, ClosedFormWitness(instance).dual()

    hessian = _curvature(problem, solution.weights)
    start = _Start(
        problem,
        solution,
        hessian,
        as_decimals(solution.weights, constraints),
        solution.multipliers * hessian.factor,
        cost_multiplier(problem, solution.weights),
    )
    return _refined(at, start, constraints, row_scale)


def all_cash_witness(
    exact: checker.Problem,
    constraints: checker.Constraints,
    problem: Problem,
    tangency: Tangency,
    row_scale: Floats,
) -> tuple[dict[str, Any], Fraction]:
    """The same at the kink, from a tangent just beside it in the best direction d out of cash.

    A tail that gives up exactly that direction's excess mean, d'Σd, levels the tangent along it.
    """
    step = _BESIDE_THE_KINK * exact.epsilon

    def beside(
        direction: checker.Vector,
    ) -> _Touch:
        leaves = any(risky := direction[:-1])
        anchor = [step * (entry if leaves else 1) for entry in risky] + [Fraction(1)]
        instance = checker.Instance(exact, checker.PROGRAMS["21"], anchor)
        return anchor, instance, ClosedFormWitness(instance).dual(leaves * instance.variance / step)

    reward = 1 - problem.curvature * problem.mean[-1]
    _, tolerance, multipliers, free = tangency.solution
    start = _Start(
        problem,
        tangency.solution,
        Hessian(problem.cov, reward, np.empty((0, len(free))), np.empty(0)),
        _decimals(tangency.direction),
        multipliers * reward / tolerance,
        cost_multiplier(problem, all_cash(len(free))),
        is_direction=True,
    )
    return _refined(beside, start, constraints, row_scale)


class _Start(NamedTuple):
    """A point at which the slope is level on the face of `solution`, and the budget and the binding
    limits are met, to double precision. `hessian` is minus the slope's derivative. A direction
    meets them by changing nothing."""

    problem: Problem
    solution: Solution
    hessian: Hessian
    point: checker.Vector
    multipliers: Floats
    cost_multiplier: float
    is_direction: bool = False


def cost_multiplier(problem: Problem, weights: Floats) -> float:
    """The slope of the logarithm at what the move to `weights` leaves."""
    return 1 / (1 - problem.paid(weights))


def price_scale(problem: Problem, row_scale: Floats) -> Floats:
    """A solver's multipliers are these times those of the rows as they were given."""
    return np.concatenate([[1.0], row_scale, np.ones(len(problem.polytope.distances()))])


def named_prices(
    constraints: checker.Constraints, problem: Problem, prices: Sequence[Any], of_cost: float
) -> dict[str, Any]:
    """A solver's multipliers under the witness's names. A limit that it dropped has none."""
    budget, *others = prices[0], *(max(price, 0) for price in prices[1:])
    count = len(constraints.limits)
    trading = dict(zip(_distance_names(problem), others[count:], strict=True)) | {"cost": of_cost}
    if problem.polytope.max_turnover == 0:
        trading["turnover"] = _PROHIBITIVE
    return {
        "budget_multiplier": budget,
        "row_multipliers": others[:count],
        **{f"{name}_multiplier": trading.get(name, 0) for name in constraints.trading.priced},
    }


def _distance_names(problem: Problem) -> list[str]:
    return [distance.name.removeprefix("max_") for distance in problem.polytope.distances()]


def _equations(
    start: _Start, constraints: checker.Constraints
) -> tuple[Face, checker.Table, checker.Vector]:
    """The face, and the exact rows and limits of the budget, of A and of the distances. A distance
    is linear while every weight stays on its side of the center."""
    problem, solution, trading = start.problem, start.solution, constraints.trading
    polytope, distances = problem.polytope, problem.polytope.distances()
    sides = [np.sign(solution.weights - distance.center) for distance in distances]
    rows = [([1] * len(start.point), 1), *constraints.rows]
    limits = [Fraction(1), *constraints.limits]
    for name, side in zip(_distance_names(problem), sides, strict=True):
        rows.append((side.astype(int).tolist(), 1))
        offset = checker.times(rows[-1:], trading.holdings)[0] if name == "turnover" else 0
        limits.append(trading.limits[name] + offset)
    linear = polytope._replace(
        rows=np.vstack([polytope.rows, *sides]), limits=np.array(limits[1:], float)
    )
    face = Face(linear, solution.free, solution.multipliers[1:] > 0)
    return face, rows, [Fraction(0)] * len(rows) if start.is_direction else limits


def _refined(
    touching: Callable[[checker.Vector], _Touch],
    start: _Start,
    constraints: checker.Constraints,
    row_scale: Floats,
) -> tuple[dict[str, Any], Fraction]:
    """The bound is a tangent's, so it is off to first order in the error of the point of tangency.

    Newton steps in floats on exact residuals take that point past double precision. The error of
    the cost's multiplier counts only to second order, so it stays as it is.
    """
    problem, point, trading = start.problem, start.point, constraints.trading
    face, rows, limits = _equations(start, constraints)
    scale = price_scale(problem, row_scale)
    prices = _decimals(start.multipliers / scale)
    sides = np.sign(start.solution.weights - np.array(trading.holdings, float)).astype(int).tolist()
    toll = Fraction(repr(start.cost_multiplier)) / trading.horizon
    fees = [trading.costs[i] and toll * trading.costs[i] * sides[i] for i in face.free]

    attempts = []
    for _ in progress(range(_MOST_REFINEMENTS + 1), "building the certificate"):
        anchor, instance, dual = touching(point)
        height = -checker.inner(instance.shortfall(Fraction(0)), dual["Z"])
        slope = checker.lifted_gradient(instance, dual["Z"])
        named = named_prices(constraints, problem, prices, start.cost_multiplier)
        gap = constraints.bound(slope, serialise(named)) - checker.dot(slope, anchor)
        attempts.append((dual | {"anchor": list(anchor)} | named, height + gap))
        if abs(gap - trading.drag(anchor, True)) < _NEGLIGIBLE_GAP:
            break
        charges, totals = checker.combination(rows, prices, len(point)), checker.times(rows, point)
        costs = [charges[i] + fee - slope[i] for i, fee in zip(face.free, fees, strict=True)]
        excess = [(totals[k] - limits[k]) / scale[k] for k in face.equations]
        try:
            moves, repricing = start.hessian.step(
                face, np.array(costs, float), np.array(excess, float)
            )
        except NotConvergedError:
            break
        # A larger step has left the face, as where the equations nearly repeat each other.
        if not np.abs(moves).max(initial=0) <= _LONGEST_STEP * float(max(map(abs, point))):
            break
        for i, move in zip(face.free, _decimals(moves), strict=True):
            point[i] += move
        for k, move in zip(
            face.equations, _decimals(repricing / scale[face.equations]), strict=True
        ):
            prices[k] += move
    return min(attempts, key=lambda attempt: attempt[1])


def _curvature(problem: Problem, weights: Floats) -> Hessian:
    """Minus the objective's Hessian. Its factor is also that of the Markowitz multipliers."""
    exposure = problem.cov.product(weights)
    variance = float(exposure @ weights)
    factor = problem.markowitz_factor(float(problem.mean @ weights), variance)
    std_slope = exposure / variance**0.5
    slopes = np.array([std_slope, problem.k * std_slope - problem.mean])
    sizes = np.array([problem.curvature * problem.c - factor, problem.curvature])
    return Hessian(problem.cov, factor, slopes, sizes)


def _decimals(values: Floats) -> checker.Vector:
    return [Fraction(repr(value)) for value in values.tolist()]
