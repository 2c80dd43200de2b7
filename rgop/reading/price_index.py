"""Reading a price index, to deflate returns by."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from rgop._base.text import counted, label, listing
from rgop.errors import DataError
from rgop.reading.messages import warn
from rgop.reading.periods import PERIODS, frequency_of
from rgop.reading.returns import read_returns

# Prices hardly ever fall by this much in a period, but a rate of inflation often does.
_STEEP_FALL, _MOST_STEEP_FALLS = -0.1, 0.05


def read_inflation(path: str, dates: pd.Index[Any]) -> pd.Series[float]:
    """The rise in the index over each period of `dates` that it covers.

    Where the index has longer periods than the returns, each rise is spread evenly over time.
    """
    if not isinstance(dates, pd.DatetimeIndex):
        raise DataError("A price index needs returns with regular dates. Use --inflation instead.")
    starts, ends = _period_bounds(dates, "the returns")
    rises = _read_rises(path)
    own_starts, own_ends = _period_bounds(pd.DatetimeIndex(rises.index), path)
    times = np.append(own_starts[0], own_ends)
    levels = np.append(0, np.cumsum(np.log1p(rises.to_numpy())))
    first, last = (np.interp(each, times, levels, np.nan, np.nan) for each in (starts, ends))
    inflation = pd.Series(np.expm1(last - first), dates).dropna()
    span = f"{path} covers {label(rises.index[0])} to {label(rises.index[-1])}"
    if len(inflation) < 2:
        raise DataError(f"{span}, and the returns {label(dates[0])} to {label(dates[-1])}.")
    if left_out := len(dates) - len(inflation):
        warn(f"{span}, so {counted(left_out, 'row')} of returns outside that are left out.")
    return inflation


def deflated(returns: pd.DataFrame, inflation: pd.Series[float]) -> pd.DataFrame:
    """The returns after inflation, in the periods for which that is known."""
    after = (1 + returns.loc[inflation.index]).div(1 + inflation, axis=0) - 1
    after.attrs = returns.attrs
    return after


def _read_rises(path: str) -> pd.Series[float]:
    try:
        table = read_returns(path, kind="prices")
    except DataError as error:
        raise DataError(
            "A price index has one column of dates, such as 2020-01-31, and one of levels, and no "
            f"option for reading applies to it. {error}"
        ) from error
    if table.shape[1] != 1 or not isinstance(table.index, pd.DatetimeIndex):
        raise DataError(
            f"A price index has one column of dates and one of levels, but {path} has "
            f"{listing(table.columns)}. Keep only those two."
        )
    rises: pd.Series[float] = table.iloc[:, 0]
    if rises.isna().any():
        gap = label(rises.index[rises.isna()][0])
        raise DataError(
            f"{path} has no level for {gap}. Fill it in, midway between its neighbours."
        )
    if (rises < _STEEP_FALL).mean() > _MOST_STEEP_FALLS:
        raise DataError(
            f"{path} often falls by more than {-_STEEP_FALL:.0%}, so it may hold rates of "
            "inflation. Give the level of the index, such as 100.0, 100.3, 100.5."
        )
    return rises


def _period_bounds(dates: pd.DatetimeIndex, name: str) -> tuple[Any, Any]:
    """The start and the end of each date's calendar period, in days.

    One file may date a month by its last trading day, and another by its first day.
    """
    if (spacing := frequency_of(dates)) is None:
        raise DataError(f"The dates of {name} are irregular, so no rise in prices can be matched.")
    periods = dates.tz_localize(None).to_period(PERIODS[spacing])
    starts, ends = (
        each.start_time.to_numpy().astype("datetime64[D]").astype(float)
        for each in (periods, periods + 1)
    )
    # A trading day's return includes the closure before it.
    return (np.append(starts[0], ends[:-1]) if spacing == "daily" else starts), ends
