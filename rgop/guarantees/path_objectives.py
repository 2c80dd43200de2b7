"""The figures that follow from a Chernoff bound on the whole path. Each has its own best θ."""

from __future__ import annotations

import math
from typing import NamedTuple, Protocol

import numpy as np

from rgop.formulas import _generated as formulas
from rgop.formulas.chernoff import log_geometric_sum


class PathObjective(Protocol):
    """A figure of the path of wealth, worth exp(log_value − offset) under a `PathBound`.

    Its name and its attributes are those of its entry in a certificate's `promises`.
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
        return log_after_costs - rate - log_geometric_sum(rate, horizon)


class Savings:
    """The final wealth from `start` now and `payment` at the end of each period."""

    name = "savings"

    def __init__(self, start: float, payment: float) -> None:
        self.start, self.payment = start, payment

    def log_value(self, drift: float, horizon: int, log_after_costs: float) -> float:
        grown = (
            log_after_costs + formulas.path_log_wealth(drift, 0, horizon),
            log_geometric_sum(drift, horizon),
        )
        sums = zip((self.start, self.payment), grown, strict=True)
        return float(np.logaddexp.reduce([math.log(sum_) + log for sum_, log in sums if sum_]))


class PathResult(NamedTuple):
    """An objective's guaranteed value, and the θ that shows it; a riskless portfolio needs none."""

    objective: PathObjective
    value: float
    theta: float | None
