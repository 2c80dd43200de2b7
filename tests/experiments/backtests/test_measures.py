import math

import numpy as np
import pytest

import rgop
from rgop.experiments.backtests.measures import ledger_of, sharpe_p_value, sharpe_ratio


def test_the_ledger_agrees_with_an_account_kept_in_money():
    rng = np.random.default_rng(0)
    weights, returns = rng.dirichlet(np.ones(4), 30) * 1.4 - 0.1, rng.normal(0, 0.1, (30, 4))
    holdings, wealth, values, turnovers = np.zeros(4), 1.0, [], []
    for target, earned in zip(weights, returns, strict=True):
        volume = np.abs(wealth * target - holdings).sum()
        turnovers.append(volume / wealth)
        holdings = (wealth - 0.01 * volume) * target * (1 + earned)
        values.append(wealth := holdings.sum())
    net = np.array(values) / [1, *values[:-1]] - 1
    fall = max(1 - values[t] / values[s] for t in range(30) for s in range(t))

    ledger = ledger_of(weights, returns, 0.01)

    np.testing.assert_allclose(ledger.wealth, values)
    mean, std = net.mean(), net.std(ddof=1)
    expected = [mean, std, mean / std, np.mean(turnovers), wealth, fall]
    np.testing.assert_allclose(ledger.measures(), expected)


def test_holding_one_asset_pays_only_for_the_first_purchase():
    ledger = ledger_of(np.tile([1.0, 0.0], (3, 1)), np.array([[0.1, 0], [0.2, 1], [0, 0]]), 0.01)
    assert ledger.turnover.tolist() == [1, 0, 0]
    assert ledger.wealth[-1] == pytest.approx(0.99 * 1.1 * 1.2)


def test_the_p_value_is_uniform_when_the_sharpe_ratios_are_equal():
    rng = np.random.default_rng(1)
    # Ratios this high make Memmel's terms matter.
    draws = rng.multivariate_normal([1, 2], [[1, 1.4], [1.4, 4]], (3000, 200))
    values = np.array([sharpe_p_value(*pair.T) for pair in draws])
    for level in (0.05, 0.25, 0.5, 0.95):
        assert np.mean(values < level) == pytest.approx(level, abs=0.02)


def test_the_p_value_is_one_sided():
    worse = np.random.default_rng(2).normal(0, 0.05, (2, 100))
    better = worse[0] + 0.1 * worse[1] + 0.002
    assert sharpe_p_value(better, worse[0]) < 0.01
    assert sharpe_p_value(worse[0], better) == pytest.approx(1 - sharpe_p_value(better, worse[0]))


def test_undefined_figures_are_nan():
    varied, constant = np.array([0.01, -0.02, 0.05]), np.full(3, 0.1)
    assert math.isnan(sharpe_ratio(constant))
    assert math.isnan(sharpe_p_value(varied, constant))
    assert math.isnan(sharpe_p_value(varied, 2 * varied))


def test_active_return_and_tracking_error_are_against_the_reference():
    returns = np.array([[0.0, 0.0], [0.01, 0.02], [0.03, 0.01], [0.0, 0.02], [0.05, 0.01]])
    mixes = {"first": [1, 0], "second": [0, 1]}
    result = rgop.backtest(returns, window=2, cost=0, strategies=mixes, reference="second")
    figures = result.summary[["active_return", "tracking_error"]]
    active = np.array([0.02, -0.02, 0.04])
    assert figures.loc["first"].tolist() == pytest.approx([active.mean(), active.std(ddof=1)])
    assert figures.loc["second"].tolist() == [0, 0]
