"""The columns of a section, with their headings."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.text import counted, label
from rgop.errors import DataError
from rgop.reading.cells.numbers import (
    CALCULATE,
    UNCALCULATED,
    Decimal,
    Numbers,
    read_number,
    read_numbers,
    without_missing_codes,
)
from rgop.reading.cells.words import as_name, fold, is_unit, names_dates
from rgop.reading.files import limits
from rgop.reading.files.wide import LazyColumn, LazyRow, parse_plain_numbers
from rgop.reading.messages import log
from rgop.reading.tables.sections import Section

_ROW_NUMBERS = ("", "#", "id", "index", "n", "no", "no.", "nr", "obs", "row", "t", "unnamed: 0")
_TALLEST = 8
_GENERIC = re.compile("index|prices?|level|value|rate|ratio|yield|earnings|payout|spread|returns?")


class Grid:
    """A section's cells by column, and the rows of its header."""

    def __init__(self, section: Section, decimal: Decimal | None) -> None:
        self.section, self.sheet, self._decimal = section, section.sheet, decimal
        rows = [self.sheet.rows[row] for row in section.rows]
        heading = [self.sheet.rows[row] for row in section.above[-4:]]
        width = max(section.date_column + 1, *map(len, rows + heading))
        limits.require_table_within(self.sheet.file, width * len(rows), sum(map(len, rows)))
        self._table = self._parse_plain(rows)
        self._numbers = {} if self._table is None else _filled_columns(self._table)
        self._plain = set(self._numbers)
        self.cells: list[Sequence[str]]
        if self._plain:
            self.cells = [LazyColumn(rows, column) for column in range(len(rows[0]))]
        else:
            self.cells = list(itertools.zip_longest(*rows, fillvalue=""))
        self.cells += [("",) * len(rows)] * (width - len(self.cells))
        #: The columns, other than the dates, that hold anything.
        self.used = [
            column
            for column, cells in enumerate(self.cells)
            if column != section.date_column
            and (column in self._plain or any(map(str.strip, cells)))
        ]
        if not self.used:
            raise DataError(f"{self.where(0)} starts a table that has dates but no values.")
        padded = (self._pad(row, width) for row in heading)
        #: Each row above the data that names some column.
        self.headers = [row for row in padded if any(row[column] for column in self.used)]
        self.names = max(reversed(self.headers), key=self._header_score, default=[""] * width)
        if UNCALCULATED in self.names:
            raise DataError(f"{self.sheet.file}: in the header, {CALCULATE}.")
        first = self.used[0]
        numbered = (
            self.headers and self.used[1:] and _is_row_number(self.cells[first], self.names[first])
        )
        self.row_numbers = self.used.pop(0) if numbered else None
        #: Why the values of each such row may have slipped into the wrong columns.
        self.uneven = self._uneven_rows(rows)
        if 2 * len(self.uneven) > len(rows):
            raise DataError(next(iter(self.uneven.values())))

    def numbers(self, column: int) -> Numbers:
        """A column read as numbers."""
        if column not in self._numbers:
            strict = self._decimal is not None
            self._numbers[column] = read_numbers(self.cells[column], self._mark, strict=strict)
        return self._numbers[column]

    def table(self, columns: list[int]) -> Floats:
        """The values of `columns`, side by side. They are copied only if need be."""
        if self._table is not None and columns == list(range(1, len(self._table) + 1)):
            return self._table.T
        return np.array([self.numbers(column).values for column in columns]).T

    def where(self, row: int) -> str:
        """Name the place of the section's `row`-th dated row."""
        return self.sheet.where(self.section.rows[row])

    def title_of(self, column: int) -> str:
        """A column's name, or else its number, for a message."""
        return label(self.names[column]) or str(column + 1)

    @cached_property
    def numeric(self) -> list[int]:
        """The used columns that start with numbers, judged without reading them through."""
        return [c for c in self.used if c in self._plain or _starts_with_numbers(self.cells[c])]

    @cached_property
    def headings(self) -> dict[int, str]:
        """The whole heading of each numeric column, which may span several rows."""
        return _whole_headings(self.section, self.names, self.numeric)

    @cached_property
    def _mark(self) -> Decimal | None:
        cells = itertools.chain.from_iterable(self.cells[column] for column in self.numeric)
        return self._decimal or self.sheet.decimal(cells)

    def _parse_plain(self, rows: list[list[str]]) -> Floats | None:
        """The columns after the dates, if the table is wide and plain enough to parse at once."""
        if self.section.date_column or not isinstance(rows[0], LazyRow):
            return None
        mark = self._decimal or self.sheet.decimal(rows[0][1:] + rows[-1][1:])
        return parse_plain_numbers(rows, mark) if mark else None

    def _pad(self, row: list[str], width: int) -> list[str]:
        names = [as_name(cell) for cell in row]
        if (
            self.section.date_column == 0
            and self.sheet.separator != " "
            and len(names) == self.used[-1] > 1
            and all(names)
            and not names_dates(names[0])
        ):
            log.info("%s: the header has no name for the dates.", self.sheet.file)
            names.insert(0, "")
        return names + [""] * (width - len(names))

    def _header_score(self, header: list[str]) -> tuple[bool, bool, bool, int]:
        """A sort key that ranks a row of column names above rows of units, groups or details."""
        names = [header[column] for column in self.used if header[column]]
        return (
            2 * len(names) >= len(self.used) and len(set(names)) > min(1, len(self.used) - 1),
            names_dates(header[self.section.date_column]),
            not all(map(is_unit, names)),
            len(set(names)),
        )

    def _uneven_rows(self, rows: list[list[str]]) -> dict[int, str]:
        ends = [max(column for column, name in enumerate(row) if name) for row in self.headers]
        named = max([*ends, self.section.date_column * self.section.dated]) + 1
        uneven = {}
        for extra in [column for column in self.numeric if self.headers and column >= named]:
            self.numeric.remove(extra)
            self.used.remove(extra)
            for row in (row for row, cell in enumerate(self.cells[extra]) if cell.strip()):
                uneven[row] = (
                    f"{self.where(row)} has {counted(extra + 1, 'cell')}, but the header names "
                    f"{named}. Name every column, and put quotes round numbers that hold the "
                    "separator."
                )
        needed = max(self.numeric, default=0) + 1
        for row, cells in enumerate(rows):
            if len(cells) < needed:
                uneven[row] = (
                    f"{self.where(row)} has {counted(len(cells), 'cell')} where others have "
                    f"{needed}. Complete or remove it; write NA for a missing value."
                )
        return uneven


