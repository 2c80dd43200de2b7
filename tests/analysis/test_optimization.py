import dataclasses
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import rgop
from tests.problems import five_factor

EXAMPLE = rgop.example_moments("sample")
REFERENCE = {"NoDur": 0.32119972, "Shops": 0.15848139, "Hlth": 0.13411910, "Utils": 0.38619979}


@pytest.mark.parametrize("solver", ["auto", "active-set", "clarabel", "SCS"])
def test_the_papers_case(solver):
    best = rgop.optimize(EXAMPLE, horizon=120, epsilon=0.05, solver=solver)
    assert best.weights[best.weights != 0].to_dict() == pytest.approx(REFERENCE, abs=6e-9)
    assert best.growth_rate == pytest.approx(-0.013611357092359, abs=1e-15)
    assert best.wealth_multiple == pytest.approx(math.exp(120 * best.growth_rate))
    assert best.risk_aversion == pytest.approx(32.384963, abs=1e-6)
    assert best.kelly_risk_aversion == pytest.approx(25.211609, abs=1e-6)
    assert best.solver == solver.lower().replace("auto", "active-set")


def simplex_maximiser(linear, quadratic):
    result = minimize(
        lambda w: 1e3 * (w @ quadratic @ w / 2 - linear @ w),
        np.full(10, 0.1),
        jac=lambda w: 1e3 * (quadratic @ w - linear),
        bounds=[(0, 1)] * 10,
        constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
        method="SLSQP",
        tol=1e-14,
    )
    return result.x


@pytest.mark.parametrize("ambiguity", [None, rgop.MomentAmbiguity(0.3, 2.0)])
def test_markowitz_and_kelly_investors_at_the_reported_aversions_choose_the_same(ambiguity):
    best = rgop.optimize(EXAMPLE, horizon=600, epsilon=0.25, ambiguity=ambiguity)
    mean, cov = EXAMPLE.mean.to_numpy(), EXAMPLE.cov.to_numpy()
    for quadratic in (
        best.risk_aversion * cov,
        best.kelly_risk_aversion * (cov + np.outer(mean, mean)),
    ):
        assert simplex_maximiser(mean, quadratic) == pytest.approx(
            best.weights.to_numpy(), abs=1e-6
        )


@given(st.integers(0, 2**32), st.sampled_from([1, 12, 1200]), st.floats(0.01, 0.5))
def test_no_other_portfolio_guarantees_more(seed, horizon, epsilon):
    moments = rgop.Moments(*five_factor(6, seed))
    best = rgop.optimize(moments, horizon=horizon, epsilon=epsilon)
    other = np.random.default_rng(seed).dirichlet(np.ones(6))
    for step in (1, 1e-3):
        rival = best.weights + step * (other - best.weights)
        mine = rgop.evaluate(rival, moments, horizon=horizon, epsilon=epsilon)
        assert mine.growth_rate < best.growth_rate


def test_the_order_of_the_assets_does_not_matter():
    reversed_ = rgop.Moments(EXAMPLE.mean[::-1], EXAMPLE.cov)
    weights = rgop.optimize(reversed_, horizon=120).weights
    assert list(weights.index) == list(EXAMPLE.assets[::-1])
    assert weights[weights > 0].to_dict() == pytest.approx(REFERENCE, abs=6e-9)


def test_evaluate_aligns_by_label_and_agrees_with_the_formula():
    mine = rgop.evaluate(pd.Series({"Utils": 0.7, "NoDur": 0.3}), EXAMPLE, horizon=60, epsilon=0.1)
    assert mine.mean == pytest.approx(0.7 * EXAMPLE.mean["Utils"] + 0.3 * EXAMPLE.mean["NoDur"])
    assert mine.growth_rate == rgop.worst_case_var(mine.mean, mine.std, 60, 0.1)
    assert (mine.constraints, mine.solver, mine.weights["Hlth"]) == (None, None, 0)


def test_evaluate_does_not_overpromise_outside_a2():
    mine = rgop.evaluate([1], rgop.Moments([0.5], [[1.0]]), horizon=1, epsilon=0.5)
    assert mine.growth_rate == pytest.approx((1 - (0.25 + 1) / 0.5) / 2)
    assert math.isnan(mine.risk_aversion)


@pytest.mark.parametrize("mean", [0.01, 0.9, 1.0, 1.4])
@pytest.mark.filterwarnings("ignore:For asset 0, the mean is")
def test_moment_ambiguity_is_the_worst_over_its_set(mean):
    ambiguity = rgop.MomentAmbiguity(0.25, 1.44)
    mine = rgop.evaluate([1], rgop.Moments([mean], [[0.09]]), horizon=3, ambiguity=ambiguity)
    means, stds = np.meshgrid(mean + np.linspace(-0.15, 0.15, 41), np.linspace(0.01, 0.36, 36))
    assert mine.growth_rate == pytest.approx(rgop.worst_case_var(means, stds, 3, 0.05).min())


def test_a_result_cannot_be_changed():
    best = rgop.optimize(EXAMPLE, horizon=120)
    weights = best.weights
    weights.iloc[0] = 9
    assert best.weights.iloc[0] < 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        best.growth_rate = 1


def test_a_huge_horizon_overflows_to_infinity_and_not_to_an_error():
    assert rgop.optimize(EXAMPLE, horizon=10**15, epsilon=0.4).wealth_multiple == math.inf


@pytest.mark.parametrize("solver", ["auto", "clarabel"])
@pytest.mark.parametrize(
    ("mean", "variance", "horizon"),
    [([0.9, 0.8], 1.0, 1), ([1.5, 1.6], 1e-4, 12), ([1.5, 0], 1e-4, 1)],
)
@pytest.mark.filterwarnings("ignore:For asset 0, the mean is")
def test_an_optimum_that_breaks_a2_is_refused(mean, variance, horizon, solver):
    moments = rgop.Moments(mean, variance * np.eye(2))
    with pytest.raises(rgop.AssumptionError, match=r"\(A2\)"):
        rgop.optimize(moments, horizon=horizon, epsilon=0.5, solver=solver)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("horizon", value) for value in (0, -1, 2.5, True, "ten years", math.nan)),
        *(("epsilon", value) for value in (0, 1, 5, math.nan, "0.05")),
        ("solver", "gurobi"),
        ("constraints", {"upper": 0.3}),
        ("ambiguity", (0.1, 2)),
        ("moments", EXAMPLE.cov),
    ],
)
def test_bad_arguments_are_named(name, value):
    with pytest.raises(rgop.DataError, match=name):
        rgop.optimize(**{"moments": EXAMPLE, "horizon": 120, name: value})


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ({"Utils": 60, "Hlth": 40}, "add up to 100"),
        ({"Gold": 1}, "'Gold'"),
        ({"Utils": math.nan}, "NaN for 'Utils'"),
        ([0.5, 0.5], "10 assets"),
        (1.0, "one number for each asset"),
    ],
)
def test_bad_weights_are_named(weights, message):
    with pytest.raises(rgop.DataError, match=message):
        rgop.evaluate(weights, EXAMPLE, horizon=120)
