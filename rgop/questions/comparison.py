"""The portfolio that one holds, beside the best one."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from rgop.assessment import check_floor, checked_assumptions, checked_constraints, checked_epsilon
from rgop.formulas.domain import check_horizon
from rgop.model.ambiguity import Ambiguity
from rgop.model.assumptions import TYPED_TOLERANCE
from rgop.model.constraints import Constraints
from rgop.model.labels import PerAsset
from rgop.model.moments import Moments
from rgop.model.portfolio import Portfolio, multiple
from rgop.portfolios import given, optimum
from rgop.solvers.choice import check_solver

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
    assumptions = checked_assumptions(moments, ambiguity, max_loss, cash_rate)
    horizon, epsilon, solver = (
        check_horizon(horizon),
        checked_epsilon(epsilon),
        check_solver(solver),
    )
    held, constraints = assumptions.weights(weights), checked_constraints(constraints)
    mine = given(held, assumptions, horizon, epsilon, solver)
    best = optimum(assumptions, horizon, epsilon, constraints, solver)
    for whose, portfolio in (("Yours", mine), ("The best", best)):
        check_floor(portfolio._weights[None], assumptions, stacklevel=3, whose=whose)
    polytope = assumptions.polytope(constraints).normalised()
    return Comparison(
        mine=mine, best=best, feasible=polytope.violation(mine._weights) <= TYPED_TOLERANCE
    )
