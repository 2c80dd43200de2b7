"""Diagnostics: what a portfolio's own past returns say about a guarantee's assumptions."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats, Mask
from rgop.estimation.autocorrelation import VarianceRatio, variance_ratio_test
from rgop.guarantees.loss_limit import loss_limit_warning
from rgop.guarantees.protocol import Evaluation
from rgop.model.dependence import Autocorrelation, variance_ratio_of
from rgop.model.frequency import Frequency
from rgop.model.question import Question

# Over a year. Bills, deposits and short bonds are below it, and broad bond funds are well above.
_RATE_VOLATILITY = 0.02
_TRADING_DAYS = 252


class InterestRates(NamedTuple):
    """The `assets` that earn an interest rate and make up most of a portfolio."""

    assets: list[Hashable]


def excess_autocorrelation(weights: Floats, question: Question) -> VarianceRatio | None:
    """The variance-ratio test on the portfolio's past returns, against the assumed ratio."""
    past = None if question.market.is_refit else question.past_returns(weights)
    if past is None or not weights[: len(question.market.mean)].any():
        return None
    return variance_ratio_test(past, question.horizon, variance_ratio_of(question.dependence))


def interest_rate_columns(returns: Floats, frequency: Frequency) -> Mask:
    """Mark the assets whose return is an interest rate, such as deposits and bills.

    They never lose, or carry too little risk to earn a premium for it.
    Undated returns must be that calm even if they are daily.
    """
    volatility = returns.std(axis=0) * math.sqrt(frequency.per_year or _TRADING_DAYS)
    return np.asarray((returns.min(axis=0) >= 0) | (volatility < _RATE_VOLATILITY))


def dominant_interest(weights: Floats, question: Question) -> InterestRates | None:
    """The interest rates that make up most of the weights, unless a variance ratio is stated."""
    history, is_stated = question.market.history, isinstance(question.dependence, Autocorrelation)
    if history is None or question.market.is_refit or is_stated:
        return None
    held = np.flatnonzero(weights[: history.shape[1]] > 0)
    rates = held[interest_rate_columns(history.to_numpy()[:, held], question.frequency)]
    return InterestRates(list(history.columns[rates])) if weights[rates].sum() > 0.5 else None


def _autocorrelation_warning(weights: Floats, question: Question) -> str | None:
    if (found := excess_autocorrelation(weights, question)) is None:
        return None
    unit = question.frequency.unit
    return (
        f"The portfolio's past returns are autocorrelated, as smoothed prices and interest rates "
        f"are: their estimated variance ratio over {found.span} {unit}s is {found.ratio:g}. A "
        "guarantee that does not allow for this is too high. Optimize or evaluate with "
        f"dependence=rgop.Autocorrelation({found.ratio:g}) (--variance-ratio {found.ratio:g})."
    )


def history_warnings(held: Floats, question: Question) -> list[str]:
    """Where the past breaks the limit on losses for any row of weights, or is autocorrelated for
    the first."""
    found = loss_limit_warning(held, question), _autocorrelation_warning(held[0], question)
    return [text for text in found if text]


def evaluation_warnings(evaluation: Evaluation) -> list[str]:
    """The warnings that are about these weights, and not about the data."""
    return [*evaluation.warnings, *history_warnings(evaluation.weights[None], evaluation.question)]
