"""The dual witness of optimality: a supporting hyperplane and its Lagrange multipliers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.blas import threads_for
from rgop._base.notices import progress
from rgop.certificate import checker
from rgop.certificate.closed_form import ClosedFormWitness, closed_form_instance
from rgop.certificate.document import decimals, serialise
from rgop.certificate.exact_weights import as_decimals
from rgop.model.covariance import Covariance
from rgop.solvers.block_pivoting import Face, solve_kkt_system
from rgop.solvers.cash import Tangency, all_cash
from rgop.solvers.problem import NotConvergedError, Problem, Solution

_NEGLIGIBLE_GAP = Fraction(1, 10**20)
_MOST_REFINEMENTS = 3
_LONGEST_STEP = 0.01
# Up to this many free assets, a factor model's Hessian is formed as a matrix.
_FEW = 200
# The multiplier of a limit of 0 adds nothing to a bound, so it may be above every slope.
_LARGE_MULTIPLIER = 10**9
_BESIDE_THE_KINK = Fraction(1, 10**40)

# The portfolio at which a tangent touches, its program, and its tail.
_TangentPoint = tuple[checker.Vector, checker.Instance, dict[str, Any]]


def optimality_witness(
    exact: checker.Problem,
    constraints: checker.Constraints,
    problem: Problem,
    solution: Solution,
    row_scale: Floats,
) -> tuple[dict[str, Any], Fraction]:
    """The dual witness and the bound that it gives."""

    def at(anchor: checker.Vector) -> _TangentPoint:
        instance = closed_form_instance(exact, anchor)
        return anchor, instance, ClosedFormWitness(instance).dual()

    hessian = _objective_hessian(problem, solution.weights)
    start = _Start(
        problem,
        solution,
        hessian,
        as_decimals(solution.weights, constraints),
        solution.multipliers * hessian.factor,
        cost_multiplier(problem, solution.weights),
    )
    return _refine(at, start, constraints, row_scale)


def all_cash_witness(
    exact: checker.Problem,
    constraints: checker.Constraints,
    problem: Problem,
    tangency: Tangency,
    row_scale: Floats,
) -> tuple[dict[str, Any], Fraction]:
    """The dual witness at all cash, from a tangent just beside it in the tangency direction d.

    The worst-case tail gives up exactly that direction's excess mean, d'Σd, so that the tangent is
    flat along it.
    """
    step = _BESIDE_THE_KINK * exact.epsilon

    def beside(direction: checker.Vector) -> _TangentPoint:
        leaves = any(risky := direction[:-1])
        anchor = [step * (entry if leaves else 1) for entry in risky] + [Fraction(1)]
        instance = closed_form_instance(exact, anchor)
        return anchor, instance, ClosedFormWitness(instance).dual(leaves * instance.variance / step)

    reward = 1 - problem.curvature * problem.mean[-1]
    _, tolerance, multipliers, free = tangency.solution
    start = _Start(
        problem,
        tangency.solution,
        _Hessian(problem.cov, reward, np.empty((0, len(free))), np.empty(0)),
        decimals(tangency.direction),
        multipliers * reward / tolerance,
        cost_multiplier(problem, all_cash(len(free))),
        is_direction=True,
    )
    return _refine(beside, start, constraints, row_scale)


class _Hessian(NamedTuple):
    """A multiple of Σ plus a low-rank term: factor · Σ + Σₖ sizesₖ vₖvₖ', for the `vectors` v."""

    cov: Covariance
    factor: float
    vectors: Floats
    sizes: Floats

    def step(self, face: Face, costs: Floats, excess: Floats) -> tuple[Floats, Floats]:
        """The Newton step, as in `Face.step`. With factors the Woodbury identity makes it linear
        time."""
        free, vectors = face.free, self.vectors[:, face.free]
        if self.cov.is_dense or len(free) <= _FEW:
            matrix = self.factor * self.cov.block(free) + vectors.T * self.sizes @ vectors
            return face.step(matrix, costs, excess)
        loadings, specific = (part[free] for part in self.cov.split)
        # Cash is given a specific variance, which one more outer product cancels.
        shift, is_cash = float(specific.max()), specific == 0
        inverse = 1 / (self.factor * (specific + shift * is_cash))
        basis = np.vstack([loadings.T, is_cash, vectors, face.rows[:, free]])
        common = np.append(np.ones(loadings.shape[1]), -shift) * self.factor
        count = len(common) + len(vectors)
        sizes = np.concatenate([common, self.sizes, np.ones(len(excess))])
        # The unknowns are a coefficient for each row of the basis; the last are the multipliers.
        with threads_for(len(basis)):
            system = sizes[:, None] * (basis * inverse @ basis.T)
            system[range(count), range(count)] += 1
            right = np.append(np.zeros(count), excess) - sizes * (basis @ (inverse * costs))
            solved = solve_kkt_system(system, right)
        return -inverse * (costs + solved @ basis), solved[count:]


