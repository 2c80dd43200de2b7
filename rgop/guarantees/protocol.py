"""What every set of assumptions provides, so that no caller asks which one it holds."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.progress import progress
from rgop.certificate.stored import Certificate
from rgop.errors import DataError
from rgop.model.question import Question

# A row of weights for each horizon, and its growth rate, mean, std and risk aversion.
Sweep: TypeAlias = tuple[Floats, list[tuple[float, float, float, float]]]


class Evaluation(NamedTuple):
    """Weights with what they guarantee: the inside of a `Portfolio`."""

    guarantee: Guarantee
    question: Question
    weights: Floats
    mean: float
    std: float
    growth_rate: float
    risk_aversion: float = math.nan
    solver: str | None = None
    risk_pays_from: float | None = None
    # A result that needed a certificate to be stated keeps it.
    certificate: Certificate | None = None
    warnings: tuple[str, ...] = ()

    @property
    def terms(self) -> Terms:
        return self.guarantee.terms(self.question)


class Terms(NamedTuple):
    """A guarantee's assumptions in words: phrases for its sentence, and a report's longer ones."""

    # "under every distribution of {returns} {moments}."
    returns: str
    moments: str
    # Follows "The means and covariances of 3 assets are as given".
    trust: str
    dependence: str
    path: str
    others: tuple[str, ...] = ()
    # Whether some distribution attains the figure, a limit on losses apart.
    is_sharp: bool = True
    # What the curve over horizons leaves out, if anything.
    beyond_the_curve: str | None = None
    # The parameters, under their keys in the command's JSON.
    parameters: Mapping[str, Any] = {}


class Guarantee(ABC):
    """It holds its own parameters. The market, the horizon and ε come with each question."""

    @abstractmethod
    def value(self, question: Question, weights: Floats) -> Evaluation:
        """What these weights guarantee."""

    @abstractmethod
    def optimum(self, question: Question) -> Evaluation:
        """The weights that guarantee most under the question's constraints."""

    @abstractmethod
    def record(self, question: Question) -> dict[str, Any]:
        """The problem, as a certificate states it."""

    @abstractmethod
    def witness(self, evaluation: Evaluation) -> Certificate:
        """A certificate that the checker has accepted."""

    @abstractmethod
    def terms(self, question: Question) -> Terms:
        """What is assumed, in words."""

    @abstractmethod
    def curve(self, evaluation: Evaluation, horizons: Sequence[int]) -> list[float]:
        """What the same weights guarantee at other horizons, without a solver."""

    @abstractmethod
    def long_run(self, question: Question, epsilon: float) -> tuple[Floats, float]:
        """The weights and their guarantee as the horizon grows without end. ε may be 1.

        The cost of trading is spread over the question's own horizon.
        """

    @abstractmethod
    def least_epsilon(self, question: Question, weights: Floats, growth_rate: float) -> float:
        """The least ε at which the weights guarantee `growth_rate`, or 1 if there is none."""

    def require_targets(self) -> None:  # noqa: B027
        """Refuse questions about a target, if they cannot be answered."""

    def lowest_wealth(self, evaluation: Evaluation) -> float | None:
        """A floor on the whole path, if these assumptions give one."""
        return None

    def adjusted_for_estimation(
        self, question: Question, mean: float, std: float, rows: float
    ) -> float:
        """The growth rate of a portfolio with these moments, if its mean is that of `rows`
        returns. It is estimated, has no certificate, and is before the cost of trading."""
        raise DataError(
            "A guarantee with a support has no allowance for estimation error. Leave the support "
            "out."
        )

    def answer(self, question: Question) -> Evaluation:
        if question.weights is None:
            return self.optimum(question)
        return self.value(question, question.weights)

    def sweep(self, question: Question, horizons: Sequence[int]) -> Sweep:
        asked = (question.at(each, question.epsilon) for each in progress(horizons, "horizons"))
        found = list(map(self.answer, asked))
        figures = [(each.growth_rate, each.mean, each.std, each.risk_aversion) for each in found]
        return np.array([each.weights for each in found]), figures
