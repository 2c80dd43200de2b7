"""The dual witness of optimality: a supporting hyperplane and its Lagrange multipliers."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.notices import progress
from rgop._base.process import threads_for
from rgop.certificate import checker
from rgop.certificate.closed_form import ClosedFormWitness, closed_form_instance
from rgop.certificate.document import decimals, serialise
from rgop.certificate.exact_weights import as_decimals
from rgop.model.covariance import Covariance
from rgop.model.question import Question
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


def _objective_hessian(problem: Problem, weights: Floats) -> _Hessian:
    """Minus the objective's Hessian. Its factor is also that of the Markowitz multipliers."""
    marginal_risk = problem.cov.product(weights)
    variance = float(marginal_risk @ weights)
    factor = problem.markowitz_factor(float(problem.mean @ weights), variance)
    std_slope = marginal_risk / variance**0.5
    slopes = np.array([std_slope, problem.k * std_slope - problem.mean])
    sizes = np.array([problem.curvature * problem.c - factor, problem.curvature])
    return _Hessian(problem.cov, factor, slopes, sizes)


def cost_multiplier(problem: Problem, weights: Floats) -> float:
    """The cost's multiplier 1/(1 − C), the slope of −log(1 − C) at these weights."""
    return 1 / (1 - problem.paid(weights))


class _Start(NamedTuple):
    """The start of the refinement: a KKT point to double precision, on the face of `solution`.

    `hessian` is minus the objective's. For a direction, the constraints' limits are all zero.
    """

    solution: Solution
    hessian: _Hessian
    point: checker.Vector
    multipliers: Floats
    cost_multiplier: float
    is_direction: bool = False


