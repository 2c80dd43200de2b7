"""Certified bounds on a program's value, from a solver's primal and dual point.

No closed form is used, so the bounds are independent of the formulas under audit.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

import numpy as np
import scipy.linalg

from rgop._base.arrays import Floats
from rgop.audit import standardised
from rgop.audit.paper_sdps import SdpPoint
from rgop.audit.repair import FeasiblePoint, repair_point
from rgop.audit.standardised import Setting
from rgop.certificate import checker
from rgop.certificate.document import (
    Bracket,
    decimals,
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
from rgop.model.moments import market_of
from rgop.model.question import Question

# Leaving the standardised coordinates magnifies rounding by about (mean/std)² and by the
# condition number of Σ, so a harder case needs a wider margin.
MARGINS = (1e-14, 1e-13, 1e-12, 1e-11, 1e-9, 1e-7, 1e-5, 1e-3)
_SIGNIFICANT_DIGITS = 17
_Checked = TypeVar("_Checked")


class _Ar1Instance(checker.Instance):
    """Program (5) or (16) with AR(1) correlations, decay^lag, which no certificate can state."""

    decay: Fraction

    def moments(self, shift: Fraction) -> list[checker.Matrix]:
        horizon, mean = self.problem.horizon, [entry + shift for entry in self.mean]
        places = [divmod(k, len(mean)) for k in range(len(mean) * horizon)]
        second = [
            [self.decay ** abs(s - t) * self.cov[i][j] + mean[i] * mean[j] for t, j in places]
            for s, i in places
        ]
        return [checker.bordered(second, mean * horizon, Fraction(1))]


def certify_given_weights(
    program: str, setting: Setting, point: SdpPoint, provenance: Mapping[str, Any]
) -> Certificate:
    """A certificate of the value of `program` at the setting's weights."""
    question = setting.question().with_weights(setting.weights)
    problem = _problem(setting, question)
    if setting.support is not None:
        problem |= support_record(*aligned(setting.support, question.market), setting.support.size)
    weights = decimals(setting.weights)
    return _issue_certificate(problem, program, weights, setting, point, provenance)


def bracket_ar1(program: str, setting: Setting, point: SdpPoint) -> Bracket:
    """Exact bounds on the value under AR(1) correlations, from the checker's feasibility tests."""
    problem = checker.Problem(problem_record(setting.question().with_weights(setting.weights)))
    weights = decimals(setting.weights)
    instance = _Ar1Instance(problem, checker.PROGRAMS[program], weights)
    instance.decay = Fraction(serialise(setting.decay))

    def checked(bracket: Bracket) -> Bracket:
        witness = serialise(bracket.witness)
        checker.check_primal(instance, witness["primal"], Fraction(0), bracket.lower)
        checker.checked_tail(instance, witness["dual"])
        return bracket

    return _repair_until_accepted(instance, program, weights, setting, point, checked)


def certify_best_weights(
    setting: Setting, max_weight: float, point: SdpPoint, provenance: Mapping[str, Any]
) -> Certificate:
    """A certificate of the best guarantee, from a point of Remark 2's program."""
    question = setting.question()._replace(constraints=Constraints(upper=max_weight))
    problem = _problem(setting, question)
    limits = checker.Constraints(problem["constraints"], checker.Problem(problem).trading)
    weights = exactly_feasible(point.weights, limits, ())
    on_portfolio = _reduce_to_program_21(
        setting, point._replace(weights=np.array(weights, dtype=np.float64))
    )
    return _issue_certificate(problem, "21", weights, *on_portfolio, provenance)


