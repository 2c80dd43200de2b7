import numpy as np
import pytest
from scipy.stats import ks_2samp

import rgop
from rgop.experiments.simulation.contamination import growth_under_worst_case
from rgop.experiments.simulation.lognormal import simulate_returns
from tests.benchmarks.timing import peak_bytes
from tests.experiments.markets import MOMENTS, error_ratios

MINE, OTHER = [0.3, 0.5, 0.2], [0.9, 0.0, 0.1]


def growth(paths, weights):
    returns = paths @ weights
    return np.mean(returns - returns**2 / 2, axis=1)


def worst_paths(target, jump_probability, size, seed=0):
    worst = rgop.worst_case_distribution(target.mean, target.std, target.horizon, jump_probability)
    return worst.sample_assets(size, target.weights, MOMENTS, seed=seed)


@pytest.mark.parametrize("horizon", [1, 2, 12])
def test_the_short_cut_draws_what_whole_paths_of_corollary_1_give(horizon):
    holder, target = (rgop.evaluate(w, MOMENTS, horizon=horizon) for w in (MINE, OTHER))
    paths = worst_paths(target, 0.3, 40_000)
    is_calm = growth(paths, OTHER) > growth(paths, OTHER).mean()
    drawn = growth_under_worst_case(holder, target, 0.3, 40_000, np.random.default_rng(1))
    for chosen, sample in zip((is_calm, ~is_calm), drawn, strict=True):
        assert ks_2samp(growth(paths[chosen], MINE), sample).pvalue > 0.001


def test_mixtures_agree_with_plain_sampling():
    result = rgop.stress(MINE, MOMENTS, horizon=6, epsilon=0.2, benchmark=OTHER, steps=4)
    paths = np.concatenate(
        [
            worst_paths(result.portfolio, result.jump_probability, 50_000, seed=1),
            worst_paths(result.benchmark, result.jump_probability, 25_000, seed=2),
            simulate_returns(MOMENTS, 6 * 25_000).to_numpy().reshape(-1, 6, 3),
        ]
    )
    own, other, advantage = result.summary.loc[0.5, 0.25]
    assert np.mean(growth(paths, MINE) < own) == pytest.approx(0.2, abs=0.005)
    assert np.mean(growth(paths, OTHER) < other) == pytest.approx(0.2, abs=0.005)
    assert advantage == pytest.approx((own - other) / (abs(own) + abs(other)))


def test_no_mixture_breaks_the_guarantee_and_the_worst_case_nearly_meets_it():
    result = rgop.stress(None, MOMENTS, horizon=120, paths=4000)
    for name, own_worst_case in (("portfolio", (1, 0)), ("benchmark", (0, 1))):
        held, at_risk = getattr(result, name), result.summary[name]
        nearly = rgop.worst_case_var(held.mean, held.std, 120, result.jump_probability)
        assert held.growth_rate < at_risk.min() == at_risk[own_worst_case] == pytest.approx(nearly)
        assert nearly == pytest.approx(held.growth_rate, rel=0.03)
    assert result.portfolio.weights.equals(rgop.optimize(MOMENTS, horizon=120).weights)
    assert result.summary.shape == result.standard_error.shape == (15, 3)


def test_the_standard_errors_are_calibrated():
    options = {"horizon": 6, "benchmark": OTHER, "steps": 2, "paths": 8000}
    runs = (rgop.stress(MINE, MOMENTS, seed=seed, **options) for seed in range(80))
    ratios = error_ratios((run.summary, run.standard_error) for run in runs)
    assert len(ratios) >= 14
    assert 0.7 < ratios.min() <= ratios.max() < 1.35


def test_memory_does_not_grow_with_the_horizon():
    short, long = (
        peak_bytes(lambda periods=periods: rgop.stress(MINE, MOMENTS, horizon=periods, paths=2000))
        for periods in (100, 2000)
    )
    assert long < 1.5 * short


def test_outside_a2_there_is_a_warning(caplog):
    rgop.stress([1], rgop.Moments([0.5], [[0.64]]), horizon=1, epsilon=0.5, paths=1000)
    assert "(A2) fails" in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"paths": 10**9}, "paths must be a whole number from 1,000 to 10,000,000"),
        ({"paths": 1999}, "Use at least 2,000"),
        ({"epsilon": 1e-30}, "less extreme epsilon"),
        ({"horizon": 10**9}, "simulated horizon must be"),
        ({"horizon": 10**5, "paths": 10**7}, "over the limit"),
        ({"steps": 0}, "steps must be"),
        ({"seed": 0.5}, "seed must be"),
        ({"benchmark": [1, 1, 1]}, "add up to 3"),
        ({"moments": MOMENTS.cov}, "must be an rgop.Moments"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(rgop.DataError, match=message):
        rgop.stress(MINE, **({"moments": MOMENTS, "horizon": 12} | options))
