"""The figures that a plan leads with, and the limit on losses that they assume."""

from __future__ import annotations

from typing import NamedTuple

from rgop.analysis.cross_validation import cross_validated_objective, in_sample_objective
from rgop.analysis.headline import Basis, Figure, Headline, Omission, Scenario
from rgop.analysis.held_out import chosen, held_out_of, sample_for
from rgop.analysis.planning import Goal
from rgop.analysis.plans import Plan, SafeWithdrawal, SavingsPlan, plan_of
from rgop.analysis.portfolio import checked_portfolio, evaluation_of
from rgop.errors import DataError, RgopError
from rgop.estimation.folds import OutOfSample
from rgop.estimation.refitting import Refit
from rgop.guarantees.diagnostics import assumed_max_loss
from rgop.guarantees.path_objectives import PathObjective
from rgop.guarantees.protocol import Evaluation
from rgop.model.question import Question

# The weights depend on the limit on losses, and an assumed limit on the weights. They start here.
FIRST_LIMIT = 0.3


class PlanHeadline(NamedTuple):
    """A portfolio as the result stands for a sum of `wealth` that is left alone."""

    headline: Headline
    wealth: float = 1.0
    is_limit_assumed: bool = False


def plan_headline(
    question: Question,
    objective: Goal | None,
    refit: Refit | Omission,
    *,
    wealth: float,
    assume_limit: bool,
) -> PlanHeadline:
    """An assumed limit on losses rises until it suits the weights and their held-out returns."""
    if assume_limit:
        question = question._replace(max_loss=_needed_limit(chosen(question, objective), None))
    while True:
        evaluation = chosen(question, objective)._replace(question=question)
        sample, omission = None, None
        try:
            if isinstance(refit, Omission):
                omission = refit
            else:
                sample = sample_for(evaluation, objective, refit)
        except RgopError as error:
            omission = error  # type: ignore[assignment]
        if not assume_limit or _needed_limit(evaluation, sample) <= (question.max_loss or 0):
            break
        question = question._replace(max_loss=_needed_limit(evaluation, sample))
    kind: type[Plan] = SafeWithdrawal if objective and objective.spending else SavingsPlan
    result = plan_of(evaluation, objective, kind) if objective else checked_portfolio(evaluation)
    if sample is not None:
        held_out_of(result, sample)  # it warns if the held-out returns break the limit
    shown = evaluation_of(result.portfolio if isinstance(result, Plan) else result)
    headline = Headline(result, question, [Scenario(shown, sample)], omission)
    return PlanHeadline(headline, wealth, assume_limit)


def objective_figures(scenario: Scenario, objective: Goal | PathObjective) -> list[Figure]:
    """The objective's value on each basis that there is. The first is the one to act on."""
    evaluation, sample = scenario
    value = in_sample_objective(evaluation, objective)
    in_sample = Figure(value, evaluation.assumptions, Basis.IN_SAMPLE)
    if sample is None:
        return [in_sample]
    value = cross_validated_objective(evaluation, objective, sample)
    return [Figure(value, evaluation.assumptions, Basis.CROSS_VALIDATED), in_sample]


def _needed_limit(evaluation: Evaluation, sample: OutOfSample | None) -> float:
    if not evaluation.std:
        return evaluation.question.max_loss or FIRST_LIMIT
    if limit := assumed_max_loss(evaluation, None if sample is None else sample.returns):
        return limit
    raise DataError(
        "This portfolio could lose nearly everything in one period, so no limit on that loss can "
        "be assumed. Choose calmer weights, or give the worst loss that you think possible "
        "(--max-loss 90%)."
    )
