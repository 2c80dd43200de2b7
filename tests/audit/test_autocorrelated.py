import dataclasses
import json

import pytest

import rgop
from rgop.audit import paper_sdps
from rgop.audit.cases import Case, case, one_asset
from rgop.audit.findings import audit
from rgop.audit.standardised import Setting
from rgop.cli import main
from rgop.formulas import _generated

DECAYING = Case("16", "own", Setting(*one_asset(0.01, 0.04), 6, 0.1).decaying(0.4))
OWN = "audit --mean 0.01 --std 0.04 --horizon 6"


@pytest.mark.parametrize("factor", [0.999, 1.001])
@pytest.mark.parametrize("ratio", [0.5, 3])
@pytest.mark.parametrize(
    ("program", "market"), [("16", "monthly"), ("5", "monthly2"), ("remark-2", "monthly2")]
)
def test_a_wrong_effective_horizon_is_a_mismatch(monkeypatch, program, market, ratio, factor):
    audited = case(program, market, 4, 0.05, ratio=ratio)
    before = audit(audited, "scs")
    monkeypatch.setattr(_generated, "effective_horizon", lambda t, v: factor * t / v)
    after = audit(audited, "scs")
    assert (before.verdict, after.verdict) == ("agrees", "mismatch")
    assert after.certificate.to_json() == before.certificate.to_json()
    assert rgop.verify(after.certificate).dependence == "autocorrelated"


def test_under_decaying_correlations_the_closed_form_is_only_a_bound():
    finding = audit(DECAYING)
    assert DECAYING.setting.variance_ratio == pytest.approx(1.96448)
    assert (finding.verdict, finding.certificate) == ("holds", None)
    assert finding.reference.value == pytest.approx(-0.0657655, abs=5e-8)
    ends = [float(finding.ends.lower), float(finding.ends.upper)]
    assert ends == pytest.approx([-0.0657621] * 2, abs=5e-8)


def test_a_bound_above_the_program_is_a_mismatch(monkeypatch):
    monkeypatch.setattr(_generated, "effective_horizon", lambda t, v: 1.001 * t / v)
    assert audit(DECAYING).verdict == "mismatch"


def test_a_point_for_other_correlations_cannot_move_the_bracket_off_the_value(monkeypatch):
    value, right = audit(DECAYING).run.value, paper_sdps.full_program
    monkeypatch.setattr(paper_sdps, "full_program", lambda setting: right(setting.decaying(0.1)))
    finding = audit(DECAYING)
    assert finding.verdict == "inconclusive"
    assert finding.ends.lower < value < finding.ends.upper


def test_points_repaired_for_other_correlations_are_rejected(monkeypatch):
    monkeypatch.setattr("rgop.audit.standardised._correlation_root", _correlation_root_at(0.8))
    assert "could not be repaired" in audit(DECAYING).failure


def _correlation_root_at(decay):
    right = rgop.audit.standardised._correlation_root
    return lambda setting: right(dataclasses.replace(setting, decay=decay))


@pytest.mark.parametrize(
    "options", [OWN, "audit --example --horizon 3", "audit --example --weights equal --horizon 3"]
)
def test_the_command_takes_a_variance_ratio(capsys, options):
    assert main([*options.split(), "--variance-ratio", "2.5", "--json"]) == 0
    cases = json.loads(capsys.readouterr().out)["cases"]
    assert {(each["variance_ratio"], each["verdict"]) for each in cases} == {(2.5, "agrees")}


def test_the_command_says_where_it_audits_a_bound(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr("rgop.audit.findings.grid", lambda: [DECAYING])
    assert main(["audit", "--certificates", str(tmp_path)]) == 0
    out = " ".join(capsys.readouterr().out.split())
    assert "only a lower bound" in out
    assert out.endswith("agrees 0, holds 1, mismatch 0, inconclusive 0")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (f"{OWN} --variance-ratio 0", "above 0"),
        (f"{OWN} --variance-ratio nan", "variance_ratio"),
        (f"{OWN} --variance-ratio 7", "at most the horizon"),
        (f"{OWN} --variance-ratio 6", "--horizon 1"),
        ("audit --variance-ratio 2", "on the grid"),
        (
            "audit --example --weights equal --horizon 3 --support-size 15 --variance-ratio 2",
            "with a support",
        ),
    ],
)
def test_an_unusable_ratio_is_named(capsys, options, message):
    assert main(options.split()) == 2
    assert message in " ".join(capsys.readouterr().err.split())
