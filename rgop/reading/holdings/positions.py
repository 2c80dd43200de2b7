"""Reading what someone holds: weights, amounts of money, or an export of positions."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.text import counted, label, listing, money
from rgop.errors import DataError
from rgop.reading.cells.numbers import read_number
from rgop.reading.cells.words import fold
from rgop.reading.files.sheet import Sheet, texts_of
from rgop.reading.files.sources import FilePath, open_file
from rgop.reading.holdings import words
from rgop.reading.holdings.columns import (
    no_values_error,
    require_one_currency,
    require_plausible_column,
    table_rank,
    with_chosen_columns,
)
from rgop.reading.holdings.outside import (
    unread_part,
    warn_of_cash_outside,
    warn_of_holdings_outside,
)
from rgop.reading.holdings.rows import Rows
from rgop.reading.holdings.tables import MEASURES, Table, joined, tables_in
from rgop.reading.holdings.transactions import transactions_in, without_transactions
from rgop.reading.holdings.words import Kind, is_cash, kind_of
from rgop.reading.messages import collected_warnings, warn
from rgop.reading.vectors import plain_weights

# Bare numbers that add up to less may be percentages with a slip in them.
_LEAST_BARE_MONEY = 1000
# A column of values that adds up to less holds fractions.
_LEAST_MONEY = 5
# The most by which a rounded percentage may differ from the value beside it.
_ROUNDED_WEIGHT = 0.011


class Position(NamedTuple):
    """One row of a statement."""

    # The ticker first, then any other names of the same asset.
    names: Sequence[str]
    amount: float
    asset_class: str = ""

    @property
    def cash_name(self) -> str:
        """What marks the row as cash, if anything does."""
        own = next(filter(is_cash, self.names), "")
        return own or (self.names[0] if is_cash(self.asset_class) else "")

    @property
    def is_cash(self) -> bool:
        return bool(self.cash_name)

    @property
    def described(self) -> list[str]:
        """The first name, and the longest, which is likely to be a description."""
        return list(dict.fromkeys([self.names[0], max(self.names, key=len)]))


class Positions(NamedTuple):
    """The rows of a statement. Their amounts are money, or else shares of the whole."""

    rows: Sequence[Position]
    is_money: bool
    # Where a file gave the names and the amounts, in words.
    columns: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def total(self) -> float:
        return sum(row.amount for row in self.rows)


def read_positions(
    path: FilePath,
    assets: Collection[str] = (),
    *,
    columns: str | None = None,
    are_targets: bool = False,
    added_cash: float = 0.0,
) -> Positions:
    """Read the one table of positions in a file. Warnings are logged, and also returned.

    The priced `assets` show which column holds the names, and none is taken for a total. `columns`
    is NAME,VALUE, as `--holdings-columns` takes it. Where a file's weights and values disagree, the
    weights count if they `are_targets`. A balance outside the table that equals `added_cash` is
    taken as counted.
    """
    sheets = open_file(path)
    _refuse_other_formats(sheets[0])
    priced = set(map(fold, assets)) - {""}
    tables = [table for sheet in sheets for table in tables_in(sheet, priced)]
    with collected_warnings() as warnings:
        candidates = with_chosen_columns(tables, columns) if tables and columns else tables
        candidates = without_transactions(candidates)
        if (table := _best_table(candidates) or _bare_pairs(sheets[0], priced)) is None:
            found = _read_plain(sheets, candidates)
        else:
            found, used = _read(table, are_targets, added_cash)
            rest = [unread_part(each, table, used) for each in tables if not transactions_in(each)]
            names = [name for row in found.rows for name in row.names]
            warn_of_holdings_outside(table, rest, found.total, names)
            if found.is_money:
                cash = [row.amount for row in found.rows if row.is_cash]
                warn_of_cash_outside(table, rest, found.total, [*cash, added_cash])
    return found._replace(warnings=tuple(warnings))


def _refuse_other_formats(sheet: Sheet) -> None:
    start = " ".join(cell for row in sheet.rows[:5] for cell in row[:5])[:1000]
    if found := re.search(r"OFXHEADER|<OFX>|^!(?:Type:|Account)", start):
        raise DataError(
            f"{sheet.file} is in the {'OFX' if 'OFX' in found[0] else 'QIF'} format, which is not "
            "read. Export your positions as CSV or as a workbook."
        )


def _best_table(tables: list[Table]) -> Table | None:
    """The table that names priced assets, and measures what is held in the most direct way."""

    def rank(table: Table) -> tuple[bool, int, bool]:
        has_tickers = table.has_priced or "ticker" in table.columns
        return not table.has_priced, MEASURES.index(table.measure or "value"), not has_tickers

    if not (readable := sorted((table for table in tables if table.is_readable), key=rank)):
        return None
    first, *others = (table for table in readable if rank(table) == rank(readable[0]))
    if not first.has_priced and any(table.has_priced_figures for table in tables):
        return None
    if not others:
        return first
    # Sections for shares and for funds may differ in their other columns.
    parts, kind = [first, *others], first.measure or "value"
    names = [{t.names(row)[0] for row in t.rows if t.is_priced(row)} for t in parts]
    are_apart = all(names) and sum(map(len, names)) == len(set().union(*names))
    if are_apart and all(
        t.sheet is first.sheet and t.heading(kind) == first.heading(kind) != "" for t in others
    ):
        return joined(parts)
    places = (table.sheet.place(table.rows[0]) for table in parts)
    raise DataError(
        f"{first.sheet.file} holds more than one table of positions: see "
        f"{listing(places, last=' and ')}. Keep one, or put all the rows under one header."
    )


def as_positions(
    rows: Sequence[Position], written: Sequence[str], source: str, kind: Kind | None = None
) -> Positions:
    """Tell money from fractions and percentages, by the signs `written`, the `kind` or the sum."""
    amounts = np.array([row.amount for row in rows], dtype=np.float64)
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
            f"money, {money(total, cents=True)} in all. If they count shares, give each "
            "holding's value instead."
        )
        return Positions(rows, True)
    shares = _rescale_rounded(amounts, written).tolist()
    return Positions([r._replace(amount=x) for r, x in zip(rows, shares, strict=True)], False)


def _rescale_rounded(values: Floats, written: Sequence[str]) -> Floats:
    """Make weights add up to 1, with a warning, if only their rounding keeps them from it.

    They count as rounded to the finest digit that any of them shows, and at least to whole
    percents. `written`, their texts, shows trailing zeros too. Other weights come back unchanged.
    """
    if not (np.abs(values) < 1e6).all():
        return values
    exact = (n for n in range(2, 13) if np.allclose(values, values.round(n), rtol=0, atol=1e-14))
    shown = (
        len(digits[1]) + 2 * ("%" in text)
        for text in written
        if (digits := re.search(r"[.,]([0-9]+)[ %)]*$", text))
    )
    places = max([next(exact, 13), *shown])
    total = float(values.sum())
    if total <= 0 or not 1e-12 < abs(total - 1) < np.count_nonzero(values) * 0.4999 / 10**places:
        return values
    warn(f"The weights add up to {total:.12g}, which is 1 but for rounding, so they were rescaled.")
    return values / total


def _read_plain(sheets: list[Sheet], tables: list[Table]) -> Positions:
    """A column or a row of numbers by asset. Any other table is refused with its headings."""
    table = max(tables, key=table_rank, default=None)
    if table and not (table.numbers and table.has_names):
        table = None
    why = f"it has {counted(len(table.numbers) if table else 0, 'column')} of numbers"
    if table and len(table.numbers) > 1 and table.has_priced and any(table.header):
        raise no_values_error(table, f"{why}, none known as values")
    try:
        weights, written, heading = plain_weights(sheets)
    except DataError:
        if table is None or len(table.header) < 3:
            raise
        raise no_values_error(table, f"{why}, none known as values") from None
    # pandas heads a Series with 0.
    if table and heading not in ("", "0") and weights.sum() >= _LEAST_MONEY:
        raise _not_a_value_error(table, heading)
    rows = [Position([str(name)], value) for name, value in weights.items()]
    found = as_positions(rows, written, sheets[0].file)
    place = f"under '{label(heading)}'" if heading else "beside or below them"
    return found._replace(columns=f"names, and the numbers {place}")


def _not_a_value_error(table: Table, heading: str) -> DataError:
    return no_values_error(table, f"'{label(heading)}' is not taken for a value")


def _bare_pairs(sheet: Sheet, assets: Collection[str]) -> Table | None:
    """A table of lines such as AAPL,42000, whose numbers could otherwise pass for tickers."""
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
        raise _not_a_value_error(Table(sheet, [first, heading], list(filled)[1:], assets), heading)
    rows = list(filled)[heading == "0" and kind_of(first) is not None :]
    return Table(sheet, ["", ""], rows, assets, {"ticker": [0], "amount": [1]})


def _read(table: Table, are_targets: bool, added_cash: float) -> tuple[Positions, set[int]]:
    """Read a table's positions. Also returns the rows that had a value."""
    kind = table.measure or "value"
    is_aim = "target" in fold(table.heading(kind)) and not (are_targets or table.is_chosen)
    if is_aim and len(table.numbers) > 1:
        raise _not_a_value_error(table, table.heading(kind))
    figures, is_product = _figures(table, kind)
    rows = Rows(table, figures)
    if not rows.held:
        raise no_values_error(table, f"'{label(table.heading(kind))}' holds no numbers")
    written = [table.cell(row, kind) for row in rows.held]
    heading, scale = table.heading(kind), 1
    if "%" in heading and not table.sheet.has_percent_sign(written):
        scale, written = 100, [f"{cell}%" for cell in written]
    held = [
        Position(names, figures[row] / scale, table.cell(row, "class"))
        for row, names in rows.held.items()
    ]
    source = f"'{label(heading)}'" if heading else f"column {table.columns[kind][0] + 1}"
    if is_product:
        found, source = Positions(held, True), f"{source} × '{label(table.heading('price'))}'"
    else:
        is_named = bool(heading) or table.is_chosen
        found = as_positions(held, written, table.sheet.file, kind if is_named else None)
    agree = _weights_agree(table, rows) if kind == "value" else None
    if agree is False:
        used: Kind = "weight" if are_targets and not table.is_chosen else "value"
        warn(
            f"In {table.sheet.file}, '{label(table.heading('weight'))}' does not agree with "
            f"{source}, and '{label(table.heading(used))}' is used. To choose, name the columns "
            "with --holdings-columns NAME,VALUE."
        )
        if used == "weight":
            columns = table.columns_without("value")
            return _read(replace(table, columns=columns), are_targets, added_cash)
    if found.is_money and not agree:
        require_one_currency(table, rows.held)
    rows.check_sums(added_cash)
    column = table.name_column
    names = f"'{label(table.header[column])}'" if table.header[column] else f"column {column + 1}"
    notes = []
    if rows.repeats:
        places = listing(map(table.sheet.place, sorted(rows.repeats)))
        notes = [f"Lots and subtotals that repeat other rows are counted once: {places}."]
    what = "values" if found.is_money else "weights"
    columns_read = f"names from {names}, {what} from {source}"
    return found._replace(columns=columns_read, notes=tuple(notes)), set(figures)


