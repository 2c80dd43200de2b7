"""Horizon effects under lognormal returns: value-at-risk and Sharpe ratios (Figure 1)."""

from __future__ import annotations

import math
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop.analysis.portfolio import Portfolio
from rgop.experiments import size_limits
from rgop.experiments.execution import check_executor, check_seed
from rgop.experiments.simulation.lognormal import simulate_paths
from rgop.experiments.simulation.pairs import paired, relative_advantage, value_at_risk
from rgop.experiments.standard_errors import Estimate, as_estimate, replicated, standard_error
from rgop.model.labels import PerAsset, frozen_frame, listed_horizons
from rgop.model.moments import Moments

SHARPE_PERCENTILES = (5, 25, 50, 75, 95)
_MOST_HORIZONS = 1000
# Two nearly equal returns can have a variance that rounds to zero or below.
_TINY = 1e-300


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HorizonComparison:
    """What `compare_horizons` returns. The tables are read-only.

    Attributes:
        summary: a row per horizon. `portfolio` and `benchmark` are the values-at-risk of the
            exact growth rate, per period, and `difference` is the first less the second.
            `sharpe_advantage` is the mean over paths of (a − b)/(|a| + |b|) for the two realised
            Sharpe ratios, and `sharpe_p5` to `sharpe_p95` are its percentiles.
        standard_error: of each entry of `summary`.
        sharpe_advantage: its average over the horizons.
        crossing: the horizon at which the portfolio's value-at-risk falls below the
            benchmark's, from a curve through `difference`; NaN if not within the horizons.
        portfolios, benchmarks: the weights and guarantee at each horizon.
    """

    summary: pd.DataFrame
    standard_error: pd.DataFrame
    sharpe_advantage: Estimate
    crossing: Estimate
    portfolios: tuple[Portfolio, ...]
    benchmarks: tuple[Portfolio, ...]
    paths: int
    seed: int

    def __repr__(self) -> str:
        return f"<HorizonComparison on {self.paths:,} paths>\n{self.summary.round(6)}"


def compare_horizons(
    weights: PerAsset | None,
    moments: Moments,
    *,
    horizons: Iterable[int | str],
    epsilon: float = 0.05,
    benchmark: PerAsset | None = None,
    paths: int = 50_000,
    seed: int = 0,
    executor: Executor | None = None,
) -> HorizonComparison:
    """Compare two portfolios at each horizon, on the same lognormal paths.

    `weights=None` is the long-only robust portfolio for each horizon, and the default benchmark
    is the long-only Kelly portfolio.

    The result's `summary` and `standard_error` have a row for each of at most 1,000 horizons: the
    two values-at-risk of exact growth, their `difference`, and the advantage in realised Sharpe
    ratio. `sharpe_advantage` is the average of that, and `crossing` is the horizon at which the
    benchmark catches up, or NaN. Each has a `value` and a `standard_error`.
    """
    given = listed_horizons(horizons, _MOST_HORIZONS)
    # A Sharpe ratio needs two periods.
    periods = sorted(
        {size_limits.check_simulated_horizon(horizon, moments, 2) for horizon in given}
    )
    portfolios, benchmarks = zip(
        *paired(weights, benchmark, moments, periods, epsilon), strict=True
    )
    epsilon = portfolios[0].epsilon
    paths, seed = size_limits.check_paths(paths, epsilon), check_seed(seed)
    check_executor(executor)
    outcomes = simulate_paths(
        portfolios + benchmarks, paths=paths, with_growth=True, seed=seed, executor=executor
    )
    at_risk = replicated(partial(value_at_risk, epsilon=epsilon), outcomes.growth)
    own, other = np.split(at_risk, 2, axis=1)
    # The divisor of the sample variance is common to both ratios, and cancels.
    sharpe = outcomes.mean / np.sqrt(np.maximum(outcomes.mean_square - outcomes.mean**2, _TINY))
    advantage = replicated(_mean_and_percentiles, relative_advantage(*np.split(sharpe, 2)))
    with np.errstate(invalid="ignore"):  # a ruined portfolio grows at −∞
        difference = own - other
    replicates = np.dstack([own, other, difference, advantage])
    rows = pd.Index(periods, name="horizon")
    columns = ["portfolio", "benchmark", "difference", "sharpe_advantage"]
    columns += [f"sharpe_p{percent}" for percent in SHARPE_PERCENTILES]
    return HorizonComparison(
        summary=frozen_frame(replicates[0], rows, columns),
        standard_error=frozen_frame(standard_error(replicates), rows, columns),
        sharpe_advantage=as_estimate(advantage[..., 0].mean(axis=1)),
        crossing=_break_even_horizon(periods, difference),
        portfolios=portfolios,
        benchmarks=benchmarks,
        paths=paths,
        seed=seed,
    )


def _mean_and_percentiles(sample: Floats) -> Floats:
    return np.vstack([sample.mean(axis=1), np.percentile(sample, SHARPE_PERCENTILES, axis=1)]).T


def _break_even_horizon(horizons: list[int], difference: Floats) -> Estimate:
    """The break-even horizon: the root of a + b/√T, fitted to the replicates of the difference.

    A value-at-risk is nearly of that form. The first change of sign in the noisy differences
    themselves would come too early.
    """
    if len(horizons) > 1 and np.isfinite(difference).all():
        # Scaled by √T, the differences have about equal noise, and lie on a line.
        roots = np.sqrt(horizons)
        slope, intercept = np.polyfit(roots, (difference * roots).T, 1)
        if slope[0] < 0 < intercept[0] and roots[0] <= -intercept[0] / slope[0] <= roots[-1]:
            return as_estimate((intercept / slope) ** 2)
    return Estimate(math.nan, math.nan)
