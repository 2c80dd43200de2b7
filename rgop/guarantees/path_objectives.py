"""The figures that follow from a Chernoff bound on the whole path. Each has its own best θ."""

from __future__ import annotations

import math
from typing import NamedTuple, Protocol

import numpy as np

from rgop.formulas import _generated as formulas
from rgop.model.cash_flows import Goal


class PathObjective(Protocol):
    """A figure of the path of wealth, worth exp(log_value − offset) under a `PathBound`.

    A certificate records its name and its attributes.
    """

    name: str

    def log_value(self, drift: float, horizon: int, log_after_costs: float) -> float:
        """The logarithm of the figure if wealth grows steadily at `drift`. It rises with that."""


class LowestPoint:
    """The lowest wealth at the end of any period, from a start of 1."""

    name = "lowest_wealth"

    def log_value(self, drift: float, horizon: int, log_after_costs: float) -> float:
        return log_after_costs + min(drift, formulas.path_log_wealth(drift, 0, horizon))


class Withdrawal:
    """The largest w for which a start of 1 pays w·(1 + inflation)^t after each period t."""

    name = "withdrawal"

    def __init__(self, inflation: float) -> None:
        self.inflation = inflation

    def log_value(self, drift: float, horizon: int, log_after_costs: float) -> float:
        rate = math.log1p(self.inflation) - drift
        return log_after_costs - rate - _log_geometric_sum(rate, horizon)


class Savings:
    """The final wealth from `start` now and `payment` at the end of each period."""

    name = "savings"

    def __init__(self, start: float, payment: float) -> None:
        self.start, self.payment = start, payment

    def log_value(self, drift: float, horizon: int, log_after_costs: float) -> float:
        grown = (
            log_after_costs + formulas.path_log_wealth(drift, 0, horizon),
            _log_geometric_sum(drift, horizon),
        )
        sums = zip((self.start, self.payment), grown, strict=True)
        return float(np.logaddexp.reduce([math.log(sum_) + log for sum_, log in sums if sum_]))


class PathResult(NamedTuple):
    """An objective's guaranteed value, and the θ that shows it; a riskless portfolio needs none."""

    objective: PathObjective
    value: float
    theta: float | None

    @property
    def claim(self) -> dict[str, float]:
        """Its entry in a certificate's `promises`."""
        return {"value": self.value, **vars(self.objective)}


def path_objective(goal: Goal) -> tuple[PathObjective, float] | None:
    """The plan as the Chernoff bound takes it, if it can, and the amount for a value of 1."""
    if not isinstance(goal.flows, float):
        return None
    if goal.spending is None and goal.flows >= 0 and not goal.inflation:
        return Savings(goal.start, goal.flows), 1.0
    if isinstance(goal.spending, float) and goal.spending and not goal.flows:
        unit = goal.start / goal.spending
        return (Withdrawal(goal.inflation), unit) if unit else None
    return None


def _log_geometric_sum(rate: float, count: int) -> float:
    """The logarithm of the sum of exp(j·rate) over 0 ≤ j < count."""
    if rate > 0:
        return rate * (count - 1) + _log_geometric_sum(-rate, count)
    if rate == 0:
        return math.log(count)
    return math.log(formulas.geometric_sum(math.expm1(rate * count), math.expm1(rate)))
