"""Serially uncorrelated returns whose moments are known only within limits (Theorem 5)."""

from __future__ import annotations

from typing import Any

from rgop.certificate.document import serialise
from rgop.formulas import _generated as formulas
from rgop.guarantees.known_moments import KnownMoments
from rgop.guarantees.protocol import Terms
from rgop.model.ambiguity import MomentAmbiguity
from rgop.model.question import Question


class AmbiguousMoments(KnownMoments):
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

    def terms(self, question: Question) -> Terms:
        exact = super().terms(question)
        return exact._replace(
            moments=f"whose moments are within delta1 = {self.delta1:.4g} and "
            f"delta2 = {self.delta2:.4g} of these estimates",
            trust=f", and may be wrong within limits: a portfolio's true mean by up to "
            f"{self.delta1**0.5:.3g} of its standard deviations, and its variance by a factor of "
            f"up to {self.delta2:.3g}. They stay the same in every period.",
            parameters={**exact.parameters, "ambiguity": self.deltas},
        )