def _figures(table: Table, kind: Kind) -> tuple[dict[int, float], bool]:
    """How much each row holds, and whether that is a quantity times a price."""
    figures, heading = table.figures(kind), table.heading(kind)
    if not table.is_chosen:
        require_plausible_column(table, kind, figures)
    elif kind == "value" and (kind_of(heading) or ("",))[0] in ("quantity", "price"):
        warn(f"'{label(heading)}' is read as money, though it seems to head no values.")
    # Shares that add up to 1 are shares of the whole.
    is_whole = len(figures) > 1 and math.isclose(sum(figures.values()), 1)
    if kind != "quantity" or (is_whole and "price" not in table.columns):
        return _with_debts_negative(table, figures), False
    if "price" not in table.columns:
        raise _not_a_value_error(table, heading)
    if not table.is_chosen:
        warn(
            f"{table.sheet.file} gives no values under a known heading, so each is taken as its "
            "quantity times its price. That is wrong for bonds, options and prices in pence; for "
            "those, add a column Value, or name yours with --holdings-columns NAME,VALUE."
        )
    prices = table.figures("price")
    products = {row: count * prices[row] for row, count in figures.items() if row in prices}
    return _with_debts_negative(table, products), True


def _with_debts_negative(table: Table, figures: dict[int, float]) -> dict[int, float]:
    """The figures with short positions and loans negative, which some exports leave unsigned."""

    def is_debt(row: int) -> bool:
        is_loan = any(is_cash(name) and words.DEBT.search(name) for name in table.names(row)[:1])
        return is_loan or counts.get(row, 0) < 0 or fold(table.cell(row, "side")) == "short"

    counts = table.known("quantity")
    if unsigned := [row for row, figure in figures.items() if figure > 0 and is_debt(row)]:
        places = listing(map(table.sheet.place, unsigned))
        warn(f"{table.sheet.file} marks {places} as short or as a loan, which counts as negative.")
    return figures | {row: -figures[row] for row in unsigned}


def _weights_agree(table: Table, rows: Rows) -> bool | None:
    """Whether weights beside the values confirm them. None if they cannot say."""
    stated = table.known("weight")
    weights = np.array([stated.get(row, 0.0) for row in rows.held])
    amounts = np.array([rows.figures[row] for row in rows.held])
    is_bare = not table.sheet.has_percent_sign([table.cell(row, "weight") for row in rows.held])
    if is_bare and ("%" in table.heading("weight") or weights.sum() >= _LEAST_MONEY):
        weights /= 100
    if weights.sum() <= 0 or amounts.sum() <= 0:
        return None
    if weights.sum() < 0.98:
        warn(
            f"In {table.sheet.file}, '{label(table.heading('weight'))}' adds up to only "
            f"{weights.sum():.1%}, so the file may list a part of the portfolio. Its "
            f"{counted(len(weights), 'row')} are taken as the whole."
        )
    if np.abs(weights / weights.sum() - amounts / amounts.sum()).max() <= _ROUNDED_WEIGHT:
        return True
    return False if math.isclose(weights.sum(), 1, abs_tol=0.02) else None
