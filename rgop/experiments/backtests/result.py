"""What a backtest found."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from rgop._files import write_into
from rgop.experiments.export import as_csv
from rgop.model.constraints import Constraints

EXPORTS = ("summary", "returns", "wealth", "drawdown", "turnover", "weights")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Backtest:
    """What `backtest` returns. The tables are read-only, and their figures are per period.

    Attributes:
        summary: a row per strategy, with mean, std, sharpe, turnover, net_return (final wealth
            per unit invested), max_drawdown and p_value.
        standard_error: of the six measures, for the universal portfolio, which is sampled.
        returns, wealth, drawdown, turnover: a row per period and a column per strategy, after
            costs. Wealth is at the end of the period, from 1 before the first.
        weights: the targets at the start of each period; `weights["rgop"]` has a column per asset.
        refit_dates: the first period after each estimation.
        reference: the strategy whose Sharpe ratio `p_value` tests for being higher than the row's.
        warnings: what qualifies the figures, such as assets that were dropped with hindsight.
    """

    summary: pd.DataFrame
    standard_error: pd.DataFrame
    returns: pd.DataFrame
    wealth: pd.DataFrame
    drawdown: pd.DataFrame
    turnover: pd.DataFrame
    weights: pd.DataFrame
    refit_dates: pd.Index[Any]
    reference: str
    window: int
    refit: int
    cost: float
    epsilon: float
    estimator: str
    constraints: Constraints | None
    universal_samples: int
    seed: int
    warnings: tuple[str, ...] = ()

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the summary and each table over time to `folder` as CSV, and return the paths."""
        tables = {name: getattr(self, name) for name in EXPORTS}
        by_strategy = {name: self.weights[name] for name in self.summary.index}
        tables["weights"] = pd.concat(by_strategy, names=["strategy"])
        return write_into(folder, {f"{name}.csv": as_csv(tables[name]) for name in EXPORTS})

    def __repr__(self) -> str:
        return f"<Backtest over {len(self.returns):,} periods>\n{self.summary.round(4)}"

    def _repr_html_(self) -> str:
        from rgop.report.summaries import notebook_html

        return notebook_html(self)
