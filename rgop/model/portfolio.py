"""A portfolio with its guarantee."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from rgop.model.ambiguity import Ambiguity
from rgop.model.assumptions import Assumptions
from rgop.model.constraints import Constraints
from rgop.model.labels import Floats, labelled
from rgop.model.moments import Moments


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Portfolio:
    """What `optimize` and `evaluate` return: fixed-mix weights and what they guarantee.

    With probability at least 1 − `epsilon`, under every distribution with the given `moments`,
    the growth rate over `horizon` periods is at least `growth_rate`. `guarantee` says whether that
    is the quadratic approximation of the growth rate or the real one.

    Attributes:
        mean, std: of the portfolio's return over one period.
        risk_aversion: the ϱ at which a Markowitz investor trades mean for variance as the
            guarantee does at these weights, (7). Infinite for all cash; NaN outside Assumption
            (A2) or with a support.
        kelly_risk_aversion: the same for a fractional Kelly investor, κ = ϱ/(1 + ϱ·mean); NaN
            where there is none.
        constraints: those it is optimal under; None for given weights.
        solver: the solver that ran; None if a formula was enough.
        risk_pays_from: the first horizon at which the optimum is not all cash, or infinity. None
            for given weights, with a support, or where all cash is not allowed.
    """

    mean: float
    std: float
    growth_rate: float
    risk_aversion: float
    kelly_risk_aversion: float
    horizon: int
    epsilon: float
    constraints: Constraints | None
    solver: str | None
    risk_pays_from: float | None
    _assumptions: Assumptions
    _weights: Floats
    # A result that needed a certificate to be stated keeps it.
    _certificate: Mapping[str, Any] | None = None

    @property
    def weights(self) -> Any:
        """A Series if the assets are labelled, else an array. Cash comes last."""
        assets = None if self.moments.assets is None else self._assumptions.assets
        return labelled(self._weights.copy(), assets, "weight")

    @property
    def moments(self) -> Moments:
        return self._assumptions.moments

    @property
    def ambiguity(self) -> Ambiguity:
        return self._assumptions.ambiguity

    @property
    def max_loss(self) -> float | None:
        return self._assumptions.max_loss

    @property
    def cash_rate(self) -> float | None:
        return self._assumptions.cash_rate

    @property
    def guarantee(self) -> Literal["quadratic", "real"]:
        """Whether the guarantee is on the quadratic approximation of growth, or on real wealth."""
        return "quadratic" if self.max_loss is None else "real"

    @property
    def wealth_multiple(self) -> float:
        """exp(horizon · growth_rate): the guarantee as a multiple of initial wealth."""
        return multiple(self.growth_rate, self.horizon)

    def __repr__(self) -> str:
        return (
            f"<Portfolio of {int((self._weights != 0).sum())} of {len(self._weights)} assets: "
            f"growth_rate={self.growth_rate:.6g}, wealth_multiple={self.wealth_multiple:.4g}, "
            f"horizon={self.horizon}, epsilon={self.epsilon:g}, guarantee={self.guarantee!r}>"
        )

    def _repr_html_(self) -> str:
        from rgop.report.summaries import notebook_html

        return notebook_html(self)


def multiple(growth_rate: float, horizon: int) -> float:
    try:
        return math.exp(horizon * growth_rate)
    except OverflowError:
        return math.inf
