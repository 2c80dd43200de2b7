"""Independent returns that never lose more than a limit. This is not in the paper.

The paper's worst case puts all of a path's variance into one rare path, which independent returns
cannot do: an exponential bound holds, along the whole path. Independent returns are uncorrelated
too, so the better of that bound and the paper's is taken.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from rgop._base.arrays import Floats
from rgop.certificate import document
from rgop.certificate.chernoff import chernoff_bracket
from rgop.certificate.stored import Certificate
from rgop.formulas import _generated as formulas
from rgop.formulas.chernoff import ChernoffBound, PathBound
from rgop.guarantees.estimated_mean import EstimatedMeanChernoffBound
from rgop.guarantees.known_moments import (
    KnownMoments,
    a2_broken,
    cautious_moments,
    closed_form_provenance,
)
from rgop.guarantees.path_objectives import LowestPoint, PathObjective, PathResult
from rgop.guarantees.protocol import Evaluation, Guarantee
from rgop.model.assumptions import Assumption, Assumptions
from rgop.model.polytope import FEASIBILITY_TOLERANCE
from rgop.model.question import Question
from rgop.solvers import cash, dispatch
from rgop.solvers.frontier import local_optima, optima_of_family
from rgop.solvers.problem import Problem

# What floats, and making the weights exactly feasible, may add to a promise, relatively.
_ROUNDING = 1e-11
_LARGEST_LOG = 700.0
_NEAR_THE_PEAK = 0.99


class Independent(Guarantee):
    def __init__(self, question: Question, uncorrelated: KnownMoments) -> None:
        assert question.max_loss is not None
        self.uncorrelated, self.max_loss = uncorrelated, question.max_loss
        self.delta1, self.delta2 = uncorrelated.delta1, uncorrelated.delta2

    def value(self, question: Question, weights: Floats) -> Evaluation:
        return self._improved(self.uncorrelated.value(question, weights))

    def optimum(self, question: Question) -> Evaluation:
        problem, horizon = self.uncorrelated.problem(question), question.horizon
        solution, solver, _ = dispatch.solve(problem, question.solver)
        chernoff = ChernoffBound(self.max_loss, question.epsilon)

        def best_floor(mean: float, std: float) -> PathBound:
            return chernoff.best(*self._worst(mean, std), horizon)

        def implied(mean: float, variance: float) -> float:
            std = math.sqrt(max(variance, 0))
            return self._tolerance(best_floor(mean, std), std)

        def implied_stake(mean: float, variance: float) -> float:
            return 0.5 / best_floor(mean, max(variance, 0) ** 0.5).curvature

        if problem.suits_active_set:
            found = local_optima(problem, implied, solution)
        else:
            found = optima_of_family(
                lambda stake: self.kelly(problem, 0.5 / stake), implied_stake, solution
            )
        evaluated = self.uncorrelated.evaluated
        best = max(
            (
                self._improved(evaluated(question, each, solver))
                for each in (solution.weights, *found)
            ),
            key=lambda evaluation: evaluation.growth_rate,
        )
        if math.isnan(best.risk_aversion):
            raise a2_broken(best.mean, best.std, horizon, question.epsilon)
        if question.solver == "auto" or best.weights is solution.weights:
            return best
        floor = best_floor(best.mean, best.std)
        solution, solver, _ = dispatch.solve(self.kelly(problem, floor.curvature), question.solver)
        return self._improved(evaluated(question, solution.weights, solver))

    def record(self, question: Question) -> dict[str, Any]:
        return self.uncorrelated.record(question) | {"dependence": {"name": "independent"}}

    def witness(
        self, evaluation: Evaluation, *promises: PathResult, plan: tuple[Any, Any] | None = None
    ) -> Certificate:
        question = evaluation.question
        problem = None if question.constraints is None else self.uncorrelated.problem(question)
        chernoff, record = ChernoffBound(self.max_loss, question.epsilon), self.record(question)
        kept = {
            each.objective.name: ({"value": each.value, **vars(each.objective)}, each.theta)
            for each in (self.kept(evaluation, LowestPoint()), *promises)
        }
        theta = chernoff.best(*self._worst(evaluation.mean, evaluation.std), question.horizon).theta
        bracket = chernoff_bracket(record, question, evaluation.weights, problem, theta, kept)
        return document.issue(record, bracket, closed_form_provenance(evaluation), plan)

    def assumptions(self, question: Question) -> Assumptions:
        weaker = self.uncorrelated.assumptions(question)
        return weaker._replace(dependence=Assumption("independent"), is_sharp=False)

    def at_horizon(self, evaluation: Evaluation, horizon: int) -> Evaluation:
        return self._improved(self.uncorrelated.at_horizon(evaluation, horizon))

    def long_run(self, question: Question, epsilon: float) -> tuple[Floats, float]:
        """At any ε the dip is spread ever thinner, and the mean growth rate is what remains."""
        return self.uncorrelated.long_run(question, 1.0)

    def least_epsilon(self, question: Question, weights: Floats, growth_rate: float) -> float:
        least = self.uncorrelated.least_epsilon(question, weights, growth_rate)
        if least in (0, 1):
            return least
        growth_rate -= question.log_left(weights) / question.horizon
        mean, std = self._worst(*cautious_moments(question, weights))
        chernoff = ChernoffBound(self.max_loss, question.epsilon)

        def exponent(theta: float) -> tuple[float, float]:
            margin = chernoff.at(theta, mean, std).drift - growth_rate
            return theta * margin, math.inf if margin > 0 else theta * margin

        surprise = question.horizon * exponent(chernoff.best_theta(exponent, 1.0))[0]
        return min(least, math.exp(-min(max(surprise, 0), _LARGEST_LOG)))

    def adjusted_for_estimation(
        self, question: Question, mean: float, std: float, rows: float
    ) -> float:
        rate, horizon = (
            self.uncorrelated.adjusted_for_estimation(question, mean, std, rows),
            question.horizon,
        )
        if not std:
            return rate
        chernoff = EstimatedMeanChernoffBound(self.max_loss, question.epsilon, horizon, rows)
        return max(rate, _growth_rate(chernoff.best(*self._worst(mean, std), horizon), horizon))

    def objective_adjusted_for_estimation(
        self, evaluation: Evaluation, objective: PathObjective, mean: float, std: float, rows: float
    ) -> float:
        """As `allowing`, for a promise about the whole path of a risky portfolio, net of costs."""
        question, left = evaluation.question, evaluation.question.log_left(evaluation.weights)
        horizon, worst = question.horizon, self._worst(mean, std)
        chernoff = EstimatedMeanChernoffBound(self.max_loss, question.epsilon, horizon, rows)

        def scores(theta: float) -> tuple[float, float]:
            return _scores(objective, chernoff.at(theta, *worst), horizon, left)

        log = scores(chernoff.best_theta(scores, chernoff.best(*worst, horizon).theta))[0]
        return math.exp(min(log, _LARGEST_LOG))

    def lowest_wealth(self, evaluation: Evaluation) -> float:
        return self.kept(evaluation, LowestPoint()).value

    def kept(self, evaluation: Evaluation, objective: PathObjective) -> PathResult:
        """The most that these weights promise, rounded down so that it can be certified."""
        question, horizon = evaluation.question, evaluation.question.horizon
        chernoff = ChernoffBound(self.max_loss, question.epsilon)
        mean, std = self._worst(evaluation.mean, evaluation.std)
        theta, left = None, question.log_left(evaluation.weights)
        sure = evaluation.growth_rate - left / horizon
        floor = PathBound(0, mean, self.uncorrelated.curvature / 2, sure, 0)
        if evaluation.std:
            theta = chernoff.best_theta(
                lambda each: _scores(objective, chernoff.at(each, mean, std), horizon, left),
                chernoff.best(mean, std, horizon).theta,
            )
            floor = chernoff.at(theta, mean, std)
        gross = self.delta2 * question.gross_std(evaluation.weights) ** 2
        terms = float(np.abs(question.mean()) @ np.abs(evaluation.weights))
        terms += (floor.curvature + 1 / self.max_loss) * (floor.mean**2 + gross)
        terms += self.delta1**0.5 * gross / (evaluation.std or 1)
        log = _scores(
            objective, floor._replace(drift=floor.drift - _ROUNDING * terms), horizon, left
        )[0]
        log -= _ROUNDING * (1 + abs(log) + floor.offset)
        # Just after the trade, wealth is what the cost has left.
        most = left and left * (1 + _ROUNDING) - _ROUNDING
        most = most if isinstance(objective, LowestPoint) else _LARGEST_LOG
        return PathResult(
            objective, math.exp(min(log, most)) if log > -_LARGEST_LOG else 0.0, theta
        )

    def kelly(self, problem: Problem, curvature: float) -> Problem:
        """Its objective is the drift at this h: that of fractional Kelly, at κ = 2h."""
        stray = problem.polytope.violation(cash.all_cash(len(problem.mean)))
        if problem.has_cash and not problem.suits_active_set and stray <= FEASIBILITY_TOLERANCE:
            # Past this, all cash is at the quadratic's peak, where the prices all vanish.
            curvature = min(curvature, _NEAR_THE_PEAK / 2 / max(float(problem.mean[-1]), 1e-8))
        return problem._replace(k=self.delta1**0.5, c=self.delta2, curvature=2 * curvature)

    def _worst(self, mean: float, std: float) -> tuple[float, float]:
        return formulas.worst_mean(mean, std, self.delta1), formulas.worst_std(std, self.delta2)

    def _tolerance(self, floor: PathBound, std: float) -> float:
        """The 1/ϱ at which a Markowitz investor trades mean for variance as the drift does."""
        scale, k = 2 * floor.curvature, self.delta1**0.5
        if not std or scale * floor.mean >= 1 - 1e-12:
            return 0.0
        mean = scale * (floor.mean + k * std)
        aversion = formulas.risk_aversion_from_coefficients(mean, scale * std, k, self.delta2)
        return float(1 / (scale * aversion))

    def _improved(self, plain: Evaluation) -> Evaluation:
        question, horizon = plain.question, plain.question.horizon
        if plain.std:
            chernoff = ChernoffBound(self.max_loss, question.epsilon)
            floor = chernoff.best(*self._worst(plain.mean, plain.std), horizon)
            rate = _growth_rate(floor, horizon) + question.log_left(plain.weights) / horizon
            if rate > plain.growth_rate:
                tolerance = self._tolerance(floor, plain.std)
                aversion = 1 / tolerance if tolerance else math.inf
                return plain._replace(guarantee=self, growth_rate=rate, risk_aversion=aversion)
        return plain._replace(guarantee=self)


def _growth_rate(floor: PathBound, horizon: int) -> float:
    return formulas.path_log_wealth(floor.drift, floor.offset, horizon) / horizon


def _scores(
    objective: PathObjective, floor: PathBound, horizon: int, left: float = 0.0
) -> tuple[float, float]:
    """The promise's logarithm, and what it would be without a dip, which no larger θ passes."""
    undipped = objective.log_value(floor.drift, horizon, left)
    return undipped - floor.offset, undipped
