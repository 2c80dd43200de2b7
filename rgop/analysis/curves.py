"""The curves that put a guarantee in context: over horizons, and the efficient frontier."""

from __future__ import annotations

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.validation import MAX_HORIZON
from rgop.guarantees.known_moments import KnownMoments
from rgop.model.dependence import shortest_horizon
from rgop.model.question import Question
from rgop.solvers.sweep import sweep

_SHORTEST_SPAN = 12
_POINTS_AROUND, _POINTS_UP_TO = 100, 40
# From next to the least variance, through Kelly at exactly 1, to next to the highest mean.
_VARIANCE_COEFFICIENTS = 10 ** (np.arange(6 * 16, -2 * 16 - 1, -1) / 16)


def horizons_around(horizon: int) -> list[int]:
    """Horizons to plot, from 1 to twice `horizon`: dense at the start, where curves bend most."""
    last = min(max(2 * horizon, _SHORTEST_SPAN), MAX_HORIZON)
    spread = [*np.linspace(1, last, _POINTS_AROUND), *np.geomspace(1, last, _POINTS_AROUND)]
    return sorted({horizon, *(min(round(float(point)), last) for point in spread)})


def horizons_up_to(question: Question) -> list[int]:
    """Horizons to plot, from the first that the assumptions admit to the question's."""
    first, last = shortest_horizon(question.dependence), question.horizon
    spread = first + (last - first) * np.linspace(0, 1, _POINTS_UP_TO) ** 2
    return sorted({last, *(min(round(point), last) for point in spread.tolist())})


def efficient_frontier(question: Question) -> tuple[Floats, Floats]:
    """Rows of (mean, std) along the frontier of the constraints, and the Kelly portfolio's.

    The cost of trading moves no point of it. At k = 0 the objective is m − m²/2 − cs²/2, which is
    Kelly's at c = 1. Unlike a plain quadratic program, the optimiser copes with cash and with
    thousands of assets.
    """
    problem = KnownMoments(question).problem(question)._replace(curvature=1.0, cost=None)
    problems = [problem.at(0.0, c) for c in _VARIANCE_COEFFICIENTS.tolist()]
    points = np.array([question.mean_and_std(weights) for weights in sweep(problems)])
    return points, points[_VARIANCE_COEFFICIENTS == 1][0]
