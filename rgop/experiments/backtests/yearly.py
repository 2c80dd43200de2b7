"""A backtest's returns by the year."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

# Holidays leave a whole year of daily or weekly rows a little short.
_WHOLE_YEAR = 0.95


def yearly_measures(summary: pd.DataFrame, periods: int, periods_per_year: int) -> pd.DataFrame:
    """The compound return, and the other measures scaled as if periods were uncorrelated."""
    root = math.sqrt(periods_per_year)
    with np.errstate(over="ignore"):
        compound = summary["net_return"] ** (periods_per_year / periods) - 1
    return pd.DataFrame(
        {
            "return": compound,
            "std": root * summary["std"],
            "sharpe": root * summary["sharpe"],
            "turnover": periods_per_year * summary["turnover"],
        }
    )


def calendar_returns(returns: pd.DataFrame, periods_per_year: int | None) -> pd.DataFrame | None:
    """A row for each year, with * after a first or last one that is not whole.

    Rows without dates are counted off from the first, if their frequency is known.
    """
    if isinstance(dates := returns.index, pd.DatetimeIndex | pd.PeriodIndex):
        years = np.asarray(dates.year)
    elif periods_per_year:
        years = np.arange(len(dates)) // periods_per_year + 1
    else:
        return None
    grouped = (1 + returns).groupby(years)
    sizes = grouped.size()
    least = _WHOLE_YEAR * (periods_per_year or sizes.max())
    names = [
        f"{year}{'*' * bool(size < least and year in (years[0], years[-1]))}"
        for year, size in sizes.items()
    ]
    return (grouped.prod() - 1).set_axis(names)
