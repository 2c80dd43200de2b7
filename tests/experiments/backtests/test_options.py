import functools
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.model.covariance import FactorModel
from tests.experiments.markets import QUICK, monthly_returns

RETURNS = monthly_returns()
CLASSICAL = ["kelly", "half-kelly", "markowitz-1", "markowitz-3"]


def run(returns=RETURNS, **options):
    return rgop.backtest(returns, **(QUICK | {"estimator": "sample"} | options))


def wide(assets, rows=40):
    random = np.random.default_rng(0)
    market = random.normal(0.006, 0.03, (rows, 1))
    return pd.DataFrame(market + random.normal(0, 0.04, (rows, assets)))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"max_loss": 0.3},
        {"max_loss": 0.3, "dependence": "independent"},
        {"dependence": rgop.Autocorrelation(3)},
        {"ambiguity": rgop.MomentAmbiguity(0.1, 1.5)},
        {"cash_rate": -0.002, "constraints": rgop.Constraints(upper={"cash": 0.5})},
        {"solver": "clarabel"},
    ],
)
def test_the_robust_strategy_is_optimize_with_the_same_options(options):
    weights = run(strategies="rgop", horizon=360, **options).weights["rgop"]
    for period in (0, 18):
        moments = rgop.estimate(RETURNS[period : period + 24], method="sample")
        best = rgop.optimize(moments, horizon=360, **options)
        np.testing.assert_allclose(weights.iloc[period], best.weights, atol=1e-12)


def test_the_last_refits_have_a_horizon_as_long_as_the_variance_ratio():
    weights = run(strategies="rgop", refit=1, dependence=rgop.Autocorrelation(3)).weights
    best = rgop.optimize(rgop.estimate(RETURNS[23:47], method="sample"), horizon=1)
    np.testing.assert_allclose(weights.iloc[-1], best.weights, atol=1e-12)


def test_cash_earns_its_rate_and_the_classical_strategies_may_hold_it():
    limits = rgop.Constraints(lower=[-99] * 4, upper=[99] * 4)
    result = run(RETURNS[:26], cash_rate=0.002, cost=0, constraints=limits, weights={"cash": 1})
    np.testing.assert_allclose(result.returns["mine"], 0.002)
    assert not result.weights["1/n"]["cash"].any()
    assert not result.weights["universal"]["cash"].any()
    tangent = np.linalg.solve(RETURNS[:24].cov(), RETURNS[:24].mean() - 0.002)
    np.testing.assert_allclose(result.weights["markowitz-3"].iloc[0, :3], tangent / 3)


def test_an_estimator_is_a_function_of_the_window_and_runs_in_this_process():
    seen = []

    def reversed_sample(past):
        seen.append(past.index[-1])
        return rgop.estimate(past.iloc[:, ::-1], method="sample")

    options = {"strategies": ["rgop", "kelly"], "constraints": rgop.Constraints(upper=[0.2, 1, 1])}
    with ProcessPoolExecutor(1) as executor:
        found = run(estimator=reversed_sample, executor=executor, **options)
    np.testing.assert_allclose(found.weights, run(**options).weights, atol=1e-12)
    assert seen == RETURNS.index[23:-1:6].tolist()


