"""A backtest's wealth and drawdown over time."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from numpy.typing import ArrayLike

from rgop._base.domain import require_type
from rgop.experiments.backtests.result import NO_GUARANTEE, Backtest
from rgop.report.plots import canvas


def plot_wealth(result: Backtest, *, ax: Axes | None = None) -> Axes:
    """What 1 became under each strategy, after costs."""
    require_type(result, Backtest, "result", "from backtest")
    ax = _over_time(result.wealth, result.reference, ax, "Wealth after costs")
    canvas.wealth_axis(ax, result.wealth.to_numpy(), "Wealth")
    return ax


def plot_drawdown(result: Backtest, *, ax: Axes | None = None) -> Axes:
    """How far each strategy's wealth is below its peak so far."""
    require_type(result, Backtest, "result", "from backtest")
    ax = _over_time(result.drawdown, result.reference, ax, "Drawdown")
    ax.yaxis.set_inverted(True)
    ax.yaxis.set_major_formatter(canvas.in_percent())
    ax.set_ylabel("Loss from the peak")
    return ax


def _over_time(table: pd.DataFrame, reference: str, ax: Axes | None, title: str) -> Axes:
    ax = canvas.prepared(ax, title, NO_GUARANTEE)
    index = table.index
    dates = index.to_timestamp(how="end") if isinstance(index, pd.PeriodIndex) else index
    if isinstance(dates, pd.DatetimeIndex):
        x: ArrayLike = dates.tz_localize(None).to_numpy()
        locator = AutoDateLocator()  # type: ignore[no-untyped-call]
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        ax.set_xlabel("Date")
    else:
        x = np.arange(1, len(table) + 1)
        ax.set_xlabel("Period")
    lines = [
        canvas.line(ax, x, table[name].to_numpy(), name, linewidth=1.1, **style)
        for name, style in zip(table.columns, canvas.line_styles(), strict=False)
    ]
    lines[table.columns.tolist().index(reference)].set(linewidth=2.2, zorder=3)
    ax.margins(x=0)
    canvas.add_legend(ax, lines)
    return ax
