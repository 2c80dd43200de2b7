"""Portfolios as tables of text, the same in the terminal, in a notebook and on a page."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from rgop._base.summary import Table
from rgop._base.text import counted, rate_at_least
from rgop.guarantees.protocol import Holding


def holdings(portfolios: Mapping[str, Holding], *, by: str | None = None) -> pd.DataFrame:
    """A column for each portfolio and a row for each asset held, largest first in column `by`."""
    first, *_ = portfolios
    columns = {name: each.weights for name, each in portfolios.items()}
    weights = pd.DataFrame(columns, portfolios[first].question.assets)
    # pandas' own `any` silences warnings for an instant, which threads can make permanent.
    held = weights.take(np.flatnonzero(weights.to_numpy().any(axis=1)))
    return held.sort_values(by or first, ascending=False, kind="stable")


def weights_table(portfolios: Mapping[str, Holding]) -> Table:
    held = holdings(portfolios)
    rows = [
        (str(asset), *(f"{share:.2%}" for share in shares))
        for asset, shares in zip(held.index, held.to_numpy(), strict=True)
    ]
    return Table(("Asset", *portfolios), rows)


def not_held(holding: Holding) -> str | None:
    others = int((holding.weights == 0).sum())
    return f"{counted(others, 'other asset')} not held" if others else None


def figures_table(holding: Holding, kelly_risk_aversion: float) -> Table:
    figures = {
        "Guaranteed growth rate": f"{rate_at_least(holding.growth_rate, 6)} a period",
        "Mean return": f"{holding.mean:.4%} a period",
        "Standard deviation": f"{holding.std:.4%} a period",
    }
    if (trading := holding.question.trading) is not None:
        figures["Turnover"] = f"{np.abs(holding.weights - trading.holdings).sum():.2%}"
        if trading.cost is not None:
            figures["Cost of the trades"] = f"{trading.paid(holding.weights):.4%} of wealth"
    if holding.question.constraints is not None:
        aversions = {"Markowitz": holding.risk_aversion, "Kelly": kelly_risk_aversion}
        figures |= {
            f"{name} risk aversion": f"{value:.4f}"
            for name, value in aversions.items()
            if math.isfinite(value)
        }
    if holding.solver is not None:
        figures["Solver"] = holding.solver
    return Table((), list(figures.items()))
