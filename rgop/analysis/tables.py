"""Portfolios as tables of text, the same in the terminal, in a notebook and on a page."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from rgop._base.summary import Table
from rgop._base.text import counted, period_name, rate_at_least
from rgop.guarantees.protocol import Evaluation


def holdings(portfolios: Mapping[str, Evaluation], *, by: str | None = None) -> pd.DataFrame:
    """A column for each portfolio and a row for each asset held, largest first in column `by`."""
    first, *_ = portfolios
    columns = {name: each.weights for name, each in portfolios.items()}
    weights = pd.DataFrame(columns, portfolios[first].question.assets)
    # pandas' own `any` silences warnings for an instant, which threads can make permanent.
    held = weights.take(np.flatnonzero(weights.to_numpy().any(axis=1)))
    return held.sort_values(by or first, ascending=False, kind="stable")


def weights_table(portfolios: Mapping[str, Evaluation]) -> Table:
    held = holdings(portfolios)
    rows = [
        (str(asset), *(f"{share:.2%}" for share in shares))
        for asset, shares in zip(held.index, held.to_numpy(), strict=True)
    ]
    return Table(("Asset", *portfolios), rows)


def not_held(evaluation: Evaluation) -> str | None:
    others = int((evaluation.weights[: evaluation.question.usable] == 0).sum())
    return f"{counted(others, 'other asset')} not held" if others else None


def _rates(evaluation: Evaluation, periods: int = 1) -> list[str]:
    """Over several periods, growth compounds, and the mean and the variance add up."""
    if periods == 1:
        return [
            rate_at_least(evaluation.growth_rate, 6),
            f"{evaluation.mean:.4%}",
            f"{evaluation.std:.4%}",
        ]
    std = math.sqrt(periods) * evaluation.std
    return [
        yearly_growth(evaluation.growth_rate, periods),
        f"{periods * evaluation.mean:.2%}",
        f"{std:.2%}",
    ]


def yearly_growth(growth_rate: float, periods_per_year: int) -> str:
    """The return a year that compounds to the same wealth, rounded down."""
    return rate_at_least(math.expm1(min(periods_per_year * growth_rate, 700)), 2)


def rate_rows(
    figures: Sequence[tuple[float, float, float]], periods_per_year: int | None
) -> list[tuple[str, ...]]:
    """A column for each growth rate, mean and standard deviation; for a period, then a year."""
    rates, means, stds = zip(*figures, strict=True)
    unit, count = period_name(periods_per_year), periods_per_year or 1
    rows = [
        (f"Growth rate a {unit}", *(rate_at_least(rate, 4) for rate in rates)),
        (f"Mean return a {unit}", *(f"{mean:.4%}" for mean in means)),
        (f"Standard deviation a {unit}", *(f"{std:.4%}" for std in stds)),
    ]
    yearly = [
        ("Compound growth a year", *(yearly_growth(rate, count) for rate in rates)),
        ("Mean return a year", *(f"{count * mean:.2%}" for mean in means)),
        ("Standard deviation a year", *(f"{math.sqrt(count) * std:.2%}" for std in stds)),
    ]
    return rows + yearly * (count > 1)


def figures_table(
    evaluation: Evaluation, kelly_risk_aversion: float, periods_per_year: int | None = None
) -> Table:
    unit, count = period_name(periods_per_year), periods_per_year or 1
    names = ("Guaranteed growth rate", "Mean return", "Standard deviation")
    figures = {
        name: f"{each} a {unit}" + f" ({yearly} a year)" * (count > 1)
        for name, each, yearly in zip(
            names, _rates(evaluation), _rates(evaluation, count), strict=True
        )
    }
    if (trading := evaluation.question.trading) is not None:
        figures["Turnover"] = f"{np.abs(evaluation.weights - trading.holdings).sum():.2%}"
        if trading.cost is not None:
            figures["Cost of the trades"] = f"{trading.paid(evaluation.weights):.4%} of wealth"
    if evaluation.question.constraints is not None:
        aversions = {"Markowitz": evaluation.risk_aversion, "Kelly": kelly_risk_aversion}
        figures |= {
            f"{name} risk aversion": f"{value:.4f}"
            for name, value in aversions.items()
            if math.isfinite(value)
        }
    if evaluation.solver is not None:
        figures["Solver"] = evaluation.solver
    return Table((), list(figures.items()))
