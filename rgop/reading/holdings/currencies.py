"""Refusing to add up values that are in several currencies."""

import math
import re
from collections import defaultdict
from collections.abc import Collection

from rgop._base.text import label, listing
from rgop.errors import DataError
from rgop.reading.cells.words import fold
from rgop.reading.holdings import words
from rgop.reading.holdings.columns import likely_values, option_for
from rgop.reading.holdings.tables import Table
from rgop.reading.messages import warn

_DOLLARS = {"USD", "CAD", "AUD", "NZD", "HKD", "SGD", "TWD", "MXN"}
_FACTORS: tuple[words.Kind, ...] = ("quantity", "price")
_LONGEST_LABEL = 60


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
        if _converted(table, column) and not table.is_chosen:
            raise _mixed(table, column, codes)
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
    if others := _converted(table, column):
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


def _converted(table: Table, column: int) -> list[int]:
    """The other columns that are headed as values in one currency."""
    return [c for c in likely_values(table) if c != column and words.is_converted(table.header[c])]


def _currencies_by_column(table: Table, held: Collection[int]) -> dict[int, dict[int, str]]:
    """Each row's currency, in every column that holds codes or numbers with a currency's sign."""
    found = {}
    for column in range(len(table.header)):
        cells = {row: cell for row, cell in table.filled(column).items() if row in held}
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
