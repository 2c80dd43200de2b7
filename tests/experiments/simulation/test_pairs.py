import numpy as np
import pytest

from rgop.experiments.simulation.pairs import (
    mixture_value_at_risk,
    relative_advantage,
    value_at_risk,
)


@pytest.mark.parametrize(("epsilon", "expected"), [(0.049, 4), (0.05, 5), (0.29, 29), (0.999, 99)])
def test_value_at_risk_is_the_most_that_enough_draws_reach(epsilon, expected):
    sample = np.random.default_rng(0).permutation(100).astype(float)
    assert value_at_risk(sample, epsilon) == expected
    assert mixture_value_at_risk(sample[None], np.ones((1, 1)), epsilon) == expected


def test_a_mixture_is_the_same_as_repeating_its_samples():
    strata = np.random.default_rng(1).normal([[0], [1], [-2]], 1, (3, 200)).round(1)
    repeats = np.array([[10, 0, 0], [0, 0, 10], [3, 6, 1], [1, 9, 0]])
    expected = [value_at_risk(np.repeat(strata, row, axis=0).ravel(), 0.05) for row in repeats]
    assert mixture_value_at_risk(strata, repeats / 10, 0.05).tolist() == expected


def test_relative_advantage():
    found = relative_advantage(np.array([3.0, 1, -1, 0]), np.array([1.0, -5, -3, 0]))
    assert found.tolist() == [0.5, 1, 0.5, 0]
