import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import rgop
from rgop.estimation.autocorrelation import variance_ratio, variance_ratio_test
from tests.benchmarks.bench_coverage import scales


def smoothed(memory, rows, seed=0):
    noise = np.random.default_rng(seed).normal(0, 0.01, (rows, 2))
    return pd.DataFrame(0.005 + lfilter([1], [1, -memory], noise, axis=0), columns=["A", "B"])


def test_the_ratio_is_that_of_the_autocorrelations():
    true = 1 + 2 * sum((1 - lag / 12) * 0.5**lag for lag in range(1, 12))
    found = variance_ratio_test(smoothed(0.5, 50_000)["A"].to_numpy(), 120)
    assert (found.span, found.ratio) == (12, pytest.approx(true + 0.05, abs=0.12))


def test_a_long_memory_is_followed_but_not_past_the_horizon():
    returns = smoothed(0.95, 20_000)["A"].to_numpy()
    assert variance_ratio_test(returns, 600).ratio > 25
    assert variance_ratio_test(returns, 5).ratio <= 5
    assert variance_ratio_test(returns, 1) is None


@pytest.mark.parametrize("kind", ["normal", "fat-tailed", "clustered"])
@pytest.mark.parametrize("rows", [24, 120, 600])
def test_uncorrelated_returns_seldom_warn(kind, rows):
    random, shape = np.random.default_rng(0), (1000, rows)
    histories = scales(kind, random, shape) * random.standard_normal(shape)
    assert sum(variance_ratio_test(each, 120) is not None for each in histories) <= 15


def test_the_warning_names_a_remedy_that_ends_it():
    moments = rgop.estimate(smoothed(0.6, 240))
    with pytest.warns(UserWarning, match="autocorrelated") as caught:
        best = rgop.optimize(moments, horizon=120)
    assert "autocorrelated" in best._repr_html_()
    ratio = float(str(caught[0].message).rpartition(" ")[2].rstrip(")."))
    with pytest.warns(UserWarning, match="autocorrelated"):
        rgop.by_horizon(moments, horizons=[1, 120])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        allowed = rgop.optimize(moments, horizon=120, dependence=rgop.Autocorrelation(ratio))
    assert allowed.growth_rate < best.growth_rate


def test_refits_do_not_warn(recwarn):
    rgop.backtest(smoothed(0.6, 200), window=120, strategies=["rgop"])
    assert not [each for each in recwarn if "autocorrelated" in str(each.message)]


def test_hedge_funds_warn_and_industries_do_not(real_data, recwarn):
    industries = rgop.read_returns(real_data / "french/10_Industry_Portfolios_v202511.txt")
    rgop.optimize(rgop.estimate(industries), horizon=120)
    assert not [each for each in recwarn if "autocorrelated" in str(each.message)]
    funds = rgop.estimate(rgop.read_returns(real_data / "funds/edhec.csv"), method="sample")
    with pytest.warns(UserWarning, match="over 12 months is 3"):
        rgop.optimize(funds, horizon=120)


@pytest.mark.parametrize(("memory", "true"), [(-0.3, 1), (0, 1), (0.5, 3)])
def test_a_plans_ratio_is_near_the_long_run_one_and_at_least_1(memory, true):
    found = [variance_ratio(smoothed(memory, 600, x)["A"].to_numpy(), 240) for x in range(41)]
    assert np.median(found) == pytest.approx(true, rel=0.1)
    assert min(found) >= 1


def test_a_ratio_that_still_rises_is_extrapolated_but_never_passes_the_horizon():
    wandering = smoothed(0.99, 120)["A"].to_numpy()
    assert 120 / 4 < variance_ratio(wandering, 360) <= 360
    assert 6 < variance_ratio(wandering, 12) <= 12
    assert variance_ratio(wandering, 1) == variance_ratio(np.full(120, 0.001), 360) == 1
