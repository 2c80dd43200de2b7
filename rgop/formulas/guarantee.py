"""The worst-case value-at-risk of the growth rate (Theorem 2), on all its branches."""

from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from rgop.errors import DataError
from rgop.formulas import _generated
from rgop.formulas.arguments import broadcast


def guaranteed_growth(mean: float, std: float, horizon: int, epsilon: float) -> float:
    """`worst_case_var` for scalars that are already known to be valid."""
    threshold = _generated.a2_threshold(std, horizon, epsilon)
    if 1 - mean > threshold:
        return _generated.growth_rate(mean, std, horizon, epsilon)
    if mean - 1 > threshold:
        return _generated.growth_rate_mirrored(mean, std, horizon, epsilon)
    return _generated.growth_rate_saturated(mean, std, horizon, epsilon)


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
