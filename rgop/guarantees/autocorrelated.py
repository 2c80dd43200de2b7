"""Returns that are correlated over time, with a known variance ratio. This is not in the paper.

The guarantee depends on the pattern only through the variance of the path's average, so it is the
paper's at a shorter horizon. Choi, Rujeerapaiboon and Jiang (2016) study the same model.
"""

from __future__ import annotations

import math
from typing import Any

from rgop._base.validation import MAX_HORIZON
from rgop.certificate.document import serialise
from rgop.formulas import _generated as formulas
from rgop.guarantees.known_moments import KnownMoments
from rgop.model.assumptions import Assumption, Assumptions
from rgop.model.dependence import shortest_horizon, variance_ratio_of
from rgop.model.question import Question


class Autocorrelated(KnownMoments):
    """The paper's guarantee at the effective horizon T/v, for the variance ratio v."""

    def __init__(self, question: Question, uncorrelated: KnownMoments) -> None:
        super().__init__(question)
        self.uncorrelated, self.ratio = uncorrelated, variance_ratio_of(question.dependence)
        self.delta1, self.delta2 = uncorrelated.delta1, uncorrelated.delta2
        self.shortest = shortest_horizon(question.dependence)

    def periods(self, horizon: int) -> float:
        # A curve passes horizons that are too short for the ratio, where it is at most T.
        return formulas.effective_horizon(horizon, self.ratio) if horizon >= self.shortest else 1

    def worst_moments(self, mean: float, std: float) -> tuple[float, float]:
        return self.uncorrelated.worst_moments(mean, std)

    def risk_pays_from(self, sharpe: float, epsilon: float) -> float:
        if sharpe <= self.coefficients(MAX_HORIZON, epsilon)[0]:
            return math.inf
        periods = formulas.break_even_horizon(sharpe, epsilon, self.delta1, self.delta2)
        return max(math.floor(self.ratio * periods) + 1, self.shortest)

    def record(self, question: Question) -> dict[str, Any]:
        dependence = serialise({"name": "autocorrelated", "variance_ratio": self.ratio})
        return self.uncorrelated.record(question) | {"dependence": dependence}

    def assumptions(self, question: Question) -> Assumptions:
        dependence = Assumption("autocorrelated", {"variance_ratio": self.ratio})
        return self.uncorrelated.assumptions(question)._replace(dependence=dependence)