class OptimalityWitness:
    """Turns a solver's optimum of `problem` into a dual witness of the exact problem."""

    def __init__(self, exact: checker.Problem, problem: Problem, question: Question) -> None:
        assert exact.constraints is not None
        self.exact, self.constraints, self.problem = exact, exact.constraints, problem
        self.distances = {x.name.removeprefix("max_"): x for x in problem.polytope.distances()}
        # The ratios of a solver's multipliers to those of the rows before they were normalised.
        row_scale = question.polytope().row_scale()
        self.scale = np.concatenate([[1.0], row_scale, np.ones(len(self.distances))])

    def at_optimum(self, solution: Solution) -> tuple[dict[str, Any], Fraction]:
        """The dual witness and the bound that it gives."""
        hessian = _objective_hessian(self.problem, solution.weights)
        point = as_decimals(solution.weights, self.constraints)
        multipliers = solution.multipliers * hessian.factor
        of_cost = cost_multiplier(self.problem, solution.weights)
        return self._refine(_Start(solution, hessian, point, multipliers, of_cost))

    def at_all_cash(self, tangency: Tangency) -> tuple[dict[str, Any], Fraction]:
        """The witness and bound at all cash, from a tangent beside it in the tangency direction."""
        problem, solution, size = self.problem, tangency.solution, len(tangency.direction)
        reward = 1 - problem.curvature * problem.mean[-1]
        hessian = _Hessian(problem.cov, reward, np.empty((0, size)), np.empty(0))
        point = decimals(tangency.direction)
        multipliers = solution.multipliers * reward / solution.risk_tolerance
        of_cost = cost_multiplier(problem, all_cash(size))
        return self._refine(_Start(solution, hessian, point, multipliers, of_cost, True))

    def named_multipliers(self, multipliers: Sequence[Any], of_cost: float) -> dict[str, Any]:
        """A solver's multipliers under the witness's keys. A limit that it dropped gets 0."""
        budget, *others = multipliers[0], *(max(multiplier, 0) for multiplier in multipliers[1:])
        count, priced = len(self.constraints.limits), self.constraints.trading.priced
        trading = dict(zip(self.distances, others[count:], strict=True)) | {"cost": of_cost}
        if self.problem.polytope.max_turnover == 0:
            trading["turnover"] = _LARGE_MULTIPLIER
        return {
            "budget_multiplier": budget,
            "row_multipliers": others[:count],
            **{f"{name}_multiplier": trading.get(name, 0) for name in priced},
        }

    def _tail_at(self, point: checker.Vector, is_direction: bool) -> tuple[checker.Instance, Any]:
        """Program (21) at the portfolio where the tangent touches, and its worst-case tail.

        For a direction d, that portfolio is just beside all cash. The tail gives up exactly the
        direction's excess mean, d'Σd, so that the tangent is flat along it.
        """
        if not is_direction:
            instance = closed_form_instance(self.exact, list(point))
            return instance, ClosedFormWitness(instance).dual()
        step, leaves_cash = _BESIDE_THE_KINK * self.exact.epsilon, any(point[:-1])
        anchor = [step * (entry if leaves_cash else 1) for entry in point[:-1]] + [Fraction(1)]
        instance = closed_form_instance(self.exact, anchor)
        return instance, ClosedFormWitness(instance).dual(leaves_cash * instance.variance / step)

    def _equations(self, start: _Start) -> tuple[Face, checker.Table, checker.Vector]:
        """The face, and the exact rows and limits of the budget, of A and of the distances.

        A distance is linear while every weight stays on its side of the center.
        """
        polytope, solution, trading = self.problem.polytope, start.solution, self.exact.trading
        sides = [np.sign(solution.weights - each.center) for each in self.distances.values()]
        rows = [([1] * len(start.point), 1), *self.constraints.rows]
        limits = [Fraction(1), *self.constraints.limits]
        for name, side in zip(self.distances, sides, strict=True):
            rows.append((side.astype(int).tolist(), 1))
            offset = checker.times(rows[-1:], trading.holdings)[0] if name == "turnover" else 0
            limits.append(trading.limits[name] + offset)
        linear = polytope._replace(
            rows=np.vstack([polytope.rows, *sides]), limits=np.array(limits[1:], float)
        )
        face = Face(linear, solution.free, solution.multipliers[1:] > 0)
        return face, rows, [Fraction(0)] * len(rows) if start.is_direction else limits

    def _refine(self, start: _Start) -> tuple[dict[str, Any], Fraction]:
        """Iterative refinement of the tangent point: Newton steps in floats on exact residuals.

        The bound's error is of first order in that point's, so double precision is not enough. It
        is of second order in the cost multiplier's, which therefore stays as it is.
        """
        point, trading, scale = start.point, self.exact.trading, self.scale
        face, rows, limits = self._equations(start)
        multipliers = decimals(start.multipliers / scale)
        sides = np.sign(start.solution.weights - np.array(trading.holdings, float))
        cost_scale = Fraction(repr(start.cost_multiplier)) / trading.horizon
        cost_slopes = {
            i: trading.costs[i] and cost_scale * trading.costs[i] * int(sides[i]) for i in face.free
        }

        attempts = []
        for _ in progress(range(_MOST_REFINEMENTS + 1), "building the certificate"):
            instance, dual = self._tail_at(point, start.is_direction)
            height = -checker.inner(instance.shortfall(Fraction(0)), dual["Z"])
            slope, anchor = checker.lifted_gradient(instance, dual["Z"]), instance.weights
            named = self.named_multipliers(multipliers, start.cost_multiplier)
            gap = self.constraints.bound(slope, serialise(named)) - checker.dot(slope, anchor)
            attempts.append((dual | {"anchor": anchor} | named, height + gap))
            if abs(gap - trading.drag(anchor, True)) < _NEGLIGIBLE_GAP:
                break
            charges = checker.combination(rows, multipliers, len(point))
            costs = np.array([charges[i] + cost_slopes[i] - slope[i] for i in face.free], float)
            totals = checker.times(rows, point)
            excess = np.array([(totals[k] - limits[k]) / scale[k] for k in face.equations], float)
            try:
                moves, multiplier_moves = start.hessian.step(face, costs, excess)
            except NotConvergedError:
                break
            # A larger step has left the face, as where the equations nearly repeat each other.
            if not np.abs(moves).max(initial=0) <= _LONGEST_STEP * float(max(map(abs, point))):
                break
            for i, move in zip(face.free, decimals(moves), strict=True):
                point[i] += move
            unscaled = decimals(multiplier_moves / scale[face.equations])
            for k, move in zip(face.equations, unscaled, strict=True):
                multipliers[k] += move
        return min(attempts, key=lambda attempt: attempt[1])
