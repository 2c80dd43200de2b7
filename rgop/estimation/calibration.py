"""Calibrating the moment ambiguity set by the bootstrap."""

import math

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.notices import progress
from rgop._base.text import counted, listing
from rgop.errors import DataError
from rgop.estimation.bootstrap import (
    RESAMPLES,
    Counts,
    draw_counts,
    generator,
    weighted_products,
    weighted_sums,
)
from rgop.estimation.checks import Returns, estimation_sample
from rgop.model.ambiguity import MomentAmbiguity
from rgop.reading.missing import Missing

# Each of the 500 pairs factorises a covariance, at a cost that grows with the cube of this.
_MOST_ASSETS = 2000
_BATCH_CELLS = 2**20
# Relative to the sample's own variance, in every direction.
_SINGULAR_VARIANCE = 1e-11


def calibrate_ambiguity(
    returns: Returns,
    *,
    confidence: float = 0.95,
    seed: int = 0,
    missing: Missing | None = None,
) -> MomentAmbiguity:
    """Choose δ₁ and δ₂ so that the ambiguity set holds the true moments with `confidence`.

    In each of 500 pairs of bootstrap resamples, one plays the estimate (μ̂, Σ̂) and the other
    the truth (μ, Σ). δ₁ is a quantile of (μ − μ̂)'Σ̂⁻¹(μ − μ̂), and δ₂ of the largest eigenvalue
    of Σ̂⁻¹Σ. Each is taken at (1 + confidence)/2, so that both hold together with `confidence`.

    A resample holds about 63% of the rows, so n assets need about 2n + 10 rows. There may be at
    most 2,000 assets.
    """
    if not isinstance(confidence, float | np.floating) or not 0 < confidence < 1:
        raise DataError(f"confidence must lie strictly between 0 and 1; got {confidence!r}.")
    random = generator(seed)
    table = estimation_sample(returns, missing=missing, most_assets=_MOST_ASSETS)
    values = _whiten(table)
    rows, assets = values.shape
    counts = draw_counts(random, 2 * RESAMPLES, rows).reshape(RESAMPLES, 2, rows)
    batch = max(1, _BATCH_CELLS // (2 * assets**2))
    level = (1 + confidence) / 2
    # The quantile reads no further down than this many of the greatest values.
    top = RESAMPLES - math.floor(level * (RESAMPLES - 1)) + 1
    batches = [counts[at : at + batch] for at in range(0, RESAMPLES, batch)]
    shown = progress(batches, "Calibration") if batches[1:] else batches
    distances, ratios = np.hstack([_pair_statistics(values, pairs, top) for pairs in shown])
    # The set must hold the estimate itself, which takes δ₂ ≥ 1.
    return MomentAmbiguity(
        float(np.quantile(distances, level)), max(1.0, float(np.quantile(ratios, level)))
    )


def _whiten(table: pd.DataFrame) -> Floats:
    """Transform the rows to mean 0 and covariance I, which changes neither statistic."""
    # One memory layout, so that equal tables give equal bits.
    values = np.asfortranarray(table.to_numpy())
    rows, assets = values.shape
    if rows <= assets:
        raise _singular_resamples_error(rows, assets)
    standard = (values - values.mean(axis=0)) / values.std(axis=0)
    left, singular_values, right = np.linalg.svd(standard, full_matrices=False)
    if singular_values[-1] < 1e-7 * singular_values[0]:
        raise DataError(
            "Cannot calibrate the moment ambiguity: one asset's returns are a combination of "
            "the others'. Leave out one of "
            f"{listing(table.columns[np.abs(right[-1]) > 1e-4])}."
        )
    return np.asarray(left * np.sqrt(rows - 1), dtype=np.float64)


def _pair_statistics(values: Floats, counts: Counts, top: int) -> Floats:
    """For each pair of resamples, the squared Mahalanobis distance between the means, and the
    largest generalised eigenvalue of the covariances."""
    rows, assets = values.shape
    weights = counts.reshape(-1, rows)
    means = weighted_sums(weights, values) / rows
    covs = _resample_covariances(values, weights, means).reshape(-1, 2, assets, assets)
    try:
        inverses = np.asarray(np.linalg.inv(np.linalg.cholesky(covs[:, 0])), dtype=np.float64)
    except np.linalg.LinAlgError:
        raise _singular_resamples_error(rows, assets) from None
    if _squared_norms(inverses).max() > 1 / _SINGULAR_VARIANCE:
        raise _singular_resamples_error(rows, assets)
    shifts = inverses @ (means[1::2] - means[::2])[..., None]
    ratios = _largest_eigenvalues(inverses @ covs[:, 1] @ inverses.mT.copy(), top)
    return np.stack([_squared_norms(shifts), ratios])


def _resample_covariances(values: Floats, weights: Counts, means: Floats) -> Floats:
    """The covariance of each resample."""
    rows, assets = values.shape
    if len(weights) > 2 * assets:
        # Forming the products of all pairs of assets pays when many resamples share them.
        left, right = np.tril_indices(assets)
        entries = weighted_products(weights, values, left, right)
        entries -= rows * means[:, left] * means[:, right]
        entries /= rows - 1
        places = np.empty((assets, assets), dtype=np.intp)
        places[left, right] = places[right, left] = np.arange(len(left))
        return entries.take(places, axis=1)
    covs = np.empty((len(weights), assets, assets))
    for cov, counts, mean in zip(covs, weights, means, strict=True):
        drawn = (values[counts > 0] - mean) * np.sqrt(counts[counts > 0, None] / (rows - 1))
        cov[:] = drawn.T @ drawn
    return covs


def _largest_eigenvalues(matrices: Floats, top: int) -> Floats:
    """The largest eigenvalue of each matrix. Only the `top` greatest are sure to be exact; the
    others may be upper bounds, which lie below those."""
    if len(matrices) <= top:
        return np.asarray(np.linalg.eigvalsh(matrices)[:, -1])
    squares = matrices @ matrices
    # The Schatten 8-norm is a cheap and close upper bound on the largest eigenvalue.
    found = _squared_norms(squares @ squares) ** (1 / 8)
    rest, leading = np.split(found.argsort(), [-top])
    found[leading] = np.linalg.eigvalsh(matrices[leading])[:, -1]
    undecided = rest[found[rest] >= found[leading].min() * (1 - 1e-12)]
    found[undecided] = np.linalg.eigvalsh(matrices[undecided])[:, -1]
    return found


def _squared_norms(matrices: Floats) -> Floats:
    return np.asarray(np.einsum("kij,kij->k", matrices, matrices))


def _singular_resamples_error(rows: int, assets: int) -> DataError:
    return DataError(
        f"Cannot calibrate the moment ambiguity of {counted(assets, 'asset')} from "
        f"{counted(rows, 'row')}: a bootstrap resample holds only about 63% of the rows, and "
        f"its covariance came out singular. Use more rows ({2 * assets + 10:,} or more in which "
        "every asset moves), or use fewer assets."
    )
