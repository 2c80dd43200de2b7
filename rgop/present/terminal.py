"""Rendering a document for a terminal or a pipe: as plain text, or as JSON."""

from __future__ import annotations

import json
import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest

from rgop._base.text import printable, text_width
from rgop.present.document import Block, Bullets, Document, Note, Table, cell_text

MOST_ROWS = 30
_PARAGRAPH_WIDTH, _ANSWER_HEADER_WIDTH = 80, 16
_GUTTER, _ANSWER_INDENT = "  ", "   "


def as_text(document: Document, columns: float = math.inf) -> str:
    """The document as text. A table wider than `columns` is split, and repeats its labels."""
    blocks = (block for section in document.sections for block in section.blocks)
    return "\n\n".join(filter(None, (_block(block, columns) for block in blocks)))


def as_json(document: Document, warnings: Sequence[str]) -> str:
    """Strict JSON: NaN and infinity become null."""
    return json.dumps(_finite({**document.data(), "warnings": warnings}), indent=2, allow_nan=False)


def _finite(value: object) -> object:
    if isinstance(value, Mapping):
        return {str(key): _finite(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _block(block: Block, columns: float) -> str:
    """One block as text. Charts, folded sections and certificates are for pages alone."""
    if isinstance(block, str | Note):
        return _wrapped(block if isinstance(block, str) else block.text)
    if isinstance(block, Bullets):
        return "\n".join(_wrapped(item, "- ") for item in block.items)
    if isinstance(block, Table):
        return "\n".join(table_lines(block, columns))
    return ""


def _wrapped(text: str, lead: str = "", width: int = _PARAGRAPH_WIDTH) -> str:
    return textwrap.fill(
        printable(text),
        width,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )


def table_lines(table: Table, columns: float = math.inf) -> Iterator[str]:
    shown = table.rows[:MOST_ROWS] if table.in_full else table.rows
    body = [[printable(cell_text(cell)) for cell in row] for row in shown]
    head: list[Sequence[str]] = [list(map(printable, table.header))] if table.header else []
    is_answer = table.kind == "answer"
    if is_answer:
        lines = (textwrap.wrap(cell, _ANSWER_HEADER_WIDTH) for cell in table.header)
        head = list(zip_longest(*lines, fillvalue=""))
    widths = [max(map(text_width, column)) for column in zip(*head, *body, strict=True)]
    if head and not is_answer:
        head.append(["-" * width for width in widths])
    if table.caption:
        yield _wrapped(table.caption)
    left = len(widths) if table.kind == "prose" else table.labels
    for number, part in enumerate(_parts(widths, table.labels, columns)):
        if number:
            yield ""
        for row in (*head, *body):
            line = _GUTTER.join(_padded(row[i], widths[i], i < left) for i in part)
            yield (_ANSWER_INDENT + line if is_answer else line).rstrip()
    if others := len(table.rows) - len(shown):
        yield f"({others:,} more; {table.in_full})"


def _parts(widths: Sequence[int], labels: int, room: float) -> list[list[int]]:
    """The columns of each part: the labels, at least one other, and more while they fit."""
    parts = [list(range(labels))]
    for place in range(labels, len(widths)):
        needed = sum(widths[each] + len(_GUTTER) for each in parts[-1]) + widths[place]
        if needed > room and len(parts[-1]) > labels:
            parts.append(list(range(labels)))
        parts[-1].append(place)
    return parts


def _padded(cell: str, width: int, is_left: bool) -> str:
    gap = " " * (width - text_width(cell))
    return cell + gap if is_left else gap + cell
