"""K-fold cross-validation: choosing the weights without each fold, and judging them on it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TypeVar, cast

import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.notices import progress
from rgop._base.text import counted, label
from rgop.errors import DataError, RgopError
from rgop.estimation.folds import LEAST_ROWS, OutOfSample, fold_slices, out_of_sample
from rgop.estimation.refitting import Refit
from rgop.guarantees.choice import independent_guarantee
from rgop.guarantees.path_objectives import LowestPoint
from rgop.guarantees.protocol import Evaluation
from rgop.model.moments import market_of, moments_of
from rgop.model.question import Question

Found = TypeVar("Found")


def require_rows(history: pd.DataFrame) -> None:
    if len(history) < LEAST_ROWS:
        raise DataError(
            f"The history is too short to allow for estimation error: it has "
            f"{counted(len(history), 'row')}, and that takes at least {LEAST_ROWS}. Give a longer "
            "history, or one of shorter periods."
        )


def cross_validate(
    question: Question,
    shown: Sequence[Floats],
    choose: Callable[[Question], Sequence[Floats]],
    refit: Refit,
) -> list[OutOfSample]:
    """The out-of-sample moments of each of the `shown` weights, by k-fold cross-validation.

    `choose` gives those weights on the whole history, and is run again without each fold.
    """
    history = cast(pd.DataFrame, question.market.history)
    require_rows(history)
    chosen = []
    if question.weights is None and any(each[: history.shape[1]].any() for each in shown):
        chosen = for_each_fold(question, refit, choose)

    def past(weights: Floats) -> Floats:
        return cast(Floats, question.past_returns(weights))

    return [
        out_of_sample(past(own), [past(each) for each in others if own[: history.shape[1]].any()])
        for own, *others in zip(shown, *chosen, strict=True)
    ]


def for_each_fold(
    question: Question, refit: Refit, choose: Callable[[Question], Found]
) -> list[Found]:
    """Run `choose` on the moments that are estimated without each fold in turn."""
    history = cast(pd.DataFrame, question.market.history)
    estimates, found = refit(history), []
    for fold in progress(fold_slices(len(history)), "held-out blocks"):
        try:
            market = market_of(next(estimates))
            if market.history is not None and not market.history.columns.equals(history.columns):
                raise DataError("estimator must give the assets in the same order every time.")
            market = market._replace(assets=question.market.assets, is_refit=True)
            found.append(choose(question._replace(moments=moments_of(market), market=market)))
        except RgopError as error:
            first, last = map(label, history.index[fold][[0, -1]])
            raise type(error)(
                f"To allow for estimation error, the weights are chosen again without the rows "
                f"from {first} to {last}, and that failed. {error}"
            ) from error
    return found


def cross_validated_growth(evaluation: Evaluation, sample: OutOfSample) -> float:
    """The guaranteed growth rate, adjusted for the out-of-sample moments and their error.

    It is never more than the growth rate that takes the estimates as right.
    """
    question, adjusted = evaluation.question, evaluation.guarantee.adjusted_for_estimation
    in_sample = adjusted(question, *question.mean_and_std(evaluation.weights), math.inf)
    if not evaluation.std:
        return evaluation.growth_rate
    held_out = adjusted(
        question, sample.adjusted_mean, sample.adjusted_std(question.epsilon), sample.effective_rows
    )
    return evaluation.growth_rate - max(in_sample - held_out, 0)


def cross_validated_lowest(evaluation: Evaluation, sample: OutOfSample) -> float:
    """The lowest wealth along the path under independent returns, never above the in-sample one."""
    guarantee = independent_guarantee(evaluation.question)
    in_sample = guarantee.lowest_wealth(evaluation)
    if not evaluation.std:
        return in_sample
    moments = (
        sample.adjusted_mean,
        sample.adjusted_std(evaluation.question.epsilon),
        sample.effective_rows,
    )
    return min(
        in_sample, guarantee.objective_adjusted_for_estimation(evaluation, LowestPoint(), *moments)
    )
