"""The period by its own name."""

from __future__ import annotations

import re

from rgop.certificate.origin import data_record
from rgop.experiments.backtests.result import Backtest
from rgop.experiments.simulation.stress_result import StressTest
from rgop.model.question import Question
from rgop.questions.comparison import Comparison
from rgop.questions.portfolio import question_of
from rgop.questions.words import period_name
from rgop.reading.periods import periods_per_year as frequency_of


def asked(result: object) -> Question:
    """The question behind any result but a backtest."""
    if isinstance(result, StressTest | Comparison):
        result = result.portfolio if isinstance(result, StressTest) else result.best
    return question_of(result)


def known_frequency(result: object) -> int | None:
    """The periods in a year, if the result's own data tell."""
    if isinstance(result, Backtest):
        return frequency_of(result.returns.index)
    return data_record(asked(result).market).get("periods_per_year")


def in_units(sentence: str, periods_per_year: int | None) -> str:
    """With "month" for "period". The sentence must hold no name that a user gave."""
    return re.sub(r"\bperiod(?=s?\b)", period_name(periods_per_year), sentence)
