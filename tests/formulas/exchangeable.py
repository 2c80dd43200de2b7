"""Exact distributions of return paths that treat all periods alike."""

import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

import numpy as np


def path_type(*runs):
    """A path up to its order, from pairs of a return and its number of periods."""
    counts = Counter()
    for value, periods in runs:
        counts[Fraction(value)] += periods
    return +counts


def statistics(path):
    """1, and the means over all orders of a return, its square and the product of two periods."""
    horizon = path.total()
    total, squares = (sum(n * x**power for x, n in path.items()) for power in (1, 2))
    return [1, total / horizon, squares / horizon, (total**2 - squares) / (horizon * (horizon - 1))]


def white_noise(mean, variance):
    """What `statistics` must average to."""
    return [1, mean, mean**2 + variance, mean**2]


def wealth(path):
    return math.prod((1 + x) ** n for x, n in path.items())


@dataclass(frozen=True)
class Exchangeable:
    """Draw one of `paths` with these probabilities, then shuffle its periods."""

    paths: list[Counter]
    probabilities: list[Fraction]

    def is_white_noise(self, mean, variance):
        columns = zip(*map(statistics, self.paths), strict=True)
        found = [sum(p * x for p, x in zip(self.probabilities, c, strict=True)) for c in columns]
        return min(self.probabilities) >= 0 and found == white_noise(mean, variance)

    def greatest_loss(self):
        return -min(map(min, self.paths))

    def wealth_at_risk(self, epsilon):
        """The greatest wealth multiple that is reached with probability 1 − epsilon."""
        outcomes = list(zip(map(wealth, self.paths), self.probabilities, strict=True))
        return max(w for w, _ in outcomes if sum(p for v, p in outcomes if v < w) <= epsilon)


def exact_moments(portfolio):
    """The weights, the assets' mean and covariance, and the portfolio's mean and variance."""
    weights, mean, cov = (
        _rational(np.asarray(x))
        for x in (portfolio.weights, portfolio.moments.mean, portfolio.moments.cov)
    )
    return weights, mean, cov, weights @ mean, weights @ cov @ weights


_rational = np.frompyfunc(Fraction, 1, 1)
