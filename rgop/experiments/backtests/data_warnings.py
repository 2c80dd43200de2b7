"""Warnings about a backtest's returns. They qualify its figures, and steer no strategy."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Mask
from rgop._base.text import counted, label, listing, percent
from rgop.estimation.data_checks.sample import Sample
from rgop.estimation.data_checks.suite import short_history, suspect_returns
from rgop.experiments.backtests.history import History
from rgop.model.polytope import Polytope

_LEAST_CHECKED_ROWS = 60
_MOST_NAMED = 5


def history_warnings(history: History, *, estimates: bool) -> list[str]:
    """Run the data checks. The length that is checked is the window's, which an estimate sees."""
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


def delisting_warnings(weights: Mapping[str, Floats], history: History) -> list[str]:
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


def constant_asset_warnings(
    constant: Mask, nearly_constant: Mask, history: History, refit: int, polytope: Polytope
) -> list[str]:
    """Warn of the assets that were left out for not moving. Each mask has a row for each refit."""
    reasons = (
        "An asset whose returns are constant over the window has no risk to estimate, so the "
        "robust, Kelly and Markowitz strategies hold none of it until the next refit.",
        "An asset that seldom moves in the window gives no measure of estimation error, so rgop+ "
        "holds none of it until the next refit.",
    )
    is_limited = (polytope.lower > 0) | polytope.rows.any(axis=0)
    texts = []
    for absent, reason in zip((constant, nearly_constant), reasons, strict=True):
        if absent.any():
            text = f"{_absences(absent, history, refit)}. {reason} Other strategies may hold it."
            if (absent & is_limited).any():
                text += " Its own limits lapse, and a group's limits bind the other members."
            texts.append(text)
    return texts


def _absences(absent: Mask, history: History, refit: int) -> str:
    dates, assets = history.invested.index[::refit], history.table.columns
    affected = np.flatnonzero(absent.any(axis=0))
    cases = [
        f"{label(assets[asset])} sits out {counted(int(absent[:, asset].sum()), 'refit')} "
        f"({listing(dates[absent[:, asset]], 3)})"
        for asset in affected[:_MOST_NAMED]
    ]
    if len(affected) > _MOST_NAMED:
        cases.append(f"and likewise {counted(len(affected) - _MOST_NAMED, 'more asset')}")
    return "; ".join(cases)


def loss_limit_warnings(
    weights: Mapping[str, Floats], realised: Floats, dates: pd.Index[Any], max_loss: float | None
) -> list[str]:
    """A warning for the strategy that lost most in one period, if that was over `max_loss`."""
    losses = {name: -np.sum(held * realised, axis=1) for name, held in weights.items()}
    name, lost = max(losses.items(), key=lambda pair: pair[1].max())
    if max_loss is None or lost.max() <= max_loss:
        return []
    return [
        f"A guarantee on actual wealth assumes that no period loses more than {percent(max_loss)}, "
        f"but '{label(name)}' lost more in {counted(int(np.sum(lost > max_loss)), 'period')}, at "
        f"worst {lost.max():.2%} ({label(dates[int(lost.argmax())])})."
    ]
