"""The parts of a page, and their HTML. Everything but a chart and a certificate is escaped."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from rgop._base.summary import Table
from rgop._base.text import printable


class Chart(NamedTuple):
    svg: Markup
    caption: str


class Section(NamedTuple):
    title: str
    tables: Sequence[Table] = ()
    paragraphs: Sequence[str] = ()
    bullets: Sequence[str] = ()
    footnote: str = ""
    carried: Markup | None = None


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
