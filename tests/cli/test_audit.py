import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.audit import cases
from rgop.cli import main
from rgop.formulas import _generated

OWN = "--mean 0.01 --std 4% --horizon 6 --epsilon 0.1"


@pytest.fixture
def audit(capsys):
    def run(options, *more):
        code = main(["audit", *options.split(), *map(str, more)])
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def small_grid(monkeypatch):
    grid = [
        cases.case("16", "monthly", 2, 0.05),
        cases.case("16", "daily", 64, 0.05),
        cases.case("5", "monthly2", 2, 0.05),
        cases.case("10", "monthly2", 2, 0.05, size=3),
    ]
    monkeypatch.setattr("rgop.audit.findings.grid", lambda: grid)


def test_the_table_shows_every_figure_of_a_case(audit):
    code, out, err = audit(f"{OWN} --solver SCS")
    assert (code, err) == (0, "")
    [row] = [line.split() for line in out.splitlines() if line.startswith("own-")]
    assert row[:3] == ["own-T6-eps0.1", "scs", "agrees"]
    closed_form, solved, difference, lower, upper, width = map(float, row[3:])
    assert closed_form == round(rgop.worst_case_var(0.01, 0.04, 6, 0.1), 12)
    assert solved == pytest.approx(closed_form + difference, abs=1e-10)
    assert lower <= closed_form <= upper
    assert 0 < width < 1e-8
    assert out.endswith("Verdicts: agrees 1, mismatch 0, inconclusive 0\n")


def test_json_and_the_saved_certificate_hold_the_same_bracket(audit, tmp_path):
    folder = tmp_path / "new" / "folder"
    code, out, _ = audit(f"{OWN} --json --certificates", folder)
    result = json.loads(out)
    [case] = result["cases"]
    assert (code, result["agrees"], result["mismatch"]) == (0, 1, 0)
    assert set(case["solver"]) == {"name", "version", "status", "value"}
    verdict = rgop.verify(folder / f"{case['name']}.json")
    assert (verdict.lower, verdict.upper) == (Fraction(case["lower"]), Fraction(case["upper"]))
    assert verdict.lower < case["reference"] < verdict.upper


@pytest.mark.usefixtures("small_grid")
def test_a_planted_formula_fails_the_audit(audit, monkeypatch):
    right = _generated.growth_rate
    monkeypatch.setattr(_generated, "growth_rate", lambda m, s, t, e: right(m, s, t + 1, e))
    code, out, _ = audit("")
    assert code == 1
    assert out.endswith("Verdicts: agrees 1, mismatch 3, inconclusive 0\n")


@pytest.mark.usefixtures("small_grid")
def test_the_grid_can_be_narrowed_and_says_what_a_solver_leaves_out(audit):
    code, out, err = audit("--program 16 --program 10 --solver clarabel --json")
    assert code == 0
    assert [case["program"] for case in json.loads(out)["cases"]] == ["16", "10"]
    assert "too large for clarabel: 1 of 3" in err


def test_a_case_without_a_bracket_exits_2_with_the_reason(audit):
    code, out, err = audit("--mean 0.01 --std 1e-12 --horizon 3 --solver clarabel")
    assert code == 2
    assert "could not be repaired" in err
    assert out.endswith("inconclusive 1\n")


@pytest.mark.parametrize(
    ("options", "programs"),
    [
        ("--weights A=0.6,B=0.4", ["16", "5"]),
        ("--weights equal --program 16", ["16"]),
        ("--weights equal --support-size 4", ["9", "10"]),
        ("--max-weight 60%", ["remark-2"]),
    ],
)
def test_a_file_of_returns(audit, tmp_path, options, programs):
    values = np.random.default_rng(0).normal(0.01, 0.04, (60, 2))
    dates = pd.date_range("2010-01-31", periods=60, freq="ME", name="date")
    pd.DataFrame(values, dates, ["A", "B"]).to_csv(tmp_path / "returns.csv")
    code, out, _ = audit(
        f"{options} --estimator sample --horizon 3m --json", tmp_path / "returns.csv"
    )
    found = json.loads(out)["cases"]
    assert code == 0
    assert [(case["program"], case["horizon"]) for case in found] == [(p, 3) for p in programs]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--mean 0.01 --horizon 3", "--mean and --std come together"),
        ("--mean 0.01 --std 0.04", "--horizon"),
        ("--mean 0.01 --std=-0.04 --horizon 3", "--std must be a positive"),
        ("--mean 0.01 --std 1e200 --horizon 3", "--std must be a positive"),
        ("--mean nan --std 0.04 --horizon 3", "mean"),
        ("--mean 0.01 --std 0.04 --horizon 3 --epsilon 1", "epsilon must be"),
        ("--mean 0.01 --std 0.04 --horizon 3 --epsilon 1e-300", "at least 1e-12"),
        ("--mean 0.01 --std 0.04 --horizon 1000000000", "the limit is 250"),
        ("--mean 0.01 --std 0.04 --horizon 100 --solver clarabel", "limit for clarabel is 64"),
        (f"{OWN} --program 5", "--program 5 does not fit"),
        (f"{OWN} --example", "not both"),
        (f"{OWN} --weights equal", "--weights has no effect"),
        ("--horizon 12", "--horizon has no effect"),
        ("--epsilon 0.05", "--epsilon has no effect"),
        ("--solver gurobi", "one of auto, mosek, clarabel, scs"),
        ("--example --weights equal", "order 1201"),
        ("--example --horizon 2 --support-size 20", "--support-size has no effect"),
        ("--example --horizon 2 --weights equal --max-weight 1", "--max-weight has no effect"),
        ("--example --horizon 2 --max-weight 0.05", "add up to 0.5"),
        ("--example --horizon 2 --weights equal --support-size 9", "must exceed 10"),
    ],
)
def test_unusable_input_exits_2_and_names_the_cause(audit, options, message):
    code, out, err = audit(options)
    assert (code, out) == (2, "")
    assert message in err


def test_a_folder_that_cannot_be_made(audit, tmp_path):
    (tmp_path / "file").touch()
    code, _, err = audit(f"{OWN} --certificates", tmp_path / "file")
    assert code == 2
    assert "not a writable folder" in err
