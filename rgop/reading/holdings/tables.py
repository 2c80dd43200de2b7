"""Splitting an export into its tables, and telling what each column holds."""

import itertools
import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.text import label
from rgop.errors import DataError
from rgop.reading.cells.dates import date_parts, looks_like_date
from rgop.reading.cells.numbers import (
    CALCULATE,
    UNCALCULATED,
    Decimal,
    find_decimal,
    is_missing,
    read_number,
)
from rgop.reading.cells.words import as_name, fold, role_of
from rgop.reading.files.sheet import Sheet, texts_of
from rgop.reading.holdings.words import Kind, currency_in, kind_of

# What can say how much is held, from the most to the least direct.
MEASURES: tuple[Kind, ...] = ("value", "weight", "amount", "quantity")
# The search for columns that multiply to another is cubic in their number.
_MOST_COLUMNS, _MOST_ROWS = 16, 200
# The share by which fees, or rounding, may part an amount from its quantity times its price.
_FEES, _ROUNDING = 0.03, 0.001
_LARGEST = 1e15
_COMPACT_DATE = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:[;, ].*)?")


class Product(NamedTuple):
    """Two columns that multiply to a third, as a quantity and a price do."""

    factors: tuple[int, int]
    result: int
    # Whether it holds in every row, with no room for fees.
    is_exact: bool
    # Whether the third has the opposite sign in some row, as the money paid for shares has.
    is_opposed: bool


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
        """The names in a row, the ticker first. NA is a ticker, but a dash or a date is not."""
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

    @cached_property
    def has_priced(self) -> bool:
        return any(map(self.is_priced, self.rows))

    @property
    def has_priced_figures(self) -> bool:
        return self.has_priced and bool(self.numbers)

    @property
    def is_readable(self) -> bool:
        """Whether it has a column of names, and one that says how much is held."""
        return bool(self.name_columns and self.measure)

    @cached_property
    def name_column(self) -> int:
        """The column that names most priced assets, or else the first that holds text."""
        texts = [c for c in range(len(self.header)) if c not in self.numbers | self.dates]
        return max(self.name_columns or texts, key=self.matches, default=0)

    @property
    def has_names(self) -> bool:
        is_text = self.name_column not in self.numbers | self.dates
        return is_text and any(self.sheet.cell(row, self.name_column) for row in self.rows)

    def texts(self, row: int) -> list[str]:
        return texts_of(self.sheet.rows[row])

    def filled(self, column: int) -> dict[int, str]:
        """The cells of a column that hold something, by row."""
        return {row: c for row in self.rows if not is_missing(c := self.sheet.cell(row, column))}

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
            if column not in self.name_columns and column not in self.dates:
                values = self._values(column, (kind_of(heading) or ("value",))[0])
                known = {row: x for row, x in values.items() if abs(x) < _LARGEST}
                if 2 * len(known) > len(values):
                    found[column] = known
        return found

    def _values(self, column: int, kind: Kind) -> dict[int, float]:
        """The filled cells of a column as numbers, with NaN for any that is none."""
        cells = self.filled(column)
        decimal = find_decimal(cells.values()) or self.decimal
        return {row: _value_of(cell, decimal, kind) for row, cell in cells.items()}

    @cached_property
    def dates(self) -> dict[int, dict[int, str]]:
        """The columns that hold mostly dates, each by row."""
        found = {}
        for column, heading in enumerate(self.header):
            cells = self.filled(column)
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
        """The numbers of one kind by row. Unlike `known`, this refuses a cell that is no number."""
        found = {}
        for row, value in self._values(self.columns[kind][0], kind).items():
            cell = self.cell(row, kind)
            if cell == UNCALCULATED:
                raise self.fault(row, kind, CALCULATE)
            if abs(value) < _LARGEST:
                found[row] = value
            elif not math.isnan(value):
                raise self.fault(row, kind, f"'{label(cell)}' is too large")
            # A row of units has neither a name nor a digit.
            elif self.names(row) or re.search(r"\d|=", cell):
                mark = " with the decimal mark of the others" if read_number(cell) else ""
                raise self.fault(row, kind, f"'{label(cell)}' is not a number{mark}")
        return found

    def arrays(self, rows: list[int]) -> dict[int, Floats]:
        """The first columns of numbers at these rows, with NaN where a row has none."""
        columns = itertools.islice(self.numbers.items(), _MOST_COLUMNS)
        return {c: np.array([values.get(row, np.nan) for row in rows]) for c, values in columns}

    @cached_property
    def products(self) -> list[Product]:
        """Each pair of columns whose product is, in size, a third column in most rows."""
        found, columns = [], self.arrays(self.rows[:_MOST_ROWS])
        factors = [column for column, x in columns.items() if not (abs(x) == 1).all()]
        for pair in itertools.combinations(factors, 2):
            product = columns[pair[0]] * columns[pair[1]]
            for result in sorted(columns.keys() - set(pair)):
                agreement, size = columns[result] * product, abs(product)
                gaps, known = abs(abs(columns[result]) - size), abs(agreement) > 0
                fits = gaps < _FEES * size
                if fits.any() and 3 * fits.sum() >= 2 * known.sum():
                    is_exact = (gaps < _ROUNDING * size)[known].all()
                    found.append(Product(pair, result, bool(is_exact), min(agreement[fits]) < 0))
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


def _value_of(cell: str, decimal: Decimal | None, kind: Kind) -> float:
    """The number in a cell, with any percent sign applied; NaN if it holds none."""
    if (number := read_number(cell)) is None:
        return math.nan
    if decimal is not None:
        value = number.point if decimal == "point" else number.comma
    else:
        # Money does not have three decimals, and a weight does not run to thousands.
        readings = sorted((each for each in number[:2] if each is not None), key=math.fabs)
        value = readings[-1 if kind in ("value", "amount") and not number.percent else 0]
    return math.nan if value is None else value / 100 if number.percent else value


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
        yield _with_columns(Table(sheet, headings, rows, assets))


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


def _with_columns(table: Table) -> Table:
    """Classify the columns by their headings, and find that of the names also by its cells."""
    ranked = sorted(
        (found, not currency_in(heading), place)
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
        # What a column holds outweighs its heading: Valeur may head the names, or the values.
        others = [place for place in range(len(table.header)) if place not in table.name_columns]
        unknown = [place for place in others if not kind_of(table.header[place])]
        texts = [place for place in others if place not in table.numbers]
        best = max([*table.name_columns, *unknown, *texts], key=table.matches, default=None)
        # An asset's name above a column of numbers is a heading, though tickers may be numbers.
        if best in others and table.matches(best) > (best in table.numbers):
            rest = {k: own for k in columns if (own := [c for c in columns[k] if c != best])}
            return replace(table, columns=rest | {"ticker": [best, *rest.get("ticker", ())]})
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
