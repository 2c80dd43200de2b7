"""What can make a table's total wrong: several currencies, and cash or debt outside it."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator

from rgop._base.text import label, listing
from rgop.errors import DataError
from rgop.reading.cells.numbers import is_missing, read_number
from rgop.reading.cells.words import fold
from rgop.reading.files.sheet import as_shown, texts_of
from rgop.reading.holdings import words
from rgop.reading.holdings.columns import likely_values, option_for
from rgop.reading.holdings.tables import Table, is_date
from rgop.reading.messages import warn

_DOLLARS = {"USD", "CAD", "AUD", "NZD", "HKD", "SGD", "TWD", "MXN"}
_FACTORS: tuple[words.Kind, ...] = ("quantity", "price")
_MOST_QUOTED = 3
_LONGEST_LABEL = 60
_MOST_ROWS = 100

# A label with its place in the file, and the sums beside it.
Quote = tuple[str, list[float]]


def require_one_currency(table: Table, held: Collection[int]) -> None:
    """Refuse values in several currencies, or that may be, unless the user chose their column."""
    kind = "price" if table.measure == "quantity" else table.measure or "value"
    column, heading = table.columns[kind][0], table.heading(kind)
    marked = _currencies_by_column(table, held)
    signs = set(marked.get(column, {}).values())
    if len(signs) > 1:
        raise _mixed(table, column, signs)
    unit = next(iter(signs), "") or words.currency_in(heading)
    # A column such as Market Value Currency speaks for the values themselves.
    texts = (c for c in marked if c not in table.numbers)
    own = [c for c in texts if heading and fold(heading) in fold(table.header[c])]
    if kind == "price" and any(words.EXCHANGE_RATE.search(table.heading(k)) for k in _FACTORS):
        return  # the user multiplies each value by its rate of exchange
    found = [marked[c] for c in own] or [*marked.values(), _currencies_in_labels(table, held)]
    for by_row in found:
        codes = set(by_row.values())
        if len(codes) < 2 or (unit and (unit != "$" or len(codes & _DOLLARS) < 2)):
            continue
        unconverted = _unconverted(table, by_row)
        if own or kind == "price" or len(unconverted or ()) > 1:
            raise _mixed(table, column, codes)
        if unconverted is not None:
            continue
        doubt = (
            f"{table.sheet.file} names {listing(sorted(codes), last=' and ')}, and does not say "
            f"which currency '{label(table.title(column))}' is in"
        )
        if not table.is_chosen:
            raise DataError(
                f"{doubt}. Values in several currencies cannot be added up, so convert them. Only "
                f"if they are all in one already, say so ({option_for(table, column)})."
            )
        warn(f"{doubt}. Its values are added up, which is right only if they are all in one.")


def _mixed(table: Table, column: int, codes: set[str]) -> DataError:
    remedy = "Give them in one currency, and name it in the heading, as in 'Value (USD)'."
    rates = [c for c in table.numbers if words.EXCHANGE_RATE.search(table.header[c])]
    converted = [c for c in likely_values(table) if words.is_converted(table.header[c])]
    if others := [c for c in converted if c != column]:
        remedy = (
            f"If '{label(table.title(others[0]))}' holds today's values in one currency, read that "
            f"({option_for(table, others[0])})."
        )
    elif rates and table.measure != "quantity":
        remedy = (
            f"If multiplying by '{label(table.title(rates[0]))}' converts them, read the product "
            f"({option_for(table, column, rates[0])})."
        )
    return DataError(
        f"{table.sheet.file} has values in {listing(sorted(codes), last=' and ')}, which cannot be "
        f"added up. {remedy}"
    )


def _currencies_by_column(table: Table, held: Collection[int]) -> dict[int, dict[int, str]]:
    """Each row's currency, in every column that holds codes or numbers with a currency's sign."""
    found = {}
    for column in range(len(table.header)):
        cells = {row: c for row in held if not is_missing(c := table.sheet.cell(row, column))}
        codes = {row: code for row, cell in cells.items() if (code := words.currency_of(cell))}
        if words.ACCOUNT.search(table.header[column]):
            codes |= {r: hit[0] for r, cell in cells.items() if (hit := words.CODE.search(cell))}
        if column in table.columns.get("currency", ()):
            found[column] = {row: cell.upper() for row, cell in cells.items()} | codes
        elif column not in table.name_columns and (
            2 * len(codes) >= len(cells) or column in table.numbers
        ):
            rare = {row: cell for row, cell in cells.items() if re.fullmatch("[A-Z]{3}", cell)}
            found[column] = rare | codes
    return {column: codes for column, codes in found.items() if codes}


def _currencies_in_labels(table: Table, held: Collection[int]) -> dict[int, str]:
    """The currencies in the titles and totals of sections, and in the names of cash."""
    above = [row for row in range(table.rows[0]) if table.texts(row)][-2:-1]
    found = {}
    for row in [*above, *table.rows]:
        cells = table.texts(row)
        if row in held:
            cells = [] if table.is_priced(row) else [*filter(words.is_cash, table.names(row))]
        elif len(cells) > 2:
            continue
        for cell in cells:
            if len(cell) < _LONGEST_LABEL and (code := words.CODE.search(cell)):
                found[row] = code[0]
    return found


def _unconverted(table: Table, currencies: dict[int, str]) -> set[str] | None:
    """The currencies whose values are their quantity times their price; None if that is unknown."""
    values = table.known(table.measure or "value")
    counts, prices = table.known("quantity"), table.known("price")
    is_local = defaultdict(list)
    for row, code in currencies.items():
        if values.get(row) and (product := counts.get(row, 0) * prices.get(row, 0)):
            # Bonds are priced in percent, and an option is for 100 shares.
            scales = (1,) if code == "GBX" else (1, 0.01, 100)
            ratio = abs(values[row] / product)
            is_local[code].append(any(math.isclose(ratio, x, rel_tol=0.005) for x in scales))
    local = {code for code, rows in is_local.items() if any(rows)}
    return local if len(local) > 1 or is_local.keys() == set(currencies.values()) else None


def doubt_cash_outside(
    read: Table, others: list[Table], total: float, counted: Collection[float]
) -> None:
    """Quote the sums of cash or debt in the `others`, or in columns of their own in the table that
    was `read` and is worth `total`, unless one of them is `counted` already."""
    found = [each for table in others for each in _balances(table)] or _remainders(others, total)
    for column, figures in read.numbers.items():
        heading, (row, amount) = read.header[column], next(iter(figures.items()))
        is_read = any(column in own for own in read.columns.values())
        if _is_balance(heading) and not is_read and amount and set(figures.values()) == {amount}:
            found += _quoted(read, row, heading, [read.sheet.cell(row, column)])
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
    """Each quotation of a sum that stands beside or below a word for cash or debt, and its sums."""
    headed = [c for c, heading in enumerate(table.header) if _is_balance(heading)]
    for row in table.rows:
        cells = table.texts(row)
        if len(cells) == 1:
            cells = texts_of(re.split(r":|\s(?=[-(]?[$€£¥]?\d)", cells[0], maxsplit=1))
        for column in headed:
            yield from _quoted(table, row, table.header[column], [table.sheet.cell(row, column)])
        for at, cell in reversed(list(enumerate(cells))):
            # An account's name and a currency may stand between a label and its sum.
            is_followed = any(map(read_number, cells[at + 1 :]))
            near = cells[at + 1 : at + 6] if is_followed else cells[:at][:-6:-1]
            beside = [each for each in near if not words.CODE.fullmatch(each)]
            if _is_balance(cell) and any(map(read_number, beside[:2])):
                yield from _quoted(table, row, cell, beside)
                break


def _remainders(tables: list[Table], total: float) -> list[Quote]:
    """The sums, under any label, that make the positions' `total` up to another sum in the file."""
    rows = [(table, row, table.texts(row)) for table in tables for row in table.rows[:_MOST_ROWS]]
    sums = [x for t, row, cells in rows for c in cells[1:] for x in _quoted(t, row, cells[0], [c])]
    stated = {round(x, 2) for _, (x,) in sums}
    return [(quote, [x]) for quote, (x,) in sums if round(total + x, 2) in stated and x != total]


def _quoted(table: Table, row: int, name: str, cells: list[str]) -> list[Quote]:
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