def test_an_estimator_may_select_assets():
    found = run(strategies="rgop", estimator=lambda past: rgop.estimate(past[["gold"]]))
    assert (found.weights["rgop"]["gold"] == 1).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"estimator": lambda past: past.cov()}, "must return an rgop.Moments, not DataFrame"),
        ({"estimator": lambda past: 1 / 0}, "failed at 2003-01-31: ZeroDivisionError"),
        ({"estimator": lambda past: rgop.Moments([0], [[0.01]])}, "1 asset for a window of 3"),
        ({"estimator": lambda past: rgop.Moments({"oil": 0}, [[0.01]])}, "names 'oil'"),
        ({"factors": 2}, 'estimator="factor"'),
        ({"estimator": "factor", "factors": np.zeros((5, 1))}, "5 rows"),
        ({"horizon": 0}, "horizon"),
        ({"dependence": "independent", "strategies": "1/n"}, "needs max_loss"),
        ({"cash_rate": 4}, "cash_rate must be"),
        ({"weights": {"gold": 0.5}}, "'mine': The weights add up to 0.5"),
        ({"strategies": {"old": {"oil": 1}}}, "'old': weights names 'oil'"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(rgop.DataError, match=message):
        run(**options)


@pytest.mark.parametrize("given", ["count", "table", "array"])
def test_a_factor_estimate_gives_the_weights_of_its_matrix_without_building_it(monkeypatch, given):
    returns = wide(300)
    market = returns.mean(axis=1)
    factors = {"count": 2, "table": market, "array": market.to_numpy()}[given]

    def dense(past):
        chosen = 2 if given == "count" else market
        moments = rgop.estimate(past, method="factor", factors=chosen)
        return rgop.Moments(moments.mean, moments.cov)

    expected = run(returns, strategies=["rgop", *CLASSICAL], estimator=dense)
    block = FactorModel.block

    def small_block(self, assets=None):
        assert assets is not None
        assert len(assets) < 300
        return block(self, assets)

    monkeypatch.setattr(FactorModel, "block", small_block)
    found = run(returns, strategies=["rgop", *CLASSICAL], estimator="factor", factors=factors)
    np.testing.assert_allclose(found.weights, expected.weights, atol=1e-9)


def test_the_default_run_goes_on_when_assets_outnumber_rows():
    with pytest.warns(UserWarning, match=r"rgop\+ is left out"):
        result = run(wide(30), estimator="shrinkage")
    assert (result.reference, len(result.summary)) == ("rgop", 7)
    with pytest.raises(rgop.DataError, match=r"Do without rgop\+"):
        run(wide(30), estimator="shrinkage", reference="rgop+")


def test_a_strategy_that_asks_gets_its_drifted_holdings():
    def buy_and_hold(past, held):
        return held if held.any() else {"stocks": 0.5, "gold": 0.5}

    result = run(strategies=buy_and_hold, refit=1, cost=0)
    grown = (1 + RETURNS[24:]).cumprod()
    np.testing.assert_allclose(result.wealth.iloc[:, 0], (grown["stocks"] + grown["gold"]) / 2)
    np.testing.assert_allclose(result.turnover.iloc[1:], 0, atol=1e-15)


def test_only_a_strategy_that_asks_gets_them():
    def tuned(past, lookback=12, *more, **named):
        assert (lookback, more, named) == (12, (), {})
        return [1, 0, 0]

    def named(past, lookback=12, holdings=None):
        assert list(holdings.index) == list(past)
        return [1, 0, 0]

    def fixed(past, holdings):
        return holdings

    bound = functools.partial(fixed, holdings=[1, 0, 0])
    weights = run(strategies=[tuned, named, bound]).weights
    assert (weights.xs("stocks", axis=1, level=1) == 1).all(axis=None)


def test_a_mix_is_a_strategy_in_any_spelling():
    mix = {"stocks": 0.6, "bonds": 0.4}
    expected = 0.6 * RETURNS["stocks"][24:] + 0.4 * RETURNS["bonds"][24:]
    for strategies in (mix, pd.Series(mix), ["1/n", mix], {"mine": mix}, {"mine": [0.6, 0.4, 0]}):
        np.testing.assert_allclose(run(strategies=strategies, cost=0).returns["mine"], expected)
    assert list(run(strategies="1/n", weights=mix).summary.index) == ["1/n", "mine"]


def test_the_short_history_warning_judges_the_window():
    with pytest.warns(UserWarning, match=r"too short .* 12 returns.*--window"):
        run(strategies="rgop", window=12)
    assert not run(strategies="1/n", window=12).warnings
    assert not run(strategies="rgop").warnings
