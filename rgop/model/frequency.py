"""How long one period is."""

from __future__ import annotations

import math
import numbers
import re
from fractions import Fraction
from typing import NamedTuple

from rgop._base.validation import check_horizon, describe
from rgop.errors import DataError

# The periods a year of daily returns, at four to seven trading days a week.
DAILY = range(190, 367)
_UNITS = dict.fromkeys(DAILY, "day") | {52: "week", 12: "month", 4: "quarter", 1: "year"}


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
        return _UNITS.get(self.per_year or 0, "period")

    @property
    def is_daily(self) -> bool:
        return self.per_year in DAILY

    @property
    def is_subannual(self) -> bool:
        return (self.per_year or 1) > 1

    def periods(self, text: str, name: str) -> int:
        """A count of periods, from "120", "10y" or "18m".

        >>> Frequency(12).periods("10y", "horizon"), Frequency(52).periods("18 months", "horizon")
        (120, 78)
        """
        form = r"([0-9]{1,16}(?:\.[0-9]{1,16})?) ?(y|yrs?|years?|m|months?|)"
        if (match := re.fullmatch(form, text.strip().lower())) is None:
            years = ", or years or months such as 10y or 18m" if self else ""
            raise DataError(
                f"{name} must be a positive whole number of periods{years}, not {describe(text)}."
            )
        periods = Fraction(match[1])
        if match[2]:
            if self.per_year is None:
                raise DataError(
                    f"{name} {text} needs returns with regular dates. Give a number of periods: "
                    "for monthly returns, five years are 60."
                )
            periods *= Fraction(self.per_year, 12 if match[2][0] == "m" else 1)
            if self.is_daily:  # months differ by a day or two anyway
                periods = Fraction(round(periods))
        if periods.denominator != 1 or periods < 1:
            units = f"{self.unit}s"
            count = f" is {float(periods):g} {units}, which" if match[2] else ""
            raise DataError(f"{name} {text}{count} is not a positive whole number of periods.")
        return check_horizon(int(periods))

    def horizon(self, value: object) -> int:
        """A horizon that is given in periods, or as "10y" or "18m"."""
        if isinstance(value, str) and not value.strip().isdigit():
            return self.periods(value, "horizon")
        return check_horizon(value)

    def to_yearly(self, rate: float) -> float:
        """What a return in each period compounds to in a year."""
        if rate <= -1:
            return -1.0
        return math.expm1(min((self.per_year or 1) * math.log1p(rate), 700))

    def from_yearly(self, rate: float) -> float:
        """The return in each period that compounds to `rate` in a year."""
        return math.expm1(math.log1p(rate) / (self.per_year or 1))
