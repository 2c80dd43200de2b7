import math

import numpy as np
import pytest

import rgop
from tests.problems import random_problem

EXAMPLE = rgop.example_moments("sample")
OPTIONS = [
    {},
    {"constraints": rgop.Constraints(upper=0.2)},
    {"max_loss": 0.3},
    {"cash_rate": 0.001},
    {"ambiguity": rgop.MomentAmbiguity(0.002, 1.2)},
    {"weights": {"Utils": 0.5, "NoDur": 0.5}},
]


def wealth(horizon, epsilon, weights=None, **options):
    if weights is None:
        return rgop.optimize(EXAMPLE, horizon=horizon, epsilon=epsilon, **options).wealth_multiple
    return rgop.evaluate(weights, EXAMPLE, horizon=horizon, epsilon=epsilon).wealth_multiple


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("target", [1.2, 1.8])
def test_the_best_chance_is_reached_and_cannot_be_bettered(target, options):
    answer = rgop.best_chance(EXAMPLE, target=target, horizon=120, **options)
    assert 0 < answer.probability < 1
    assert 120 * rgop.certify(answer.portfolio).lower >= math.log(target)
    assert wealth(120, (1 - answer.probability) * (1 - 1e-8), **options) < target


def test_a_target_above_the_mean_growth_has_no_chance():
    answer = rgop.best_chance(EXAMPLE, target=5, horizon=120)
    assert (answer.probability, answer.portfolio) == (0, None)
    assert "1.3412% a month" in answer.reason


def test_a_target_just_below_the_mean_growth_has_a_tiny_chance():
    moments = rgop.Moments([0.01, 0.005], 0.0025 * np.eye(2))
    ceiling = 0.01 - 0.01**2 / 2 - 0.0025 / 2
    answer = rgop.best_chance(moments, target=math.exp(ceiling - 1e-4), horizon=1)
    assert 0 < answer.probability < 1e-3
    assert answer.portfolio.growth_rate >= ceiling - 1e-4


@pytest.mark.parametrize(("target", "rate"), [(1.2, 0.002), (1, 0)])
def test_cash_can_make_a_target_certain(target, rate):
    answer = rgop.best_chance(EXAMPLE, target=target, horizon=120, cash_rate=rate)
    assert (answer.probability, answer.portfolio.weights["cash"]) == (1, 1)


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("target", [0.99, 1.01, 2])
def test_the_time_to_a_target_is_the_first(target, options):
    answer = rgop.time_to_target(EXAMPLE, target=target, epsilon=0.25, **options)
    assert answer.portfolio.horizon == answer.horizon
    assert answer.portfolio.wealth_multiple >= target
    earlier = {1, 2, answer.horizon // 2, answer.horizon - 1} & set(range(1, answer.horizon))
    assert all(wealth(horizon, 0.25, **options) < target for horizon in earlier)


@pytest.mark.parametrize(
    "options",
    [{}, {"weights": np.full(10, 0.1)}, {"cash_rate": 0, "ambiguity": rgop.MomentAmbiguity(1, 1)}],
)
def test_never_is_an_answer_with_a_reason(options):
    answer = rgop.time_to_target(EXAMPLE, target=2, **options)
    assert (answer.horizon, answer.portfolio) == (None, None)
    assert "However long" in answer.reason
    assert wealth(10**6, 0.05, **options) < 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": 0}, "positive wealth multiple"),
        ({"target": math.inf}, "finite"),
        ({"weights": {"Utils": 1}, "constraints": rgop.Constraints()}, "weights or constraints"),
        ({"ambiguity": rgop.EllipsoidalSupport(EXAMPLE.mean, EXAMPLE.cov, 20)}, "closed form"),
    ],
)
def test_bad_questions_are_named(options, message):
    with pytest.raises(rgop.DataError, match=message):
        rgop.time_to_target(EXAMPLE, **{"target": 2, **options})


@pytest.mark.parametrize("seed", [22, 700, 715, 737, 779])
def test_a_nearly_riskless_hedge_still_reaches_its_target(seed):
    moments, _ = random_problem(seed, sizes=(3, 5), cov="ill-conditioned")
    limits = rgop.Constraints(lower=-5, upper=5)
    answer = rgop.best_chance(moments, target=0.9, horizon=10**4, constraints=limits)
    assert 10**4 * rgop.certify(answer.portfolio).lower >= math.log(0.9)


def test_only_cash_is_certain():
    quiet = rgop.Moments([0.01], [[1e-150]])
    assert 1 - 1e-15 < rgop.best_chance(quiet, target=1.001, horizon=1).probability < 1
    assert rgop.time_to_target(quiet, target=2, epsilon=1e-30).probability < 1


@pytest.mark.parametrize("target", [1.005, 2])
def test_short_horizons_that_break_a2_do_not_hide_the_time_to_a_target(target):
    moments = rgop.Moments([0.01, 0.008], np.diag([0.0064, 0.0016]))
    with pytest.raises(rgop.AssumptionError):
        rgop.optimize(moments, horizon=1, epsilon=0.999)
    answer = rgop.time_to_target(moments, target=target, epsilon=0.999)

    share, horizons = np.linspace(0, 1, 1001)[:, None], np.arange(1, 200)
    mean, std = 0.01 * share + 0.008 * (1 - share), np.hypot(0.08 * share, 0.04 * (1 - share))
    best = rgop.worst_case_var(mean, std, horizons, 0.999).max(axis=0)
    assert answer.horizon == horizons[horizons * best >= math.log(target)][0]


@pytest.mark.filterwarnings("ignore:.*hardly any asset has")
def test_means_past_the_peak_of_the_quadratic_are_refused():
    with pytest.raises(rgop.AssumptionError, match="in the long run"):
        rgop.best_chance(rgop.Moments([0.9, 1.5], 0.01 * np.eye(2)), target=1.6, horizon=1)
