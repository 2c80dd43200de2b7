import numpy as np
import pandas as pd
import pytest

import rgop
from rgop import experiments

ASKED = [
    lambda moments, horizon: rgop.optimize(moments, horizon=horizon).horizon,
    lambda moments, horizon: rgop.evaluate([0.5, 0.5], moments, horizon=horizon).horizon,
    lambda moments, horizon: rgop.compare([0.5, 0.5], moments, horizon=horizon).best.horizon,
    lambda moments, horizon: rgop.best_chance(moments, target=0.9, horizon=horizon).horizon,
    lambda moments, horizon: rgop.by_horizon(moments, horizons=[horizon, 1]).summary.index[-1],
    lambda moments, horizon: (
        rgop.savings_plan(moments, horizon=horizon, max_loss=0.3).portfolio.horizon
    ),
    lambda moments, horizon: (
        rgop.safe_withdrawal(moments, horizon=horizon, max_loss=0.3).portfolio.horizon
    ),
    lambda moments, horizon: (
        rgop.stress(None, moments, horizon=horizon, paths=2000, steps=1).portfolio.horizon
    ),
    lambda moments, horizon: experiments.compare_horizons(
        None, moments, horizons=[horizon], paths=2000
    ).summary.index[0],
]


def returns(frequency):
    dates = pd.date_range("2010-01-01", periods=150, freq=frequency)
    return pd.DataFrame(np.random.default_rng(0).normal(0.003, 0.02, (150, 2)), dates, ["A", "B"])


@pytest.mark.parametrize("ask", ASKED, ids=range(len(ASKED)))
def test_a_horizon_in_years_needs_moments_that_know_their_frequency(ask):
    weekly, monthly = (rgop.estimate(returns(each)) for each in ("W", "ME"))
    assert (ask(weekly, "18m"), ask(monthly, "2y")) == (78, 24)
    with pytest.raises(rgop.DataError, match="2y needs returns with regular dates"):
        ask(rgop.Moments(monthly.mean, monthly.cov), "2y")


def test_functions_of_returns_take_years_too():
    table = returns("ME")
    own = rgop.held_out(table, horizon="3y", estimator=lambda x: rgop.Moments(x.mean(), x.cov()))
    assert own.portfolio.horizon == 36
    assert rgop.backtest(table, horizon="1y", strategies=["rgop"]).horizon == 12
    assert rgop.optimize(rgop.example_moments(), horizon="10y").horizon == 120


@pytest.mark.parametrize("text", ["0.1y", "10d", "ten years", "-1y", "0m"])
def test_other_texts_are_refused(text):
    with pytest.raises(rgop.DataError, match="positive whole number of periods"):
        rgop.optimize(rgop.example_moments(), horizon=text)


def test_a_notebook_speaks_of_months_untold():
    moments = rgop.example_moments()
    for result in (
        rgop.optimize(moments, horizon=120, max_loss=0.3, cash_rate=0.001),
        rgop.compare([0.1] * 10, moments, horizon=120),
        rgop.by_horizon(moments, horizons=[12, 120]),
        rgop.time_to_target(moments, target=2),
        rgop.safe_withdrawal(moments, horizon=120, max_loss=0.3, inflation=0.002),
        rgop.savings_plan(moments, horizon=120, max_loss=0.3),
        rgop.held_out(returns("ME"), horizon=120),
    ):
        shown = result._repr_html_()
        assert "month" in shown
        assert "period" not in shown
