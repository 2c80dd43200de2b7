"""Reading what someone holds: weights, amounts of money, or an export of positions."""

import math
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from rgop._base.text import counted, label, listing
from rgop.errors import DataError
from rgop.reading.cells.numbers import read_number
from rgop.reading.files.sheet import Sheet, texts_of
from rgop.reading.files.sources import FilePath
from rgop.reading.messages import warn
from rgop.reading.position_words import Kind, is_cash, is_total, kind_of, names_currency
from rgop.reading.statements import Statement, most_direct, statements_in
from rgop.reading.vectors import plain_weights, rescale_rounded, sheets_of

# Bare numbers that add up to less may be percentages with a slip in them.
_LEAST_BARE_MONEY = 1000
# A column of values that adds up to less holds fractions.
_LEAST_MONEY = 5
# The most by which a rounded percentage may differ from the value beside it.
_ROUNDED_WEIGHT = 0.011


class Position(NamedTuple):
    # The ticker first, then any other names of the same asset.
    names: Sequence[str]
    amount: float
    asset_class: str = ""

    @property
    def is_cash(self) -> bool:
        return any(map(is_cash, [*self.names, self.asset_class]))


class Positions(NamedTuple):
    """The amounts are money, or else shares of the whole."""

    rows: Sequence[Position]
    is_money: bool
    # The heading that they were read under.
    heading: str = ""


def read_positions(
    path: FilePath, assets: Collection[str] = (), *, are_targets: bool = False
) -> Positions:
    """A row that names one of `assets` is never taken for a total.

    Where a file's weights and values disagree, the weights count if they `are_targets`.
    """
    sheets = sheets_of(path)
    tables = most_direct([table for sheet in sheets for table in statements_in(sheet)])
    if not (tables := tables or [*filter(None, [_bare_pairs(sheets[0])])]):
        return _plain(sheets)
    table, *others = tables
    if others:
        raise DataError(
            f"{table.sheet.file} holds more than one table of positions: see "
            f"{table.sheet.place(table.rows[0])} and {others[0].sheet.place(others[0].rows[0])}. "
            "Keep one, or put all the rows under one header."
        )
    found = _measured(table, table.measure, assets)
    if table.measure == "value" and "weight" in table.columns:
        return _reconciled(found, table, assets, are_targets)
    if found.is_money:
        _require_one_currency(table)
    return found


def as_positions(
    rows: Sequence[Position], written: Sequence[str], source: str, kind: Kind | None = None
) -> Positions:
    """Tell money from fractions and percentages, by the signs `written`, the `kind` or the sum."""
    amounts = np.array([row.amount for row in rows])
    numbers = [number for text in written if (number := read_number(text))]
    is_percent = any(number.percent for number in numbers)
    if (is_money := any(number.currency for number in numbers)) and is_percent:
        raise DataError(f"{source} mixes percentages with amounts of money. Give one or the other.")
    total = float(np.clip(amounts, -1e15, 1e15).sum())
    is_named = kind in ("value", "amount") or (kind is None and all(row.is_cash for row in rows))
    if is_money or (is_named and not is_percent and total >= _LEAST_MONEY):
        return Positions(rows, True)
    if not is_percent and abs(total - 100) <= min(len(rows) / 2, 5):
        if kind is None:
            warn(f"The numbers in {source} add up to {total:g}, so they are taken as percentages.")
        amounts, written = amounts / 100, [f"{text}%" for text in written]
    elif kind is None and not is_percent and total >= _LEAST_BARE_MONEY:
        warn(
            f"Nothing says what the numbers in {source} are, so they are taken as amounts of "
            f"money, {total:,.2f} in all. If they count shares, give each holding's value instead."
        )
        return Positions(rows, True)
    shares = rescale_rounded(amounts, written).tolist()
    return Positions([r._replace(amount=x) for r, x in zip(rows, shares, strict=True)], False)


def _plain(sheets: list[Sheet]) -> Positions:
    (weights, written, heading), source = plain_weights(sheets), sheets[0].file
    rows = [Position([str(name)], value) for name, value in weights.items()]
    # pandas heads a Series with 0.
    if heading not in ("", "0") and weights.sum() >= _LEAST_MONEY:
        raise _no_values(source, heading)
    return as_positions(rows, written, source)


def _no_values(file: str, heading: str) -> DataError:
    return DataError(
        f"{file} does not say what each holding is worth: '{label(heading)}' is not taken for a "
        "value. Give a column headed Value, in money, or Weight."
    )


