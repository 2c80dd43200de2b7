"""The two portfolios that a simulation compares."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from rgop.analysis.optimization import evaluate, optimize
from rgop.analysis.portfolio import Portfolio
from rgop.experiments.classical import kelly_weights
from rgop.experiments.size_limits import check_simulated_horizon
from rgop.model.labels import PerAsset
from rgop.model.moments import Moments, market_of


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
