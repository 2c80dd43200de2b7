"""Backtests and stress tests as words and tables, the same in the terminal and on a page."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from rgop._text import confidence, duration, percent
from rgop.data._messages import counted, label
from rgop.experiments.classical import kelly_weights
from rgop.report.tables import Table, weights_table

if TYPE_CHECKING:
    from rgop.experiments.backtests.result import Backtest
    from rgop.experiments.simulation.contamination import StressTest

_MEASURES = {
    "mean": ("Mean", ".3%"),
    "std": ("Std", ".2%"),
    "sharpe": ("Sharpe", ".4f"),
    "turnover": ("Turnover", ".2%"),
    "net_return": ("Wealth", "#.5g"),
    "max_drawdown": ("Drawdown", ".1%"),
    "p_value": ("p-value", ".4f"),
}


def backtest_in_words(result: Backtest, periods_per_year: int | None) -> str:
    dates = result.returns.index
    start, end = ("row " * (dates.dtype.kind == "i") + label(date) for date in dates[[0, -1]])
    return (
        f"From {start} to {end}, {duration(len(result.returns), periods_per_year)}. Refitted "
        f"every {counted(result.refit, 'period')} on the last {result.window:,}, at a cost of "
        f"{percent(result.cost)} of what is traded."
    )


def backtest_table(result: Backtest) -> Table:
    rows = [
        [
            str(strategy),
            *(
                "" if math.isnan(figures[name]) else format(figures[name], style)
                for name, (_, style) in _MEASURES.items()
            ),
        ]
        for strategy, figures in result.summary.iterrows()
    ]
    return Table(["Strategy", *(title for title, _ in _MEASURES.values())], rows)


def backtest_notes(result: Backtest) -> str:
    notes = [
        "Figures are per period and after costs, with no risk-free rate. Wealth is what 1 became."
    ]
    if len(result.summary) > 1:
        notes.append(
            f"A small p-value is evidence that {result.reference} has the higher Sharpe ratio."
        )
    for error in result.standard_error["sharpe"]:
        notes.append(f"The universal portfolio's Sharpe ratio has a sampling error of {error:.5f}.")
    return " ".join(notes)


def stress_names(result: StressTest) -> tuple[str, str]:
    is_kelly = np.array_equal(result.benchmark._weights, kelly_weights(result.benchmark.moments))
    return (
        "Portfolio" if result.portfolio.constraints is None else "Robust",
        "Kelly" if is_kelly else "Benchmark",
    )


def stress_weights_table(result: StressTest, names: tuple[str, str]) -> Table:
    return weights_table(dict(zip(names, (result.portfolio, result.benchmark), strict=True)))


def stress_in_words(result: StressTest, periods_per_year: int | None) -> str:
    own = result.portfolio
    return (
        f"Growth in % a period that is reached with probability {confidence(own.epsilon)} over "
        f"{duration(own.horizon, periods_per_year)}, by the quadratic approximation. A path comes "
        "from each portfolio's worst case with the probability shown, and is lognormal otherwise."
    )


def stress_table(result: StressTest, names: tuple[str, str]) -> Table:
    rows = [
        [
            *(f"{100 * share:.3g}%" for share in shares),
            *(f"{v:.{d}f} ± {e:.{d}f}" for v, e, d in zip(values, errors, (4, 4, 1), strict=True)),
        ]
        for shares, values, errors in zip(
            result.summary.index,
            100 * result.summary.to_numpy(),
            100 * result.standard_error.to_numpy(),
            strict=True,
        )
    ]
    return Table([*(f"{name} worst" for name in names), *names, "Advantage %"], rows)


def stress_notes(result: StressTest, names: tuple[str, str]) -> str:
    own, other = result.portfolio, result.benchmark
    return (
        f"Advantage is the difference over the sum of the two sizes. ± is one standard error, "
        f"from {result.paths:,} paths. Under every distribution with these moments, the growth "
        f"is at least {own.growth_rate:.4%} ({names[0]}) and {other.growth_rate:.4%} ({names[1]})."
    )
