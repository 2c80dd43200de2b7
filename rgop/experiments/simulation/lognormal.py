"""Lognormal returns with given moments, and fixed mixes along paths of them."""

import contextlib
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Indices
from rgop.analysis.portfolio import Portfolio, evaluation_of
from rgop.errors import DataError
from rgop.experiments import size_limits
from rgop.experiments.execution import StreamPurpose, batch_sizes, check_seed, run_tasks, stream
from rgop.model.labels import names
from rgop.model.moments import Moments, market_of

_PATHS_PER_TASK = 1000
_DRAWS_AT_ONCE = 2**16


class Lognormal(NamedTuple):
    """A lognormal model: log(1 + r) has mean `drift` and covariance `factor @ factor.T`."""

    drift: Floats
    factor: Floats

    @classmethod
    def of(cls, moments: Moments, chosen: Indices | None = None) -> "Lognormal":
        """The model of the `chosen` assets, by default all."""
        market = market_of(moments)
        chosen = np.arange(len(market.mean)) if chosen is None else chosen
        gross = 1 + market.mean[chosen]
        if gross.min() <= 0:
            raise DataError(
                f"No lognormal return has a mean of −100%, as "
                f"{names(moments.assets, chosen[gross <= 0])} does."
            )
        relative = market.cov.block()[np.ix_(chosen, chosen)] / np.outer(gross, gross)
        if relative.min() > -1:
            cov = np.log1p(relative)
            with contextlib.suppress(np.linalg.LinAlgError):
                return cls(np.log(gross) - cov.diagonal() / 2, np.linalg.cholesky(cov))
        raise DataError(
            "No lognormal distribution has these moments: the correlations are too strong for "
            "volatilities this large or this unlike. Use shorter periods, or estimate with "
            "shrinkage."
        )

    def gross_returns(self, random: np.random.Generator, count: int) -> Floats:
        """`count` independent draws of 1 + r, a column each."""
        draws = self.factor @ random.standard_normal((len(self.drift), count))
        draws += self.drift[:, None]
        return np.exp(draws, out=draws)


def simulate_returns(moments: Moments, periods: int | str, *, seed: int = 0) -> Any:
    """Independent lognormal returns with these `moments`, a row per period.

    A DataFrame if the assets are labelled, else an array.
    """
    periods = size_limits.check_periods(periods, market_of(moments).frequency, "periods", 1)
    size_limits.require_within(
        size_limits.MAX_STORED, periods=periods, assets=len(market_of(moments).mean)
    )
    random = stream(check_seed(seed), StreamPurpose.RETURNS)
    returns = Lognormal.of(moments).gross_returns(random, periods).T - 1
    return returns if moments.assets is None else pd.DataFrame(returns, columns=moments.assets)


class Outcomes(NamedTuple):
    """Averages of r, r² and log(1 + r) along each path: a row per portfolio, a column per path."""

    mean: Floats
    mean_square: Floats
    # Without columns unless it was asked for.
    growth: Floats

    @property
    def quadratic_growth(self) -> Floats:
        return self.mean - self.mean_square / 2


class _Simulation(NamedTuple):
    """A Monte Carlo simulation, in which portfolio i holds `mixes[mix_of[i]]` for `horizons[i]`."""

    model: Lognormal
    mixes: Floats
    mix_of: Indices
    horizons: Indices
    with_growth: bool
    seed: int

    def averages(self, task: tuple[int, int]) -> Floats:
        """The averages along one batch of paths. Only running sums are kept."""
        number, paths = task
        random = stream(self.seed, StreamPurpose.PATHS, number)
        sums = np.zeros((2 + self.with_growth, len(self.mixes), paths))
        averages = np.empty((len(sums), len(self.horizons), paths))
        at_once = max(1, _DRAWS_AT_ONCE // (paths * len(self.model.drift)))
        elapsed = 0
        for horizon in np.unique(self.horizons).tolist():
            running = np.unique(self.mix_of[self.horizons >= horizon])
            mixes = self.mixes[running]
            for periods in batch_sizes(horizon - elapsed, at_once):
                returns = mixes @ self.model.gross_returns(random, periods * paths)
                returns -= mixes.sum(axis=1, keepdims=True)
                sums[:, running] += _sums(returns.reshape(-1, periods, paths), self.with_growth)
            ending = self.horizons == horizon
            averages[:, ending] = sums[:, self.mix_of[ending]] / horizon
            elapsed = horizon
        return averages


def simulate_paths(
    portfolios: Sequence[Portfolio],
    *,
    paths: int,
    with_growth: bool,
    seed: int,
    executor: Executor | None,
) -> Outcomes:
    """Hold each portfolio to its own horizon, all on the same paths."""
    weights = np.array([evaluation_of(portfolio).weights for portfolio in portfolios])
    horizons = np.array([portfolio.horizon for portfolio in portfolios])
    held = np.flatnonzero(weights.any(axis=0))
    size = {"paths": paths, "periods": int(horizons.max()), "assets": len(held)}
    size_limits.require_within(size_limits.MAX_DRAWS, **size)
    size_limits.require_within(size_limits.MAX_STORED, paths=paths, figures=3 * len(portfolios))
    mixes, mix_of = np.unique(weights[:, held], axis=0, return_inverse=True)
    model = Lognormal.of(portfolios[0].moments, held)
    simulation = _Simulation(model, mixes, mix_of.ravel(), horizons, with_growth, seed)
    sizes = batch_sizes(paths, _PATHS_PER_TASK)
    results = run_tasks(simulation.averages, enumerate(sizes), len(sizes), executor, "Paths")
    averages = np.empty((2 + with_growth, len(portfolios), paths))
    for task, result in enumerate(results):
        averages[..., task * _PATHS_PER_TASK : (task + 1) * _PATHS_PER_TASK] = result
    return Outcomes(averages[0], averages[1], averages[2] if with_growth else averages[0, :, :0])


def _sums(returns: Floats, with_growth: bool) -> list[Floats]:
    sums = [returns.sum(axis=1), np.einsum("itp,itp->ip", returns, returns)]
    if with_growth:
        with np.errstate(divide="ignore"):  # short sales can lose everything: growth is then −∞
            sums.append(np.log1p(np.maximum(returns, -1, out=returns), out=returns).sum(axis=1))
    return sums
