"""The active-set method against the cone program."""

import numpy as np
import pytest

import rgop
from rgop.solvers import active_set, socp
from rgop.solvers.problem import NotConvergedError
from tests.problems import CONSTRAINTS, MEANS, bare, five_factor, mostly_held, random_problem


def assert_paths_agree(moments, arguments):
    best = rgop.optimize(moments, **arguments, solver="active-set")
    problem = bare(moments, **arguments)
    assert problem.polytope.violation(best.weights) <= 1e-12
    assert (problem.polytope.lower <= best.weights).all()

    # The solver's own point, so that nothing of the active-set path is in the reference.
    reference = socp.solve_unpolished(problem, "clarabel")[0].weights
    arguments = {name: value for name, value in arguments.items() if name != "constraints"}
    value = rgop.evaluate(reference / reference.sum(), moments, **arguments).growth_rate
    assert best.growth_rate == pytest.approx(value, rel=1e-6, abs=1e-9)
    assert best.weights == pytest.approx(reference, abs=5e-4)


@pytest.mark.parametrize("limits", CONSTRAINTS)
@pytest.mark.parametrize("mean", MEANS)
@pytest.mark.parametrize("cov", ["factor", "tied"])
def test_the_methods_agree(cov, mean, limits):
    for repeat in range(3):
        seed = [repeat, *f"{cov}{mean}{limits}".encode()]
        assert_paths_agree(*random_problem(seed, cov=cov, mean=mean, limits=limits))


@pytest.mark.parametrize("horizon", [1, 120])
@pytest.mark.parametrize("size", [1, 2])
def test_the_methods_agree_at_the_smallest_sizes(size, horizon):
    assert_paths_agree(rgop.Moments(*five_factor(size)), {"horizon": horizon, "epsilon": 0.05})


@pytest.mark.parametrize("make", [five_factor, mostly_held])
@pytest.mark.parametrize(
    "limits",
    [
        {},
        {"upper": 0.005},
        {"lower": 0.001},
        {"upper": 0.01, "groups": {"far": (range(100, 160), 0.55, None)}},
    ],
)
def test_the_methods_agree_when_the_working_set_must_grow(make, limits):
    arguments = {"horizon": 120, "epsilon": 0.05, "constraints": rgop.Constraints(**limits)}
    assert_paths_agree(rgop.Moments(*make(300)), arguments)


def test_assets_that_are_not_held_are_exactly_zero():
    weights = rgop.optimize(rgop.Moments(*five_factor(500)), horizon=120).weights
    assert 0 < np.count_nonzero(weights) < 100
    assert weights[weights != 0].min() > 1e-8


def test_identical_assets_get_identical_weights():
    moments = rgop.Moments(np.full(40, 0.01), 0.001 * (np.eye(40) + 1))
    assert rgop.optimize(moments, horizon=12).weights == pytest.approx(1 / 40, abs=1e-15)


def give_up(*_):
    raise NotConvergedError("as planned")


def test_auto_falls_back_and_says_so(monkeypatch):
    moments = rgop.example_moments("sample")
    expected = rgop.optimize(moments, horizon=120)
    monkeypatch.setattr(active_set, "solve", give_up)
    best = rgop.optimize(moments, horizon=120)
    assert best.solver == "clarabel"
    assert best.weights.to_numpy() == pytest.approx(expected.weights.to_numpy(), abs=1e-13)
    with pytest.raises(rgop.SolverError, match="as planned"):
        rgop.optimize(moments, horizon=120, solver="active-set")


@pytest.mark.parametrize("limits", CONSTRAINTS)
def test_a_point_that_cannot_be_polished_is_still_feasible(monkeypatch, limits):
    monkeypatch.setattr(socp, "polish", give_up)
    moments, arguments = random_problem(1, sizes=[20], cov="factor", limits=limits)
    best = rgop.optimize(moments, **arguments, solver="clarabel")
    assert bare(moments, **arguments).polytope.violation(best.weights) <= 1e-12
    assert best.growth_rate == pytest.approx(rgop.optimize(moments, **arguments).growth_rate)


def test_a_wrong_point_violates_the_kkt_conditions():
    problem = bare(rgop.example_moments("sample"), horizon=120, epsilon=0.05)
    solution = active_set.solve(problem)
    assert problem.kkt_violations(solution).max() <= 0
    nudged = solution.weights + 1e-9 * (0.1 - solution.weights)
    assert problem.kkt_violations(solution._replace(weights=nudged)).max() > 0
    assert not problem.is_feasible(solution._replace(weights=solution.weights * (1 + 1e-11)))


def test_scs_at_its_iteration_limit_is_not_taken_for_optimal(monkeypatch):
    monkeypatch.setattr(socp, "polish", give_up)
    monkeypatch.setattr(socp.conic, "settings", lambda *_, **__: {"max_iters": 25})
    with pytest.raises(rgop.SolverError, match="iteration limit"):
        rgop.optimize(rgop.example_moments("sample"), horizon=120, solver="scs")


@pytest.mark.parametrize("bound", [1e9, 1e50])
def test_bounds_that_stand_for_none_change_nothing(bound):
    moments = rgop.Moments(*five_factor(60))
    near, far = (
        rgop.optimize(moments, horizon=120, constraints=limits, solver="active-set").weights
        for limits in (rgop.Constraints(lower=-x, upper=x) for x in (2, bound))
    )
    assert far == pytest.approx(near, abs=1e-12)
