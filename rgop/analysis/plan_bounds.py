"""A plan's guaranteed figure for given weights, in sample and cross-validated.

The figure is the largest amount that can be paid, or for a given amount its probability. An amount
is negative if not even the fixed flows are guaranteed.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rgop.errors import DataError
from rgop.estimation.folds import OutOfSample
from rgop.formulas import _generated as formulas
from rgop.guarantees import stochastic_dominance as dominance
from rgop.guarantees.choice import independent_guarantee
from rgop.guarantees.known_moments import cautious_moments
from rgop.guarantees.path_objectives import PathResult, path_objective
from rgop.guarantees.protocol import Evaluation
from rgop.guarantees.stochastic_dominance import FINE, ReturnModel
from rgop.model.cash_flows import CashFlows, Goal, PlanTooLargeError

# Of a mean, relative to the sum of its terms' sizes.
_MEAN_ROUNDING = 1e-13
_LARGEST_LOG = 700.0
_PROBABILITY_UNIT = 10**9


class PlanFigure(NamedTuple):
    value: float
    # Set if the Chernoff bound gave the value.
    chernoff: PathResult | None = None


@dataclass(frozen=True, eq=False)
class Candidate:
    """A goal with weights, and their out-of-sample returns if there are any.

    Its figures are costly, so each is computed once, when it is first needed. A search gives the
    figure `to_beat`, and a result below that is only an estimate.
    """

    goal: Goal
    evaluation: Evaluation
    sample: OutOfSample | None = None

    @cached_property
    def in_sample(self) -> PlanFigure:
        return self.in_sample_figure()

    def in_sample_figure(self, to_beat: float = -math.inf) -> PlanFigure:
        """The plan's guaranteed amount or probability, if the moments are right.

        It is the better of the Chernoff bound and the bound by stochastic dominance. Each holds
        alone, and neither depends on the returns' path.
        """
        goal, question, figures = self.goal, self.evaluation.question, []
        if path := path_objective(goal):
            objective, unit = path
            result = independent_guarantee(question).path_result(self.evaluation, objective)
            if goal.amount is None:
                figures.append(PlanFigure(unit * result.value, result))
            elif goal.amount <= unit * result.value:
                figures.append(PlanFigure(1 - question.epsilon, result))
        try:
            figures.append(PlanFigure(self._by_dominance(self.return_model(), FINE, to_beat)))
        except PlanTooLargeError:
            if not figures:
                raise
        return max(figures, key=lambda figure: figure.value)

    @cached_property
    def leading(self) -> float:
        """The cross-validated figure if there is a sample. It never passes the in-sample one."""
        if self.sample is None or not self.evaluation.std:
            return self.in_sample.value
        return min(self.in_sample.value, self.cross_validated(self.sample, FINE))

    def cross_validated(self, sample: OutOfSample, cells: int, to_beat: float = -math.inf) -> float:
        """The figure from the sample's moments and their error, capped by the estimator's."""
        mean, std = self.evaluation.mean, self.evaluation.std
        value = self._with_estimation_error(sample, cells, to_beat)
        if value < to_beat or (mean >= sample.mean and std <= sample.std):
            return value
        estimated = sample._replace(mean=mean, std=max(sample.std, std), effective_rows=math.inf)
        return min(value, self._with_estimation_error(estimated, cells, to_beat))

    def typical_amount(self, mean: float, std: float) -> float:
        """The median amount under lognormal returns; beyond the grid, that of the median growth."""
        try:
            return dominance.typical_amount(self.cash_flows(), mean, std)
        except PlanTooLargeError:
            question = self.evaluation.question
            growth = math.log1p(mean) - math.log1p((std / (1 + mean)) ** 2) / 2
            log_after_costs = question.log_after_costs(self.evaluation.weights)
            log = log_steady_amount(self.goal, question.horizon, growth, log_after_costs)
            return math.exp(min(log, _LARGEST_LOG))

    def cash_flows(self) -> CashFlows:
        question, weights = self.evaluation.question, self.evaluation.weights
        return self.goal.cash_flows(question.horizon, question.log_after_costs(weights))

    def return_model(self, moments: tuple[float, float] | None = None) -> ReturnModel:
        """The worst-case mean and std in the ambiguity set around `moments`, or the portfolio's."""
        question, weights = self.evaluation.question, self.evaluation.weights
        guarantee = independent_guarantee(question)
        mean, std = moments or cautious_moments(question, weights)
        mean -= _MEAN_ROUNDING * float(np.abs(question.mean()) @ np.abs(weights))
        return ReturnModel(
            formulas.worst_mean(mean, std * (1 + _MEAN_ROUNDING), guarantee.delta1),
            formulas.worst_std(std, guarantee.delta2),
            guarantee.max_loss,
        )

    def _by_dominance(self, returns: ReturnModel, cells: int, to_beat: float) -> float:
        flows, epsilon = self.cash_flows(), self.evaluation.question.epsilon
        if self.goal.amount is None:
            return dominance.guaranteed_amount(flows, returns, epsilon, cells, to_beat)
        ruin = dominance.ruin_bound(flows, returns, self.goal.amount, cells).probability
        return (_PROBABILITY_UNIT - math.ceil(ruin * _PROBABILITY_UNIT)) / _PROBABILITY_UNIT

    def _with_estimation_error(self, sample: OutOfSample, cells: int, to_beat: float) -> float:
        """The plan's figure by stochastic dominance, averaged over the error of the mean.

        A plan that is too long for the grid gets the Chernoff bound.
        """
        goal, evaluation, rows = self.goal, self.evaluation, sample.effective_rows
        epsilon = evaluation.question.epsilon
        mean, std = sample.adjusted_mean, sample.adjusted_std(epsilon)
        returns = self.return_model((mean, std))._replace(mean_error=std / math.sqrt(rows))
        try:
            return self._by_dominance(returns, cells, to_beat)
        except PlanTooLargeError:
            if (path := path_objective(goal)) is None:
                raise DataError(
                    "The plan is too long, and the mean too uncertain, to allow for estimation "
                    "error. Give a longer history, or a shorter --horizon."
                ) from None
        objective, unit = path
        adjusted = independent_guarantee(evaluation.question).objective_adjusted_for_estimation
        amount = unit * adjusted(evaluation, objective, mean, std, rows)
        if goal.amount is None:
            return amount
        return 1 - epsilon if goal.amount <= amount else 0.0


def log_steady_amount(goal: Goal, horizon: int, growth: float, log_after_costs: float) -> float:
    """The logarithm of the amount that a steady rate of growth pays for; NaN if there is none."""
    if path := path_objective(goal):
        objective, unit = path
        return math.log(unit) + objective.log_value(growth, horizon, log_after_costs)
    try:
        flows = goal.cash_flows(horizon, log_after_costs)
    except PlanTooLargeError:
        return math.nan
    amount = float(flows.affordable(np.full(horizon, growth)))
    return math.log(amount) if 0 < amount < math.inf else math.nan
