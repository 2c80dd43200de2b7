"""A plot as SVG that can stand inside a page, at a desk's width and at a phone's."""

from __future__ import annotations

import contextlib
import io
import re
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rgop._base.process import is_single_threaded
from rgop.present.document import Chart, LegendEntry, Note, Section
from rgop.present.plots.canvas import GREY

# Text stays text, so that it can be searched and the browser finds a font for every script.
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "rgop",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "font.size": 9.5,
    "axes.edgecolor": "#A8AEB8",
    "axes.labelcolor": GREY,
    "xtick.color": GREY,
    "ytick.color": GREY,
}
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_WIDE, _NARROW = 8.6, 3.7  # in inches
_SHAPES = {"-": "solid", "--": "dashed", ":": "dotted"}


def chart_section(plot: Callable[..., Axes], note: str = "", height: float = 3.5) -> Section:
    chart = as_chart(plot, height)
    return Section(chart.title, [chart, Note(note)])


def as_chart(plot: Callable[..., Axes], height: float = 3.5) -> Chart:
    """Call `plot(ax=)` on figures that pyplot never sees.

    The title and the legend become the page's own text, which wraps. The subtitle goes, since a
    page says once which guarantee it is about.
    """
    drawings = []
    with _own_style() if is_single_threaded() else contextlib.nullcontext():
        for width in (_WIDE, _NARROW):
            ax = plot(ax=Figure(figsize=(width, height), layout="constrained").subplots())
            title, keys = ax.get_title("left"), []
            ax.set_title("", loc="left", pad=0)
            ax.texts[0].remove()
            if (legend := ax.get_legend()) is not None:
                keys = [_legend_entry(handle) for handle in legend.legend_handles]
                legend.remove()
            drawings.append(_drawn(ax))
    return Chart(title, drawings[0], drawings[1], keys)


def _legend_entry(handle: Any) -> LegendEntry:
    if not isinstance(handle, Line2D):
        return LegendEntry(handle.get_label(), to_hex(handle.get_facecolor()), "area")
    shape = _SHAPES.get(str(handle.get_linestyle()), "dot")
    return LegendEntry(str(handle.get_label()), to_hex(handle.get_color()), shape)


def _drawn(ax: Axes) -> str:
    document = io.StringIO()
    assert isinstance(ax.figure, Figure)
    # `savefig` would draw the figure twice, once only to lay it out.
    FigureCanvasSVG(ax.figure).print_svg(document, metadata=_NO_METADATA)  # type: ignore[no-untyped-call]
    svg = document.getvalue()
    # Every figure numbers its groups from 1, and a page holds several.
    return re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])


@contextlib.contextmanager
def _own_style() -> Iterator[None]:
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield
