"""Telling a list of transactions from one of positions.

The tests of shape need no language. In positions, each asset has one price however many lots it
has, and a value has the sign of its quantity. In transactions, prices change with the date, and
money flows against the shares.
"""

import contextlib
import itertools
from collections import defaultdict
from typing import NamedTuple, get_args

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.text import label
from rgop.errors import DataError
from rgop.reading.cells.dates import DateOrder, read_dates
from rgop.reading.cells.words import fold
from rgop.reading.holdings import words
from rgop.reading.holdings.columns import headings_of, table_rank
from rgop.reading.holdings.tables import Table, is_date
from rgop.reading.messages import warn

# One asset's prices in two accounts may have been taken at different times of the day.
_ROUNDING, _DAILY_MOVE = 0.001, 0.01
_MOST_ASSETS = 200
# In days.
_STALEST_PRICE = 7
_SEVERAL_DAYS = ". If these are the positions of several days, keep only the latest"


class Evidence(NamedTuple):
    """Why a table seems to list transactions. Unless it `is_sure`, the user may overrule it."""

    reason: str
    is_sure: bool = True

    def refusal(self, table: Table) -> DataError:
        otherwise = (
            " Only if each row is something that you hold, at today's value, name two of "
            f"{headings_of(table)} with --holdings-columns NAME,VALUE."
        )
        return DataError(
            f"{table.sheet.file}: this lists transactions; export your positions, which say what "
            f"each holding is worth today. Here {self.reason}."
            f"{'' if self.is_sure else otherwise}"
        )


def without_transactions(tables: list[Table]) -> list[Table]:
    """The tables that may list positions. Refuses the file if only a list of trades is usable."""
    kept, refusal = [], None
    for table in sorted(tables, key=table_rank, reverse=True):
        found = transactions_in(table)
        if found and (found.is_sure or not table.is_chosen):
            refusal = refusal or (table, found.refusal(table))
            continue
        if found:
            warn(f"{table.sheet.file} may list transactions, not positions: {found.reason}.")
        kept.append(table)
    if refusal is not None:
        listed, error = refusal
        has_other = not listed.has_priced and any(table.is_readable for table in kept)
        if not (has_other or any(table.has_priced_figures for table in kept)):
            raise error
    return kept


def transactions_in(table: Table) -> Evidence | None:
    """What shows that the rows are events, and not holdings; None if nothing does."""
    is_valued = words.is_market_value(table.heading("value")) or any(table.known("weight").values())
    varied = [column for column, dates in table.dates.items() if len(set(dates.values())) > 1]
    telling = [heading for heading in table.header if words.TRANSACTION_HEADING.search(heading)]
    if not table.has_names:
        return None
    if not is_valued and (table.dates or table.known("quantity")):
        if any(product.is_opposed for product in table.products):
            return Evidence("money flows against the shares", is_sure=bool(table.dates))
        if sold := next(filter(words.SALE_HEADING.search, table.header), None):
            return Evidence(f"a column is headed '{label(sold)}'")
    # Some lists of trades have these headings too, so they only outweigh the weaker signs.
    has_gains = table.measure == "value" and any(map(words.GAIN_HEADING.search, table.header))
    is_valued = is_valued or has_gains or words.is_current_price(table.heading("price"))
    if found := _actions(table, is_valued, varied):
        return found
    dated = next((column for column in varied if _repeated(table, table.dates[column])), None)
    if found := _several_prices(table, dated, is_valued):
        return found
    if is_valued or dated is not None:
        return None
    if telling and (varied or len(telling) > 1):
        return Evidence(f"a column is headed '{label(telling[0])}'", is_sure=False)
    for column in varied:
        if _dates_events(table, column):
            reason = f"the dates under '{label(table.title(column))}' differ from row to row"
            return Evidence(f"{reason}, and no heading speaks of a market value", is_sure=False)
    return None


def _dates_events(table: Table, column: int) -> bool:
    """Whether varying dates seem to be those of events, and not of prices or of lots."""
    heading = table.header[column]
    if words.PRICE_DATE.search(heading) or (table.measure == "value" and len(table.numbers) < 2):
        return False
    if table.measure == "amount":
        return True
    if words.PURCHASE_DATE.search(heading):
        # A lone price beside the date of purchase is likely to be the price that was paid.
        others = table.numbers.keys() - {own[0] for own in table.columns.values() if own}
        return bool(table.known("price")) and len(table.columns["price"]) == 1 and not others
    if column < table.name_column:
        return True
    # Without a measure, the refusal that offers the columns says more.
    return table.measure is not None and not _are_close(set(table.dates[column].values()))


