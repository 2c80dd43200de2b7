"""The checks of single arguments: the horizon, epsilon, the greatest loss and their like."""

import numbers
import re
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

from rgop._base.text import DAILY, period_name
from rgop.errors import DataError

MAX_HORIZON = 10**15
LEAST_EPSILON = 1e-50
ACTIVE_SET = "active-set"
SOLVERS = ("auto", ACTIVE_SET, "clarabel", "scs", "mosek")


def check_horizon(value: object) -> int:
    """Return the horizon as an int, or raise DataError.

    >>> check_horizon(120.0)
    120
    """
    if type(value) is int and 1 <= value <= MAX_HORIZON:
        return value
    number = as_real(value)
    if number is not None and 1 <= number <= MAX_HORIZON and int(number) == value:
        return int(number)
    raise DataError(
        f"horizon must be a whole number of periods from 1 to 10**15, not {describe(value)}. "
        "Ten years of monthly returns is horizon=120."
    )


def horizon_in_periods(value: object, periods_per_year: int | None) -> int:
    """A horizon that is given in periods, or as "10y" or "18m"."""
    if isinstance(value, str) and not value.strip().isdigit():
        return parse_periods(value, periods_per_year, "horizon")
    return check_horizon(value)


def parse_periods(text: str, periods_per_year: int | None, name: str) -> int:
    """A count of periods, from "120", "10y" or "18m".

    >>> parse_periods("10y", 12, "horizon"), parse_periods("18 months", 52, "horizon")
    (120, 78)
    """
    form = r"([0-9]{1,16}(?:\.[0-9]{1,16})?) ?(y|yrs?|years?|m|months?|)"
    if (match := re.fullmatch(form, text.strip().lower())) is None:
        years = ", or years or months such as 10y or 18m" if periods_per_year else ""
        raise DataError(
            f"{name} must be a positive whole number of periods{years}, not {describe(text)}."
        )
    periods = Fraction(match[1])
    if match[2]:
        if periods_per_year is None:
            raise DataError(
                f"{name} {text} needs returns with regular dates. Give a number of periods: "
                "for monthly returns, five years are 60."
            )
        periods *= Fraction(periods_per_year, 12 if match[2][0] == "m" else 1)
        if periods_per_year in DAILY:  # months differ by a day or two anyway
            periods = Fraction(round(periods))
    if periods.denominator != 1 or periods < 1:
        units = f"{period_name(periods_per_year)}s"
        count = f" is {float(periods):g} {units}, which" if match[2] else ""
        raise DataError(f"{name} {text}{count} is not a positive whole number of periods.")
    return check_horizon(int(periods))


def check_epsilon(value: object) -> float:
    """Return epsilon as a float, or raise DataError.

    >>> check_epsilon(0.05)
    0.05
    """
    number = value if type(value) is float else as_real(value)
    if number is not None and 0 < number < 1:
        return number
    raise DataError(
        f"epsilon must be a probability strictly between 0 and 1, not {describe(value)}. "
        "For a guarantee that holds 95% of the time, use epsilon=0.05."
    )


def check_portfolio_epsilon(value: object) -> float:
    epsilon = check_epsilon(value)
    if epsilon < LEAST_EPSILON:
        raise DataError(
            f"epsilon must be at least {LEAST_EPSILON:g} for a portfolio, not {epsilon:g}."
        )
    return epsilon


def check_max_loss(value: object) -> float:
    """Return the greatest loss in one period as a float, or raise DataError.

    >>> check_max_loss(0.3)
    0.3
    """
    number = as_real(value)
    if number is not None and 0 < number < 1:
        return number
    raise DataError(
        f"max_loss must be a share of wealth strictly between 0 and 1, not {describe(value)}. "
        "max_loss=0.3 means that no period loses more than 30%."
    )


def check_solver(solver: object) -> str:
    name = solver.lower() if isinstance(solver, str) else None
    if name not in SOLVERS:
        raise DataError(f"solver must be one of {', '.join(SOLVERS)}, not {solver!r}.")
    return name


def checked_periods_per_year(count: object) -> int | None:
    if count is None:
        return None
    if isinstance(count, bool) or not isinstance(count, numbers.Integral) or int(count) < 1:
        raise DataError(
            f"periods_per_year must be a positive whole number, such as 12, not {count!r}."
        )
    return int(count)


def require_type(value: object, kind: Any, name: str, expected: str) -> None:
    if not isinstance(value, kind):
        raise DataError(f"{name} must be {expected}, not {type(value).__name__}.")


def as_real(value: object) -> float | None:
    """`value` as a float, or None if it is not a real number that a float can hold."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        return None
    # NumPy counts a span of time as an integer, but its unit is not a period.
    if type(value).__name__ == "timedelta64":
        return None
    try:
        return float(value)
    except (OverflowError, ValueError):
        return None


def describe(value: object) -> str:
    """`value` as a message shows it: short, and a number without the name of its type."""
    if isinstance(value, int) and value.bit_length() > 128:
        return f"an integer of {value.bit_length()} bits"
    text = str(value) if isinstance(value, Real | Decimal) else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