class _Start(NamedTuple):
    """The start of the refinement: a KKT point to double precision, on the face of `solution`.

    `hessian` is minus the objective's. For a direction, the constraints' limits are all zero.
    """

    problem: Problem
    solution: Solution
    hessian: _Hessian
    point: checker.Vector
    multipliers: Floats
    cost_multiplier: float
    is_direction: bool = False


def cost_multiplier(problem: Problem, weights: Floats) -> float:
    """The cost's multiplier 1/(1 − C), the slope of −log(1 − C) at these weights."""
    return 1 / (1 - problem.paid(weights))


def multiplier_scale(problem: Problem, row_scale: Floats) -> Floats:
    """The ratios of a solver's multipliers to those of the rows before they were normalised."""
    return np.concatenate([[1.0], row_scale, np.ones(len(problem.polytope.distances()))])


def named_multipliers(
    constraints: checker.Constraints, problem: Problem, multipliers: Sequence[Any], of_cost: float
) -> dict[str, Any]:
    """A solver's multipliers under the witness's keys. A limit that it dropped gets 0."""
    budget, *others = multipliers[0], *(max(multiplier, 0) for multiplier in multipliers[1:])
    count = len(constraints.limits)
    trading = dict(zip(_distance_names(problem), others[count:], strict=True)) | {"cost": of_cost}
    if problem.polytope.max_turnover == 0:
        trading["turnover"] = _LARGE_MULTIPLIER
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


def _refine(
    tangent_at: Callable[[checker.Vector], _TangentPoint],
    start: _Start,
    constraints: checker.Constraints,
    row_scale: Floats,
) -> tuple[dict[str, Any], Fraction]:
    """Iterative refinement of the tangent point: Newton steps in floats on exact residuals.

    The bound's error is of first order in that point's, so double precision is not enough. It is of
    second order in the cost multiplier's, which therefore stays as it is.
    """
    problem, point, trading = start.problem, start.point, constraints.trading
    face, rows, limits = _equations(start, constraints)
    scale = multiplier_scale(problem, row_scale)
    multipliers = decimals(start.multipliers / scale)
    sides = np.sign(start.solution.weights - np.array(trading.holdings, float)).astype(int).tolist()
    cost_scale = Fraction(repr(start.cost_multiplier)) / trading.horizon
    cost_slopes = [trading.costs[i] and cost_scale * trading.costs[i] * sides[i] for i in face.free]

    attempts = []
    for _ in progress(range(_MOST_REFINEMENTS + 1), "building the certificate"):
        anchor, instance, dual = tangent_at(point)
        height = -checker.inner(instance.shortfall(Fraction(0)), dual["Z"])
        slope = checker.lifted_gradient(instance, dual["Z"])
        named = named_multipliers(constraints, problem, multipliers, start.cost_multiplier)
        gap = constraints.bound(slope, serialise(named)) - checker.dot(slope, anchor)
        attempts.append((dual | {"anchor": list(anchor)} | named, height + gap))
        if abs(gap - trading.drag(anchor, True)) < _NEGLIGIBLE_GAP:
            break
        charges, totals = (
            checker.combination(rows, multipliers, len(point)),
            checker.times(rows, point),
        )
        costs = [
            charges[i] + cost_slope - slope[i]
            for i, cost_slope in zip(face.free, cost_slopes, strict=True)
        ]
        excess = [(totals[k] - limits[k]) / scale[k] for k in face.equations]
        try:
            moves, multiplier_step = start.hessian.step(
                face, np.array(costs, float), np.array(excess, float)
            )
        except NotConvergedError:
            break
        # A larger step has left the face, as where the equations nearly repeat each other.
        if not np.abs(moves).max(initial=0) <= _LONGEST_STEP * float(max(map(abs, point))):
            break
        for i, move in zip(face.free, decimals(moves), strict=True):
            point[i] += move
        for k, move in zip(
            face.equations, decimals(multiplier_step / scale[face.equations]), strict=True
        ):
            multipliers[k] += move
    return min(attempts, key=lambda attempt: attempt[1])


def _objective_hessian(problem: Problem, weights: Floats) -> _Hessian:
    """Minus the objective's Hessian. Its factor is also that of the Markowitz multipliers."""
    marginal_risk = problem.cov.product(weights)
    variance = float(marginal_risk @ weights)
    factor = problem.markowitz_factor(float(problem.mean @ weights), variance)
    std_slope = marginal_risk / variance**0.5
    slopes = np.array([std_slope, problem.k * std_slope - problem.mean])
    sizes = np.array([problem.curvature * problem.c - factor, problem.curvature])
    return _Hessian(problem.cov, factor, slopes, sizes)
