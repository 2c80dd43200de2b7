"""From a section's rows, in any order and perhaps repeated, to one row for each date."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Indices, Mask
from rgop._base.text import counted, label
from rgop.reading.cells.date_shapes import is_time, seconds_into_day
from rgop.reading.files import limits
from rgop.reading.messages import option, warn
from rgop.reading.periods import Span
from rgop.reading.tables.grid import Grid
from rgop.reading.tables.layouts import Layout


class Fault(NamedTuple):
    """A reason to refuse a file, if the asset and the date are among those chosen."""

    asset: str | None  # None for all
    date: Any
    message: str


def by_date(
    grid: Grid, layout: Layout, dates: pd.Index, values: Floats, span: Span
) -> tuple[pd.DataFrame, pd.DataFrame, list[Fault]]:
    """The values by date and asset, which of them have a row, and the rows that disagree.

    Where returns are to be compounded, rows of one day are told apart by their times.
    """
    owners, assets = np.zeros(len(dates), dtype=np.intp), list(layout.columns)
    if layout.tickers is not None:
        owners, distinct = pd.factorize(np.array(layout.tickers, dtype=object))
        assets = distinct.tolist()
    first, clashes = _first_rows(dates, owners, values)
    intraday = False
    if clashes.any():
        instants = dates + _times(grid)
        timed = _first_rows(instants, owners, values)
        intraday = bool(timed[1].sum() < clashes.sum())
        if intraday and span.frequency:
            dates, (first, clashes), intraday = instants, timed, False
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
        for row, column in _first_of_each_day(clashes, first)
    ]
    inside = span.holds(dates)
    repeats = ~keep & inside & ~clashes.any(axis=1) & ~np.isnan(values).all(axis=1)
    if repeats.any():
        where, count = grid.where(int(repeats.argmax())), counted(int(repeats.sum()), "row")
        warn(f"{where}: dropped {count} that only repeated earlier ones.")
    rows, index = dates.factorize(sort=True)
    limits.require_within(grid.sheet.file, len(index) * len(assets), limits.MOST_CELLS, "cells")
    table = np.full((len(index), len(assets)), np.nan)
    listed = np.full(table.shape, layout.tickers is None)
    if layout.tickers is None:
        _report_disorder(grid, np.flatnonzero(keep & inside), rows)
        table[rows[keep]] = values[keep]
    else:
        table[rows[keep], owners[keep]], listed[rows, owners] = values[keep, 0], True
    return pd.DataFrame(table, index, assets), pd.DataFrame(listed, index, assets), faults


def _first_rows(dates: pd.Index, owners: Indices, values: Floats) -> tuple[Indices, Mask]:
    """For each row, the first with its date and asset; and the values that differ from those."""
    keys = dates.factorize()[0] * (owners.max() + 1) + owners
    # An export may note a dividend in a row of its own, before or after that day's prices.
    blank = np.all(np.isnan(values), axis=1)
    order = blank.argsort(kind="stable")
    distinct, firsts = np.unique(keys[order], return_index=True)
    first = order[firsts][distinct.searchsorted(keys)]
    before = values[first]
    return first, (values != before) & ~(np.isnan(values) & np.isnan(before)) & ~blank[:, None]


def _first_of_each_day(clashes: Mask, first: Indices) -> list[list[int]]:
    """The row and column of one clash for each asset and day: intraday data has a great many."""
    places = np.argwhere(clashes)
    keys = first[places[:, 0]] * clashes.shape[1] + places[:, 1]
    chosen: list[list[int]] = places[np.sort(np.unique(keys, return_index=True)[1])].tolist()
    return chosen


def _times(grid: Grid) -> pd.TimedeltaIndex:
    """Each row's time of day, from a column of times or else from its date."""
    timed = (column for column in grid.used if is_time(grid.cells[column][0]))
    cells = grid.cells[next(timed, grid.section.date_column)]
    return pd.to_timedelta([seconds_into_day(cell) for cell in cells], unit="s").round("ms")


def _report_disorder(grid: Grid, rows: Indices, ranks: Indices) -> None:
    steps = np.sign(np.diff(ranks[rows]))
    odd = rows[1:][steps != (np.sign(steps.sum()) or 1)]
    if len(odd):
        warn(f"{grid.where(int(odd[0]))}: the dates are out of order, so the rows were sorted.")
