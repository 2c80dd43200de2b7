import math

import numpy as np
import pytest

from rgop import DataError
from rgop.experiments.simulation.approximation import approximation_error
from tests.experiments.markets import error_ratios, monthly_returns


def test_one_asset_by_hand():
    found = approximation_error([0.1, 0.1, -0.1, 0.0], rebalance=2, samples=1000)
    exact = (math.log(1.21) + math.log(0.9)) / 2
    quadratic = (0.21 - 0.21**2 / 2 - 0.1 - 0.1**2 / 2) / 2
    error = abs(quadratic / exact - 1)
    assert found.assets.iloc[0].tolist() == pytest.approx([exact, quadratic, error])
    assert [*found.mixes["value"], found.largest] == pytest.approx([error] * 3)


def test_the_mixes_are_uniform():
    returns = np.array([[0.1, 0.02], [0.15, 0.01]])
    shares = np.linspace(0, 1, 10_001)
    earned = returns @ [shares, 1 - shares]
    errors = abs((earned - earned**2 / 2).sum(axis=0) / np.log1p(earned).sum(axis=0) - 1)
    mixes = approximation_error(returns).mixes
    gaps = abs(mixes["value"] - np.percentile(errors, [50, 99]))
    assert (gaps < 4 * mixes["standard_error"]).all()


def test_the_standard_errors_are_calibrated():
    returns = monthly_returns() + 0.01
    runs = (approximation_error(returns, samples=10_000, seed=seed).mixes for seed in range(80))
    ratios = error_ratios(run.to_numpy().T for run in runs)
    assert 0.7 < ratios.min() <= ratios.max() < 1.35


@pytest.mark.parametrize(
    ("returns", "options", "message"),
    [
        ([0.1, 0.2, -0.1], {"rebalance": 2}, "do not divide"),
        ([0.1, -1.0], {}, "no growth rate"),
        ([0.1, -0.1], {"samples": 10**9}, "samples must be"),
    ],
)
def test_bad_input_is_named(returns, options, message):
    with pytest.raises(DataError, match=message):
        approximation_error(returns, **options)
