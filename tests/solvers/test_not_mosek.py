"""Our side of the exchange with MOSEK, against a stand-in. MOSEK's optimiser never runs here."""

import functools
import json
import logging

import numpy as np
import pytest

import rgop
from rgop.audit.findings import audit
from rgop.solvers import conic, socp
from tests.problems import bare
from tests.solvers.test_mosek import CASES, LIBRARY, MOMENTS, mosek

not_mosek = pytest.importorskip("tests.solvers.not_mosek")

each_case = pytest.mark.parametrize("audited", CASES, ids=lambda audited: audited.program)


@pytest.fixture(autouse=True)
def stand_in(monkeypatch):
    not_mosek.install(monkeypatch)
    conic.mosek_obstacle.cache_clear()
    assert conic.mosek_obstacle() is None
    yield
    conic.mosek_obstacle.cache_clear()


def lose_the_licence(monkeypatch):
    tries = []

    def refuse(task):
        tries.append(task)
        raise mosek.Error(mosek.rescode.err_license_expired, "The license has expired.")

    not_mosek.install(monkeypatch, refuse)
    return tries


@each_case
def test_a_point_read_back_from_the_task_is_certified(audited):
    finding = audit(audited, "mosek")
    assert finding.verdict == "agrees"
    assert finding.width < (1e-5 if audited.program == "remark-2" else 1e-6)


@each_case
@pytest.mark.filterwarnings("ignore:The solver mosek did not converge")
def test_a_flipped_y_leaves_a_wide_bracket(audited, monkeypatch):
    not_mosek.install(monkeypatch, functools.partialmethod(not_mosek.optimize, dual_sign=-1))
    finding = audit(audited, "mosek")
    assert finding.width > 0.01
    assert finding.verdict == "inconclusive"


@pytest.mark.parametrize("audited", CASES[:4], ids=lambda audited: audited.program)
def test_flipped_multipliers_of_the_matrix_inequalities_are_noticed(audited, monkeypatch):
    put = mosek.Task.putbarxj
    monkeypatch.setattr(mosek.Task, "putbarxj", lambda task, kind, j, x: put(task, kind, j, -x))
    assert audit(audited, "mosek").verdict == "inconclusive"


@pytest.mark.parametrize("name", LIBRARY)
def test_the_library_finds_its_answer_through_the_task(name):
    found, expected = LIBRARY[name]("mosek"), LIBRARY[name]("clarabel")
    assert found.growth_rate == pytest.approx(expected.growth_rate, abs=1e-7)


def test_the_cone_programs_multipliers_have_the_signs_of_the_optimality_conditions():
    limits = rgop.Constraints(A=[[1, 0]], b=[0.1])
    best = rgop.optimize(MOMENTS, horizon=120, constraints=limits)
    problem = bare(best.moments, 120, 0.05, limits)
    solution, _ = socp.solve_unpolished(problem, "mosek")
    assert solution.multipliers[1] > 1e-5
    np.testing.assert_allclose(problem.reduced_costs(solution)[0], 0, atol=1e-6)


def test_auto_takes_the_licensed_solver_for_a_small_sdp():
    assert audit(CASES[0]).run.name == "mosek"


def test_when_the_licence_fails_auto_falls_back_once_and_names_what_ran(monkeypatch, caplog):
    tries = lose_the_licence(monkeypatch)
    with caplog.at_level(logging.INFO, "rgop"):
        finding = audit(CASES[0])
        audit(CASES[1])
    assert (finding.verdict, finding.run.name) == ("agrees", "clarabel")
    assert "mosek" not in finding.certificate.to_json()
    assert caplog.text.count("The license has expired. Solving with Clarabel instead.") == 1
    assert len(tries) == 2  # the solve, and one more look for a licence


def test_a_portfolio_and_its_certificate_name_the_fallback(monkeypatch):
    lose_the_licence(monkeypatch)
    found = LIBRARY["support, best weights"]("auto")
    recorded = json.loads(rgop.certify(found).to_json())["provenance"]["solver"]
    assert found.solver == recorded["name"] == "clarabel"


def test_a_named_solver_is_not_replaced_and_works_once_the_licence_is_back(monkeypatch):
    lose_the_licence(monkeypatch)
    with pytest.raises(rgop.SolverError, match="mosek failed: The license has expired"):
        LIBRARY["socp"]("mosek")
    audit(CASES[0])
    with pytest.raises(rgop.SolverError, match="no working licence"):
        LIBRARY["socp"]("mosek")
    not_mosek.install(monkeypatch)
    assert LIBRARY["socp"]("mosek").solver == "mosek"
