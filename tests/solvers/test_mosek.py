"""The real `mosek` package, as far as it goes. Only a solve needs a licence."""

import sys

import pytest

import rgop
from derivations import certificates
from rgop.audit import paper_sdps
from rgop.audit.cases import case, markets
from rgop.audit.findings import audit
from rgop.cli import main
from rgop.solvers import conic

mosek = pytest.importorskip("mosek", reason="needs the extra rgop[mosek]")

LICENSED = conic.mosek_obstacle() is None
needs_licence = pytest.mark.skipif(not LICENSED, reason="needs a MOSEK licence")
needs_no_licence = pytest.mark.skipif(LICENSED, reason="a MOSEK licence works here")

MOMENTS, WEIGHTS = markets()["monthly2"]
SUPPORT = rgop.EllipsoidalSupport([0, 0], MOMENTS.cov, 3)
CASES = [
    case("16", "monthly", 12, 0.05),
    case("5", "monthly2", 4, 0.05),
    case("remark-2", "monthly2", 4, 0.05),
    case("9", "monthly2", 4, 0.05, size=3),
    case("10", "monthly2", 120, 0.05, size=3),
]
LIBRARY = {
    "socp": lambda solver: rgop.optimize(MOMENTS, horizon=120, solver=solver),
    "socp with ambiguity": lambda solver: rgop.optimize(
        MOMENTS, horizon=120, ambiguity=rgop.MomentAmbiguity(0.05, 1.5), solver=solver
    ),
    "support, best weights": lambda solver: rgop.optimize(
        MOMENTS, horizon=120, ambiguity=SUPPORT, solver=solver
    ),
    "support, given weights": lambda solver: rgop.evaluate(
        WEIGHTS, MOMENTS, horizon=120, ambiguity=SUPPORT, solver=solver
    ),
}
# Each model, and the orders of the matrix variables that MOSEK should be given.
MODELS = {
    "16": (paper_sdps.full_program(CASES[0].setting).solve, [13, 13]),
    "5": (paper_sdps.full_program(CASES[1].setting).solve, [9, 9]),
    "remark 2": (paper_sdps.best_weights_program(CASES[2].setting, 1.0).solve, [9, 13]),
    "9": (paper_sdps.full_program(CASES[3].setting).solve, [9, 9]),
    "10": (paper_sdps.reduced_program(CASES[4].setting).solve, [2, 3, 3, 4]),
    **{
        name: (solve, [] if name.startswith("socp") else [2, 3, 3, 4])
        for name, solve in LIBRARY.items()
    },
}


@pytest.fixture
def tasks(monkeypatch):
    """The tasks that reach MOSEK's optimiser, which is stopped before it asks for a licence."""
    reached = []

    def stop(task):
        reached.append(task)
        raise RuntimeError("stopped at the optimiser")

    monkeypatch.setattr(conic, "mosek_obstacle", lambda: None)
    monkeypatch.setattr(mosek.Task, "optimize", stop)
    return reached


@pytest.fixture
def fresh_probe():
    probe = conic.mosek_obstacle
    probe.cache_clear()
    yield
    probe.cache_clear()


@pytest.mark.parametrize("name", MODELS)
def test_every_model_becomes_a_task_with_our_tolerances(name, tasks):
    solve, orders = MODELS[name]
    with pytest.raises(rgop.SolverError, match="stopped at the optimiser"):
        solve("mosek")
    [task] = tasks
    assert task.getnumcon() > 0
    assert sorted(map(task.getdimbarvarj, range(task.getnumbarvar()))) == orders
    for criterion in ("pfeas", "dfeas", "rel_gap", "mu_red"):
        assert task.getdouparam(getattr(mosek.dparam, f"intpnt_co_tol_{criterion}")) == 1e-10


def test_a_misspelt_tolerance_would_not_get_that_far(tasks, monkeypatch):
    wrong = {"mosek_params": {"MSK_DPAR_INTPNT_CO_TOL_GAP": 1e-10}}
    monkeypatch.setattr(conic, "settings", lambda *_, **__: wrong)
    with pytest.raises(rgop.SolverError, match="mosek failed"):
        LIBRARY["socp"]("mosek")
    assert not tasks


@pytest.mark.usefixtures("fresh_probe")
def test_without_the_package_one_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "mosek", None)
    with pytest.raises(rgop.SolverError, match=r"not installed.*pip install mosek"):
        conic.require_available("MOSEK")


@pytest.mark.usefixtures("fresh_probe")
def test_the_licence_is_tried_once(monkeypatch):
    tries, optimize = [], mosek.Task.optimize
    monkeypatch.setattr(mosek.Task, "optimize", lambda task: (tries.append(1), optimize(task))[1])
    assert conic.mosek_obstacle() == conic.mosek_obstacle()
    assert len(tries) == 1


@needs_no_licence
@pytest.mark.parametrize("name", MODELS)
def test_without_a_licence_there_is_no_substitute(name):
    with pytest.raises(
        rgop.SolverError, match=r"no working licence.*MOSEKLM_LICENSE_FILE"
    ) as raised:
        MODELS[name][0]("mosek")
    assert "pip install" not in str(raised.value)


@needs_no_licence
def test_a_licence_lost_after_the_first_try_is_a_solver_error(monkeypatch):
    monkeypatch.setattr(conic, "mosek_obstacle", lambda: None)
    with pytest.raises(rgop.SolverError, match="mosek failed") as raised:
        MODELS["16"][0]("mosek")
    assert isinstance(raised.value.__cause__, mosek.Error)


@needs_no_licence
def test_without_a_licence_auto_uses_an_open_solver_and_says_which():
    assert audit(CASES[0]).run.name == "clarabel"


@needs_no_licence
def test_without_a_licence_the_commands_exit_2_and_write_nothing(capsys, tmp_path):
    assert main(["audit", "--solver", "mosek", "--certificates", str(tmp_path / "out")]) == 2
    assert certificates.main(["--solver", "mosek"], tmp_path / "out") == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert [line.count("no working licence") for line in printed.err.splitlines()] == [1, 1]
    assert not list(tmp_path.iterdir())


def test_the_version_is_the_packages():
    assert conic._version("mosek").startswith("{}.{}.".format(*mosek.Env.getversion()))


@needs_licence
@pytest.mark.parametrize("audited", CASES, ids=lambda audited: audited.program)
def test_mosek_agrees_and_its_point_is_certified(audited):
    finding = audit(audited, "mosek")
    assert (finding.run.name, finding.verdict) == ("mosek", "agrees")
    assert finding.width < (1e-5 if audited.program == "remark-2" else 1e-6)


@needs_licence
@pytest.mark.parametrize("name", LIBRARY)
def test_mosek_finds_the_librarys_answer(name):
    found = LIBRARY[name]("mosek")
    assert found.solver == "mosek"
    assert found.growth_rate == pytest.approx(LIBRARY[name]("clarabel").growth_rate, abs=1e-7)


@needs_licence
def test_mosek_reissues_the_certificates(tmp_path):
    certificates.emit("mosek", tmp_path / "certificates")
    assert certificates.check(tmp_path / "certificates") == []
    assert "MOSEK made none" not in (tmp_path / "certificates" / "README.md").read_text("utf-8")
