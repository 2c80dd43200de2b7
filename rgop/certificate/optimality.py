"""The dual witness that no feasible portfolio beats the optimum."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop.certificate import checker
from rgop.certificate.document import written
from rgop.certificate.exact_weights import as_decimals
from rgop.certificate.points import Points
from rgop.solvers.cash import Departure
from rgop.solvers.faces import Face
from rgop.solvers.problem import NotConvergedError, Problem, Solution

_NEGLIGIBLE_GAP = Fraction(1, 10**20)
_MOST_REFINEMENTS = 3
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
        return anchor, instance, Points(instance).dual()

    hessian, factor = _curvature(problem, solution)
    start = _Start(
        _face(problem, solution),
        hessian,
        as_decimals(solution.weights, constraints),
        solution.multipliers * factor,
        [Fraction(1), *constraints.limits],
    )
    return _refined(at, start, constraints, row_scale)


def all_cash_witness(
    exact: checker.Problem,
    constraints: checker.Constraints,
    problem: Problem,
    leaving: Departure,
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
        return anchor, instance, Points(instance).dual(leaves * instance.variance / step)

    reward = 1 - problem.curvature * problem.mean[-1]
    _, tolerance, multipliers, free = leaving.solution
    start = _Start(
        _face(problem, leaving.solution),
        reward * problem.cov.block(free.nonzero()[0]),
        _decimals(leaving.direction),
        multipliers * reward / tolerance,
        [Fraction(0)] * len(multipliers),
    )
    return _refined(beside, start, constraints, row_scale)


class _Start(NamedTuple):
    """A point at which the slope is level on `face`, and the budget and the binding rows are at
    their `limits`, to double precision. `hessian` is minus the slope's derivative on the face."""

    face: Face
    hessian: Floats
    point: checker.Vector
    multipliers: Floats
    limits: checker.Vector


def _face(problem: Problem, solution: Solution) -> Face:
    return Face(problem.polytope, solution.free, solution.multipliers[1:] > 0)


def _refined(
    touching: Callable[[checker.Vector], _Touch],
    start: _Start,
    constraints: checker.Constraints,
    row_scale: Floats,
) -> tuple[dict[str, Any], Fraction]:
    """The bound is a tangent's, so it is off to first order in the error of the point of tangency.

    Newton steps in floats on exact residuals take that point past double precision.
    """
    face, hessian, point, multipliers, limits = start
    scale = np.append(1.0, row_scale)
    rows = [[Fraction(1)] * len(point), *constraints.rows]
    prices = _decimals(multipliers / scale)

    attempts = []
    for _ in range(_MOST_REFINEMENTS + 1):
        anchor, instance, dual = touching(point)
        height = -checker.inner(instance.shortfall(Fraction(0)), dual["Z"])
        slope = checker.lifted_gradient(instance, dual["Z"])
        dual |= _tangent(anchor, prices)
        gap = constraints.bound(slope, written(dual)) - checker.dot(slope, anchor)
        attempts.append((dual, height + gap))
        if abs(gap) < _NEGLIGIBLE_GAP:
            break
        costs = [checker.dot([row[i] for row in rows], prices) - slope[i] for i in face.free]
        excess = [(checker.dot(rows[k], point) - limits[k]) / scale[k] for k in face.equations]
        try:
            moves, repricing = face.step(hessian, np.array(costs, float), np.array(excess, float))
        except NotConvergedError:
            break
        for i, move in zip(face.free, _decimals(moves), strict=True):
            point[i] += move
        for k, move in zip(
            face.equations, _decimals(repricing / scale[face.equations]), strict=True
        ):
            prices[k] += move
    return min(attempts, key=lambda attempt: attempt[1])


def _tangent(anchor: checker.Vector, prices: checker.Vector) -> dict[str, Any]:
    return {
        "anchor": list(anchor),
        "budget_multiplier": prices[0],
        "row_multipliers": [max(price, Fraction(0)) for price in prices[1:]],
    }


def _curvature(problem: Problem, solution: Solution) -> tuple[Floats, float]:
    """Minus the objective's Hessian in the free weights, and the Markowitz multipliers' factor."""
    weights, free = solution.weights, solution.free.nonzero()[0]
    exposure = problem.cov.product(weights)
    variance = float(exposure @ weights)
    factor = problem.markowitz_factor(float(problem.mean @ weights), variance)
    std_slope = exposure[free] / variance**0.5
    drag_slope = problem.k * std_slope - problem.mean[free]
    across = factor - problem.curvature * problem.c
    hessian = factor * problem.cov.block(free) - across * np.outer(std_slope, std_slope)
    return hessian + problem.curvature * np.outer(drag_slope, drag_slope), factor


def _decimals(values: Floats) -> checker.Vector:
    return [Fraction(repr(value)) for value in values.tolist()]
