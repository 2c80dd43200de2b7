"""The figures that a plan leads with, and what they rest on."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import NamedTuple

import pandas as pd

from rgop.analysis import planning
from rgop.analysis.cross_validation import cross_validated_lowest
from rgop.analysis.headline import Headline, InSampleReason
from rgop.analysis.held_out import HeldOut, choice_of, warn_of_breach
from rgop.analysis.plan_validation import FIRST_LIMIT as FIRST_LIMIT
from rgop.analysis.plan_validation import (
    PlanChoice,
    choose_cross_validated,
    choose_in_sample,
    holdings_in_sample,
    leading_figure,
)
from rgop.analysis.planning import Goal
from rgop.analysis.plans import Plan, goal_of, plan_of
from rgop.analysis.portfolio import evaluation_of
from rgop.analysis.scenarios import Basis, Figure, Scenario
from rgop.errors import RgopError
from rgop.estimation.refitting import Refit
from rgop.model.frequency import Frequency
from rgop.model.question import Question


class PlanHeadline(NamedTuple):
    """The result of `headline` is the in-sample `Plan` of the chosen weights.

    Figures are amounts, or probabilities if the goal has an amount. The first is the one to act on,
    unless the headline withholds it. An amount is negative if the fixed flows alone are unsafe.
    """

    headline: Headline
    goal: Goal
    figures: list[Figure]
    # The median amount, on the basis of the first figure.
    typical: float
    # The figures for the holdings as a fixed mix, if there are any.
    without_trades: list[Figure] | None
    is_limit_assumed: bool
    # The factor by which the first figure widens the variance, for autocorrelation.
    variance_ratio: float
    # The assets whose return is an interest rate, held or not, and the most that the first figure
    # counts on from each in a period, before inflation.
    interest_assets: Mapping[Hashable, float]


def plan_headline(
    question: Question,
    goal: Goal,
    refit: Refit | InSampleReason,
    *,
    assume_limit: bool,
    nominal: pd.DataFrame | None = None,
) -> PlanHeadline:
    """Choose the weights for the figure that leads.

    To `assume_limit` is to replace the question's limit on losses, which may be `FIRST_LIMIT`. If
    the history was deflated, `nominal` is what it was before, where an interest rate can be seen.
    """
    no_sample: InSampleReason | RgopError | None = None
    if isinstance(refit, InSampleReason):
        no_sample = refit
    else:
        try:
            choice = choose_cross_validated(
                question, goal, refit, assume_limit=assume_limit, nominal=nominal
            )
        except RgopError as error:
            no_sample = error
    if no_sample is not None:
        choice = choose_in_sample(question, goal, assume_limit=assume_limit)
    evaluation, sample = choice.chosen
    plan = plan_of(evaluation, goal, Plan)
    if sample is not None:
        warn_of_breach(evaluation, sample)
    return _headline(plan, choice, no_sample, Frequency())


def plan_headline_of(
    result: Plan | HeldOut,
    frequency: Frequency = Frequency(),  # noqa: B008 (it is immutable)
) -> PlanHeadline:
    """For a result of the library, which if it is held out must have a plan."""
    if isinstance(result, HeldOut):
        assert result.plan is not None
        return _headline(result.plan, choice_of(result), None, frequency)
    evaluation = evaluation_of(result.portfolio)
    choice = PlanChoice(Scenario(evaluation), holdings_in_sample(evaluation.question))
    return _headline(result, choice, InSampleReason.NO_HISTORY, frequency)


def plan_figures(scenario: Scenario, goal: Goal, in_sample: float | None = None) -> list[Figure]:
    """The goal's figure for these weights on each basis. The first is the one to act on."""
    evaluation, sample = scenario
    if in_sample is None:
        in_sample = planning.plan_figure(goal, evaluation).value
    if sample is None:
        return _figures(scenario, in_sample)
    return _figures(scenario, in_sample, leading_figure(goal, scenario, in_sample))


def lowest_figures(scenario: Scenario) -> list[Figure]:
    """The floor on the whole path of a sum of 1 that is left alone, by the Chernoff bound."""
    evaluation, sample = scenario
    in_sample = evaluation.guarantee.lowest_wealth(evaluation) or 0.0
    if sample is None:
        return _figures(scenario, in_sample)
    return _figures(scenario, in_sample, cross_validated_lowest(evaluation, sample))


def _figures(
    scenario: Scenario, in_sample: float, cross_validated: float | None = None
) -> list[Figure]:
    values = {Basis.CROSS_VALIDATED: cross_validated, Basis.IN_SAMPLE: in_sample}
    assumptions = scenario.evaluation.assumptions
    return [Figure(x, assumptions, basis) for basis, x in values.items() if x is not None]


def _headline(
    plan: Plan,
    choice: PlanChoice,
    no_sample: InSampleReason | RgopError | None,
    frequency: Frequency,
) -> PlanHeadline:
    goal, evaluation, sample = goal_of(plan), evaluation_of(plan.portfolio), choice.chosen.sample
    headline = Headline.of(plan, [Scenario(evaluation, sample)], no_sample, frequency)
    [scenario], typical = headline.scenarios, plan.typical
    if sample is not None and evaluation.std:
        held_out = evaluation._replace(mean=sample.mean, std=sample.std)
        typical = min(typical, planning.typical_amount(goal, held_out))
    return PlanHeadline(
        headline,
        goal,
        plan_figures(scenario, goal, plan.amount if goal.amount is None else plan.probability),
        typical,
        choice.untraded and plan_figures(choice.untraded, goal),
        choice.is_limit_assumed,
        1.0 if sample is None else sample.variance_ratio,
        choice.interest_assets,
    )
