"""Exact bounds under independent returns: a Chernoff bound below, an outer approximation above.

The best guarantee over θ is mean − φ(second moment) for a concave φ. Replacing φ by its chords
leaves a fractional Kelly problem for each, whose tangent bounds it. The chord with the highest
bound gets a knot where its own optimum lies, until no bound is noticeably above the claim.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from rgop._base.arrays import Floats
from rgop._base.notices import progress
from rgop._base.validation import ACTIVE_SET
from rgop.certificate import checker, document
from rgop.certificate.bracket import CLAIM_PLACES, bracket_of, exact_problem
from rgop.certificate.closed_form import closed_form_instance
from rgop.certificate.optimality import OptimalityWitness, cost_multiplier
from rgop.formulas import _generated as formulas
from rgop.formulas.chernoff import ChernoffBound
from rgop.model.question import Question
from rgop.solvers import cash, dispatch, newton
from rgop.solvers.problem import NotConvergedError, Problem

# Relative to the sizes of the growth rate and the standard deviation.
_WIDTH = 1e-12
_MOST_KNOTS = 60
_CLOSEST_KNOTS = 1e-9
_STEEP = 1e6
_MOST_COST_STEPS = 12


@document.rejection_explained()
def chernoff_bracket(
    record: dict[str, Any],
    question: Question,
    held: Floats,
    problem: Problem | None,
    theta: float,
    promises: Mapping[str, tuple[dict[str, float], float | None]],
) -> document.Bracket:
    """The certified bounds and their witness. `promises` has each claim on the path, with its θ."""
    exact = exact_problem(record, question, held)
    weights, lower, upper, witness, *_ = bracket_of(exact, question, held, problem)
    instance = closed_form_instance(exact, weights)
    drift, offset = checker.path_floor(instance, tilt := _chernoff_witness(instance, theta))
    if (rate := drift - offset / exact.horizon + exact.trading.drag(weights, False)) > lower:
        lower, witness["primal"] = document.rounded(rate, CLAIM_PLACES, up=False), tilt

    known = max(lower, upper)
    width = _WIDTH * (abs(float(known)) + question.mean_and_std(held)[1]) + 1e-18
    chords = _OuterApproximation(exact, question, held, problem)
    ceiling = chords.ceiling(theta, float(known) + width)
    upper = max(known, checker.exponential_ceiling(exact, weights, ceiling))
    chernoff = {
        name: shown and _chernoff_witness(instance, shown) for name, (_, shown) in promises.items()
    }
    return document.Bracket(
        weights,
        lower,
        document.rounded(upper, CLAIM_PLACES, up=True),
        witness | {"ceiling": ceiling, "promises": chernoff},
        {name: claim for name, (claim, _) in promises.items()},
        exact.cov,
    )


def _chernoff_witness(instance: checker.Instance, theta: float) -> Any:
    problem = instance.problem
    squared_radius = problem.delta1 * instance.variance
    lowest = instance.portfolio_mean - (squared_radius and checker.root(squared_radius, True))
    peak = 1 / (2 * checker.tilt(problem, Fraction(repr(theta)), True)[0])
    return document.serialise({"theta": theta, "mean": checker.rounded(min(lowest, peak), False)})


class _ChordBound(NamedTuple):
    """One chord's bound: the best drift net of costs, its second moment, and its tangent."""

    drift: float
    second_moment: float
    tangent: dict[str, Any]


