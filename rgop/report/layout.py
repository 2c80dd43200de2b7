"""The parts of a page, and their HTML. Everything but a drawing and a certificate is escaped."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any, Literal, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from rgop._base.summary import Table
from rgop._base.text import counted, printable

_MOST_OPEN_ROWS = 25


class Key(NamedTuple):
    """An entry of a legend."""

    label: str
    colour: str
    shape: str


class Chart(NamedTuple):
    """It is drawn twice, since a drawing that shrinks to a phone's width cannot be read."""

    title: str
    wide: Markup
    narrow: Markup
    keys: Sequence[Key]


class Cell(NamedTuple):
    text: str
    style: str


class Grid(NamedTuple):
    """A table with a look of its own. The style of a cell sets its bar, or its tint."""

    header: Sequence[str]
    rows: Sequence[Sequence[str | Cell]]
    kind: Literal["bars", "tinted", "prose", "answer", "trades"]


class Section(NamedTuple):
    title: str
    tables: Sequence[Table | Grid] = ()
    paragraphs: Sequence[str] = ()
    bullets: Sequence[str] = ()
    chart: Chart | None = None
    notes: Sequence[str] = ()
    # What the reader opens with a click.
    folded: Sequence[Section] = ()
    carried: Markup | None = None


def charted(chart: Chart, *notes: str) -> Section:
    return Section(chart.title, chart=chart, notes=notes)


def table_section(title: str, table: Table | Grid, *notes: str) -> Section:
    """The end of a long table is folded away."""
    rows: Sequence[Any] = table.rows
    shown, rest = rows[:_MOST_OPEN_ROWS], rows[_MOST_OPEN_ROWS:]
    fold = Section(counted(len(rest), "more row"), [table._replace(rows=rest)])
    return Section(title, [table._replace(rows=shown)], notes=notes, folded=[fold] * bool(rest))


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
