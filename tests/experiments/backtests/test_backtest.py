import dataclasses

import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.experiments.backtests.strategies import BUILT_IN
from rgop.experiments.reproduction.printed import printed_backtest
from tests.experiments.markets import QUICK, monthly_returns

RETURNS = monthly_returns()


def run(returns=RETURNS, **options):
    return rgop.backtest(returns, **(QUICK | options))


def inverse_variance(past):
    precision = 1 / past.var()
    return precision / precision.sum()


@pytest.fixture(scope="module")
def result():
    return run()


def test_the_result_is_labelled(result):
    names = "rgop rgop+ 1/n kelly half-kelly markowitz-1 markowitz-3 universal"
    figures = (
        "mean std sharpe turnover net_return max_drawdown p_value active_return tracking_error"
    )
    assert list(result.summary.index) == list(result.wealth.columns) == names.split()
    assert list(result.summary.columns) == figures.split()
    assert result.returns.index.equals(RETURNS.index[24:])
    assert result.refit_dates.equals(RETURNS.index[24::6])
    assert list(result.weights["kelly"].columns) == ["stocks", "bonds", "gold"]
    assert result.summary["p_value"].isna().tolist() == [name == "rgop+" for name in names.split()]
    assert "24 periods" in repr(result)


def test_the_tables_agree_with_the_summary(result):
    np.testing.assert_allclose(result.wealth, (1 + result.returns).cumprod())
    np.testing.assert_allclose(result.wealth.iloc[-1], result.summary["net_return"])
    np.testing.assert_allclose(result.drawdown.max(), result.summary["max_drawdown"])
    np.testing.assert_allclose(result.turnover.mean(), result.summary["turnover"])


def test_the_result_is_frozen(result):
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.cost = 0
    with pytest.raises(ValueError, match="read-only"):
        result.summary.to_numpy()[0, 0] = 0


def test_each_refit_uses_the_window_and_the_periods_left():
    weights = run(strategies="rgop", estimator="sample", epsilon=0.2, refit=7).weights["rgop"]
    for period in range(24):
        refit = period - period % 7
        moments = rgop.estimate(RETURNS.iloc[refit : refit + 24], method="sample")
        best = rgop.optimize(moments, horizon=24 - refit, epsilon=0.2)
        np.testing.assert_allclose(weights.iloc[period], best.weights, atol=1e-12)


@pytest.mark.parametrize(
    ("name", "aversion", "is_kelly"),
    [("kelly", 1, 1), ("half-kelly", 2, 1), ("markowitz-1", 1, 0), ("markowitz-3", 3, 0)],
)
def test_the_classical_strategies_are_stationary_for_their_objectives(name, aversion, is_kelly):
    wide = rgop.Constraints(lower=-100, upper=100)
    found = run(RETURNS[:26], strategies=name, estimator="sample", constraints=wide, cost=0)
    mean, cov = RETURNS[:24].mean().to_numpy(), RETURNS[:24].cov().to_numpy()
    matrix = cov + is_kelly * np.outer(mean, mean)
    assert np.ptp(mean - aversion * matrix @ found.weights[name].iloc[0].to_numpy()) < 1e-12


def test_shrinkage_is_that_of_estimate_up_to_the_draw_of_the_resamples():
    best = rgop.optimize(rgop.estimate(RETURNS[:24]), horizon=24)
    np.testing.assert_allclose(run(strategies="rgop").weights.iloc[0], best.weights, atol=0.01)


def test_constraints_bind_the_strategies_that_optimise():
    limits = rgop.Constraints(upper={"bonds": 0.2}, groups={"g": (["gold"], 0.3, None)})
    weights = run(constraints=limits).weights.drop(columns=["1/n", "universal"], level=0)
    assert weights.xs("bonds", axis=1, level=1).to_numpy().max() <= 0.2 + 1e-12
    assert weights.xs("gold", axis=1, level=1).to_numpy().min() >= 0.3 - 1e-12


