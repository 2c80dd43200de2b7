"""The frequency of dated rows, and choosing a span of them."""

import datetime
import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from rgop._base.arrays import Indices, Mask
from rgop._base.text import label
from rgop.errors import DataError
from rgop.model.frequency import Frequency

FrequencyName = Literal["daily", "weekly", "monthly", "quarterly", "yearly"]

# The days between neighbouring rows, allowing for weekends and holidays.
STEPS: dict[FrequencyName, tuple[int, int]] = {
    "daily": (1, 4),
    "weekly": (5, 9),
    "monthly": (25, 36),
    "quarterly": (84, 98),
    "yearly": (355, 376),
}
# A week ends on Friday, when most markets last trade.
PERIODS: dict[FrequencyName, str] = {
    "daily": "D",
    "weekly": "W-FRI",
    "monthly": "M",
    "quarterly": "Q",
    "yearly": "Y",
}
_PER_YEAR = {"daily": 252, "weekly": 52, "monthly": 12, "quarterly": 4, "yearly": 1}
# In days, from one trading day to the next, across the longest regular holidays.
LONGEST_CLOSURE = 12
# Fewer steps than this cannot tell an unusual calendar from the usual one of their frequency.
_TELLING_DAYS, _TELLING_STEPS = 30, 6


def frequency_of(dates: pd.DatetimeIndex) -> FrequencyName | None:
    """The frequency that at least two thirds of the steps between `dates` keep, if any."""
    steps = _steps_in_days(dates)
    if not len(steps):
        return None
    for frequency, (shortest, longest) in STEPS.items():
        if 3 * np.sum((shortest <= steps) & (steps <= longest)) >= 2 * len(steps):
            every_few_days = frequency == "daily" and len(steps) > 4 and np.median(steps) > 1
            return None if every_few_days else frequency
    return None


def longest_calendar(listed: pd.DataFrame) -> pd.DatetimeIndex:
    """The dates of the asset that `listed` marks most often."""
    marks = listed.to_numpy()
    complete = marks.all(axis=0)
    longest = complete.argmax() if complete.any() else marks.sum(axis=0).argmax()
    return pd.DatetimeIndex(listed.index[marks[:, longest]])


def infer_frequency(index: pd.Index) -> Frequency:
    """The rows that a year holds. It is unknown if `index` is irregular or does not hold dates.

    The usual calendars give their conventional counts, whatever their holidays: 252 for five days
    a week, 365 for seven, and 52, 12, 4 or 1. Any other regular calendar is counted from its dates.

    >>> infer_frequency(pd.date_range("2020-01-31", periods=6, freq="ME")).per_year
    12
    >>> infer_frequency(pd.date_range("2020-01-03", periods=60, freq="2W")).per_year
    26
    """
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    return Frequency(_rows_per_year(index) if isinstance(index, pd.DatetimeIndex) else None)


def _rows_per_year(index: pd.DatetimeIndex) -> int | None:
    frequency, steps = frequency_of(index), _steps_in_days(index)
    if frequency == "daily":
        return _trading_days_per_year(index, steps)
    usual = None if frequency is None else _PER_YEAR[frequency]
    if len(steps) < _TELLING_STEPS or (median := float(np.median(steps))) < 1:
        return usual
    # Two days are for a weekend. Longer steps skip a row, and shorter ones end the table.
    regular = steps[(steps > 0) & (np.abs(steps - median) <= 0.2 * median + 2)]
    if 3 * len(regular) < 2 * len(steps):
        return usual
    rate = 365.25 / float(regular.mean())
    return next((n for n in (usual, round(rate)) if n and abs(rate / n - 1) <= 0.06), usual)


