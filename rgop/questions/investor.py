"""The arguments that the questions share: what is assumed, and what may be held."""

from __future__ import annotations

from typing import NamedTuple

from rgop.assessment import checked_constraints
from rgop.errors import DataError
from rgop.model.assumptions import Assumptions
from rgop.model.constraints import Constraints
from rgop.model.labels import Floats, PerAsset
from rgop.model.portfolio import Portfolio
from rgop.portfolios import given, optimum


class Investor(NamedTuple):
    """One who holds `weights`, or else chooses the best under `constraints`."""

    assumptions: Assumptions
    constraints: Constraints
    weights: Floats | None

    @classmethod
    def of(
        cls, assumptions: Assumptions, constraints: Constraints | None, weights: PerAsset | None
    ) -> Investor:
        if weights is not None and constraints is not None:
            raise DataError(
                "Give weights or constraints: given weights leave nothing to constrain."
            )
        held = None if weights is None else assumptions.weights(weights)
        return cls(assumptions, checked_constraints(constraints), held)

    def portfolio(self, horizon: int, epsilon: float) -> Portfolio:
        if self.weights is None:
            return optimum(self.assumptions, horizon, epsilon, self.constraints, "auto")
        return given(self.weights, self.assumptions, horizon, epsilon, "auto")
