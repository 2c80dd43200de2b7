"""Showing users' text and guarantees without changing what they say."""

import math
import unicodedata
from collections.abc import Iterable
from datetime import datetime
from decimal import MAX_PREC, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that a name cannot steer the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def text_width(text: str) -> int:
    """The columns that `text` fills."""
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )


def percent(share: float) -> str:
    """A share that a user gave, with all its digits."""
    return f"{100 * share:.10g}%"


def short_percent(share: float) -> str:
    """A percentage that stays short at any size."""
    if abs(share) >= 1e5:
        return f"{100 * float(share):.2g}%"
    return f"{share:z,.{0 if abs(share) >= 10 else 2}%}"


def at_least(value: float, digits: int = 3) -> str:
    """`value` rounded down, so that what is printed is still guaranteed."""
    shortened = Context(digits, ROUND_FLOOR).create_decimal(Decimal(repr(value)))
    return f"{float(shortened):,.{max(digits, 6)}g}"


def at_most(value: float | Fraction, digits: int = 3) -> str:
    """`value` rounded up, so that a printed error or gap still covers it."""
    above, below = value.as_integer_ratio()
    return f"{Context(digits, ROUND_CEILING).divide(above, below):g}"


def label(value: object) -> str:
    """Show a date, an asset or a cell briefly, with control characters escaped."""
    if isinstance(value, datetime) and type(value).__name__ == "Timestamp":
        return value.date().isoformat()
    text = str(value)
    if len(text) > 60:
        text = text[:57] + "..."
    return text if text.isprintable() else repr(text)[1:-1]


def listing(values: Iterable[object], most: int = 6, *, last: str = ", ") -> str:
    """Name the first few values and count the rest."""
    items = list(values)
    shown = list(map(label, items[:most]))
    if len(items) > most:
        return f"{', '.join(shown)} and {len(items) - most:,} more"
    return last.join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(number: int, noun: str) -> str:
    """Write "1 row" or "2 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def plain_decimal(value: Decimal) -> str:
    """`value` with every digit, and with an exponent only if it is far from 1."""
    value = Context(MAX_PREC).normalize(value)
    return f"{value:zf}" if -7 < value.adjusted() < 10 else f"{value:e}"


def money(
    amount: float | Decimal, rounding: str | None = None, digits: int = 3, *, cents: bool = False
) -> str:
    """A sum with thousands separators.

    A sum in a guarantee is rounded to the safe side, by one of `decimal`'s modes of `rounding`: to
    a whole number, or to `digits` significant digits if it has fewer or is huge.
    """
    if cents:
        return f"{amount:z,.2f}"
    if rounding:
        exact = Decimal(str(amount))
        if 10 ** (digits - 1) <= exact < 10**15:
            return f"{int(exact.to_integral_value(rounding)):,}"
        return plain_decimal(Context(digits, rounding).plus(exact))
    if not 1 <= math.fabs(amount) < 1e15:
        return f"{amount:.10g}"
    return f"{amount:,.{0 if round(float(amount), 2).is_integer() else 2}f}"
