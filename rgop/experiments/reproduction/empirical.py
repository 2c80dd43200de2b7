"""Table 6 and the approximation error of Section 4, from the manuscript's four data sets."""

import os
from collections.abc import Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from rgop._base.text import listing
from rgop.data.example import EXAMPLE_SPAN
from rgop.errors import DataError
from rgop.experiments.backtests.backtest import backtest
from rgop.experiments.execution import errors_about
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
from rgop.reading.returns import read_returns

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
    """The approximation's errors in percent, on the example's decade: the paper names none."""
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


class Dataset(NamedTuple):
    """A data set's number of assets, and the first and last month of its backtest."""

    assets: int
    start: str
    end: str


DATASETS = {
    "10Ind": Dataset(10, "2000-01", "2012-12"),
    "12Ind": Dataset(12, "2000-01", "2012-12"),
    "iShares": Dataset(9, "2006-04", "2013-07"),
    "DJIA": Dataset(30, "2000-04", "2013-07"),
}


def read_datasets(folder: str | os.PathLike[str]) -> dict[str, pd.DataFrame]:
    """The monthly returns of each data set that has a file, or a folder of files, in `folder`."""
    try:
        entries = sorted(Path(folder).iterdir())
    except OSError as error:
        raise DataError(f"Cannot list {os.fspath(folder)}: {error.strerror or error}.") from error
    found = {}
    for name in DATASETS:
        # This also finds 10_Industry_Portfolios.CSV, as the data library names it.
        matches = [e for e in entries if e.name.replace("_", "").lower().startswith(name.lower())]
        if len(matches) > 1:
            shown = listing(match.name for match in matches)
            raise DataError(f"Several files could be {name}: {shown}. Keep one in the folder.")
        if matches:
            with errors_about(name):
                found[name] = _read(matches[0], DATASETS[name])
    if not found:
        raise DataError(
            f"{os.fspath(folder)} holds no file whose name starts with one of {listing(DATASETS)}."
        )
    if absent := [name for name in DATASETS if name not in found]:
        log.warning("No file for %s: left out.", listing(absent))
    return found


def _read(path: Path, dataset: Dataset) -> pd.DataFrame:
    returns = read_returns(path, frequency="monthly")
    if returns.shape[1] != dataset.assets:
        raise DataError(f"{path} has {returns.shape[1]} assets, not {dataset.assets}.")
    # A backtest that stopped early would be set beside figures for other dates.
    select_span(returns, dataset.end, dataset.end)
    return returns
