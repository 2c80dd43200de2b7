"""The rows that a backtest uses: the first estimation window, then the periods it invests in."""

import contextlib
import datetime
import logging
import re
from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias, cast, get_args

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Indices, Mask
from rgop._base.process import captured_logs
from rgop._base.text import counted, label, listing
from rgop.errors import DataError
from rgop.estimation.checks import Returns, as_floats_table, as_table, checked_returns
from rgop.model.frequency import Frequency
from rgop.model.labels import frozen_frame
from rgop.reading.cells.dates import looks_like_date
from rgop.reading.messages import log, require_choice
from rgop.reading.missing import Missing, gaps_error, without_gaps
from rgop.reading.periods import infer_frequency, select_span

Date: TypeAlias = str | datetime.date | None
Gaps: TypeAlias = Missing | Literal["point-in-time"] | None

POINT_IN_TIME = "point-in-time"
_ROWS_FOR_CALENDAR = 250
_AFTER_DROPPING = {
    "drop-dates": ". What the assets gained or lost on them is in no figure.",
    "drop-assets": ", for the whole backtest. That uses hindsight: an investor at the start could "
    "not know which assets would last, so the results may flatter every strategy.",
}
_SORTS_BY_DATE = re.compile(r"\d{4}(?:-?Q\d|(?:[-/.MW]*\d\d){0,2})(?:[ T]\d\d:.*)?")
_LONGEST_REACH = datetime.timedelta(days=2**16)


class EstimationWindow(NamedTuple):
    """The estimation window before a period, with that period's number, date and periods left.

    `past` holds the assets that have a return in each of its rows, which stand at `places`
    among all. `listed` marks those that have one in its last row.
    """

    period: int
    date: object
    horizon: int
    past: pd.DataFrame
    places: Indices
    listed: Mask


class History(NamedTuple):
    """A backtest's returns: `window` rows, then the periods invested in. `periods_left` ends at 1.

    `quoted` is false where an asset has no return, or has just lost everything and delisted.
    """

    table: pd.DataFrame
    quoted: Mask
    window: int
    periods_left: Indices
    warnings: tuple[str, ...]

    @property
    def invested(self) -> pd.DataFrame:
        return self.table.iloc[self.window :]

    def window_before(self, period: int) -> EstimationWindow:
        """The estimation window that ends just before `period`."""
        dates, rows = self.table.index, slice(period, period + self.window)
        quoted, assets = self.quoted[rows], self.table.columns
        places = np.flatnonzero(quoted.all(axis=0))
        assets = assets if len(places) == len(assets) else assets.take(places)
        past = frozen_frame(self.table.to_numpy()[rows, places], dates[rows], assets)
        date, left = dates[rows.stop], int(self.periods_left[period])
        return EstimationWindow(period, date, left, past, places, quoted[-1])

    def outcomes(self, cash_rate: float | None) -> tuple[Floats, Mask]:
        """Each period's returns, and the assets known to be listed at its start; cash comes last.

        A holding without a return keeps its last price, at which it is then sold.
        """
        realised = np.ascontiguousarray(np.nan_to_num(self.invested.to_numpy()))
        listed = self.quoted[self.window - 1 : -1]
        if cash_rate is None:
            return realised, listed
        end = realised.shape[1]
        return np.insert(realised, end, cash_rate, axis=1), np.insert(listed, end, True, axis=1)


def select_history(returns: Returns, start: Date, end: Date, window: int, missing: Gaps) -> History:
    """Select the rows that the backtest uses, and check only those."""
    if missing is not None:
        require_choice("missing", missing, (*get_args(Missing), POINT_IN_TIME))
    table = as_table(returns)
    rows, periods_left = _rows_used(table, start, end, window, missing)
    dropped = []
    if missing == "point-in-time":
        closed = rows.isna().all(axis=1).to_numpy()
        if closed.any():
            dropped.append(f"Dropped {listing(rows.index[closed], 3)}, when no asset has a return.")
        used = _checked_with_gaps(rows.loc[~closed])
        quoted = used.to_numpy() > -1
    else:
        if missing is not None and rows.isna().to_numpy().any():
            rows, what = without_gaps(rows, missing)
            dropped.append(what + _AFTER_DROPPING[missing])
        used = checked_returns(rows)
        quoted = np.ones(used.shape, dtype=bool)
    for text in dropped:
        log.warning("%s", text)
    warnings = (*table.attrs.get("warnings", ()), *dropped)
    return History(used, quoted, window, periods_left, warnings)


def _checked_with_gaps(rows: pd.DataFrame) -> pd.DataFrame:
    """Check returns with each gap filled by its asset's median: zeros would hide a wrong unit."""
    floats = as_floats_table(rows)
    filled = np.where(floats.isna(), floats.median().fillna(0).to_numpy(), floats)
    checked_returns(pd.DataFrame(filled, floats.index, floats.columns))
    floats.attrs = rows.attrs
    return floats


def frequency_invested(table: pd.DataFrame, start: Date, end: Date) -> Frequency:
    """The frequency from `start` to `end`, since a long history may change its calendar."""
    _require_oldest_first(table)
    dates = select_span(table, start, end).index
    if len(dates) < _ROWS_FOR_CALENDAR:
        dates = select_span(table, None, end).index[-_ROWS_FOR_CALENDAR:]
    return infer_frequency(dates)


