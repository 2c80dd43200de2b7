"""The bracket under independent returns: a θ for the lower end, and chords for the upper.

The best guarantee over θ is mean − φ(second moment) for a concave φ. Replacing φ by its chords
leaves a fractional Kelly problem for each, whose tangent bounds it. The chord with the highest
bound gets a knot where its own optimum lies, until no bound is noticeably above the claim.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from rgop._base.arrays import Floats
from rgop.certificate import checker, document
from rgop.certificate.bracket import CLAIM_PLACES, closed_form_bracket
from rgop.formulas import _generated as formulas
from rgop.formulas.tilts import Tilts
from rgop.model.question import Question
from rgop.solvers import choice
from rgop.solvers.problem import Problem

# Relative to the sizes of the growth rate and the standard deviation.
_WIDTH = 1e-12
_MOST_KNOTS = 60
_CLOSEST_KNOTS = 1e-9


@document.rejection_explained()
def exponential_bracket(
    record: dict[str, Any],
    question: Question,
    held: Floats,
    problem: Problem | None,
    theta: float,
    promises: Mapping[str, tuple[dict[str, float], float | None]],
) -> document.Bracket:
    """`promises` gives each one's claim, and the θ that shows it."""
    weights, lower, upper, witness, _ = closed_form_bracket(record, question, held, problem)
    exact = checker.Problem(record)
    instance = checker.Instance(exact, checker.PROGRAMS["21"], weights)
    drift, dip = checker.path_floor(instance, tilt := _tilt(instance, theta))
    if (rate := drift - dip / exact.horizon) > lower:
        lower, witness["primal"] = document.rounded(rate, CLAIM_PLACES, up=False), tilt

    known = max(lower, upper)
    width = _WIDTH * (abs(float(known)) + question.mean_and_std(held)[1]) + 1e-18
    ceiling = _ceiling(exact, question, held, problem, theta, float(known) + width)
    upper = max(known, checker.exponential_ceiling(exact, weights, ceiling))
    tilts = {name: shown and _tilt(instance, shown) for name, (_, shown) in promises.items()}
    return document.Bracket(
        weights,
        lower,
        document.rounded(upper, CLAIM_PLACES, up=True),
        witness | {"ceiling": ceiling, "promises": tilts},
        {name: claim for name, (claim, _) in promises.items()},
    )


def _tilt(instance: checker.Instance, theta: float) -> Any:
    problem = instance.problem
    doubt = problem.delta1 * instance.variance
    lowest = instance.portfolio_mean - (doubt and checker.root(doubt, True))
    peak = 1 / (2 * checker.tilt(problem, Fraction(repr(theta)), True)[0])
    return document.written({"theta": theta, "mean": checker.rounded(min(lowest, peak), False)})


def _ceiling(
    exact: checker.Problem,
    question: Question,
    held: Floats,
    problem: Problem | None,
    theta: float,
    enough: float,
) -> Any:
    tilts = Tilts(float(exact.max_loss or 0), question.epsilon)
    delta1, delta2 = float(exact.delta1), float(exact.delta2)
    scale = np.append(1.0, question.polytope().row_scale())

    @cache
    def piece(curvature: float) -> tuple[float, float, dict[str, Any]]:
        """The best drift at this h, the second moment that gives it, and the tangent there."""
        weights, found = held, None
        if problem is not None:
            kelly = problem._replace(k=delta1**0.5, c=delta2, curvature=2 * curvature)
            found = choice.solve(kelly, "auto")
            weights = found.solution.weights
        mean, std = question.mean_and_std(weights)
        lowest = formulas.worst_mean(mean, std, delta1)
        reward = max(1 - 2 * curvature * lowest, 0.0)
        factor = 2 * curvature * delta2 + reward * delta1**0.5 / std if std else 0.0
        anchor, prices = factor * weights, found and factor * found.solution.multipliers
        if found and found.leaving and not std:
            # At the kink of all cash, the best way out of it levels the tangent.
            _, tolerance, multipliers, _ = found.leaving.solution
            anchor, prices = reward * found.leaving.direction, reward * multipliers / tolerance
        tangent = {"reward": reward, "anchor": anchor[: len(exact.mean)]}
        if prices is not None:
            budget, *rows = prices / scale
            tangent |= {"budget_multiplier": budget, "row_multipliers": np.maximum(rows, 0.0)}
        lowest, worst_std = min(lowest, 0.5 / curvature), formulas.worst_std(std, delta2)
        return formulas.path_drift(lowest, worst_std, curvature), lowest**2 + worst_std**2, tangent

    thetas = [theta]
    while True:
        lines = checker.chords(exact, [Fraction(repr(each)) for each in thetas])
        pieces = [(float(height), *piece(float(slope))) for height, slope in lines]
        bound, second = max((drift - height, second) for height, drift, second, _ in pieces)
        knot = tilts.theta_for(second, question.horizon)
        is_known = any(abs(knot / each - 1) < _CLOSEST_KNOTS for each in thetas)
        if bound <= enough or is_known or len(thetas) == _MOST_KNOTS:
            return document.written({"thetas": thetas, "pieces": [each[-1] for each in pieces]})
        thetas = sorted([*thetas, knot], reverse=True)
