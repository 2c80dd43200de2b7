"""A section's values, as a table with a row per date and a column per asset."""

import dataclasses
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Indices, Mask
from rgop._base.text import counted, label
from rgop.errors import DataError
from rgop.reading.cells.dates import (
    YEAR_AND_MONTH,
    DateOrder,
    NoSuchDayError,
    in_order,
    is_time,
    read_dates,
    seconds_into_day,
)
from rgop.reading.cells.numbers import CURRENCY_CODES, read_number
from rgop.reading.cells.words import names_dates, role_of
from rgop.reading.files import limits
from rgop.reading.messages import option, warn
from rgop.reading.periods import Span, frequency_of, infer_frequency, longest_calendar
from rgop.reading.tables.corporate_actions import adjust_for_corporate_actions
from rgop.reading.tables.grid import Grid
from rgop.reading.tables.layouts import Layout, find_layout
from rgop.reading.tables.price_exports import CLOSES
from rgop.reading.tables.sections import Section

_MOST_MISDATED = 5
_STATED_CURRENCY = re.compile(rf"(?i:currency|währung|devise)\W+(?:in )?({CURRENCY_CODES})\b")


class Fault(NamedTuple):
    """A reason to refuse a file, if the asset and the date are among those chosen."""

    asset: str | None  # None for all
    date: Any
    message: str


@dataclass
class Panel:
    """Panel data: a table's values by date and asset, with the evidence of their unit."""

    section: Section
    values: pd.DataFrame  # indexed by date, or by the row's number from 0 if there are no dates
    listed: pd.DataFrame  # whether the file has a row for this asset and date
    field: str  # of the column that the values came from, if they were picked from several
    titles: list[str]  # the lines above the header
    headings: dict[str, list[str]]  # the header's cells above each asset's values
    in_percent: set[str]  # assets shown with percent signs, whose values are decimal already
    in_currency: set[str]  # assets shown with currency signs
    currencies: dict[str, str]  # of the assets for which the file gives one
    faults: list[Fault]

    @property
    def file(self) -> str:
        return self.section.sheet.file

    @property
    def assets(self) -> list[str]:
        return list(self.headings)

    @property
    def dated(self) -> bool:
        return isinstance(self.values.index, pd.DatetimeIndex)

    @property
    def says_prices(self) -> bool:
        """Whether there is a currency sign, or a name such as "close"."""
        return role_of(self.field) in CLOSES or bool(self.in_currency)

    @cached_property
    def captions(self) -> list[str]:
        cells = (cell for heading in self.headings.values() for cell in heading)
        return list(dict.fromkeys([*self.titles, *cells]))

    @cached_property
    def rows_per_year(self) -> float:
        """The periods a year of the longest series. Undated rows count as weekly."""
        if not self.dated:
            return 52
        dates = longest_calendar(self.values.notna())
        if len(dates) < 2:
            return 12
        step = np.median(np.diff(dates.to_numpy()) / np.timedelta64(1, "D"))
        return infer_frequency(dates).per_year or 365 / float(step)

    def keeping(self, names: Mapping[str, str]) -> "Panel":
        """Select the assets that are keys of `names`, and rename them to its values."""
        old, new = list(names), list(names.values())
        if old == new == self.assets:
            return self
        return dataclasses.replace(
            self,
            values=self.values[old].set_axis(new, axis=1),
            listed=self.listed[old].set_axis(new, axis=1),
            headings={names[asset]: self.headings[asset] for asset in old},
            in_percent={names[asset] for asset in old if asset in self.in_percent},
            in_currency={names[asset] for asset in old if asset in self.in_currency},
            currencies={names[a]: code for a, code in self.currencies.items() if a in names},
            faults=[fault for fault in self.faults if fault.asset is None or fault.asset in names],
        )

    def require_valid(self, span: Span) -> None:
        """Raise the first fault within `span`."""
        inside = span.holds(pd.Index([fault.date for fault in self.faults]))
        if inside.any():
            raise DataError(self.faults[int(inside.argmax())].message)


