"""What the plots share: their axes, colours, legends and scales."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Sized
from itertools import cycle, product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from rgop._base.arrays import Floats
from rgop._base.text import text_width
from rgop._base.validation import require_type
from rgop.model.frequency import Frequency
from rgop.present.plots.names import show_name

SIZE = (8.0, 4.2)
WIDEST_LINEAR_SPAN = 1000
# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#6B7280"
COLOURS = (BLUE, ORANGE, GREEN, "#CC79A7", "#E69F00", "#56B4E9", "#000000", GREY)
_LEGEND_WIDTH, _LONGEST_LABEL = 110, 46  # in characters


def prepared(ax: Axes | None, title: str, subtitle: str, *, height: float = SIZE[1]) -> Axes:
    """`ax` or a new pyplot figure's. The subtitle says which guarantee the plot is about."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=(SIZE[0], height), layout="constrained")
    require_type(ax, Axes, "ax", "a matplotlib Axes")
    ax.set_title(title, loc="left", pad=22, fontweight="bold")
    ax.annotate(
        subtitle,
        (0, 1),
        (0, 8),
        xycoords="axes fraction",
        textcoords="offset points",
        color=GREY,
        fontsize="small",
    )
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#E5E7EB")
    ax.set_axisbelow(True)
    return ax


def is_narrow(ax: Axes) -> bool:
    return bool(ax.figure.bbox.width < 5 * ax.figure.dpi)


def line_styles() -> Iterator[dict[str, Any]]:
    for dashes, colour in cycle(product(("-", "--", ":"), COLOURS)):
        yield {"color": colour, "linestyle": dashes}


def add_legend(
    ax: Axes, handles: Sequence[Any], columns: int | None = None, longest: int = _LONGEST_LABEL
) -> None:
    """Under the axes, where it hides no data. Labels go in afterwards, because matplotlib drops
    those that start with an underscore."""
    labels = [handle.get_label() for handle in handles]
    widest = min(max(map(text_width, labels)), longest)
    legend = ax.legend(
        handles,
        ["?"] * len(labels),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.2,
        ncols=columns or min(4, _LEGEND_WIDTH // (widest + 8)),
        frameon=False,
        fontsize="small",
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        show_name(text, label, longest)
    for drawn, label in zip(legend.legend_handles, labels, strict=True):
        if drawn is not None:
            drawn.set_label(label)


def line(ax: Axes, x: Any, y: Any, label: str, **style: Any) -> Line2D:
    [drawn] = ax.plot(x, y, **style)
    drawn.set_label(label)
    return drawn


def marker(points: Sized) -> str:
    """Points are marked while they are few enough to tell apart."""
    return "o" if len(points) <= 30 else ""


def in_percent() -> FuncFormatter:
    return FuncFormatter(lambda share, _: f"{round(100 * share, 10) + 0:.6g}%".replace("-", "−"))


def horizon_axis(
    ax: Axes, horizons: Sequence[int], frequency: Frequency, name: str = "Horizon"
) -> int:
    """Label the x axis, and return the periods in one unit of it."""
    per_year = frequency.per_year or 1
    unit = per_year if horizons[-1] >= 2 * per_year else 1
    ax.set_xlabel(f"{name} in {frequency.unit if unit == 1 else 'year'}s")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:,g}"))
    return unit


def wealth_axis(ax: Axes, wealth: Floats) -> None:
    """Logarithmic, unless the range is narrow or someone is ruined."""
    least, most = min(np.nanmin(wealth), 1), max(np.nanmax(wealth), 1)
    if is_log := least > 0 and most > 4 * least:
        ax.set_yscale("log")
        steps = (1, 1.5, 2, 3, 5, 7) if most < 12 * least else (1, 2, 5)
        ax.yaxis.set_major_locator(LogLocator(subs=steps if most < 1e3 * least else (1,)))
        ax.yaxis.set_minor_formatter(NullFormatter())
    ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{y:,g}×"))
    ax.axhline(1, color="black", linewidth=0.6, zorder=1)
    ax.set_ylabel("Wealth (log scale)" if is_log else "Wealth")
