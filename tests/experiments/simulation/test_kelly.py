import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import rgop
from rgop.experiments.simulation.kelly import compare_kelly
from rgop.experiments.simulation.lognormal import Lognormal
from tests.experiments.markets import error_ratios

YEARLY = rgop.Moments({"risky": 0.1, "safe": 0.04}, [[0.09, 0.003], [0.003, 0.01]])


def test_it_agrees_with_quadrature_where_the_approximation_does_not():
    nodes, masses = np.polynomial.hermite_e.hermegauss(40)
    drift, factor = Lognormal.of(YEARLY)
    gross = np.exp(drift[:, None] + factor @ np.reshape(np.meshgrid(nodes, nodes), (2, -1)))
    chances = np.outer(masses, masses).ravel() / masses.sum() ** 2

    def growth(share):
        return np.log([share, 1 - share] @ gross) @ chances

    best = minimize_scalar(lambda share: -growth(share), bounds=(0, 1)).x
    result = compare_kelly(YEARLY)
    exact, quadratic = result.weights.loc["risky"]
    error = result.standard_error.loc["risky", "exact"]
    assert abs(exact - best) < 4 * error < abs(quadratic - best) / 4
    for found, truth in (
        (result.growth_rate, growth(best)),
        (result.shortfall, growth(best) - growth(quadratic)),
    ):
        assert abs(found.value - truth) < 4 * found.standard_error


def test_on_the_example_the_two_are_nearly_the_same():
    result = compare_kelly(rgop.example_moments("shrinkage"), samples=20_000)
    assert (result.weights["exact"] - result.weights["quadratic"]).abs().max() < 0.01
    assert 0 <= result.shortfall.value < 1e-6


def test_the_standard_errors_are_calibrated():
    runs = [compare_kelly(YEARLY, samples=10_000, seed=seed) for seed in range(60)]
    weights = error_ratios((run.weights, run.standard_error) for run in runs)
    rates = error_ratios(np.transpose([run.growth_rate, run.shortfall]) for run in runs)
    ratios = np.append(weights, rates)
    assert len(ratios) == 4
    assert 0.7 < ratios.min() <= ratios.max() < 1.35


def test_constraints_bind_both():
    result = compare_kelly(YEARLY, constraints=rgop.Constraints(upper={"risky": 0.3}), samples=2000)
    np.testing.assert_allclose(result.weights.loc["risky"], 0.3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"constraints": rgop.Constraints(lower=-0.1)}, "short sale"),
        ({"samples": 10}, "at least 1,000"),
        ({"samples": 10**9}, "over the limit"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(rgop.DataError, match=message):
        compare_kelly(YEARLY, **options)
