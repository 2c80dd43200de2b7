"""Checking a factor model, in time and memory that are linear in the number of assets."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg.lapack import dpotrf

from rgop._base.arrays import Floats
from rgop._base.text import counted
from rgop.errors import DataError
from rgop.model.covariance import FactorModel
from rgop.model.dataframes import as_pandas
from rgop.model.definite import LEAST_EIGENVALUE, LEAST_VARIANCE, ROUNDING_ASYMMETRY
from rgop.model.labels import (
    LARGEST,
    Labels,
    as_floats,
    matching_order,
    names,
    quoted,
    require_finite,
    split_labels,
    split_square,
    split_vector,
    unique,
)


def checked_factor_model(
    mean: object, loadings: object, factor_cov: object, specific_var: object
) -> tuple[Floats, FactorModel, Labels]:
    """The means and the covariance, in the order of the first input that labels the assets."""
    means, assets = split_vector(mean, "The mean")
    table, assets, factors = _loadings(loadings, assets, len(means))
    specific, assets = _specific_variances(specific_var, assets, len(means))
    require_finite(means, assets, "The mean")
    if table.size and not -LARGEST <= table.min() <= table.max() <= LARGEST:
        worst = np.abs(table).argmax(axis=1)
        require_finite(table[np.arange(len(table)), worst], assets, "A loading")
    between, factors = _factor_covariance(factor_cov, factors, table.shape[1])
    model = FactorModel(table, between, specific, factors, _root(between, factors))
    require_finite(model.diagonal(), assets, "The variance")
    return means, model, assets


def _loadings(given: object, assets: Labels, size: int) -> tuple[Floats, Labels, Labels]:
    given = as_pandas(given)
    if isinstance(given, dict):
        raise DataError("The loadings must be a table, with a row for each asset, not a dict.")
    if isinstance(given, pd.Series):
        given, factors = given.to_frame(), None
    else:
        factors = given.columns if isinstance(given, pd.DataFrame) else None
    table = as_floats(given, "The table of loadings")
    table = table[:, None] if table.ndim == 1 else table
    if isinstance(given, pd.DataFrame):
        if assets is None:
            assets = unique(given.index, "The table of loadings")
        elif not given.index.equals(assets):
            if given.columns.equals(assets):
                raise DataError(
                    "The loadings have a column for each asset, but need a row for each asset and "
                    "a column for each factor. Transpose them."
                )
            table = table[matching_order(given.index, assets, "The loadings' rows")]
    if table.ndim != 2 or len(table) != size:
        hint = " Transpose them." if table.shape[1:] == (size,) else ""
        raise DataError(
            f"The loadings have shape {table.shape}, but need a row for each of the "
            f"{counted(size, 'asset')} and a column for each factor.{hint}"
        )
    return table, assets, None if factors is None else unique(factors, "The table of loadings")


def _specific_variances(given: object, assets: Labels, size: int) -> tuple[Floats, Labels]:
    values, labels = split_labels(given, "The specific variance")
    if assets is None:
        assets = labels
    elif labels is not None and not labels.equals(assets):
        values = values[matching_order(labels, assets, "The specific variances")]
    if values.shape != (size,):
        raise DataError(
            f"The specific variances have shape {values.shape}, but must be one number for each "
            f"of the {counted(size, 'asset')}."
        )
    if not LEAST_VARIANCE <= values.min() <= values.max() <= LARGEST:
        require_finite(values, assets, "The specific variance")
        raise DataError(
            "A specific variance must be positive, but is not for "
            f"{names(assets, np.flatnonzero(values < LEAST_VARIANCE))} (down to "
            f"{values.min():.3g}). Give each asset some risk of its own, or leave it out; a "
            "riskless asset is given as cash_rate= (--cash-rate)."
        )
    return values, assets


def _factor_covariance(given: object, factors: Labels, count: int) -> tuple[Floats, Labels]:
    what = "The factor covariance"
    matrix, factors = split_square(given, factors, what)
    matrix = matrix.reshape(1, 1) if matrix.size == count == 1 else matrix
    if matrix.shape != (count, count):
        raise DataError(
            f"{what} has shape {matrix.shape}, but the loadings have {counted(count, 'factor')}, "
            f"so it must be {count} by {count}."
        )
    if not (usable := np.abs(matrix) <= LARGEST).all():
        raise DataError(
            f"{what} is not finite for {_named(factors, np.argwhere(~usable)[0])}. Give a finite "
            f"number, at most {LARGEST:g} in size."
        )
    if (matrix != matrix.T).any():
        stds = np.sqrt(np.abs(matrix.diagonal()))
        if (uneven := np.abs(matrix - matrix.T) > ROUNDING_ASYMMETRY * np.outer(stds, stds)).any():
            raise DataError(
                f"{what} is not symmetric for {_named(factors, np.argwhere(uneven)[0])}. Make the "
                "two entries equal, as by averaging the matrix with its transpose."
            )
        matrix = np.tril(matrix) + np.tril(matrix, -1).T
    return matrix, factors


def _root(matrix: Floats, factors: Labels) -> Floats:
    """R with RR' = `matrix`, which may be singular."""
    root, failed_at = dpotrf(matrix, lower=True)
    if not failed_at:
        return np.asarray(root)
    stds = np.sqrt(np.abs(matrix.diagonal()))
    units = np.where(stds > 0, stds, 1.0)
    spectrum, axes = np.linalg.eigh(matrix / np.outer(units, units))
    if spectrum[0] < -LEAST_EIGENVALUE or matrix[stds == 0].any():
        smallest = min(np.linalg.eigvalsh(matrix)[0], -1e-15 * stds.max() ** 2)
        involved = np.flatnonzero(np.abs(axes[:, 0]) > 0.2 * np.abs(axes[:, 0]).max())
        raise DataError(
            f"The factor covariance is indefinite: its smallest eigenvalue is {smallest:.3g}, "
            f"chiefly from {_named(factors, involved)}. Rounded or mistyped entries do this. "
            f"Correct them, or add {-1.1 * smallest:.3g} to each entry on the diagonal."
        )
    return np.asarray(stds[:, None] * axes * np.sqrt(np.maximum(spectrum, 0)))


def _named(factors: Labels, chosen: Any) -> str:
    places = np.unique(chosen)
    shown = places.tolist() if factors is None else factors[places]
    return f"{'factors' if len(places) > 1 else 'factor'} {quoted(shown)}"
