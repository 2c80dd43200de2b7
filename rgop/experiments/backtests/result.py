"""The result of a backtest."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from rgop._base.display import Displayed
from rgop._base.files import write_into
from rgop._base.spreadsheet import as_csv
from rgop.estimation.refitting import Estimator
from rgop.experiments.backtests.history import Gaps
from rgop.model.ambiguity import Ambiguity
from rgop.model.assumptions import Assumptions
from rgop.model.constraints import Constraints
from rgop.model.dependence import Dependence

EXPORTS = ("summary", "returns", "wealth", "drawdown", "turnover", "weights")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Backtest(Displayed):
    """The result of `backtest`: read-only tables, whose figures are per period.

    Attributes:
        summary: a row per strategy, with mean, std, sharpe, turnover, net_return (final wealth
            per unit invested), max_drawdown, p_value, active_return and tracking_error.
        standard_error: of the six measures, for the universal portfolio, which is sampled.
        returns, wealth, drawdown, turnover: a row per period and a column per strategy, after
            costs. Wealth is at the end of the period, from 1 before the first.
        weights: the targets at the start of each period; `weights["rgop"]` has a column per asset.
        promises: with a `horizon`, a row for each strategy and kind of promise: the number of
            `starts`, the median wealth multiple `promised` and `realised`, and the share of starts
            at which the promise was `kept`. Costs are in neither multiple. Otherwise None.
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
    promises: pd.DataFrame | None
    refit_dates: pd.Index[Any]
    reference: str
    window: int
    refit: int
    cost: float
    cost_aware: bool
    horizon: int | None
    epsilon: float
    ambiguity: Ambiguity
    dependence: Dependence
    max_loss: float | None
    cash_rate: float | None
    missing: Gaps
    estimator: Estimator
    constraints: Constraints | None
    universal_samples: int
    seed: int
    _assumptions: Assumptions
    warnings: tuple[str, ...] = ()
    _built_in: tuple[tuple[str, str], ...] = ()

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the summary and each table over time to `folder` as CSV, and return the paths."""
        tables = {name: getattr(self, name) for name in EXPORTS}
        by_strategy = {name: self.weights[name] for name in self.summary.index}
        tables["weights"] = pd.concat(by_strategy, names=["strategy"])
        if self.promises is not None:
            tables["promises"] = self.promises
        return write_into(folder, {f"{name}.csv": as_csv(table) for name, table in tables.items()})

    def __repr__(self) -> str:
        return f"<Backtest over {len(self.returns):,} periods>\n{self.summary.round(4)}"


def built_in_rules(result: Backtest) -> dict[str, str]:
    """The built-in rule behind each strategy that has one. A name alone does not tell."""
    return dict(result._built_in)


def assumptions_of(result: Backtest) -> Assumptions:
    """The assumptions of the robust strategy, apart from any ambiguity."""
    return result._assumptions
