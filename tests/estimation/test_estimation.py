import itertools
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.stats import norm

import rgop
from rgop.errors import DataError, RgopError
from rgop.estimation.bootstrap import draw_counts
from rgop.estimation.estimators import estimate
from tests.reading.samples import made_up_returns

CASES = Path(__file__).parents[1] / "cases"
RETURNS = made_up_returns() * [0.5, 1, 2]


def skewed_returns(rows, assets):
    random = np.random.default_rng(rows)
    shocks = random.gamma(2, 0.01, (rows, assets)) + random.normal(0, 0.02, (rows, 1))
    return shocks * np.linspace(0.5, 1.5, assets) - 0.015


def shrunk(sample, target, error):
    return sample + error / (error + np.sum((target - sample) ** 2)) * (target - sample)


def test_sample_moments_keep_their_labels():
    moments = estimate(RETURNS, method="sample")
    assert list(moments.mean.index) == list(moments.cov.columns) == ["A", "B", "C"]
    np.testing.assert_allclose(moments.mean, RETURNS.mean(), rtol=1e-13)
    np.testing.assert_allclose(moments.cov, RETURNS.cov(), rtol=1e-13)


@pytest.mark.parametrize("method", ["sample", "shrinkage", "ledoit-wolf"])
def test_arrays_and_series(method):
    assert np.array_equal(
        estimate(RETURNS.to_numpy(), method=method).cov, estimate(RETURNS, method=method).cov
    )
    assert estimate(RETURNS["B"], method=method).mean.to_dict() == {
        "B": pytest.approx(RETURNS["B"].mean())
    }


# Both ways of summing, each on one tile and on several.
@pytest.mark.parametrize("shape", [(60, 3), (1100, 3), (2300, 48), (20, 30), (1100, 40)])
@pytest.mark.filterwarnings("ignore:The history is too short")
def test_the_covariance_is_shrunk_as_by_the_bootstrap_done_plainly(shape):
    values = skewed_returns(*shape)
    rows, assets = shape
    cov = np.cov(values.T)
    error = 0.0
    for counts in draw_counts(np.random.default_rng(7), 500, rows):
        drawn = np.repeat(values, counts, axis=0)
        error += np.sum((np.cov(drawn.T) - cov) ** 2) / 500
    expected = shrunk(cov, np.eye(assets) * np.trace(cov) / assets, error)
    np.testing.assert_allclose(estimate(values, seed=7).cov, expected, rtol=1e-10)


@pytest.mark.filterwarnings("ignore:The history is too short")
def test_the_mean_is_shrunk_by_its_error_over_every_possible_resample():
    values = skewed_returns(5, 3)
    mean = values.mean(axis=0)
    means = values[list(itertools.product(range(5), repeat=5))].mean(axis=1)
    error = np.sum((means - mean) ** 2, axis=1).mean()
    np.testing.assert_allclose(estimate(values).mean, shrunk(mean, mean.mean(), error), rtol=1e-12)


def test_resamples_draw_every_row_equally():
    counts = draw_counts(np.random.default_rng(0), 4000, 100)
    assert (counts.sum(axis=1) == 100).all()
    np.testing.assert_allclose(counts.mean(axis=0), 1, atol=0.07)
    assert counts.var() == pytest.approx(0.99, abs=0.01)


def test_the_seed_alone_decides_the_shrinkage():
    assert estimate(RETURNS).cov.equals(estimate(RETURNS, seed=0).cov)
    assert not estimate(RETURNS).cov.equals(estimate(RETURNS, seed=1).cov)


@pytest.mark.parametrize("shape", [(120, 500), (25_000, 10)])
def test_shrinkage_holds_neither_all_covariances_nor_a_whole_gram_matrix(shape):
    values = skewed_returns(*shape)
    tracemalloc.start()
    try:
        estimate(values)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("shape", [(60, 1), (60, 5), (20, 30), (5, 2)])
@pytest.mark.filterwarnings("ignore:The history is too short")
def test_ledoit_wolf_equals_scikit_learns(shape):
    covariance = pytest.importorskip("sklearn.covariance")
    values = skewed_returns(*shape)
    moments = estimate(values, method="ledoit-wolf")
    np.testing.assert_allclose(
        moments.cov, covariance.LedoitWolf().fit(values).covariance_, rtol=1e-11
    )
    np.testing.assert_allclose(moments.mean, values.mean(axis=0))


def test_missing_values_need_a_rule():
    holed = RETURNS.assign(B=RETURNS["B"].iloc[1:])
    with pytest.raises(DataError, match=r"B \(2015-01-31\)"):
        estimate(holed)
    assert estimate(holed, missing="drop-dates").cov.equals(estimate(RETURNS.iloc[1:]).cov)
    assert list(estimate(holed.to_numpy(), missing="drop-assets").mean.index) == [0, 2]


