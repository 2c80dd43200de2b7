"""The usual figures that a guarantee is set beside."""

import math
from statistics import NormalDist


def lognormal_rates(mean: float, std: float, epsilon: float, horizon: int) -> tuple[float, float]:
    """The median and the ε-quantile of the real growth rate, if the portfolio's returns are
    independent and lognormal. NaN where no lognormal return has these moments."""
    if mean <= -1:
        return math.nan, math.nan
    variance = math.log1p((std / (1 + mean)) ** 2)
    median = math.log1p(mean) - variance / 2
    return median, median + math.sqrt(variance / horizon) * NormalDist().inv_cdf(epsilon)
