"""The figures that put a guarantee in context: other horizons, a forecast, and the frontier."""

from __future__ import annotations

import math
from statistics import NormalDist

import numpy as np

from rgop.assessment import checked_constraints, closed_form, mean_and_std
from rgop.errors import RgopError
from rgop.experiments.simulation.lognormal import Lognormal
from rgop.formulas.domain import MAX_HORIZON
from rgop.model.labels import Floats
from rgop.model.moments import Moments
from rgop.model.portfolio import Portfolio
from rgop.solvers.problem import Problem
from rgop.solvers.sweep import sweep

_SHORTEST_SPAN = 12
_POINTS = 100
# From next to the least variance, through Kelly at exactly 1, to next to the highest mean.
_PRICES_OF_VARIANCE = 10 ** (np.arange(6 * 16, -2 * 16 - 1, -1) / 16)


def horizons_around(horizon: int) -> list[int]:
    """From 1 to twice `horizon`, and dense at the start, where the curves bend most."""
    last = min(max(2 * horizon, _SHORTEST_SPAN), MAX_HORIZON)
    spread = np.concatenate((np.linspace(1, last, _POINTS), np.geomspace(1, last, _POINTS)))
    return sorted({horizon, *(min(round(point), last) for point in spread.tolist())})


def guaranteed_rates(portfolio: Portfolio, horizons: list[int]) -> Floats:
    """What the same weights guarantee at each horizon. A support, slow to solve, is left out."""
    moments = portfolio.mean, portfolio.std, portfolio._assumptions
    return np.array([closed_form(*moments, each, portfolio.epsilon)[0] for each in horizons])


def lognormal_rates(mean: float, std: float, epsilon: float, horizon: int) -> tuple[float, float]:
    """The median and the ε-quantile of the real growth rate, if the portfolio's returns are
    independent and lognormal. NaN where no lognormal return has these moments."""
    if std == 0:
        return math.log1p(mean), math.log1p(mean)
    try:
        model = Lognormal.of(Moments([mean], [[std**2]]))
    except RgopError:
        return math.nan, math.nan
    median, spread = model.drift.item(), model.factor.item() / math.sqrt(horizon)
    return median, median + spread * NormalDist().inv_cdf(epsilon)


def frontier(portfolio: Portfolio) -> tuple[Floats, Floats]:
    """Rows of (mean, std) along the efficient frontier of the portfolio's constraints, and Kelly's.

    At k = 0 the objective is m − m²/2 − cs²/2, which is Kelly's at c = 1. Unlike a plain quadratic
    program, the optimiser copes with cash and with thousands of assets.
    """
    assumptions = portfolio._assumptions
    polytope = assumptions.polytope(checked_constraints(portfolio.constraints))
    problem = Problem.of(assumptions, portfolio.horizon, portfolio.epsilon, polytope)
    problems = [problem._replace(k=0.0, c=c, curvature=1.0) for c in _PRICES_OF_VARIANCE.tolist()]
    points = np.array([mean_and_std(weights, assumptions) for weights in sweep(problems)])
    return points, points[_PRICES_OF_VARIANCE == 1][0]
