"""Whether a series of returns is autocorrelated, by Lo and MacKinlay's variance ratio."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rgop._base.arrays import Floats

_FIRST_SPAN = 12
# A ratio over longer spans than this share of the history is mostly noise.
_LEAST_SPANS = 4
# The ratio must pass the assumed one by this factor, and by this many standard errors.
_MATERIAL, _SIGNIFICANT = 1.5, 3.0
# An interest rate's least autocorrelation from month to month, and its largest loss in one.
_RATE_MEMORY, _RATE_LOSS = 0.5, 0.005


class Persistence(NamedTuple):
    """The sum of `span` returns has `ratio` times the variance of uncorrelated ones."""

    ratio: float
    span: int


def persistence(returns: Floats, horizon: int, assumed: float = 1) -> Persistence | None:
    """The variance ratio, rounded up, if it is clearly above the `assumed` one."""
    longest = min(horizon, len(returns) // _LEAST_SPANS)
    if (span := min(_FIRST_SPAN, longest)) < 2:
        return None
    centred = returns - returns.sum() / len(returns)
    if not (total := float(centred @ centred)):
        return None
    first = ratio = 1 + float(_weights(span) @ _lagged_products(centred, span)) / total
    if first < _MATERIAL:
        return None
    # This standard error allows for calm and stormy spells.
    error = math.sqrt(_weights(span) ** 2 @ _lagged_products(centred**2, span)) / total
    if first - 1 < _SIGNIFICANT * error:
        return None
    # A ratio that is near its span is still rising, as that of an interest rate does for years.
    while ratio > span / 3 and span < longest:
        wider = min(2 * span, longest)
        if (next_ := 1 + float(_weights(wider) @ _lagged_products(centred, wider)) / total) < ratio:
            break
        ratio, span = next_, wider
    if ratio < _MATERIAL * assumed:
        return None
    return Persistence(min(math.ceil(10 * ratio) / 10, span), span)


def variance_ratio(returns: Floats, horizon: int, per_year: int | None) -> float:
    """The variance ratio that a plan allows for, which is at least 1."""
    found = persistence(returns, horizon)
    return found.ratio if found else 1.0


def interest_rate_columns(returns: Floats, per_year: int | None) -> NDArray[np.bool_]:
    """Which assets return an interest rate: they never lose, or they lose next to nothing and each
    month's return is close to the last one's."""
    is_rate: NDArray[np.bool_] = returns.min(axis=0) >= 0
    # Over days, the rounding of a price hides what it accrues.
    days = max((per_year or 12) // 12, 1)
    if (count := len(returns) // days) < _FIRST_SPAN:
        return is_rate
    months = returns[: count * days].reshape(count, days, -1).sum(axis=1)
    centred = months - months.mean(axis=0)
    follows = (centred[1:] * centred[:-1]).sum(axis=0) > _RATE_MEMORY * (centred**2).sum(axis=0)
    return np.asarray(is_rate | (follows & (months.min(axis=0) > -_RATE_LOSS)))


def _weights(span: int) -> Floats:
    return np.arange(span - 1, 0, -1, dtype=np.float64) * (2 / span)


def _lagged_products(values: Floats, span: int) -> Floats:
    """Σₜ xₜxₜ₊ₖ for each lag 0 < k < span."""
    return np.correlate(np.concatenate([values[1:], np.zeros(span - 1)]), values)
