"""The figures that a result leads with, each with its assumptions and its basis.

A headline is about the guarantee that the weights were chosen for. With a history it is
cross-validated, and where the history cannot support a figure there is none.
"""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from rgop._base.arrays import Floats
from rgop._base.notices import warn_user
from rgop.analysis.comparison import Comparison
from rgop.analysis.cross_validation import cross_validate
from rgop.analysis.held_out import HeldOut, cross_validate_evaluation, held_out_breach, sample_of
from rgop.analysis.horizons import HorizonTable
from rgop.analysis.plans import Plan
from rgop.analysis.portfolio import Portfolio, evaluation_of, question_of
from rgop.analysis.scenarios import Scenario
from rgop.analysis.targets import TargetResult
from rgop.errors import RgopError
from rgop.estimation.autocorrelation import VarianceRatio
from rgop.estimation.folds import OutOfSample
from rgop.estimation.refitting import Refit
from rgop.guarantees.choice import guarantee_of
from rgop.guarantees.diagnostics import (
    InterestRates,
    dominant_interest,
    excess_autocorrelation,
)
from rgop.guarantees.protocol import Evaluation
from rgop.model.frequency import Frequency
from rgop.model.question import Question

Result: TypeAlias = Portfolio | TargetResult | Comparison | HorizonTable | Plan


class InSampleReason(Enum):
    """Why cross-validation was not tried, so that the figures take the estimates as right."""

    NO_HISTORY = auto()
    TURNED_OFF = auto()
    NO_CLOSED_FORM = auto()
    NO_PORTFOLIO = auto()


class Headline(NamedTuple):
    """A scenario for each portfolio of the result: yours before the best, or by horizon."""

    result: Result
    question: Question
    scenarios: Sequence[Scenario]
    in_sample_reason: InSampleReason | None
    # Why no figure is shown: the error that stopped the cross-validation, or what the history
    # says against the assumptions.
    withheld_reason: RgopError | InterestRates | VarianceRatio | None

    @classmethod
    def of(
        cls,
        result: Result,
        scenarios: Sequence[Scenario],
        no_sample: InSampleReason | RgopError | None,
        frequency: Frequency,
    ) -> Headline:
        """Check the scenarios against their history. `no_sample` says why they have no sample."""
        question = question_of(result).with_frequency(frequency)
        scenarios = [each.with_frequency(frequency) for each in scenarios]
        if isinstance(no_sample, InSampleReason):
            return cls(result, question, scenarios, no_sample, None)
        return cls(result, question, scenarios, None, no_sample or _diagnostics(scenarios))

    @property
    def is_cross_validated(self) -> bool:
        return any(each.sample is not None for each in self.scenarios)

    @property
    def weights(self) -> list[Floats]:
        return [each.evaluation.weights for each in self.scenarios]

    @property
    def riskiest(self) -> Scenario:
        """The scenario with most risk. Its assumptions cover the others', as cash needs none."""
        return max(self.scenarios, key=lambda each: each.evaluation.std)


def _diagnostics(scenarios: Sequence[Scenario]) -> InterestRates | VarianceRatio | None:
    """Diagnostics of the assumptions, on the past returns of the first and last portfolio."""
    ends = [each.evaluation for each in (scenarios[0], *scenarios[1:][-1:])]
    for each in ends:
        if rates := dominant_interest(each.weights, each.question):
            return rates
    found = (excess_autocorrelation(each.weights, each.question) for each in ends)
    return max(filter(None, found), default=None)


def headline_of(
    result: Result | HeldOut,
    refit: Refit | InSampleReason = InSampleReason.NO_HISTORY,
    frequency: Frequency = Frequency(),  # noqa: B008 (it is immutable)
) -> Headline:
    """The headline of a result, cross-validated if `refit` is an estimator.

    `refit` estimates the moments from a part of the history, as the result's were from all.
    `frequency` is for moments that do not know their own.
    """
    samples: Sequence[OutOfSample | None]
    no_sample: InSampleReason | RgopError | None = None
    if isinstance(result, HeldOut):
        samples, result = [sample_of(result)], result.plan or result.portfolio
        evaluations = _evaluations(result)
    else:
        evaluations = _evaluations(result)
        samples = [None] * len(evaluations)
        if not evaluations:
            no_sample = InSampleReason.NO_PORTFOLIO
        elif isinstance(refit, InSampleReason):
            no_sample = refit
        elif not evaluations[0].guarantee.has_closed_form:
            no_sample = InSampleReason.NO_CLOSED_FORM
        else:
            try:
                samples = _samples(result, evaluations, refit)
            except RgopError as error:
                no_sample = error
    scenarios = [Scenario(*each) for each in zip(evaluations, samples, strict=True)]
    return Headline.of(result, scenarios, no_sample, frequency)


def portfolios_of(result: Result) -> list[Portfolio]:
    """The result's portfolios, yours before the best. A table by horizon keeps none."""
    if isinstance(result, Portfolio):
        return [result]
    if isinstance(result, Comparison):
        return [result.mine, result.best]
    if isinstance(result, HorizonTable) or result.portfolio is None:
        return []
    return [result.portfolio]


def owners(result: Result) -> list[str]:
    """The prefix of a warning about each of the result's portfolios."""
    return ["Yours: ", "The best: "] if isinstance(result, Comparison) else [""]


def is_certifiable(result: Result) -> bool:
    """Whether there is a claim to certify. A plan may be found to guarantee nothing."""
    return not isinstance(result, Plan) or (result.amount >= 0 and result.probability > 0)


def _evaluations(result: Result) -> list[Evaluation]:
    if not isinstance(result, HorizonTable):
        return list(map(evaluation_of, portfolios_of(result)))
    question = question_of(result)
    guarantee = guarantee_of(question)
    figures = result.summary[["mean", "std", "growth_rate", "risk_aversion"]].to_numpy().tolist()
    rows = zip(result.summary.index.tolist(), result.weights.to_numpy(), figures, strict=True)
    return [
        Evaluation(guarantee, question.at(horizon, question.epsilon), weights, *own)
        for horizon, weights, own in rows
    ]


def _samples(result: Result, evaluations: Sequence[Evaluation], refit: Refit) -> list[OutOfSample]:
    if isinstance(result, HorizonTable):
        sweep, horizons = evaluations[0].guarantee.sweep, result.summary.index.tolist()
        shown = [each.weights for each in evaluations]
        question = question_of(result)
        return cross_validate(question, shown, lambda fold: list(sweep(fold, horizons)[0]), refit)
    samples = [cross_validate_evaluation(each, refit) for each in evaluations]
    for whose, each, sample in zip(owners(result), evaluations, samples, strict=True):
        if breach := held_out_breach(each, sample):
            warn_user(whose + breach)
    return samples
