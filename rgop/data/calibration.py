"""Sizing the moment ambiguity set from data."""

import numpy as np

from rgop.data._bootstrap import (
    RESAMPLES,
    Counts,
    draw_counts,
    generator,
    weighted_products,
    weighted_sums,
)
from rgop.data._messages import counted
from rgop.data.checks import Returns, estimation_sample
from rgop.data.missing import Missing
from rgop.errors import DataError
from rgop.model.ambiguity import MomentAmbiguity
from rgop.model.labels import Floats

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
    """
    if not isinstance(confidence, float | np.floating) or not 0 < confidence < 1:
        raise DataError(f"confidence must lie strictly between 0 and 1; got {confidence!r}.")
    random = generator(seed)
    values = _whitened(estimation_sample(returns, missing=missing).to_numpy())
    rows, assets = values.shape
    counts = draw_counts(random, 2 * RESAMPLES, rows).reshape(RESAMPLES, 2, rows)
    batch = max(1, _BATCH_CELLS // (2 * assets**2))
    distances, ratios = np.hstack(
        [_discrepancies(values, counts[at : at + batch]) for at in range(0, RESAMPLES, batch)]
    )
    level = (1 + confidence) / 2
    # The set must hold the estimate itself, which takes δ₂ ≥ 1.
    return MomentAmbiguity(
        float(np.quantile(distances, level)), max(1.0, float(np.quantile(ratios, level)))
    )


def _whitened(values: Floats) -> Floats:
    """Rows with mean 0 and covariance I. Neither statistic changes under an affine map."""
    rows, assets = values.shape
    if rows <= assets:
        raise _singular_resamples(rows, assets)
    standard = (values - values.mean(axis=0)) / values.std(axis=0)
    directions, spreads, _ = np.linalg.svd(standard, full_matrices=False)
    if spreads[-1] < 1e-7 * spreads[0]:
        raise DataError(
            "Cannot calibrate the moment ambiguity: one asset's returns are a combination of "
            "the others'. Leave out the duplicate, or give delta1 and delta2 yourself."
        )
    return np.asarray(directions * np.sqrt(rows - 1), dtype=np.float64)


def _discrepancies(values: Floats, counts: Counts) -> Floats:
    """For each pair of resamples, the distance of the means and the largest variance ratio."""
    rows, assets = values.shape
    weights = counts.reshape(-1, rows)
    means = weighted_sums(weights, values).reshape(-1, 2, assets) / rows
    scatter = _scatter(values, weights).reshape(-1, 2, assets, assets)
    covs = (scatter - rows * means[..., :, None] * means[..., None, :]) / (rows - 1)
    try:
        factors = np.linalg.cholesky(covs[:, 0])
    except np.linalg.LinAlgError:
        raise _singular_resamples(rows, assets) from None
    inverses = np.linalg.inv(factors)
    if np.sum(inverses**2, axis=(1, 2)).max() > 1 / _SINGULAR_VARIANCE:
        raise _singular_resamples(rows, assets)
    shifts = inverses @ (means[:, 1] - means[:, 0])[..., None]
    ratios = np.linalg.eigvalsh(inverses @ covs[:, 1] @ inverses.mT)
    return np.stack([np.sum(shifts**2, axis=(1, 2)), ratios[:, -1]])


def _scatter(values: Floats, weights: Counts) -> Floats:
    """X'diag(w)X for each row w of `weights`."""
    assets = values.shape[1]
    scatter = np.empty((len(weights), assets, assets))
    if len(weights) > 2 * assets:
        # Forming the products of all pairs of assets pays when many resamples share them.
        left, right = np.tril_indices(assets)
        entries = weighted_products(weights, values, left, right)
        scatter[:, left, right] = scatter[:, right, left] = entries
    else:
        for matrix, counts in zip(scatter, weights, strict=True):
            drawn = values[counts > 0] * np.sqrt(counts[counts > 0], dtype=np.float64)[:, None]
            matrix[:] = drawn.T @ drawn
    return scatter


def _singular_resamples(rows: int, assets: int) -> DataError:
    return DataError(
        f"Cannot calibrate the moment ambiguity of {counted(assets, 'asset')} from "
        f"{counted(rows, 'row')}: a bootstrap resample holds only about 63% of the rows, and "
        f"its covariance came out singular. Use more rows ({2 * assets + 10:,} or more in which "
        "every asset moves), use fewer assets, or give delta1 and delta2 yourself."
    )
