"""What a backtest found."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from rgop._base.files import write_into
from rgop._base.summary import Displayed, Summary, Table, summarised
from rgop._base.text import confidence, counted, label, percent, period_name, rate_at_least
from rgop.analysis.words import span_in_words
from rgop.experiments.backtests.history import Gaps
from rgop.experiments.backtests.promises import HELD_OUT
from rgop.experiments.backtests.refit import Estimator
from rgop.experiments.backtests.yearly import yearly_measures
from rgop.experiments.export import as_csv
from rgop.model.ambiguity import Ambiguity
from rgop.model.constraints import Constraints
from rgop.model.dependence import Dependence
from rgop.reading.periods import periods_per_year as frequency_of

EXPORTS = ("summary", "returns", "wealth", "drawdown", "turnover", "weights")
NO_GUARANTEE = "Realised on one path of real wealth; no guarantee is shown"

_MEASURES = {
    "mean": ("Mean", ".3%"),
    "std": ("Std", ".2%"),
    "sharpe": ("Sharpe", ".4f"),
    "turnover": ("Turnover", ".2%"),
    "net_return": ("Wealth", "#.5g"),
    "max_drawdown": ("Drawdown", ".1%"),
    "p_value": ("p-value", ".4f"),
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Backtest(Displayed):
    """What `backtest` returns. The tables are read-only, and their figures are per period.

    Attributes:
        summary: a row per strategy, with mean, std, sharpe, turnover, net_return (final wealth
            per unit invested), max_drawdown and p_value.
        standard_error: of the six measures, for the universal portfolio, which is sampled.
        returns, wealth, drawdown, turnover: a row per period and a column per strategy, after
            costs. Wealth is at the end of the period, from 1 before the first.
        weights: the targets at the start of each period; `weights["rgop"]` has a column per asset.
        promises: with a `horizon`, a row for each strategy and kind of promise: the number of
            `starts`, the median wealth multiple `promised` and `realised`, and the share of starts
            at which the promise was `kept`. Costs are in neither multiple. Otherwise None.
        refit_dates: the first period after each estimation.
        reference: the strategy whose Sharpe ratio `p_value` tests for being higher than the row's.
        warnings: what qualifies the figures, such as assets that were dropped with hindsight.
    """

    summary: pd.DataFrame
    standard_error: pd.DataFrame
    returns: pd.DataFrame
    wealth: pd.DataFrame
    drawdown: pd.DataFrame
    turnover: pd.DataFrame
    weights: pd.DataFrame
    promises: pd.DataFrame | None
    refit_dates: pd.Index[Any]
    reference: str
    window: int
    refit: int
    cost: float
    cost_aware: bool
    horizon: int | None
    epsilon: float
    ambiguity: Ambiguity
    dependence: Dependence
    max_loss: float | None
    cash_rate: float | None
    missing: Gaps
    estimator: Estimator
    constraints: Constraints | None
    universal_samples: int
    seed: int
    warnings: tuple[str, ...] = ()
    _built_in: tuple[tuple[str, str], ...] = ()

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the summary and each table over time to `folder` as CSV, and return the paths."""
        tables = {name: getattr(self, name) for name in EXPORTS}
        by_strategy = {name: self.weights[name] for name in self.summary.index}
        tables["weights"] = pd.concat(by_strategy, names=["strategy"])
        if self.promises is not None:
            tables["promises"] = self.promises
        return write_into(folder, {f"{name}.csv": as_csv(table) for name, table in tables.items()})

    def __repr__(self) -> str:
        return f"<Backtest over {len(self.returns):,} periods>\n{self.summary.round(4)}"


def built_in_rules(result: Backtest) -> dict[str, str]:
    """The built-in rule behind each strategy that has one. A name alone does not tell."""
    return dict(result._built_in)


@summarised.register
def _summary(result: Backtest, periods_per_year: int | None) -> Summary:
    per_year = periods_per_year or frequency_of(result.returns.index)
    assets = result.weights[result.reference].shape[1] - (result.cash_rate is not None)
    yearly = [] if per_year is None else [yearly_table(result, per_year)]
    return Summary(
        title=f"Backtest on {counted(assets, 'asset')}",
        scope=NO_GUARANTEE,
        highlights=_highlights(result, per_year),
        paragraphs=[_in_words(result, per_year), *record_in_words(result, per_year)],
        warnings=result.warnings,
        tables=[measures_table(result), *yearly, *record_table(result.promises)],
        footnote=measures_in_words(result, per_year),
    )


def _highlights(result: Backtest, periods_per_year: int | None) -> list[tuple[str, str]]:
    own = result.summary.loc[result.reference]
    figures = [(f"{own['net_return']:,.4g}×", f"what 1 became under {result.reference}")]
    if periods_per_year is not None:
        yearly = yearly_measures(result.summary, len(result.returns), periods_per_year)
        gain, sharpe = (yearly[name][result.reference] for name in ("return", "sharpe"))
        figures.append((f"{gain:.1%}", "its return a year"))
        figures += [(f"{sharpe:.2f}", "its annual Sharpe ratio")] * (not math.isnan(sharpe))
    return [*figures, (f"{own['max_drawdown']:.1%}", "its largest drawdown")]


