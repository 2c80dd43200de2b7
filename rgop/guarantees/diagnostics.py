"""Diagnostics: what a portfolio's own past returns say about a guarantee's assumptions."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop.estimation.autocorrelation import VarianceRatio, variance_ratio_test
from rgop.estimation.folds import OutOfSample
from rgop.estimation.interest_rates import interest_rate_columns
from rgop.guarantees.loss_limit import loss_limit_warning
from rgop.guarantees.protocol import Evaluation
from rgop.model.dependence import Autocorrelation, variance_ratio_of
from rgop.model.question import Question

# A limit on losses that the user did not give is this many times the worst loss so far. A short,
# calm history has seen no bad period, so it is also some standard deviations.
_MARGIN, _STDS_WITH_HISTORY, _STDS = 1.25, 4, 6
LARGEST_LIMIT = 0.95
# Calm decades end, so a plan assumes that whatever is not cash can lose at least this much.
_LEAST_LIMIT = 0.1


class InterestRates(NamedTuple):
    """Most of a portfolio is in these `assets`, whose return is an interest rate."""

    assets: list[Hashable]


def excess_autocorrelation(weights: Floats, question: Question) -> VarianceRatio | None:
    """Autocorrelation beyond what the question allows for."""
    if question.market.is_refit or not weights[: len(question.market.mean)].any():
        return None
    if (past := question.past_returns(weights)) is None:
        return None
    return variance_ratio_test(past, question.horizon, variance_ratio_of(question.dependence))


def dominant_interest(weights: Floats, question: Question) -> InterestRates | None:
    """Unless the user has said how returns persist, by a variance ratio."""
    history, is_stated = question.market.history, isinstance(question.dependence, Autocorrelation)
    if history is None or question.market.is_refit or is_stated:
        return None
    held = np.flatnonzero(weights[: history.shape[1]] > 0)
    rates = held[interest_rate_columns(history.to_numpy()[:, held], question.frequency.per_year)]
    return InterestRates(list(history.columns[rates])) if weights[rates].sum() > 0.5 else None


def autocorrelation_warning(weights: Floats, question: Question) -> str | None:
    if (found := excess_autocorrelation(weights, question)) is None:
        return None
    unit = question.frequency.unit
    return (
        f"The portfolio's past returns are autocorrelated, as smoothed prices and interest rates "
        f"are: their estimated variance ratio over {found.span} {unit}s is {found.ratio:g}. A "
        "guarantee that does not allow for this is too high. Optimize or evaluate with "
        f"dependence=rgop.Autocorrelation({found.ratio:g}) (--variance-ratio {found.ratio:g})."
    )


def worst_return(evaluation: Evaluation, held_out: Floats | None = None) -> float | None:
    if (past := evaluation.question.past_returns(evaluation.weights)) is None:
        return None
    return float(past.min() if held_out is None else min(past.min(), held_out.min()))


def assumed_max_loss(evaluation: Evaluation, held_out: Floats | None = None) -> float | None:
    """A round limit on one period's loss. None without risk, or if nearly all could be lost."""
    if not evaluation.std:
        return None
    worst = worst_return(evaluation, held_out)
    stds = _STDS if worst is None else _STDS_WITH_HISTORY
    loss = max(stds * evaluation.std - min(evaluation.mean, 0), -_MARGIN * (worst or 0))
    limit = math.ceil(100 * loss) / 100
    return limit if limit <= LARGEST_LIMIT else None


def plan_max_loss(evaluation: Evaluation, sample: OutOfSample | None) -> float:
    """The round limit on one period's loss that a plan assumes. It has to hold for decades."""
    std, worst = evaluation.std, worst_return(evaluation, sample and sample.returns)
    if sample is not None:
        std = sample.std * math.sqrt(sample.variance_ratio)
    invested = np.abs(evaluation.weights[: len(evaluation.question.market.mean)]).sum()
    least = _LEAST_LIMIT * min(float(invested), 1)
    # Years are few and near to normal, and six of their standard deviations would be everything.
    stds = _STDS_WITH_HISTORY if evaluation.question.frequency.per_year == 1 else _STDS
    loss = max(stds * std - min(evaluation.mean, 0), -_MARGIN * (worst or 0), least)
    return min(max(math.ceil(100 * loss - 1e-9), 1) / 100, LARGEST_LIMIT)


def evaluation_warnings(evaluation: Evaluation) -> list[str]:
    """The warnings that are about these weights, and not about the data."""
    breach = loss_limit_warning(evaluation.weights[None], evaluation.question)
    autocorrelation = autocorrelation_warning(evaluation.weights, evaluation.question)
    return [*evaluation.warnings, *filter(None, [breach, autocorrelation])]
