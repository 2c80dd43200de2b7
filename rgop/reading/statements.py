"""Finding the table of positions in a broker's or a fund provider's export, and its figures."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from rgop._base.text import label
from rgop.errors import DataError
from rgop.reading.cells.numbers import (
    CALCULATE,
    UNCALCULATED,
    Number,
    find_decimal,
    is_missing,
    read_number,
)
from rgop.reading.cells.words import as_name, fold
from rgop.reading.files.sheet import Sheet
from rgop.reading.position_words import Kind, heads_transactions, kind_of

# What can say how much is held, from the most to the least direct.
_MEASURES: tuple[Kind, ...] = ("value", "weight", "amount", "quantity")


@dataclass(frozen=True)
class Statement:
    """The rows under one header, which may be repeated for each account."""

    sheet: Sheet
    header: list[str]
    # The columns of each kind, best first.
    columns: dict[Kind, list[int]]
    rows: list[int] = field(default_factory=list)

    @property
    def measure(self) -> Kind:
        return next(kind for kind in _MEASURES if kind in self.columns)

    def heading(self, kind: Kind) -> str:
        return self.header[self.columns[kind][0]]

    def cell(self, row: int, kind: Kind) -> str:
        return self.sheet.cell(row, self.columns[kind][0]) if kind in self.columns else ""

    def names(self, row: int) -> list[str]:
        """The ticker first. NA is a ticker, and a dash is none."""
        columns = [*self.columns.get("ticker", ()), *self.columns.get("name", ())]
        return [name for c in columns if fold(name := as_name(self.sheet.cell(row, c)))]

    def figures(self, kind: Kind) -> dict[int, float]:
        """By row, without those that have none. Percent signs are applied."""
        cells = {row: self.cell(row, kind) for row in self.rows}
        others = (cell.strip() for row in self.rows for cell in self.sheet.rows[row])
        decimal = find_decimal(cells.values()) or self.sheet.decimal(others)
        found = {}
        for row, cell in cells.items():
            if is_missing(cell):
                continue
            if cell == UNCALCULATED:
                raise self.fault(row, kind, CALCULATE)
            number = read_number(cell)
            if number is None or (value := _settled(number, decimal, kind)) is None:
                mark = f" with a decimal {decimal}" * (number is not None)
                raise self.fault(row, kind, f"'{label(cell)}' is not a number{mark}")
            if not abs(value) < 1e15:
                raise self.fault(row, kind, f"'{label(cell)}' is too large")
            found[row] = value / 100 if number.percent else value
        return found

    def fault(self, row: int, kind: Kind, why: str) -> DataError:
        return DataError(f"{self.sheet.where(row)}, column {self.columns[kind][0] + 1}: {why}.")


def _settled(number: Number, decimal: str | None, kind: Kind) -> float | None:
    if decimal is not None:
        return number.point if decimal == "point" else number.comma
    # Money does not have three decimals, and a weight does not run to thousands.
    readings = sorted((each for each in number[:2] if each is not None), key=math.fabs)
    return readings[-1 if kind in ("value", "amount") and not number.percent else 0]


def statements_in(sheet: Sheet) -> Iterator[Statement]:
    """Each table that has names beside a measure of what is held."""
    found: dict[tuple[str, ...], Statement] = {}
    current = None
    for row, cells in enumerate(sheet.rows):
        texts = [as_name(cell) for cell in cells]
        while texts and not texts[-1]:
            texts.pop()
        if not texts:
            continue
        columns = {} if any(map(read_number, texts)) else _columns(texts)
        is_named = "ticker" in columns or "name" in columns
        if is_named and columns.keys() & set(_MEASURES) and not heads_transactions(texts):
            current = found.setdefault(tuple(texts), Statement(sheet, texts, columns))
        elif "ticker" in columns or "Header" in texts[1:2] or _is_other_header(texts):
            current = None
        # Interactive Brokers may list a position's lots below it.
        elif current is not None and not ("Lot" in texts and "DataDiscriminator" in current.header):
            current.rows.append(row)
    return (statement for statement in found.values() if statement.rows)


def _is_other_header(texts: list[str]) -> bool:
    return len(texts) > 2 and heads_transactions(texts) and not any(map(read_number, texts))


def _columns(headings: list[str]) -> dict[Kind, list[int]]:
    ranked = sorted((each, place) for place, text in enumerate(headings) if (each := kind_of(text)))
    columns: dict[Kind, list[int]] = {}
    for (kind, _), place in ranked:
        columns.setdefault(kind, []).append(place)
    if "price" in columns and "quantity" not in columns and "amount" in columns:
        columns["quantity"] = columns.pop("amount")
        # It counts shares at one broker and money at another, so no value follows from it.
        del columns["price"]
    return columns


def most_direct(statements: list[Statement]) -> list[Statement]:
    """Those that measure what is held in the most direct way."""

    def rank(statement: Statement) -> tuple[int, bool]:
        return _MEASURES.index(statement.measure), "ticker" not in statement.columns

    best = min(map(rank, statements), default=None)
    return [statement for statement in statements if rank(statement) == best]