def _bare_pairs(sheet: Sheet) -> Statement | None:
    """Lines such as AAPL,42000, whose numbers could otherwise pass for tickers."""
    filled = {row: cells for row, line in enumerate(sheet.rows) if (cells := texts_of(line))}
    if filled.get(0, [""])[-1] == "0" and len(filled) > 2 and sheet.cell(0, 0) == "":
        del filled[0]
    if not filled or any(len(cells) != 2 for cells in filled.values()):
        return None
    (first, heading), *rest = filled.values()
    numbers = [read_number(cells[1]) for cells in rest]
    if not all(numbers) or read_number(first) or (not rest and not read_number(heading)):
        return None
    if len(rest) == 1 and read_number(rest[0][0]):  # a row of names above a row of numbers
        return None
    if not any(
        number and (number.currency or abs(number.point or number.comma or 0) >= _LEAST_BARE_MONEY)
        for number in [read_number(heading), *numbers]
    ):
        return None
    if read_number(heading) is None:
        raise _no_values(sheet.file, heading)
    rows = list(filled)[heading == "0" and kind_of(first) is not None :]
    return Statement(sheet, ["", ""], {"ticker": [0], "amount": [1]}, rows)


def _measured(table: Statement, kind: Kind, assets: Collection[str]) -> Positions:
    sheet, heading, figures = table.sheet, table.heading(kind), table.figures(kind)
    is_whole = len(figures) > 1 and math.isclose(sum(figures.values()), 1)
    # Shares that add up to 1 are shares of the whole.
    is_counted = kind == "quantity" and not (is_whole and "price" not in table.columns)
    if is_counted:
        figures, heading = _times_prices(table, figures), f"{heading} × {table.heading('price')}"
    held = _held_rows(table, kind, figures, assets)
    if not held:
        raise DataError(f"{sheet.file} holds no numbers. Write lines like AAPL,0.25.")
    _doubt_sums(sheet, held, figures, assets)
    written = [table.cell(row, kind) for row in held]
    scale = 1
    if "%" in heading and not _is_signed(table, written):
        scale, written = 100, [f"{cell}%" for cell in written]
    rows = [
        Position(names, figures[row] / scale, table.cell(row, "class"))
        for row, names in held.items()
    ]
    if is_counted:
        return Positions(rows, True, heading)
    return as_positions(rows, written, sheet.file, kind if heading else None)._replace(
        heading=heading
    )


def _is_signed(table: Statement, cells: Sequence[str]) -> bool:
    return any("%" in cell or cell in table.sheet.percentages for cell in cells)


def _times_prices(table: Statement, quantities: dict[int, float]) -> dict[int, float]:
    if "price" not in table.columns:
        raise _no_values(table.sheet.file, table.heading("quantity"))
    prices = table.figures("price")
    warn(
        f"{table.sheet.file} gives no values, so each is taken as its quantity times its price. "
        "That is wrong for bonds, options and prices in pence; for those, add a column Value."
    )
    return {row: count * prices[row] for row, count in quantities.items() if row in prices}


def _held_rows(
    table: Statement, kind: Kind, figures: dict[int, float], assets: Collection[str]
) -> dict[int, list[str]]:
    """The names in each row that is a holding. Each total must be that of rows beside it."""
    sheet = table.sheet
    held: dict[int, list[str]] = {}
    totals: dict[int, int] = {}
    for row in table.rows:
        names, cells = table.names(row), texts_of(sheet.rows[row])
        if not names and cells and Position(cells[:1], 0).is_cash:
            names = cells[:1]
        is_asset = any(name in assets for name in names)
        if not is_asset and _is_total_row(names, cells):
            if row in figures:
                totals[row] = len(held)
        elif row not in figures:
            _pass_over(table, row, kind, names, is_asset)
        elif texts_of(sheet.rows[row][len(table.header) :]):
            raise DataError(
                f"{sheet.where(row)} has more cells than the header. If a number has commas in it, "
                "put it in quotes."
            )
        else:
            held[row] = names
    running = np.cumsum([0, *(figures[row] for row in held)])
    ends = running[sorted({0, len(held), *totals.values()})]
    for row, place in totals.items():
        sums = np.append(np.abs(ends - running[place]), abs(running[-1]))
        stated = abs(figures[row])
        if np.abs(sums - stated).min() <= (0.001 if kind != "weight" else 0.02) * stated:
            continue
        if not any(map(is_total, texts_of(sheet.rows[row]))):
            raise DataError(f"{sheet.where(row)} names no asset.")
        raise DataError(
            f"{sheet.where(row)} gives a total of {figures[row]:,.10g}, but the rows add up to "
            f"{running[-1]:,.10g}. Some may be missing: export the file again, or if you removed "
            "rows yourself, remove the total too."
        )
    return held


