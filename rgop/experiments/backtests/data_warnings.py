"""Warnings about a backtest's returns. They qualify its figures, and steer no strategy."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.text import counted, label, listing
from rgop.estimation.data_checks.sample import Sample
from rgop.estimation.data_checks.suite import short_history, suspect_returns
from rgop.experiments.backtests.history import History

_LEAST_CHECKED_ROWS = 60


def history_warnings(history: History, *, estimates: bool) -> list[str]:
    """The data warnings. Each estimate sees one window, so it is that which must be long enough."""
    texts = []
    if estimates:
        window = pd.DataFrame({"any": 0.0}, index=history.table.index[: history.window])
        remedy = "In a backtest, that history is the window: lengthen --window."
        texts = [f"{text} {remedy}" for text in short_history(Sample(window))]
    for block in _complete_blocks(history):
        texts += suspect_returns(Sample(block))
    return list(dict.fromkeys(texts))


def _complete_blocks(history: History) -> Iterator[pd.DataFrame]:
    """Runs of rows, each with the assets that have no gap in it, since the checks take no gaps."""
    table = history.table
    absent = table.isna().to_numpy()
    length = max(history.window, _LEAST_CHECKED_ROWS) if absent.any() else len(table)
    for first in range(0, len(table), length):
        rows = slice(max(min(first, len(table) - length), 0), first + length)
        if len(complete := np.flatnonzero(~absent[rows].any(axis=0))):
            yield table.iloc[rows, complete]


def sales(weights: Mapping[str, Floats], history: History) -> list[str]:
    """A warning about the holdings whose returns stopped."""
    invested = history.invested
    held = np.any([each[:, : invested.shape[1]] != 0 for each in weights.values()], axis=0)
    periods, assets = np.nonzero(held & invested.isna().to_numpy())
    if not len(periods):
        return []
    sold = (
        f"{label(invested.columns[asset])} ({label(invested.index[period])})"
        for period, asset in zip(periods.tolist(), assets.tolist(), strict=True)
    )
    return [
        f"Sold {counted(len(periods), 'holding')} at the last price before the returns stop: "
        f"{listing(sold, 3)}. If an asset lost value as it delisted or while it was suspended, put "
        "that loss in its returns, or the figures are too good."
    ]
