"""The document model. A result becomes a `Document`, which text, JSON, HTML and notebooks render.

Every string in it is plain text, which each renderer escapes in its own way.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias


class Cell(NamedTuple):
    """A table's cell with a CSS style, which sets its bar or its tint on a page."""

    text: str
    style: str


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str | Cell]]
    kind: Literal["plain", "answer", "trades", "bars", "tinted", "prose"] = "plain"
    caption: str = ""
    # How many of the first columns name a row.
    labels: int = 1
    # Where all the rows can be had. If it is given, a terminal shows only the first of many.
    in_full: str = ""


class Note(NamedTuple):
    """A paragraph in small print."""

    text: str


class Bullets(NamedTuple):
    items: Sequence[str]


class LegendEntry(NamedTuple):
    label: str
    colour: str
    shape: str


class Chart(NamedTuple):
    """A plot as SVG at two widths, since a drawing that shrinks to a phone's cannot be read."""

    title: str
    wide: str
    narrow: str
    legend: Sequence[LegendEntry]


class EmbeddedCertificate(NamedTuple):
    """A certificate that a page carries for `rgop verify`, as an inert HTML element."""

    html: str


class Section(NamedTuple):
    """Blocks under a title, which a terminal leaves out. Inside another section, it is folded."""

    title: str
    blocks: Sequence[Block]
    # False if a page has a fuller section in its place.
    is_on_page: bool = True


# A string is a paragraph.
Block: TypeAlias = str | Note | Bullets | Table | Chart | EmbeddedCertificate | Section


class Highlight(NamedTuple):
    """A figure in large type, at the top of a page or in a notebook."""

    figure: str
    meaning: str


class Document(NamedTuple):
    title: str
    sections: Sequence[Section]
    # The same result under the keys of the command's JSON. It is called only if it is needed.
    data: Callable[[], Mapping[str, object]] = dict
    highlights: Sequence[Highlight] = ()
    # Which guarantee the highlights are.
    scope: str = ""
    # A command prints these to stderr, so the text leaves them out.
    warnings: Sequence[str] = ()
    # Why not to trade to the weights. The sections say it too, but JSON and a file have none.
    advice: str = ""


def cell_text(cell: str | Cell) -> str:
    return cell if isinstance(cell, str) else cell.text


def paragraph(*sentences: str | None) -> str:
    """Join the sentences that are not empty. An empty paragraph is never shown."""
    return " ".join(filter(None, sentences))


def extended(document: Document, last_paragraph: str, **data: object) -> Document:
    return document._replace(
        sections=[*document.sections, Section("", [last_paragraph])],
        data=lambda: {**document.data(), **data},
    )