def _is_total_row(names: list[str], cells: list[str]) -> bool:
    """A currency's code is cash by itself, but beside the word Total it is that total's unit."""
    if not names or is_total(names[0]):
        return True
    return len(names[0]) == 3 and is_cash(names[0]) and any(map(is_total, cells))


def _doubt_sums(
    sheet: Sheet, held: dict[int, list[str]], figures: dict[int, float], assets: Collection[str]
) -> None:
    """Half of an account may well be cash, so a row that equals the rest is kept, with a word."""
    whole = sum(figures[row] for row in held)
    for row, names in held.items():
        is_plainly_asset = any(name in assets and not is_total(name) for name in names)
        is_sum = figures[row] and math.isclose(2 * figures[row], whole, rel_tol=0.0005)
        if is_sum and not is_plainly_asset:
            warn(
                f"{sheet.where(row)}: {label(names[0])} equals the sum of the other rows, and is "
                "counted as something that you hold. If it is their total, remove that row."
            )


def _pass_over(table: Statement, row: int, kind: Kind, names: list[str], is_asset: bool) -> None:
    """A row without a figure is a note or a title, unless it looks like a holding."""
    has_numbers = any(map(read_number, table.sheet.rows[row]))
    name, is_money = names[0], Position(names, 0).is_cash and not is_asset
    is_ticker = len(table.sheet.rows[row]) > 1 and name == name.upper() and " " not in name
    if is_asset or (not is_money and (has_numbers or is_ticker)):
        raise table.fault(row, kind, "a value is missing")
    if has_numbers or (not is_money and re.fullmatch(r"[^\d:]{1,40}", name)):
        warn(f"{table.sheet.where(row)}: {label(name)} has no value, and is left out.")


def _reconciled(
    values: Positions, table: Statement, assets: Collection[str], are_targets: bool
) -> Positions:
    """Weights beside the values show whether the file is whole, and in one currency."""
    try:
        stated = table.figures("weight")
    except DataError:
        stated = {}
    rows = _held_rows(table, "value", table.figures("value"), assets)
    weights = np.array([stated.get(row, 0.0) for row in rows])
    amounts = np.array([row.amount for row in values.rows])
    is_bare = not _is_signed(table, [table.cell(row, "weight") for row in rows])
    if is_bare and ("%" in table.heading("weight") or weights.sum() >= _LEAST_MONEY):
        weights /= 100
    if weights.sum() <= 0 or amounts.sum() <= 0:
        _require_one_currency(table)
        return values
    file, column = table.sheet.file, f"'{label(table.heading('weight'))}'"
    agree = np.abs(weights / weights.sum() - amounts / amounts.sum()).max() <= _ROUNDED_WEIGHT
    if weights.sum() < 0.98:
        warn(
            f"In {file}, {column} adds up to only {weights.sum():.1%}, so the file may list a part "
            f"of the portfolio. Its {counted(len(rows), 'row')} are taken as the whole."
        )
    elif not agree and math.isclose(weights.sum(), 1, abs_tol=0.02):
        kind: Kind = "weight" if are_targets else "value"
        warn(
            f"In {file}, {column} does not agree with '{label(values.heading)}', and "
            f"'{label(table.heading(kind))}' is used. Remove the column that you do not mean."
        )
        if are_targets:
            return _measured(table, kind, assets)
    if not agree:
        _require_one_currency(table)
    return values


def _require_one_currency(table: Statement) -> None:
    numbers = {row: read_number(table.cell(row, table.measure)) for row in table.rows}
    marks = (read_number(table.cell(row, "price")) for row in table.rows if numbers[row])
    signs = numbers.values() if table.measure != "quantity" else marks
    currencies = {number.currency for number in signs if number and number.currency}
    if not currencies and not names_currency(table.heading(table.measure)):
        currencies = {table.cell(row, "currency") for row in table.rows if numbers[row]} - {""}
    if len(currencies) > 1:
        raise DataError(
            f"{table.sheet.file} has values in {listing(sorted(currencies), last=' and ')}, which "
            "cannot be added up. Give them in one currency, and name it in the heading, as in "
            "'Value (USD)'."
        )
