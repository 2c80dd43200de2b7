"""How figures are written. A guarantee is rounded down, so that what is printed still holds."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from itertools import cycle

from rgop._base.text import at_least, counted, money, percent, plain_decimal
from rgop.model.frequency import Frequency


def sum_at_least(amount: float) -> str:
    """A guaranteed sum of money."""
    return money(amount, ROUND_FLOOR)


def multiple_at_least(wealth: float) -> str:
    """A guaranteed multiple of the starting wealth."""
    # Three digits would show a small gain as none.
    return at_least(wealth, 5 if 1 < wealth < 1.01 else 3)


def wealth_multiple(growth_rate: float, horizon: int) -> str:
    """What 1 grows to at a guaranteed rate."""
    if abs(log := horizon * growth_rate) >= 300 * math.log(10):
        return f"10^{math.floor(log / math.log(10))}"
    return multiple_at_least(math.exp(log))


def number_rows(
    names: Iterable[object], values: Iterable[Iterable[float]], styles: str | Sequence[str]
) -> list[list[str]]:
    """Named rows of a table, with one format for all columns or one for each. NaN is left blank."""

    def cells(row: Iterable[float]) -> Iterator[str]:
        for value, style in zip(row, cycle([styles] if isinstance(styles, str) else styles)):
            yield "" if math.isnan(value) else format(value, style)

    return [[str(name), *cells(row)] for name, row in zip(names, values, strict=True)]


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


def every(periods: int, frequency: Frequency) -> str:
    """An interval, such as "every month" or "every 2 years"."""
    if periods == frequency.per_year:
        return "every year"
    return f"every {frequency.unit if periods == 1 else span(periods, frequency)}"


def span(periods: int, frequency: Frequency) -> str:
    """A length of time: in whole years where it can be, and else in the periods' own name."""
    per_year, own = frequency.per_year, counted(periods, frequency.unit)
    if per_year and periods % per_year == 0:
        return counted(periods // per_year, "year")
    if per_year and periods > 2 * per_year:
        return f"{periods / per_year:,.1f} years ({own})"
    return own


def exact_percent(share: Fraction, context: Context | None = None) -> str:
    """A share of any size from a certificate, to six digits or to those of `context`."""
    context = context or Context(6)
    return f"{plain_decimal(context.divide(100 * share.numerator, share.denominator))}%"
