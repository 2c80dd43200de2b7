"""Trading calendars: telling a day on which a market was closed from a missing value."""

from functools import cache

import numpy as np
import pandas as pd

from rgop._base.arrays import Mask
from rgop.reading.periods import LONGEST_CLOSURE

_LONG_WEEKEND = 4
# Fewer empty spells than this are more likely faults than an asset's own holidays.
_RECURRING = 3


def closed_cells(values: pd.DataFrame, listed: Mask, is_price: Mask, *, compounding: bool) -> Mask:
    """Mark the empty cells of daily data that are market closures, and not missing values."""
    known = values.notna().to_numpy()
    dates = pd.DatetimeIndex(values.index)
    days = dates.to_numpy().astype("datetime64[D]").astype(np.int64)
    weekend = np.asarray(dates.day_of_week >= 5)
    closed = np.zeros(known.shape, dtype=bool)
    for asset in np.flatnonzero(known.any(axis=0) & ~known.all(axis=0)):
        present, empty = np.flatnonzero(known[:, asset]), np.flatnonzero(~known[:, asset])
        following = np.searchsorted(present, empty)
        before = days[present[np.maximum(following - 1, 0)]]
        after = days[present[np.minimum(following, len(present) - 1)]]
        inside = (following > 0) & (following < len(present))
        short = inside & (after - before <= LONGEST_CLOSURE)
        rests = weekend[empty] & ~weekend[present].any()
        excused = rests | ~listed[empty, asset]
        if is_price[asset]:
            # The next price shows all that happened meanwhile; the next return may not.
            recurring = len(np.unique(following[short])) >= _RECURRING
            excused |= compounding or recurring or (rests & short).any()
        edge = ~inside & (np.abs(days[empty] - before) <= _LONG_WEEKEND)
        if edge.any() and not weekend[present].any():
            closed[empty[edge], asset] = _is_holiday(dates[empty[edge]])
        closed[empty[short & excused], asset] = True
    return closed


def trades_between(dates: pd.DatetimeIndex, first: pd.Timestamp, last: pd.Timestamp) -> bool:
    """Whether a market that trades on `dates` would trade on some day from `first` to `last`."""
    days = pd.date_range(first, last)
    is_open = np.bincount(dates.dropna().day_of_week, minlength=7) > 0.07 * len(dates)
    if is_open[5:].any():
        return bool(is_open[days.day_of_week].any())
    return not _is_holiday(days).all()


def _is_holiday(days: pd.DatetimeIndex) -> Mask:
    """Mark weekends, and the widely kept holidays that fall at the ends of weeks and months."""
    return np.array(
        [day.day_of_week >= 5 or day in _holidays(day.year) for day in days], dtype=bool
    )


@cache
def _holidays(year: int) -> frozenset[pd.Timestamp]:
    new_year, may_day, september = (pd.Timestamp(year, month, 1) for month in (1, 5, 9))
    easter = new_year + pd.offsets.Easter()
    monday = pd.offsets.Week(weekday=0)
    return frozenset(
        [
            new_year,
            new_year + pd.Timedelta(days=int(new_year.day_of_week == 6)),
            easter - pd.Timedelta(days=2),
            easter + pd.Timedelta(days=1),
            may_day,
            monday.rollback(pd.Timestamp(year, 5, 31)),
            monday.rollforward(september),
            pd.Timestamp(year, 12, 25),
            pd.Timestamp(year, 12, 31),
        ]
    )
