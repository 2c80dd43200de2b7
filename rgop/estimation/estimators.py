"""Estimators of the mean and the covariance of returns."""

import sys
from typing import Literal, get_args

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.notices import warn_user
from rgop._base.text import counted, label, listing
from rgop.errors import DataError
from rgop.estimation.bootstrap import generator
from rgop.estimation.checks import MOST_ASSETS, Returns, checked_returns, require_estimable
from rgop.estimation.covariance_error import CovarianceError, covariance_errors
from rgop.estimation.data_checks.suite import data_warnings
from rgop.estimation.factors import FactorChoice, Fit, factor_warnings, fit_factor_model
from rgop.estimation.shrinkage import (
    ShrunkCovariance,
    Variances,
    ledoit_wolf,
    shrunk_covariance,
    shrunk_mean,
)
from rgop.model.covariance import Dense
from rgop.model.dataframes import as_pandas
from rgop.model.definite import LEAST_EIGENVALUE, LEAST_VARIANCE
from rgop.model.labels import Labels, PerAsset
from rgop.model.moments import (
    Market,
    Moments,
    estimated_moments,
    market_of,
    moments_of,
    with_frequency,
    with_origin,
)
from rgop.reading.messages import require_choice
from rgop.reading.missing import Missing
from rgop.reading.periods import infer_frequency

Method = Literal["shrinkage", "sample", "ledoit-wolf"]
AnyMethod = Literal[Method, "factor"]
_Covariance = Floats | Fit | ShrunkCovariance

# With fewer assets, forming and factorising the matrix costs next to nothing.
_MANY_ASSETS = 400


def estimate(
    returns: Returns,
    *,
    method: AnyMethod = "shrinkage",
    factors: FactorChoice = None,
    seed: int = 0,
    missing: Missing | None = None,
) -> Moments:
    """Estimate the mean and the covariance of simple decimal returns, a row per period.

    - "shrinkage" pulls the sample mean towards its average over the assets, and the sample
      covariance towards its average variance times the identity. Each intensity is
      e / (e + ‖target − sample‖²), where e is the mean squared distance of a bootstrap
      estimate from the sample estimate: exact for the mean, and over 500 resamples drawn from
      `seed` for the covariance. No mean or variance moves by more than three of its own standard
      errors.
    - "sample" is the sample mean and the covariance with divisor N − 1.
    - "ledoit-wolf" is the sample mean and the covariance of Ledoit and Wolf (2004). It has no such
      limit, and warns when it moves a variance far.
    - "factor" is a factor model, with the mean of "shrinkage", for any number of assets. `factors`
      is a number of principal components (by default 10, or fewer in a small table), or a table of
      the factors' returns, on which the assets' returns are regressed.

    NaN is refused unless `missing` is "drop-dates" or "drop-assets". The moments of a plain
    array have no labels, except that "drop-assets" labels them by column number.

    Returns that are a doubtful basis for a guarantee each raise a `UserWarning`. The texts are kept
    in `Moments.warnings`, after those of `read_returns`.

    The limit of three standard errors is Efron and Morris's limited translation. A mean that
    shrinkage would move further is moved less and less, and from six standard errors on not at all.
    Each principal component gives up the average variance of those left out, and every asset keeps
    its sample variance. Factor returns are matched by their row labels, and their table may be
    longer. Without factors, there may be at most 10,000 assets.
    """
    _check_method(method, factors)
    returns = as_pandas(returns)
    table = checked_returns(returns, missing=missing)
    is_labelled = isinstance(returns, pd.DataFrame | pd.Series) or missing == "drop-assets"
    labels = table.columns if is_labelled else None
    return estimate_checked(table, labels, method=method, seed=seed, factors=factors)


def estimate_checked(
    table: pd.DataFrame,
    labels: Labels,
    *,
    method: AnyMethod,
    seed: int,
    factors: FactorChoice,
    is_lazy: bool = False,
) -> Moments:
    """`estimate`, for a table that has passed `checked_returns`.

    `is_lazy` is for moments that serve a few solves: they may share `table`, and put off forming a
    large covariance matrix.
    """
    mean, cov = _mean_and_covariance(table, method, seed, factors)
    moments = _as_moments(mean, cov, table, labels, is_lazy)
    origin: dict[str, object] = {"estimator": method, "seed": int(seed)}
    if isinstance(factors, int | np.integer):
        origin["factors"] = int(factors)
    return with_origin(_with_warnings(moments, table, cov, factors), **origin)


