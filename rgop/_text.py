"""Showing users' text and guarantees without changing what they say."""

from decimal import ROUND_FLOOR, Context, Decimal


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that a name cannot steer the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def at_least(value: float, digits: int = 3) -> str:
    """`value` rounded down, so that what is printed is still guaranteed."""
    shortened = Context(digits, ROUND_FLOOR).create_decimal(Decimal(repr(value)))
    return f"{float(shortened):.{max(digits, 6)}g}"


def confidence(epsilon: float) -> str:
    """1 − ε as a percentage, with every digit."""
    return f"{((1 - Decimal(repr(epsilon))) * 100).normalize():f}%"


def duration(horizon: int, periods_per_year: int | None) -> str:
    """A horizon in periods, and in years where the frequency is known."""
    periods = f"{horizon:,} period{'s' * (horizon != 1)}"
    if periods_per_year is None:
        return periods
    years = f"{horizon / periods_per_year:,.2f}".rstrip("0").rstrip(".")
    return periods if years == "0" else f"{periods} ({years} year{'s' * (years != '1')})"
