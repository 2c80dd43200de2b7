"""A certificate says what it is about, and can be held against a portfolio or a plan."""

import json
import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.present.verdict import verdict_in_words, wealth_in_words
from rgop.report import write_report
from tests.certificate.documents import KINDS, MISSING, edited, frozen

NAMES = ["Stocks", "Bonds", "Gold"]
RETURNS = pd.DataFrame(
    np.random.default_rng(0).normal([0.01, 0.006, 0.008], [0.05, 0.02, 0.04], (96, 3)),
    pd.date_range("2010-01-31", periods=96, freq="ME"),
    NAMES,
)
MOMENTS = rgop.estimate(RETURNS, seed=4)
BEST = rgop.optimize(MOMENTS, horizon=120)


def document(result):
    return json.loads(rgop.certify(result).to_json())


def data(returns):
    return document(rgop.optimize(rgop.estimate(returns), horizon=12))["provenance"]["data"]


def test_the_data_is_recorded_and_its_hash_follows_the_returns():
    recorded = document(BEST)["provenance"]["data"]
    digest = recorded.pop("sha256")
    span = {"periods": 96, "periods_per_year": 12, "start": "2010-01", "end": "2017-12"}
    assert recorded == {"estimator": "shrinkage", "seed": 4, **span}
    assert data(np.asfortranarray(np.nextafter(RETURNS.to_numpy(), 1)))["sha256"] == digest
    assert data(RETURNS.to_period("M")).items() >= span.items()
    assert data(RETURNS + 1e-8 * np.eye(96, 3))["sha256"] != digest


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"horizon": 121}, "problem.horizon"),
        ({"epsilon": 0.051}, "problem.epsilon"),
        ({"max_loss": 0.3}, "problem.max_loss"),
        ({"cash_rate": 0.0}, "problem.cash_rate"),
        ({"ambiguity": rgop.MomentAmbiguity(0, 1)}, "problem.model.name"),
        ({"dependence": rgop.Autocorrelation(variance_ratio=2)}, "problem.dependence.name"),
        ({"constraints": rgop.Constraints(upper=0.99)}, r"problem.constraints.upper\[0\]"),
        ({"constraints": rgop.Constraints(A=[[1, 0, 0]], b=[1])}, "problem.constraints.A"),
    ],
)
def test_another_question_is_named(options, field):
    other = rgop.optimize(MOMENTS, **{"horizon": 120} | options)
    assert rgop.verify(rgop.certify(other), against=other).optimal
    for made, meant in ((BEST, other), (other, BEST)):
        with pytest.raises(rgop.CertificateError, match=field):
            rgop.verify(rgop.certify(made), against=meant)


@pytest.mark.parametrize(
    ("mean", "cov", "field"),
    [(1e-9, 0, r"problem.mean\[0\]"), (0, 1e-10, r"problem.cov\[0\]\[0\]"), (1e-17, 1e-18, None)],
)
def test_moments_are_compared_to_rounding(mean, cov, field):
    moments = rgop.Moments(MOMENTS.mean + mean, MOMENTS.cov + cov)
    for against in (moments, rgop.optimize(moments, horizon=120)):
        if field is None:
            assert rgop.verify(rgop.certify(BEST), against=against).optimal
        else:
            with pytest.raises(rgop.CertificateError, match=field):
                rgop.verify(rgop.certify(BEST), against=against)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        *(("provenance.assets", names) for names in (NAMES[::-1], NAMES[:2], MISSING, 7)),
        ("provenance.data.periods_per_year", 252),
        ("provenance.data.sha256", "0" * 64),
        ("provenance.data.end", "2020-12"),
    ],
)
def test_a_false_label_verifies_but_does_not_match(path, value):
    altered = edited(document(BEST), {path: value})
    assert rgop.verify(altered).optimal
    with pytest.raises(rgop.CertificateError, match=path):
        rgop.verify(altered, against=BEST)


def test_other_weights_and_other_plans_are_named():
    mine, other = (rgop.evaluate([w, 1 - w, 0], MOMENTS, horizon=120) for w in (0.5, 0.500001))
    with pytest.raises(rgop.CertificateError, match=r"claim.weights\[0\]"):
        rgop.verify(rgop.certify(mine), against=other)
    with pytest.raises(rgop.CertificateError, match=r"problem\.constraints is absent"):
        rgop.verify(rgop.certify(rgop.evaluate(BEST.weights, MOMENTS, horizon=120)), against=BEST)
    plan, twice = (rgop.savings_plan(MOMENTS, horizon=60, max_loss=0.3, payment=p) for p in (1, 2))
    assert rgop.verify(rgop.certify(plan), against=plan).promises
    for made in (twice, plan.portfolio):
        with pytest.raises(rgop.CertificateError, match=r"claim\.plan"):
            rgop.verify(rgop.certify(made), against=plan)
    with pytest.raises(rgop.DataError, match="against must be"):
        rgop.verify(rgop.certify(BEST), against=7)


@pytest.mark.parametrize("kind", KINDS)
def test_the_wealth_is_rounded_down_and_any_certificate_displays(kind):
    verdict = rgop.verify(frozen(kind))
    shown = float(wealth_in_words(verdict).replace(",", ""))
    wealth = math.exp(verdict.horizon * verdict.lower)
    assert 0.99 * wealth < shown <= wealth
    assert "no frequency" in verdict._repr_html_()


def test_a_wealth_beyond_floats_is_a_power_of_ten():
    verdict = rgop.verify(edited("21-given", {"claim.lower": Fraction(-100)}))
    assert wealth_in_words(verdict) == f"10^{math.floor(-6000 / math.log(10))}"


@pytest.mark.parametrize(("horizon", "words"), [(120, "(10 years,"), (18, "(18 months,")])
def test_the_horizon_is_given_in_the_recorded_frequency(horizon, words):
    verdict = rgop.verify(rgop.certify(rgop.optimize(MOMENTS, horizon=horizon)))
    assert f"{horizon} periods {words}" in verdict_in_words(verdict)


def test_a_page_carries_its_certificates_and_names_cannot_leave_them(tmp_path):
    names = ["</template><script>", '<template class="rgop-certificate">{}', "&amp;<!--"]
    moments = rgop.estimate(RETURNS.set_axis(names, axis=1))
    both, path = rgop.compare([0.2, 0.3, 0.5], moments, horizon=120), tmp_path / "r.html"
    write_report(both, path, note=names[1])
    page = path.read_text(encoding="utf-8")
    assert "<script" not in page + rgop.verify(path)._repr_html_()
    assert rgop.verify(path, against=both.best).optimal
    assert not rgop.verify(path, against=both.mine).constrained
    lower = document(both.best)["claim"]["lower"]
    path.write_text(page.replace(f'"lower": "{lower}"', '"lower": "1"'), encoding="utf-8")
    with pytest.raises(rgop.CertificateError, match=r"claim\.lower is not shown"):
        rgop.verify(path)


def test_a_page_may_skip_its_certificate(tmp_path, monkeypatch):
    monkeypatch.setattr("rgop._base.process.is_single_threaded", lambda: True)
    monkeypatch.delattr("rgop.present.pages.sections.certify")
    write_report(BEST, tmp_path / "r.html", certificate=False)
    assert "Not certified" in (tmp_path / "r.html").read_text(encoding="utf-8")
    with pytest.raises(rgop.CertificateError, match="carries none"):
        rgop.verify(tmp_path / "r.html")
