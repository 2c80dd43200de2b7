"""The folds of cross-validation, and a portfolio's out-of-sample moments."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats

FOLDS = 5
# With fewer, even the standard deviation is a guess.
LEAST_ROWS = 24
_LARGEST_EXPONENT = 100.0


class OutOfSample(NamedTuple):
    """A portfolio's out-of-sample returns, their moments, and the sampling error of those."""

    returns: Floats
    mean: float
    std: float
    # The effective sample size of the mean.
    effective_rows: float
    # Of the χ² distribution that approximates the error of the variance.
    degrees_of_freedom: float
    # Over long spans, the variance is this many times that of uncorrelated returns.
    variance_ratio: float = 1.0

    @property
    def adjusted_mean(self) -> float:
        """The mean that goes with the wider variance: autocorrelation spreads the outcomes, but
        does not slow the median's growth."""
        return self.mean + (self.variance_ratio - 1) * self.std**2 / 2

    def adjusted_std(self, epsilon: float) -> float:
        """The standard deviation, adjusted for the variance ratio and for its own sampling error.

        Averaged over that error, a tail bound exp(−z²/2) becomes (1 + z²/ν)^(−ν/2), as the normal
        becomes Student's t. The adjustment is the factor by which z must grow to keep it at ε.
        """
        exponent = min(-2 * math.log(epsilon) / self.degrees_of_freedom, _LARGEST_EXPONENT)
        return self.std * math.sqrt(self.variance_ratio * math.expm1(exponent) / exponent)


def fold_slices(rows: int) -> list[slice]:
    """The rows of each fold. They are contiguous, so a spell of the market is held out whole."""
    return [slice(*ends) for ends in pairwise(rows * each // FOLDS for each in range(FOLDS + 1))]


def out_of_sample(own: Floats, folds: Sequence[Floats] = ()) -> OutOfSample:
    """Pool the folds' held-out returns into out-of-sample moments.

    `own` holds the past returns of the weights in question, and each of `folds` those of the
    weights chosen without that fold. Weights that were given, and not chosen, have no folds.
    """
    rows, held, noise = len(own), own, 0.0
    if folds:
        pieces = zip(folds, fold_slices(rows), strict=True)
        held = np.concatenate([returns[block] for returns, block in pieces])
        # Each block helps to choose the other blocks' weights, so their errors are correlated.
        # That doubles the variance of the mean for the part of the weights that is noise.
        noise = FOLDS * float((held - np.mean(folds, axis=0)).var(ddof=1))
    # The figure must suit the weights that are shown, even where the folds chose calmer ones.
    variance = max(float(held.var(ddof=1)), float(own.var(ddof=1)))
    mean = min(float(held.mean()), float(own.mean()))
    share = min(noise / variance, 1) if variance else 0
    freedom = min(_degrees_of_freedom(held), _degrees_of_freedom(own))
    return OutOfSample(held, mean, math.sqrt(variance), rows / (1 + share), freedom)


def _degrees_of_freedom(returns: Floats) -> float:
    """Satterthwaite's degrees of freedom: N − 1 for normal returns, and fewer for fat tails."""
    rows, squares = len(returns), (returns - returns.mean()) ** 2
    kurtosis = float(np.mean((squares / squares.mean()) ** 2)) if squares.any() else 3
    return 2 * rows / (max(kurtosis, 3) - (rows - 3) / (rows - 1))
