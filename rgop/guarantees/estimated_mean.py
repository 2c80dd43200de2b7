"""The floor on the path of wealth when the mean is an estimate. It is a statistical figure."""

from __future__ import annotations

import bisect

from rgop.formulas import _generated as formulas
from rgop.formulas.chernoff import ChernoffBound, PathBound

# The grid of θ: each is this share of the last, down to about 1e-13 of the first.
_STEP, _STEPS = 0.999, 30_000


class EstimatedMeanChernoffBound(ChernoffBound):
    """The floors up to `horizon`, if the mean errs as that of `rows` returns does."""

    def __init__(self, max_loss: float, epsilon: float, horizon: int, rows: float) -> None:
        super().__init__(max_loss, epsilon)
        self.exact, self.horizon, self.rows = ChernoffBound(max_loss, epsilon), horizon, rows

    def at(self, theta: float, mean: float, std: float) -> PathBound:
        floor = self.exact.at(theta, mean, std)
        allowance = formulas.drift_allowance(std, theta, self.horizon, self.rows)
        return floor._replace(drift=floor.drift - allowance)

    def best(self, mean: float, std: float, horizon: int) -> PathBound:
        """The allowance rises with θ, so the peak lies below the one for an exact mean.

        Bisection finds it, since loading scipy.optimize would take longer than a whole command.
        """
        highest = self.exact.best(mean, std, horizon).theta

        def at(step: int) -> PathBound:
            return self.at(max(highest * _STEP**step, self.least), mean, std)

        def height(step: int) -> float:
            floor = at(step)
            return formulas.path_log_wealth(floor.drift, floor.offset, horizon)

        def is_past(step: int) -> bool:
            return height(step + 1) <= height(step)

        return at(bisect.bisect_left(range(_STEPS), True, key=is_past))
