"""A backtest's wealth and drawdown over time."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.patches import Patch
from numpy.typing import NDArray

from rgop._base.validation import require_type
from rgop.experiments.backtests.result import Backtest
from rgop.present.backtest import NO_GUARANTEE
from rgop.present.plots import canvas
from rgop.present.weights import largest_and_rest

_MOST_LAYERS, _MOST_DATES = 7, 400
_LAYER_COLOURS = (*canvas.COLOURS[:6], "#5B4B8A", "#C4C9D1")


def plot_wealth(result: Backtest, *, ax: Axes | None = None) -> Axes:
    """What 1 became under each strategy, after costs."""
    require_type(result, Backtest, "result", "from backtest")
    ax = _over_time(result.wealth, result.reference, ax, "Wealth after costs")
    canvas.wealth_axis(ax, result.wealth.to_numpy())
    return ax


def plot_drawdown(result: Backtest, *, ax: Axes | None = None) -> Axes:
    """How far each strategy's wealth is below its peak so far."""
    require_type(result, Backtest, "result", "from backtest")
    ax = _over_time(result.drawdown, result.reference, ax, "Drawdown")
    ax.yaxis.set_inverted(True)
    canvas.percent_axis(ax.yaxis, "Loss from the peak")
    return ax


def draw_weights(weights: pd.DataFrame, *, ax: Axes) -> Axes:
    """The largest holdings and the rest, stacked. Short sales hang below zero."""
    ax = canvas.titled_axes(ax, "Weights over time", NO_GUARANTEE)
    values = weights.to_numpy()
    layers = largest_and_rest(weights.columns, np.abs(values).mean(axis=0), _MOST_LAYERS)
    changes = np.flatnonzero(np.diff(values, axis=0).any(axis=1)) + 1
    rows = np.unique([0, *changes[:: len(changes) // _MOST_DATES + 1], len(values) - 1])
    x, values = _time_axis(ax, weights.index)[rows], values[rows]
    for side in (np.maximum(values, 0), np.minimum(values, 0)):
        if side.any():
            stack = [side[:, members].sum(axis=1) for _, members in layers]
            ax.stackplot(x, stack, colors=_LAYER_COLOURS, step="post", linewidth=0)
    ax.margins(0)
    canvas.percent_axis(ax.yaxis)
    named = zip(layers, _LAYER_COLOURS, strict=False)
    canvas.add_legend(ax, [Patch(color=colour, label=name) for (name, _), colour in named])
    return ax


def _time_axis(ax: Axes, index: pd.Index[Any]) -> NDArray[Any]:
    dates = index.to_timestamp(how="end") if isinstance(index, pd.PeriodIndex) else index
    if not isinstance(dates, pd.DatetimeIndex):
        ax.set_xlabel("Period")
        return np.arange(1, len(index) + 1)
    most = 5 if canvas.is_narrow(ax) else 10
    locator = AutoDateLocator(minticks=2, maxticks=most)  # type: ignore[no-untyped-call]
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    ax.set_xlabel("Date")
    return dates.tz_localize(None).to_numpy()


def _over_time(table: pd.DataFrame, reference: str, ax: Axes | None, title: str) -> Axes:
    ax = canvas.titled_axes(ax, title, NO_GUARANTEE)
    x = _time_axis(ax, table.index)
    lines = [
        canvas.line(ax, x, table[name].to_numpy(), name, linewidth=1.1, **style)
        for name, style in zip(table.columns, canvas.line_styles(), strict=False)
    ]
    lines[table.columns.tolist().index(reference)].set(linewidth=2.2, zorder=3)
    ax.margins(x=0)
    canvas.add_legend(ax, lines)
    return ax
