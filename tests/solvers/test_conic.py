import dataclasses
import warnings
from concurrent.futures import ThreadPoolExecutor

import clarabel
import cvxpy as cp
import pytest
import scs

from rgop import DataError, SolverError
from rgop.solvers import conic


@pytest.fixture
def no_mosek(monkeypatch):
    monkeypatch.setattr(conic, "mosek_obstacle", lambda: "No licence.")


def socp():
    x = cp.Variable(2)
    return cp.Problem(cp.Minimize(cp.norm(x)), [cp.sum(x) == 1])


def sdp(order=2):
    matrix = cp.Variable((order, order), symmetric=True)
    return cp.Problem(cp.Minimize(cp.trace(matrix)), [matrix >> 0, matrix[0, 1] == 1])


@pytest.mark.parametrize(("solver", "package"), [("Clarabel", clarabel), ("SCS", scs)])
@pytest.mark.parametrize(("build", "value"), [(socp, 0.5**0.5), (sdp, 2.0)])
def test_the_named_solver_runs_and_is_accurate(solver, package, build, value, monkeypatch):
    other = (scs, "solve") if package is clarabel else (clarabel, "DefaultSolver")
    monkeypatch.setattr(*other, None)
    run = conic.solve(build(), solver)
    assert (run.name, run.version, run.status) == (solver.lower(), package.__version__, "optimal")
    assert run.value == pytest.approx(value, abs=1e-9)
    with pytest.raises(dataclasses.FrozenInstanceError):
        run.value = 0


@pytest.mark.usefixtures("no_mosek")
def test_auto_goes_by_the_order_of_the_matrices():
    assert conic.solve(sdp()).name == "clarabel"
    assert conic.solve(sdp(conic.LARGEST_ORDER_FOR_AUTO_INTERIOR_POINT + 1)).name == "scs"
    matrix = cp.Variable((40, 40), PSD=True)
    assert conic.solve(cp.Problem(cp.Minimize(cp.trace(matrix)), [matrix[0, 1] == 1])).name == "scs"


def test_auto_does_not_look_for_mosek_for_an_socp_or_where_scs_is_faster(monkeypatch):
    monkeypatch.setattr(conic, "mosek_obstacle", lambda: pytest.fail("MOSEK was tried"))
    assert conic.solve(socp(), "AUTO").name == "clarabel"
    assert {conic.solve(sdp(order)).name for order in (37, 121, 151)} == {"scs"}


def test_a_matrix_too_large_for_the_named_solver_is_refused():
    with pytest.raises(DataError, match="order 65, and the limit for clarabel is 64"):
        conic.solve(sdp(65), "clarabel")


@pytest.mark.parametrize("solver", ["gurobi", "", None])
def test_an_unknown_solver_is_refused(solver):
    with pytest.raises(DataError, match="one of auto, mosek, clarabel, scs"):
        conic.solve(socp(), solver)


@pytest.mark.parametrize("solver", ["clarabel", "scs"])
def test_no_solution_is_an_error_with_the_status(solver):
    x = cp.Variable()
    with pytest.raises(SolverError, match=f"{solver} .* status is infeasible"):
        conic.solve(cp.Problem(cp.Minimize(x), [x >= 1, x <= 0]), solver)
    with pytest.raises(SolverError, match="status is unbounded"):
        conic.solve(cp.Problem(cp.Minimize(x), [x <= 0]), solver)


def test_an_inaccurate_solve_says_so_without_a_warning(monkeypatch):
    monkeypatch.setattr(conic, "settings", lambda *_, **__: {"eps_abs": 1e-14, "max_iters": 10})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert conic.solve(sdp(), "scs").status == "optimal_inaccurate"
    assert not caught


def test_an_iteration_limit_is_an_error(monkeypatch):
    monkeypatch.setattr(conic, "settings", lambda *_, **__: {"max_iter": 1})
    with pytest.raises(SolverError, match="status is user_limit"):
        conic.solve(sdp(), "clarabel")


class Panic(BaseException):
    """Like the exception that carries a panic out of Rust."""


@pytest.mark.parametrize(
    ("fault", "message"),
    [(ValueError("bad\ndata"), "bad data"), (Panic("boom"), "boom"), (cp.SolverError(), "status")],
)
def test_a_crash_in_the_solver_becomes_a_solver_error(monkeypatch, fault, message):
    def crash(*_):
        raise fault

    monkeypatch.setattr(clarabel, "DefaultSolver", crash)
    with pytest.raises(SolverError, match=message):
        conic.solve(socp(), "clarabel")


def test_ctrl_c_that_scs_caught_still_interrupts(monkeypatch):
    monkeypatch.setattr(scs, "solve", lambda *_, **__: {"info": {"status_val": scs.SIGINT}})
    with pytest.raises(KeyboardInterrupt):
        conic.solve(sdp(), "scs")


def test_solves_in_threads_leave_the_warning_filters_as_they_were():
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        values = [run.value for run in pool.map(conic.solve, [socp() for _ in range(24)])]
    assert values == pytest.approx([0.5**0.5] * 24)
    assert warnings.filters == before