@pytest.mark.parametrize(
    ("returns", "options", "message"),
    [
        (RETURNS.iloc[:1], {}, "at least 2 rows"),
        (RETURNS.iloc[:3], {"method": "sample"}, "at least 4 rows.*shrinkage"),
        (RETURNS.assign(B=0.002), {}, "returns of B are constant"),
        (RETURNS.assign(B=RETURNS["A"]), {"method": "sample"}, "shrinkage"),
        (np.zeros((2, 10_001)), {}, "10,001 assets, and the limit here is 10,000"),
        (RETURNS, {"method": "robust"}, "method must be one of"),
        (RETURNS, {"seed": -1}, "seed must be"),
        (RETURNS, {"seed": 0.5}, "seed must be"),
    ],
)
def test_unusable_input(returns, options, message):
    with pytest.raises(RgopError, match=message):
        estimate(returns, **options)


def bonds_beside_shares(rows, bonds=6, shares=5):
    random = np.random.default_rng(0)
    quiet = random.normal(0.003, 0.01, (rows, 1)) + random.normal(0, 0.002, (rows, bonds))
    lively = random.normal(0.008, 0.045, (rows, 1)) + random.normal(0, 0.08, (rows, shares))
    return np.c_[random.normal(0.002, 0.0001, rows), quiet, lively]


@pytest.mark.filterwarnings("error")
def test_a_deposit_beside_shares_is_promised_no_more_than_it_pays():
    returns = rgop.read_returns(CASES / "deposit_shrunk.csv")
    multiple = rgop.optimize(estimate(returns), horizon=60).wealth_multiple
    assert 1.12 < multiple < (1 + returns["Deposit"].mean()) ** 60


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("rows", "shares"), [(120, 5), (30, 200)])
def test_no_moment_moves_by_more_than_three_standard_errors(rows, shares):
    values = bonds_beside_shares(rows, shares=shares)
    moments = estimate(values)
    resamples = values[np.random.default_rng(1).integers(rows, size=(2000, rows))]
    mean_moves = (moments.mean - values.mean(axis=0)) / resamples.mean(axis=1).std(axis=0)
    errors = resamples.var(axis=1, ddof=1).std(axis=0)
    variance_moves = (moments.cov.diagonal() - values.var(axis=0, ddof=1)) / errors
    assert np.abs([mean_moves, variance_moves]).max() < 3.4
    assert mean_moves[0] == pytest.approx(0, abs=1e-9)
    assert variance_moves[0] == pytest.approx(3, rel=0.1)


def test_a_quiet_asset_is_not_flattered_over_a_long_horizon():
    """The share of normal futures below a 95% promise for 30 years, from five years of returns."""
    mean = np.r_[0.0025, np.full(10, 0.008)]
    cov = block_diag(0.004**2, 0.04**2 + 0.03**2 * np.eye(10))
    failures = []
    for values in np.random.default_rng(0).multivariate_normal(mean, cov, (200, 60)):
        portfolio = rgop.optimize(estimate(values), horizon=360)
        gain, risk = portfolio.weights @ mean, portfolio.weights @ cov @ portfolio.weights
        promise = np.log(portfolio.wealth_multiple) / 360
        failures.append(norm.cdf(promise, gain - (risk + gain**2) / 2, (risk / 360) ** 0.5))
    assert np.mean(failures) < 0.1


def test_the_limit_keeps_the_risk_that_quiet_assets_share():
    values = bonds_beside_shares(120)
    held = values[:, 1:7].mean(axis=1)
    assert estimate(values).cov[1:7, 1:7].mean() == pytest.approx(held.var(), rel=0.1)


@pytest.mark.filterwarnings("ignore:The portfolio's past returns are autocorrelated")
def test_a_bill_fund_beside_real_funds(real_data):
    returns = rgop.read_returns(real_data / "funds" / "multi_asset_etf_data.xlsx", section="prices")
    portfolio = rgop.optimize(estimate(returns), horizon=120)
    pace = np.exp(120 * np.log1p(returns @ portfolio.weights).mean())
    assert 1 < portfolio.wealth_multiple < pace


def test_ledoit_wolf_says_when_it_distorts_a_variance():
    returns = rgop.read_returns(CASES / "deposit_shrunk.csv")
    with pytest.warns(UserWarning, match="variance of Deposit far.*--estimator shrinkage"):
        estimate(returns, method="ledoit-wolf")
    assert estimate(returns, method="shrinkage").warnings == ()
    assert estimate(RETURNS, method="ledoit-wolf").warnings == ()
