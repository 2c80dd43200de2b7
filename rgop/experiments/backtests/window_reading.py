"""Reading a backtest's files, so that faults before its first window do not matter.

The window counts rows, so the date at which it begins is known only once the files are read.
"""

import contextlib
import datetime
import logging
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from rgop._base.process import captured_logs
from rgop.errors import DataError
from rgop.experiments.backtests.history import Gaps, first_date_used, frequency_invested
from rgop.reading.periods import infer_frequency

_LONGEST_REACH = datetime.timedelta(days=2**16)


class WindowReader(NamedTuple):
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
        first: datetime.date | None = first_date_used(
            returns, self.start, self.end, window, missing
        )
        return first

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
