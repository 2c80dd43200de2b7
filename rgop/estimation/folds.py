"""A portfolio's moments, from returns that its weights were not chosen on."""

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
    """What the held-out `returns` say of a portfolio."""

    returns: Floats
    mean: float
    std: float
    # The mean errs as that of this many independent returns does.
    rows: float
    # The variance errs as a χ² with these degrees of freedom does.
    freedom: float
    # Over long spans, the variance is this many times that of uncorrelated returns.
    variance_ratio: float = 1.0

    def cautious_std(self, epsilon: float) -> float:
        """Widened by the variance ratio, and for its own error as Student's t widens the normal.

        Averaged over that error, a tail bound exp(−z²/2) becomes (1 + z²/ν)^(−ν/2). This is the
        factor by which z must grow for the bound to stay at ε.
        """
        exponent = min(-2 * math.log(epsilon) / self.freedom, _LARGEST_EXPONENT)
        return self.std * math.sqrt(self.variance_ratio * math.expm1(exponent) / exponent)


def blocks(rows: int) -> list[slice]:
    """Runs of neighbouring rows, so that a spell of the market is held out whole."""
    return [slice(*ends) for ends in pairwise(rows * each // FOLDS for each in range(FOLDS + 1))]


def out_of_sample(own: Floats, folds: Sequence[Floats] = ()) -> OutOfSample:
    """`own` are the past returns of the weights in question. Each of `folds` holds those of the
    weights that were chosen without its block; given weights have none."""
    rows, held, noise = len(own), own, 0.0
    if folds:
        pieces = zip(folds, blocks(rows), strict=True)
        held = np.concatenate([returns[block] for returns, block in pieces])
        # Each block helps to choose the other blocks' weights, so their errors are correlated.
        # That doubles the variance of the mean for the part of the weights that is noise.
        noise = FOLDS * float((held - np.mean(folds, axis=0)).var(ddof=1))
    # The figure must suit the weights that are shown, even where the folds chose calmer ones.
    variance = max(float(held.var(ddof=1)), float(own.var(ddof=1)))
    mean = min(float(held.mean()), float(own.mean()))
    share = min(noise / variance, 1) if variance else 0
    freedom = min(_freedom(held), _freedom(own))
    return OutOfSample(held, mean, math.sqrt(variance), rows / (1 + share), freedom)


def _freedom(returns: Floats) -> float:
    """Satterthwaite's: N − 1 for normal returns, and fewer for fat tails."""
    rows, squares = len(returns), (returns - returns.mean()) ** 2
    kurtosis = float(np.mean((squares / squares.mean()) ** 2)) if squares.any() else 3
    return 2 * rows / (max(kurtosis, 3) - (rows - 3) / (rows - 1))
