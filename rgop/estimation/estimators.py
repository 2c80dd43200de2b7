"""Estimators of the mean and the covariance of returns."""

import sys
from typing import Literal, get_args

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.text import counted, label, listing, period_name
from rgop._base.warning import warn_user
from rgop.errors import DataError
from rgop.estimation.bootstrap import (
    RESAMPLES,
    Counts,
    draw_counts,
    generator,
    tiles,
    weighted_products,
    weighted_sums,
)
from rgop.estimation.checks import MOST_ASSETS, Returns, estimation_sample, require_estimable
from rgop.estimation.data_checks.suite import data_warnings
from rgop.estimation.factors import FactorChoice, Fit, factor_warnings, fit_factor_model
from rgop.model.foreign import as_pandas
from rgop.model.labels import PerAsset
from rgop.model.moments import (
    Moments,
    estimated_moments,
    market_of,
    moments_of,
    with_frequency,
    with_origin,
)
from rgop.reading.messages import require_choice
from rgop.reading.missing import Missing
from rgop.reading.periods import periods_per_year

Method = Literal["shrinkage", "sample", "ledoit-wolf"]
AnyMethod = Literal[Method, "factor"]

# In the asset's own standard errors.
_FURTHEST_MOVE = 3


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
    most_assets = _most_assets(method, factors)
    random = generator(seed)
    returns = as_pandas(returns)
    table = estimation_sample(returns, missing=missing, most_assets=most_assets)
    mean, cov = _mean_and_covariance(table, method, random, factors)
    labelled = isinstance(returns, pd.DataFrame | pd.Series) or missing == "drop-assets"
    means = pd.Series(mean, index=table.columns) if labelled else mean
    origin: dict[str, object] = {"estimator": method, "seed": int(seed)}
    if isinstance(factors, int | np.integer):
        origin["factors"] = int(factors)
    return with_origin(moments_with_warnings(means, cov, table, factors), **origin)


def estimate_without_warnings(
    table: pd.DataFrame, *, method: AnyMethod, seed: int, factors: FactorChoice = None
) -> Moments:
    """`estimate` with no warnings, for rows of a table that has passed `checked_returns`."""
    require_estimable(table, _most_assets(method, factors))
    mean, cov = _mean_and_covariance(table, method, generator(seed), factors)
    moments = estimated_moments(pd.Series(mean, index=table.columns), cov, table)
    return moments_of(market_of(moments)._replace(is_refit=True))


def moments_with_warnings(
    mean: PerAsset, cov: Floats | Fit, table: pd.DataFrame, factors: FactorChoice = None
) -> Moments:
    """The moments estimated from `table`, with a warning for each thing that is suspect in it."""
    found = data_warnings(table)
    found += factor_warnings(factors) if isinstance(cov, Fit) else _distorted_variances(table, cov)
    moments = estimated_moments(mean, cov, table, (*table.attrs.get("warnings", ()), *found))
    for text in found:
        warn_user(text)
    return with_frequency(moments, periods_per_year(table.index))


def _most_assets(method: AnyMethod, factors: FactorChoice) -> int:
    require_choice("method", method, get_args(AnyMethod))
    if factors is not None and method != "factor":
        raise DataError(f'factors goes with method="factor", not with method="{method}".')
    return sys.maxsize if method == "factor" else MOST_ASSETS


def _mean_and_covariance(
    table: pd.DataFrame, method: AnyMethod, random: np.random.Generator, factors: FactorChoice
) -> tuple[Floats, Floats | Fit]:
    rows, assets = table.shape
    if method == "sample" and rows <= assets:
        raise DataError(
            f"The sample covariance of {counted(assets, 'asset')} is singular on "
            f"{counted(rows, 'row')}. Give at least {assets + 1:,} rows, or use "
            'method="shrinkage" (--estimator shrinkage).'
        )
    # One memory layout, so that equal tables give equal bits.
    values = np.ascontiguousarray(table.to_numpy())
    mean = values.mean(axis=0)
    centred = values - mean
    if method == "factor":
        return _shrunk_mean(mean, centred), fit_factor_model(table, centred, factors)
    cov = _ledoit_wolf(centred) if method == "ledoit-wolf" else centred.T @ centred / (rows - 1)
    if method == "shrinkage":
        cov_error = _covariance_error(centred, draw_counts(random, RESAMPLES, rows))
        variance, variance_error = _variances_and_errors(centred)
        mean = _shrunk_mean(mean, centred)
        cov = _shrink(cov, _scaled_identity(cov), cov_error)
        # Only the diagonal is limited. Rescaling whole rows would erase the correlations between
        # quiet assets, and promise a diversification that is not there. Each variance stays above
        # the sample's share of it, so the matrix stays definite.
        np.fill_diagonal(cov, _limited(cov.diagonal(), variance, variance_error))
    return mean, cov


def _shrunk_mean(mean: Floats, centred: Floats) -> Floats:
    rows = len(centred)
    # Over all resamples, the mean of each asset has the variance Σₜxₜ²/N².
    error = float(np.vdot(centred, centred)) / rows**2
    shrunk = _shrink(mean, np.full(len(mean), mean.mean()), error)
    return _limited_mean(shrunk, mean, np.sqrt((centred**2).sum(axis=0) / (rows - 1) / rows))


