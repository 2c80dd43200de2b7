"""A result at a glance, as plain text in a fixed shape, and as HTML for a notebook."""

import re
from collections.abc import Sequence
from functools import singledispatch
from html import escape
from typing import NamedTuple

from rgop._base.text import printable

_MOST_NOTEBOOK_ROWS = 25
_EXACT_FIGURE = re.compile(r"-?[0-9]+\.[0-9]{20,}")
# No colour is opaque, so that they suit a dark theme too.
_ROW = "display: flex; flex-wrap: wrap"
_CARD = "padding: 0.5em 0.9em; border-radius: 6px; background: rgba(128, 128, 128, 0.13)"
_WARNING = "padding-left: 0.7em; border-left: 4px solid rgba(213, 94, 0, 0.9)"


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


class Summary(NamedTuple):
    """What a notebook shows, and the top of a page."""

    title: str
    # Which guarantee is shown.
    scope: str
    # Pairs of a figure and what it is.
    highlights: Sequence[tuple[str, str]] = ()
    paragraphs: Sequence[str] = ()
    warnings: Sequence[str] = ()
    tables: Sequence[Table] = ()
    footnote: str = ""
    # With holdings: what to buy and sell, and what that costs and gains. Show these first.
    trades: Table | None = None
    trades_in_words: str = ""


@singledispatch
def summarised(result: object, periods_per_year: int | None) -> Summary:
    """Each kind of result registers its own summary, beside its class."""
    raise NotImplementedError(type(result))


class Displayed:
    """A result that a notebook shows by its summary."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        summary = summarised(self, None)
        cards = "".join(
            f'<div style="{_CARD}"><div style="font-size: 1.5em; font-weight: bold">{_text(figure)}'
            f"</div>{_text(meaning)}</div>"
            for figure, meaning in summary.highlights
        )
        trades = []
        if summary.trades is not None:
            trades = [f"<p>{_text(summary.trades_in_words)}</p>", _shortened(summary.trades)]
        parts = [
            # The classes keep MathJax from reading a name such as $x$ as mathematics.
            '<div class="tex2jax_ignore mathjax_ignore" '
            'style="max-width: 52em; overflow-wrap: break-word">',
            f"<p><strong>{_text(summary.title)}.</strong> {_text(summary.scope)}.</p>",
            *(
                f'<p role="alert" style="{_WARNING}"><strong>Warning.</strong> {_text(text)}</p>'
                for text in summary.warnings
            ),
            f'<div style="{_ROW}; gap: 0.6em; margin: 0.8em 0">{cards}</div>' * bool(cards),
            *(f"<p>{_text(text)}</p>" for text in summary.paragraphs),
            *trades,
            f'<div style="{_ROW}; gap: 1em 3em; align-items: start; margin-top: 1em">',
            f"{''.join(map(_shortened, summary.tables))}</div>",
            f"<p><small>{_text(summary.footnote)}</small></p>" * bool(summary.footnote),
        ]
        return "\n".join(parts) + "</div>"


def _shortened(table: Table) -> str:
    header, rows = table
    head = "".join(f'<th scope="col">{_text(cell)}</th>' for cell in header)
    body = "\n".join(
        f'<tr><th scope="row">{_text(name)}</th><td>{"</td><td>".join(map(_text, cells))}</td></tr>'
        for name, *cells in rows[:_MOST_NOTEBOOK_ROWS]
    )
    cut = f"<p>The first {_MOST_NOTEBOOK_ROWS} of {len(rows):,} rows.</p>"
    html = (
        f"<table>{f'<thead><tr>{head}</tr></thead>' * bool(header)}<tbody>{body}</tbody>"
        f"</table>{cut * (len(rows) > _MOST_NOTEBOOK_ROWS)}"
    )
    if rows and _EXACT_FIGURE.fullmatch(rows[0][-1]):
        html = f"<details><summary>The exact figures</summary>{html}</details>"
    return f'<div style="max-width: 100%; overflow-x: auto">{html}</div>'


def _text(text: str) -> str:
    return escape(printable(text))