def _are_close(dates: set[str]) -> bool:
    """Whether the dates lie within days, as those of the latest prices do."""
    for order in get_args(DateOrder):
        with contextlib.suppress(DataError):
            days = read_dates(sorted(dates), order, str)
            if (days.max() - days.min()).days <= _STALEST_PRICE:
                return True
    return False


def _actions(table: Table, is_valued: bool, dated: list[int]) -> Evidence | None:
    """Evidence from a column of words such as Buy and Sell. Beside market values, they may be
    ratings, or say how each lot was acquired. `dated` are the columns whose dates vary."""
    for column, heading in enumerate(table.header):
        if column in table.numbers or words.OPINION.search(heading) or table.matches(column):
            continue
        cells = [cell for row in table.rows if (cell := table.sheet.cell(row, column))]
        found = {cell: words.action_of(cell) for cell in cells}
        if set(cells) in ({"B", "S"}, {"K", "V"}):
            found = dict.fromkeys(cells, "sale")
        actions = set(found.values())
        if column in table.name_columns or not table.dates:
            actions.discard("payment")  # a fund's name or its style may speak of dividends
        if 2 * sum(found[cell] is not None for cell in cells) < len(cells):
            continue
        if not (actions := actions - {None}):
            continue
        is_sure = not is_valued or (bool(dated) and ("sale" in actions or len(actions) > 1))
        if is_sure or any(place < table.name_column for place in dated):
            example = next(cell for cell in cells if found[cell])
            heading = label(table.title(column))
            # Without a quantity beside the value, the words may be what the owner means to do.
            is_sure = is_sure and (table.measure != "value" or bool(table.known("quantity")))
            return Evidence(f"column '{heading}' says '{label(example)}'", is_sure)
    return None


def _repeated(table: Table, marks: dict[int, str]) -> dict[str, list[int]]:
    """The rows of each asset whose rows differ in their `marks`, such as their dates."""
    groups, column = defaultdict(list), table.name_column
    for row in marks:
        name = (table.names(row) or [table.sheet.cell(row, column)])[0]
        if fold(name) and not is_date(name) and not words.is_cash(name):
            groups[name].append(row)
    return {name: rows for name, rows in groups.items() if len({marks[r] for r in rows}) > 1}


def _several_prices(table: Table, dated: int | None, is_valued: bool) -> Evidence | None:
    """Evidence from one asset at several prices: lots share a price, but trades do not.

    `dated` is a column in which the rows of some asset have different dates.
    """
    quantities, prices = table.known("quantity"), table.known("price")
    values = table.known("value") or table.known("amount")
    values = values or {row: n * prices[row] for row, n in quantities.items() if row in prices}
    is_dated = dated is not None
    groups = _repeated(table, {row: str(row) for row in quantities})
    for name, rows in groups.items():
        value, count = (np.array([x.get(r, np.nan) for r in rows]) for x in (values, quantities))
        if count.min() < 0 < count.max() and (is_dated or not is_valued):
            return Evidence(f"{label(name)} is both bought and sold", is_sure=is_dated)
        if not _is_proportional(value, count, _ROUNDING if is_dated else _DAILY_MOVE):
            return Evidence(f"{label(name)} is listed at several prices{_SEVERAL_DAYS}", is_dated)
    if dated is None or (quantities and values):
        return None
    if words.PURCHASE_DATE.search(table.header[dated]) and table.measure != "amount":
        return None
    groups = _repeated(table, table.dates[dated])
    # With unknown headings, any two columns may be the value and the quantity.
    blocks = [table.arrays(rows) for rows in itertools.islice(groups.values(), _MOST_ASSETS)]
    for value_at, count_at in itertools.permutations(blocks[0], 2):
        pairs = [(block[value_at], block[count_at]) for block in blocks]
        is_priced = all((v > 1.1 * n).all() and (n > 0).all() for v, n in pairs)
        is_varied = any(np.ptp(n) > 0 for _, n in pairs)
        if is_priced and is_varied and all(_is_proportional(*pair, _ROUNDING) for pair in pairs):
            return None
    reason = f"{label(next(iter(groups)))} is listed on several dates{_SEVERAL_DAYS}"
    return Evidence(reason, is_sure=any(x < 0 for x in values.values()))


def _is_proportional(values: Floats, counts: Floats, tolerance: float) -> bool:
    """Whether one price gives all the values, but for rounding and a relative `tolerance`."""
    known = np.isfinite(values * counts)
    values, counts = values[known], counts[known]
    if not counts.any():
        return True
    largest = np.abs(counts).argmax()
    price = values[largest] / counts[largest]
    rounding = 0.0005 * abs(price) + (0.02 if (values % 1).any() else 1)
    return bool((abs(values - price * counts) <= tolerance * abs(values) + rounding).all())
