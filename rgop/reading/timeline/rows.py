"""Rows that are not periods: several in one day, or a date with no values."""

import numpy as np
import pandas as pd

from rgop._base.text import counted, listing
from rgop.reading.messages import warn
from rgop.reading.periods import STEPS, Span, frequency_of, fullest_calendar
from rgop.reading.timeline.history import History

_ENOUGH_TO_TELL = 12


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
    frequency = frequency_of(fullest_calendar(known)) if blank.any() else None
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
