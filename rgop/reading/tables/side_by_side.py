"""Series that stand side by side, each with its own column of dates."""

import dataclasses
import itertools
import re
from collections.abc import Sequence

from rgop.reading.cells.date_shapes import YEAR_AND_MONTH, looks_like_date
from rgop.reading.cells.numbers import read_number
from rgop.reading.cells.words import as_name, names_dates, role_of
from rgop.reading.files.sheet import Sheet

_SAMPLED_ROWS = 30
_VALUES = {None, "adjusted", "close", "price", "value", "return", "asset"}


def side_by_side(sheet: Sheet, above: list[int], rows: list[int], below: list[int]) -> list[Sheet]:
    """Split a sheet into one for each column of dates. Returns none if it has only one.

    `rows` are those that have a date in the first series, and the others lie around them.
    """
    sample = [*rows[:_SAMPLED_ROWS], *rows[-_SAMPLED_ROWS:]]
    width = max(len(sheet.rows[row]) for row in sample)
    names = [[as_name(sheet.cell(row, column)) for row in above[-4:]] for column in range(width)]
    dated = [c for c in range(width) if _holds_dates(sheet, sample, c, names[c])]
    if len(dated) < 2 or _repeats([sheet.cell(row, dated[0]) for row in rows[:_SAMPLED_ROWS]]):
        return []
    columns = [[sheet.cell(row, column) for row in sample] for column in range(width)]
    lead = _columns_before_dates(columns, dated)
    starts: list[int] = []
    closes = False
    for start, end in itertools.pairwise([0, *(date - lead for date in dated[1:]), len(columns)]):
        numeric = (
            c
            for c in range(start, end)
            if c not in dated and _content_type(columns[c]) == "numbers"
        )
        roles = {role_of(next(filter(None, names[c][::-1]), "")) for c in numeric}
        # Beside an export's close, a second date belongs to a dividend or a report.
        if roles & (_VALUES - {None} if closes else _VALUES):
            closes = closes or not roles.isdisjoint(("adjusted", "close"))
            starts.append(start)
    if len(starts) < 2:
        return []
    kept = sorted([*above, *rows, *below])
    return [
        dataclasses.replace(
            sheet,
            rows=[sheet.rows[row][start:end] for row in kept],
            numbers=[sheet.numbers[row] for row in kept],
            part=_asset_name(names[start:end]) or f"{sheet.stem} {number}",
        )
        for number, (start, end) in enumerate(itertools.pairwise([*starts, None]), start=1)
    ]


def _columns_before_dates(columns: Sequence[Sequence[str]], dated: list[int]) -> int:
    """How many columns of each series, its ticker or its values, stand left of its dates."""
    types = {
        _content_type(columns[date - 1]) if date and date - 1 not in dated else "" for date in dated
    }
    ends_with_dates = "numbers" not in map(_content_type, columns[dated[-1] + 1 :])
    if types == {"numbers"} and ends_with_dates:
        return min(later - earlier - 1 for earlier, later in itertools.pairwise(dated))
    return int(types == {"text"})


def _content_type(cells: Sequence[str]) -> str:
    if any(map(read_number, cells)):
        return "numbers"
    return "text" if any(cells) else ""


def _holds_dates(sheet: Sheet, rows: list[int], column: int, names: list[str]) -> bool:
    cells = filter(None, (sheet.cell(row, column) for row in rows))
    first_three = list(itertools.islice(cells, 3))
    first = next(filter(looks_like_date, first_three), None)
    if first is None:
        return False
    filled = [*first_three, *cells]
    # pandas numbers a repeated name, as in Date.1.
    headed = any(names_dates(name.rstrip("0123456789._ ")) for name in names)
    unnamed = not any(names[-1:]) and all(map(YEAR_AND_MONTH.fullmatch, filled))
    spelled = headed or unnamed or not read_number(first)
    return spelled and 2 * sum(map(looks_like_date, filled)) > len(filled)


def _repeats(cells: Sequence[str]) -> bool:
    """Whether dates recur as those of a long table do."""
    return 4 * len(set(cells)) < 3 * len(cells)


def _asset_name(names: list[list[str]]) -> str:
    """The asset that a block's header names above or beside its fields, as in "ASH Date"."""
    for row in reversed(list(zip(*names, strict=True))):
        for name in row:
            words = (word for word in re.split("[ _]", name) if not names_dates(word))
            rest = " ".join(words) if names_dates(name) else name
            if rest and not role_of(rest.rstrip("0123456789._ ")):
                return rest
    return ""