def _trading_days_per_year(dates: pd.DatetimeIndex, steps: Indices) -> int:
    weekdays = np.bincount(dates.dropna().day_of_week, minlength=7)
    if len(steps) < _TELLING_DAYS:
        return 365 if weekdays[5:].all() else 252
    busiest, *_, fifth, sixth, seventh = np.sort(weekdays)[::-1]
    if seventh >= 0.7 * busiest:
        return 365
    rate = 365.25 / float(steps[(steps > 0) & (steps <= LONGEST_CLOSURE)].mean())
    # Five days a week without holidays are 261, and some long histories begin with Saturdays.
    has_five_days = 3 * fifth >= busiest > 2 * sixth and (rate <= 266 or 10 * sixth <= busiest)
    return 252 if has_five_days else round(rate)


def _steps_in_days(dates: pd.DatetimeIndex) -> Indices:
    days = dates.dropna().tz_localize(None).to_numpy().astype("datetime64[D]")
    return np.diff(np.sort(days)).astype(np.intp)


@dataclass(frozen=True)
class Span:
    """The days whose rows make up the chosen returns. A fault on any other day does not matter."""

    first: pd.Period | None = None
    last: pd.Period | None = None
    frequency: FrequencyName | None = None  # to which the rows are compounded

    @classmethod
    def of(
        cls,
        start: str | datetime.date | None,
        end: str | datetime.date | None,
        frequency: FrequencyName | None = None,
    ) -> "Span":
        first = None if start is None else _period("start", start).asfreq("D", "start")
        last = None if end is None else _period("end", end).asfreq("D", "end")
        if first is not None and last is not None and first > last:
            raise DataError(f"start ({label(start)}) is after end ({label(end)}).")
        if first is not None and frequency is not None:
            first = first.asfreq(PERIODS[frequency]).asfreq("D", "start")
        return cls(first, last, frequency)

    def holds(self, dates: pd.Index) -> Mask:
        """Mark the `dates` within the span. Rows without dates are all within it."""
        inside = np.ones(len(dates), dtype=bool)
        if isinstance(dates, pd.DatetimeIndex):
            if self.first is not None:
                inside &= dates.tz_localize(None).to_period("D") >= self.first
            if self.last is not None:
                inside &= dates.tz_localize(None).to_period("D") <= self.last
        return inside

    def with_row_before(self, dates: pd.Index) -> "Span":
        """The span from the last of `dates` before it, whose price the first return needs."""
        before = dates[~Span(self.first).holds(dates)]
        return replace(self, first=pd.Period(before.max(), "D")) if len(before) else self


def select_span(
    returns: pd.DataFrame,
    start: str | datetime.date | None = None,
    end: str | datetime.date | None = None,
) -> pd.DataFrame:
    """The rows from `start` to `end`, both included. Each is "2003", "2003-01" or a day."""
    if start is None and end is None:
        return returns
    dates = returns.index
    if isinstance(dates, pd.PeriodIndex):
        dates = dates.to_timestamp(how="end")
    if not isinstance(dates, pd.DatetimeIndex):
        raise DataError("start and end need returns that are indexed by date. Leave them out.")
    inside = Span.of(start, end).holds(dates)
    if not inside.any():
        raise DataError(
            f"No returns lie between {label(start or 'the start')} and {label(end or 'the end')}: "
            f"the data runs from {label(dates.min())} to {label(dates.max())}."
        )
    return returns.loc[inside]


def _period(name: str, value: str | datetime.date) -> pd.Period:
    text = value.isoformat()[:10] if isinstance(value, datetime.date) else str(value).strip()
    if match := re.fullmatch(r"([0-9]{4})(?:-([0-9]{1,2})(?:-([0-9]{1,2}))?)?", text):
        year, month, day = (int(part or 1) for part in match.groups())
        try:
            return pd.Period(datetime.date(year, month, day), "YMD"[text.count("-")])
        except ValueError as error:
            raise DataError(f"{name} is {text}, which is not a date: {error}.") from None
    raise DataError(
        f"{name} must be a year, a month or a day, such as 2003, 2003-01 or 2003-01-31; "
        f"got '{label(value)}'."
    )
