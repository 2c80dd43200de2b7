"""What the plots share: their axes, colours, legends, scales and labels."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Sized
from functools import cache
from itertools import cycle, product
from typing import Any

import numpy as np
from matplotlib import font_manager, rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from rgop._base.arrays import Floats
from rgop._base.text import printable, text_width
from rgop._base.validation import require_type
from rgop.model.frequency import Frequency

_WIDTH = 8.0  # in inches
_WIDEST_LINEAR_SPAN = 1000
# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#6B7280"
COLOURS = (BLUE, ORANGE, GREEN, "#CC79A7", "#E69F00", "#56B4E9", "#000000", GREY)
_LEGEND_WIDTH, _LONGEST_LABEL, _LONGEST_NAME = 110, 46, 26  # in characters
_ENDS_APART = 0.06  # of the axes' height


def titled_axes(ax: Axes | None, title: str, subtitle: str, *, height: float = 4.2) -> Axes:
    """Title and style `ax`, or a new figure's axes. The subtitle names the plot's guarantee."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=(_WIDTH, height), layout="constrained")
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
    """Put the legend under the axes, where it hides no data.

    Labels go in afterwards, because matplotlib drops those that start with an underscore.
    """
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


def markers(points: Sized) -> dict[str, Any]:
    """The style of a line's points, which are marked while they are few enough to tell apart."""
    return {"marker": "o" if len(points) <= 30 else "", "markersize": 4}


def percent_axis(axis: Axis, label: str = "") -> None:
    def tick(share: float, _: object) -> str:
        return f"{round(100 * share, 10):z.6g}%".replace("-", "−")

    axis.set_major_formatter(FuncFormatter(tick))
    axis.set_label_text(label)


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


def spread_horizons(ax: Axes, horizons: Sequence[int]) -> None:
    """Make the x axis logarithmic if the horizons span too many powers of ten."""
    if horizons[-1] > _WIDEST_LINEAR_SPAN * horizons[0]:
        ax.set_xscale("log")


def baseline(ax: Axes, level: float) -> None:
    ax.axhline(level, color="black", linewidth=0.6, zorder=1)


def wealth_axis(ax: Axes, wealth: Floats) -> None:
    """Make y a multiple of wealth: logarithmic, unless the range is narrow or reaches 0."""
    least, most = min(np.nanmin(wealth), 1), max(np.nanmax(wealth), 1)
    if is_log := least > 0 and most > 4 * least:
        ax.set_yscale("log")
        steps = (1, 1.5, 2, 3, 5, 7) if most < 12 * least else (1, 2, 5)
        ax.yaxis.set_major_locator(LogLocator(subs=steps if most < 1e3 * least else (1,)))
        ax.yaxis.set_minor_formatter(NullFormatter())
    ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{y:,g}×"))
    baseline(ax, 1)
    ax.set_ylabel("Wealth (log scale)" if is_log else "Wealth")


def label_ends(ax: Axes, ends: Sequence[tuple[float, str, str]]) -> None:
    """Write each line's last figure in the right margin, lower if another is in its way."""
    ax.autoscale_view(scalex=False)
    to_axes, ceiling = ax.transScale + ax.transLimits, np.inf
    for y, text, colour in sorted(ends, reverse=True):
        ceiling = min(to_axes.transform((1, y))[1], ceiling - _ENDS_APART)
        place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
        ax.annotate(text, (1, ceiling), (7, 0), va="center", color=colour, weight="bold", **place)


# Users' names: never mathematics, never too long, never a missing glyph.


def shortened(name: object, longest: int = _LONGEST_NAME) -> str:
    """`name` cut in the middle, since the names of funds often differ only at the end."""
    text = printable(str(name))
    if text_width(text) <= longest:
        return text
    candidates = (f"{text[: 2 * kept]}…{text[-kept:]}" for kept in range(longest // 3, 0, -1))
    return next(short for short in candidates if text_width(short) <= longest)


def show_name(text: Text, name: object, longest: int = _LONGEST_NAME) -> str:
    """Put `name` in `text`, and return it as shown."""
    shown, families = shortened(name, longest), list(text.get_fontfamily())
    # Where an SVG keeps its text, the viewer finds the fonts.
    if rcParams["svg.fonttype"] != "none":
        own = font_manager.findfont(text.get_fontproperties())
        for character in sorted(set(shown)):
            if _draws(own, character):
                continue
            if family := _family_that_draws(character):
                families.append(family)
            else:
                shown = shown.replace(character, character.encode("unicode_escape").decode())
    text.set(text=shown, fontfamily=list(dict.fromkeys(families)), parse_math=False, usetex=False)
    return shown


def _draws(font: str, character: str) -> bool:
    return bool(font_manager.get_font(font).get_char_index(ord(character)))


@cache
def _family_that_draws(character: str) -> str | None:
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: font.name):
        # Last Resort has a placeholder for every character.
        is_plain = (font.style, font.weight) == ("normal", 400) and "Last Resort" not in font.name
        try:
            if is_plain and _draws(font.fname, character):
                return font.name
        except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
            continue
    return None
