"""Finding the manuscript's four data sets in a folder."""

import os
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from rgop._base.text import listing
from rgop.errors import DataError
from rgop.experiments.execution import errors_about
from rgop.reading.messages import log
from rgop.reading.periods import select_span
from rgop.reading.returns import read_returns


class Dataset(NamedTuple):
    """Its number of assets, and the first and last month of its backtest."""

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
