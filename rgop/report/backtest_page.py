"""The page of a backtest."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from rgop._base.summary import Table
from rgop._base.text import counted, listing, text_width
from rgop.experiments.backtests import result as shown
from rgop.experiments.backtests.result import Backtest
from rgop.experiments.backtests.yearly import calendar_returns
from rgop.present.plots.backtest import draw_weights, plot_drawdown, plot_wealth
from rgop.present.svg import as_chart
from rgop.report.assumptions import ASSUMED, backtest_assumptions
from rgop.report.certified import not_certified
from rgop.report.layout import Cell, Grid, Section, charted

_MEANINGS = {
    "rgop": "The robust growth portfolio: the weights that guarantee most growth in the worst "
    "market with the estimated means and covariances.",
    "rgop+": "The robust growth portfolio, allowing also for error in the estimates.",
    "1/n": "The same weight in every asset. It needs no estimate.",
    "kelly": "The highest estimated growth in the long run, whatever the risk on the way.",
    "half-kelly": "Kelly's rule with twice the aversion to risk.",
    "markowitz-1": "The best trade of mean for variance, at a low risk aversion of 1.",
    "markowitz-3": "The best trade of mean for variance, at a moderate risk aversion of 3.",
    "universal": "Cover's universal portfolio: the average of many random fixed mixes, each "
    "weighted by what it has earned so far.",
}
_MOST_COLUMNS, _MOST_OPEN_YEARS, _MOST_WEIGHT_CHARTS = 8, 30, 8
# Eight longer names find no room on a phone.
_SHORT_NAME = 16
_FULL_TINT = 0.4


def backtest_page(result: Backtest, periods_per_year: int | None) -> Iterator[Section]:
    yield _measures(result, periods_per_year)
    yield charted(
        as_chart(partial(plot_wealth, result)),
        "What 1 became. Strategies that chose the same weights hide each other's lines.",
    )
    yield Section("The strategies", [Grid((), list(_strategies(result)), "prose")])
    if record := shown.record_in_words(result, periods_per_year):
        yield Section("Promises kept", _record(result), notes=record)
    yield from _years(result, periods_per_year)
    yield charted(
        as_chart(partial(plot_drawdown, result), 2.8), "The loss from the highest wealth so far."
    )
    yield _weights(result)
    yield Section(ASSUMED, bullets=backtest_assumptions(result, periods_per_year))
    yield not_certified("a backtest measures one path, and guarantees nothing.")


def _measures(result: Backtest, periods_per_year: int | None) -> Section:
    each = shown.measures_table(result)
    notes = [shown.measures_in_words(result, periods_per_year)]
    if periods_per_year is None:
        return Section("Measures", [each], notes=notes)
    return Section(
        "Measures",
        [shown.yearly_table(result, periods_per_year, with_totals=True)],
        notes=[shown.yearly_in_words(periods_per_year)],
        folded=[Section("The paper's measures, with p-values", [each], notes=notes)],
    )


def _record(result: Backtest) -> list[Table]:
    """In four columns, which a phone has room for."""
    tables = []
    for _, rows in shown.record_table(result.promises):
        cells = [
            (f"{name}: {kind}", promised, realised, f"{kept} of {starts}")
            for name, kind, starts, promised, realised, kept in rows
        ]
        tables.append(Table(("Strategy and promise", "Promised", "Realised", "Starts kept"), cells))
    return tables


def _weights(result: Backtest) -> Section:
    """Those of the reference, unless it is a fixed mix. The other strategies' are folded."""
    names = sorted(result.summary.index, key=lambda name: name != result.reference)
    moving = [name for name in names if not _is_fixed(result.weights[name])]
    first, *others = (
        Section(
            f"Weights over time: {name}",
            chart=as_chart(partial(draw_weights, result.weights[name]), 2.8),
        )
        for name in moving[:_MOST_WEIGHT_CHARTS] or names[:1]
    )
    return first._replace(folded=others)


def _is_fixed(weights: pd.DataFrame) -> bool:
    return bool(np.ptp(weights.to_numpy(), axis=0).max() < 1e-12)


def _strategies(result: Backtest) -> Iterator[tuple[str, str]]:
    rules = shown.built_in_rules(result)
    for name in result.summary.index:
        weights = result.weights[name]
        if name in rules:
            yield name, _MEANINGS[rules[name]]
        elif _is_fixed(weights):
            held = weights.iloc[0].loc[lambda shares: shares != 0].sort_values(ascending=False)
            mix = listing(f"{share:.1%} {asset}" for asset, share in held.items())
            yield name, f"A fixed mix: {mix}."
        else:
            yield name, "A rule that you gave, whose weights change over time."


def _years(result: Backtest, periods_per_year: int | None) -> Iterator[Section]:
    if (years := calendar_returns(result.returns, periods_per_year)) is None:
        return
    most = _MOST_COLUMNS if max(map(text_width, years.columns)) <= _SHORT_NAME else 3
    blocks = [years.iloc[:, i : i + most] for i in range(0, years.shape[1], most)]
    partial_years = any(year.endswith("*") for year in years.index)
    notes = ["The return of each year, in %." + " * marks a part of a year." * partial_years]
    latest = [_tinted(block[-_MOST_OPEN_YEARS:]) for block in blocks]
    earlier = [_tinted(block[:-_MOST_OPEN_YEARS]) for block in blocks]
    fold = Section(counted(len(years) - _MOST_OPEN_YEARS, "earlier year"), earlier)
    yield Section("Yearly returns", latest, notes=notes, folded=[fold] * bool(earlier[0].rows))


def _tinted(years: pd.DataFrame) -> Grid:
    def cell(gain: float) -> Cell:
        colour = "0 114 178" if gain >= 0 else "213 94 0"
        strength = 0.55 * min(abs(gain) / _FULL_TINT, 1)
        return Cell(f"{100 * gain:z.1f}", f"background: rgb({colour} / {strength:.2f})")

    rows: list[list[str | Cell]] = [
        [year, *map(cell, gains)]
        for year, gains in zip(years.index, years.to_numpy().tolist(), strict=True)
    ]
    return Grid(["Year", *years.columns], rows, "tinted")