@pytest.mark.parametrize("first_changed", [24, 30, 37])
def test_later_rows_change_no_earlier_weight(first_changed):
    changed = pd.concat([RETURNS[:first_changed], monthly_returns(seed=1)[first_changed:]])
    before, after = (
        run(returns, strategies=[*BUILT_IN, inverse_variance]).weights
        for returns in (RETURNS, changed)
    )
    # The weights of the first changed period are chosen before its returns are known.
    known = first_changed - 24 + 1
    pd.testing.assert_frame_equal(before[:known], after[:known], check_exact=True)
    assert not np.allclose(before["rgop"], after["rgop"])
    assert not np.allclose(before["universal"], after["universal"])


def test_the_end_reaches_earlier_weights_only_through_the_horizon(result):
    horizon_free = list(BUILT_IN[2:])
    shorter = run(RETURNS[:37]).weights[horizon_free]
    np.testing.assert_allclose(shorter, result.weights[horizon_free][:13], rtol=0, atol=1e-14)


def test_a_later_gap_changes_no_earlier_weight(result):
    gapped = RETURNS.copy()
    gapped.iloc[40, 0] = np.nan
    weights = run(gapped, missing="drop-dates").weights
    np.testing.assert_allclose(weights[:16], result.weights[:16], rtol=0, atol=1e-15)


def test_a_strategy_does_not_depend_on_the_others(result):
    for name in ("rgop+", "kelly", "universal"):
        assert run(strategies=name).weights[name].equals(result.weights[name])
    assert not run(strategies="rgop", seed=1).weights["rgop"].equals(result.weights["rgop"])


def owner(array):
    return array if array.base is None else owner(array.base)


def test_a_strategy_sees_a_read_only_copy_of_the_window_alone():
    seen, source = [], RETURNS.copy()
    source.attrs["description"] = "runs to 2004"

    def watcher(past):
        seen.append(past)
        return [1, 0, 0]

    run(source, strategies=[watcher])
    assert len(seen) == 4
    for refit, past in enumerate(seen):
        assert past.equals(RETURNS.iloc[6 * refit : 6 * refit + 24])
        assert not past.attrs
        assert owner(past.to_numpy()).size == 24 * 3
        assert not owner(past.to_numpy()).flags.writeable
        assert owner(past.index.to_numpy()).size == 24


def test_a_strategy_cannot_change_what_another_sees():
    def meddler(past):
        past["stocks"] = 0.0
        past.columns = ["a", "b", "c"]
        return {"gold": 1}

    together = run(strategies=[meddler, inverse_variance]).weights
    alone = run(strategies=inverse_variance).weights
    assert together["inverse_variance"].equals(alone["inverse_variance"])
    assert together["meddler"].iloc[0].tolist() == [0, 0, 1]


def test_strategies_can_be_named():
    found = run(strategies={"equal": "1/n", "mine": lambda past: np.ones(3) / 3}, reference="mine")
    assert found.returns["equal"].equals(found.returns["mine"])
    assert found.reference == "mine"


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([0.5, 0.4, 0], "add up to 0.9"),
        ([0.5, 0.5], "3 assets"),
        ([np.nan, 0.5, 0.5], "NaN for 'stocks'"),
        ({"oil": 1}, "'oil'"),
        (None, "real numbers"),
    ],
)
def test_bad_weights_name_the_strategy_and_the_date(answer, message):
    with pytest.raises(rgop.DataError, match=f"'mine' failed at 2003-01-31: .*{message}"):
        run(strategies={"mine": lambda past: answer})


