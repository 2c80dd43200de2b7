"""How figures are written. A guarantee is rounded down, so that what is printed still holds."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from rgop._base.text import at_least, counted, percent
from rgop.model.frequency import Frequency


def wealth_multiple(growth_rate: float, horizon: int) -> str:
    """What 1 grows to at a guaranteed rate."""
    if abs(log := horizon * growth_rate) >= 300 * math.log(10):
        return f"10^{math.floor(log / math.log(10))}"
    # Three digits would show a small gain as none.
    return at_least(math.exp(log), 5 if 0 < log < math.log(1.01) else 3)


def rate_at_least(rate: float, places: int) -> str:
    """A guaranteed rate as a percentage."""
    wide = Context(1000, ROUND_FLOOR)
    percentage = wide.scaleb(Decimal(repr(float(rate))), 2)
    return f"{wide.quantize(percentage, wide.scaleb(1, -places)):f}%"


def yearly_growth(growth_rate: float, frequency: Frequency) -> str:
    """The return a year that compounds to the same wealth as a guaranteed growth rate."""
    return rate_at_least(math.expm1(min((frequency.per_year or 1) * growth_rate, 700)), 2)


def growth(growth_rate: float, frequency: Frequency, places: int = 4) -> str:
    """A guaranteed growth rate for a period, and for a year."""
    each = f"{rate_at_least(growth_rate, places)} a {frequency.unit}"
    if not frequency.is_subannual:
        return each
    return f"{each} ({yearly_growth(growth_rate, frequency)} a year)"


def given_rate(rate: float, frequency: Frequency) -> str:
    """A return that a user gave for each period, and what it compounds to in a year."""
    if not frequency.is_subannual or not rate:
        return f"{percent(rate)} a {frequency.unit}"
    return f"{100 * rate:.4g}% a {frequency.unit} ({100 * frequency.to_yearly(rate):.4g}% a year)"


def confidence(epsilon: float) -> str:
    """1 − ε as a percentage, rounded down to four digits of ε."""
    failure = Context(4, ROUND_CEILING).create_decimal(Decimal(repr(epsilon)))
    wide = Context(400)  # plain operators would round by the user's context
    return f"{wide.normalize(wide.fma(-100, failure, 100)):f}%"


def span(periods: int, frequency: Frequency) -> str:
    """A length of time: in whole years where it can be, and else in the periods' own name."""
    per_year, own = frequency.per_year, counted(periods, frequency.unit)
    if per_year and periods % per_year == 0:
        return counted(periods // per_year, "year")
    if per_year and periods > 2 * per_year:
        return f"{periods / per_year:,.1f} years ({own})"
    return own
