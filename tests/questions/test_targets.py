import math

import numpy as np
import pytest

import rgop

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
    assert "1.3412% a period" in answer.reason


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
