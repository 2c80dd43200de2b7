"""Portfolios as tables of text, the same in the terminal, in a notebook and on a page."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from rgop._text import duration, rate_at_least
from rgop.model.labels import Floats
from rgop.model.portfolio import Portfolio
from rgop.report.words import multiple_in_words

if TYPE_CHECKING:
    from rgop.questions.comparison import Comparison
    from rgop.questions.horizons import HorizonTable

_MOST_WEIGHT_COLUMNS = 6


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def holdings(portfolios: Mapping[str, Portfolio], *, by: str | None = None) -> pd.DataFrame:
    """A column for each portfolio and a row for each asset held, largest first in column `by`."""
    first, *_ = portfolios
    weights = pd.DataFrame(
        {name: each._weights for name, each in portfolios.items()},
        portfolios[first]._assumptions.assets,
    )
    # pandas' own `any` silences warnings for an instant, which threads can make permanent.
    held = weights.take(np.flatnonzero(weights.to_numpy().any(axis=1)))
    return held.sort_values(by or first, ascending=False, kind="stable")


def weights_table(portfolios: Mapping[str, Portfolio]) -> Table:
    held = holdings(portfolios)
    rows = [
        (str(asset), *(f"{share:.2%}" for share in shares))
        for asset, shares in zip(held.index, held.to_numpy(), strict=True)
    ]
    return Table(("Asset", *portfolios), rows)


def not_held(portfolio: Portfolio) -> str | None:
    others = int((portfolio._weights == 0).sum())
    return f"{others} other asset{'s' * (others > 1)} not held" if others else None


def figures_table(portfolio: Portfolio) -> Table:
    figures = {
        "Guaranteed growth rate": f"{rate_at_least(portfolio.growth_rate, 6)} a period",
        "Mean return": f"{portfolio.mean:.4%} a period",
        "Standard deviation": f"{portfolio.std:.4%} a period",
    }
    if portfolio.constraints is not None:
        aversions = {"Markowitz": portfolio.risk_aversion, "Kelly": portfolio.kelly_risk_aversion}
        figures |= {
            f"{name} risk aversion": f"{value:.4f}"
            for name, value in aversions.items()
            if math.isfinite(value)
        }
    if portfolio.solver is not None:
        figures["Solver"] = portfolio.solver
    return Table((), list(figures.items()))


def trades_table(comparison: Comparison) -> Table:
    held = holdings({"mine": comparison.mine, "best": comparison.best}, by="best")
    rows = [
        (str(asset), f"{mine:.2%}", f"{best:.2%}", f"{best - mine:+.2%}")
        for asset, (mine, best) in zip(held.index, held.to_numpy(), strict=True)
    ]
    return Table(("Asset", "Yours", "Best", "Trade"), rows)


def comparison_table(comparison: Comparison) -> Table:
    pair = comparison.mine, comparison.best
    rows = [
        (
            "Guaranteed wealth multiple",
            *(multiple_in_words(p.growth_rate, p.horizon) for p in pair),
        ),
        ("Guaranteed growth rate", *(rate_at_least(p.growth_rate, 4) for p in pair)),
        ("Mean return", *(f"{p.mean:.4%}" for p in pair)),
        ("Standard deviation", *(f"{p.std:.4%}" for p in pair)),
    ]
    return Table(("", "Yours", "Best"), rows)


def leading_weights(table: HorizonTable, most: int) -> list[tuple[str, Floats]]:
    """The weights by horizon of the `most` largest holdings, then the total of the rest."""
    weights = table.weights.to_numpy()
    largest = abs(weights).max(axis=0)
    held = (-largest).argsort(kind="stable")[: (largest > 0).sum()]
    leading = [(str(table.weights.columns[i]), weights[:, i]) for i in held[:most].tolist()]
    if len(rest := held[most:]):
        leading.append((f"{len(rest)} more", weights[:, rest].sum(axis=1)))
    return leading


def horizons_table(table: HorizonTable, periods_per_year: int | None) -> Table:
    names, columns = zip(*leading_weights(table, _MOST_WEIGHT_COLUMNS), strict=True)
    rows = [
        (
            duration(horizon, periods_per_year),
            multiple_in_words(growth, horizon),
            rate_at_least(growth, 4),
            *(f"{share:.1%}" for share in shares),
        )
        for horizon, growth, *shares in zip(
            table.summary.index, table.summary["growth_rate"], *columns, strict=True
        )
    ]
    return Table(("Horizon", "Wealth", "Growth", *names), rows)
