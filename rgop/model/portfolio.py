"""A portfolio with its guarantee."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rgop.model.ambiguity import Ambiguity
from rgop.model.constraints import Constraints
from rgop.model.labels import Floats, labelled
from rgop.model.moments import Moments


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Portfolio:
    """What `optimize` and `evaluate` return: fixed-mix weights and what they guarantee.

    With probability at least 1 − `epsilon`, under every distribution with the given `moments`,
    the quadratic approximation of the growth rate over `horizon` periods is at least
    `growth_rate`.

    Attributes:
        mean, std: of the portfolio's return over one period.
        risk_aversion: the ϱ at which a Markowitz investor trades mean for variance as the
            guarantee does at these weights, (7). NaN outside Assumption (A2) or with a support.
        kelly_risk_aversion: the same for a fractional Kelly investor, κ = ϱ/(1 + ϱ·mean).
        constraints: those it is optimal under; None for given weights.
        solver: the solver that ran; None if a formula was enough.
    """

    mean: float
    std: float
    growth_rate: float
    risk_aversion: float
    kelly_risk_aversion: float
    horizon: int
    epsilon: float
    moments: Moments
    constraints: Constraints | None
    ambiguity: Ambiguity
    solver: str | None
    _weights: Floats
    # A result that needed a certificate to be stated keeps it.
    _certificate: Mapping[str, Any] | None = None

    @property
    def weights(self) -> Any:
        """A Series if the assets are labelled, else an array."""
        return labelled(self._weights.copy(), self.moments.assets, "weight")

    @property
    def wealth_multiple(self) -> float:
        """exp(horizon · growth_rate): the guarantee as a multiple of initial wealth."""
        try:
            return math.exp(self.horizon * self.growth_rate)
        except OverflowError:
            return math.inf

    def __repr__(self) -> str:
        return (
            f"<Portfolio of {int((self._weights != 0).sum())} of {len(self._weights)} assets: "
            f"growth_rate={self.growth_rate:.6g}, wealth_multiple={self.wealth_multiple:.4g}, "
            f"horizon={self.horizon}, epsilon={self.epsilon:g}>"
        )
