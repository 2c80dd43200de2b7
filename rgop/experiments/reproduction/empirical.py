"""Table 6 and the approximation error of Section 4, which need the returns themselves."""

from collections.abc import Mapping
from concurrent.futures import Executor

import numpy as np
import pandas as pd

from rgop.data.example import EXAMPLE_SPAN
from rgop.experiments.backtests.backtest import backtest
from rgop.experiments.execution import errors_about
from rgop.experiments.reproduction.datasets import DATASETS
from rgop.experiments.reproduction.printed import (
    MONTHS_A_YEAR,
    Tables,
    beside,
    printed,
    printed_backtest,
)
from rgop.experiments.simulation.approximation import approximation_error
from rgop.model.labels import frozen_frame
from rgop.reading.messages import log
from rgop.reading.periods import select_span

_INDUSTRIES = ("10Ind", "12Ind")


def backtest_table(
    datasets: Mapping[str, pd.DataFrame], seed: int, executor: Executor | None
) -> Tables:
    parts = []
    for name, returns in datasets.items():
        _, start, end = DATASETS[name]
        with errors_about(name):
            result = backtest(returns, start=start, end=end, seed=seed, executor=executor)
        theirs = printed_backtest(name)
        cells = pd.MultiIndex.from_product(
            [[name], theirs.index, theirs.columns], names=["dataset", "strategy", "measure"]
        )
        values, ours, errors = (
            table.reindex_like(theirs).to_numpy().ravel()
            for table in (theirs, result.summary, result.standard_error)
        )
        parts.append(beside(pd.Series(values, index=cells), ours, errors).dropna(subset="printed"))
    table = pd.concat(parts)
    return {"table6": frozen_frame(table, table.index, table.columns)}


def approximation_table(
    datasets: Mapping[str, pd.DataFrame], seed: int, executor: Executor | None
) -> Tables:
    """Errors in percent. The manuscript does not say which ten years; these are the example's."""
    rows = {}
    for name in filter(datasets.__contains__, _INDUSTRIES):
        for (rebalancing, bound), months in zip(
            printed("approximation_bounds").items(), (1, MONTHS_A_YEAR), strict=True
        ):
            with errors_about(name):
                decade = select_span(datasets[name], *EXAMPLE_SPAN)
                found = approximation_error(decade, rebalance=months, seed=seed, executor=executor)
            errors = np.append(found.mixes.to_numpy(), found.largest)
            rows[name, rebalancing] = [*(100 * errors), bound]
    if not rows:
        log.warning("The approximation error needs 10Ind or 12Ind: left out.")
        return {}
    cases = pd.MultiIndex.from_tuples(list(rows), names=["dataset", "rebalancing"])
    columns = ["median", "median_standard_error", "p99", "p99_standard_error"]
    columns += ["largest", "printed_bound"]
    return {"approximation": frozen_frame(list(rows.values()), cases, columns)}
