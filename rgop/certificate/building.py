"""From a portfolio to its certificate."""

from __future__ import annotations

from collections.abc import Mapping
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
# What floats, and making the weights exactly feasible, may change in a figure, relatively.
_ROUNDING = 1e-11


def certify(portfolio: Portfolio) -> Certificate:
    """An exactly checkable bracket around the portfolio's guaranteed growth rate.

    For a result of `optimize` it also shows that the weights are feasible, and that no feasible
    portfolio guarantees more than the upper end. The checker has accepted what is returned.
    """
    if not isinstance(portfolio, Portfolio):
        raise DataError(
            f"certify takes a result of optimize or evaluate, not {type(portfolio).__name__}."
        )
    if (built := portfolio._certificate) is None:
        with document.rejection_explained():
            built = _built(portfolio)
            checker.check(built)
    _require_same_figures(portfolio, built)
    return Certificate(built)


def _require_same_figures(portfolio: Portfolio, built: Mapping[str, Any]) -> None:
    """A certificate must not stand beside figures that it does not bear out."""
    assumptions, claim = portfolio._assumptions, built["claim"]
    weights = np.array([float(Fraction(weight)) for weight in claim["weights"]])
    mean, cov = assumptions.mean(), assumptions.cov()
    # Hedges make a sum far smaller than its terms, to which its rounding is relative.
    mean_error = _ROUNDING * float(np.abs(mean) @ np.abs(weights))
    variance_error = _ROUNDING * float(np.sqrt(cov.diagonal()) @ np.abs(weights)) ** 2
    variance = float(weights @ cov @ weights)
    std, std_error = variance**0.5, (variance + variance_error) ** 0.5 - variance**0.5
    lower = float(Fraction(claim["lower"]))
    relative = _ROUNDING + (std_error / std if std else 0)
    rate_error = 4 * relative * (abs(lower) + abs(portfolio.mean) + std) + 4 * mean_error
    for name, shown, certified, error in (
        ("growth rate", portfolio.growth_rate, lower, rate_error + 10.0**-_CLAIM_PLACES * 4),
        ("mean", portfolio.mean, float(mean @ weights), mean_error),
        ("standard deviation", portfolio.std, std, std_error),
    ):
        if not abs(shown - certified) <= error:
            raise CertificateError(
                f"The portfolio states a {name} of {shown!r}, but its certificate shows "
                f"{certified!r}. Do not act on it: it was altered, or this is a fault in rgop."
            )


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
