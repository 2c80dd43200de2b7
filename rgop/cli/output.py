"""Printing results: tables, paragraphs and JSON."""

from __future__ import annotations

import json
import math
import shutil
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from rgop._base.text import printable, text_width
from rgop.cli.notes import warnings_so_far
from rgop.present import terminal
from rgop.present.document import Document, extended

_PARAGRAPH_WIDTH = 80
_GUTTER = "  "


def print_json(result: Mapping[str, object]) -> None:
    """Strict JSON, with the run's warnings. NaN and infinity become null."""
    complete = {**result, "warnings": warnings_so_far()}
    print(json.dumps(_finite(complete), indent=2, allow_nan=False))


def _finite(value: object) -> object:
    if isinstance(value, Mapping):
        return {str(key): _finite(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1, keys: int = 1
) -> None:
    """Columns of text. The first `left` are aligned left, as names, and the rest right.

    On a terminal too narrow for it, the table comes in blocks that each repeat its `keys` first
    columns. A pipe gets whole rows.
    """
    table = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(text_width, column)) for column in zip(*table, strict=True)]
    table.insert(1, ["-" * width for width in widths])
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else math.inf
    for number, block in enumerate(_blocks(widths, keys, room)):
        if number:
            print()
        for row in table:
            padded = (_padded(row[place], widths[place], place < left) for place in block)
            print(_GUTTER.join(padded).rstrip())


def _blocks(widths: Sequence[int], keys: int, room: float) -> list[list[int]]:
    """The columns of each block: the keys, at least one other, and more while they fit."""
    blocks = [list(range(keys))]
    for place in range(keys, len(widths)):
        needed = sum(widths[each] + len(_GUTTER) for each in blocks[-1]) + widths[place]
        if needed > room and len(blocks[-1]) > keys:
            blocks.append(list(range(keys)))
        blocks[-1].append(place)
    return blocks


def _padded(cell: str, width: int, is_left: bool) -> str:
    gap = " " * (width - text_width(cell))
    return cell + gap if is_left else gap + cell


def print_paragraph(text: str) -> None:
    print(
        textwrap.fill(
            printable(text), _PARAGRAPH_WIDTH, break_long_words=False, break_on_hyphens=False
        )
    )


def show(document: Document, *, as_json: bool) -> None:
    """A terminal gets tables that fit it, and a pipe whole rows."""
    columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else math.inf
    print(
        terminal.as_json(document, warnings_so_far())
        if as_json
        else terminal.as_text(document, columns)
    )


def with_files(document: Document, written: Sequence[Path], folder: str | None) -> Document:
    note = f"Wrote {', '.join(path.name for path in written)} to {folder}." if written else ""
    return extended(document, note, files=list(map(str, written)))
