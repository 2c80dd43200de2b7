"""The figures that put a guarantee in context: other horizons, a forecast, and the frontier."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.domain import MAX_HORIZON
from rgop.analysis.cross_validation import cross_validated_growth, cross_validated_objective
from rgop.analysis.outlook import Line, typical_growth
from rgop.analysis.plans import Plan, SafeWithdrawal, objective_of
from rgop.analysis.portfolio import Portfolio, evaluation_of, question_of
from rgop.estimation.folds import OutOfSample
from rgop.guarantees.choice import independent_guarantee
from rgop.guarantees.known_moments import KnownMoments
from rgop.guarantees.protocol import Evaluation
from rgop.model.dependence import shortest_horizon
from rgop.solvers.sweep import sweep

_SHORTEST_SPAN = 12
_POINTS, _RAY_POINTS, _PLAN_POINTS = 100, 40, 16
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
    problem = KnownMoments(question).problem(question)._replace(curvature=1.0)
    problems = [problem.at(0.0, c) for c in _PRICES_OF_VARIANCE.tolist()]
    points = np.array([question.mean_and_std(weights) for weights in sweep(problems)])
    return points, points[_PRICES_OF_VARIANCE == 1][0]


class Ray(NamedTuple):
    """What one set of assumptions promises at each horizon at which it promises anything."""

    horizons: list[int]
    exact: Floats
    # Allowing for estimation error.
    allowed: Floats | None


def _horizons_up_to(evaluation: Evaluation) -> list[int]:
    """From the first horizon that the assumptions admit, and dense at the start."""
    first, last = shortest_horizon(evaluation.question.dependence), evaluation.question.horizon
    spread = first + (last - first) * np.linspace(0, 1, _RAY_POINTS) ** 2
    return sorted({last, *(min(round(point), last) for point in spread.tolist())})


def _at(evaluation: Evaluation, horizon: int) -> Evaluation:
    return evaluation._replace(
        question=evaluation.question.at(horizon, evaluation.question.epsilon)
    )


def growth_ray(line: Line) -> Ray:
    """Growth rates, without whatever the guarantee's curve leaves out."""
    evaluation, horizons = line.evaluation, _horizons_up_to(line.evaluation)
    exact = evaluation.guarantee.curve(evaluation, horizons)
    if line.sample is None or not evaluation.std:
        return Ray(horizons, np.array(exact), None)
    allowed = [
        cross_validated_growth(_at(evaluation, horizon)._replace(growth_rate=rate), line.sample)
        for horizon, rate in zip(horizons, exact, strict=True)
    ]
    return Ray(horizons, np.array(exact), np.array(allowed))


def typical_ray(line: Line) -> Ray:
    horizons = _horizons_up_to(line.evaluation)
    rates = [typical_growth(_at(line.evaluation, horizon), line.sample) for horizon in horizons]
    return Ray(horizons, np.array(rates), None)


def plan_ray(plan: Plan, sample: OutOfSample | None) -> Ray:
    """The plan's figure for the same weights, had it been shorter.

    A withdrawal that has to last only a moment would dwarf the others, so those start later.
    """
    evaluation, objective = evaluation_of(plan.portfolio), objective_of(plan)
    last = evaluation.question.horizon
    first = max(last // 4, 1) if isinstance(plan, SafeWithdrawal) else 1
    horizons = sorted(set(np.linspace(first, last, _PLAN_POINTS).round().astype(int).tolist()))
    shorter = [_at(evaluation, horizon) for horizon in horizons]
    exact = [independent_guarantee(each.question).kept(each, objective).value for each in shorter]
    if sample is None or not evaluation.std:
        return Ray(horizons, np.array(exact), None)
    allowed = [cross_validated_objective(each, objective, sample) for each in shorter]
    return Ray(horizons, np.array(exact), np.array(allowed))
