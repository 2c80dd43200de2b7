import dataclasses
import json

import pytest

from rgop import SolverError
from rgop.audit import findings, paper_sdps
from rgop.audit.cases import case
from rgop.audit.findings import audit
from rgop.certificate.document import formulas_hash
from rgop.formulas import _generated
from rgop.solvers import conic

MONTHLY = case("16", "monthly", 6, 0.05)
SUPPORTED = case("9", "monthly2", 4, 0.05, size=3)


@pytest.mark.parametrize("error", [1e-8, -1e-8])
@pytest.mark.parametrize(
    ("formula", "audited"),
    [
        ("growth_rate", MONTHLY),
        ("growth_rate", case("5", "monthly2", 3, 0.05)),
        ("scaled_growth_rate", case("remark-2", "monthly2", 3, 0.05)),
        ("growth_rate_saturated", case("16", "near-one", 3, 0.25)),
        ("growth_rate_mirrored", case("16", "above-one", 3, 0.25)),
    ],
)
def test_a_slightly_wrong_formula_is_a_mismatch(monkeypatch, formula, audited, error):
    before = audit(audited, "scs")
    right = getattr(_generated, formula)
    monkeypatch.setattr(_generated, formula, lambda *arguments: right(*arguments) + error)
    after = audit(audited, "scs")
    assert (before.verdict, after.verdict) == ("agrees", "mismatch")
    assert after.certificate.to_json() == before.certificate.to_json()


def test_formula_6_is_caught_just_outside_a2(monkeypatch):
    monkeypatch.setattr(_generated, "growth_rate_saturated", _generated.growth_rate)
    assert audit(case("16", "just-inside", 4, 0.5)).verdict == "agrees"
    assert audit(case("16", "just-outside", 4, 0.5)).verdict == "mismatch"


def test_an_overstated_guarantee_with_a_support_is_a_mismatch(monkeypatch):
    right = findings.evaluate

    def overstated(*arguments, **options):
        held = right(*arguments, **options)
        return dataclasses.replace(held, growth_rate=held.growth_rate + 1e-6)

    monkeypatch.setattr(findings, "evaluate", overstated)
    assert audit(case("10", "monthly2", 4, 0.05, size=3)).verdict == "mismatch"


def test_a_wrong_program_10_never_agrees_with_9(monkeypatch):
    right = paper_sdps.reduced_program
    monkeypatch.setattr(
        paper_sdps,
        "reduced_program",
        lambda setting: right(dataclasses.replace(setting, horizon=setting.horizon + 1)),
    )
    assert audit(case("9", "monthly2", 4, 0.05, size=6)).verdict == "inconclusive"


def test_a_poor_solve_is_inconclusive_and_no_mismatch(monkeypatch):
    monkeypatch.setattr(conic, "settings", lambda *_, **__: {"eps_abs": 1e-2, "eps_rel": 1e-2})
    finding = audit(MONTHLY, "scs")
    assert finding.verdict == "inconclusive"
    assert finding.certificate.lower < finding.reference.value < finding.certificate.upper


def spoil(monkeypatch, change, applies=lambda model: True):
    """Pass the solver's run and point through `change`."""
    right = paper_sdps.Model.solve

    def solve(model, solver):
        found = right(model, solver)
        return change(*found) if applies(model) else found

    monkeypatch.setattr(paper_sdps.Model, "solve", solve)


def flip_multipliers(run, point):
    return run, point._replace(tail=[-block for block in point.tail])


@pytest.mark.parametrize(
    "audited",
    [MONTHLY, SUPPORTED, case("remark-2", "monthly2", 3, 0.05)],
    ids=lambda audited: audited.program,
)
def test_the_right_value_in_a_wide_bracket_is_inconclusive(monkeypatch, audited):
    spoil(monkeypatch, flip_multipliers)
    finding = audit(audited)
    assert abs(finding.difference) < 1e-8 < 1e-3 < finding.width
    assert finding.verdict == "inconclusive"
    assert "too far to confirm" in finding.failure


def test_a_wide_bracket_of_program_10_confirms_nothing_about_9(monkeypatch):
    spoil(monkeypatch, flip_multipliers, lambda model: len(model.problem.constraints) > 4)
    finding = audit(SUPPORTED)
    assert finding.width < 1e-8
    assert finding.verdict == "inconclusive"


def test_a_narrow_bracket_does_not_excuse_the_solvers_value(monkeypatch):
    spoil(monkeypatch, lambda run, point: (dataclasses.replace(run, value=run.value + 1e-5), point))
    finding = audit(MONTHLY)
    assert finding.verdict == "inconclusive"
    assert "1.0e-05 from rgop's figure" in finding.failure


def test_a_solver_failure_is_recorded(monkeypatch):
    def fail(*_):
        raise SolverError("It stalled.")

    monkeypatch.setattr(conic, "solve", fail)
    finding = audit(MONTHLY)
    assert (finding.verdict, finding.failure) == ("inconclusive", "It stalled.")
    assert finding.run is finding.certificate is finding.difference is finding.width is None


def test_the_certificate_records_its_origin():
    finding = audit(MONTHLY, "scs")
    provenance = json.loads(finding.certificate.to_json())["provenance"]
    assert provenance["solver"] == dataclasses.asdict(finding.run)
    assert provenance["formulas_sha256"] == formulas_hash()
    assert provenance["claim"] == "Theorem 2: formula (6) is the value of program (16)"
