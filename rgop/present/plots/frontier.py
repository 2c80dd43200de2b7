"""The efficient frontier, with a portfolio's place on it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rgop._base.arrays import Floats
from rgop._base.text import text_width
from rgop._base.validation import require_type
from rgop.analysis.comparison import Comparison
from rgop.analysis.curves import efficient_frontier
from rgop.analysis.headline import portfolios_of
from rgop.analysis.portfolio import Portfolio, evaluation_of
from rgop.guarantees.protocol import Evaluation
from rgop.present.assumptions import scope
from rgop.present.plots import canvas
from rgop.present.plots.canvas import shortened, show_name

# With short sales the frontier runs on far past anything else in the plot.
_REACH = 1.25
_MOST_NAMED, _MOST_DOTS = 16, 400
# In points: a letter's width and height, a dot's radius, and what the axes' own labels take.
_LETTER, _DOT, _MARGINS = np.array([4.8, 9.0]), 4.0, np.array([50.0, 35.0])
_SIDES = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (1, 1), (-1, -1), (-1, 1))


def plot_frontier(result: Portfolio | Comparison, *, ax: Axes | None = None) -> Axes:
    """The efficient frontier under the constraints, with the portfolio, Kelly and the assets.

    Given weights have no constraints, and are set against the long-only frontier.
    """
    require_type(result, Portfolio | Comparison, "result", "from optimize, evaluate or compare")
    evaluations = list(map(evaluation_of, portfolios_of(result)))
    return draw_frontier(evaluations, efficient_frontier(evaluations[-1].question), ax=ax)


def draw_frontier(
    evaluations: Sequence[Evaluation], traced: tuple[Floats, Floats], *, ax: Axes | None
) -> Axes:
    """Draw a `traced` frontier with the `evaluations` of one portfolio, or yours and the best."""
    subject, question = evaluations[-1], evaluations[-1].question
    names = ["Yours", "Best"]
    if len(evaluations) == 1:
        names = ["These weights" if question.constraints is None else "Robust"]
    marked = dict(zip(names, evaluations, strict=True))
    points, kelly = traced
    usable = question.investable_count
    means, stds = question.mean()[:usable], np.sqrt(question.cov().diagonal())[:usable]
    reach = _REACH * max(stds.max(), kelly[1], *(each.std for each in marked.values()))
    points = points[points[:, 1] <= reach]
    sizes = np.abs(subject.weights[:usable])
    named = np.argsort(-sizes, kind="stable")
    if len(means) > _MOST_NAMED:  # those at the edge of the cloud, and the largest holdings
        edges = [means.argmax(), stds.argmin(), stds.argmax(), means.argmin()]
        largest = [i for i in named[:4] if sizes[i] > sizes[named[4]] + 1e-9]
        named = np.array(list(dict.fromkeys([*largest, *edges])))
    shown = np.union1d(named, np.linspace(0, len(means) - 1, _MOST_DOTS).round().astype(int))

    limits = "long only" if question.constraints is None else "under the constraints"
    ax = canvas.titled_axes(ax, f"The efficient frontier, {limits}", scope(question))
    assets = "Single assets and cash" if usable > len(question.market.mean) else "Single assets"
    if len(shown) < len(means):
        assets = f"{len(shown):,} of the {len(means):,} single assets"
    dots: dict[str, Any] = {"linestyle": "", "markeredgecolor": "white"}
    small = dots | {"markersize": 6 if len(means) <= _MOST_NAMED else 4.5}
    handles = [
        canvas.line(ax, stds[shown], means[shown], assets, marker="o", color="#A8AEB8", **small),
        canvas.line(ax, points[:, 1], points[:, 0], "Frontier", color="#374151"),
        canvas.line(
            ax, kelly[1], kelly[0], "Kelly", marker="D", markersize=12, color=canvas.GREEN, **dots
        ),
    ]
    for (name, each), colour in zip(marked.items(), (canvas.BLUE, canvas.ORANGE), strict=False):
        style = {"marker": "o", "markersize": 9, "color": colour}
        handles.append(canvas.line(ax, each.std, each.mean, name, **style, **dots))
    own = []
    if len(means) > _MOST_NAMED:
        held = shown[sizes[shown] > 0]
        style = {"marker": "o", "color": "#56B4E9", "zorder": 1.5}
        handles[0].set_zorder(1.4)
        own.append(canvas.line(ax, stds[held], means[held], "Assets held", **style, **small))
    unit = question.frequency.unit
    canvas.percent_axis(ax.xaxis, f"Standard deviation a {unit}")
    canvas.percent_axis(ax.yaxis, f"Mean return a {unit}")
    ax.margins(0.14)
    labels = range(len(means)) if question.assets is None else question.assets
    longest = 14 if canvas.is_narrow(ax) else 24
    spots = [
        *(
            (str(line.get_label()), point, line.get_color())
            for line in handles[:1:-1]
            for point in np.asarray(line.get_xydata())
        ),
        *((shortened(labels[i], longest), (stds[i], means[i]), canvas.GREY) for i in named),
    ]
    _name_points(ax, spots, points[:, ::-1], np.column_stack((stds, means))[shown])
    canvas.add_legend(ax, [*handles[::-1], *own])
    return ax


def _name_points(ax: Axes, spots: list[Any], curve: Floats, dots: Floats) -> None:
    """Label each spot, a (name, point, colour), on the side that hides least of the curve and dots.

    A name that would hide another spot or name on every side is left out.
    """
    ax.autoscale_view()
    # The axes' share of the figure, which is about 1 if it is alone there.
    cell = np.divide(ax.get_position(original=True).size, 0.775)
    room = np.minimum(cell, 1) * ax.figure.bbox.size * 72 / ax.figure.dpi - _MARGINS
    places = ax.transLimits.transform([point for _, point, _ in spots]) * room
    corners = ax.transLimits.transform(curve) * room
    line = np.linspace(corners[:-1], corners[1:], 12).reshape(-1, 2)
    ink = np.vstack([line, ax.transLimits.transform(dots) * room])
    taken = [(place, np.full(2, _DOT / 2)) for place in places]
    for (name, point, colour), place in zip(spots, places, strict=True):
        half, gap = _LETTER * (text_width(name), 1) / 2, _DOT + 3 * (colour != canvas.GREY)
        free = [
            ((abs(ink - centre) < half + 1).all(axis=1).sum(), side, centre)
            for side, centre in ((side, place + side * (half + gap)) for side in _SIDES)
            if (half <= centre).all() and (centre + half <= room).all()
            if not any((abs(centre - at) < half + size).all() for at, size in taken)
        ]
        if free:
            _, side, centre = min(free, key=lambda each: each[0])
            offset = (side[0] * gap, side[1] * (half[1] + gap))
            text = ax.annotate("", point, offset, textcoords="offset points", color=colour)
            text.set(ha=("center", "left", "right")[side[0]], va="center", size=8.5)
            show_name(text, name)
            taken.append((centre, half))
