"""Reading the returns of factors, to regress the assets' returns on."""

from __future__ import annotations

from typing import Any

import pandas as pd

from rgop.reading.periods import PERIODS, frequency_of
from rgop.reading.returns import read_returns


def read_factor_returns(path: str, dates: pd.Index[Any]) -> pd.DataFrame:
    """The file's returns, compounded to the frequency of `dates` and labelled by them."""
    if not isinstance(dates, pd.DatetimeIndex) or (frequency := frequency_of(dates)) is None:
        return read_returns(path)
    factors = read_returns(path, frequency=frequency)
    # One file may date a month by its last trading day, and the other by its first or last day.
    periods = [pd.DatetimeIndex(x).to_period(PERIODS[frequency]) for x in (dates, factors.index)]
    own = dict(zip(periods[0], dates, strict=True))
    relabelled = [own.get(*each) for each in zip(periods[1], factors.index, strict=True)]
    return factors.set_axis(pd.DatetimeIndex(relabelled))
