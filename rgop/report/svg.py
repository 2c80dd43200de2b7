"""A plot as SVG that can stand inside a page."""

from __future__ import annotations

import contextlib
import io
import re
import warnings
from collections.abc import Callable, Iterator

from markupsafe import Markup
from matplotlib import style
from matplotlib.figure import Figure

from rgop._base.process import alone
from rgop.report.plots.canvas import SIZE

# Text stays text, so that it can be searched and the browser finds a font for every script.
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "rgop",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
}
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


def as_svg(plot: Callable[..., object], height: float = SIZE[1]) -> Markup:
    """Call `plot(ax=)` on a figure that pyplot never sees."""
    document = io.StringIO()
    with _own_style() if alone() else contextlib.nullcontext():
        figure = Figure(figsize=(SIZE[0], height), layout="constrained")
        plot(ax=figure.subplots())
        figure.savefig(document, format="svg", metadata=_NO_METADATA)
    svg = document.getvalue()
    # Every figure numbers its groups from 1, and a page holds several.
    return Markup(re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :]))


@contextlib.contextmanager
def _own_style() -> Iterator[None]:
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield
