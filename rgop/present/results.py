"""From any result to its document."""

from __future__ import annotations

from typing import TypeAlias

from rgop.analysis.headline import Headline, Result, headline_of
from rgop.analysis.held_out import HeldOut
from rgop.analysis.plan_headline import PlanHeadline, plan_headline_of
from rgop.analysis.plans import Plan
from rgop.analysis.portfolio import question_of
from rgop.certificate.verdict import Verdict
from rgop.experiments.backtests.result import Backtest
from rgop.experiments.simulation.contamination import StressTest
from rgop.model.frequency import Frequency
from rgop.model.moments import Moments, market_of
from rgop.present.answers import headline_document
from rgop.present.backtest import backtest_document
from rgop.present.document import Document
from rgop.present.html import as_fragment
from rgop.present.moments import moments_document
from rgop.present.plan import plan_document
from rgop.present.stress import stress_document
from rgop.present.verdict import verdict_document
from rgop.reading.periods import infer_frequency

Reportable: TypeAlias = Result | HeldOut | Backtest | StressTest
# A result with the figures that it leads with.
Shown: TypeAlias = Headline | PlanHeadline | Backtest | StressTest


def shown_of(result: Reportable, frequency: Frequency) -> Shown:
    if isinstance(result, Backtest | StressTest):
        return result
    if isinstance(result, Plan) or (isinstance(result, HeldOut) and result.plan):
        return plan_headline_of(result, frequency)
    return headline_of(result, frequency=frequency)


def frequency_of(result: Reportable, periods_per_year: object = None) -> Frequency:
    """The frequency that a user gave, or else that of the result's own data."""
    if given := Frequency.checked(periods_per_year):
        return given
    if isinstance(result, Backtest):
        return infer_frequency(result.returns.index)
    return question_of(result.portfolio if isinstance(result, StressTest) else result).frequency


def document_of(shown: Shown, frequency: Frequency) -> Document:
    if isinstance(shown, Backtest):
        return backtest_document(shown, frequency)
    if isinstance(shown, StressTest):
        return stress_document(shown, frequency)
    return plan_document(shown) if isinstance(shown, PlanHeadline) else headline_document(shown)


def notebook_html(result: Reportable | Moments | Verdict) -> str:
    if isinstance(result, Verdict):
        return as_fragment(verdict_document(result, fold_bounds=True))
    if isinstance(result, Moments):
        return as_fragment(moments_document(market_of(result)))
    frequency = frequency_of(result)
    return as_fragment(document_of(shown_of(result, frequency), frequency))