class _OuterApproximation:
    """The chords' fractional Kelly problems: over `problem`, or else at the weights `held`."""

    def __init__(
        self, exact: checker.Problem, question: Question, held: Floats, problem: Problem | None
    ) -> None:
        self.exact, self.question, self.held, self.problem = exact, question, held, problem
        self.delta1, self.delta2 = float(exact.delta1), float(exact.delta2)
        self.optimality = OptimalityWitness(exact, problem, question) if problem else None
        self.solved, self.tangency = cache(self._solved), cache(self._tangency)

    def ceiling(self, theta: float, target: float) -> Any:
        """The witness of the upper bound. Knots join `theta` until no chord is above `target`."""
        chernoff = ChernoffBound(float(self.exact.max_loss or 0), self.question.epsilon)
        thetas = [theta]
        for _ in progress(range(_MOST_KNOTS), "building the certificate"):
            exact_lines = checker.chords(self.exact, [Fraction(repr(each)) for each in thetas])
            lines = [(float(height), float(slope)) for height, slope in exact_lines]
            found = [self._bound(slope, target + height) for height, slope in lines]
            bound, second_moment = max(
                (chord.drift - height, chord.second_moment)
                for chord, (height, _) in zip(found, lines, strict=True)
            )
            knot = chernoff.theta_at_horizon(second_moment, self.question.horizon)
            is_known = any(abs(knot / each - 1) < _CLOSEST_KNOTS for each in thetas)
            if bound <= target or is_known or len(thetas) == _MOST_KNOTS:
                break
            thetas = sorted([*thetas, knot], reverse=True)
        return document.serialise({"thetas": thetas, "pieces": [chord.tangent for chord in found]})

    def _bound(self, curvature: float, target: float) -> _ChordBound:
        """The bound for the chord with this slope.

        A steep chord allows so little variance that solvers lose it in rounding. There the
        parabola's vertex or the tangent at all cash serves, if it is at most `target`.
        """
        if self.problem is not None and (peak := 1 / (4 * curvature)) <= target:
            holdings, zeros = self.problem.polytope.holdings, 0 * self.held
            tangent = self._tangent(0.0, zeros, 0.0, zeros if holdings is None else holdings)
            return _ChordBound(peak, 0, tangent)
        if self.problem is not None and (rate := self.question.cash_rate) is not None:
            reward = min(max(1 - 2 * curvature * rate, 0.0), 2.0)
            if (curvature > _STEEP or not reward) and (tangency := self.tangency(reward)):
                weights = cash.all_cash(self.question.size)
                excess = max(tangency.sharpe - reward * self.delta1**0.5, 0)
                drift = ((1 - reward) ** 2 + excess**2 / self.delta2) / (4 * curvature)
                drift += reward * rate + self._cost_per_period(weights)
                if drift <= target:
                    duals = tangency.solution.multipliers / tangency.solution.risk_tolerance
                    tangent = self._tangent(reward, tangency.direction, duals, weights)
                    return _ChordBound(drift, 0, tangent)
        return self.solved(curvature)

    def _tangency(self, reward: float) -> cash.Tangency | None:
        """The tangency portfolio when the means are multiplied by `reward`."""
        assert self.problem is not None
        rewarded = self.problem._replace(mean=reward * self.problem.mean, curvature=0)
        try:
            return cash.tangency_portfolio(rewarded)
        except NotConvergedError:
            return None

    def _solved(self, curvature: float) -> _ChordBound:
        weights, found, delta1, delta2 = self.held, None, self.delta1, self.delta2
        if self.problem is not None:
            kelly = self.problem._replace(k=delta1**0.5, c=delta2, curvature=2 * curvature)
            found = self._saturated_optimum(kelly) or dispatch.solve(kelly, "auto")
            weights = found.solution.weights
        mean, std = self.question.mean_and_std(weights)
        lowest = formulas.worst_mean(mean, std, delta1)
        reward = max(1 - 2 * curvature * lowest, 0.0)
        factor = 2 * curvature * delta2 + reward * delta1**0.5 / std if std else 0.0
        anchor, duals = factor * weights, factor * found.solution.multipliers if found else 0.0
        if found and found.tangency and not std:
            # At the kink of all cash, the tangency direction makes the tangent flat.
            _, tolerance, multipliers, _ = found.tangency.solution
            anchor, duals = reward * found.tangency.direction, reward * multipliers / tolerance
        lowest, worst_std = min(lowest, 0.5 / curvature), formulas.worst_std(std, delta2)
        drift = formulas.path_drift(lowest, worst_std, curvature) + self._cost_per_period(weights)
        tangent = self._tangent(reward, anchor, duals, weights)
        return _ChordBound(drift, lowest**2 + worst_std**2, tangent)

    def _saturated_optimum(self, kelly: Problem) -> dispatch.Optimum | None:
        """The optimum if it lies past the quadratic's vertex, where the mean no longer counts.

        Newton's method needs a positive risk tolerance, so it is given the problem without the
        means.
        """

        def is_saturated(weights: Floats) -> bool:
            mean, std = self.question.mean_and_std(weights)
            return std > 0 and kelly.curvature * formulas.worst_mean(mean, std, self.delta1) >= 1

        if kelly.suits_active_set or not is_saturated(weights := self.held):
            return None
        flat = kelly._replace(mean=0 * kelly.mean, fixed_tolerance=1 / (kelly.curvature * kelly.c))
        for _ in range(_MOST_COST_STEPS):
            cost_horizon = kelly.cost_horizon / cost_multiplier(kelly, weights)
            try:
                solution = newton.solve(flat._replace(cost_horizon=cost_horizon))
            except NotConvergedError:
                return None
            before, weights = weights, solution.weights
            if abs(kelly.paid(weights) - kelly.paid(before)) < 1e-12:
                break
        return dispatch.Optimum(solution, ACTIVE_SET, None) if is_saturated(weights) else None

    def _cost_per_period(self, weights: Floats) -> float:
        return self.question.log_after_costs(weights) / self.question.horizon

    def _tangent(
        self, reward: float, anchor: Floats, duals: Floats | float, weights: Floats
    ) -> dict[str, Any]:
        """One of the witness's `pieces`. Given weights need no multipliers."""
        tangent = {"reward": reward, "anchor": anchor[: len(self.exact.mean)]}
        if (witness := self.optimality) is None:
            return tangent
        of_cost = cost_multiplier(witness.problem, weights)
        return tangent | witness.named_multipliers((duals / witness.scale).tolist(), of_cost)
