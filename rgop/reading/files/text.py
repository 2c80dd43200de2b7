"""Splitting text into cells: delimited text such as CSV, or columns set apart by spaces."""

import bisect
import contextlib
import csv
import dataclasses
import itertools
import re
from typing import NamedTuple, cast

import numpy as np

from rgop.errors import DataError
from rgop.reading.cells.dates import looks_like_date
from rgop.reading.cells.numbers import read_number
from rgop.reading.cells.words import names_dates
from rgop.reading.files import limits
from rgop.reading.files.sheet import Sheet
from rgop.reading.files.wide import LEAST_SEPARATORS, LazyRow

# In order of preference: a tab or a semicolon is seldom in a file by chance.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_SAMPLED_LINES = 30
_LONG_LINE = 1000
# A cell is quoted, or runs to the next space. A time or a percent sign stays with what it follows.
_WORD = re.compile(r'"[^"]{0,200}"|[^ \t]+(?: \d\d?:\d\d\S*(?: [AP]M)?| %(?!\S))?')
_PHRASE = re.compile(r'"[^"]{0,200}"|\S+(?: [^\s"]+)*')
_SPACED_DATE = re.compile(r" *((?:\d\d?\.? )?[^\W\d]{3,10}\.? (?:\d\d?,? )?\d{4})(?!\S)")
_LETTER = re.compile(r"[^\W\d_]")


def split_text(text: str, file: str, budget: limits.Budget) -> Sheet:
    """Split `text` at the separator that yields the most dates and numbers."""
    lines = ["" if _is_decoration(line) else line for line in _split_lines(text, file, budget)]
    separator = _find_separator(lines)
    if separator == " ":
        rows = _split_aligned(lines, file, budget)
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
    while (end := text.find("\n", start)) >= 0:
        line = text[start:end].removesuffix("\r")
        are_short = len(lines) > _SAMPLED_LINES + start // _LONG_LINE
        if are_short or "\r" in line:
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
        cells = [word.text for word in _split_words(line)]
    else:
        cells = _split_line(line, separator)
    if len(cells) < 2:
        return 0
    parsed = (cell for cell in cells if read_number(cell) or looks_like_date(cell.strip()))
    return sum(map(str.isdigit, "".join(parsed)))


class Word(NamedTuple):
    text: str
    start: int
    end: int


Extent = tuple[int, int]  # where a column starts and ends in a line


def _split_words(line: str) -> list[Word]:
    """The cells of a line, with their positions. A leading date may hold spaces."""
    date = _SPACED_DATE.match(line)
    if date and looks_like_date(date[1]):
        return [Word(date[1], *date.span(1)), *_find(_WORD, line, date.end())]
    return _find(_WORD, line)


def _split_aligned(lines: list[str], file: str, budget: limits.Budget) -> list[list[str]]:
    """Split each line at spaces. Column positions locate blank cells and names with spaces."""
    rows, cells = [], 0
    for line in lines:
        if len(line) > limits.MOST_COLUMNS:
            words = sum(1 for _ in itertools.islice(_WORD.finditer(line), limits.MOST_COLUMNS + 1))
            limits.require_within(
                file, max(words, len(line) // 100), limits.MOST_COLUMNS, "columns"
            )
        bare = not _LETTER.search(line) and not re.search('[:%"]', line) and line.isascii()
        rows.append(line.split() if bare else [word.text for word in _split_words(line)])
        cells += len(rows[-1])
        if cells > limits.MOST_COLUMNS:
            budget.spend(cells, "cells")
            cells = 0
    budget.spend(cells, "cells")
    filled = [index for index, row in enumerate(rows) if row]
    dated = any(looks_like_date(rows[index][0]) for index in filled[:300])
    above: list[int] = []
    for is_data, group in itertools.groupby(filled, key=lambda index: _is_data(rows[index], dated)):
        run = list(group)
        if is_data:
            width = max(len(rows[index]) for index in run)
            budget.spend(sum(width - len(rows[index]) for index in run), "cells")
            _align(lines, rows, run, above[-3:], width)
        else:
            above = run
            for index in run:
                rows[index] = [lines[index].strip()]
    return rows


def _find(pattern: re.Pattern[str], line: str, start: int = 0) -> list[Word]:
    return [Word(match[0].strip('"'), *match.span()) for match in pattern.finditer(line, start)]


def _is_data(row: list[str], dated: bool) -> bool:
    """Whether a row holds values, and is no title or header."""
    if dated and looks_like_date(row[0]):
        return True
    numbers = [cell for cell in row if read_number(cell)]
    # Whole numbers alone may be tickers.
    fractional = any(not cell.isdigit() for cell in numbers)
    if fractional or (numbers and not dated):
        return 2 * len(numbers) >= len(row) - 1 or looks_like_date(row[1])
    return False


def _align(
    lines: list[str], rows: list[list[str]], run: list[int], above: list[int], width: int
) -> None:
    """Fit the header rows `above` and the short rows of a `run` to its columns, in place."""
    full = [index for index in run if len(rows[index]) == width]
    sample = full[:: max(1, len(full) // 50)]
    spans = _column_spans([_split_words(lines[index]) for index in sample])
    for index in above:
        rows[index] = _split_header(lines[index], width, spans) or rows[index]
    # Cells that are one space apart line up only by chance.
    padded = any("  " in lines[index] for index in full)
    for index in run:
        if padded and spans and len(rows[index]) < width:
            rows[index] = _assign_columns(_split_words(lines[index]), spans) or rows[index]


def _column_spans(lines: list[list[Word]]) -> list[Extent]:
    """Where each column lies, or nothing if the columns do not line up."""
    columns = list(zip(*lines, strict=False))
    spans = [(min(w.start for w in words), max(w.end for w in words)) for words in columns]
    return spans if all(a[1] < b[0] for a, b in itertools.pairwise(spans)) else []


def _assign_columns(words: list[Word], spans: list[Extent]) -> list[str] | None:
    """Put each word in the one column that it overlaps."""
    cells = [""] * len(spans)
    for word in words:
        column = bisect.bisect_right(spans, word.start, key=lambda span: span[1])
        overlaps = [start < word.end for start, _ in spans[column : column + 2]]
        if overlaps not in ([True], [True, False]) or cells[column]:
            return None
        cells[column] = word.text
    return cells


def _split_header(line: str, width: int, spans: list[Extent]) -> list[str] | None:
    """The names in `line`, one for each column; None if it is a title."""
    phrases, words = _find(_PHRASE, line), _find(_WORD, line)
    if not words or (len(words) == 1 and names_dates(line)):
        return None
    unnamed_first = not names_dates(words[0].text)
    # Names that end where their columns do may be as little as one space apart.
    ends = {word.end for word in words}
    if spans[1:] and all(end in ends for _, end in spans[1:]) and words[-1].end == spans[-1][1]:
        first = words[0].end if not unnamed_first else spans[0][1]
        cuts = [0, max((end for end in ends if end <= first), default=0)]
        cuts += [end for _, end in spans[1:]]
        return [line[start:end].strip().strip('"') for start, end in itertools.pairwise(cuts)]
    for pieces in (phrases, words):
        if len(pieces) == width or (len(pieces) == width - 1 and unnamed_first):
            return [""] * (width - len(pieces)) + [piece.text for piece in pieces]
    if not unnamed_first:
        # Plainly a header, so let its mismatch with the rows be reported.
        return [piece.text for piece in (phrases if len(phrases) > width else words)]
    return None
