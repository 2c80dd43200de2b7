"""What a floor on the whole path promises a saver. Each promise chooses its own θ."""

from __future__ import annotations

import math
from typing import NamedTuple, Protocol

import numpy as np

from rgop.formulas import _generated as formulas
from rgop.formulas.chernoff import log_geometric_sum


class PathObjective(Protocol):
    """Its figure is exp(log_value − dip). Its fields are its terms in a certificate."""

    name: str

    def log_value(self, drift: float, horizon: int, left: float = 0.0) -> float:
        """It rises with the drift. Trading leaves the share exp(left) of the starting wealth."""


class LowestPoint:
    name = "lowest_wealth"

    def log_value(self, drift: float, horizon: int, left: float = 0.0) -> float:
        return left + min(drift, formulas.path_log_wealth(drift, 0, horizon))


class Withdrawal:
    """The sum taken at the end of period t is the figure times (1 + inflation)^t."""

    name = "withdrawal"

    def __init__(self, inflation: float) -> None:
        self.inflation = inflation

    def log_value(self, drift: float, horizon: int, left: float = 0.0) -> float:
        rate = math.log1p(self.inflation) - drift
        return left - rate - log_geometric_sum(rate, horizon)


class Savings:
    """A payment is made at the end of each period."""

    name = "savings"

    def __init__(self, start: float, payment: float) -> None:
        self.start, self.payment = start, payment

    def log_value(self, drift: float, horizon: int, left: float = 0.0) -> float:
        grown = (
            left + formulas.path_log_wealth(drift, 0, horizon),
            log_geometric_sum(drift, horizon),
        )
        sums = zip((self.start, self.payment), grown, strict=True)
        return float(np.logaddexp.reduce([math.log(sum_) + log for sum_, log in sums if sum_]))


class PathResult(NamedTuple):
    """A promise, its figure, and the θ that shows it; a riskless portfolio needs none."""

    objective: PathObjective
    value: float
    theta: float | None