def first_date_used(
    table: pd.DataFrame, start: Date, end: Date, window: int, missing: Gaps
) -> datetime.date | None:
    """Where the first window begins, or None if the rows do not allow this window."""
    try:
        return cast("datetime.date", _rows_used(table, start, end, window, missing)[0].index[0])
    except DataError:
        return None


def calibration_window(assets: int) -> int:
    """A window long enough for every bootstrap resample to have a covariance of full rank."""
    return 2 * assets + 10


def _rows_used(
    table: pd.DataFrame, start: Date, end: Date, window: int, missing: Gaps
) -> tuple[pd.DataFrame, Indices]:
    _require_oldest_first(table)
    span = select_span(table, start, end)
    stop = int(table.index.get_indexer(span.index[-1:])[0]) + 1
    usable = np.arange(stop)
    if missing in ("drop-dates", POINT_IN_TIME):
        present = table.iloc[:stop].notna().to_numpy()
        usable = usable[present.any(axis=1) if missing == POINT_IN_TIME else present.all(axis=1)]
    before = None if start is None else int(usable.searchsorted(stop - len(span)))
    _require_rows(table, usable, before, window)
    first = window if before is None else before
    rows = table.iloc[usable[first - window] : stop]
    if missing is None and rows.isna().to_numpy().any():
        raise gaps_error(rows, window)
    # Dropped dates still count, or a later gap would change an earlier horizon.
    return rows, stop - usable[first:]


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


def _require_rows(table: pd.DataFrame, usable: Indices, before: int | None, window: int) -> None:
    """Refuse too few rows. `before` counts the usable ones before the start, if one is given."""
    count = len(usable)
    if before is not None and before >= window and count - before < 2:
        raise DataError(
            f"From start to end there is {counted(count - before, 'period')} to invest in; "
            "a backtest needs at least 2. Start earlier, or end later."
        )
    if count >= window + 2 and (before is None or before >= window):
        return
    ways = []
    if count >= window + 2:
        fault = f"The window needs {window:,} rows before the start, and finds {before:,}."
        earliest = label(table.index[usable[window]])
        ways.append(f"start at {earliest} (--start {earliest}) or later")
    else:
        fault = (
            f"A window of {window:,} needs at least {window + 2:,} rows, two of them to invest "
            f"in, but there are {count:,} to use."
        )
        ways.append("give more returns")
    enough = calibration_window(table.shape[1])
    shorter = max(count // 2, enough if enough <= count - 2 else 0) if before is None else before
    if 2 <= shorter <= count - 2:
        ways.append(f"use a shorter window, such as window={shorter} (--window {shorter})")
    advice = ", or ".join(ways)
    raise DataError(f"{fault} {advice[0].upper()}{advice[1:]}.")


class WindowReader(NamedTuple):
    """Reads a backtest's files, so that faults before its first window do not matter.

    The window counts rows, so the date at which it begins is known only once the files are read.
    """

    # Reads the returns from a date, or from the first if that is None.
    read: Callable[[str | datetime.date | None], pd.DataFrame]
    start: str | None
    end: str | None
    window: str
    missing: Gaps

    def returns(self) -> pd.DataFrame:
        """The returns from the first window, or from earlier."""
        if self.start is None:
            return self.read(None)
        try:
            with captured_logs() as notes:
                whole = self.read(None)
        except DataError as fault:
            with captured_logs():
                first = self._start_after_fault(fault)
            return self.read(first)
        has_warnings = any(note.levelname == "WARNING" for note in notes)
        if has_warnings and (begins := self._window_start(whole)) is not None:
            with contextlib.suppress(DataError), captured_logs() as later_notes:
                whole, notes = self.read(begins), later_notes
        for note in notes:
            logging.getLogger("rgop").handle(note)
        return whole

    def _window_start(self, returns: pd.DataFrame) -> datetime.date | None:
        frequency = frequency_invested(returns, self.start, self.end)
        window = frequency.periods(self.window, "--window")
        # Gaps are for the backtest to name.
        missing = self.missing or "drop-assets"
        return first_date_used(returns, self.start, self.end, window, missing)

    def _start_after_fault(self, fault: DataError) -> datetime.date:
        """Bisect for a date after the last fault that leaves a full window, or raise that fault."""
        invested = self.read(self.start).index
        clean, frequency = invested[0].date(), infer_frequency(invested)
        faulty = clean - _LONGEST_REACH
        # Most faults lie well before the window, so the first try goes back only a little further.
        reach = _LONGEST_REACH.days
        if frequency.per_year is not None:
            reach = 400 * frequency.periods(self.window, "--window") // frequency.per_year
        while (gap := (clean - faulty).days) > 1:
            middle = clean - datetime.timedelta(days=min(reach, gap // 2))
            try:
                returns = self.read(middle)
            except DataError as error:
                faulty, fault = middle, error
                continue
            if (first := self._window_start(returns)) is not None:
                return first
            clean, reach = middle, 2 * reach
        raise fault
