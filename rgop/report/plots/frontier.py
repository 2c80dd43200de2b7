"""Where a portfolio stands between mean and risk."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rgop._base.arrays import Floats
from rgop._base.domain import require_type
from rgop.questions.comparison import Comparison
from rgop.questions.portfolio import Portfolio, question_of
from rgop.questions.words import which_guarantee
from rgop.report.curves import frontier
from rgop.report.plots import canvas
from rgop.report.plots.names import show_name

# With short sales the frontier runs on far past anything else in the plot.
_REACH = 1.25
_MOST_NAMED = 12
_ROOM_FOR_A_NAME = (0.09, 0.06)  # of the axes' width and height


def plot_frontier(result: Portfolio | Comparison, *, ax: Axes | None = None) -> Axes:
    """The efficient frontier under the constraints, with the portfolio, Kelly and the assets.

    Given weights have no constraints, and are set against the long-only frontier.
    """
    require_type(result, Portfolio | Comparison, "result", "from optimize, evaluate or compare")
    if isinstance(result, Comparison):
        marked = {"Yours": result.mine, "Best": result.best}
    else:
        marked = {"These weights" if result.constraints is None else "Robust portfolio": result}
    *_, subject = marked.values()
    question = question_of(subject)
    points, kelly = frontier(subject)
    means, stds = question.mean(), np.sqrt(question.cov().diagonal())
    reach = _REACH * max(stds.max(), kelly[1], *(each.std for each in marked.values()))
    points = points[points[:, 1] <= reach]

    limits = "long only" if subject.constraints is None else "under the constraints"
    ax = canvas.prepared(ax, f"The efficient frontier, {limits}", which_guarantee(subject.max_loss))
    assets = "Single assets" if subject.cash_rate is None else "Single assets and cash"
    dots = {"linestyle": "", "markeredgecolor": "white"}
    handles = [
        canvas.line(ax, stds, means, assets, marker="o", color="#A8AEB8", **dots),
        canvas.line(ax, points[:, 1], points[:, 0], "Frontier", color="#374151"),
        canvas.line(
            ax, kelly[1], kelly[0], "Kelly", marker="D", markersize=12, color=canvas.GREEN, **dots
        ),
    ]
    for (name, each), colour in zip(marked.items(), (canvas.BLUE, canvas.ORANGE), strict=False):
        style = {"marker": "o", "markersize": 9, "color": colour}
        handles.append(canvas.line(ax, each.std, each.mean, name, **style, **dots))
    ax.set(xlabel="Standard deviation a period", ylabel="Mean return a period")
    ax.margins(0.1)
    if (labels := question.assets) is not None and len(labels) <= _MOST_NAMED:
        _name_points(ax, list(labels), np.column_stack((stds, means)))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(canvas.in_percent())
    canvas.add_legend(ax, handles[::-1], columns=len(handles))
    return ax


def _name_points(ax: Axes, labels: list[object], points: Floats) -> None:
    """Each name goes under its point, unless an earlier name is in the way."""
    ax.autoscale_view()
    named: list[Floats] = []
    for label, point, place in zip(labels, points, ax.transLimits.transform(points), strict=True):
        if not any((abs(place - other) < _ROOM_FOR_A_NAME).all() for other in named):
            style: dict[str, Any] = {
                "ha": "center",
                "va": "top",
                "color": canvas.GREY,
                "size": "small",
            }
            text = ax.annotate("", tuple(point), (0, -7), textcoords="offset points", **style)
            show_name(text, label, longest=12)
            named.append(place)
