"""The worst-case value-at-risk of the growth rate (Theorem 2), on all its branches."""

import math
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from rgop.errors import DataError
from rgop.formulas import _generated
from rgop.formulas.arguments import broadcast

# Up to here the series is within 2e-17 of the curvature, as derived.
_LARGEST_SERIES_LOSS = 0.5


def guaranteed_growth(
    mean: float, std: float, horizon: float, epsilon: float, curvature: float = 1.0
) -> float:
    """`worst_case_var` for scalars that are already known to be valid.

    With the `curvature` of a greatest loss, it is the guarantee on the actual growth rate.
    """
    m, s = curvature * mean, curvature * std
    threshold = _generated.a2_threshold(s, horizon, epsilon)
    if 1 - m > threshold:
        return _generated.scaled_growth_rate(mean, std, horizon, epsilon, curvature)
    if m - 1 > threshold:
        return _generated.growth_rate_mirrored(m, s, horizon, epsilon) / curvature
    return _generated.growth_rate_saturated(m, s, horizon, epsilon) / curvature


def curvature(max_loss: float) -> float:
    """The least λ with log(1 + x) ≥ x − λx²/2 for all x ≥ −max_loss, which is in (0, 1).

    >>> round(curvature(0.3), 10)
    1.2594431986
    """
    # log(1 − L) + L cancels for small L.
    if max_loss <= _LARGEST_SERIES_LOSS:
        return _generated.log_curvature_series(max_loss)
    return _generated.log_curvature(max_loss, math.log1p(-max_loss))


def failure_probability(mean: float, std: float, horizon: float, growth_rate: float) -> float:
    """The least epsilon at which `guaranteed_growth` reaches `growth_rate`, for valid scalars.

    It is 1.0 if no epsilon below 1 does, and 0.0 if a riskless return does. For actual growth,
    multiply `mean`, `std` and `growth_rate` by the curvature.

    >>> round(failure_probability(0.01, 0.04, 120, guaranteed_growth(0.01, 0.04, 120, 0.05)), 12)
    0.05
    """
    margin = _generated.growth_margin(mean, std, growth_rate)
    if std == 0:
        return 0.0 if margin >= 0 else 1.0
    if margin <= 0:
        return 1.0
    distance = abs(1 - mean)
    if distance and margin > _generated.saturation_margin(distance, std, horizon):
        return _generated.failure_probability(distance, std, horizon, margin)
    return _generated.failure_probability_saturated(distance, std, margin)


@overload
def worst_case_var(mean: float, std: float, horizon: float, epsilon: float) -> float: ...
@overload
def worst_case_var(
    mean: ArrayLike, std: ArrayLike, horizon: ArrayLike, epsilon: ArrayLike
) -> Any: ...
def worst_case_var(mean: ArrayLike, std: ArrayLike, horizon: ArrayLike, epsilon: ArrayLike) -> Any:
    """The growth rate per period that is guaranteed with probability 1 − epsilon.

    The guarantee is on the average of r − r²/2 over `horizon` periods, the quadratic approximation
    of log growth. It holds for all serially uncorrelated returns r with this mean m and standard
    deviation s. Under Assumption (A2), 1 − m > s√(ε/((1 − ε)T)), it is formula (6):

        ½(1 − (1 − m + s√((1 − ε)/(εT)))² − s²(T − 1)/(εT))

    Elsewhere (6) promises too much, and the exact value is returned in its place.

    The arguments broadcast. Scalars give a float. Series, or DataFrames, are aligned by label and
    give the same kind of object; beside a DataFrame, a Series is matched to the columns.

    >>> round(worst_case_var(0.01, 0.04, 120, 0.05), 6)
    -0.021801
    >>> worst_case_var(0.01, 0.04, [12, 120, 1200], 0.05).round(4)
    array([-0.0558, -0.0218, -0.011 ])
    """
    (m, s, periods, level), restore_labels = broadcast(
        mean=mean, std=std, horizon=horizon, epsilon=epsilon
    )
    with np.errstate(over="ignore", invalid="ignore"):
        threshold = _generated.a2_threshold(s, periods, level)
        growth = np.select(
            [1 - m > threshold, m - 1 > threshold],
            [
                _generated.growth_rate(m, s, periods, level),
                _generated.growth_rate_mirrored(m, s, periods, level),
            ],
            _generated.growth_rate_saturated(m, s, periods, level),
        )
    if not (finite := np.isfinite(growth)).all():
        at = np.unravel_index(finite.argmin(), finite.shape)
        raise DataError(
            f"The guarantee overflows at mean {m[at]}, std {s[at]} and epsilon {level[at]}. "
            "Give the moments of decimal returns, and a larger epsilon."
        )
    return restore_labels(growth)


def multiple(growth_rate: float, horizon: int) -> float:
    """The wealth multiple exp(horizon · growth_rate), or infinity if that overflows."""
    try:
        return math.exp(horizon * growth_rate)
    except OverflowError:
        return math.inf
