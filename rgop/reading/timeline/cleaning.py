"""Cleaning a history: intraday, blank, partial and skipped rows; price jumps and padded zeros."""

import numpy as np
import pandas as pd

from rgop._base.text import counted, label, listing
from rgop.reading.files import limits
from rgop.reading.messages import warn
from rgop.reading.periods import (
    PERIODS,
    STEPS,
    FrequencyName,
    Span,
    frequency_of,
    longest_calendar,
)
from rgop.reading.timeline.history import History
from rgop.reading.timeline.trading_calendar import trades_between

_DAY = pd.Timedelta(days=1)
# Markets have shut for almost three weeks over a holiday.
_LONGEST_DAILY_STEP = 21
_LEAST_PADDING = 6
_ENOUGH_TO_TELL = 12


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


def report_jumps(prices: History, file: str) -> None:
    """Warn of moves so large that they may be unadjusted splits or slipped decimal marks."""
    values = prices.values.to_numpy()
    ratios = values[1:] / values[:-1]
    largest = 1.9 if prices.frequency in ("daily", "weekly") else 5
    is_jump = (ratios > largest) | (ratios < 1 / largest)
    if is_jump.any():
        jumps = np.argwhere(is_jump)
        row, asset = jumps[0]
        more = f", one of {len(jumps):,} such jumps" if len(jumps) > 1 else ""
        warn(
            f"{file}: the price of {label(prices.values.columns[asset])} goes from "
            f"{values[row, asset]:g} to {values[row + 1, asset]:g} on "
            f"{label(prices.dates[row + 1])}{more}. Check for a split or a wrong value."
        )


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


def one_row_a_day(history: History) -> History:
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


def without_blank_rows(history: History, file: str, span: Span) -> History:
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


def at_frequency_of_span(history: History, span: Span) -> History:
    """Keep only the chosen rows, if their frequency is not that of the rest of the file."""
    inside = span.holds(history.dates)
    if inside.all() or inside.sum() < _ENOUGH_TO_TELL:
        return history
    chosen = history.rows(inside)
    return history if chosen.frequency in (None, history.frequency) else chosen
