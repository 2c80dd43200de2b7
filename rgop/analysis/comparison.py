"""The portfolio that one holds, beside the best one."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from rgop._base.display import Displayed
from rgop.analysis.portfolio import Portfolio, checked_portfolio, evaluation_of, question_of
from rgop.formulas.guarantee import multiple
from rgop.guarantees.choice import guarantee_of
from rgop.model.ambiguity import Ambiguity
from rgop.model.constraints import Constraints
from rgop.model.dependence import Dependence
from rgop.model.labels import TYPED_TOLERANCE, PerAsset
from rgop.model.moments import Moments
from rgop.model.question import Question

_FIGURES = ("growth_rate", "wealth_multiple", "mean", "std")


@dataclass(frozen=True, kw_only=True)
class Comparison(Displayed):
    """`mine` and `best`, under the same assumptions. `feasible` says whether `mine` meets the
    constraints; if it does not, it may guarantee more than `best`."""

    mine: Portfolio
    best: Portfolio
    feasible: bool

    @property
    def _question(self) -> Question:
        return question_of(self.best)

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
        mine, best = evaluation_of(self.mine).weights, evaluation_of(self.best).weights
        columns = {"mine": mine, "best": best, "trade": best - mine}
        return pd.DataFrame(columns, index=self._question.assets)


def compare(
    weights: PerAsset,
    moments: Moments,
    *,
    horizon: int | str,
    epsilon: float = 0.05,
    constraints: Constraints | None = None,
    ambiguity: Ambiguity = None,
    dependence: Dependence = "uncorrelated",
    max_loss: float | None = None,
    cash_rate: float | None = None,
    holdings: PerAsset | None = None,
    cost: PerAsset | None = None,
    solver: str = "auto",
) -> Comparison:
    """What `weights` guarantee, beside the best portfolio under `constraints`.

    The result has the portfolios `mine` and `best`, their `growth_gap` and `wealth_ratio`, and the
    tables `summary` and `weights`. `feasible` says whether `weights` meet the constraints.
    """
    question = Question.of_call(locals(), "weights")
    guarantee = guarantee_of(question)
    mine = guarantee.value(question, question.checked_weights(weights))
    best = guarantee.optimum(question)
    return Comparison(
        mine=checked_portfolio(mine, "Yours"),
        best=checked_portfolio(best, "The best"),
        feasible=question.polytope().normalised().violation(mine.weights) <= TYPED_TOLERANCE,
    )
