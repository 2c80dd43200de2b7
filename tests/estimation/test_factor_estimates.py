import numpy as np
import pandas as pd
import pytest

import rgop


def market(rows, assets, seed=0):
    """Returns, the three factors behind them, and their true covariance."""
    rng = np.random.default_rng(seed)
    dates = pd.date_range("1900-01-01", periods=rows, freq="MS")
    factors = pd.DataFrame(rng.normal(0, 0.03, (rows, 3)), dates, ["market", "size", "value"])
    loadings = rng.normal([1, 0, 0], 0.5, (assets, 3))
    noise = rng.normal(0.008, 0.04, (rows, assets))
    returns = pd.DataFrame(factors.to_numpy() @ loadings.T + noise, dates).add_prefix("s")
    return returns, factors, loadings


@pytest.mark.parametrize("given", [False, True])
def test_the_true_model_is_recovered(given):
    returns, factors, loadings = market(3000, 40)
    moments = rgop.estimate(returns, method="factor", factors=factors if given else 3)
    true = 0.03**2 * loadings @ loadings.T + 0.04**2 * np.eye(40)
    assert np.linalg.norm(moments.cov - true) < 0.08 * np.linalg.norm(true)
    assert moments.mean.equals(rgop.estimate(returns).mean)
    if given:
        assert list(moments.loadings.columns) == list(factors.columns)


@pytest.mark.parametrize("given", [False, True])
def test_few_rows_do_not_hide_the_specific_risk(given):
    returns, factors, _ = market(30, 12_000)
    with pytest.raises(rgop.DataError, match='method="factor"'):
        rgop.estimate(returns)
    moments = rgop.estimate(returns, method="factor", factors=factors if given else 3)
    assert moments.specific_var.mean() == pytest.approx(0.04**2, rel=0.04)


@pytest.mark.parametrize("given", [False, True])
def test_a_deposit_keeps_its_own_mean_and_risk(given):
    returns, factors, _ = market(120, 50)
    returns["deposit"] = np.random.default_rng(1).normal(0.002, 1e-4, 120)
    moments = rgop.estimate(returns, method="factor", factors=factors if given else 5)
    assert moments.mean["deposit"] == pytest.approx(returns["deposit"].mean())
    assert moments.cov.loc["deposit", "deposit"] == pytest.approx(
        returns["deposit"].var(), rel=0.05
    )


def test_factor_returns_are_matched_by_date():
    returns, factors, _ = market(100, 8)
    exact = rgop.estimate(returns[20:], method="factor", factors=factors[20:].to_numpy())
    longer = rgop.estimate(returns[20:], method="factor", factors=factors[::-1])
    np.testing.assert_allclose(longer.cov, exact.cov)


@pytest.mark.parametrize("assets", [1, 2, 30])
def test_the_default_number_of_factors_fits_the_table(assets):
    returns = market(60, assets)[0]
    moments = rgop.estimate(returns, method="factor")
    assert moments.loadings.shape == (assets, min(10, assets // 2))
    np.testing.assert_allclose(np.diag(moments.cov), returns.var())


@pytest.mark.parametrize(
    ("factors", "message"),
    [
        (lambda returns, factors: 0, "whole number"),
        (lambda returns, factors: 2.5, "whole number"),
        (lambda returns, factors: "3", "whole number"),
        (lambda returns, factors: 8, "7 at most"),
        (lambda returns, factors: factors[1:], "lack 1 row"),
        (lambda returns, factors: factors.to_numpy()[1:], "59 rows"),
        (lambda returns, factors: factors * 100, "percent"),
        (lambda returns, factors: factors.shift(), "missing at 1900-01-01"),
        (lambda returns, factors: factors.resample("D").ffill(), "shorter periods"),
        (lambda returns, factors: returns["s3"], "explain the returns of s3"),
    ],
)
def test_bad_factors_are_named(factors, message):
    returns, true, _ = market(60, 8)
    with pytest.raises(rgop.DataError, match=message):
        rgop.estimate(returns, method="factor", factors=factors(returns, true))


def test_factors_need_their_method():
    with pytest.raises(rgop.DataError, match='method="factor"'):
        rgop.estimate(market(60, 8)[0], factors=3)
