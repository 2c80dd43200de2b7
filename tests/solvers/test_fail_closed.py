"""A constraint that a solver or the certificate does not know raises, and is never dropped."""

import dataclasses
from collections import namedtuple

import numpy as np
import pytest

import rgop
from rgop.certificate.document import problem_record
from rgop.model import constraints, trading
from rgop.model.constraints import polytope_of
from rgop.model.polytope import Polytope
from rgop.model.question import Question
from rgop.solvers import active_set, dispatch, feasibility, frontier, newton, quadratic, socp, sweep
from rgop.solvers.block_pivoting import polish
from rgop.solvers.problem import Problem

MOMENTS = rgop.example_moments()
EQUAL = np.full(10, 0.1)
QUESTION = Question.checked(MOMENTS, horizon=120)
PROBLEM = Problem(QUESTION.mean(), QUESTION.cov(), QUESTION.polytope(), 0.4, 20.0)
SOLUTION = active_set.solve(PROBLEM)


def with_new_field(kind, default):
    """The named tuple as it would be if a field `max_names` were added to its definition."""
    defaults = [*kind._field_defaults.values(), default]
    fields = namedtuple(kind.__name__, [*kind._fields, "max_names"], defaults=defaults)
    return type(kind.__name__, (fields, kind), {})


def refused(owner):
    return pytest.raises(rgop.DataError, match=rf"{owner}\.max_names is set, but .* not handle")


ROUTES = {
    "active set": active_set.solve,
    "block pivoting": lambda problem: polish(problem, SOLUTION),
    "newton": newton.solve,
    "cone program": lambda problem: socp.solve_unpolished(problem, "clarabel"),
    "auto": lambda problem: dispatch.solve(problem, "auto"),
    "sweep": lambda problem: sweep.sweep([problem, problem]),
    "frontier": lambda problem: frontier.local_optima(problem, problem.risk_tolerance, SOLUTION),
}


@pytest.mark.parametrize("route", ROUTES)
def test_every_route_refuses_a_new_field_only_if_it_is_set(route):
    solve, polytope = ROUTES[route], with_new_field(Polytope, None)
    solve(PROBLEM._replace(polytope=polytope(*PROBLEM.polytope)))
    with refused("Polytope"):
        solve(PROBLEM._replace(polytope=polytope(*PROBLEM.polytope, 3)))
    with refused("Problem"):
        solve(with_new_field(Problem, None)(*PROBLEM, 3))


@pytest.mark.parametrize(
    "use",
    [
        lambda polytope: quadratic.solve_qp(np.eye(10), EQUAL, polytope),
        lambda polytope: quadratic.project(EQUAL, polytope),
        lambda polytope: newton.project(EQUAL, polytope),
        lambda polytope: polytope.violation(EQUAL),
        feasibility.require_feasible,
    ],
)
def test_projections_and_tests_of_feasibility_refuse_a_new_limit(use):
    with refused("Polytope"):
        use(with_new_field(Polytope, None)(*PROBLEM.polytope, np.ones(10)))


@pytest.mark.parametrize("route", ["active set", "block pivoting"])
def test_a_route_refuses_an_existing_term_that_it_would_ignore(route):
    held = PROBLEM.polytope._replace(holdings=EQUAL)
    with pytest.raises(rgop.DataError, match="max_turnover"):
        ROUTES[route](PROBLEM._replace(polytope=held._replace(max_turnover=0.1)))
    with pytest.raises(rgop.DataError, match="cost"):
        ROUTES[route](PROBLEM._replace(polytope=held, cost=EQUAL / 100))


@pytest.mark.parametrize(
    "ask",
    [
        lambda: problem_record(QUESTION),
        lambda: rgop.optimize(MOMENTS, horizon=120, cash_rate=0.05),
        lambda: rgop.optimize(MOMENTS, horizon=120, dependence="independent", max_loss=0.4),
        lambda: rgop.optimize(
            MOMENTS, horizon=12, ambiguity=rgop.EllipsoidalSupport(MOMENTS.mean, MOMENTS.cov, 30)
        ),
    ],
    ids=["certificate", "all cash", "independent", "support"],
)
def test_no_question_gets_past_a_new_field_of_the_polytope(monkeypatch, ask):
    extended = with_new_field(Polytope, None)
    monkeypatch.setattr(constraints, "Polytope", lambda *parts: extended(*parts, max_names=3))
    with refused("Polytope"):
        ask()


@pytest.mark.parametrize(
    ("default", "value"), [({"default": None}, 3), ({"default_factory": dict}, {"NoDur": 1})]
)
def test_a_new_field_of_the_constraints_is_refused_only_if_it_is_set(default, value):
    field = ("max_names", object, dataclasses.field(**default))
    extended = dataclasses.make_dataclass("Limits", [field], bases=(rgop.Constraints,), frozen=True)
    assert polytope_of(extended(upper=0.5), None, 2).upper.tolist() == [0.5, 0.5]
    with refused("Limits"):
        rgop.optimize(MOMENTS, horizon=120, constraints=extended(max_names=value))


def test_a_new_term_of_trading_is_refused_by_the_guarantee_and_the_certificate(monkeypatch):
    extended = with_new_field(trading.Trading, 0)
    monkeypatch.setattr(trading, "Trading", lambda *parts: extended(*parts, max_names=3))
    with refused("Trading"):
        rgop.optimize(MOMENTS, horizon=120, holdings=EQUAL)
    with refused("Trading"):
        rgop.evaluate(EQUAL, MOMENTS, horizon=120, holdings=EQUAL)
    with refused("Trading"):
        problem_record(Question.checked(MOMENTS, horizon=120, holdings=EQUAL))


def test_a_recurring_cost_is_not_certified_as_if_it_were_paid_once():
    cost = trading.RecurringCost(EQUAL / 1000, 120)
    with pytest.raises(rgop.DataError, match="payments is set, but a certificate"):
        rgop.certify(rgop.optimize(MOMENTS, horizon=120, holdings=EQUAL, cost=cost))


def test_the_cone_program_keeps_a_fixed_risk_tolerance():
    markowitz = PROBLEM._replace(fixed_tolerance=0.5)
    rough, _ = socp.solve_unpolished(markowitz, "clarabel")
    np.testing.assert_allclose(rough.weights, active_set.solve(markowitz).weights, atol=1e-5)
