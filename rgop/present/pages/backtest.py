"""The page of a backtest."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from rgop._base.text import counted, listing, percent, text_width
from rgop.experiments.backtests.history import POINT_IN_TIME
from rgop.experiments.backtests.measures import calendar_returns
from rgop.experiments.backtests.result import Backtest, assumptions_of, built_in_rules
from rgop.experiments.backtests.window_fit import stated_limits
from rgop.model.frequency import Frequency
from rgop.present import assumptions, formats
from rgop.present.document import Block, Bullets, Cell, Note, Section, Table
from rgop.present.plots.backtest import draw_weights, plot_drawdown, plot_wealth
from rgop.present.svg import as_chart, chart_section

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


def backtest_sections(result: Backtest, frequency: Frequency) -> Iterator[Section]:
    yield chart_section(
        partial(plot_wealth, result),
        "What 1 became. Strategies that chose the same weights hide each other's lines.",
    )
    yield Section("The strategies", [Table((), list(_strategies(result)), "prose")])
    yield from _years(result, frequency)
    yield chart_section(
        partial(plot_drawdown, result), "The loss from the highest wealth so far.", 2.8
    )
    yield _weights(result)
    yield Section(assumptions.TITLE, [Bullets(list(filter(None, _assumed(result, frequency))))])


def _weights(result: Backtest) -> Section:
    """Charts of the weights that change over time: the reference's, then the others' folded."""
    names = sorted(result.summary.index, key=lambda name: name != result.reference)
    moving = [name for name in names if not _is_fixed(result.weights[name])]
    first, *others = (
        Section(
            f"Weights over time: {name}",
            [as_chart(partial(draw_weights, result.weights[name]), 2.8)],
        )
        for name in moving[:_MOST_WEIGHT_CHARTS] or names[:1]
    )
    return first._replace(blocks=[*first.blocks, *others])


def _is_fixed(weights: pd.DataFrame) -> bool:
    return bool(np.ptp(weights.to_numpy(), axis=0).max() < 1e-12)


def _strategies(result: Backtest) -> Iterator[tuple[str, str]]:
    rules = built_in_rules(result)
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


def _years(result: Backtest, frequency: Frequency) -> Iterator[Section]:
    if (years := calendar_returns(result.returns, frequency)) is None:
        return
    most = _MOST_COLUMNS if max(map(text_width, years.columns)) <= _SHORT_NAME else 3
    parts = [years.iloc[:, i : i + most] for i in range(0, years.shape[1], most)]
    blocks: list[Block] = [_tinted(part[-_MOST_OPEN_YEARS:]) for part in parts]
    blocks.append(Note("The return of each year, in %. A * marks a part of a year."))
    if len(years) > _MOST_OPEN_YEARS:
        earlier = [_tinted(part[:-_MOST_OPEN_YEARS]) for part in parts]
        blocks.append(Section(counted(len(years) - _MOST_OPEN_YEARS, "earlier year"), earlier))
    yield Section("Yearly returns", blocks)


def _tinted(years: pd.DataFrame) -> Table:
    def cell(gain: float) -> Cell:
        colour = "0 114 178" if gain >= 0 else "213 94 0"
        strength = 0.55 * min(abs(gain) / _FULL_TINT, 1)
        return Cell(f"{100 * gain:z.1f}", f"background: rgb({colour} / {strength:.2f})")

    rows: list[list[str | Cell]] = [
        [year, *map(cell, gains)]
        for year, gains in zip(years.index, years.to_numpy().tolist(), strict=True)
    ]
    return Table(["Year", *years.columns], rows, "tinted")


def _assumed(result: Backtest, frequency: Frequency) -> Iterator[str]:
    unit, estimator = frequency.unit, result.estimator
    horizon = formats.span(result.horizon, frequency) if result.horizon else f"the {unit}s left"
    yield (
        "At each refit a strategy sees only earlier returns. Moments come from the last "
        f"{counted(result.window, unit)}, by "
        f"{'your own' if callable(estimator) else f'the {estimator}'} estimator."
    )
    yield (
        f"Every {unit} it trades back to its weights, and pays {percent(result.cost)} of what it "
        "trades, the first purchase included. There are no taxes, and no trade moves a price."
    )
    yield (
        "The robust strategies maximise the guarantee for "
        f"{assumptions.measure(result.max_loss, frequency)}, at epsilon = {result.epsilon:g} and "
        f"over {horizon}."
    )
    yield assumptions.wording(assumptions_of(result).dependence, frequency).sentences
    yield "The p-values assume independent, normal returns. One path says little about the next."
    yield assumptions.cash_rate(result.cash_rate, frequency)
    if result.missing == POINT_IN_TIME:
        yield (
            "Each refit chooses among the assets that have a full window then. A holding whose "
            "returns stop is sold at its last price."
        )
    if result.constraints is not None:
        assets = result.weights[result.reference].columns
        stated = stated_limits(result.constraints, assets, cash=result.cash_rate is not None)
        limits = assumptions.limits(stated._replace(max_turnover=math.inf))
        if (turnover := result.constraints.max_turnover) is not None:
            limits += (
                f" At most {percent(turnover)} is traded in a {unit}, beyond the first purchase "
                "and forced sales."
            )
        yield f"{limits} This binds the robust, Kelly and Markowitz strategies."
    if result.cost_aware:
        yield "The strategies that optimise weigh the cost of each change."
