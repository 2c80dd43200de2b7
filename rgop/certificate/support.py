"""The guarantee under an ellipsoidal support: a solver's answer, repaired and checked exactly.

A solver's value can overstate the guarantee, so only the bound that the checker accepts is used.
"""

from __future__ import annotations

import contextlib
import dataclasses
import warnings
from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeVar, cast

import numpy as np

from rgop._text import at_most
from rgop.assessment import mean_and_std, require_room_above_floor
from rgop.certificate import checker, document
from rgop.certificate.exact_weights import exactly_feasible
from rgop.certificate.points import Points
from rgop.errors import DataError, InfeasibleError, SolverError
from rgop.model.ambiguity import EllipsoidalSupport
from rgop.model.assumptions import Assumptions
from rgop.model.labels import Floats
from rgop.model.polytope import Polytope
from rgop.solvers import support as sdp
from rgop.solvers.choice import ACTIVE_SET
from rgop.solvers.feasibility import feasible_vertex
from rgop.solvers.quadratic import minimised

Result = TypeVar("Result")

_MARGINS = [10.0**exponent for exponent in range(-14, 1)]
_PLACES = 20
# Keeps the tail's quadratic strictly concave, relative to its own curvature.
_RIDGE = 1e-9
# Times the gap that counts as optimal: other weights might guarantee e times the wealth.
_USELESS = 1000
_WITHOUT = "Leave the support out: the guarantee without it is valid too."


def certified_with_support(
    portfolio: Floats | Polytope,
    assumptions: Assumptions,
    horizon: int,
    epsilon: float,
    solver: str,
) -> tuple[Floats, str, dict[str, Any]]:
    """The weights (given, or the best in a polytope), the solver that ran, and the certificate."""
    if solver == ACTIVE_SET:
        raise DataError(f'A support needs a semidefinite solver: "auto" picks one, not "{solver}".')
    data = sdp.Whitened(assumptions, horizon, cast(EllipsoidalSupport, assumptions.ambiguity))
    polytope = portfolio if isinstance(portfolio, Polytope) else None
    if polytope is not None and polytope.row_names:
        feasible_vertex(polytope.normalised())
    attempts, failures = [], []
    for name in (solver, "scs") if solver == "auto" else (solver,):
        try:
            answer = sdp.solve(
                data, epsilon, portfolio if polytope is None else polytope.normalised(), name
            )
            require_room_above_floor(answer.weights[None], assumptions)
            _require_room_inside(answer.weights, assumptions, horizon)
            with document.rejection_explained():
                built = _built(data, answer, assumptions, horizon, epsilon, polytope)
                verdict = checker.check(built)
        except SolverError as error:
            failures.append(error)
            continue
        if verdict.upper - verdict.lower <= checker.allowed_gap(horizon):
            return answer.weights, answer.run.name, built
        attempts.append((verdict, answer, built))
        if answer.run.name == "scs":
            break
    if not attempts:
        raise SolverError(f"{failures[0]} {_WITHOUT}") from failures[0]
    verdict, answer, built = max(attempts, key=lambda attempt: attempt[0].lower)
    unsettled = (
        f"The solver {answer.run.name} did not converge: it leaves a gap of "
        f"{at_most(verdict.upper - verdict.lower, 2)} a period in the growth rate."
    )
    if polytope is None:
        warnings.warn(f"{unsettled} The guarantee holds, but may be far too low.", stacklevel=4)
    elif verdict.upper - verdict.lower > _USELESS * checker.allowed_gap(horizon):
        raise SolverError(f"{unsettled} Its weights may be far from the optimum. {_WITHOUT}")
    else:
        warnings.warn(
            f"{unsettled} The guarantee holds, but the weights are not shown to be optimal.",
            stacklevel=4,
        )
    return answer.weights, answer.run.name, built


def _require_room_inside(weights: Floats, assumptions: Assumptions, horizon: int) -> None:
    """A return between −L and U with mean m has a variance of at most (U − m)(m + L), and the
    support gives a U. Passing this does not show that a distribution meets both."""
    if (floor := assumptions.max_loss) is None:
        return
    support = cast(EllipsoidalSupport, assumptions.ambiguity)
    center, shape = support._aligned(assumptions.moments)
    risky = weights[: len(center)]
    mean, std = mean_and_std(weights, assumptions)
    reach = float(horizon * support.size * (risky @ shape @ risky)) ** 0.5
    headroom = reach + float((center - assumptions.moments._mean) @ risky)
    if std**2 > headroom * (mean + floor) * (1 + 1e-9):
        raise InfeasibleError(
            f"No returns with mean {mean:.4g} and standard deviation {std:.4g} both stay within a "
            f"support of size {support.size:.10g} and never lose more than max_loss = {floor:g}. "
            f"Raise max_loss above {at_most(std**2 / headroom - mean)}, or leave the support out."
        )


