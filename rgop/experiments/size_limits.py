"""How large an experiment may be. Each limit is checked before any work starts."""

import math
from numbers import Integral

from rgop._base.validation import describe
from rgop.errors import DataError
from rgop.model.frequency import Frequency
from rgop.model.moments import Moments, market_of

MAX_PATHS = 10**7
MAX_SIMULATED_HORIZON = 10**5
MAX_PORTFOLIOS = 10**8
# Paths × periods × assets.
MAX_DRAWS = 10**12
# Numbers held in memory at once: 800 MB.
MAX_STORED = 10**8

# With fewer, the sections that give a standard error hold too little to measure one.
LEAST_SAMPLES = 1000
_LEAST_IN_TAIL = 100


def check_count(value: object, name: str, least: int, most: int | None = None) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool):
        count = int(value)
        if least <= count and (most is None or count <= most):
            return count
    allowed = f"of at least {least:,}" if most is None else f"from {least:,} to {most:,}"
    raise DataError(f"{name} must be a whole number {allowed}, not {describe(value)}.")


def check_periods(
    value: object, frequency: Frequency, name: str, least: int, most: int | None = None
) -> int:
    """A count of periods, which may be given as "10y" or "18m"."""
    if isinstance(value, str) and not value.strip().isdigit():
        value = frequency.periods(value, name)
    return check_count(value, name, least, most)


def check_paths(value: object, epsilon: float) -> int:
    """A number of paths that is enough for the `epsilon` quantile and its standard error."""
    paths = check_count(value, "paths", LEAST_SAMPLES, MAX_PATHS)
    needed = _LEAST_IN_TAIL / min(epsilon, 1 - epsilon)
    if paths < needed * (1 - 1e-9):
        advice = (
            f"Use at least {math.ceil(needed * (1 - 1e-9)):,}."
            if needed <= MAX_PATHS
            else "No allowed number is enough: use a less extreme epsilon."
        )
        raise DataError(f"{paths:,} paths are too few for a quantile at {epsilon:g}. {advice}")
    return paths


def check_simulated_horizon(value: object, moments: Moments, least: int = 1) -> int:
    periods = market_of(moments).frequency.horizon(value)
    return check_count(periods, "A simulated horizon", least, MAX_SIMULATED_HORIZON)


def require_within(limit: int, **factors: int) -> None:
    """Refuse work whose size, the product of `factors`, is over `limit`."""
    if math.prod(factors.values()) > limit:
        size = " × ".join(f"{count:,} {name}" for name, count in factors.items())
        raise DataError(f"{size} is over the limit of {limit:.0e}. Reduce one of them.")
