"""The two portfolios that a simulation compares, and the figures that it compares them by."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop.analysis.optimization import evaluate, optimize
from rgop.analysis.portfolio import Portfolio
from rgop.experiments.classical import kelly_weights
from rgop.experiments.size_limits import check_simulated_horizon
from rgop.model.labels import PerAsset
from rgop.model.moments import Moments, market_of

# Shares that add up to ε exactly must not exceed it by rounding.
_ROUNDING = 1e-12


class Pair(NamedTuple):
    portfolio: Portfolio
    benchmark: Portfolio


def paired(
    weights: PerAsset | None,
    benchmark: PerAsset | None,
    moments: Moments,
    horizons: Iterable[int | str],
    epsilon: float,
) -> list[Pair]:
    """A pair for each horizon: by default the robust portfolio for it, and the Kelly portfolio."""
    market_of(moments)
    other = kelly_weights(moments) if benchmark is None else benchmark

    def pair(horizon: int) -> Pair:
        portfolio = (
            optimize(moments, horizon=horizon, epsilon=epsilon)
            if weights is None
            else evaluate(weights, moments, horizon=horizon, epsilon=epsilon)
        )
        return Pair(portfolio, evaluate(other, moments, horizon=horizon, epsilon=epsilon))

    return [pair(check_simulated_horizon(horizon, moments)) for horizon in horizons]


def value_at_risk(sample: Floats, epsilon: float) -> Floats:
    """Along the last axis, the greatest value that a share 1 − `epsilon` of the draws reach."""
    rank = int(sample.shape[-1] * epsilon * (1 + _ROUNDING))
    return np.partition(sample, rank, axis=-1)[..., rank].copy()


def mixture_value_at_risk(strata: Floats, probabilities: Floats, epsilon: float) -> Floats:
    """The value-at-risk of mixtures. Each row of `probabilities` weights the rows of `strata`.

    One bisection over the pooled draws serves every mixture.
    """
    ordered, pooled = np.sort(strata, axis=1), np.sort(strata, axis=None)
    low, high = np.zeros(len(probabilities), int), np.full(len(probabilities), len(pooled) - 1)
    while (low < high).any():
        middle = (low + high) // 2
        counts = np.transpose([row.searchsorted(pooled[middle], side="right") for row in ordered])
        share = np.sum(probabilities * counts, axis=1) / strata.shape[1]
        is_past = share > epsilon * (1 + _ROUNDING)
        low, high = np.where(is_past, low, middle + 1), np.where(is_past, middle, high)
    return np.asarray(pooled[high])


def relative_advantage(first: Floats, second: Floats) -> Floats:
    """(a − b)/(|a| + |b|): between −1 and 1, and at one of them if the signs differ."""
    size = np.abs(first) + np.abs(second)
    with np.errstate(invalid="ignore"):
        return np.where(size == 0, 0.0, (first - second) / size)
