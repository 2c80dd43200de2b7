import math
from statistics import NormalDist

import numpy as np
import pytest

import rgop
from rgop.experiments.simulation.horizons import compare_horizons
from rgop.experiments.simulation.lognormal import Lognormal, simulate_returns
from tests.experiments.markets import MOMENTS, error_ratios

Z = NormalDist().inv_cdf(0.95)


def bonds_against_stocks(**options):
    return compare_horizons({"bonds": 1}, MOMENTS, benchmark={"stocks": 1}, **options)


def test_single_assets_agree_with_the_normal_quantile():
    drift, factor = Lognormal.of(MOMENTS)
    spread = np.linalg.norm(factor, axis=1)
    result = bonds_against_stocks(horizons=[200, 12, 60, 120], paths=20_000)
    periods = np.array([[12], [60], [120], [200]])
    exact = (drift - Z * spread / np.sqrt(periods))[:, [1, 0]]
    columns = ["portfolio", "benchmark"]
    assert (abs(result.summary[columns] - exact) < 4 * result.standard_error[columns]).all(
        axis=None
    )
    crossing = (Z * (spread[0] - spread[1]) / (drift[0] - drift[1])) ** 2
    assert abs(result.crossing.value - crossing) < 4 * result.crossing.standard_error < 10


def test_the_sharpe_advantage_agrees_with_whole_paths():
    result = bonds_against_stocks(horizons=[24], paths=20_000)
    paths = simulate_returns(MOMENTS, 24 * 20_000).to_numpy().reshape(-1, 24, 3)
    stocks, bonds, _ = (paths.mean(axis=1) / paths.std(axis=1, ddof=1)).T
    advantage = (bonds - stocks) / (abs(bonds) + abs(stocks))
    expected = [advantage.mean(), *np.percentile(advantage, [25, 50, 75])]
    columns = ["sharpe_advantage", "sharpe_p25", "sharpe_p50", "sharpe_p75"]
    gaps = abs(result.summary.loc[24, columns] - expected)
    assert (gaps < 5 * result.standard_error.loc[24, columns]).all()
    assert math.isnan(result.crossing.value)


def test_the_robust_portfolio_is_chosen_for_each_horizon():
    result = compare_horizons(None, MOMENTS, horizons=[2, 60], paths=4000)
    for held in result.portfolios:
        assert held.weights.equals(rgop.optimize(MOMENTS, horizon=held.horizon).weights)
        alone = compare_horizons(held.weights, MOMENTS, horizons=[held.horizon], seed=1, paths=4000)
        gap = (result.summary - alone.summary).loc[held.horizon, "portfolio"]
        assert abs(gap) < 5 * alone.standard_error.loc[held.horizon, "portfolio"]


def test_the_standard_errors_are_calibrated():
    runs = [bonds_against_stocks(horizons=[50, 150], paths=2000, seed=seed) for seed in range(70)]
    # The outer percentiles of the Sharpe advantage are at or near its bounds of −1 and 1.
    inner = runs[0].summary.columns.drop(["sharpe_p5", "sharpe_p95"])
    tables = error_ratios((run.summary[inner], run.standard_error[inner]) for run in runs)
    figures = error_ratios(np.transpose([run.crossing, run.sharpe_advantage]) for run in runs)
    ratios = np.append(tables, figures)
    assert len(ratios) == 16
    assert 0.7 < ratios.min() <= ratios.max() < 1.35


def test_a_ruined_portfolio_grows_at_minus_infinity():
    result = compare_horizons([12, -11, 0], MOMENTS, horizons=[24, 48], paths=2000)
    assert (result.summary["portfolio"] == -math.inf).all()
    assert np.isfinite(result.summary["benchmark"]).all()


@pytest.mark.parametrize("horizons", [[], 120, "120", [1], [10**6], range(2, 10**12)])
def test_bad_horizons_are_refused(horizons):
    with pytest.raises(rgop.DataError, match="horizon"):
        bonds_against_stocks(horizons=horizons)
