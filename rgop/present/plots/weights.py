"""Plots of a portfolio's weights."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from rgop._base.validation import require_type
from rgop.analysis.comparison import Comparison
from rgop.analysis.headline import portfolios_of
from rgop.analysis.horizons import HorizonTable
from rgop.analysis.portfolio import Portfolio, evaluation_of, question_of
from rgop.experiments.simulation.contamination import StressTest
from rgop.guarantees.protocol import Evaluation
from rgop.model.frequency import Frequency
from rgop.present.assumptions import scope
from rgop.present.plots import canvas
from rgop.present.plots.canvas import show_name
from rgop.present.results import frequency_of
from rgop.present.stress import stress_portfolios
from rgop.present.weights import by_owner, held_weights, leading_weights

MOST_BARS = 20
_MOST_LINES, _MOST_STEPS = 7, 600


def plot_weights(
    result: Portfolio | Comparison | StressTest | HorizonTable,
    *,
    ax: Axes | None = None,
    periods_per_year: int | None = None,
) -> Axes:
    """Bars for the largest holdings of one or two portfolios, or lines by horizon.

    Where those bars would all be equal, as under a tight cap, all the weights are drawn in order.

    It shows the 20 largest holdings, or 10 for two portfolios; by horizon, the 7 largest and the
    rest together. For `best_chance` and `time_to_target`, plot the answer's `portfolio`.
    """
    kinds = Portfolio | Comparison | StressTest | HorizonTable
    require_type(result, kinds, "result", "from optimize, evaluate, compare, by_horizon or stress")
    frequency = frequency_of(result, periods_per_year)
    if isinstance(result, HorizonTable):
        return _lines(result, ax, frequency)
    if isinstance(result, StressTest):
        return _bars(stress_portfolios(result), ax)
    return _bars(by_owner(list(map(evaluation_of, portfolios_of(result)))), ax)


def draw_profile(held: pd.DataFrame, *, ax: Axes | None, subtitle: str = "") -> Axes:
    """Every holding, from the largest weight to the least. A limit shows as a plateau."""
    ax = canvas.titled_axes(ax, f"All {len(held):,} holdings, by weight", subtitle)
    handles = []
    for name, colour in zip(held, (canvas.BLUE, canvas.ORANGE), strict=False):
        shares = np.sort(held[name].to_numpy())[::-1]
        shares = shares[shares != 0]
        ranks = np.unique(np.linspace(0, len(shares), _MOST_STEPS + 1).astype(int))
        ax.stairs(shares[ranks[:-1]], ranks, fill=True, color=colour, alpha=0.2, linewidth=0)
        steps = shares[np.minimum(ranks, len(shares) - 1)]
        handles.append(
            canvas.line(ax, ranks, steps, str(name), color=colour, drawstyle="steps-post")
        )
    ax.set(xlabel="Holdings, from the largest weight", xlim=(0, len(held)))
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    canvas.percent_axis(ax.yaxis, "Weight")
    if len(handles) > 1:
        canvas.add_legend(ax, handles)
    return ax


def _bars(portfolios: dict[str, Evaluation], ax: Axes | None) -> Axes:
    held = held_weights(portfolios)
    sizes = held.abs().max(axis=1).to_numpy()
    largest = np.sort(np.argsort(-sizes, kind="stable")[: MOST_BARS // len(portfolios)])
    shown, is_all = held.iloc[largest], len(largest) == len(held)
    subtitle = scope(next(iter(portfolios.values())).question)
    if not is_all and np.ptp(sizes[largest]) < 1e-9:
        return draw_profile(held, ax=ax, subtitle=subtitle)
    title = "Weights" if is_all else f"The {len(shown)} largest of {len(held):,} holdings"
    height = 0.25 + 0.7 * len(portfolios) + 0.24 * shown.size
    ax = canvas.titled_axes(ax, title, subtitle, height=height)
    rows, thickness = np.arange(len(shown)), 0.76 / len(portfolios)
    groups = []
    for place, (name, colour) in enumerate(zip(shown, (canvas.BLUE, canvas.ORANGE), strict=False)):
        offset = (place - (len(portfolios) - 1) / 2) * thickness
        groups.append(ax.barh(rows + offset, shown[name], thickness, color=colour, label=name))
        ax.bar_label(groups[-1], fmt="{:.2%}", padding=3, fontsize="small")
    ax.set_yticks(rows, ["?"] * len(rows))
    labels = zip(ax.get_yticklabels(), shown.index, strict=True)
    ax.set_yticks(rows, [show_name(text, asset) for text, asset in labels])
    ax.set_ylim(len(rows) - 0.4, -0.6)
    ax.margins(x=0.12)
    ax.axvline(0, color="black", linewidth=0.8)
    canvas.percent_axis(ax.xaxis)
    ax.grid(False, axis="y")
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    if len(groups) > 1:
        canvas.add_legend(ax, groups)
    return ax


def _lines(table: HorizonTable, ax: Axes | None, frequency: Frequency) -> Axes:
    subtitle = scope(question_of(table).with_frequency(frequency))
    ax = canvas.titled_axes(ax, "Weights by horizon", subtitle)
    horizons = table.weights.index.tolist()
    x = np.array(horizons) / canvas.horizon_axis(ax, horizons, frequency)
    styled = zip(leading_weights(table.weights, _MOST_LINES), canvas.line_styles(), strict=False)
    lines = [
        canvas.line(ax, x, y, name, **canvas.markers(x), **style) for (name, y), style in styled
    ]
    canvas.baseline(ax, 0)
    canvas.percent_axis(ax.yaxis)
    canvas.spread_horizons(ax, horizons)
    canvas.add_legend(ax, lines)
    return ax
