"""The dated values of several assets: cleaning them, and joining those of several files."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Mask, per_column
from rgop._base.text import counted, label, listing
from rgop.errors import DataError
from rgop.reading.files import limits
from rgop.reading.messages import warn
from rgop.reading.periods import (
    PERIODS,
    STEPS,
    FrequencyName,
    Span,
    frequency_of,
    infer_frequency,
    longest_calendar,
)
from rgop.reading.timeline.trading_calendar import trades_between

_DAY = pd.Timedelta(days=1)
# Markets have shut for almost three weeks over a holiday.
_LONGEST_DAILY_STEP = 21
_LEAST_PADDING = 6
_ENOUGH_TO_TELL = 12


@dataclass(frozen=True)
class History:
    """Prices or simple returns, oldest first."""

    values: pd.DataFrame
    listed: pd.DataFrame  # whether the asset's source has a row for the date, even an empty one
    is_price: Mask  # for each asset

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.values.index)

    @cached_property
    def frequency(self) -> FrequencyName | None:
        return frequency_of(longest_calendar(self.listed))

    @property
    def spacing(self) -> str:
        """The frequency, in words."""
        if self.frequency:
            return self.frequency
        return "evenly spaced" if infer_frequency(longest_calendar(self.listed)) else "irregular"

    def rows(self, chosen: slice | Mask) -> "History":
        if len(self.dates[chosen]) == len(self.dates):
            return self
        return History(self.values.iloc[chosen], self.listed.iloc[chosen], self.is_price)


def join(histories: list[History]) -> History:
    """Put histories of one frequency side by side, on all of their dates."""
    if len(histories) == 1:
        return histories[0]
    dates = pd.DatetimeIndex(np.unique(np.concatenate([h.dates.to_numpy() for h in histories])))
    is_price = np.concatenate([history.is_price for history in histories])
    limits.require_within(
        "The joined table", len(dates) * len(is_price), limits.MOST_CELLS, "cells"
    )
    return History(
        pd.concat([history.values.reindex(dates) for history in histories], axis=1),
        pd.concat([h.listed.reindex(dates, fill_value=False) for h in histories], axis=1),
        is_price,
    )


def match_periods(history: History, frequency: FrequencyName | None, span: Span) -> History:
    """Merge the rows of assets that date the same week, month, quarter or year differently."""
    if frequency in (None, "daily"):
        return history
    dates = history.dates
    periods = dates.to_period(PERIODS[frequency])
    if not periods.has_duplicates:
        return history
    listings = history.listed.groupby(periods).sum()
    if listings.to_numpy().max() > 1:
        return history
    bounds = pd.Series(dates).groupby(periods).agg(["min", "max"])
    apart = (bounds["max"] - bounds["min"]).dt.days
    chosen = span.holds(pd.DatetimeIndex(bounds["max"]))
    if frequency == "weekly" and chosen.any() and apart[chosen].median() > 1:
        first = bounds[apart > 1].iloc[0]
        raise DataError(
            f"The weekly series of {listing(history.values.columns)} fall on different weekdays, "
            f"such as {label(first['min'])} and {label(first['max'])}, so their weeks cannot be "
            "matched. Give them the same dates, or use daily data."
        )
    apart = apart * chosen
    if apart.max() > 4:
        widest = bounds.iloc[int(apart.argmax())]
        warn(
            f"The assets' dates differ, as {label(widest['min'])} and {label(widest['max'])} do; "
            "rows of one period were taken together."
        )
    index = pd.DatetimeIndex(bounds["max"])
    values = history.values.groupby(periods).last()
    return History(values.set_axis(index), (listings > 0).set_axis(index), history.is_price)


def without_partial_rows(
    history: History, frequency: FrequencyName | None, file: str, span: Span
) -> History:
    """Drop a first or last row of weekly or slower data that covers less than a period."""
    if frequency in (None, "daily") or len(history.dates) < 4:
        return history
    dates = history.dates
    shortest = STEPS[frequency][0]
    start, stop = 0, len(dates)
    if history.is_price.all() and (dates[1] - dates[0]).days < shortest:
        start = 1
    if (dates[-1] - dates[-2]).days < shortest:
        # Where rows are dated by their first day, the one before is the unfinished period too.
        dated_by_start = frequency != "weekly" and (dates[-4:-1].day <= 4).all()
        same_period = dates[-2:].to_period(PERIODS[frequency]).has_duplicates
        stop -= 2 if dated_by_start and same_period else 1
    elif frequency != "weekly" and (dates[:-1].days_in_month - dates[:-1].day <= 4).mean() > 0.9:
        stop -= trades_between(dates[:0], dates[-1] + _DAY, dates[-1] + pd.offsets.MonthEnd(0))
    dropped = dates.delete(np.arange(start, stop))
    for date in dropped[span.holds(dropped)]:
        warn(f"{file}: dropped the row of {label(date)}, a partial period.")
    return history.rows(slice(start, stop))


def with_skipped_rows(
    history: History, frequency: FrequencyName | None, span: Span, *, needed: bool
) -> History:
    """Report skipped periods. If `needed`, add them as empty rows, so that no return spans one."""
    if frequency is None:
        return history
    dates = history.dates
    usual = sum(STEPS[frequency]) / 2
    steps = np.diff(dates.to_numpy()) / np.timedelta64(1, "D")
    gaps = np.flatnonzero(steps > (_LONGEST_DAILY_STEP if frequency == "daily" else 1.6 * usual))
    reported = gaps[span.holds(dates[gaps]) | span.holds(dates[gaps + 1])]
    if len(reported):
        before, after = label(dates[reported[0]]), label(dates[reported[0] + 1])
        more = f", or in {counted(len(reported) - 1, 'later gap')}" if len(reported) > 1 else ""
        effect = "; the returns there are missing" if needed else ""
        warn(f"There are no rows between {before} and {after}{more}{effect}.")
    if not needed or not len(gaps):
        return history
    skipped = [_between(dates[gap], dates[gap + 1], frequency) for gap in gaps.tolist()]
    index = pd.DatetimeIndex(np.unique(np.concatenate([dates, *skipped]))).as_unit(dates.unit)
    limits.require_within(
        "The table", len(index) * len(history.is_price), limits.MOST_CELLS, "cells"
    )
    listed = history.listed.reindex(index, fill_value=True)
    return History(history.values.reindex(index), listed, history.is_price)


def report_jumps(prices: History, file: str) -> list[tuple[str, str]]:
    """Warn of moves so large that they may be unadjusted splits or slipped decimal marks.

    Returns the labels of the asset and the date of each jump that the warning names.
    """
    values = prices.values.to_numpy()
    largest = 1.9 if prices.frequency in ("daily", "weekly") else 5

    def mark_jumps(columns: Floats) -> Mask:
        ratios = columns[1:] / columns[:-1]
        return (ratios > largest) | (ratios < 1 / largest)

    if len(values) < 2 or not (is_jump := per_column(mark_jumps, values)).any():
        return []
    jumps = np.argwhere(is_jump)
    row, column = jumps[0]
    asset, date = label(prices.values.columns[column]), label(prices.dates[row + 1])
    more = f", one of {len(jumps):,} such jumps" if len(jumps) > 1 else ""
    warn(
        f"{file}: the price of {asset} goes from {values[row, column]:g} to "
        f"{values[row + 1, column]:g} on {date}{more}. Check for a split or a wrong value."
    )
    return [(asset, date)]


def report_padding(returns: History, file: str) -> None:
    """Warn of zeros that seem to stand for the dates before an asset starts or after it ends."""
    values = returns.values.to_numpy()
    # Only an asset that starts or ends with a zero or a blank can be padded.
    suspects = ~(np.abs(values[:1]) > 0).all(axis=0) | ~(np.abs(values[-1:]) > 0).all(axis=0)
    values, assets = values[:, suspects], returns.values.columns[suspects]
    moves = (values != 0) & ~np.isnan(values)
    started = np.logical_or.accumulate(moves)
    continues = np.logical_or.accumulate(moves[::-1])[::-1]
    zeros, alive = values == 0, started & continues
    padding, others = np.sum(zeros & ~alive, axis=0), np.sum(zeros & alive, axis=0)
    padded = (padding >= _LEAST_PADDING) & (padding > 4 * others) & moves.any(axis=0)
    if padded.any():
        warn(
            f"{file}: the returns of {listing(assets[padded])} start or end with a "
            "run of zeros. If those stand for missing values, leave them empty."
        )


def _between(
    before: pd.Timestamp, after: pd.Timestamp, frequency: FrequencyName
) -> pd.DatetimeIndex:
    if frequency == "daily":
        days = pd.date_range(before, after, inclusive="neither")
        return days[days.day_of_week < 5]
    periods = round((after - before).days / (sum(STEPS[frequency]) / 2))
    even = pd.date_range(before, after, periods=periods + 1)[1:-1].round("D")
    if frequency == "weekly" or 4 < before.day < 25:
        return even
    # Keep to the start or the end of the month, as the other rows do.
    month_ends = even - 15 * _DAY + pd.offsets.MonthEnd(0)
    return month_ends + _DAY if before.day <= 4 else month_ends


def cleaned(history: History, file: str, span: Span) -> History:
    """One row a day, without blank ones. Rows outside `span` go if they have another frequency."""
    history = _without_blank_rows(_one_row_a_day(history), file, span)
    chosen = history.rows(span.holds(history.dates))
    is_alike = len(chosen.dates) < _ENOUGH_TO_TELL or chosen.frequency in (None, history.frequency)
    return history if is_alike else chosen


def _one_row_a_day(history: History) -> History:
    """Take each day's last price, or compound its returns."""
    if history.dates.is_normalized:
        return history
    days = history.dates.normalize()
    listed = history.listed.groupby(days).any()
    values = history.values.groupby(days).last()
    if not history.is_price.all():
        growth = 1 + history.values.where(history.listed, 0.0).to_numpy()
        with np.errstate(over="ignore", invalid="ignore"):
            compounded = np.multiply.reduceat(growth, np.flatnonzero(~days.duplicated())) - 1
        values = pd.DataFrame(compounded, values.index, values.columns).where(listed)
    return History(values, listed, history.is_price)


def _without_blank_rows(history: History, file: str, span: Span) -> History:
    """Drop dates that have no value, unless a period's value is missing there."""
    known = history.values.notna()
    blank = np.all(~known.to_numpy(), axis=1)
    frequency = frequency_of(longest_calendar(known)) if blank.any() else None
    # A lone asset's empty day may hide a return; its next price would show it.
    if frequency is None or (frequency == "daily" and history.is_price.tolist() == [False]):
        return history
    filled = pd.Series(history.dates).where(~blank)
    steps = (filled.bfill() - filled.ffill()).dt.days.to_numpy()
    needless = blank & (steps <= STEPS[frequency][1])
    if (reported := history.dates[needless & span.holds(history.dates)]).size:
        rows = counted(len(reported), "row")
        warn(f"{file}: dropped {rows} with a date and no value ({listing(reported, 2)}).")
    at_an_end = np.isnan(steps) & (frequency != "daily")
    return history.rows(~(needless | at_an_end))