def _filled_columns(table: Floats) -> dict[int, Numbers]:
    """Each column that has a number, from a `table` whose rows are the columns after the dates."""
    least = np.fmin.reduce(table, axis=1)
    for column in np.flatnonzero(least < -1):
        without_missing_codes(table[column])
    return {c + 1: Numbers(table[c]) for c in np.flatnonzero(~np.isnan(least)).tolist()}


def _starts_with_numbers(cells: Sequence[str]) -> bool:
    return any(map(read_number, itertools.islice(filter(_has_digit, cells), 5)))


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell)) or cell == UNCALCULATED


def _is_row_number(cells: Sequence[str], name: str) -> bool:
    """Whether a column only numbers the rows, as the index that pandas or R writes does."""
    if name.casefold() not in _ROW_NUMBERS and not names_dates(name):
        return False
    numbers = [int(cell) for cell in cells if cell.strip().isdecimal() and len(cell) < 12]
    steps = {later - earlier for earlier, later in itertools.pairwise(numbers)}
    return len(numbers) == len(cells) and (not name or steps <= {1})


def _whole_headings(section: Section, names: list[str], columns: list[int]) -> dict[int, str]:
    """Join the headings that are wrapped over several rows, as in Consumer / Price / Index.

    Other rows of a header hold titles, groups, units or details, and are no part of a name.
    """
    own = {column: names[column] for column in columns}
    rows = _header_rows(section, names, columns)
    if len(rows) < 2 or len(columns) < 2:
        return own
    others = [row for row in rows if row is not names]
    is_ragged = not all(row[column] for row in others for column in columns)
    # A single row that begins at the first column may as well be a title, or name groups.
    is_wrapped = is_ragged and (len(others) > 1 or not others[0][columns[0]])
    has_tickers = any(name.isupper() for name in own.values())
    counts, whole = Counter(own.values()), {}
    groups = rows if is_wrapped else [spread_right(row, section.date_column) for row in rows]
    for column, name in own.items():
        is_repeated = name and counts[name] > 1
        words = [row[column] for row in (groups if is_repeated else rows) if row[column]]
        is_ticker = name.isupper() and not " ".join(words).isupper()
        is_incomplete = not name or is_repeated or is_generic(name)
        continues = is_wrapped and not is_ticker and (len(words) > 2 or not has_tickers)
        whole[column] = " ".join(words) if is_incomplete or continues else name
    return whole if len(set(whole.values())) >= len(counts) else own


def is_generic(name: str) -> bool:
    """Whether `name` is a word such as Index, which ends a heading and names nothing alone."""
    return _GENERIC.fullmatch(fold(name)) is not None


def _header_rows(section: Section, names: list[str], columns: list[int]) -> list[list[str]]:
    """`names` and the rows around it that have nothing in the date column and are no units."""
    rows: list[list[str]] = []
    for index in section.above[-_TALLEST:]:
        cells = [as_name(cell) for cell in section.sheet.rows[index]]
        cells += [""] * (len(names) - len(cells))
        corner = cells[section.date_column] if section.dated else ""
        words = [cells[column] for column in columns if cells[column]]
        if cells == names:
            rows.append(names)
        elif words and (not corner or names_dates(corner)) and not all(map(is_unit, words)):
            rows.append(cells)
    return rows if any(row is names for row in rows) else []


def spread_right(header: list[str], date_column: int) -> list[str]:
    """Fill each empty cell from its left, as a merged cell or the title of a group spans."""
    names = [""]
    for column, name in enumerate(header):
        names.append("" if column == date_column else name or names[-1])
    return names[1:]
