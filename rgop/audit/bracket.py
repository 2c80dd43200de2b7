"""From a solver's point to a certificate that the checker has accepted. No closed form is used."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from rgop.audit import standardised
from rgop.audit.paper_sdps import Point
from rgop.audit.projection import projected
from rgop.audit.repair import Repaired, repaired
from rgop.audit.standardised import Setting
from rgop.certificate import checker
from rgop.certificate.document import (
    Bracket,
    issue,
    problem_record,
    rejection_explained,
    rounded,
    serialise,
    support_record,
)
from rgop.certificate.exact_weights import exactly_feasible
from rgop.certificate.stored import Certificate
from rgop.errors import CertificateError
from rgop.model.ambiguity import aligned
from rgop.model.constraints import Constraints
from rgop.model.question import Question

# Leaving the standardised coordinates magnifies rounding by about (mean/std)² and by the
# condition number of Σ, so a harder case needs a wider margin.
MARGINS = (1e-14, 1e-13, 1e-12, 1e-11, 1e-9, 1e-7, 1e-5, 1e-3)
_SIGNIFICANT_DIGITS = 17
_Checked = TypeVar("_Checked")


class Ends(NamedTuple):
    """A bracket that was checked exactly."""

    lower: Fraction
    upper: Fraction


class _Decaying(checker.Instance):
    """Program (5) or (16) with correlations of decay^lag, which no certificate can state."""

    decay: Fraction

    def moments(self, shift: Fraction) -> list[checker.Matrix]:
        horizon, mean = self.problem.horizon, [entry + shift for entry in self.mean]
        places = [divmod(k, len(mean)) for k in range(len(mean) * horizon)]
        second = [
            [self.decay ** abs(s - t) * self.cov[i][j] + mean[i] * mean[j] for t, j in places]
            for s, i in places
        ]
        return [checker.bordered(second, mean * horizon, Fraction(1))]


def given_weights(
    program: str, setting: Setting, point: Point, provenance: Mapping[str, Any]
) -> Certificate:
    """A bracket on the value of `program` at the setting's weights."""
    question = setting.question().with_weights(setting.weights)
    problem = _problem(setting, question)
    if setting.support is not None:
        problem |= support_record(*aligned(setting.support, question.market), setting.support.size)
    weights = list(map(Fraction, serialise(setting.weights)))
    return _certified(problem, program, weights, setting, point, provenance)


def under_decay(program: str, setting: Setting, point: Point) -> Ends:
    """The same under the setting's decaying correlations, by the checker's tests of both points."""
    problem = checker.Problem(problem_record(setting.question().with_weights(setting.weights)))
    weights = list(map(Fraction, serialise(setting.weights)))
    instance = _Decaying(problem, checker.PROGRAMS[program], weights)
    instance.decay = Fraction(serialise(setting.decay))

    def checked(bracket: Bracket) -> Ends:
        witness = serialise(bracket.witness)
        checker.check_primal(instance, witness["primal"], Fraction(0), bracket.lower)
        checker.checked_tail(instance, witness["dual"])
        return Ends(bracket.lower, bracket.upper)

    return _first_accepted(instance, program, weights, setting, point, checked)


def best_weights(
    setting: Setting, max_weight: float, point: Point, provenance: Mapping[str, Any]
) -> Certificate:
    """A bracket on the best guarantee, from a point of Remark 2's program."""
    question = setting.question()._replace(constraints=Constraints(upper=max_weight))
    problem = _problem(setting, question)
    limits = checker.Constraints(problem["constraints"], checker.Problem(problem).trading)
    weights = exactly_feasible(point.weights, limits, ())
    on_portfolio = projected(setting, point._replace(weights=np.array(weights, dtype=np.float64)))
    return _certified(problem, "21", weights, *on_portfolio, provenance)


def _problem(setting: Setting, question: Question) -> dict[str, Any]:
    dependence = serialise({"name": "autocorrelated", "variance_ratio": setting.variance_ratio})
    is_plain = setting.variance_ratio == 1
    return problem_record(question) | ({} if is_plain else {"dependence": dependence})


def _certified(
    problem: dict[str, Any],
    program: str,
    weights: list[Fraction],
    setting: Setting,
    point: Point,
    provenance: Mapping[str, Any],
) -> Certificate:
    with rejection_explained():
        instance = checker.Instance(checker.Problem(problem), checker.PROGRAMS[program], weights)
    issuing = partial(issue, problem, provenance=provenance)
    return _first_accepted(instance, program, weights, setting, point, issuing)


def _first_accepted(
    instance: checker.Instance,
    program: str,
    weights: list[Fraction],
    setting: Setting,
    point: Point,
    check: Callable[[Bracket], _Checked],
) -> _Checked:
    """Repair the point by ever wider margins, until `check` accepts it."""
    shape = instance.program
    split = standardised.every_period if shape.every_period else standardised.deviation_and_average
    blocks = split(setting)
    places = _SIGNIFICANT_DIGITS - math.floor(math.log10(setting.unit))
    for margin in MARGINS:
        inside = repaired(setting, blocks, point, margin)
        try:
            lower, primal = _primal(instance, inside, places)
            upper, dual = _dual(instance, inside, weights)
            witness = {"program": program, "primal": primal, "dual": dual}
            return check(Bracket(weights, lower, rounded(upper, places, up=True), witness))
        except (checker.RejectedError, CertificateError) as error:
            reason = error.__cause__ or error
    raise CertificateError(f"The solver's point could not be repaired: {reason}.")


def _primal(
    instance: checker.Instance, point: Repaired, places: int
) -> tuple[Fraction, dict[str, Any]]:
    """The largest β that M allows, and the γ that goes with it."""
    majorant = serialise(point.majorant)
    cost = checker.inner(instance.moments(Fraction(0)), instance.read_blocks(majorant, "M"))
    beta = rounded(-cost / instance.problem.epsilon, places, up=False)
    primal = {"M": majorant, "beta": beta}
    if instance.problem.support:
        primal["alpha"], primal["lambda"] = point.multipliers
    return rounded(Fraction(point.level) + beta, places, up=False), primal


def _dual(
    instance: checker.Instance, point: Repaired, weights: list[Fraction]
) -> tuple[Fraction, dict[str, Any]]:
    dual: dict[str, Any] = {"Z": serialise(point.tail)}
    tail = instance.read_blocks(dual["Z"], "Z")
    height = -checker.inner(instance.shortfall(Fraction(0)), tail)
    constraints = instance.problem.constraints
    if constraints is None:
        return height, dual

    # The bound is convex and piecewise linear in the multiplier, with its kinks at the slopes.
    slope = checker.lifted_gradient(instance, tail)
    candidates = [{"budget_multiplier": serialise(float(s)), "row_multipliers": []} for s in slope]
    prices = min(candidates, key=lambda candidate: constraints.bound(slope, candidate))
    rise = constraints.bound(slope, prices) - checker.dot(slope, weights)
    return height + rise, {**dual, "anchor": weights, **prices}
