"""Independent returns that never lose more than a limit. This is not in the paper.

The paper's worst case puts all of a path's variance into one rare path, which independent returns
cannot do: a Chernoff bound holds, along the whole path. Independent returns are uncorrelated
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
from rgop.formulas.chernoff import ChernoffBound, EstimatedMeanChernoffBound, PathBound
from rgop.guarantees.known_moments import (
    KnownMoments,
    a2_error,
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

# What floats, and making the weights exactly feasible, may add to a guaranteed value, relatively.
_ROUNDING = 1e-11
_LARGEST_LOG = 700.0
_NEAR_THE_PEAK = 0.99


class Independent(Guarantee):
    """The better of a Chernoff bound and the guarantee for uncorrelated returns."""

    def __init__(self, question: Question, uncorrelated: KnownMoments) -> None:
        assert question.max_loss is not None
        self.uncorrelated, self.max_loss = uncorrelated, question.max_loss
        self.delta1, self.delta2 = uncorrelated.delta1, uncorrelated.delta2

    def value(self, question: Question, weights: Floats) -> Evaluation:
        return self._with_chernoff_bound(self.uncorrelated.value(question, weights))

    def optimum(self, question: Question) -> Evaluation:
        problem, horizon = self.uncorrelated.problem(question), question.horizon
        solution, solver, _ = dispatch.solve(problem, question.solver)
        chernoff = ChernoffBound(self.max_loss, question.epsilon)

        def best_bound(mean: float, std: float) -> PathBound:
            return chernoff.best(*self._worst_moments(mean, std), horizon)

        def implied_tolerance(mean: float, variance: float) -> float:
            std = math.sqrt(max(variance, 0))
            return self._risk_tolerance(best_bound(mean, std), std)

        def implied_kelly_fraction(mean: float, variance: float) -> float:
            return 0.5 / best_bound(mean, max(variance, 0) ** 0.5).curvature

        if problem.suits_active_set:
            found = local_optima(problem, implied_tolerance, solution)
        else:
            found = optima_of_family(
                lambda fraction: self.kelly_problem(problem, 0.5 / fraction),
                implied_kelly_fraction,
                solution,
            )
        evaluated = self.uncorrelated.evaluated
        best = max(
            (
                self._with_chernoff_bound(evaluated(question, each, solver))
                for each in (solution.weights, *found)
            ),
            key=lambda evaluation: evaluation.growth_rate,
        )
        if math.isnan(best.risk_aversion):
            raise a2_error(best.mean, best.std, horizon, question.epsilon)
        if question.solver == "auto" or best.weights is solution.weights:
            return best
        bound = best_bound(best.mean, best.std)
        solution, solver, _ = dispatch.solve(
            self.kelly_problem(problem, bound.curvature), question.solver
        )
        return self._with_chernoff_bound(evaluated(question, solution.weights, solver))

    def record(self, question: Question) -> dict[str, Any]:
        return self.uncorrelated.record(question) | {"dependence": {"name": "independent"}}

    def witness(
        self, evaluation: Evaluation, *results: PathResult, plan: tuple[Any, Any] | None = None
    ) -> Certificate:
        question = evaluation.question
        problem = None if question.constraints is None else self.uncorrelated.problem(question)
        chernoff, record = ChernoffBound(self.max_loss, question.epsilon), self.record(question)
        promises = {
            each.objective.name: (each.claim, each.theta)
            for each in (self.path_result(evaluation, LowestPoint()), *results)
        }
        theta = chernoff.best(
            *self._worst_moments(evaluation.mean, evaluation.std), question.horizon
        ).theta
        bracket = chernoff_bracket(record, question, evaluation.weights, problem, theta, promises)
        return document.issue(record, bracket, closed_form_provenance(evaluation), plan)

    def assumptions(self, question: Question) -> Assumptions:
        weaker = self.uncorrelated.assumptions(question)
        return weaker._replace(dependence=Assumption("independent"), is_sharp=False)

    def at_horizon(self, evaluation: Evaluation, horizon: int) -> Evaluation:
        return self._with_chernoff_bound(self.uncorrelated.at_horizon(evaluation, horizon))

    def long_run(self, question: Question, epsilon: float) -> tuple[Floats, float]:
        """The weights and their mean growth rate: at any ε, the offset per period tends to 0."""
        return self.uncorrelated.long_run(question, 1.0)

    def least_epsilon(self, question: Question, weights: Floats, growth_rate: float) -> float:
        least = self.uncorrelated.least_epsilon(question, weights, growth_rate)
        if least in (0, 1):
            return least
        growth_rate -= question.log_after_costs(weights) / question.horizon
        mean, std = self._worst_moments(*cautious_moments(question, weights))
        chernoff = ChernoffBound(self.max_loss, question.epsilon)

        def exponent(theta: float) -> tuple[float, float]:
            margin = chernoff.at(theta, mean, std).drift - growth_rate
            return theta * margin, math.inf if margin > 0 else theta * margin

        highest = question.horizon * exponent(chernoff.best_theta(exponent, 1.0))[0]
        return min(least, math.exp(-min(max(highest, 0), _LARGEST_LOG)))

    def adjusted_for_estimation(
        self, question: Question, mean: float, std: float, rows: float
    ) -> float:
        rate = self.uncorrelated.adjusted_for_estimation(question, mean, std, rows)
        horizon = question.horizon
        if not std:
            return rate
        chernoff = EstimatedMeanChernoffBound(self.max_loss, question.epsilon, horizon, rows)
        return max(
            rate, _growth_rate(chernoff.best(*self._worst_moments(mean, std), horizon), horizon)
        )

    def objective_adjusted_for_estimation(
        self, evaluation: Evaluation, objective: PathObjective, mean: float, std: float, rows: float
    ) -> float:
        """As `adjusted_for_estimation`, for a risky portfolio's path objective, net of costs."""
        question = evaluation.question
        chernoff = EstimatedMeanChernoffBound(
            self.max_loss, question.epsilon, question.horizon, rows
        )
        bound = _best_bound(objective, evaluation, chernoff, *self._worst_moments(mean, std))
        log_after_costs = question.log_after_costs(evaluation.weights)
        log = objective.log_value(bound.drift, question.horizon, log_after_costs) - bound.offset
        return math.exp(min(log, _LARGEST_LOG))

    def lowest_wealth(self, evaluation: Evaluation) -> float:
        return self.path_result(evaluation, LowestPoint()).value

    def path_result(self, evaluation: Evaluation, objective: PathObjective) -> PathResult:
        """The objective's guaranteed value at its best θ, rounded down to be certifiable."""
        question, weights = evaluation.question, evaluation.weights
        mean, std = self._worst_moments(evaluation.mean, evaluation.std)
        log_after_costs = question.log_after_costs(weights)
        if evaluation.std:
            chernoff = ChernoffBound(self.max_loss, question.epsilon)
            bound = _best_bound(objective, evaluation, chernoff, mean, std)
        else:
            riskless_rate = evaluation.growth_rate - log_after_costs / question.horizon
            bound = PathBound(0, mean, self.uncorrelated.curvature / 2, riskless_rate, 0)
        # The drift's rounding error is relative to the sum of its terms' sizes.
        gross = self.delta2 * question.gross_std(weights) ** 2
        terms = float(np.abs(question.mean()) @ np.abs(weights))
        terms += (bound.curvature + 1 / self.max_loss) * (bound.mean**2 + gross)
        terms += self.delta1**0.5 * gross / (evaluation.std or 1)
        drift = bound.drift - _ROUNDING * terms
        log = objective.log_value(drift, question.horizon, log_after_costs) - bound.offset
        log -= _ROUNDING * (1 + abs(log) + bound.offset)
        if isinstance(objective, LowestPoint):  # it is at most the wealth just after the trade
            log = min(log, log_after_costs * (1 + _ROUNDING) - _ROUNDING if log_after_costs else 0)
        value = math.exp(min(log, _LARGEST_LOG)) if log > -_LARGEST_LOG else 0.0
        return PathResult(objective, value, bound.theta if evaluation.std else None)

    def kelly_problem(self, problem: Problem, curvature: float) -> Problem:
        """The fractional Kelly problem at κ = 2h, whose objective is the drift at this h."""
        violation = problem.polytope.violation(cash.all_cash(len(problem.mean)))
        if problem.has_cash and not problem.suits_active_set and violation <= FEASIBILITY_TOLERANCE:
            # Past this, all cash is at the quadratic's peak, where the multipliers vanish.
            curvature = min(curvature, _NEAR_THE_PEAK / 2 / max(float(problem.mean[-1]), 1e-8))
        return problem._replace(k=self.delta1**0.5, c=self.delta2, curvature=2 * curvature)

    def _worst_moments(self, mean: float, std: float) -> tuple[float, float]:
        return formulas.worst_mean(mean, std, self.delta1), formulas.worst_std(std, self.delta2)

    def _risk_tolerance(self, bound: PathBound, std: float) -> float:
        """The Markowitz risk tolerance 1/ϱ that trades mean for variance as the drift does."""
        scale, k = 2 * bound.curvature, self.delta1**0.5
        if not std or scale * bound.mean >= 1 - 1e-12:
            return 0.0
        mean = scale * (bound.mean + k * std)
        aversion = formulas.risk_aversion_from_coefficients(mean, scale * std, k, self.delta2)
        return float(1 / (scale * aversion))

    def _with_chernoff_bound(self, weaker: Evaluation) -> Evaluation:
        """The better of the evaluation for uncorrelated returns and the Chernoff bound."""
        question, horizon = weaker.question, weaker.question.horizon
        if weaker.std:
            chernoff = ChernoffBound(self.max_loss, question.epsilon)
            bound = chernoff.best(*self._worst_moments(weaker.mean, weaker.std), horizon)
            rate = _growth_rate(bound, horizon) + question.log_after_costs(weaker.weights) / horizon
            if rate > weaker.growth_rate:
                tolerance = self._risk_tolerance(bound, weaker.std)
                aversion = 1 / tolerance if tolerance else math.inf
                return weaker._replace(guarantee=self, growth_rate=rate, risk_aversion=aversion)
        return weaker._replace(guarantee=self)


def _growth_rate(bound: PathBound, horizon: int) -> float:
    return formulas.path_log_wealth(bound.drift, bound.offset, horizon) / horizon


def _best_bound(
    objective: PathObjective,
    evaluation: Evaluation,
    chernoff: ChernoffBound,
    mean: float,
    std: float,
) -> PathBound:
    """The Chernoff bound at the θ that maximises the objective."""
    horizon = evaluation.question.horizon
    log_after_costs = evaluation.question.log_after_costs(evaluation.weights)

    def score(theta: float) -> tuple[float, float]:
        bound = chernoff.at(theta, mean, std)
        # The drift falls with θ, so no larger θ scores more than this one without its offset.
        steady = objective.log_value(bound.drift, horizon, log_after_costs)
        return steady - bound.offset, steady

    theta = chernoff.best_theta(score, chernoff.best(mean, std, horizon).theta)
    return chernoff.at(theta, mean, std)
