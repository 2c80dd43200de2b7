"""Finding where a sheet keeps its dates."""

import dataclasses
import itertools
from collections import Counter

from rgop.reading.cells.date_shapes import YEAR_AND_MONTH, looks_like_date
from rgop.reading.cells.numbers import read_number
from rgop.reading.cells.words import names_dates, role_of
from rgop.reading.files import limits
from rgop.reading.files.sheet import Sheet, texts_of

_SAMPLED_ROWS = 300
_SAMPLED_COLUMNS = 40


def with_date_column(sheet: Sheet) -> tuple[Sheet, int] | None:
    """The sheet, rearranged if need be so that one column holds the dates, and that column."""
    sheet = _join_year_and_month(sheet)
    column = _find_column(sheet)
    if column is None and any(_is_row_of_dates(row) for row in _sample(sheet)[:20]):
        sheet = _transpose(sheet)
        column = _find_column(sheet)
    return None if column is None else (sheet, column)


def _sample(sheet: Sheet) -> list[list[str]]:
    return list(itertools.islice(filter(any, sheet.rows), _SAMPLED_ROWS))


def _find_column(sheet: Sheet) -> int | None:
    dates: Counter[int] = Counter()
    spelled: set[int] = set()  # columns whose dates could not be mere numbers
    loose: set[int] = set()
    headed: dict[int, int] = {}
    rows_of_numbers, leftmost = 0, limits.MOST_COLUMNS
    for row in _sample(sheet):
        columns = [*range(min(len(row) - 1, _SAMPLED_COLUMNS)), len(row) - 1]
        cells = {column: row[column].strip() for column in columns if row[column].strip()}
        numbers = {column for column, cell in cells.items() if read_number(cell)}
        rows_of_numbers += bool(numbers)
        for column, cell in cells.items():
            if numbers - {column} and looks_like_date(cell):
                dates[column] += 1
                spelled |= {column} - numbers
                if not YEAR_AND_MONTH.fullmatch(cell):
                    loose.add(column)
                leftmost = min(leftmost, min(cells))
            elif not dates[column] and column not in numbers and names_dates(cell):
                headed[column] = 2 if role_of(cell) == "date" else 1
        if dates and max(dates.values()) >= 60:
            break
    # Bare digits under no heading are dates only if they come first, or all read as YYYYMM(DD).
    bare = {
        column
        for column, count in dates.items()
        if 2 * count >= rows_of_numbers and (column == leftmost or column not in loose)
    }
    candidates = [
        column
        for column, count in dates.items()
        if 3 * count >= max(dates.values()) and column in {*headed, *spelled, *bare}
    ]
    return max(
        candidates,
        key=lambda column: (column in spelled, headed.get(column, 0), -column),
        default=None,
    )


def _is_row_of_dates(row: list[str]) -> bool:
    cells = texts_of(row[1:_SAMPLED_COLUMNS])
    # Columns such as a fund's code and currency may stand before the dates.
    details = next((place for place, cell in enumerate(cells) if looks_like_date(cell)), 0)
    cells = cells[details:]
    if len(cells) < (3 if details else 2) or not all(map(looks_like_date, cells)):
        return False
    # Bare digits are as likely to be values, unless they run in order.
    return not any(map(read_number, cells)) or sorted(cells) in (cells, cells[::-1])


def _transpose(sheet: Sheet) -> Sheet:
    start = next(index for index, row in enumerate(sheet.rows) if _is_row_of_dates(row))
    rows = [row for row in sheet.rows[start:] if any(cell.strip() for cell in row[1:])]
    limits.require_within(sheet.file, len(rows) * max(map(len, rows)), limits.MOST_CELLS, "cells")
    columns = [list(column) for column in itertools.zip_longest(*rows, fillvalue="")]
    return dataclasses.replace(
        sheet, rows=columns, numbers=range(1, len(columns) + 1), unit="column"
    )


def _join_year_and_month(sheet: Sheet) -> Sheet:
    """Merge columns headed year, month and perhaps day into one of dates."""
    for start, header in enumerate(sheet.rows[:20]):
        roles = [role_of(cell) for cell in header[:_SAMPLED_COLUMNS]]
        if "year" in roles and "month" in roles and "date" not in roles:
            parts = [roles.index(role) for role in ("year", "month", "day") if role in roles]
            rows = [
                ["-".join(row[part].strip() for part in parts).strip("-")]
                + [cell for column, cell in enumerate(row) if column not in parts]
                if len(row) > max(parts)
                else row
                for row in sheet.rows[start:]
            ]
            rows[0][0] = "date"
            return dataclasses.replace(sheet, rows=sheet.rows[:start] + rows)
    return sheet
