"""`Guarantee`, the base class of each set of assumptions, and `Evaluation`, its result."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.notices import progress
from rgop.certificate.stored import Certificate, verdict_of
from rgop.errors import CertificateError, DataError
from rgop.model.assumptions import Assumptions
from rgop.model.dependence import dependence_name
from rgop.model.question import Question

# A row of weights for each horizon, and its growth rate, mean, std and risk aversion.
Sweep: TypeAlias = tuple[Floats, list[tuple[float, float, float, float]]]


class Evaluation(NamedTuple):
    """Weights with the growth rate that they guarantee: the numbers behind a `Portfolio`."""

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
    def assumptions(self) -> Assumptions:
        stated = self.guarantee.assumptions(self.question)
        if stated.dependence.name != (asked := dependence_name(self.question.dependence)):
            raise NotImplementedError(
                f"A figure for {asked} returns would carry the label of "
                f"{type(self.guarantee).__name__}. Set guarantee=self in the Evaluation."
            )
        return stated._replace(is_riskless=not self.std)


class Guarantee(ABC):
    """The worst-case value-at-risk of growth over one ambiguity set, and its maximiser.

    It holds the set's own parameters. The market, the horizon and ε come with each question.
    docs/developing.md has the steps to add one.
    """

    # Only a support has none. It gets no allowance for estimation error, and no curve of its own.
    has_closed_form = True

    @abstractmethod
    def value(self, question: Question, weights: Floats) -> Evaluation:
        """The guaranteed growth rate of these weights, net of the cost of trading."""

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
    def assumptions(self, question: Question) -> Assumptions:
        """What the guarantee rests on. Every figure's label is derived from this.

        Set `is_sharp` to False unless some distribution attains the guarantee.
        """

    @abstractmethod
    def at_horizon(self, evaluation: Evaluation, horizon: int) -> Evaluation:
        """`value` for the same weights at another horizon, without a solver.

        A guarantee that has no closed form answers with a weaker one that has.
        """

    @abstractmethod
    def long_run(self, question: Question, epsilon: float) -> tuple[Floats, float]:
        """The weights and their guarantee as the horizon grows without end. ε may be 1.

        The cost of trading is spread over the question's own horizon.
        """

    @abstractmethod
    def least_epsilon(self, question: Question, weights: Floats, growth_rate: float) -> float:
        """The least ε at which the weights guarantee `growth_rate`, or 1 if there is none."""

    @abstractmethod
    def adjusted_for_estimation(
        self, question: Question, mean: float, std: float, rows: float
    ) -> float:
        """The growth rate of a portfolio with these moments, if its mean is that of `rows`
        returns. It is estimated, has no certificate, and is before the cost of trading."""

    def certify(self, evaluation: Evaluation) -> Certificate:
        """The `witness`, once it is seen to be about the dependence that is assumed."""
        certificate, assumed = self.witness(evaluation), evaluation.assumptions.dependence.name
        if (certified := verdict_of(certificate).dependence) != assumed:
            raise CertificateError(
                f"The guarantee is for {assumed} returns, but its certificate for {certified} ones."
            )
        return certificate

    def require_targets(self) -> None:  # noqa: B027
        """Refuse questions about a target, if they cannot be answered."""

    def lowest_wealth(self, evaluation: Evaluation) -> float | None:
        """A lower bound on wealth along the whole path, if these assumptions give one."""
        return None

    def concave_coefficients(self, question: Question) -> tuple[float, float, float]:
        """The k, c and λ with which the guarantee is (1 − (1 − λm + λks)₊² − λ²cs²)/(2λ)."""
        dependence, moments, *_ = self.assumptions(question)
        raise DataError(
            f"The guarantee ({dependence.name}, {moments.name}) is not a concave expression of the "
            "weights. Choose them by the paper's, and then give them to rgop.evaluate with your "
            "own assumptions."
        )

    def solve(self, question: Question) -> Evaluation:
        """The `value` of the question's weights, or the `optimum` if it has none."""
        if question.weights is None:
            return self.optimum(question)
        return self.value(question, question.weights)

    def sweep(self, question: Question, horizons: Sequence[int]) -> Sweep:
        """`solve` at each of the horizons."""
        asked = (question.at(each, question.epsilon) for each in progress(horizons, "horizons"))
        found = list(map(self.solve, asked))
        figures = [(each.growth_rate, each.mean, each.std, each.risk_aversion) for each in found]
        return np.array([each.weights for each in found]), figures
