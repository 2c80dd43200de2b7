"""Exact bounds under an ellipsoidal support, by rounding the semidefinite program's solution."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from rgop._base.arrays import Floats, clip_eigenvalues, symmetrised
from rgop.certificate import checker, document
from rgop.certificate.closed_form import ClosedFormWitness, closed_form_instance
from rgop.certificate.exact_weights import exactly_feasible
from rgop.errors import SolverError
from rgop.model.polytope import Polytope
from rgop.model.question import Question
from rgop.solvers import support as sdp
from rgop.solvers.quadratic import solve_qp

# A primal or a dual point, and the bound that it shows.
_Witnessed = tuple[dict[str, Any], Fraction]

_MARGINS = [10.0**exponent for exponent in range(-14, 1)]
_PLACES = 20
# Keeps the tail's quadratic strictly concave, relative to its own curvature.
_RIDGE = 1e-9


@document.rejection_explained()
def support_bracket(
    record: dict[str, Any], question: Question, data: sdp.WhitenedProgram, answer: sdp.SdpSolution
) -> document.Bracket:
    polytope = None if question.constraints is None else question.polytope()
    exact = checker.Problem(record)
    if exact.constraints is None:
        weights = document.decimals(answer.weights)
    else:
        weights = exactly_feasible(answer.weights, exact.constraints, ())
    instance = checker.Instance(exact, checker.PROGRAMS["10"], weights)
    primal, lower = _best_primal(data, answer, instance)
    dual, upper = _with_least_margin(lambda margin: _dual(data, answer, instance, polytope, margin))
    witness = {"program": "10", "primal": primal, "dual": dual}
    return document.Bracket(weights, lower, document.rounded(upper, _PLACES, up=True), witness)


def _with_least_margin(attempt: Callable[[float], _Witnessed]) -> _Witnessed:
    for margin in _MARGINS:
        with contextlib.suppress(checker.RejectedError):
            return attempt(margin)
    raise SolverError(
        "The solver's answer could not be made exactly feasible. The covariance or the support's "
        "shape may be too close to singular."
    )


def _congruent(basis: Floats, matrix: Floats) -> Floats:
    return symmetrised(basis.T @ matrix @ basis)


def _best_primal(
    data: sdp.WhitenedProgram, answer: sdp.SdpSolution, instance: checker.Instance
) -> _Witnessed:
    """The better primal witness: the solver's, or Lemma 1's, which wins if the support is slack."""
    found = _with_least_margin(lambda margin: _primal(data, answer, instance, margin))
    unbounded = closed_form_instance(instance.problem, instance.weights)
    point, without = ClosedFormWitness(unbounded).primal()
    if found[1] >= without:
        return found
    closed = answer._replace(level=float(without - point["beta"]), support_multiplier=0.0)
    other = _with_least_margin(lambda margin: _primal(data, closed, instance, margin))
    return max(found, other, key=lambda candidate: candidate[1])


def _primal(
    data: sdp.WhitenedProgram, answer: sdp.SdpSolution, instance: checker.Instance, margin: float
) -> _Witnessed:
    """A primal witness from the solver's scalars. M is a projection on the semidefinite cone."""
    alpha, lam = max(-answer.support_multiplier, 0.0), max(answer.support_multiplier, 0.0)
    shortfalls = data.shortfall(answer.weights, answer.level)
    blocks = []
    for basis, inside, shortfall in zip(data.bases, data.inside, shortfalls, strict=True):
        floor = shortfall + answer.support_multiplier * inside
        padding = margin * np.abs(floor).max() * np.eye(len(floor))
        projected = clip_eigenvalues(symmetrised(floor), np.inf)
        blocks.append(_congruent(basis, projected + padding + alpha * inside))
    majorant = instance.read_blocks(document.serialise(blocks), "M")
    cost = checker.inner(instance.moments(Fraction(0)), majorant)
    beta = document.rounded(-cost / instance.problem.epsilon, _PLACES, up=False)
    lower = document.rounded(Fraction(answer.level) + beta, _PLACES, up=False)
    point = document.serialise({"M": blocks, "beta": beta, "alpha": alpha, "lambda": lam})
    checker.check_lower(instance, point, lower)
    return point, lower


def _dual(
    data: sdp.WhitenedProgram,
    answer: sdp.SdpSolution,
    instance: checker.Instance,
    polytope: Polytope | None,
    margin: float,
) -> _Witnessed:
    """A dual witness: the solver's tail, mixed with the whole distribution to be interior."""
    epsilon = float(instance.problem.epsilon)
    tail = [
        clip_eigenvalues(symmetrised(z), mass / epsilon)
        for z, mass in zip(answer.tail, data.masses, strict=True)
    ]
    if not tail[-1][-1, -1] > 0:
        raise SolverError("The solver's answer holds no distribution for the worst case.")
    mixed = [
        (1 - margin) * block / tail[-1][-1, -1] + margin * mass * np.eye(len(block))
        for block, mass in zip(tail, data.masses, strict=True)
    ]
    blocks = [
        _congruent(np.linalg.inv(basis).T, z) for basis, z in zip(data.bases, mixed, strict=True)
    ]
    blocks[-1][-1, -1] = 1.0
    dual: dict[str, Any] = {"Z": blocks}
    if polytope is not None:
        dual |= _tangent(data, mixed, answer.weights, polytope)
    point = document.serialise(dual)
    return point, checker.upper_bound(instance, point)


def _tangent(
    data: sdp.WhitenedProgram, tail: list[Floats], weights: Floats, polytope: Polytope
) -> dict[str, Any]:
    """The tangent to the tail's growth rate at its maximiser over the polytope."""
    hessian = data.curvature * np.sum(list(map(_congruent, data.loadings, tail)), axis=0)
    ridge = _RIDGE * hessian.trace()
    anchor, multipliers = solve_qp(
        hessian + ridge * np.eye(len(weights)),
        -tail[1][-1] @ data.loadings[1] - ridge * weights,
        polytope.normalised(),
    )
    return {
        "anchor": anchor,
        "budget_multiplier": multipliers[0],
        "row_multipliers": np.maximum(multipliers[1:], 0) / polytope.row_scale(),
    }
