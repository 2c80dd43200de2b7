"""Reading delimited text, such as CSV, whose separator is detected."""

import contextlib
import csv
import dataclasses
import re
from typing import cast

import numpy as np

from rgop.errors import DataError
from rgop.reading.cells.date_shapes import looks_like_date
from rgop.reading.cells.numbers import read_number
from rgop.reading.files import limits
from rgop.reading.files.fixed_width import split_aligned, split_words
from rgop.reading.files.sheet import Sheet
from rgop.reading.files.wide import LEAST_SEPARATORS, LazyRow

# In order of preference: a tab or a semicolon is seldom in a file by chance.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_SAMPLED_LINES = 30
_LONG_LINE = 1000


def split_text(text: str, file: str, budget: limits.Budget) -> Sheet:
    """Split `text` at the separator that yields the most dates and numbers."""
    lines = ["" if _is_decoration(line) else line for line in _split_lines(text, file, budget)]
    separator = _find_separator(lines)
    if separator == " ":
        rows = split_aligned(lines, file, budget)
        return Sheet(file, rows, range(1, len(lines) + 1), separator=" ")
    counts = [_count(separator, line) for line in lines]
    limits.require_within(file, max(counts), limits.MOST_COLUMNS, "columns")
    budget.spend(sum(counts), "cells")
    if max(counts) >= LEAST_SEPARATORS:
        with contextlib.suppress(csv.Error):  # a quoted cell spans lines
            rows = [_lazy_row(*pair, separator) for pair in zip(lines, counts, strict=True)]
            return Sheet(file, rows, range(1, len(lines) + 1), separator=separator)
    try:
        rows, numbers = _split_quoted(lines, separator)
    except csv.Error:
        # A stray quote would swallow the lines after it, so no cell may span lines.
        try:
            rows = [_split_line(line, separator) for line in lines]
        except csv.Error as error:
            raise DataError(f"{file} cannot be split into cells: {error}.") from None
        numbers = list(range(1, len(lines) + 1))
    return Sheet(file, rows, numbers, separator=separator)


def resplit(sheet: Sheet, budget: limits.Budget) -> Sheet:
    """Split again a sheet in which a spreadsheet left each whole line in one cell."""
    if any(any(row[1:]) for row in sheet.rows):
        return sheet
    lines = ["".join(row) for row in sheet.rows]
    if any(map(read_number, lines[:_SAMPLED_LINES])):
        return sheet
    return dataclasses.replace(split_text("\n".join(lines), sheet.file, budget), name=sheet.name)


def _split_lines(text: str, file: str, budget: limits.Budget) -> list[str]:
    """The lines, however they end. A few long ones are found faster than `str.split` finds them."""
    lines: list[str] = []
    start = 0
    while (
        len(lines) <= start // _LONG_LINE + _SAMPLED_LINES and (end := text.find("\n", start)) > 0
    ):
        line = text[start:end].removesuffix("\r")
        if "\r" in line:
            break
        lines.append(line)
        start = end + 1
    rest = text[start:].replace("\r\n", "\n").replace("\r", "\n")
    breaks = len(lines) + rest.count("\n")
    limits.require_within(file, breaks, limits.MOST_ROWS, "lines")
    budget.spend(breaks, "rows")
    return lines + rest.split("\n")


def _count(separator: str, line: str) -> int:
    """`line.count(separator)`, which NumPy does three times as fast in a long line."""
    if len(line) < 3 * _LONG_LINE or not line.isascii():
        return line.count(separator)
    return int(np.count_nonzero(np.frombuffer(line.encode(), np.uint8) == ord(separator)))


def _is_decoration(line: str) -> bool:
    """Whether `line` is a table's rule, a code fence, or tells Excel the separator."""
    if not line or line[0].isdigit():
        return False
    bare = line.strip().strip('"')
    rule = not bare.strip("-=+|:_ ") and re.search("[-=_]{3}", bare) is not None
    return rule or bare.startswith("```") or (bare.startswith("sep=") and len(bare) <= 5)


def _lazy_row(line: str, separators: int, separator: str) -> list[str]:
    if line.startswith('"'):  # R quotes the dates alone
        first, _, rest = line.partition(separator)
        if re.fullmatch(r'"\w[^"]*"', first) and rest:
            line = first[1:-1] + separator + rest
    # A date may hold spaces. Those that start a cell are left to the csv module, which drops them.
    is_padded = line.startswith(" ") or line.find(" ", line.find(separator)) >= 0
    if separators >= LEAST_SEPARATORS and '"' not in line and not is_padded:
        return cast(list[str], LazyRow(line, separator, separators + 1))
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))


def _split_quoted(lines: list[str], separator: str) -> tuple[list[list[str]], list[int]]:
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=True
    )
    rows, numbers = [], []
    for row in reader:
        rows.append(row)
        numbers.append(reader.line_num)
    return rows, numbers


def _split_line(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _find_separator(lines: list[str]) -> str:
    spread = lines[:_SAMPLED_LINES] + lines[:: max(1, len(lines) // _SAMPLED_LINES)]
    sample = [line[:300] for line in spread if line]
    scores = {mark: sum(_parsed_digits(line, mark) for line in sample) for mark in _SEPARATORS}
    best = max(scores.values())
    return next(mark for mark, score in scores.items() if score >= 0.7 * best) if best else ","


def _parsed_digits(line: str, separator: str) -> int:
    """How many digits of `line` end up in dates and numbers when it is split at `separator`."""
    if separator not in line:
        return 0
    if separator == " ":
        cells = [word.text for word in split_words(line)]
    else:
        cells = _split_line(line, separator)
    if len(cells) < 2:
        return 0
    parsed = (cell for cell in cells if read_number(cell) or looks_like_date(cell.strip()))
    return sum(map(str.isdigit, "".join(parsed)))
