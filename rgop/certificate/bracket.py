"""Exact lower and upper bounds on a guarantee that has a closed form, by program (21)."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.notices import progress
from rgop.certificate import checker, document
from rgop.certificate.closed_form import ClosedFormWitness, closed_form_instance
from rgop.certificate.exact_weights import UNTRADED, exactly_feasible
from rgop.certificate.optimality import OptimalityWitness
from rgop.errors import CertificateError
from rgop.model.question import Question
from rgop.solvers import dispatch
from rgop.solvers.cash import Tangency
from rgop.solvers.problem import Problem, Solution

CLAIM_PLACES = 40
_TIGHT = 1e-11


@document.rejection_explained()
def closed_form_bracket(
    record: dict[str, Any], question: Question, held: Floats, problem: Problem | None
) -> document.Bracket:
    """The bounds and their witness. With a `problem`, the upper one covers all feasible weights."""
    return bracket_of(exact_problem(record, question, held), question, held, problem)


def exact_problem(record: dict[str, Any], question: Question, held: Floats) -> checker.Problem:
    """The problem in rational numbers, as the checker reads it.

    If nothing is traded, no trade can make up for rounding in the holdings' sum. The holding with
    the most room is then adjusted in `record`.
    """
    polytope = question.polytope()
    if "trading" in record and question.constraints is not None and polytope.holdings is not None:
        holdings = record["trading"]["holdings"]
        is_idle = np.abs(held - polytope.holdings).max() <= UNTRADED
        if is_idle and abs(rest := 1 - sum(map(Fraction, holdings), Fraction(0))) <= UNTRADED:
            room = polytope.upper - held if rest > 0 else held - polytope.lower
            place = int(np.minimum(room, np.abs(held)).argmax())
            holdings[place] = document.serialise(Fraction(holdings[place]) + rest)
    return checker.Problem(record, progress)


def bracket_of(
    exact: checker.Problem, question: Question, held: Floats, problem: Problem | None
) -> document.Bracket:
    if problem is None or exact.constraints is None:
        return given_weights_bracket(exact, document.decimals(held))
    # The upper bound is about the problem, so it does not depend on who found the weights.
    solution, _, tangency = dispatch.solve(problem, "auto")
    witness = OptimalityWitness(exact, problem, question)
    if tangency is None and problem.polytope.max_turnover == 0:
        no_multipliers = np.zeros_like(solution.multipliers)
        tangency = Tangency(0, Solution(solution.weights, 1, no_multipliers, solution.free))
    if not problem.has_cash or solution.weights[:-1].any():
        dual, upper = witness.at_optimum(solution)
    elif tangency is not None:
        dual, upper = witness.at_all_cash(tangency)
    else:
        raise CertificateError("No certificate could be built: no way out of cash was found.")
    # The weights may be another guarantee's, at which other rows bind.
    tight = problem.polytope.limits - problem.polytope.rows @ held <= _TIGHT
    binding = np.flatnonzero(tight & (solution.multipliers[1 : 1 + len(tight)] > 0)).tolist()
    weights = exactly_feasible(held, exact.constraints, binding)
    return _with_lower_bound(closed_form_instance(exact, weights), dual, upper)


def given_weights_bracket(exact: checker.Problem, weights: checker.Vector) -> document.Bracket:
    """The bounds on the guarantee of these weights alone."""
    instance = closed_form_instance(exact, weights)
    dual = ClosedFormWitness(instance).dual()
    upper = checker.upper_bound(instance, document.serialise(dual))
    return _with_lower_bound(instance, dual, upper)


def _with_lower_bound(
    instance: checker.Instance, dual: dict[str, Any], upper: Fraction
) -> document.Bracket:
    exact, weights = instance.problem, instance.weights
    primal, lower = ClosedFormWitness(instance).primal()
    lower += exact.trading.drag(weights, False)
    return document.Bracket(
        weights,
        document.rounded(lower, CLAIM_PLACES, up=False),
        document.rounded(upper, CLAIM_PLACES, up=True),
        {"program": "21", "primal": primal, "dual": dual},
        cov=exact.cov,
    )
