import dataclasses
import json
from fractions import Fraction

import numpy as np
import pytest

import rgop
import rgop.report
from rgop.analysis.portfolio import evaluation_of, portfolio_of, question_of
from rgop.formulas import _generated
from tests.problems import CONSTRAINTS, COVARIANCES, five_factor, random_problem

EXAMPLE = rgop.example_moments("sample")


def assert_certified(portfolio, width):
    verdict = rgop.verify(json.loads(rgop.certify(portfolio).to_json()))
    assert 0 <= verdict.upper - verdict.lower <= width
    assert float(verdict.lower) == pytest.approx(portfolio.growth_rate, rel=1e-9, abs=1e-12)
    assert verdict.optimal == (portfolio.constraints is not None)


@pytest.mark.parametrize("limits", CONSTRAINTS)
@pytest.mark.parametrize("cov", COVARIANCES)
def test_an_optimum_is_bracketed_to_1e_12(cov, limits):
    for repeat in range(3):
        seed = [repeat, *f"{cov}{limits}".encode()]
        moments, arguments = random_problem(seed, sizes=(1, 3, 10, 30), cov=cov, limits=limits)
        assert_certified(rgop.optimize(moments, **arguments), 1e-12)


@pytest.mark.parametrize("solver", ["clarabel", "scs"])
def test_an_optimum_from_the_cone_program_is_bracketed_too(solver):
    limits = rgop.Constraints(upper=0.3, groups={"g": (["HiTec", "Enrgy"], 0.1, None)})
    assert_certified(rgop.optimize(EXAMPLE, horizon=120, constraints=limits, solver=solver), 1e-12)


@pytest.mark.parametrize("ambiguity", [None, rgop.MomentAmbiguity(0.5, 2)])
@pytest.mark.parametrize("horizon", [1, 2, 120, 10**15])
@pytest.mark.parametrize("epsilon", [1e-9, 0.05, 0.5, 0.999999])
@pytest.mark.parametrize(
    ("mean", "std"),
    [(0.01, 0.04), (1e-12, 1e-12), (0, 1), (0.9, 1), (1, 0.1), (1.5, 0.1), (-0.5, 1e-80)],
)
@pytest.mark.filterwarnings("ignore:.*hardly any asset has")
def test_given_weights_are_bracketed_to_1e_30(mean, std, epsilon, horizon, ambiguity):
    moments = rgop.Moments([mean], [[std**2]])
    mine = rgop.evaluate([1], moments, horizon=horizon, epsilon=epsilon, ambiguity=ambiguity)
    assert_certified(mine, 1e-30)


def test_a_large_problem():
    assert_certified(rgop.optimize(rgop.Moments(*five_factor(150)), horizon=120), 1e-12)


def test_numbers_mean_what_was_typed():
    limits = rgop.Constraints(upper=1 / 3)
    best = rgop.optimize(rgop.Moments(*five_factor(3)), horizon=12, constraints=limits)
    document = json.loads(rgop.certify(best).to_json())
    assert Fraction(document["problem"]["epsilon"]) == Fraction(1, 20)
    assert document["claim"]["weights"] == ["1/3"] * 3


def test_limits_that_hold_only_to_rounding_are_not_certified():
    limits = rgop.Constraints(lower=[0.1 + 0.2, 0.7])
    best = rgop.optimize(rgop.Moments(*five_factor(2)), horizon=12, constraints=limits)
    with pytest.raises(rgop.CertificateError, match="not exactly"):
        rgop.certify(best)


def test_a_wrong_formula_cannot_yield_a_wrong_certificate(monkeypatch):
    mine = rgop.evaluate(np.full(10, 0.1), EXAMPLE, horizon=120)
    tail_return = _generated.tail_return
    monkeypatch.setattr(_generated, "tail_return", lambda *values: 1.001 * tail_return(*values))
    with pytest.raises(rgop.CertificateError):
        rgop.certify(mine)


def test_weights_that_are_not_optimal_show_in_the_width():
    best = rgop.optimize(EXAMPLE, horizon=120)
    equal = rgop.evaluate(np.full(10, 0.1), EXAMPLE, horizon=120)
    passed_off = evaluation_of(equal)._replace(question=question_of(best))
    verdict = rgop.verify(rgop.certify(portfolio_of(passed_off)))
    assert verdict.gap > 0.005
    assert (verdict.constrained, verdict.optimal) == (True, False)


@pytest.mark.parametrize("figure", ["growth_rate", "mean", "std"])
@pytest.mark.parametrize("factor", [0.5, 1 - 1e-7, 1 + 1e-7, float("nan")])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"max_loss": 0.3},
        {"ambiguity": rgop.MomentAmbiguity(0.1, 2)},
        {"ambiguity": rgop.EllipsoidalSupport(EXAMPLE.mean, EXAMPLE.cov, 12)},
    ],
)
def test_a_figure_that_the_certificate_does_not_bear_out_is_refused(figure, factor, options):
    best = rgop.optimize(EXAMPLE, horizon=120, **options)
    with pytest.raises(rgop.CertificateError, match="but its certificate shows"):
        rgop.certify(dataclasses.replace(best, **{figure: factor * getattr(best, figure)}))


def test_saving_and_verifying(tmp_path):
    certificate = rgop.certify(rgop.optimize(EXAMPLE, horizon=120))
    certificate.save(tmp_path / "best.json")
    verdict = rgop.verify(str(tmp_path / "best.json"))
    assert (verdict.lower, verdict.upper) == (certificate.lower, certificate.upper)
    assert "mosek" not in certificate.to_json().lower()
    with pytest.raises(rgop.DataError, match="Cannot write"):
        certificate.save(tmp_path / "absent" / "best.json")
    with pytest.raises(rgop.DataError, match="Cannot read"):
        rgop.verify(tmp_path / "absent.json")


def test_names_survive_the_compact_layout():
    names = ["1 2", '[\n "3"\n]', "é"]
    mean, cov = five_factor(3)
    best = rgop.optimize(rgop.Moments(dict(zip(names, mean, strict=True)), cov), horizon=12)
    assert json.loads(rgop.certify(best).to_json())["provenance"]["assets"] == names


def test_only_portfolios_are_certified():
    with pytest.raises(rgop.DataError, match="optimize or evaluate"):
        rgop.certify(EXAMPLE)


def test_a_certificate_that_is_held_is_not_built_or_checked_again(monkeypatch, tmp_path):
    best = rgop.optimize(EXAMPLE, horizon=120)
    held = rgop.certify(best)
    monkeypatch.setattr("rgop._base.process.is_single_threaded", lambda: True)
    monkeypatch.delattr("rgop.certificate.checker.check")
    assert rgop.certify(best) is held
    rgop.report.write_report(best, tmp_path / "best.html")
    assert "Certified:" in (tmp_path / "best.html").read_text(encoding="utf-8")