def _variances_and_errors(centred: Floats) -> tuple[Floats, Floats]:
    """The sample variances, and their standard errors for returns of any kurtosis."""
    rows, squares = len(centred), centred**2
    variance = squares.sum(axis=0) / (rows - 1)
    fourth = np.einsum("ti,ti->i", squares, squares) / rows
    return variance, np.sqrt((fourth - variance**2 * (rows - 3) / (rows - 1)) / rows)


def _limited(shrunk: Floats, sample: Floats, standard_error: Floats) -> Floats:
    """Efron and Morris's limited translation: an asset unlike the others keeps its character."""
    reach = _FURTHEST_MOVE * standard_error
    return np.clip(shrunk, sample - reach, sample + reach)


def _limited_mean(shrunk: Floats, sample: Floats, standard_error: Floats) -> Floats:
    """Past the limit the move fades, to nothing at twice the limit.

    An asset that far from the others is not of their kind. Held at the limit, its mean would be
    three standard errors too high every time, and the optimiser would seek it out.
    """
    move, reach = shrunk - sample, _FURTHEST_MOVE * standard_error
    faded = sample + np.sign(move) * np.maximum(2 * reach - np.abs(move), 0)
    return np.where(np.abs(move) <= reach, shrunk, faded)


def _distorted_variances(table: pd.DataFrame, cov: Floats) -> list[str]:
    """A warning if `cov` more than doubles or halves a variance, beyond its sampling error."""
    values = np.ascontiguousarray(table.to_numpy())
    variance, error = _variances_and_errors(values - values.mean(axis=0))
    given = cov.diagonal()
    change = np.abs(np.log(np.maximum(given / variance, 1e-300)))
    moved = (change > np.log(2)) & (given != _limited(given, variance, error))
    if not moved.any():
        return []
    worst, unit = int(np.argmax(change * moved)), period_name(periods_per_year(table.index))
    return [
        f"The estimator moves the variance of {listing(table.columns[moved])} far from what the "
        f"returns show: it gives {label(table.columns[worst])} a standard deviation of "
        f"{100 * given[worst] ** 0.5:.3g}% a {unit}, against {100 * variance[worst] ** 0.5:.3g}%. "
        f"The weights and the guarantee may mislead. The default estimator, shrinkage "
        "(--estimator shrinkage), limits such moves."
    ]


def _scaled_identity(cov: Floats) -> Floats:
    return np.diag(np.full(len(cov), np.trace(cov) / len(cov)))


def _shrink(sample: Floats, target: Floats, error: float) -> Floats:
    distance = float(np.sum((target - sample) ** 2))
    intensity = error / (error + distance) if distance else 0.0
    return (1 - intensity) * sample + intensity * target


def _ledoit_wolf(centred: Floats) -> Floats:
    rows = len(centred)
    cov = centred.T @ centred / rows
    target = _scaled_identity(cov)
    distance = float(np.sum((cov - target) ** 2))
    error = float(np.mean(np.sum(centred**2, axis=1) ** 2) - np.sum(cov**2)) / rows
    intensity = min(max(error, 0.0) / distance, 1.0) if distance else 0.0
    return (1 - intensity) * cov + intensity * target


def _covariance_error(centred: Floats, counts: Counts) -> float:
    """The mean squared error of the resamples' covariances.

    With X the centred rows and d = counts − 1, a resample moves the mean by m = X'd/N and the
    covariance by (X'diag(d)X − Nmm')/(N − 1). The square of that norm expands to three terms.
    """
    rows, assets = centred.shape
    excess = counts - np.int16(1)
    shifts = weighted_sums(excess, centred) / rows
    lengths = np.sum(shifts**2, axis=1)
    cross = sum(np.sum(excess[:, tile] * (shifts @ centred[tile].T) ** 2) for tile in tiles(rows))
    # The first term can be summed over pairs of assets or of rows: take the fewer operations.
    by_assets = len(counts) * assets**2 < rows * (assets + len(counts))
    scatter = (_scatter_by_assets if by_assets else _scatter_by_rows)(centred, excess)
    total = scatter - 2 * rows * cross + rows**2 * np.sum(lengths**2)
    return float(total / len(counts) / (rows - 1) ** 2)


def _scatter_by_assets(centred: Floats, excess: Counts) -> float:
    """The sum over the resamples of ‖X'diag(d)X‖², from the entries of the lower triangle."""
    left, right = np.tril_indices(centred.shape[1])
    total = 0.0
    for pairs in tiles(len(left)):
        entries = weighted_products(excess, centred, left[pairs], right[pairs])
        total += float(np.sum(entries**2 @ np.where(left[pairs] == right[pairs], 1.0, 2.0)))
    return total


def _scatter_by_rows(centred: Floats, excess: Counts) -> float:
    """The same sum as Σₛₜ dₛdₜ(xₛ'xₜ)², from tiles of the Gram matrix."""
    pieces = tiles(len(centred))
    total = 0.0
    for position, first in enumerate(pieces):
        draws = excess[:, first].astype(np.float64).T
        for second in pieces[: position + 1]:
            gram = centred[first] @ centred[second].T
            together = draws @ excess[:, second].astype(np.float64)
            total += (1 if first == second else 2) * float(np.vdot(gram * gram, together))
    return total
