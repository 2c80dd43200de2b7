"""The portfolio that one holds, beside the best one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from rgop.assessment import checked_constraints
from rgop.model.ambiguity import Ambiguity
from rgop.model.assumptions import TYPED_TOLERANCE
from rgop.model.constraints import Constraints
from rgop.model.labels import PerAsset
from rgop.model.moments import Moments
from rgop.model.portfolio import Portfolio, multiple
from rgop.portfolios import evaluate, optimize

_FIGURES = ("growth_rate", "wealth_multiple", "mean", "std")


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """`mine` and `best`, under the same assumptions. `feasible` says whether `mine` meets the
    constraints; if it does not, it may guarantee more than `best`."""

    mine: Portfolio
    best: Portfolio
    feasible: bool

    @property
    def growth_gap(self) -> float:
        """How much more growth `best` guarantees in each period."""
        return self.best.growth_rate - self.mine.growth_rate

    @property
    def wealth_ratio(self) -> float:
        """The wealth that `best` guarantees, as a multiple of what `mine` does."""
        return multiple(self.growth_gap, self.best.horizon)

    @property
    def summary(self) -> pd.DataFrame:
        """The columns mine and best, for the guarantee and the moments."""
        pair = {"mine": self.mine, "best": self.best}
        return pd.DataFrame(
            {name: {figure: getattr(p, figure) for figure in _FIGURES} for name, p in pair.items()}
        )

    @property
    def weights(self) -> pd.DataFrame:
        """The columns mine, best and trade, which takes one to the other."""
        mine, best = self.mine._weights, self.best._weights
        columns = {"mine": mine, "best": best, "trade": best - mine}
        return pd.DataFrame(columns, index=self.best._assumptions.assets)

    def _repr_html_(self) -> str:
        from rgop.report.summaries import notebook_html

        return notebook_html(self)


def compare(
    weights: PerAsset,
    moments: Moments,
    *,
    horizon: int,
    epsilon: float = 0.05,
    constraints: Constraints | None = None,
    ambiguity: Ambiguity = None,
    max_loss: float | None = None,
    cash_rate: float | None = None,
    solver: str = "auto",
) -> Comparison:
    """What `weights` guarantee, beside the best portfolio under `constraints`."""
    shared: dict[str, Any] = {
        "horizon": horizon,
        "epsilon": epsilon,
        "ambiguity": ambiguity,
        "max_loss": max_loss,
        "cash_rate": cash_rate,
        "solver": solver,
    }
    mine = evaluate(weights, moments, **shared)
    best = optimize(moments, constraints=constraints, **shared)
    polytope = best._assumptions.polytope(checked_constraints(constraints)).normalised()
    return Comparison(
        mine=mine, best=best, feasible=polytope.violation(mine._weights) <= TYPED_TOLERANCE
    )
