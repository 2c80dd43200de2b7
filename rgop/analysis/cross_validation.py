"""Cross-validation: choosing the weights again without each fold, and judging them on it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias, cast

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.progress import progress
from rgop._base.text import counted, label, listing
from rgop.errors import DataError, RgopError
from rgop.estimation.checks import flat_assets
from rgop.estimation.estimators import AnyMethod, estimate_unscreened
from rgop.estimation.factors import FactorChoice
from rgop.estimation.folds import FOLDS, LEAST_ROWS, OutOfSample, blocks, out_of_sample
from rgop.guarantees.choice import independent_guarantee
from rgop.guarantees.diagnostics import past_returns
from rgop.guarantees.path_objectives import PathObjective
from rgop.guarantees.protocol import Evaluation
from rgop.model.frequency import Frequency
from rgop.model.labels import places
from rgop.model.moments import Moments, market_of, moments_of
from rgop.model.question import Question
from rgop.reading.periods import periods_per_year

Estimator: TypeAlias = AnyMethod | Callable[[pd.DataFrame], Moments]
Refit: TypeAlias = Callable[[pd.DataFrame], Moments]


def refit_by(
    estimator: Estimator, seed: int, columns: pd.Index[Any], factors: FactorChoice = None
) -> Refit:
    """A function gets the `columns` in that order every time."""
    if factors is not None and estimator != "factor":
        raise DataError('factors goes with estimator="factor".')
    if callable(estimator):
        return lambda table: _by_function(estimator, table.loc[:, columns])
    return partial(_by_method, estimator, seed, factors)


def _by_function(estimator: Refit, table: pd.DataFrame) -> Moments:
    """The function's moments, with the table behind them and its columns in their order."""
    if not isinstance(moments := estimator(table.copy()), Moments):
        raise DataError(f"estimator must return an rgop.Moments, not {type(moments).__name__}.")
    market = market_of(moments)
    assets = table.columns if market.assets is None else market.assets
    order = places(assets, table.columns)
    if len(market.mean) != table.shape[1] or (order < 0).any():
        raise DataError("estimator must return the moments of all the table's assets, and no more.")
    named = None if market.assets is None and isinstance(assets, pd.RangeIndex) else assets
    market = market._replace(assets=named, history=table.iloc[:, order])
    return moments_of(market._replace(frequency=Frequency(periods_per_year(table.index))))


def _by_method(method: AnyMethod, seed: int, factors: FactorChoice, table: pd.DataFrame) -> Moments:
    rows, assets = table.shape
    if (flat := flat_assets(table.to_numpy())).any():
        raise DataError(
            f"The returns of {listing(table.columns[flat])} are constant in the other rows. Leave "
            "such an asset out, or use only the dates on which it was traded."
        )
    if method == "sample" and rows <= assets:
        raise DataError(
            f"The sample covariance of {counted(assets, 'asset')} is singular on the other "
            f"{counted(rows, 'row')}. Give {math.ceil((assets + 1) * FOLDS / (FOLDS - 1)):,} rows "
            'or more in all, or use estimator="shrinkage" (--estimator shrinkage).'
        )
    return estimate_unscreened(table, method=method, seed=seed, factors=factors)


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
    """For each of the `shown` weights, which `choose` gives for the whole history."""
    history = cast(pd.DataFrame, question.market.history)
    require_rows(history)
    chosen = []
    if question.weights is None and any(each[: history.shape[1]].any() for each in shown):
        folds = progress(blocks(len(history)), "held-out blocks")
        chosen = [_chosen_without(block, question, choose, refit) for block in folds]

    def past(weights: Floats) -> Floats:
        return cast(Floats, past_returns(weights, question))

    return [
        out_of_sample(past(own), [past(each) for each in others if own[: history.shape[1]].any()])
        for own, *others in zip(shown, *chosen, strict=True)
    ]


def _chosen_without(
    block: slice, question: Question, choose: Callable[[Question], Sequence[Floats]], refit: Refit
) -> Sequence[Floats]:
    history = cast(pd.DataFrame, question.market.history)
    try:
        market = market_of(refit(history.iloc[np.delete(np.arange(len(history)), block)]))
        if market.history is not None and not market.history.columns.equals(history.columns):
            raise DataError("estimator must give the assets in the same order every time.")
        market = market._replace(assets=question.market.assets, is_refit=True)
        return choose(question._replace(moments=moments_of(market), market=market))
    except RgopError as error:
        first, last = map(label, history.index[block][[0, -1]])
        raise type(error)(
            f"To allow for estimation error, the weights are chosen again without the rows from "
            f"{first} to {last}, and that failed. {error}"
        ) from error


def cross_validated_growth(evaluation: Evaluation, sample: OutOfSample) -> float:
    """The holding's growth rate, less what the held-out moments and their error take from it.

    It is never more than the growth rate that takes the estimates as right.
    """
    question, adjusted_for_estimation = (
        evaluation.question,
        evaluation.guarantee.adjusted_for_estimation,
    )
    exact = adjusted_for_estimation(question, *question.mean_and_std(evaluation.weights), math.inf)
    if not evaluation.std:
        return evaluation.growth_rate
    erring = adjusted_for_estimation(
        question, sample.mean, sample.cautious_std(question.epsilon), sample.rows
    )
    return evaluation.growth_rate - max(exact - erring, 0)


def cross_validated_objective(
    evaluation: Evaluation, objective: PathObjective, sample: OutOfSample
) -> float:
    question, guarantee = evaluation.question, independent_guarantee(evaluation.question)
    exact = guarantee.kept(evaluation, objective).value
    if not evaluation.std:
        return exact
    std = sample.cautious_std(question.epsilon)
    return min(
        exact,
        guarantee.objective_adjusted_for_estimation(
            evaluation, objective, sample.mean, std, sample.rows
        ),
    )
