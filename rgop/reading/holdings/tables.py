"""Splitting an export into its tables, and telling what each column holds."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from rgop._base.text import label
from rgop.errors import DataError
from rgop.reading.cells.date_shapes import date_parts, looks_like_date
from rgop.reading.cells.numbers import (
    CALCULATE,
    UNCALCULATED,
    Decimal,
    Number,
    find_decimal,
    is_missing,
    read_number,
)
from rgop.reading.cells.words import as_name, fold, role_of
from rgop.reading.files.sheet import Sheet
from rgop.reading.holdings.words import Kind, kind_of, names_currency

# What can say how much is held, from the most to the least direct.
MEASURES: tuple[Kind, ...] = ("value", "weight", "amount", "quantity")
_COMPACT_DATE = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:[;, ].*)?")


@dataclass(frozen=True)
class Table:
    """The rows under one header, which may be repeated for each account."""

    sheet: Sheet
    header: list[str]
    rows: list[int]
    # The names of the assets that have prices, folded.
    assets: Collection[str]
    # The columns of each kind, best first.
    columns: dict[Kind, list[int]] = field(default_factory=dict)
    # Whether the user named the columns.
    is_chosen: bool = False

    @property
    def measure(self) -> Kind | None:
        return next((kind for kind in MEASURES if kind in self.columns), None)

    @property
    def name_columns(self) -> list[int]:
        return [*self.columns.get("ticker", ()), *self.columns.get("name", ())]

    def columns_without(self, *kinds: Kind) -> dict[Kind, list[int]]:
        return {kind: own for kind, own in self.columns.items() if kind not in kinds}

    def title(self, column: int) -> str:
        """A column's heading, or its number from 1 if no heading singles it out."""
        heading = self.header[column]
        return heading if heading and self.header.count(heading) == 1 else str(column + 1)

    def heading(self, kind: Kind) -> str:
        return self.header[self.columns[kind][0]] if kind in self.columns else ""

    def cell(self, row: int, kind: Kind) -> str:
        return self.sheet.cell(row, self.columns[kind][0]) if kind in self.columns else ""

    def names(self, row: int) -> list[str]:
        """The ticker first. NA is a ticker, and a dash or a date is none."""
        return self._names.get(row, [])

    @cached_property
    def _names(self) -> dict[int, list[str]]:
        found, columns = {}, self.name_columns
        for row in self.rows:
            cells = (as_name(self.sheet.cell(row, column)) for column in columns)
            names = [c for c in cells if fold(c) and (fold(c) in self.assets or not is_date(c))]
            found[row] = names[:1] if self.is_chosen else names
        return found

    def is_priced(self, row: int) -> bool:
        return any(fold(name) in self.assets for name in self.names(row))

    def matches(self, column: int) -> int:
        """How many of the priced assets a column names."""
        cells = {self.sheet.cell(row, column) for row in self.rows}
        return sum(name in self.assets for name in set(map(fold, cells)))

    @cached_property
    def decimal(self) -> Decimal | None:
        return self.sheet.decimal(c.strip() for row in self.rows for c in self.sheet.rows[row])

    @cached_property
    def numbers(self) -> dict[int, dict[int, float]]:
        """The columns that hold mostly numbers, each by row. Other cells are left out."""
        found = {}
        for column, heading in enumerate(self.header):
            if column in self.name_columns or column in self.dates:
                continue
            cells = {r: c for r in self.rows if not is_missing(c := self.sheet.cell(r, column))}
            decimal = find_decimal(cells.values()) or self.decimal
            kind = (kind_of(heading) or ("value",))[0]
            values = {
                row: value
                for row, cell in cells.items()
                if (number := read_number(cell))
                and (value := _settled(number, decimal, kind)) is not None
                and abs(value) < 1e15
            }
            if 2 * len(values) > len(cells):
                found[column] = values
        return found

    @cached_property
    def dates(self) -> dict[int, dict[int, str]]:
        """The columns that hold mostly dates, each by row."""
        found = {}
        for column, heading in enumerate(self.header):
            cells = {r: c for r in self.rows if not is_missing(c := self.sheet.cell(r, column))}
            # Under a heading of dates, a month or a spreadsheet's serial number is one too.
            is_dated = looks_like_date if role_of(heading) in ("date", "month") else is_date
            dates = {row: cell for row, cell in cells.items() if is_dated(cell)}
            is_measure = any(column in self.columns.get(kind, ()) for kind in MEASURES)
            if dates and 2 * len(dates) >= len(cells) and not is_measure:
                found[column] = dates
        return {column: each for column, each in found.items() if column not in self.name_columns}

    def known(self, kind: Kind) -> dict[int, float]:
        """The numbers of one kind by row, as far as they can be read."""
        return self.numbers.get(self.columns[kind][0], {}) if kind in self.columns else {}

    def figures(self, kind: Kind) -> dict[int, float]:
        """By row, without those that have none. Refuses a cell that is not a number."""
        cells = {row: self.cell(row, kind) for row in self.rows}
        decimal = find_decimal(cells.values()) or self.decimal
        found = {}
        for row, cell in cells.items():
            # A row of units has neither a name nor a digit.
            if is_missing(cell) or not (self.names(row) or re.search(r"\d|=", cell)):
                continue
            if cell == UNCALCULATED:
                raise self.fault(row, kind, CALCULATE)
            number = read_number(cell)
            if number is None or (value := _settled(number, decimal, kind)) is None:
                mark = f" with a decimal {decimal}" if number else ""
                raise self.fault(row, kind, f"'{label(cell)}' is not a number{mark}")
            if not abs(value) < 1e15:
                raise self.fault(row, kind, f"'{label(cell)}' is too large")
            found[row] = value
        return found

    def fault(self, row: int, kind: Kind, why: str) -> DataError:
        return DataError(f"{self.sheet.where(row)}, column {self.columns[kind][0] + 1}: {why}.")


