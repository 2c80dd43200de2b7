"""Warning of holdings, cash or debt that a statement shows outside the table that was read."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from rgop._base.text import label, listing
from rgop.reading.cells.numbers import read_number
from rgop.reading.cells.words import fold, is_total
from rgop.reading.files.sheet import as_shown, texts_of
from rgop.reading.holdings import words
from rgop.reading.holdings.tables import Table, is_date
from rgop.reading.messages import warn

_MOST_QUOTED = 3
_LONGEST_LABEL = 60
_MOST_ROWS = 100

# A label with its place in the file, and the sums beside it.
Quote = tuple[str, list[float]]


def unread_part(table: Table, read: Table, used: Collection[int]) -> Table:
    """The rest of a table, once the rows `used` of the table that was `read` are taken out."""
    if table.sheet.name != read.sheet.name or not set(table.rows) & set(read.rows):
        return table
    rows = [row for row in table.rows if row not in used]
    return replace(table, rows=rows, header=[""] * len(table.header), columns={})


def warn_of_holdings_outside(
    read: Table, others: list[Table], total: float, counted: Collection[str]
) -> None:
    """Warn of holdings in the `others` whose names are not `counted` in the table `read`."""
    known = set(map(fold, counted))
    for table in others:
        values = table.known("value")
        is_summary = any(
            math.isclose(x, total, rel_tol=0.001) for x in (*values.values(), sum(values.values()))
        )
        missed = [
            (row, names[0])
            for row in table.rows
            if (names := table.names(row))
            and not known.intersection(map(fold, names))
            and not any(words.is_cash(name) or is_total(name) for name in names)
            and (table.is_priced(row) or (values.get(row) and not is_summary))
            and any(row in column for column in table.numbers.values())
        ]
        if missed:
            warn(
                f"{table.sheet.where(missed[0][0])}: {listing(name for _, name in missed)} is "
                f"outside the table that was read, at {read.sheet.place(read.rows[0])}, and is not "
                "counted. If you hold it, move it into that table."
            )


def warn_of_cash_outside(
    read: Table, others: list[Table], total: float, counted: Collection[float]
) -> None:
    """Quote the sums of cash or debt in the `others`, or in columns of their own in the table that
    was `read` and is worth `total`, unless one of them is `counted` already."""
    found = [each for table in others for each in _balances(table)] or _remainders(others, total)
    for column, figures in read.numbers.items():
        heading, (row, amount) = read.header[column], next(iter(figures.items()))
        is_read = any(column in own for own in read.columns.values())
        if _is_balance(heading) and not is_read and amount and set(figures.values()) == {amount}:
            found += _quotes(read, row, heading, [read.sheet.cell(row, column)])
    known = [abs(x) for x in (*counted, sum(counted))]
    sums = {
        quote: amounts
        for quote, amounts in found
        if not any(math.isclose(abs(x), y, abs_tol=0.01) for x in amounts for y in known)
    }
    if len(sums) < len(found):
        sums = {quote: amounts for quote, amounts in sums.items() if min(amounts) < 0}
    if not sums:
        return
    # Debts first, and of a statement's opening and closing balances, the closing one.
    quotes = sorted(sums, key=lambda quote: min(sums[quote]) < 0)[::-1][:_MOST_QUOTED]
    amount, *rest = {x for amounts in sums.values() for x in amounts}
    remedy = "with --add-cash=SUM, negative for a debt" if rest else f"(--add-cash={amount:.15g})"
    warn(
        f"{read.sheet.file} shows cash or debt outside its positions, which is not counted: "
        f"{'; '.join(quotes)}. If it is part of the portfolio, add it {remedy}."
    )


def _balances(table: Table) -> Iterator[Quote]:
    """The sums that stand beside or below a word for cash or debt, each with its quotation."""
    headed = [c for c, heading in enumerate(table.header) if _is_balance(heading)]
    for row in table.rows:
        cells = table.texts(row)
        if len(cells) == 1:
            cells = texts_of(re.split(r":|\s(?=[-(]?[$€£¥]?\d)", cells[0], maxsplit=1))
        for column in headed:
            yield from _quotes(table, row, table.header[column], [table.sheet.cell(row, column)])
        for at, cell in reversed(list(enumerate(cells))):
            # An account's name and a currency may stand between a label and its sum.
            is_followed = any(map(read_number, cells[at + 1 :]))
            near = cells[at + 1 : at + 6] if is_followed else cells[:at][:-6:-1]
            beside = [each for each in near if not words.CODE.fullmatch(each)]
            if _is_balance(cell) and any(map(read_number, beside[:2])):
                yield from _quotes(table, row, cell, beside)
                break


def _remainders(tables: list[Table], total: float) -> list[Quote]:
    """The sums in the file that, added to the positions' `total`, give another of its sums."""
    rows = [(table, row, table.texts(row)) for table in tables for row in table.rows[:_MOST_ROWS]]
    sums = [x for t, row, cells in rows for c in cells[1:] for x in _quotes(t, row, cells[0], [c])]
    stated = {round(x, 2) for _, (x,) in sums}
    return [(quote, [x]) for quote, (x,) in sums if round(total + x, 2) in stated and x != total]


def _quotes(table: Table, row: int, name: str, cells: list[str]) -> list[Quote]:
    amounts = {}
    for cell in cells:
        if (number := read_number(cell)) and not number.percent and not is_date(cell):
            is_comma = number.point is None or (number.ambiguous and table.decimal == "comma")
            if amount := number.comma if is_comma else number.point:
                amounts[cell] = -abs(amount) if words.DEBT.search(name) else amount
    shown = listing(map(as_shown, amounts), _MOST_QUOTED)
    quote = f"'{label(name)}' {shown} on {table.sheet.place(row)}"
    return [(quote, list(amounts.values()))] if amounts else []


def _is_balance(cell: str) -> bool:
    is_named = len(cell) < _LONGEST_LABEL and words.BALANCE.search(cell)
    return bool(is_named) and not words.PAST.search(cell)
