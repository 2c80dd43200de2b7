"""What a guarantee rests on, as data. `rgop.present.assumptions` has the words for it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple


class Assumption(NamedTuple):
    name: str
    parameters: Mapping[str, float] = {}


class Assumptions(NamedTuple):
    # How the returns of different periods depend on each other.
    dependence: Assumption
    # What is known of one period's returns.
    moments: Assumption
    max_loss: float | None
    # Whether some distribution attains the guarantee, so that no higher one is true.
    is_sharp: bool
    # All cash, for which nothing is assumed but its rate.
    is_riskless: bool = False
