"""Weights under one set of assumptions, and their figures with the basis of each."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from rgop.analysis.cross_validation import cross_validated_growth
from rgop.analysis.trades import without_trades
from rgop.estimation.folds import OutOfSample, out_of_sample
from rgop.formulas import _generated as formulas
from rgop.guarantees.choice import alternatives
from rgop.guarantees.protocol import Evaluation
from rgop.model.assumptions import Assumptions
from rgop.model.frequency import Frequency


class Basis(Enum):
    # It takes the estimated moments as right.
    IN_SAMPLE = auto()
    # It allows for their error. It is a statistical figure, and has no certificate.
    CROSS_VALIDATED = auto()


class Figure(NamedTuple):
    value: float
    assumptions: Assumptions
    basis: Basis


class Scenario(NamedTuple):
    """Weights under one set of assumptions, and their out-of-sample returns if there are any."""

    evaluation: Evaluation
    sample: OutOfSample | None = None

    @property
    def growth_rates(self) -> list[Figure]:
        """The guaranteed growth rate on each basis. The first is the one to act on."""
        evaluation, assumptions = self.evaluation, self.evaluation.assumptions
        in_sample = Figure(evaluation.growth_rate, assumptions, Basis.IN_SAMPLE)
        if self.sample is None:
            return [in_sample]
        rate = cross_validated_growth(evaluation, self.sample)
        return [Figure(rate, assumptions, Basis.CROSS_VALIDATED), in_sample]

    @property
    def typical_growth(self) -> float:
        """The mean growth rate, which is near the median's. The sample can only lower it."""
        evaluation, question = self.evaluation, self.evaluation.question
        rate = min(
            formulas.long_run_growth(each.mean, each.std, 1.0)
            for each in (evaluation, self.sample or evaluation)
        )
        return rate + question.log_after_costs(evaluation.weights) / question.horizon

    @property
    def has_trades(self) -> bool:
        trading = self.evaluation.question.trading
        return trading is not None and bool((trading.holdings != self.evaluation.weights).any())

    def with_frequency(self, frequency: Frequency) -> Scenario:
        question = self.evaluation.question.with_frequency(frequency)
        return self._replace(evaluation=self.evaluation._replace(question=question))

    def at_horizon(self, horizon: int) -> Scenario:
        evaluation = self.evaluation
        return self._replace(evaluation=evaluation.guarantee.at_horizon(evaluation, horizon))

    def alternatives(self) -> list[Scenario]:
        held_out = None if self.sample is None else self.sample.returns
        return [Scenario(each, self.sample) for each in alternatives(self.evaluation, held_out)]

    def without_trades(self) -> Scenario | None:
        """The holdings kept as a fixed mix. None if there are none, or nothing is traded."""
        if not self.has_trades or (untraded := without_trades(self.evaluation)) is None:
            return None
        past = None if self.sample is None else untraded.question.past_returns(untraded.weights)
        return Scenario(untraded, None if past is None else out_of_sample(past))
