import numpy as np
import pytest

import rgop
from rgop.experiments.simulation.lognormal import Lognormal, simulate_returns
from tests.experiments.markets import MOMENTS


def test_the_model_has_exactly_the_given_moments():
    moments = rgop.Moments(12 * MOMENTS.mean, 12 * MOMENTS.cov)
    drift, factor = Lognormal.of(moments)
    cov = factor @ factor.T
    gross = np.exp(drift + cov.diagonal() / 2)
    np.testing.assert_allclose(gross - 1, moments.mean)
    np.testing.assert_allclose(np.outer(gross, gross) * np.expm1(cov), moments.cov)


def test_draws_have_them_too_and_keep_the_labels():
    returns = simulate_returns(MOMENTS, 400_000)
    np.testing.assert_allclose(returns.mean(), MOMENTS.mean, atol=3e-4)
    np.testing.assert_allclose(returns.cov(), MOMENTS.cov, atol=2e-5)
    assert list(returns.columns) == list(MOMENTS.assets)
    assert isinstance(simulate_returns(rgop.Moments([0.01], [[0.01]]), 3), np.ndarray)


@pytest.mark.parametrize(
    ("mean", "cov"),
    [([0, 0], [[1, -0.9], [-0.9, 1]]), ([0, 0], [[2, -1.5], [-1.5, 2]]), ([-1, 0], np.eye(2))],
)
@pytest.mark.filterwarnings("ignore:For asset 0:UserWarning")
def test_moments_that_no_lognormal_has_are_refused(mean, cov):
    with pytest.raises(rgop.DataError, match="No lognormal"):
        simulate_returns(rgop.Moments(mean, cov), 5)


def test_too_many_periods_are_refused():
    with pytest.raises(rgop.DataError, match="over the limit"):
        simulate_returns(MOMENTS, 10**12)