def _reduce_to_program_21(setting: Setting, point: SdpPoint) -> tuple[Setting, SdpPoint]:
    """Symmetry reduction of a point of Remark 2's program, with the portfolio as the only asset.

    The checker accepts a claim of optimality only in the reduced programs. So the point is
    projected onto the portfolio's returns (Proposition 2) and averaged over the periods
    (Proposition 3).
    """
    horizon = setting.horizon
    target = replace(setting, weights=point.weights).projected()
    direction = (
        np.linalg.cholesky(market_of(setting.moments).cov.block()).T @ point.weights / target.std
    )
    to_portfolio = scipy.linalg.block_diag(np.kron(np.eye(horizon), direction[:, None]), [1.0])
    to_average = scipy.linalg.block_diag(np.full((horizon, 1), 1 / math.sqrt(horizon)), [1.0])

    def split(matrix: Floats) -> tuple[Floats, Floats]:
        """The trace over the T − 1 deviations, and the block of the average."""
        restricted = to_portfolio.T @ matrix @ to_portfolio
        average = to_average.T @ restricted @ to_average
        return np.array([[np.trace(restricted) - np.trace(average)]]), average

    majorant_trace, majorant_average = split(point.majorant[0] * setting.unit / target.unit)
    tail_trace, tail_average = split(point.tail[0])
    return target, point._replace(
        majorant=[majorant_trace * horizon / max(horizon - 1, 1), majorant_average],
        level=(setting.origin + setting.unit * point.level - target.origin) / target.unit,
        tail=[tail_trace / horizon, tail_average],
    )


def _problem(setting: Setting, question: Question) -> dict[str, Any]:
    dependence = serialise({"name": "autocorrelated", "variance_ratio": setting.variance_ratio})
    is_uncorrelated = setting.variance_ratio == 1
    return problem_record(question) | ({} if is_uncorrelated else {"dependence": dependence})


def _issue_certificate(
    problem: dict[str, Any],
    program: str,
    weights: list[Fraction],
    setting: Setting,
    point: SdpPoint,
    provenance: Mapping[str, Any],
) -> Certificate:
    with rejection_explained():
        instance = checker.Instance(checker.Problem(problem), checker.PROGRAMS[program], weights)
    issuing = partial(issue, problem, provenance=provenance)
    return _repair_until_accepted(instance, program, weights, setting, point, issuing)


def _repair_until_accepted(
    instance: checker.Instance,
    program: str,
    weights: list[Fraction],
    setting: Setting,
    point: SdpPoint,
    check: Callable[[Bracket], _Checked],
) -> _Checked:
    """Repair the point by ever wider margins, until `check` accepts it."""
    shape = instance.program
    split = standardised.full_blocks if shape.every_period else standardised.reduced_blocks
    blocks = split(setting)
    places = _SIGNIFICANT_DIGITS - math.floor(math.log10(setting.unit))
    for margin in MARGINS:
        feasible = repair_point(setting, blocks, point, margin)
        try:
            lower, primal = _primal(instance, feasible, places)
            upper, dual = _dual(instance, feasible, weights)
            witness = {"program": program, "primal": primal, "dual": dual}
            return check(Bracket(weights, lower, rounded(upper, places, up=True), witness))
        except (checker.RejectedError, CertificateError) as error:
            reason = error.__cause__ or error
    raise CertificateError(f"The solver's point could not be repaired: {reason}.")


def _primal(
    instance: checker.Instance, point: FeasiblePoint, places: int
) -> tuple[Fraction, dict[str, Any]]:
    """The lower bound γ and the primal witness, with the largest β that is feasible for M."""
    majorant = serialise(point.majorant)
    cost = checker.inner(instance.moments(Fraction(0)), instance.read_blocks(majorant, "M"))
    beta = rounded(-cost / instance.problem.epsilon, places, up=False)
    primal = {"M": majorant, "beta": beta}
    if instance.problem.support:
        primal["alpha"], primal["lambda"] = point.multipliers
    return rounded(Fraction(point.level) + beta, places, up=False), primal


def _dual(
    instance: checker.Instance, point: FeasiblePoint, weights: list[Fraction]
) -> tuple[Fraction, dict[str, Any]]:
    """The upper bound and the dual witness, lifted to all feasible weights if those are free."""
    dual: dict[str, Any] = {"Z": serialise(point.tail)}
    tail = instance.read_blocks(dual["Z"], "Z")
    height = -checker.inner(instance.shortfall(Fraction(0)), tail)
    constraints = instance.problem.constraints
    if constraints is None:
        return height, dual

    # The bound is convex and piecewise linear in the multiplier, with its kinks at the slopes.
    slope = checker.lifted_gradient(instance, tail)
    candidates = [{"budget_multiplier": serialise(float(s)), "row_multipliers": []} for s in slope]
    multipliers = min(candidates, key=lambda candidate: constraints.bound(slope, candidate))
    gap = constraints.bound(slope, multipliers) - checker.dot(slope, weights)
    return height + gap, {**dual, "anchor": weights, **multipliers}