def test_an_exception_names_the_strategy_and_the_date():
    def fragile(past):
        return [1 // (past.index[-1].year < 2003), 0, 0]

    with pytest.raises(rgop.DataError, match="'fragile' failed at 2003-07-31: ZeroDivision"):
        run(strategies=["1/n", fragile])


@pytest.mark.filterwarnings("ignore:The prices of gold and twin")
def test_a_built_in_failure_keeps_its_type():
    with pytest.raises(rgop.AssumptionError, match=r"'kelly' failed at 2003-01-31: .*duplicate"):
        run(RETURNS.assign(twin=RETURNS["gold"]), strategies="kelly", estimator="sample")


@pytest.mark.filterwarnings("ignore:The price of:UserWarning")
def test_ruin_is_named():
    crash = RETURNS.copy()
    crash.iloc[30] = -1.0
    for name in ("1/n", "universal"):
        with pytest.raises(rgop.DataError, match=f"'{name}' failed at 2003-07-31: It lost every"):
            run(crash, strategies=name)


def test_plain_arrays_and_periods_work(result):
    np.testing.assert_array_equal(run(RETURNS.to_numpy()).summary, result.summary)
    np.testing.assert_array_equal(run(RETURNS.to_period(), start="2003").summary, result.summary)
    assert (run(RETURNS["gold"]).weights == 1).all(axis=None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 1}, "window must be a whole number"),
        ({"window": 24.5}, "window must be a whole number"),
        ({"refit": 0}, "refit must be a whole number"),
        ({"cost": 50}, "50 basis points is 0.005"),
        ({"cost": -0.01}, "cost must be at least 0"),
        ({"epsilon": 5}, "epsilon must be"),
        ({"seed": -1}, "seed must be"),
        ({"estimator": "best"}, "estimator must be one of"),
        ({"missing": "zero"}, "missing must be one of"),
        ({"strategies": []}, "strategies is empty"),
        ({"strategies": ["kely"]}, "'kely' is not a strategy"),
        ({"strategies": 3}, "'3' is not a strategy"),
        ({"strategies": ["1/n", "1/n"]}, "Two strategies are called '1/n'"),
        ({"strategies": {1: "1/n"}}, "name must be text"),
        ({"reference": "best"}, "reference is 'best'"),
        ({"universal_samples": 10**12}, "universal_samples must be"),
        ({"constraints": {"upper": 0.5}}, "must be an rgop.Constraints"),
        ({"executor": 4}, "must be a concurrent.futures.Executor"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(rgop.DataError, match=message):
        run(**options)


def test_an_oversized_universal_portfolio_is_refused():
    with pytest.raises(rgop.DataError, match="universal portfolio is too large"):
        run(np.zeros((2000, 100)), strategies="universal", universal_samples=10**8)


def test_infeasible_constraints_are_named():
    groups = {"a": (["gold"], 0.7, None), "b": (["bonds"], 0.7, None)}
    with pytest.raises(rgop.InfeasibleError, match="group 'a'"):
        run(strategies="kelly", constraints=rgop.Constraints(groups=groups))


@pytest.mark.parametrize("seed", range(5))
def test_ten_industries_match_table_6(real_data, seed):
    returns = rgop.read_returns(real_data / "paper" / "10Ind.txt")
    summary = rgop.backtest(returns, start="2000-01", end="2012-12", seed=seed).summary
    printed = printed_backtest("10Ind")
    gaps = (summary[printed.columns] - printed).abs()
    tolerances = {"1/n": 0.0002, "universal": 0.001, "rgop": 0.003, "rgop+": 0.003}
    for name, gap in gaps["sharpe"].items():
        assert gap <= tolerances.get(name, 0.008), name
    assert gaps["p_value"].max() < 0.005
    assert gaps.loc[["1/n", "universal"], :"max_drawdown"].to_numpy().max() < 0.002


def test_the_holdings_reach_a_function_however_it_asks_for_them():
    def buy_and_hold(held):
        return held if held.any() else [0.5, 0.5, 0]

    ways = {
        "plain": lambda past, held: buy_and_hold(held),
        "positional": lambda past, held, /: buy_and_hold(held),
        "keyword": lambda past, *, held: buy_and_hold(held),
        "optional": lambda past, span=3, holdings=None: buy_and_hold(holdings),
    }
    turnover = run(strategies=ways, refit=1).turnover
    np.testing.assert_allclose(turnover[1:], 0, atol=1e-12)