def estimate_without_warnings(
    table: pd.DataFrame,
    *,
    method: AnyMethod,
    seed: int,
    factors: FactorChoice = None,
    is_lazy: bool = False,
    error: CovarianceError | None = None,
) -> Moments:
    """`estimate_checked` with no warnings. `error` is the bootstrap's, if it is already known."""
    mean, cov = _mean_and_covariance(table, method, seed, factors, error)
    moments = _as_moments(mean, cov, table, table.columns, is_lazy)
    return moments_of(market_of(moments)._replace(is_refit=True))


def moments_with_warnings(mean: PerAsset, cov: Floats | Fit, table: pd.DataFrame) -> Moments:
    """The moments estimated from `table`, with a warning for each thing that is suspect in it."""
    return _with_warnings(estimated_moments(mean, cov, table), table, cov)


def _with_warnings(
    moments: Moments, table: pd.DataFrame, cov: _Covariance, factors: FactorChoice = None
) -> Moments:
    """Run the data checks. Their warnings are raised, and kept after the reader's."""
    found = data_warnings(table) + factor_warnings(factors)
    if not isinstance(cov, Fit | ShrunkCovariance):
        found += _distorted_variances(table, cov)
    for text in found:
        warn_user(text)
    market = market_of(moments)._replace(warnings=(*table.attrs.get("warnings", ()), *found))
    return with_frequency(moments_of(market), infer_frequency(table.index))


def _as_moments(
    mean: Floats, cov: _Covariance, table: pd.DataFrame, labels: Labels, is_lazy: bool = False
) -> Moments:
    if isinstance(cov, ShrunkCovariance):
        # A clearly positive ridge makes the matrix definite, so no factorisation need show it.
        least = np.maximum(1000 * LEAST_EIGENVALUE * cov.variances, LEAST_VARIANCE)
        if len(mean) >= _MANY_ASSETS and (cov.ridge > least).all():
            if is_lazy:
                return moments_of(Market(mean, cov, labels, table))
            return moments_of(Market(mean, Dense(cov.matrix), labels, table.copy()))
        cov = cov.matrix
    return estimated_moments(mean if labels is None else pd.Series(mean, index=labels), cov, table)


def _check_method(method: AnyMethod, factors: FactorChoice) -> None:
    require_choice("method", method, get_args(AnyMethod))
    if factors is not None and method != "factor":
        raise DataError(f'factors goes with method="factor", not with method="{method}".')


def centre(table: pd.DataFrame) -> tuple[Floats, Floats]:
    """The mean, and the returns less it."""
    # One memory layout, so that equal tables give equal bits. It is the one that pandas prefers.
    values = np.asfortranarray(table.to_numpy(), dtype=np.float64)
    mean = values.mean(axis=0)
    return mean, values - mean


def _mean_and_covariance(
    table: pd.DataFrame,
    method: AnyMethod,
    seed: int,
    factors: FactorChoice,
    error: CovarianceError | None = None,
) -> tuple[Floats, _Covariance]:
    generator(seed)  # A bad seed is refused whatever the method.
    _check_method(method, factors)
    require_estimable(table, sys.maxsize if method == "factor" else MOST_ASSETS)
    rows, assets = table.shape
    if method == "sample" and rows <= assets:
        raise DataError(
            f"The sample covariance of {counted(assets, 'asset')} is singular on "
            f"{counted(rows, 'row')}. Give at least {assets + 1:,} rows, or use "
            'method="shrinkage" (--estimator shrinkage).'
        )
    mean, centred = centre(table)
    if method == "sample":
        return mean, centred.T @ centred / (rows - 1)
    if method == "ledoit-wolf":
        return mean, ledoit_wolf(centred)
    variances = Variances.of(centred)
    mean = shrunk_mean(mean, variances.sample, rows)
    if method == "factor":
        return mean, fit_factor_model(table, centred, factors)
    return mean, shrunk_covariance(centred, variances, error or covariance_errors(centred, seed)[0])


def _distorted_variances(table: pd.DataFrame, cov: Floats) -> list[str]:
    """A warning if `cov` more than doubles or halves a variance, beyond its sampling error."""
    variances = Variances.of(centre(table)[1])
    given, variance = cov.diagonal(), variances.sample
    change = np.abs(np.log(np.maximum(given / variance, 1e-300)))
    moved = (change > np.log(2)) & (given != variances.limited_translation(given))
    if not moved.any():
        return []
    worst, unit = int(np.argmax(change * moved)), infer_frequency(table.index).unit
    return [
        f"The estimator moves the variance of {listing(table.columns[moved])} far from what the "
        f"returns show: it gives {label(table.columns[worst])} a standard deviation of "
        f"{100 * given[worst] ** 0.5:.3g}% a {unit}, against {100 * variance[worst] ** 0.5:.3g}%. "
        f"The weights and the guarantee may mislead. The default estimator, shrinkage "
        "(--estimator shrinkage), limits such moves."
    ]