def read_panel(
    grid: Grid,
    *,
    date_order: DateOrder | None,
    column: str | None,
    assets: Collection[str],
    span: Span,
) -> Panel:
    """Read the dates and values of a section. A value at fault is NaN, and is in `faults`."""
    dates, misdated = _read_index(grid, date_order)
    layout = find_layout(grid, dates, column, assets)
    read = {asset: grid.numbers(index) for asset, index in layout.columns.items()}
    values = grid.table(list(layout.columns.values()))
    faults = [Fault(None, dates[row], message) for row, message in grid.section.faults]
    for row, message in misdated.items():
        faults += [Fault(None, date, message) for date in dates[max(row - 1, 0) : row + 2]]
    tickers = layout.tickers
    for row, message in grid.uneven.items():
        faults.append(Fault(tickers[row] or None if tickers else None, dates[row], message))
    values[[*misdated, *grid.uneven]] = np.nan
    for position, (asset, numbers) in enumerate(read.items()):
        title = grid.title_of(layout.columns[asset])
        for row, why in numbers.faults.items():
            message = f"{grid.where(row)}, column {title}: {why}."
            faults.append(Fault(tickers[row] if tickers else asset, dates[row], message))
            values[row, position] = np.nan
    for row in (row for row, ticker in enumerate(tickers or ()) if not ticker):
        faults.append(Fault(None, dates[row], f"{grid.where(row)}: the ticker is missing."))
    adjust_for_corporate_actions(grid, layout, dates, values, span)
    table, listed, conflicts = _pivot_by_date(grid, layout, dates, values, span)
    if "" in table:  # the rows without a ticker
        table, listed = table.drop(columns=""), listed.drop(columns="")
    columns = {asset: layout.columns["" if tickers else asset] for asset in table.columns.tolist()}
    percent = {
        index
        for index in layout.columns.values()
        if grid.numbers(index).percent or grid.sheet.shows_percent(grid.cells[index])
    }
    above = [grid.sheet.rows[row] for row in grid.section.above[-20:]]
    titles = [" ".join(row) for row in above if sum(map(bool, row)) <= min(2, len(grid.used))]
    return Panel(
        section=grid.section,
        values=table,
        listed=listed,
        field=layout.field,
        titles=titles,
        headings={asset: [row[index] for row in grid.headers] for asset, index in columns.items()},
        in_percent={asset for asset, index in columns.items() if index in percent},
        in_currency={asset for asset, index in columns.items() if grid.numbers(index).currency},
        currencies=_currencies(grid, layout, columns, titles),
        faults=faults + conflicts,
    )


