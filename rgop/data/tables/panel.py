"""A section's values, as a table with a row per date and a column per asset."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import numpy.typing as npt
import pandas as pd

from rgop.data._messages import counted, label, log
from rgop.data.cells.date_shapes import YEAR_AND_MONTH
from rgop.data.cells.dates import DateOrder, read_dates
from rgop.data.cells.numbers import read_number
from rgop.data.cells.words import names_dates, role_of
from rgop.data.files import limits
from rgop.data.periods import frequency_of, fullest_calendar, periods_per_year
from rgop.data.tables.exports import CLOSES
from rgop.data.tables.grid import Grid
from rgop.data.tables.layouts import find_layout
from rgop.errors import DataError
from rgop.model.labels import Floats


@dataclass
class Panel:
    """One file's values as written, apart from percent signs, and the clues to their unit."""

    file: str
    values: pd.DataFrame
    listed: pd.DataFrame  # whether the file has a row for this asset and date
    field: str  # of the column that the values came from, if they were picked from several
    priced: bool  # a currency sign, or a name such as "close"
    preamble: str  # the first lines of the file
    title: str
    sections: int  # in the file
    captions: list[str]  # the titles, and the header's cells above the values
    signed: set[str]  # assets shown with percent signs, whose values are decimal already
    faults: dict[str, str]  # raised only if the asset is wanted

    @cached_property
    def rows_per_year(self) -> float:
        """How many rows a year holds for the asset with the most; 12 if one row cannot tell."""
        dates = fullest_calendar(self.listed)
        if len(dates) < 2:
            return 12
        step = np.median(np.diff(dates.to_numpy()) / np.timedelta64(1, "D"))
        return periods_per_year(dates) or 365 / float(step)


def read_panel(
    grid: Grid, *, date_order: DateOrder | None, column: str | None, assets: Collection[str]
) -> Panel:
    """Read the dates and values of a section."""
    cells = [cell.strip() for cell in grid.cells[grid.section.date_column]]
    dates = read_dates(cells, date_order, grid.where)
    _require_plausible(grid, cells, dates)
    layout = find_layout(grid, dates, column, assets)
    read = {asset: grid.numbers(index) for asset, index in layout.columns.items()}
    values = np.column_stack([numbers.values for numbers in read.values()])
    faults = {
        asset: f"{grid.where(fault[0])}, column {grid.title_of(layout.columns[asset])}: {fault[1]}."
        for asset, numbers in read.items()
        if (fault := numbers.fault)
    }
    signed = {
        asset
        for asset, index in layout.columns.items()
        if read[asset].percent or grid.sheet.shows_percent(grid.cells[index])
    }
    if layout.tickers is None:
        table = _by_date(grid, dates, values, list(read))
        listed = pd.DataFrame(True, index=table.index, columns=table.columns)
    else:
        if faults:
            raise DataError(faults[""])
        table, listed = _pivot(grid, dates, values, layout.tickers)
        signed = set(table.columns) if signed else signed
    above = [grid.sheet.rows[row] for row in grid.section.above[-20:]]
    titles = [" ".join(row) for row in above if sum(map(bool, row)) <= min(2, len(grid.used))]
    headings = [row[index] for row in grid.headers for index in layout.columns.values()]
    return Panel(
        file=grid.sheet.file,
        values=table,
        listed=listed,
        field=layout.field,
        priced=role_of(layout.field) in CLOSES or any(n.currency for n in read.values()),
        preamble=" ".join(" ".join(row) for row in grid.sheet.rows[:3]),
        title=grid.section.title,
        sections=grid.section.in_file,
        captions=titles + headings,
        signed=signed,
        faults=faults,
    )


def _require_plausible(grid: Grid, cells: list[str], dates: pd.DatetimeIndex) -> None:
    """Prices can pass for years or serial numbers, but not for evenly spaced ones."""
    column = grid.section.date_column
    if names_dates(grid.names[column]) or not read_number(cells[0]) or len(dates) < 2:
        return
    distinct = dates.unique()
    in_order = distinct.is_monotonic_increasing or distinct.is_monotonic_decreasing
    if not YEAR_AND_MONTH.fullmatch(cells[0]) and not (in_order and frequency_of(distinct)):
        raise DataError(
            f"{grid.sheet.file} has no column of dates. If column {grid.title_of(column)} holds "
            f"them ('{label(cells[0])}' would be {label(dates[0])}), head it 'date'."
        )


def _by_date(
    grid: Grid, dates: pd.DatetimeIndex, values: Floats, assets: list[str]
) -> pd.DataFrame:
    keep = _first_of_each(grid, dates, np.zeros(len(dates), dtype=np.intp), values)
    table = pd.DataFrame(values[keep], index=dates[keep], columns=assets)
    if not (table.index.is_monotonic_increasing or table.index.is_monotonic_decreasing):
        steps = np.sign(np.diff(dates[keep].to_numpy()).astype(np.int64))
        odd = int(np.flatnonzero(keep)[1:][steps != (np.sign(steps.sum()) or 1)][0])
        log.warning("%s: the dates are out of order, so the rows were sorted.", grid.where(odd))
    return table.sort_index()


def _pivot(
    grid: Grid, dates: pd.DatetimeIndex, values: Floats, tickers: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    columns, assets = pd.factorize(np.array(tickers, dtype=object))
    rows, index = dates.factorize(sort=True)
    limits.require_within(grid.sheet.file, len(index) * len(assets), limits.MOST_CELLS, "cells")
    keep = _first_of_each(grid, dates, columns, values)
    table = np.full((len(index), len(assets)), np.nan)
    listed = np.zeros(table.shape, dtype=bool)
    table[rows[keep], columns[keep]], listed[rows, columns] = values[keep, 0], True
    names = assets.tolist()
    return pd.DataFrame(table, index, names), pd.DataFrame(listed, index, names)


def _first_of_each(
    grid: Grid, dates: pd.DatetimeIndex, assets: npt.NDArray[np.intp], values: Floats
) -> npt.NDArray[np.bool_]:
    """Mark the first row of each date and asset. Others must hold the same values, or none."""
    keys = dates.factorize()[0] * (assets.max() + 1) + assets
    # An export may note a dividend in a row of its own, before or after that day's prices.
    blank = np.isnan(values).all(axis=1)
    order = blank.argsort(kind="stable")
    distinct, firsts = np.unique(keys[order], return_index=True)
    first = order[firsts][distinct.searchsorted(keys)]
    keep: npt.NDArray[np.bool_] = first == np.arange(len(keys))
    repeats = np.flatnonzero(~keep & ~blank)
    if len(repeats):
        again, before = values[repeats], values[first[repeats]]
        differs = ((again != before) & ~(np.isnan(again) & np.isnan(before))).any(axis=1)
        if differs.any():
            row = int(repeats[differs.argmax()])
            earlier = grid.sheet.place(grid.section.rows[first[row]])
            raise DataError(
                f"{grid.where(row)}: {label(dates[row])} is also on {earlier}, with other values. "
                "Keep one row a day for each asset; in a long table, head the tickers 'ticker'."
            )
        log.warning(
            "%s: dropped %s that only repeated earlier ones.",
            grid.where(int(repeats[0])),
            counted(len(repeats), "row"),
        )
    return keep
