"""The question behind a result, and its frequency."""

from __future__ import annotations

from rgop.analysis.comparison import Comparison
from rgop.analysis.portfolio import question_of
from rgop.experiments.backtests.result import Backtest
from rgop.experiments.simulation.stress_result import StressTest
from rgop.model.question import Question
from rgop.reading.periods import periods_per_year


def asked(result: object) -> Question:
    """For any result but a backtest."""
    if isinstance(result, StressTest | Comparison):
        result = result.portfolio if isinstance(result, StressTest) else result.best
    return question_of(result)


def known_frequency(result: object) -> int | None:
    """The periods in a year, if the result's own data tell."""
    if isinstance(result, Backtest):
        return periods_per_year(result.returns.index)
    return asked(result).frequency()
