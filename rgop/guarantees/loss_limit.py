"""The limit on one period's loss, which turns any guarantee into one on actual wealth.

This file checks a limit that the user gave, and assumes one where they gave none.
"""

from __future__ import annotations

import math
from typing import cast

import numpy as np

from rgop._base.arrays import Floats
from rgop.errors import DataError, InfeasibleError
from rgop.estimation.folds import OutOfSample
from rgop.formulas.guarantee import curvature
from rgop.guarantees.protocol import Evaluation
from rgop.model.dependence import variance_ratio_of
from rgop.model.question import Question

# A limit on losses that the user did not give is this many times the worst loss so far. A short,
# calm history has seen no bad period, so it is also some standard deviations.
_MARGIN, _STDS_WITH_HISTORY, _STDS = 1.25, 4, 6
_LARGEST_LIMIT = 0.95
# Calm decades end, so a plan assumes that whatever is not cash can lose at least this much.
_LEAST_LIMIT = 0.1


def curvature_of(question: Question) -> float:
    """The c of the bound log(1 + x) ≥ x − cx²/2. The paper's approximation has 1."""
    return 1.0 if question.max_loss is None else curvature(question.max_loss)


def require_consistent_loss_limit(held: Floats, question: Question) -> None:
    """Raise if no returns have both `max_loss` and the moments of each row of weights."""
    if (limit := question.max_loss) is None:
        return
    means, varies = held @ question.mean(), held[:, : len(question.market.mean)].any(axis=1)
    if ((means < -limit) | ((means == -limit) & varies)).any():
        raise InfeasibleError(
            f"No returns have the mean {means.min():.4g} and never lose more than "
            f"max_loss = {limit:g}. Raise max_loss."
        )
    # Returns that are bounded below can offset each other only so far.
    if (ratio := variance_ratio_of(question.dependence)) < 1 and not question.ambiguity:
        variances = (question.cov().product(held) * held).sum(axis=1)
        if ((1 - ratio) * variances > (question.horizon - 1) * (means + limit) ** 2).any():
            raise InfeasibleError(
                f"No returns with these moments have a variance ratio as low as {ratio:g} and "
                f"never lose more than max_loss = {limit:g}. Raise either of the two."
            )


def loss_limit_warning(held: Floats, question: Question) -> str | None:
    """The warning for the first row of weights whose past returns break `max_loss`, if any."""
    history, limit = question.market.history, question.max_loss
    if history is None or limit is None:
        return None
    pasts = (cast(Floats, question.past_returns(weights)) for weights in held)
    if (past := next((each for each in pasts if each.min() < -limit), None)) is None:
        return None
    worst, unit = history.index[int(past.argmin())], question.frequency.unit
    when = f"{worst:%Y-%m-%d}" if hasattr(worst, "strftime") else f"row {worst}"
    return (
        f"Your own history breaks max_loss = {limit:g}: these weights lost more than that in "
        f"{(past < -limit).sum()} of {len(past)} {unit}s, at worst {-past.min():.2%} ({when}). "
        "The guarantee on actual wealth assumes that this never happens."
    )


def assumed_max_loss(evaluation: Evaluation, held_out: Floats | None = None) -> float | None:
    """A round limit on one period's loss. None without risk, or if nearly all could be lost."""
    if not evaluation.std:
        return None
    stds = _STDS if evaluation.question.market.history is None else _STDS_WITH_HISTORY
    limit = math.ceil(100 * _plausible_loss(evaluation, stds * evaluation.std, held_out)) / 100
    return limit if limit <= _LARGEST_LIMIT else None


def plan_max_loss(evaluation: Evaluation, sample: OutOfSample | None) -> float:
    """The round limit on one period's loss that a plan assumes. It has to hold for decades."""
    std = evaluation.std if sample is None else sample.std * math.sqrt(sample.variance_ratio)
    invested = np.abs(evaluation.weights[: len(evaluation.question.market.mean)]).sum()
    least = _LEAST_LIMIT * min(float(invested), 1)
    # Years are few and near to normal, and six of their standard deviations would be everything.
    stds = _STDS_WITH_HISTORY if evaluation.question.frequency.per_year == 1 else _STDS
    loss = max(_plausible_loss(evaluation, stds * std, sample and sample.returns), least)
    return min(max(math.ceil(100 * loss - 1e-9), 1) / 100, _LARGEST_LIMIT)


def require_room_for_limit(evaluation: Evaluation, sample: OutOfSample | None) -> None:
    worst = _worst_past_loss(evaluation, sample and sample.returns)
    if max(worst, 2 * evaluation.std) >= _LARGEST_LIMIT:
        raise DataError(
            "This portfolio could lose nearly everything in one period, so no limit on that loss "
            "can be assumed. Choose calmer weights, or give the worst loss that you think possible "
            "(--max-loss 90%)."
        )


def _plausible_loss(evaluation: Evaluation, deviation: float, held_out: Floats | None) -> float:
    """The larger of a `deviation` below the mean, and the worst past loss with a margin."""
    worst = _worst_past_loss(evaluation, held_out)
    return max(deviation - min(evaluation.mean, 0), _MARGIN * worst)


def _worst_past_loss(evaluation: Evaluation, held_out: Floats | None) -> float:
    pasts = evaluation.question.past_returns(evaluation.weights), held_out
    return max((-float(each.min()) for each in pasts if each is not None), default=0.0)
