"""The parts of a page, and their HTML. Everything but a chart's SVG is escaped."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from rgop._text import printable
from rgop.report.tables import Table


class Summary(NamedTuple):
    """What a notebook shows, and the top of a page."""

    title: str
    # Which guarantee is shown.
    scope: str
    # Pairs of a figure and what it is.
    highlights: Sequence[tuple[str, str]]
    paragraphs: Sequence[str]
    warnings: Sequence[str]
    tables: Sequence[Table]
    footnote: str = ""


class Chart(NamedTuple):
    svg: Markup
    caption: str


class Section(NamedTuple):
    title: str
    tables: Sequence[Table] = ()
    paragraphs: Sequence[str] = ()
    bullets: Sequence[str] = ()
    footnote: str = ""


def render(template: str, **context: object) -> str:
    return _environment().get_template(template).render(context)


@cache
def _environment() -> Environment:
    return Environment(
        loader=PackageLoader("rgop.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else printable(str(value)),
    )
