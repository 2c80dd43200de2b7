"""The dated values of several assets, and joining those of several files."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rgop._base.arrays import Mask
from rgop._base.text import label, listing
from rgop.errors import DataError
from rgop.reading.files import limits
from rgop.reading.messages import warn
from rgop.reading.periods import (
    PERIODS,
    FrequencyName,
    Span,
    frequency_of,
    infer_frequency,
    longest_calendar,
)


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