@lru_cache(maxsize=2**14)
def is_date(cell: str) -> bool:
    """Whether a cell names a day, and could not as well be an amount."""
    if _COMPACT_DATE.fullmatch(cell):
        return True
    parts = None if read_number(cell) else date_parts(cell)
    return parts is not None and parts.form == "day"


def _settled(number: Number, decimal: str | None, kind: Kind) -> float | None:
    if decimal is not None:
        value = number.point if decimal == "point" else number.comma
    else:
        # Money does not have three decimals, and a weight does not run to thousands.
        readings = sorted((each for each in number[:2] if each is not None), key=math.fabs)
        value = readings[-1 if kind in ("value", "amount") and not number.percent else 0]
    return value / 100 if value is not None and number.percent else value


def tables_in(sheet: Sheet, assets: Collection[str]) -> Iterator[Table]:
    """Each table of a sheet. Rows above the first header form one whose headings are blank."""
    filled = {}
    for row, cells in enumerate(sheet.rows):
        texts = [as_name(cell) for cell in cells]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            filled[row] = texts
    below: dict[int, list[str]] = {}
    figures: list[str] = []
    for row, texts in reversed(filled.items()):
        if any(read_number(text) or is_date(text) for text in texts):
            figures = texts
        else:
            below[row] = figures
    found: dict[tuple[str, ...], list[int]] = {}
    current: tuple[str, ...] = ()
    for row, texts in filled.items():
        if row in below and _is_header(texts, below[row], assets, len(current)):
            current = tuple(texts)
        else:
            found.setdefault(current, []).append(row)
    for header, rows in found.items():
        headings = list(header) or [""] * max(len(filled[row]) for row in rows)
        yield with_columns(Table(sheet, headings, rows, assets))


def _is_header(texts: list[str], below: list[str], assets: Collection[str], width: int) -> bool:
    """Whether a row of words has known headings, or stands over each number in the row `below`.

    `width` is that of the header above, or 0 if there is none.
    """
    words = [text for text in texts if not is_missing(text)]
    kinds = {found[0] for text in words if (found := kind_of(text))}
    if kinds & {"ticker", "name"} and kinds.intersection(MEASURES):
        return True
    if any(fold(text) in assets for text in words):
        return False
    over = [place for place, text in enumerate(below) if read_number(text)]
    headed = sum(place < len(texts) and not is_missing(texts[place]) for place in over)
    if not over or headed < 0.75 * len(over):
        return "ticker" in kinds and len(words) > 1
    if not width:
        return bool(kinds) or len(words) > 1
    # Inside a table, a holding whose one number is damaged must not pass for a header.
    return len(kinds) > 1 or (len(words) > 2 and (len(over) > 1 or len(texts) != width))


def with_columns(table: Table) -> Table:
    """Tell the columns by their headings, and that of the names also by what it holds."""
    ranked = sorted(
        (found, not names_currency(heading), place)
        for place, heading in enumerate(table.header)
        if (found := kind_of(heading))
    )
    columns: dict[Kind, list[int]] = {}
    for (kind, _), _, place in ranked:
        columns.setdefault(kind, []).append(place)
    if "price" in columns and "quantity" not in columns and "amount" in columns:
        columns["quantity"] = columns.pop("amount")
        # It counts shares at one broker and money at another, so no value follows from it.
        del columns["price"]
    table = replace(table, columns=columns)
    # Beside a column of tickers that match, another may name an option's underlying share.
    if not any(map(table.matches, columns.get("ticker", ()))):
        known = {place for _, _, place in ranked}
        others = [place for place in range(len(table.header)) if place not in known]
        best = max([*table.name_columns, *others], key=table.matches, default=None)
        # An asset's name above a column of numbers is a heading, though tickers may be numbers.
        if best in others and table.matches(best) > (best in table.numbers):
            return replace(table, columns=columns | {"ticker": [best, *columns.get("ticker", ())]})
    return table


def joined(tables: list[Table]) -> Table:
    """Tables of one sheet as one, with their columns lined up by heading."""
    first = tables[0]
    header = list(dict.fromkeys(heading for table in tables for heading in table.header))
    cells = list(first.sheet.rows)
    for table in tables:
        places = [table.header.index(h) if h in table.header else None for h in header]
        for row in table.rows:
            cells[row] = ["" if c is None else table.sheet.cell(row, c) for c in places]
            cells[row] += table.sheet.rows[row][len(table.header) :]
    rows = sorted(row for table in tables for row in table.rows)
    columns: dict[Kind, list[int]] = {}
    for table in tables:
        for kind, own in table.columns.items():
            moved = (header.index(table.header[column]) for column in own)
            columns[kind] = list(dict.fromkeys([*columns.get(kind, ()), *moved]))
    sheet = replace(first.sheet, rows=cells)
    return replace(first, sheet=sheet, header=header, rows=rows, columns=columns)