def _read_index(grid: Grid, date_order: DateOrder | None) -> tuple[pd.Index, dict[int, str]]:
    """Read the dates. A few invalid ones take a neighbour's, and their errors are returned."""
    if not grid.section.dated:
        return pd.RangeIndex(len(grid.section.rows)), {}
    cells = [cell.strip() for cell in grid.cells[grid.section.date_column]]
    misdated: dict[int, str] = {}
    for _ in range(1 + min(len(cells) // 10, _MOST_MISDATED)):
        try:
            dates = read_dates(cells, date_order, grid.where, from_1904=grid.sheet.from_1904)
        except NoSuchDayError as error:
            for row in [row for row, cell in enumerate(cells) if cell == error.text]:
                misdated.setdefault(row, str(error))
                cells[row] = cells[row - 1] if row else cells[:2][-1]
        else:
            _require_plausible_dates(grid, cells, dates)
            return dates, misdated
    raise DataError(next(iter(misdated.values())))


def _require_plausible_dates(grid: Grid, cells: list[str], dates: pd.DatetimeIndex) -> None:
    """Refuse numbers taken for dates unless they are evenly spaced, since they may be prices."""
    column = grid.section.date_column
    if names_dates(grid.names[column]) or not read_number(cells[0]) or len(dates) < 2:
        return
    distinct = dates.unique()
    if not YEAR_AND_MONTH.fullmatch(cells[0]) and not (
        in_order(distinct) and frequency_of(distinct)
    ):
        raise DataError(
            f"{grid.sheet.file} has no column of dates. If column {grid.title_of(column)} holds "
            f"them ('{label(cells[0])}' would be {label(dates[0])}), head it 'date'."
        )


def _currencies(
    grid: Grid, layout: Layout, columns: dict[str, int], titles: list[str]
) -> dict[str, str]:
    """Each asset's currency, from a column, the values' signs, a row of units or a title."""
    stated = _STATED_CURRENCY.search(" ".join(titles))
    last_rows = {ticker: row for row, ticker in enumerate(layout.tickers or ())}
    found = {}
    for asset, index in columns.items():
        row = last_rows.get(asset, 0)
        beside = layout.beside.get("" if last_rows else asset, {})
        clues = [grid.cells[c][row].strip() for c in beside if role_of(beside[c]) == "currency"]
        own = read_number(grid.cells[index][row])
        clues.append((own.currency if own else "") if last_rows else grid.numbers(index).currency)
        units = (header[index].strip("()[]") for header in grid.headers if header is not grid.names)
        clues += [unit for unit in units if unit != asset and re.fullmatch(CURRENCY_CODES, unit)]
        if clue := next(filter(None, clues), stated[1] if stated else ""):
            found[asset] = clue
    return found


def _pivot_by_date(
    grid: Grid, layout: Layout, dates: pd.Index, values: Floats, span: Span
) -> tuple[pd.DataFrame, pd.DataFrame, list[Fault]]:
    """Pivot to dates by assets. Also returns which cells had a row, and conflicting duplicates.

    Where returns are to be compounded, rows of one day are told apart by their times.
    """
    owners, assets = np.zeros(len(dates), dtype=np.intp), list(layout.columns)
    if layout.tickers is not None:
        owners, distinct = pd.factorize(np.array(layout.tickers, dtype=object))
        assets = distinct.tolist()
    first, conflicts = _first_occurrences(dates, owners, values)
    intraday = False
    if conflicts.any():
        instants = dates + _times_of_day(grid)
        timed = _first_occurrences(instants, owners, values)
        intraday = bool(timed[1].sum() < conflicts.sum())
        if intraday and span.frequency:
            dates, (first, conflicts), intraday = instants, timed, False
    keep = first == np.arange(len(first))
    advice = "Remove one of the two rows"
    if intraday:
        advice = (
            f"This is intraday data: {option('frequency', 'daily')} takes each day's last price, "
            "or compounds its returns"
        )
    elif layout.tickers is None and 4 * keep.sum() < 3 * len(keep):
        advice = "Keep one row a day for each asset; in a long table, head the tickers 'ticker'"
    faults = [
        Fault(
            assets[owners[row] + column],
            dates[row],
            f"{grid.where(row)}: {label(dates[row])} is also on "
            f"{grid.sheet.place(grid.section.rows[first[row]])}, with other values. {advice}.",
        )
        for row, column in _one_conflict_a_day(conflicts, first)
    ]
    inside = span.holds(dates)
    repeats = ~keep & inside
    repeats[repeats] = ~conflicts[repeats].any(axis=1) & ~np.isnan(values[repeats]).all(axis=1)
    if repeats.any():
        where, count = grid.where(int(repeats.argmax())), counted(int(repeats.sum()), "row")
        warn(f"{where}: dropped {count} that only repeated earlier ones.")
    rows, index = dates.factorize(sort=True)
    limits.require_table_within(grid.sheet.file, len(index) * len(assets), values.size)
    listed = np.full((len(index), len(assets)), layout.tickers is None, order="F")
    if layout.tickers is None:
        _report_unsorted_dates(grid, np.flatnonzero(keep & inside), rows)
        is_sorted = np.array_equal(rows, np.arange(len(rows)))
        order = np.flatnonzero(keep)[rows[keep].argsort()]
        table = values if is_sorted else values.T.take(order, axis=1).T
    else:
        table = np.full(listed.shape, np.nan)
        table[rows[keep], owners[keep]], listed[rows, owners] = values[keep, 0], True
    return (
        pd.DataFrame(table, index, assets, copy=False),
        pd.DataFrame(listed, index, assets, copy=False),
        faults,
    )


def _first_occurrences(dates: pd.Index, owners: Indices, values: Floats) -> tuple[Indices, Mask]:
    """Each row's first duplicate by date and asset, and a mask of the values that differ."""
    keys = dates.factorize()[0] * (owners.max() + 1) + owners
    conflicts = np.zeros(values.shape, dtype=bool)
    if len(np.unique(keys)) == len(keys):
        return np.arange(len(keys)), conflicts
    # An export may note a dividend in a row of its own, before or after that day's prices.
    blank = np.all(np.isnan(values), axis=1)
    order = blank.argsort(kind="stable")
    distinct, firsts = np.unique(keys[order], return_index=True)
    first = order[firsts][distinct.searchsorted(keys)]
    later = np.flatnonzero((first != np.arange(len(first))) & ~blank)
    again, before = values[later], values[first[later]]
    conflicts[later] = (again != before) & ~(np.isnan(again) & np.isnan(before))
    return first, conflicts


def _one_conflict_a_day(conflicts: Mask, first: Indices) -> list[list[int]]:
    """The row and column of one conflict for each asset and day; intraday data has many."""
    places = np.column_stack(np.divmod(np.flatnonzero(conflicts), conflicts.shape[1]))
    keys = first[places[:, 0]] * conflicts.shape[1] + places[:, 1]
    chosen: list[list[int]] = places[np.sort(np.unique(keys, return_index=True)[1])].tolist()
    return chosen


def _times_of_day(grid: Grid) -> pd.TimedeltaIndex:
    """Each row's time of day, from a column of times or else from its date."""
    timed = (column for column in grid.used if is_time(grid.cells[column][0]))
    cells = grid.cells[next(timed, grid.section.date_column)]
    return pd.to_timedelta([seconds_into_day(cell) for cell in cells], unit="s").round("ms")


def _report_unsorted_dates(grid: Grid, rows: Indices, ranks: Indices) -> None:
    steps = np.sign(np.diff(ranks[rows]))
    odd = rows[1:][steps != (np.sign(steps.sum()) or 1)]
    if len(odd):
        warn(f"{grid.where(int(odd[0]))}: the dates are out of order, so the rows were sorted.")
