"""The guarantee as a cvxpy expression, against `evaluate` and `optimize`."""

import itertools
import tracemalloc

import cvxpy as cp
import numpy as np
import pytest

import rgop
from rgop.cvxpy import growth_rate
from rgop.formulas import _generated
from rgop.model.covariance import FactorModel
from tests.present.samples import MOMENTS, factor_moments

EXAMPLE = rgop.example_moments("sample")
MARKETS = {
    "monthly": (EXAMPLE, 120),
    "daily": (rgop.Moments(EXAMPLE.mean / 21, EXAMPLE.cov / 21), 2520),
    "one period": (MOMENTS, 1),
    "factors": (factor_moments(40), 360),
}
MODELS = {
    "known": {},
    "loss limit": {"max_loss": 0.3, "epsilon": 0.2},
    "ambiguous": {"ambiguity": rgop.MomentAmbiguity(0.05, 1.5)},
    "all at once": {
        "ambiguity": rgop.MomentAmbiguity(0.01, 1.2),
        "dependence": rgop.Autocorrelation(3),
        "max_loss": 0.5,
    },
}


def value_at(weights, moments, **options):
    return growth_rate(cp.Constant(np.asarray(weights, float)), moments, **options).value


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("market", MARKETS)
def test_its_maximum_is_that_of_optimize(market, model):
    moments, horizon = MARKETS[market]
    options = {"horizon": max(horizon, 3 if "dependence" in MODELS[model] else 1), **MODELS[model]}
    best = rgop.optimize(moments, **options)
    w = cp.Variable(len(best.weights), nonneg=True)
    growth = growth_rate(w, moments, **options)
    assert growth.is_concave()
    cp.Problem(cp.Maximize(growth), [cp.sum(w) == 1]).solve("CLARABEL")
    assert growth.value == pytest.approx(best.growth_rate, abs=2e-8)
    assert w.value == pytest.approx(best.weights.to_numpy(), abs=3e-3)
    assert value_at(best.weights, moments, **options) == pytest.approx(best.growth_rate, abs=1e-15)


def test_outside_a2_it_is_too_high_and_the_certificate_is_not():
    moments, options = rgop.Moments([0.9], [[0.25]]), {"horizon": 2, "epsilon": 0.5}
    exact = rgop.certify(rgop.evaluate([1], moments, **options))
    assert value_at([1], moments, **options) > exact.upper + 0.01


def test_it_follows_the_generated_coefficients(monkeypatch):
    right = value_at([0.2, 0.5, 0.3], MOMENTS, horizon=12)
    monkeypatch.setattr(_generated, "variance_coefficient", lambda *_: 0.0)
    assert value_at([0.2, 0.5, 0.3], MOMENTS, horizon=12) > right + 1e-3


def test_a_factor_model_is_never_made_a_matrix(monkeypatch):
    size = 4000
    moments, w = factor_moments(size), cp.Variable(size, nonneg=True)
    monkeypatch.delattr(FactorModel, "block")
    tracemalloc.start()
    try:
        growth = growth_rate(w, moments, horizon=120)
        cp.Problem(cp.Maximize(growth), [cp.sum(w) == 1]).get_problem_data("CLARABEL")
        assert tracemalloc.get_traced_memory()[1] < size * size
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"dependence": "independent", "max_loss": 0.3}, "independent"),
        ({"ambiguity": rgop.EllipsoidalSupport(MOMENTS.mean, MOMENTS.cov, 9)}, "support"),
        ({"cash_rate": 0.001}, "cash_rate"),
        ({"cost": 0.01}, "cost"),
        ({"holdings": [1, 0, 0]}, "holdings"),
        ({"constraints": rgop.Constraints()}, "constraints"),
    ],
)
def test_the_rest_is_refused_by_name(options, name):
    with pytest.raises(rgop.DataError, match=name):
        growth_rate(cp.Variable(3), MOMENTS, horizon=12, **options)


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        (cp.Variable(4), "each of the 3 assets"),
        (cp.Variable((3, 1)), r"shape \(3, 1\)"),
        (cp.abs(cp.Variable(3)), "affine"),
        ({"Gold": 1}, "cvxpy expression"),
    ],
)
def test_unusable_weights_are_named(weights, cause):
    with pytest.raises(rgop.DataError, match=cause):
        growth_rate(weights, MOMENTS, horizon=12)


def test_the_advice_on_costs_gives_the_librarys_figure():
    held, weights = np.array([1.0, 0, 0]), np.array([0.2, 0.5, 0.3])
    net = value_at(weights, MOMENTS, horizon=12) + np.log(1 - 0.01 * abs(weights - held).sum()) / 12
    own = rgop.evaluate(weights, MOMENTS, horizon=12, holdings=held, cost=0.01)
    assert net == pytest.approx(own.growth_rate, abs=1e-15)


@pytest.mark.filterwarnings("ignore:invalid value encountered in matmul")
@pytest.mark.parametrize("factors", [False, True])
@pytest.mark.parametrize(
    "variable",
    [
        lambda: cp.Variable(6),
        lambda: cp.Variable(6, nonneg=True),
        lambda: cp.Variable(6, bounds=[0, 1]),
        lambda: np.eye(6) @ cp.Variable(6, nonneg=True),
    ],
)
def test_scip_finds_the_best_pair_of_all(variable, factors):
    moments = factor_moments(6)
    moments = moments if factors else rgop.Moments(moments.mean, moments.cov)
    options = {"horizon": 120, "max_loss": 0.3}
    pairs = (np.isin(range(6), pair) for pair in itertools.combinations(range(6), 2))
    limits = (rgop.Constraints(lower=0.3 * held, upper=1.0 * held) for held in pairs)
    best = max(rgop.optimize(moments, constraints=x, **options).growth_rate for x in limits)
    w, is_held = variable(), cp.Variable(6, boolean=True)
    growth = growth_rate(w, moments, **options)
    rules = [cp.sum(w) == 1, cp.sum(is_held) == 2, w <= is_held, w >= 0.3 * is_held]
    cp.Problem(cp.Maximize(growth), rules).solve("SCIP")
    assert growth.value == pytest.approx(best, abs=2e-6)
