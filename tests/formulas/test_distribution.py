import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rgop.errors import DataError
from rgop.formulas.distribution import worst_case_distribution
from rgop.formulas.guarantee import worst_case_var
from rgop.model.moments import Moments

MEAN = pd.Series({"a": 0.01, "b": 0.004, "c": 0.007})
COV = np.array([[25, 6, -2], [6, 16, 1], [-2, 1, 9]]) * 1e-4
MOMENTS, WEIGHTS = Moments(MEAN, COV), np.array([0.5, 0.2, 0.3])


def growth(paths):
    return (paths - paths**2 / 2).mean(axis=-1)


def of_portfolio(horizon=3):
    return worst_case_distribution(WEIGHTS @ MEAN, (WEIGHTS @ COV @ WEIGHTS) ** 0.5, horizon, 0.3)


@given(st.floats(-0.5, 0.5), st.floats(0, 0.5), st.integers(1, 40), st.floats(0.001, 0.999))
def test_the_scenarios_are_white_noise_with_the_given_moments(mean, std, horizon, epsilon):
    worst = worst_case_distribution(mean, std, horizon, epsilon)
    paths, chances = worst.scenarios, worst.probabilities
    assert paths.shape == (2 * horizon + 1, horizon)
    assert chances.sum() == pytest.approx(1, abs=1e-14)
    np.testing.assert_allclose(chances @ paths, mean, atol=1e-14)
    np.testing.assert_allclose(
        paths.T * chances @ paths, std**2 * np.eye(horizon) + mean**2, atol=1e-13
    )


def test_the_scenarios_come_in_the_documented_order():
    paths = worst_case_distribution(0.01, 0.04, 5, 0.05).scenarios
    assert np.ptp(paths[0]) == 0
    assert (
        paths[1:6].argmax(axis=1).tolist() == paths[6:].argmin(axis=1).tolist() == [0, 1, 2, 3, 4]
    )


@pytest.mark.parametrize("horizon", [1, 2, 120])
def test_the_value_at_risk_falls_to_the_worst_case(horizon):
    gaps = []
    for epsilon in (0.06, 0.0501, 0.050001):
        worst = worst_case_distribution(0.01, 0.04, horizon, epsilon)
        rates = growth(worst.scenarios)
        at_risk = max(x for x in rates if worst.probabilities[rates >= x].sum() >= 0.95)
        gaps.append(at_risk - worst_case_var(0.01, 0.04, horizon, 0.05))
    assert gaps[0] > gaps[1] > gaps[2] > 0
    assert gaps[2] < 1e-5


def test_samples_are_scenarios_at_their_probabilities():
    worst = worst_case_distribution(0.01, 0.04, 3, 0.3)
    sample = worst.sample(100_000, seed=0)
    matches = (sample[:, None] == worst.scenarios).all(axis=2)
    assert matches.any(axis=1).all()
    np.testing.assert_allclose(matches.mean(axis=0), worst.probabilities, atol=0.004)


def test_a_seed_fixes_the_sample():
    worst = of_portfolio()
    assert np.array_equal(worst.sample(50, seed=1), worst.sample(50, seed=np.random.default_rng(1)))
    assert not np.array_equal(worst.sample(50, seed=1), worst.sample(50, seed=2))
    assert worst.sample(0).shape == (0, 3)


