"""Checks of single arguments, such as the horizon and epsilon, and of the fields of a record."""

import dataclasses
import inspect
from decimal import Decimal
from functools import cache
from numbers import Real
from typing import Any, Literal, TypeAlias, get_args

from rgop.errors import DataError

MAX_HORIZON = 10**15
LEAST_EPSILON = 1e-50
ACTIVE_SET = "active-set"
SOLVERS = ("auto", ACTIVE_SET, "clarabel", "scs", "mosek")
# The values of `dependence` and `--dependence`. Each has its guarantee in `guarantees/choice.py`.
DependenceName: TypeAlias = Literal["uncorrelated", "independent"]
DEPENDENCE_NAMES = get_args(DependenceName)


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


def check_epsilon(value: object) -> float:
    """Return epsilon as a float, or raise DataError.

    >>> check_epsilon(0.05)
    0.05
    """
    example = "For a guarantee that holds 95% of the time, use epsilon=0.05."
    return _check_fraction(value, "epsilon must be a probability", example)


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
    example = "max_loss=0.3 means that no period loses more than 30%."
    return _check_fraction(value, "max_loss must be a share of wealth", example)


def _check_fraction(value: object, rule: str, example: str) -> float:
    number = value if type(value) is float else as_real(value)
    if number is not None and 0 < number < 1:
        return number
    raise DataError(f"{rule} strictly between 0 and 1, not {describe(value)}. {example}")


def check_solver(solver: object) -> str:
    name = solver.lower() if isinstance(solver, str) else None
    if name not in SOLVERS:
        raise DataError(f"solver must be one of {', '.join(SOLVERS)}, not {solver!r}.")
    return name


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


def require_handled(record: Any, by: str, handled: tuple[str, ...]) -> None:
    """Raise if a field of a named tuple or a dataclass is set, and is not among those `handled`.

    Whatever translates constraints calls this, so that a new one cannot be dropped in silence.
    """
    kind: type = type(record)
    for name, default in _other_defaults(kind, handled):
        value = getattr(record, name)
        if not (isinstance(value, type(default)) and value == default):
            raise DataError(f"{kind.__name__}.{name} is set, but {by} does not handle it.")


@cache
def _other_defaults(kind: Any, handled: tuple[str, ...]) -> list[tuple[str, object]]:
    """Each field that is not `handled`, with its default. One that has none is always set."""
    missing = dataclasses.MISSING
    if dataclasses.is_dataclass(kind):
        defaults = {
            field.name: field.default
            if field.default_factory is missing
            else field.default_factory()
            for field in dataclasses.fields(kind)
        }
    else:
        defaults = {name: each.default for name, each in inspect.signature(kind).parameters.items()}
    return [(name, default) for name, default in defaults.items() if name not in handled]
