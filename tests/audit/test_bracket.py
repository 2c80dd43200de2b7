"""Whatever point a solver returns, the bracket is true; a good point makes it narrow."""

import json
from dataclasses import replace

import numpy as np
import pytest

import rgop
from rgop.audit import bracket
from rgop.audit.cases import case, one_asset
from rgop.audit.findings import build_model
from rgop.audit.standardised import Setting

CASES = [
    case("16", "monthly", 1, 0.05),
    case("16", "near-one", 3, 0.25),
    case("5", "daily3", 3, 0.01),
    case("9", "monthly2", 3, 0.05, size=3),
    case("10", "monthly2", 1, 0.5, size=2.1),
    case("10", "daily3", 1200, 0.01, size=5),
    case("remark-2", "daily3", 1, 0.05, max_weight=0.5),
    case("remark-2", "yearly5", 3, 0.25),
]
each_case = pytest.mark.parametrize("audited", CASES, ids=lambda audited: audited.name)


def solved(audited):
    return build_model(audited).solve("clarabel" if audited.program == "10" else "scs")


def certificate(audited, point):
    if audited.program == "remark-2":
        return bracket.certify_best_weights(audited.setting, audited.max_weight, point, {})
    return bracket.certify_given_weights(audited.program, audited.setting, point, {})


def disturbed(point, size, rng):
    def moved(value):
        return value + size * rng.normal(size=np.shape(value))

    return point._replace(
        weights=moved(point.weights),
        majorant=list(map(moved, point.majorant)),
        level=float(moved(point.level)),
        multipliers=tuple(moved(point.multipliers).tolist()),
        tail=list(map(moved, point.tail)),
    )


@each_case
def test_the_checker_accepts_a_narrow_bracket_around_the_solvers_value(audited):
    run, point = solved(audited)
    verdict = rgop.verify(json.loads(certificate(audited, point).to_json()))
    assert 0 <= verdict.upper - verdict.lower < 1e-8
    assert float(verdict.lower) == pytest.approx(run.value, abs=1e-8)
    assert verdict.optimal == (audited.program == "remark-2")


@each_case
def test_a_worse_point_gives_a_wider_bracket_that_still_holds(audited):
    _, point = solved(audited)
    narrow = certificate(audited, point)
    rng = np.random.default_rng(0)
    for size in (1e-6, 1e-3, 10.0):
        wide = rgop.verify(certificate(audited, disturbed(point, size, rng)))
        assert wide.lower <= narrow.upper
        assert narrow.lower <= wide.upper
        assert wide.upper - wide.lower > 10 * (narrow.upper - narrow.lower)


@each_case
@pytest.mark.parametrize(("end", "shift"), [("lower", 1e-7), ("upper", -1e-7)])
def test_a_bracket_narrowed_by_hand_is_rejected(audited, end, shift):
    document = json.loads(certificate(audited, solved(audited)[1]).to_json())
    document["claim"][end] = repr(float(document["claim"][end]) + shift)
    with pytest.raises(rgop.CertificateError, match=f"claim.{end}"):
        rgop.verify(document)


def test_the_margin_widens_until_the_checker_accepts(monkeypatch):
    audited = replace(CASES[0], setting=Setting(*one_asset(0.05, 1e-6), 4, 0.05))
    _, point = solved(audited)
    found = certificate(audited, point)
    assert found.lower < rgop.worst_case_var(0.05, 1e-6, 4, 0.05) < found.upper
    monkeypatch.setattr(bracket, "MARGINS", bracket.MARGINS[:1])
    with pytest.raises(rgop.CertificateError, match="could not be repaired"):
        certificate(audited, point)
