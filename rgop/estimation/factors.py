"""A factor model of the covariance, from principal components or from the factors' returns."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from scipy.linalg import eigh

from rgop._base.arrays import Floats
from rgop._base.process import threads_for
from rgop._base.text import counted, listing
from rgop.errors import DataError
from rgop.estimation.checks import Returns, as_table, checked_returns
from rgop.estimation.data_checks.names import riskless_factors
from rgop.model.dataframes import as_pandas

FactorChoice: TypeAlias = "int | Returns | None"

_USUAL_COUNT = 10
# Of an asset's variance. Any less is rounding.
_LEAST_SPECIFIC_SHARE = 1e-12


class Fit(NamedTuple):
    loadings: Floats
    factor_cov: Floats | pd.DataFrame
    specific_var: Floats


def fit_factor_model(table: pd.DataFrame, centred: Floats, factors: FactorChoice) -> Fit:
    """Fit the factor model to `table`, whose values less their means are `centred`."""
    variances = np.einsum("ti,ti->i", centred, centred) / (len(table) - 1)
    if factors is None or np.isscalar(factors):
        fit = _principal_components(centred, variances, _checked_count(factors, *table.shape))
    else:
        fit = _least_squares(centred, _factor_returns(factors, table))
    if (explained := fit.specific_var <= _LEAST_SPECIFIC_SHARE * variances).any():
        raise DataError(
            f"The factors explain the returns of {listing(table.columns[explained])} entirely, "
            "which leaves no specific variance. Use fewer factors, or leave out an asset that is "
            "itself a factor or a mix of other assets."
        )
    return fit


def factor_warnings(factors: FactorChoice) -> list[str]:
    """The data warnings about a table of the factors' returns."""
    if factors is None or np.isscalar(factors):
        return []
    table = as_table(factors).select_dtypes("number").dropna().astype(float)
    return [] if table.empty else riskless_factors(table)


def _checked_count(count: Any, rows: int, assets: int) -> int:
    rank = min(rows - 1, assets)
    if count is None:
        return min(_USUAL_COUNT, rank // 2)
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or count < 1:
        raise DataError(
            "factors must be a whole number of principal components, 1 or more, or a table of the "
            f"factors' returns, not {count!r}."
        )
    if count >= rank:
        remedy = f"Ask for {rank - 1} at most" if rank > 1 else "Use the default estimator"
        raise DataError(
            f"{counted(int(count), 'factor')} would leave no specific variance in "
            f"{counted(rows, 'row')} of {counted(assets, 'asset')}. {remedy}."
        )
    return int(count)


def _principal_components(centred: Floats, variances: Floats, count: int) -> Fit:
    """Principal components of the correlation matrix, so that every asset counts alike.

    Each component gives up the average variance of those left out, which is what chance alone
    would lend it. That goes to the specific variances, so each asset keeps its sample variance.
    """
    rows, assets = centred.shape
    if not count:
        return Fit(np.empty((assets, 0)), np.empty((0, 0)), variances)
    stds = np.sqrt(variances)
    scaled = centred / (stds * (rows - 1) ** 0.5)
    order = min(rows, assets)
    with threads_for(order):
        gram = scaled @ scaled.T if rows < assets else scaled.T @ scaled
        spectrum, axes = eigh(gram, subset_by_index=(order - count, order - 1), overwrite_a=True)
    spectrum, axes = np.maximum(spectrum[::-1], 1e-300), axes[:, ::-1]
    loadings = scaled.T @ axes if rows < assets else axes * np.sqrt(spectrum)
    noise = max(assets - spectrum.sum(), 0) / (min(rows - 1, assets) - count)
    loadings *= np.sqrt(np.maximum(1 - noise / spectrum, 0))
    loadings *= np.where(loadings.sum(axis=0) < 0, -1, 1)
    specific = variances * (1 - np.einsum("ij,ij->i", loadings, loadings))
    return Fit(loadings * stds[:, None], np.eye(count), specific)


def _factor_returns(given: Any, table: pd.DataFrame) -> pd.DataFrame:
    """The factors' returns in the rows of `table`: by label if they have any, else by position."""
    given = as_pandas(given)
    try:
        factors = as_table(given)
        is_labelled = isinstance(given, pd.DataFrame | pd.Series)
        if is_labelled and not factors.index.equals(table.index):
            if factors.index.has_duplicates:
                raise DataError("Some of their rows have the same label. Keep one of each.")
            if len(absent := table.index[~table.index.isin(factors.index)]):
                raise DataError(
                    f"They lack {counted(len(absent), 'row')} of the assets' returns: "
                    f"{listing(absent)}. Give both for the same periods, labelled alike."
                )
            _require_same_periods(factors.index, table.index)
            factors = factors.reindex(table.index)
        if len(factors) != len(table):
            raise DataError(
                f"They have {counted(len(factors), 'row')}, and the assets' returns "
                f"{len(table):,}. Give both for the same periods, or label both by date."
            )
        if len(gaps := factors.index[np.flatnonzero(factors.isna().to_numpy().any(axis=1))]):
            raise DataError(f"They are missing at {listing(gaps)}. Leave those rows out of both.")
        return checked_returns(factors)
    except DataError as error:
        raise DataError(f"The factors' returns cannot be used. {error}") from error


def _require_same_periods(factors: pd.Index[Any], assets: pd.Index[Any]) -> None:
    """Refuse factors of a higher frequency: a daily row at a month's end is not that month's."""
    if isinstance(factors, pd.DatetimeIndex) and len(assets) > 2:
        steps = np.diff(np.sort(factors.sort_values().get_indexer(assets)))
        if steps.min() > 1:
            raise DataError(
                "They are for shorter periods than the assets' returns. Compound them to the "
                "same periods."
            )


def _least_squares(centred: Floats, factors: pd.DataFrame) -> Fit:
    """Ordinary least squares, with the residual variance corrected for the degrees of freedom."""
    rows, count = factors.shape
    if rows < count + 2:
        raise DataError(
            f"Loadings on {counted(count, 'factor')} need at least {count + 2} rows, but there "
            f"are {rows}. Give more rows, or fewer factors."
        )
    moves = factors.to_numpy() - factors.to_numpy().mean(axis=0)
    loadings = centred.T @ np.linalg.pinv(moves, 1e-10).T
    residuals = moves @ loadings.T
    residuals -= centred
    specific = np.einsum("ti,ti->i", residuals, residuals) / (rows - 1 - count)
    between = pd.DataFrame(moves.T @ moves / (rows - 1), factors.columns, factors.columns)
    return Fit(loadings, between, specific)
