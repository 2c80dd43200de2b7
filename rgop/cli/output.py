"""Printing results: tables, paragraphs and JSON."""

from __future__ import annotations

import argparse
import json
import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence

from rgop._text import printable, text_width

_PARAGRAPH_WIDTH = 80


def add_json_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object instead")


def print_json(result: Mapping[str, object]) -> None:
    """Strict JSON: NaN and infinity become null."""
    print(json.dumps(_finite(result), indent=2, allow_nan=False))


def _finite(value: object) -> object:
    if isinstance(value, Mapping):
        return {str(key): _finite(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1) -> None:
    """Columns of text. The first `left` are aligned left, as names, and the rest right."""
    table = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(text_width, column)) for column in zip(*table, strict=True)]
    table.insert(1, ["-" * width for width in widths])
    for row in table:
        padded = (
            cell + gap if place < left else gap + cell
            for place, (cell, width) in enumerate(zip(row, widths, strict=True))
            for gap in [" " * (width - text_width(cell))]
        )
        print("  ".join(padded).rstrip())


def print_paragraph(text: str) -> None:
    print(
        textwrap.fill(
            printable(text), _PARAGRAPH_WIDTH, break_long_words=False, break_on_hyphens=False
        )
    )
