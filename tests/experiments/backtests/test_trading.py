import numpy as np
import pytest

import rgop
from rgop.experiments.backtests.strategies import OPTIMISERS
from tests.experiments.backtests.test_point_in_time import WHOLE, changing

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def run(returns=WHOLE, **options):
    defaults = {"window": 30, "refit": 1, "estimator": "sample", "strategies": OPTIMISERS}
    return rgop.backtest(returns, **(defaults | options))


def drift(weights, period):
    grown = weights.iloc[period - 1] * (1 + WHOLE.iloc[29 + period])
    return grown / grown.sum()


@pytest.mark.parametrize("aware", [False, True])
def test_each_refit_is_optimize_from_the_drifted_holdings(aware):
    limits = rgop.Constraints(max_turnover=0.05)
    result = run(strategies="rgop", constraints=limits, horizon=12, cost=0.02, cost_aware=aware)
    weights, cost = result.weights["rgop"], 0.02 if aware else None
    for period in (1, 7, 41):
        moments = rgop.estimate(WHOLE[period : period + 30], method="sample")
        held = drift(weights, period)
        best = rgop.optimize(moments, horizon=12, constraints=limits, holdings=held, cost=cost)
        np.testing.assert_allclose(weights.iloc[period], best.weights, atol=1e-9)


@pytest.mark.parametrize("refit", [1, 6])
@pytest.mark.parametrize("most", [0, 0.01])
def test_the_limit_holds_in_every_period_but_the_first(refit, most):
    result = run(constraints=rgop.Constraints(max_turnover=most), refit=refit)
    np.testing.assert_allclose(result.weights.iloc[0], run(refit=42).weights.iloc[0], atol=1e-12)
    np.testing.assert_allclose(result.turnover[1:].max(), most, atol=1e-9)
    assert not result.warnings


def test_forced_sales_count_against_no_limit():
    limits = rgop.Constraints(max_turnover=0.01)
    result = run(changing(), constraints=limits, missing="point-in-time")
    gold = result.weights["rgop"]["gold"]
    assert gold.iloc[9] > 0.05 > gold.iloc[10:].max() == 0
    assert result.turnover["rgop"].iloc[10] == pytest.approx(2 * gold.iloc[9], abs=0.02)
    assert result.turnover.drop(result.turnover.index[[0, 10]]).max().max() <= 0.01 + 1e-9


@pytest.mark.parametrize("refit", [1, 6])
@pytest.mark.parametrize(
    "others",
    [
        {"upper": 0.2},
        {"groups": {"shares": (["stocks", "stocks2"], 0.5, 0.5)}},
        {"lower": -1, "max_gross": 1.2},
    ],
)
def test_where_drift_breaks_other_limits_it_trades_the_least_that_mends_them(others, refit):
    result = run(constraints=rgop.Constraints(max_turnover=0.001, **others), refit=refit)
    assert "traded the least that would meet them" in result.warnings[-1]
    for name in OPTIMISERS:
        weights = result.weights[name]
        assert weights.abs().sum(axis=1).max() <= others.get("max_gross", 1) + 1e-8
        if "groups" in others:
            np.testing.assert_allclose(weights["stocks"] + weights["stocks2"], 0.5)
        if "upper" in others:
            excess = [(drift(weights, each) - 0.2).clip(0).sum() for each in range(1, 42)]
            least = np.maximum(2 * np.array(excess), 0.001)
            assert weights.max().max() <= 0.2 + 1e-9
            assert (result.turnover[name][1:] <= least + 1e-8).all()


def test_minding_costs_lowers_the_turnover_of_every_strategy():
    blind, aware = (run(horizon=12, cost=0.02, cost_aware=each).summary for each in (False, True))
    assert (aware["turnover"] < blind["turnover"]).all()


def test_later_rows_change_no_earlier_weight():
    options = {"constraints": rgop.Constraints(max_turnover=0.05), "cost_aware": True, "refit": 4}
    other = changing()
    other.iloc[45:, :2] = np.nan
    before, after = (
        run(each, missing="point-in-time", **options).weights for each in (changing(), other)
    )
    assert before[:16].equals(after[:16])
    assert not before.equals(after)
