"""The rows that a backtest uses: the first estimation window, then the periods it invests in."""

import datetime
import re
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rgop.data._messages import counted, label, log
from rgop.data.cells.date_shapes import looks_like_date
from rgop.data.checks import Returns, as_table, checked_returns
from rgop.data.missing import Missing, gaps_error
from rgop.data.periods import select_span
from rgop.errors import DataError
from rgop.experiments.frames import frozen_frame

Date: TypeAlias = str | datetime.date | None

_SORTS_BY_DATE = re.compile(r"\d{4}(?:-?Q\d|(?:[-/.MW]*\d\d){0,2})(?:[ T]\d\d:.*)?")


class Outlook(NamedTuple):
    """The start of a period: its number from 0, its date, the periods left, and the window."""

    period: int
    date: object
    horizon: int
    past: pd.DataFrame


class History(NamedTuple):
    """`table` holds `window` rows before the first period. `periods_left` ends at 1."""

    table: pd.DataFrame
    window: int
    periods_left: NDArray[np.intp]

    @property
    def invested(self) -> pd.DataFrame:
        return self.table.iloc[self.window :]

    def outlook(self, period: int) -> Outlook:
        """What is known before `period`. It shares no memory with the later rows or their dates."""
        dates, rows = self.table.index, np.arange(period, period + self.window)
        past = frozen_frame(
            self.table.to_numpy()[rows], dates.take(rows), self.table.columns.copy()
        )
        return Outlook(period, dates[period + self.window], int(self.periods_left[period]), past)


def select_history(
    returns: Returns, start: Date, end: Date, window: int, missing: Missing | None
) -> History:
    """Check the rows that are used, and only those."""
    table = as_table(returns)
    _require_oldest_first(table)
    span = select_span(table, start, end)
    stop = int(table.index.get_indexer(span.index[-1:])[0]) + 1
    usable = np.arange(stop)
    if missing == "drop-dates":
        usable = usable[table.iloc[:stop].notna().all(axis=1).to_numpy()]
    first = window if start is None else int(usable.searchsorted(stop - len(span)))
    _require_rows(table, usable, first, window)
    rows = table.iloc[usable[first - window] : stop]
    if missing is None and rows.isna().to_numpy().any():
        raise gaps_error(rows, window)
    used = checked_returns(rows, missing=missing)
    if used.shape[1] < table.shape[1]:
        log.warning("Dropping assets for gaps that came later uses hindsight, and may flatter.")
    # Dropped dates still count, or a later gap would change an earlier horizon.
    return History(used, window, stop - usable[first:])


def _require_oldest_first(table: pd.DataFrame) -> None:
    dates = table.index
    if dates.has_duplicates:
        raise DataError(f"The returns list {label(dates[dates.duplicated()][0])} more than once.")
    # Sorted as text, 01/2021 comes before 02/2020, and a window would hold the future.
    for text in dates.tolist() if dates.inferred_type == "string" else []:
        if isinstance(text, str) and not _SORTS_BY_DATE.fullmatch(text) and looks_like_date(text):
            raise DataError(
                f"The rows are labelled with text, such as '{label(text)}', which does not sort by "
                "date. Convert it with pandas.to_datetime, or read the file with read_returns."
            )
    if not dates.is_monotonic_increasing:
        raise DataError(
            "A backtest needs dated rows in order, oldest first. Sort them with .sort_index(), "
            "or read the file with read_returns."
        )


def _require_rows(table: pd.DataFrame, usable: NDArray[np.intp], first: int, window: int) -> None:
    if len(usable) < window + 2:
        half = len(usable) // 2
        shorter = f", or a shorter window, such as window={half} (--window {half})" * (half >= 2)
        raise DataError(
            f"A window of {window:,} needs at least {window + 2:,} rows, two of them to invest "
            f"in, but there are {len(usable):,} to use. Give more returns{shorter}."
        )
    if first < window:
        earliest = label(table.index[usable[window]])
        raise DataError(
            f"The window needs {window:,} rows before the start, and finds {first:,}. Start at "
            f"{earliest} (--start {earliest}) or later, or use a shorter window."
        )
    if len(usable) - first < 2:
        raise DataError(
            f"From start to end there is {counted(len(usable) - first, 'period')} to invest in; "
            "a backtest needs at least 2."
        )
