import dataclasses
import functools
import re
from fractions import Fraction

import numpy as np
import pytest

import rgop
from rgop.solvers import support
from tests.problems import five_factor

COV = np.array([[0.0025, 0.0006], [0.0006, 0.0016]])
MOMENTS = rgop.Moments([0.01, 0.006], COV)


def half_and_half(size, horizon, **options):
    ellipsoid = rgop.EllipsoidalSupport([0, 0], COV, size)
    return rgop.evaluate([0.5, 0.5], MOMENTS, horizon=horizon, ambiguity=ellipsoid, **options)


@pytest.mark.parametrize("solver", ["clarabel", "scs"])
@pytest.mark.parametrize(
    ("horizon", "size", "expected"), [(4, 3, -0.0650351), (4, 6, -0.0753078), (120, 3, -0.0084713)]
)
def test_reference_values(horizon, size, expected, solver):
    mine = half_and_half(size, horizon, solver=solver)
    assert mine.growth_rate == pytest.approx(expected, abs=5e-8)
    assert mine.solver == solver


@pytest.mark.parametrize("horizon", [1, 2, 1200, 10**7])
def test_the_reported_figure_is_the_checked_lower_bound(horizon):
    mine = half_and_half(3, horizon)
    verdict = rgop.verify(rgop.certify(mine))
    assert 0 <= verdict.lower - Fraction(mine.growth_rate) < 1e-16
    assert verdict.upper - verdict.lower < 1e-8
    assert mine.growth_rate > rgop.evaluate([0.5, 0.5], MOMENTS, horizon=horizon).growth_rate


def test_a_huge_support_adds_nothing():
    plain = rgop.evaluate([0.5, 0.5], MOMENTS, horizon=120)
    assert half_and_half(1e6, 120).growth_rate == pytest.approx(plain.growth_rate, abs=1e-10)


@pytest.mark.parametrize("max_loss", [None, 0.3])
def test_a_huge_support_costs_given_weights_only_rounding(max_loss):
    moments = rgop.example_moments("sample")
    plain, confined = (
        rgop.evaluate([0.1] * 10, moments, horizon=12, max_loss=max_loss, ambiguity=ambiguity)
        for ambiguity in (None, rgop.EllipsoidalSupport(moments.mean, moments.cov, 1e6))
    )
    assert confined.growth_rate >= plain.growth_rate - 1e-12


def test_a_solver_that_overstates_is_not_believed(monkeypatch):
    honest, solve = half_and_half(3, 120), support.solve

    def boastful(*arguments):
        answer = solve(*arguments)
        run = dataclasses.replace(answer.run, value=1.0)
        return answer._replace(level=answer.level + 0.01, run=run)

    monkeypatch.setattr(support, "solve", boastful)
    with pytest.warns(UserWarning, match="did not converge"):
        assert half_and_half(3, 120).growth_rate <= honest.growth_rate + 1e-10


def test_an_empty_set_gives_a_size_that_works():
    with pytest.raises(rgop.InfeasibleError, match=r"empty.*size is 2\.0489") as caught:
        half_and_half(2, 12)
    least = float(re.search(r"is ([\d.]+)\.$", str(caught.value))[1])
    assert half_and_half(least, 12).growth_rate > half_and_half(3, 12).growth_rate


@pytest.mark.parametrize(("months", "horizon"), [(1 / 21, 1200), (1, 120), (12, 1)])
def test_optimising_under_constraints(months, horizon):
    mean, cov = (moment * months for moment in five_factor(8))
    moments = rgop.Moments(mean, cov)
    ambiguity = rgop.EllipsoidalSupport(mean, np.diag(cov.diagonal()), 10)
    limits = rgop.Constraints(upper=0.3, groups={"first": ([0, 1], 0.35, None)})
    best = rgop.optimize(moments, horizon=horizon, ambiguity=ambiguity, constraints=limits)
    verdict = rgop.verify(rgop.certify(best))
    assert verdict.optimal
    assert verdict.upper - verdict.lower < 1e-6 * abs(best.growth_rate)
    assert best.weights[:2].sum() >= 0.35 - 1e-12
    plain = rgop.optimize(moments, horizon=horizon, constraints=limits).weights
    rival = rgop.evaluate(plain, moments, horizon=horizon, ambiguity=ambiguity)
    assert rival.growth_rate < best.growth_rate


def test_the_support_is_aligned_by_label():
    moments = rgop.example_moments("sample")
    center, shape = moments.mean * 0.5, moments.cov + 1e-3 * np.eye(10)
    rates = [
        rgop.evaluate(
            {"Utils": 1}, moments, horizon=12, ambiguity=rgop.EllipsoidalSupport(c, shape, 8)
        ).growth_rate
        for c in (center, center[::-1])
    ]
    assert rates[0] == rates[1]


@pytest.mark.parametrize(
    ("center", "shape", "size", "message"),
    [
        ([0, 0], COV, 0, "positive"),
        ([0, 0], -COV, 3, "shape is indefinite"),
        ([0], [[1]], 3, "2 assets"),
        ({"x": 0, "y": 0}, COV, 3, "'x'"),
    ],
)
def test_bad_supports_are_named(center, shape, size, message):
    with pytest.raises(rgop.DataError, match=message):
        rgop.optimize(MOMENTS, horizon=4, ambiguity=rgop.EllipsoidalSupport(center, shape, size))


def test_too_many_assets_are_refused():
    mean, cov = five_factor(support.MOST_ASSETS + 1)
    ellipsoid = rgop.EllipsoidalSupport(mean, cov, 100)
    with pytest.raises(rgop.DataError, match="limited to"):
        rgop.optimize(rgop.Moments(mean, cov), horizon=4, ambiguity=ellipsoid)


def test_an_unconverged_solve_is_not_passed_off_as_the_optimum():
    moments = rgop.example_moments()
    tight = rgop.EllipsoidalSupport(moments.mean, moments.cov, 10.0001)
    with pytest.raises(rgop.SolverError, match=r"did not converge.*Leave the support out"):
        rgop.optimize(moments, horizon=12000, epsilon=0.001, ambiguity=tight, solver="scs")


@pytest.mark.parametrize("ask", [rgop.optimize, functools.partial(rgop.evaluate, [0.5, 0.5])])
def test_a_loose_solve_is_warned_of(ask, monkeypatch):
    solve = support.solve

    def loose(*arguments):
        answer = solve(*arguments)
        return answer._replace(level=answer.level - 0.002)

    monkeypatch.setattr(support, "solve", loose)
    with pytest.warns(UserWarning, match="did not converge"):
        found = ask(MOMENTS, horizon=120, ambiguity=rgop.EllipsoidalSupport([0, 0], COV, 3))
    assert not rgop.verify(rgop.certify(found)).optimal


def test_a_loss_limit_that_the_support_excludes_is_refused_with_one_that_works():
    moments, tight = (
        rgop.Moments([0.01], [[0.0016]]),
        rgop.EllipsoidalSupport([0.01], [[0.0016]], 1.001),
    )
    with pytest.raises(rgop.InfeasibleError, match="both stay within") as caught:
        rgop.evaluate([1], moments, horizon=1, ambiguity=tight, max_loss=0.001)
    floor = float(re.search(r"above ([\d.]+),", str(caught.value))[1])
    assert floor == pytest.approx(0.03, abs=1e-4)  # 0.01 ± 0.04 has these moments
    held = rgop.evaluate([1], moments, horizon=1, ambiguity=tight, max_loss=floor)
    assert "is not shown" in held._repr_html_()
    assert any("is not shown" in each for each in rgop.verify(rgop.certify(held)).assumptions)