def _built(
    data: sdp.Whitened,
    answer: sdp.Answer,
    assumptions: Assumptions,
    horizon: int,
    epsilon: float,
    polytope: Polytope | None,
) -> dict[str, Any]:
    record = document.assumed_record(assumptions, horizon, epsilon, polytope)
    exact = checker.Problem(record)
    if exact.constraints is None:
        weights = [Fraction(weight) for weight in document.written(answer.weights)]
    else:
        weights = exactly_feasible(answer.weights, exact.constraints, ())
    instance = checker.Instance(exact, checker.PROGRAMS["10"], weights)
    primal, lower = _best_primal(data, answer, instance, weights)
    dual, upper = _with_least_margin(lambda margin: _dual(data, answer, instance, polytope, margin))

    return document.assembled(
        record,
        {"weights": weights, "lower": lower, "upper": document.rounded(upper, _PLACES, up=True)},
        {"program": "10", "primal": primal, "dual": dual},
        document.provenance_record(assumptions.moments, polytope)
        | {"solver": dataclasses.asdict(answer.run)},
    )


def _with_least_margin(attempt: Callable[[float], Result]) -> Result:
    for margin in _MARGINS:
        with contextlib.suppress(checker.RejectedError):
            return attempt(margin)
    raise SolverError(
        "The solver's answer could not be made exactly feasible. The covariance or the support's "
        "shape may be too close to singular."
    )


def _clipped(matrix: Floats, most: float) -> Floats:
    """The nearest symmetric matrix with eigenvalues between 0 and `most`."""
    values, vectors = np.linalg.eigh((matrix + matrix.T) / 2)
    return np.asarray((vectors * np.clip(values, 0, most)) @ vectors.T)


def _congruent(basis: Floats, matrix: Floats) -> Floats:
    product = basis.T @ matrix @ basis
    return np.asarray((product + product.T) / 2)


def _best_primal(
    data: sdp.Whitened, answer: sdp.Answer, instance: checker.Instance, weights: checker.Vector
) -> tuple[dict[str, Any], Fraction]:
    """Where the support does not help, Lemma 1 gives the scalars more exactly than a solver."""
    found = _with_least_margin(lambda margin: _primal(data, answer, instance, margin))
    point, without = Points(
        checker.Instance(instance.problem, checker.PROGRAMS["21"], weights)
    ).primal()
    if found[1] >= without:
        return found
    closed = answer._replace(level=float(without - point["beta"]), tilt=0.0)
    other = _with_least_margin(lambda margin: _primal(data, closed, instance, margin))
    return max(found, other, key=lambda candidate: candidate[1])


def _primal(
    data: sdp.Whitened, answer: sdp.Answer, instance: checker.Instance, margin: float
) -> tuple[dict[str, Any], Fraction]:
    """Given the solver's scalars, the best M is a positive part; its matrices are not needed."""
    alpha, lam = max(-answer.tilt, 0.0), max(answer.tilt, 0.0)
    shortfalls = data.shortfall(answer.weights, answer.level)
    blocks = []
    for basis, inside, shortfall in zip(data.bases, data.inside, shortfalls, strict=True):
        floor = shortfall + answer.tilt * inside
        padding = margin * np.abs(floor).max() * np.eye(len(floor))
        blocks.append(_congruent(basis, _clipped(floor, np.inf) + padding + alpha * inside))
    majorant = instance.read_blocks(document.written(blocks), "M")
    cost = checker.inner(instance.moments(Fraction(0)), majorant)
    beta = document.rounded(-cost / instance.problem.epsilon, _PLACES, up=False)
    lower = document.rounded(Fraction(answer.level) + beta, _PLACES, up=False)
    point = document.written({"M": blocks, "beta": beta, "alpha": alpha, "lambda": lam})
    checker.check_lower(instance, point, lower)
    return point, lower


def _dual(
    data: sdp.Whitened,
    answer: sdp.Answer,
    instance: checker.Instance,
    polytope: Polytope | None,
    margin: float,
) -> tuple[dict[str, Any], Fraction]:
    """The solver's tail, mixed with the whole distribution, which is strictly feasible."""
    epsilon = float(instance.problem.epsilon)
    tail = [_clipped(z, mass / epsilon) for z, mass in zip(answer.tail, data.masses, strict=True)]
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
    point = document.written(dual)
    return point, checker.upper_bound(instance, point)


def _tangent(
    data: sdp.Whitened, tail: list[Floats], weights: Floats, polytope: Polytope
) -> dict[str, Any]:
    """Where the tail's growth rate peaks over the polytope: its tangent is tightest there."""
    hessian = data.curvature * np.sum(list(map(_congruent, data.loadings, tail)), axis=0)
    ridge = _RIDGE * hessian.trace()
    anchor, multipliers = minimised(
        hessian + ridge * np.eye(len(weights)),
        -tail[1][-1] @ data.loadings[1] - ridge * weights,
        polytope.normalised(),
    )
    return {
        "anchor": anchor,
        "budget_multiplier": multipliers[0],
        "row_multipliers": np.maximum(multipliers[1:], 0) / polytope.row_scale(),
    }
