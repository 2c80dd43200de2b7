"""From a portfolio to its certificate."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from rgop.certificate import checker, document
from rgop.certificate.exact_weights import exactly_feasible
from rgop.certificate.optimality import all_cash_witness, optimality_witness
from rgop.certificate.points import Points
from rgop.certificate.stored import Certificate
from rgop.errors import CertificateError, DataError
from rgop.model.portfolio import Portfolio
from rgop.solvers import choice
from rgop.solvers.problem import Problem

_CLAIM_PLACES = 40


def certify(portfolio: Portfolio) -> Certificate:
    """An exactly checkable bracket around the portfolio's guaranteed growth rate.

    For a result of `optimize` it also shows that the weights are feasible, and that no feasible
    portfolio guarantees more than the upper end. The checker has accepted what is returned.
    """
    if not isinstance(portfolio, Portfolio):
        raise DataError(
            f"certify takes a result of optimize or evaluate, not {type(portfolio).__name__}."
        )
    if portfolio._certificate is not None:
        return Certificate(portfolio._certificate)
    with document.rejection_explained():
        built = _built(portfolio)
        checker.check(built)
    return Certificate(built)


def _built(portfolio: Portfolio) -> dict[str, Any]:
    assumptions, horizon, epsilon = portfolio._assumptions, portfolio.horizon, portfolio.epsilon
    limits = portfolio.constraints
    polytope = None if limits is None else assumptions.polytope(limits)
    record = document.assumed_record(assumptions, horizon, epsilon, polytope)
    exact = checker.Problem(record)

    if polytope is None or exact.constraints is None:
        weights = [Fraction(weight) for weight in document.written(portfolio._weights)]
        instance = checker.Instance(exact, checker.PROGRAMS["21"], weights)
        dual = Points(instance).dual()
        upper = checker.upper_bound(instance, document.written(dual))
    else:
        # The upper bound is about the problem, so it does not depend on who found the weights.
        problem = Problem.of(assumptions, horizon, epsilon, polytope)
        solution, _, leaving = choice.solve(problem, "auto")
        if not problem.has_cash or solution.weights[:-1].any():
            dual, upper = optimality_witness(
                exact, exact.constraints, problem, solution, polytope.row_scale()
            )
        elif leaving is not None:
            dual, upper = all_cash_witness(
                exact, exact.constraints, problem, leaving, polytope.row_scale()
            )
        else:
            raise CertificateError("No certificate could be built: no way out of cash was found.")
        binding = np.flatnonzero(solution.multipliers[1:] > 0).tolist()
        weights = exactly_feasible(portfolio._weights, exact.constraints, binding)
        instance = checker.Instance(exact, checker.PROGRAMS["21"], weights)

    primal, lower = Points(instance).primal()
    claim = {
        "weights": weights,
        "lower": document.rounded(lower, _CLAIM_PLACES, up=False),
        "upper": document.rounded(upper, _CLAIM_PLACES, up=True),
    }
    provenance = document.provenance_record(assumptions.moments, polytope) | {
        "weights_from": portfolio.solver or "given",
        "witness_from": "closed form",
    }
    witness = {"program": "21", "primal": primal, "dual": dual}
    return document.assembled(record, claim, witness, provenance)
