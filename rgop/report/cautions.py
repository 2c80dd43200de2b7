"""The warnings that a result carries about the data behind it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rgop.experiments.backtests.result import Backtest
from rgop.experiments.simulation.contamination import StressTest
from rgop.model.portfolio import Portfolio
from rgop.questions.comparison import Comparison

if TYPE_CHECKING:
    from rgop.report.summaries import Result


def data_warnings(result: Result) -> tuple[str, ...]:
    if isinstance(result, Backtest):
        return result.warnings
    if isinstance(result, Portfolio):
        return result.moments.warnings
    if isinstance(result, Comparison):
        return result.best.moments.warnings
    if isinstance(result, StressTest):
        return result.portfolio.moments.warnings
    return result._investor.assumptions.moments.warnings
