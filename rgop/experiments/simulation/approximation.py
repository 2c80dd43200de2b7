"""How far the quadratic approximation strays from true growth on given returns (Section 4)."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop.errors import DataError
from rgop.estimation.checks import Returns, checked_returns
from rgop.experiments import size_limits
from rgop.experiments.execution import (
    StreamPurpose,
    batch_sizes,
    check_executor,
    check_seed,
    run_tasks,
    stream,
)
from rgop.experiments.standard_errors import replicated, standard_error
from rgop.model.labels import frozen_frame, names
from rgop.reading.missing import Missing
from rgop.reading.periods import infer_frequency

_MIXES_PER_TASK = 5000
_CELLS_AT_ONCE = 2**18


@dataclass(frozen=True, eq=False, kw_only=True)
class ApproximationQuality:
    """What `approximation_error` returns. An error is |quadratic − exact| / |exact|.

    Attributes:
        assets: a row per asset held alone, with its `exact` and `quadratic` growth rates and the
            `error`.
        mixes: the `median` and the 99th percentile, `p99`, of the error of a random fixed mix,
            each with its `value` and `standard_error`.
        largest: the greatest error met, among the assets and the sampled mixes.
    """

    assets: pd.DataFrame
    mixes: pd.DataFrame
    largest: float
    rebalance: int
    samples: int
    seed: int


def approximation_error(
    returns: Returns,
    *,
    rebalance: int | str = 1,
    samples: int = 100_000,
    missing: Missing | None = None,
    seed: int = 0,
    executor: Executor | None = None,
) -> ApproximationQuality:
    """Compare the averages of log(1 + r) and r − r²/2, for each asset and for random fixed mixes.

    The `samples` mixes are uniform over the long-only portfolios, and trade every `rebalance`
    rows, or as often as "3m" or "1y" says.

    The result has the relative error of each asset in `assets`, its median and 99th percentile in
    `mixes`, and the `largest` one met.
    """
    seed = check_seed(seed)
    count = size_limits.check_count(
        samples, "samples", size_limits.LEAST_SAMPLES, size_limits.MAX_PATHS
    )
    check_executor(executor)
    table = checked_returns(returns, missing=missing)
    rebalance = size_limits.check_periods(rebalance, infer_frequency(table.index), "rebalance", 1)
    rows, size = table.shape
    size_limits.require_within(size_limits.MAX_DRAWS, samples=count, periods=rows, assets=size)
    if rows % rebalance:
        raise DataError(
            f"{rows:,} rows do not divide into spans of {rebalance:,}. Choose rows that do."
        )
    compounded = np.ascontiguousarray(
        (1 + table.to_numpy()).reshape(-1, rebalance, size).prod(1) - 1
    )
    if (ruined := (compounded <= -1).any(axis=0)).any():
        raise DataError(
            f"A return of −100% leaves {names(table.columns, np.flatnonzero(ruined))} no growth "
            "rate to approximate. Leave such an asset out."
        )
    alone = _rates_and_error(compounded)
    sizes = batch_sizes(count, _MIXES_PER_TASK)
    work = partial(_errors_of_mixes, compounded, seed)
    errors = np.concatenate(list(run_tasks(work, enumerate(sizes), len(sizes), executor, "Mixes")))
    levels = replicated(lambda sample: np.percentile(sample, [50, 99]), errors)
    return ApproximationQuality(
        assets=frozen_frame(alone.T, table.columns, ["exact", "quadratic", "error"]),
        mixes=frozen_frame(
            np.transpose([levels[0], standard_error(levels)]),
            ["median", "p99"],
            ["value", "standard_error"],
        ),
        largest=float(max(alone[2].max(), errors.max())),
        rebalance=rebalance,
        samples=count,
        seed=seed,
    )


def _errors_of_mixes(returns: Floats, seed: int, task: tuple[int, int]) -> Floats:
    random, (periods, size) = stream(seed, StreamPurpose.APPROXIMATION, task[0]), returns.shape
    batches = batch_sizes(task[1], max(1, _CELLS_AT_ONCE // max(periods, size)))
    mixes = (random.dirichlet(np.ones(size), count) for count in batches)
    return np.concatenate([_rates_and_error(returns @ batch.T)[2] for batch in mixes])


def _rates_and_error(returns: Floats) -> Floats:
    exact, quadratic = np.log1p(returns).mean(axis=0), (returns - returns**2 / 2).mean(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):  # growth of exactly 0
        error = np.where(exact == quadratic, 0.0, np.abs((quadratic - exact) / exact))
    return np.array([exact, quadratic, error])
