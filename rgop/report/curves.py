"""The figures that put a guarantee in context: other horizons, a forecast, and the frontier."""

from __future__ import annotations

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.domain import MAX_HORIZON
from rgop.guarantees.plain import Plain
from rgop.questions.portfolio import Portfolio, question_of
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


def frontier(portfolio: Portfolio) -> tuple[Floats, Floats]:
    """Rows of (mean, std) along the efficient frontier of the portfolio's constraints, and Kelly's.

    At k = 0 the objective is m − m²/2 − cs²/2, which is Kelly's at c = 1. Unlike a plain quadratic
    program, the optimiser copes with cash and with thousands of assets.
    """
    question = question_of(portfolio)
    problem = Plain(question).problem(question)._replace(curvature=1.0)
    problems = [problem.at(0.0, c) for c in _PRICES_OF_VARIANCE.tolist()]
    points = np.array([question.mean_and_std(weights) for weights in sweep(problems)])
    return points, points[_PRICES_OF_VARIANCE == 1][0]
