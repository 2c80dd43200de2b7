"""A Chernoff bound on the whole path of wealth under independent returns, and its best θ.

With probability 1 − ε, log wealth is at least drift·t − offset at every t at once. A larger θ
lowers both the offset and the drift. Every θ gives a valid bound, so a search cannot make it false.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable
from typing import NamedTuple

from rgop.formulas import _generated as formulas

# Of θ·log(1/(1 − L)): below the first the formulas cancel, and above the second they overflow.
_LEAST_POWER, _MOST_POWER = 1e-12, 500.0
_NEWTON_FROM = 1e-6
_MOST_STEPS = 50
_GRID_RATIO = 1.15
# In a search by bisection, each θ is this share of the last.
_FINE_STEP, _COARSE_STEP = 1 - 1e-8, 0.999


class PathBound(NamedTuple):
    """A lower bound on log wealth along the whole path: the line drift·t − offset, for one θ."""

    theta: float
    # The true mean, or less where that gives a higher drift.
    mean: float
    curvature: float
    drift: float
    offset: float


class ChernoffBound:
    """The family of Chernoff bounds over θ, for one limit on losses and one ε."""

    def __init__(self, max_loss: float, epsilon: float) -> None:
        self.max_loss, self.log_floor = max_loss, math.log1p(-max_loss)
        self.log_epsilon = math.log(epsilon)
        self.least, self.most = _LEAST_POWER / -self.log_floor, _MOST_POWER / -self.log_floor

    def curvature(self, theta: float) -> float:
        """The h for which the drift at this θ is mean − h·(second moment)."""
        return formulas.tilted_curvature(theta, self.max_loss, math.expm1(-theta * self.log_floor))

    def at(self, theta: float, mean: float, std: float) -> PathBound:
        """The bound at θ, for returns with at least this mean and at most this std."""
        curvature = self.curvature(theta)
        mean = min(mean, 0.5 / curvature)
        drift = formulas.path_drift(mean, std, curvature)
        return PathBound(theta, mean, curvature, drift, formulas.path_dip(theta, self.log_epsilon))

    def best(self, mean: float, std: float, horizon: int) -> PathBound:
        """The bound that is highest at the horizon."""
        used = mean
        for _ in range(_MOST_STEPS):
            bound = self.at(self.theta_at_horizon(used * used + std * std, horizon), mean, std)
            if bound.mean >= used - 1e-9 * abs(used):
                break
            used = bound.mean
        return bound

    def theta_at_horizon(self, second_moment: float, horizon: int) -> float:
        """The θ that minimises h·second_moment + offset/T, by Newton's method on log θ."""
        loss, log_floor = self.max_loss, self.log_floor
        wanted = -self.log_epsilon / (horizon * max(second_moment, 1e-200))
        size = wanted * loss * loss
        power = min((2 * size) ** 0.5, 1 + math.log1p(size), _MOST_POWER)
        theta: float = max(power, _LEAST_POWER) / -log_floor
        for _ in range(_MOST_STEPS if _NEWTON_FROM < power < _MOST_POWER else 0):
            rise = math.expm1(-theta * log_floor)
            slope = formulas.tilted_curvature_slope(theta, loss, rise, log_floor)
            second_derivative = formulas.tilted_curvature_bend(theta, loss, rise, log_floor)
            step = math.log(theta * theta * slope / wanted) / (
                2 + theta * second_derivative / slope
            )
            theta *= math.exp(-step)
            if step < 1e-6:
                break
        return theta

    def best_theta(self, score: Callable[[float], tuple[float, float]], start: float) -> float:
        """The θ with the highest score, by a grid search from `start` and bisection.

        `score` returns a θ's own score, and an upper bound on that of any larger θ.
        """
        grid = {start: score(start)}
        while (low := min(grid)) > self.least and grid[low] == max(grid.values()):
            grid[low / _GRID_RATIO] = score(low / _GRID_RATIO)
        while (high := max(grid)) < self.most and grid[high][1] > max(grid.values())[0]:
            grid[high * _GRID_RATIO] = score(high * _GRID_RATIO)
        thetas = sorted(grid)
        found = [(grid[theta][0], theta) for theta in thetas]
        for before, here, after in zip(found, found[1:], found[2:], strict=False):
            if before[0] < here[0] >= after[0]:
                peak = _argmax(lambda theta: score(theta)[0], before[1], after[1], _FINE_STEP)
                grid[peak] = score(peak)
        return max(grid, key=lambda theta: grid[theta][0])


class EstimatedMeanChernoffBound(ChernoffBound):
    """The bounds up to `horizon`, allowing for the standard error of a mean of `rows` returns.

    They are statistical figures.
    """

    def __init__(self, max_loss: float, epsilon: float, horizon: int, rows: float) -> None:
        super().__init__(max_loss, epsilon)
        self.known_mean, self.horizon, self.rows = ChernoffBound(max_loss, epsilon), horizon, rows

    def at(self, theta: float, mean: float, std: float) -> PathBound:
        bound = self.known_mean.at(theta, mean, std)
        allowance = formulas.drift_allowance(std, theta, self.horizon, self.rows)
        return bound._replace(drift=bound.drift - allowance)

    def best(self, mean: float, std: float, horizon: int) -> PathBound:
        """The bound that is highest at the horizon. Its θ lies below the one for a known mean."""

        def log_wealth(theta: float) -> float:
            bound = self.at(theta, mean, std)
            return formulas.path_log_wealth(bound.drift, bound.offset, horizon)

        highest = self.known_mean.best(mean, std, horizon).theta
        return self.at(_argmax(log_wealth, self.least, highest, _COARSE_STEP), mean, std)


def _argmax(score: Callable[[float], float], low: float, high: float, step: float) -> float:
    """The θ where a score with one peak is highest, by bisection on a geometric grid.

    Loading scipy.optimize for this would take longer than a whole command.
    """

    def is_past_peak(count: int) -> bool:
        return score(high * step ** (count + 1)) <= score(high * step**count)

    counts = range(int(math.log(low / high, step)))
    return high * step ** bisect.bisect_left(counts, True, key=is_past_peak)
