"""How long one period is."""

from __future__ import annotations

import math
import numbers
from typing import NamedTuple

from rgop._base.domain import horizon_in_periods, parse_periods
from rgop._base.text import DAILY, period_name
from rgop.errors import DataError


class Frequency(NamedTuple):
    """The number of periods in a year, which is None for undated or irregular returns."""

    per_year: int | None = None

    @classmethod
    def checked(cls, count: object) -> Frequency:
        """From a user's `periods_per_year`."""
        if count is None:
            return cls()
        if isinstance(count, bool) or not isinstance(count, numbers.Integral) or int(count) < 1:
            raise DataError(
                f"periods_per_year must be a positive whole number, such as 12, not {count!r}."
            )
        return cls(int(count))

    def __bool__(self) -> bool:
        """Whether it is known, so that `given or own` prefers a known one."""
        return self.per_year is not None

    @property
    def unit(self) -> str:
        """A period's name: "day", "month" or the like, or "period"."""
        return period_name(self.per_year)

    @property
    def is_daily(self) -> bool:
        return self.per_year in DAILY

    @property
    def is_subannual(self) -> bool:
        return (self.per_year or 1) > 1

    def periods(self, text: str, name: str) -> int:
        """A count of periods, from "120", "10y" or "18m"."""
        return parse_periods(text, self.per_year, name)

    def horizon(self, value: object) -> int:
        """A horizon that is given in periods, or as "10y" or "18m"."""
        return horizon_in_periods(value, self.per_year)

    def to_yearly(self, rate: float) -> float:
        """What a return in each period compounds to in a year."""
        if rate <= -1:
            return -1.0
        return math.expm1(min((self.per_year or 1) * math.log1p(rate), 700))

    def from_yearly(self, rate: float) -> float:
        """The return in each period that compounds to `rate` in a year."""
        return math.expm1(math.log1p(rate) / (self.per_year or 1))
