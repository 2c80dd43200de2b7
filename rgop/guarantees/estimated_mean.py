"""The Chernoff bound when the mean is an estimate. It is a statistical figure."""

from __future__ import annotations

import bisect

from rgop.formulas import _generated as formulas
from rgop.formulas.chernoff import ChernoffBound, PathBound

# The grid of θ: each is this share of the last, down to about 1e-13 of the first.
_STEP, _STEPS = 0.999, 30_000


class EstimatedMeanChernoffBound(ChernoffBound):
    """The bounds up to `horizon`, allowing for the standard error of a mean of `rows` returns."""

    def __init__(self, max_loss: float, epsilon: float, horizon: int, rows: float) -> None:
        super().__init__(max_loss, epsilon)
        self.known_mean, self.horizon, self.rows = ChernoffBound(max_loss, epsilon), horizon, rows

    def at(self, theta: float, mean: float, std: float) -> PathBound:
        bound = self.known_mean.at(theta, mean, std)
        allowance = formulas.drift_allowance(std, theta, self.horizon, self.rows)
        return bound._replace(drift=bound.drift - allowance)

    def best(self, mean: float, std: float, horizon: int) -> PathBound:
        """The allowance rises with θ, so the peak lies below the one for a known mean.

        Bisection finds it, since loading scipy.optimize would take longer than a whole command.
        """
        highest = self.known_mean.best(mean, std, horizon).theta

        def at(step: int) -> PathBound:
            return self.at(max(highest * _STEP**step, self.least), mean, std)

        def log_wealth(step: int) -> float:
            bound = at(step)
            return formulas.path_log_wealth(bound.drift, bound.offset, horizon)

        def is_past_peak(step: int) -> bool:
            return log_wealth(step + 1) <= log_wealth(step)

        return at(bisect.bisect_left(range(_STEPS), True, key=is_past_peak))
