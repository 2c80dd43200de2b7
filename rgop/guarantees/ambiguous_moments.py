"""Serially uncorrelated returns whose moments are known only within limits (Theorem 5)."""

from __future__ import annotations

from typing import Any

from rgop.certificate.document import serialise
from rgop.formulas import _generated as formulas
from rgop.guarantees.known_moments import KnownMoments
from rgop.model.ambiguity import MomentAmbiguity
from rgop.model.assumptions import Assumption, Assumptions
from rgop.model.question import Question


class AmbiguousMoments(KnownMoments):
    """The paper's guarantee at the worst mean and variance in the moment ambiguity set."""

    def __init__(self, question: Question, ambiguity: MomentAmbiguity) -> None:
        super().__init__(question)
        self.delta1, self.delta2 = ambiguity.delta1, ambiguity.delta2
        self.deltas = {"delta1": self.delta1, "delta2": self.delta2}

    def worst_moments(self, mean: float, std: float) -> tuple[float, float]:
        lowest = formulas.worst_mean(mean, std, self.delta1)
        # Past the peak of the quadratic, the worst mean is the highest.
        worst = lowest if self.curvature * mean <= 1 else 2 * mean - lowest
        return worst, formulas.worst_std(std, self.delta2)

    def record(self, question: Question) -> dict[str, Any]:
        model = serialise({"name": "moment-ambiguity", **self.deltas})
        return super().record(question) | {"model": model}

    def assumptions(self, question: Question) -> Assumptions:
        return super().assumptions(question)._replace(moments=Assumption("ambiguous", self.deltas))
