"""The return distributions that approach the worst case (Theorem 3 and Corollary 1)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from rgop._base.arrays import Floats, read_only
from rgop._base.validation import check_epsilon, check_horizon, describe
from rgop.errors import DataError
from rgop.formulas import _generated
from rgop.formulas.arguments import check_mean, check_std

if TYPE_CHECKING:
    from rgop.model.labels import PerAsset
    from rgop.model.moments import Moments

# 800 MB of floats.
_MAX_ENTRIES = 10**8
# Leaves room for rounding in a portfolio's moments, as a share of its standard deviation.
_MOMENT_TOLERANCE = 1e-6
_BATCHES = "Draw fewer paths at a time, or use a shorter horizon."


def worst_case_distribution(
    mean: float, std: float, horizon: int, epsilon: float
) -> WorstCaseDistribution:
    """Theorem 3's distribution of a portfolio's returns, with `epsilon` as the theorem's ε′.

    The returns are serially uncorrelated, with this mean and standard deviation. With probability
    1 − epsilon they are constant. Otherwise they jump up or down in one period, and the average of
    r − r²/2 is formula (6) at `epsilon`. A jump may be a loss of more than 100%.

    To approach the worst case at a level ε, give an `epsilon` just above ε, such as 0.0501 for 5%.
    Under Assumption (A2) the value-at-risk then tends to `worst_case_var` as `epsilon` falls to ε.
    At ε itself the bad paths are just too rare to set the value-at-risk.

    The result has `scenarios` and `probabilities`. Its `sample(size, seed=)` draws paths, and its
    `sample_assets(size, weights, moments)` draws the assets' returns, by Corollary 1.

    >>> worst = worst_case_distribution(0.01, 0.04, horizon=2, epsilon=0.08)
    >>> worst.probabilities
    array([0.92, 0.02, 0.02, 0.02, 0.02])
    >>> worst.scenarios.round(3)
    array([[ 0.018,  0.018],
           [ 0.014, -0.186],
           [-0.186,  0.014],
           [-0.186,  0.014],
           [ 0.014, -0.186]])
    """
    worst = WorstCaseDistribution(
        check_mean(mean), check_std(std), check_horizon(horizon), check_epsilon(epsilon)
    )
    levels, spike = _levels(worst)
    if not all(math.isfinite(abs(level) + spike) for level in levels):
        raise DataError(
            f"The scenarios overflow at mean {mean}, std {std} and epsilon {epsilon}. "
            "Give the moments of decimal returns, and a larger epsilon."
        )
    return worst


@dataclass(frozen=True)
class WorstCaseDistribution:
    """The 2T + 1 paths that `worst_case_distribution` describes, and their probabilities."""

    mean: float
    std: float
    horizon: int
    epsilon: float

    @cached_property
    def scenarios(self) -> Floats:
        """Shape (2T + 1, T): the constant path, the T that jump up, then the T that jump down."""
        _require_room("scenarios", (2 * self.horizon + 1, self.horizon), "Use sample() instead.")
        return read_only(self._paths(np.arange(2 * self.horizon + 1)))

    @cached_property
    def probabilities(self) -> Floats:
        """Shape (2T + 1,): 1 − ε for the constant path, and ε/(2T) for each of the others."""
        _require_room("probabilities", (2 * self.horizon + 1,), "Use a shorter horizon.")
        chances = np.full(2 * self.horizon + 1, self.epsilon / (2 * self.horizon))
        chances[0] = 1 - self.epsilon
        return read_only(chances)

    def sample(self, size: int, *, seed: int | np.random.Generator | None = None) -> Floats:
        """Draw `size` paths of the portfolio's returns, as an array of shape (size, T)."""
        _require_room("The sample", (_check_size(size), self.horizon), _BATCHES)
        random = _generator(seed)
        jumps = random.random(size) < self.epsilon
        return self._paths(jumps * random.integers(1, 2 * self.horizon + 1, size))

    def sample_assets(
        self,
        size: int,
        weights: PerAsset,
        moments: Moments,
        *,
        seed: int | np.random.Generator | None = None,
    ) -> Floats:
        """Draw paths of asset returns by Corollary 1, as an array of shape (size, T, n).

        The returns are serially uncorrelated and have the given `moments`, in the order of their
        assets. The portfolio `weights`, whose mean and standard deviation must be this
        distribution's, earns the paths that `sample` draws from the same seed. The part of the
        returns that is uncorrelated with the portfolio is normal. Labelled weights may leave out
        the assets that are not held.
        """
        # This loads pandas, which the formulas do not otherwise need.
        from rgop.model.labels import weight_vector

        if not all(hasattr(moments, name) for name in ("assets", "mean", "cov")):
            raise DataError(f"moments must be an rgop.Moments, not a {type(moments).__name__}.")
        mean, cov = np.asarray(moments.mean), np.asarray(moments.cov)
        w = weight_vector(weights, moments.assets, len(mean))
        exposure = cov @ w
        self._require_moments(float(w @ mean), math.sqrt(max(float(w @ exposure), 0)))
        _require_room("The sample", (_check_size(size), self.horizon, len(mean)), _BATCHES)
        random = _generator(seed)
        paths = self.sample(size, seed=random)
        factor = np.linalg.cholesky(cov)
        returns: Floats = random.standard_normal((*paths.shape, len(mean))) @ factor.T
        returns += mean
        returns += (paths - returns @ w)[..., None] * (exposure / (w @ exposure))
        return returns

    def _require_moments(self, mean: float, std: float) -> None:
        if std == 0:
            raise DataError("The weights are all zero. Give the weights of a portfolio.")
        if max(abs(mean - self.mean), abs(std - self.std)) > _MOMENT_TOLERANCE * std:
            raise DataError(
                f"These weights have mean {mean!r} and std {std!r}, but the distribution has "
                f"{self.mean!r} and {self.std!r}. Build it from the portfolio's own mean and std."
            )

    def _paths(self, rows: Any) -> Floats:
        """The given rows of `scenarios`."""
        levels, spike = _levels(self)
        kind, period = np.divmod(rows + self.horizon - 1, self.horizon)
        paths: Floats = np.repeat(np.array(levels)[kind, None], self.horizon, axis=1)
        paths[np.arange(len(rows)), period] += np.array([0, spike, -spike])[kind]
        return paths


def _levels(worst: WorstCaseDistribution) -> tuple[list[float], float]:
    """Theorem 3's b, u and d, and its Δ."""
    moments = worst.mean, worst.std, worst.horizon, worst.epsilon
    levels = [
        _generated.body_return(*moments),
        _generated.return_before_rise(*moments),
        _generated.return_before_fall(*moments),
    ]
    return levels, _generated.spike_size(worst.std, worst.horizon, worst.epsilon)


def _require_room(what: str, shape: tuple[int, ...], advice: str) -> None:
    if max(math.prod(shape), *shape) > _MAX_ENTRIES:
        raise DataError(
            f"{what} would have shape {shape}, over the limit of {_MAX_ENTRIES:,} numbers. {advice}"
        )


def _check_size(size: object) -> int:
    if isinstance(size, bool) or not isinstance(size, Integral) or not 0 <= int(size) < 2**63:
        raise DataError(f"size must be an integer number of paths, not {describe(size)}.")
    return int(size)


def _generator(seed: int | np.random.Generator | None) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise DataError(
            f"seed must be a non-negative integer, a Generator or None, not {describe(seed)}."
        ) from None
