import numpy as np
import pytest

import rgop
from rgop.experiments.backtests.strategies import universal_weights
from rgop.experiments.standard_errors import standard_error
from tests.experiments.markets import error_ratios, monthly_returns


@pytest.mark.parametrize("refit", [1, 5, 32, 45, 1000])
def test_two_assets_agree_with_covers_integral(refit):
    returns = np.random.default_rng(0).uniform(-0.3, 0.4, (100, 2))
    nodes, masses = np.polynomial.legendre.leggauss(60)
    share = (nodes + 1) / 2
    wealth = np.cumprod(np.vstack([masses, 1 + returns[:-1] @ [share, 1 - share]]), axis=0)
    exact = (wealth @ share / wealth.sum(axis=1))[::refit]

    replicates = universal_weights(returns, refit, 50_000, 0, None)[..., 0]

    assert (np.abs(replicates[0] - exact) < 4 * standard_error(replicates)).all()
    assert standard_error(replicates).max() < 0.003


def test_a_long_boom_does_not_overflow():
    returns = np.tile([0.4, 0.4001], (3000, 1))
    weights = universal_weights(returns, 2999, 1000, 0, None)[0]
    assert 0.45 < weights[-1, 1] < 0.6


def test_the_standard_errors_of_its_measures_are_calibrated():
    returns, options = monthly_returns(), {"window": 2, "universal_samples": 2000}
    runs = (rgop.backtest(returns, strategies="universal", seed=s, **options) for s in range(80))
    ratios = error_ratios((r.summary.iloc[0, :6], r.standard_error.iloc[0]) for r in runs)
    assert len(ratios) == 6
    assert 0.75 < ratios.min() <= ratios.max() < 1.3
