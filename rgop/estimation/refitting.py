"""Estimating again on part of a history, by a named method or by the user's own function."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeAlias, get_args

import numpy as np
import pandas as pd

from rgop._base.arrays import Indices
from rgop._base.text import counted, listing
from rgop.errors import DataError
from rgop.estimation.checks import constant_assets
from rgop.estimation.covariance_error import covariance_errors
from rgop.estimation.estimators import AnyMethod, centre, estimate_without_warnings
from rgop.estimation.factors import FactorChoice
from rgop.estimation.folds import FOLDS, fold_slices
from rgop.model.labels import positions
from rgop.model.moments import Moments, market_of, moments_of
from rgop.reading.messages import require_choice
from rgop.reading.periods import infer_frequency

EstimatorFunction: TypeAlias = Callable[[pd.DataFrame], Moments]
Estimator: TypeAlias = AnyMethod | EstimatorFunction
# From a history to its moments without each fold, in turn.
Refit: TypeAlias = Callable[[pd.DataFrame], Iterator[Moments]]


def check_estimator(estimator: Estimator, factors: FactorChoice) -> None:
    if not callable(estimator):
        require_choice("estimator", estimator, get_args(AnyMethod))
    if factors is not None and estimator != "factor":
        raise DataError('factors goes with estimator="factor" (--estimator factor).')


def apply_estimator(
    estimator: Estimator, table: pd.DataFrame, seed: int = 0, factors: FactorChoice = None
) -> tuple[Moments, Indices]:
    """The moments, and the columns that they cover: a user's function may select or reorder.

    The function gets a copy, so nothing that it does can change the history.
    """
    size = table.shape[1]
    if not callable(estimator):
        moments = estimate_without_warnings(table, method=estimator, seed=seed, factors=factors)
        return moments, np.arange(size)
    own = table.copy()
    own.index, own.columns = table.index.copy(deep=True), table.columns.copy(deep=True)
    if not isinstance(moments := estimator(own), Moments):
        raise DataError(
            f"The estimator must return an rgop.Moments, not {type(moments).__name__}: for a mean "
            "and a covariance, return rgop.Moments(mean, cov)."
        )
    if moments.assets is not None:
        return moments, positions(moments.assets, table.columns, size, "The estimator")
    if (count := len(market_of(moments).mean)) != size:
        raise DataError(
            f"The estimator returned moments of {counted(count, 'asset')} for a window of {size}. "
            "Label them, to say which assets they are."
        )
    return moments, np.arange(size)


def refit_by(
    estimator: Estimator, seed: int, columns: pd.Index[Any], factors: FactorChoice = None
) -> Refit:
    """The estimator for cross-validation, which must cover all the `columns` in every fold."""
    check_estimator(estimator, factors)
    if callable(estimator):
        return lambda history: (
            estimate_by_function(estimator, _training_rows(history.loc[:, columns], fold))
            for fold in fold_slices(len(history))
        )
    return partial(_by_method, estimator, seed, factors)


def estimate_by_function(estimator: EstimatorFunction, table: pd.DataFrame) -> Moments:
    """The function's moments, with the table behind them and its columns in their order."""
    moments, order = apply_estimator(estimator, table)
    if len(order) != table.shape[1]:
        raise DataError("estimator must return the moments of all the table's assets, and no more.")
    market = market_of(moments)._replace(
        history=table.iloc[:, order], frequency=infer_frequency(table.index)
    )
    if market.assets is None and not isinstance(table.columns, pd.RangeIndex):
        market = market._replace(assets=table.columns)
    return moments_of(market)


def _by_method(
    method: AnyMethod, seed: int, factors: FactorChoice, history: pd.DataFrame
) -> Iterator[Moments]:
    folds = fold_slices(len(history))
    # The bootstrap is most of the cost of shrinkage, and the folds can share it.
    errors = covariance_errors(centre(history)[1], seed, folds) if method == "shrinkage" else None
    for number, fold in enumerate(folds):
        _require_estimable(table := _training_rows(history, fold), method)
        error = errors[number] if errors else None
        yield estimate_without_warnings(
            table, method=method, seed=seed, factors=factors, is_lazy=True, error=error
        )


def _training_rows(history: pd.DataFrame, fold: slice) -> pd.DataFrame:
    values = np.delete(history.to_numpy(), fold, axis=0)
    index = history.index.delete(range(fold.start, fold.stop))
    table = pd.DataFrame(values, index, history.columns, copy=False)
    table.attrs = history.attrs
    return table


def _require_estimable(table: pd.DataFrame, method: AnyMethod) -> None:
    """Refuse a fold from which no covariance can be estimated, in words that suit a fold."""
    rows, assets = table.shape
    if (constant := constant_assets(table.to_numpy())).any():
        raise DataError(
            f"The returns of {listing(table.columns[constant])} are constant in the other rows. "
            "Leave such an asset out, or use only the dates on which it was traded."
        )
    if method == "sample" and rows <= assets:
        raise DataError(
            f"The sample covariance of {counted(assets, 'asset')} is singular on the other "
            f"{counted(rows, 'row')}. Give {math.ceil((assets + 1) * FOLDS / (FOLDS - 1)):,} rows "
            'or more in all, or use estimator="shrinkage" (--estimator shrinkage).'
        )