def test_a_long_horizon_is_sampled_without_the_scenarios():
    worst = worst_case_distribution(0.01, 0.04, 100_000, 0.5)
    tracemalloc.start()
    sample = worst.sample(8, seed=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * sample.nbytes
    assert growth(sample).min() == pytest.approx(worst_case_var(0.01, 0.04, 100_000, 0.5))
    with pytest.raises(DataError, match=r"\(200001, 100000\).*sample\(\)"):
        _ = worst.scenarios


def test_the_longest_horizon_is_accepted_but_never_built():
    worst = worst_case_distribution(0.01, 0.04, 10**15, 0.05)
    for build in (lambda: worst.probabilities, lambda: worst.sample(1), lambda: worst.sample(0)):
        with pytest.raises(DataError, match="over the limit"):
            build()


def test_the_arrays_cannot_be_changed():
    worst = of_portfolio()
    assert not worst.scenarios.flags.writeable
    assert not worst.probabilities.flags.writeable


def test_asset_returns_are_white_noise_and_give_the_portfolio_its_paths():
    worst, size = of_portfolio(), 200_000
    returns = worst.sample_assets(size, WEIGHTS, MOMENTS, seed=0)
    np.testing.assert_allclose(returns @ WEIGHTS, worst.sample(size, seed=0), atol=1e-15)
    np.testing.assert_allclose(returns.mean(axis=0), np.tile(MEAN, (3, 1)), atol=4e-4)
    np.testing.assert_allclose(
        np.cov(returns.reshape(size, 9).T), np.kron(np.eye(3), COV), atol=4e-5
    )


@pytest.mark.parametrize("labelled", [dict, pd.Series])
def test_weights_are_aligned_by_label(labelled):
    worst = of_portfolio()
    found = worst.sample_assets(4, labelled({"c": 0.3, "a": 0.5, "b": 0.2}), MOMENTS, seed=0)
    assert np.array_equal(
        found, worst.sample_assets(4, WEIGHTS, Moments(MEAN.to_numpy(), COV), seed=0)
    )


def test_assets_that_are_not_held_may_be_left_out():
    worst = worst_case_distribution(0.004, 0.04, 3, 0.3)
    found = worst.sample_assets(4, {"b": 1}, MOMENTS, seed=0)
    assert np.array_equal(found, worst.sample_assets(4, [0, 1, 0], MOMENTS, seed=0))


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda: worst_case_distribution(np.nan, 0.04, 12, 0.05), "mean"),
        (lambda: worst_case_distribution([0.01], 0.04, 12, 0.05), "mean"),
        (lambda: worst_case_distribution(0.01, -0.04, 12, 0.05), "std"),
        (lambda: worst_case_distribution(0.01, 0.04, 0, 0.05), "horizon"),
        (lambda: worst_case_distribution(0.01, 0.04, 12, 1), "epsilon"),
        (lambda: worst_case_distribution(0.01, 1e308, 12, 0.05), "overflow"),
        (lambda: of_portfolio().sample(-1), "size .* not -1"),
        (lambda: of_portfolio().sample(2.5), "size .* not 2.5"),
        (lambda: of_portfolio().sample(True), "size .* not True"),
        (lambda: of_portfolio().sample(5, seed=-1), "seed .* not -1"),
        (lambda: of_portfolio().sample(5, seed="x"), "seed .* not 'x'"),
        (lambda: of_portfolio().sample_assets(2 * 10**7, WEIGHTS, MOMENTS), "over the limit"),
        (lambda: of_portfolio().sample_assets(1, WEIGHTS, COV), "rgop.Moments"),
        (lambda: of_portfolio().sample_assets(1, [0.5, 0.5], MOMENTS), "3 assets"),
        (lambda: of_portfolio().sample_assets(1, [0.5, np.nan, 0.5], MOMENTS), "NaN for 'b'"),
        (lambda: of_portfolio().sample_assets(1, {"d": 1.0}, MOMENTS), "weights names 'd'"),
        (lambda: of_portfolio().sample_assets(1, [WEIGHTS], MOMENTS), r"shape \(1, 3\)"),
        (lambda: of_portfolio().sample_assets(1, [0, 0, 0], MOMENTS), "all zero"),
        (lambda: of_portfolio().sample_assets(1, [1, 0, 0], MOMENTS), "mean 0.01 and std 0.05"),
    ],
)
def test_bad_input_is_named(misuse, message):
    with pytest.raises(DataError, match=message):
        misuse()
