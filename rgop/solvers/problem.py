"""The optimisation problem in bare arrays, and the test that a solution of it must pass."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rgop.formulas import _generated as formulas
from rgop.model.ambiguity import Ambiguity, deltas
from rgop.model.labels import Floats
from rgop.model.moments import Moments
from rgop.model.polytope import FEASIBILITY_TOLERANCE, Polytope

# Relative to the size of the gradient's terms: a few hundred roundings.
STATIONARITY_TOLERANCE = 1e-13
# A weight this close to a bound is on it.
BOUND_TOLERANCE = 1e-14

_ROOT_TOLERANCE = 4e-15
_MOST_ROOT_STEPS = 120


class NotConvergedError(Exception):
    """This method gave up; another may still succeed."""


class Solution(NamedTuple):
    """The Markowitz portfolio for the risk tolerance t = 1/ϱ, with its multipliers.

    Σw − tμ + multipliers[0] + multipliers[1:] @ rows vanishes on the `free` assets; the others
    are held at a bound.
    """

    weights: Floats
    risk_tolerance: float
    multipliers: Floats
    free: NDArray[np.bool_]


class Problem(NamedTuple):
    """Maximise ½(1 − (1 − m + ks)₊² − cs²) over a polytope, where m = μ'w and s² = w'Σw.

    This is formula (6), or Theorem 5's, made concave everywhere by the positive part. The
    polytope's rows are normalised.
    """

    mean: Floats
    cov: Floats
    polytope: Polytope
    k: float
    c: float

    @classmethod
    def of(
        cls,
        moments: Moments,
        horizon: int,
        epsilon: float,
        ambiguity: Ambiguity,
        polytope: Polytope,
    ) -> Problem:
        delta1, delta2 = deltas(ambiguity)
        k = formulas.std_coefficient(horizon, epsilon, delta1, delta2)
        c = formulas.variance_coefficient(horizon, epsilon, delta2)
        return cls(moments._mean, moments._cov, polytope.normalised(), k, c)

    def risk_tolerance(self, mean: float, variance: float) -> float:
        """1/ϱ from (7); 0 where the objective no longer rewards a higher mean."""
        std = variance**0.5 if variance > 0 else 0.0
        if std == 0 or 1 - mean + self.k * std <= 0:
            return 0.0
        return 1 / formulas.risk_aversion_from_coefficients(mean, std, self.k, self.c)

    def consistent_tolerance(
        self, frontier: Callable[[float], tuple[float, float]], guess: float
    ) -> float:
        """Solve (7): the t whose Markowitz portfolio, with the moments `frontier(t)`, implies t.

        The objective is concave, so there is one root. Secant steps find it, inside a bracket
        that shrinks at every step. The last call of `frontier` is at the returned value.
        """
        low, high = 0.0, math.inf
        now, before, excess_before = guess, math.nan, math.nan
        for _ in range(_MOST_ROOT_STEPS):
            implied = self.risk_tolerance(*frontier(now))
            excess = implied - now
            low, high = (now, high) if excess > 0 else (low, now)
            if min(abs(excess), high - low) <= _ROOT_TOLERANCE * now:
                return now
            change = excess_before - excess
            step = now + excess * (now - before) / change if change else math.nan
            if not low < step < high:
                if math.isnan(before) or implied == low == 0:
                    step = implied
                else:
                    step = (low + high) / 2 if high < math.inf else 2 * implied
            now, before, excess_before = step, now, excess
        raise NotConvergedError("the search for the risk aversion did not settle")

    def markowitz_factor(self, mean: float, variance: float) -> float:
        """The objective's gradient is −(Σw − tμ) times this."""
        std: float = variance**0.5
        return self.c + self.k * max(1 - mean + self.k * std, 0) / std

    def exposure(self, weights: Floats) -> Floats:
        """Σw, reading only the rows of the assets held when they are few."""
        if len(weights) > 100:
            held = weights.nonzero()[0]
            if 4 * len(held) < len(weights):
                return weights[held] @ self.cov[held]
        return self.cov @ weights

    def reduced_costs(self, solution: Solution) -> tuple[Floats, float]:
        """The Lagrangian's gradient, and the size below which an entry of it is rounding."""
        weights, tolerance, multipliers, _ = solution
        costs = self.exposure(weights) - tolerance * self.mean + multipliers[0]
        size = abs(multipliers[0]) + self.cov.diagonal() @ (weights * weights)
        size += tolerance * abs(self.mean @ weights)
        if len(multipliers) > 1:
            costs += multipliers[1:] @ self.polytope.rows
            size += np.abs(multipliers[1:]).sum()
        return costs, STATIONARITY_TOLERANCE * size

    def gains(self, solution: Solution) -> Floats:
        """How steeply moving each weight would improve the objective, less rounding."""
        costs, rounding = self.reduced_costs(solution)
        weights, polytope = solution.weights, self.polytope
        can_move = np.where(costs < 0, polytope.upper, polytope.lower) != weights
        return np.abs(costs) * can_move - rounding

    def is_feasible(self, solution: Solution) -> bool:
        """Whether the weights are feasible, and only binding rows have a (positive) multiplier."""
        if self.polytope.violation(solution.weights) > FEASIBILITY_TOLERANCE:
            return False
        if len(solution.multipliers) == 1:
            return True
        prices = solution.multipliers[1:]
        slack = self.polytope.limits - self.polytope.rows @ solution.weights
        return bool(prices.min() >= 0 and slack[prices > 0].max(initial=0) <= FEASIBILITY_TOLERANCE)


def snapped(weights: Floats, lower: Floats, upper: Floats) -> Floats:
    """`weights` with those beyond or within rounding of a bound put exactly on it."""
    weights = np.where(weights - lower <= BOUND_TOLERANCE, lower, weights)
    return np.where(upper - weights <= BOUND_TOLERANCE, upper, weights)