def _in_words(result: Backtest, periods_per_year: int | None) -> str:
    dates, span = result.returns.index, partial(span_in_words, periods_per_year=periods_per_year)
    start, end = ("row " * (dates.dtype.kind == "i") + label(date) for date in dates[[0, -1]])
    return (
        f"From {start} to {end}, {span(len(dates))}. Refitted every "
        f"{span(result.refit).removeprefix('1 ')} on the last {span(result.window)}, and "
        f"rebalanced every {period_name(periods_per_year)}, at a cost of {percent(result.cost)} of "
        "what is traded."
    )


def yearly_table(result: Backtest, periods_per_year: int, *, with_totals: bool = False) -> Table:
    yearly = yearly_measures(result.summary, len(result.returns), periods_per_year)
    columns = {
        "Return a year": (yearly["return"], ".2%"),
        "Volatility a year": (yearly["std"], ".1%"),
        "Annual Sharpe": (yearly["sharpe"], ".2f"),
        "Turnover a year": (yearly["turnover"], ".0%"),
    }
    if with_totals:
        columns["Drawdown"] = (result.summary["max_drawdown"], ".1%")
        columns["Wealth"] = (result.summary["net_return"], "#.5g")
    rows = [
        [str(name), *(_cell(values[name], style) for values, style in columns.values())]
        for name in result.summary.index
    ]
    return Table(["Strategy", *columns], rows)


def yearly_in_words(periods_per_year: int) -> str:
    return (
        "All are after costs. The return is compounded. Volatility and the Sharpe ratio, which has "
        f"no risk-free rate, are those of a {period_name(periods_per_year)} times "
        f"√{periods_per_year}. Drawdown is the largest loss from a peak, and wealth is what 1 "
        "became."
    )


def _cell(figure: float, style: str) -> str:
    return "" if math.isnan(figure) else format(figure, style)


def measures_table(result: Backtest) -> Table:
    rows = [
        [str(strategy), *(_cell(figures[name], style) for name, (_, style) in _MEASURES.items())]
        for strategy, figures in result.summary.iterrows()
    ]
    return Table(["Strategy", *(title for title, _ in _MEASURES.values())], rows)


def record_table(record: pd.DataFrame | None) -> list[Table]:
    if record is None or record.empty:
        return []
    rows = [
        [*key, f"{starts:,.0f}", f"{promised:#.3g}", f"{realised:#.3g}", rate_at_least(kept, 1)]
        for key, (starts, promised, realised, kept) in zip(
            record.index, record.to_numpy(), strict=True
        )
    ]
    return [Table(["Strategy", "Promise", "Starts", "Promised", "Realised", "Kept"], rows)]


def record_in_words(result: Backtest, periods_per_year: int | None) -> list[str]:
    if result.promises is None or result.horizon is None:
        return []
    span, periods = span_in_words(result.horizon, periods_per_year), len(result.returns)
    if periods < result.horizon:
        return [
            f"No promise can be checked: the horizon of {span} is longer than the backtest. Give "
            "more returns, or a shorter horizon."
        ]
    kinds = {part for kind in result.promises.index.unique("promise") for part in kind.split(", ")}
    floor = f", none losing more than {percent(result.max_loss or 0)}"
    meanings = "; ".join(
        f"{kind} {meaning}"
        for kind, meaning in (
            ("paper", "assumes uncorrelated returns, and approximates growth"),
            ("uncorrelated", f"assumes uncorrelated returns{floor}"),
            ("autocorrelated", "assumes the variance ratio that you gave"),
            ("independent", f"assumes independent returns{floor}"),
            (HELD_OUT, "allows for estimation error"),
            ("lognormal", "is the usual quantile, and no guarantee"),
        )
        if kind in kinds
    )
    return [
        f"From every start, the weights of the latest refit are held for {span}. Each promise is "
        f"estimated from that refit's window alone, and should be kept at "
        f"{confidence(result.epsilon)} of starts or more. Promised and Realised are medians of "
        "what 1 became, and costs are in neither."
        f"{f' Of the promises, {meanings}.' * bool(meanings)} The spans overlap: the "
        f"history has room for only {periods // result.horizon:,} without overlap, so the shares "
        "are rough."
    ]


def measures_in_words(result: Backtest, periods_per_year: int | None) -> str:
    notes = [
        f"Figures are per {period_name(periods_per_year)} and after costs, with no risk-free rate. "
        "Wealth is what 1 became."
    ]
    if len(result.summary) > 1:
        notes.append(
            f"A small p-value is evidence that {result.reference} has the higher Sharpe ratio."
        )
    for error in result.standard_error["sharpe"]:
        notes.append(f"The universal portfolio's Sharpe ratio has a sampling error of {error:.5f}.")
    return " ".join(notes)
