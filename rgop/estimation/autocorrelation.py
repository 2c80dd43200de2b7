"""Lo and MacKinlay's variance-ratio test for autocorrelation, and an estimate of the ratio."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats

_FIRST_SPAN = 12
# A ratio over longer spans than this share of the history is mostly noise.
_LEAST_SPANS = 4
# The ratio must pass the assumed one by this factor, and by this many standard errors.
_MATERIAL, _SIGNIFICANT = 1.5, 3.0


class VarianceRatio(NamedTuple):
    """A variance ratio: the variance of a sum of `span` returns, over that of uncorrelated ones."""

    ratio: float
    span: int


def variance_ratio_test(returns: Floats, horizon: int, assumed: float = 1) -> VarianceRatio | None:
    """The variance ratio, rounded up, if it is clearly above the `assumed` one."""
    longest = min(horizon, len(returns) // _LEAST_SPANS)
    if (span := min(_FIRST_SPAN, longest)) < 2:
        return None
    centred = returns - returns.sum() / len(returns)
    if not (total := float(centred @ centred)):
        return None
    first = ratio = 1 + float(_bartlett_weights(span) @ _lagged_products(centred, span)) / total
    if first < _MATERIAL:
        return None
    # The heteroscedasticity-robust standard error.
    error = math.sqrt(_bartlett_weights(span) ** 2 @ _lagged_products(centred**2, span)) / total
    if first - 1 < _SIGNIFICANT * error:
        return None
    # A ratio that is near its span is still rising, as that of an interest rate does for years.
    while ratio > span / 3 and span < longest:
        wider = min(2 * span, longest)
        if (
            next_ := 1 + float(_bartlett_weights(wider) @ _lagged_products(centred, wider)) / total
        ) < ratio:
            break
        ratio, span = next_, wider
    if ratio < _MATERIAL * assumed:
        return None
    return VarianceRatio(min(math.ceil(10 * ratio) / 10, span), span)


def variance_ratio(returns: Floats, horizon: int) -> float:
    """An estimate of the variance ratio at the horizon, which is at least 1.

    It is the highest over spans that double, if the first shows any autocorrelation. A ratio that
    still rises at the longest span is taken to go on rising by the same power of the span.
    """
    longest = min(horizon, len(returns) // _LEAST_SPANS)
    if longest < 2 or not np.ptp(returns):
        return 1.0
    centred = returns - returns.mean()
    centred /= math.sqrt(centred @ centred)
    correlations, errors = (_lagged_products(each, longest) for each in (centred, centred**2))

    def rise(shorter: int, longer: int) -> float:
        """Of the ratio between two spans. It is shrunk to 0 within one standard error, by the
        positive-part James-Stein rule, so that uncorrelated returns seldom pay for noise."""
        weights = np.zeros(longest - 1)
        weights[: longer - 1] = _bartlett_weights(longer)
        weights[: shorter - 1] -= _bartlett_weights(shorter)
        change, variance = float(weights @ correlations), float(weights**2 @ errors)
        return change - variance / change if change > math.sqrt(variance) else 0.0

    span = min(_FIRST_SPAN, longest)
    if (ratio := 1 + rise(1, span)) == 1:
        return ratio
    while span < longest:
        span = min(2 * span, longest)
        ratio = max(ratio, 1 + rise(1, span))
    last, shorter = 1 + rise(1, span), max(span // 4, 1)
    power = math.log(last / max(last - rise(shorter, span), 1), span / shorter)
    return float(min(ratio * (horizon / span) ** min(power, 1), horizon))


def _bartlett_weights(span: int) -> Floats:
    return np.arange(span - 1, 0, -1, dtype=np.float64) * (2 / span)


def _lagged_products(values: Floats, span: int) -> Floats:
    """Σₜ xₜxₜ₊ₖ for each lag 0 < k < span."""
    return np.correlate(np.concatenate([values[1:], np.zeros(span - 1)]), values)
