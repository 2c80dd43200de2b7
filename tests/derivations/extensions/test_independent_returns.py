"""The generated bound against its definition, and against explicit distributions."""

from itertools import product

import mpmath
import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from rgop.formulas import _generated as formulas

LOSS = 0.3


def curvature(theta, loss=LOSS):
    return formulas.tilted_curvature(theta, loss, (1 - loss) ** -theta - 1)


def least_gap(theta, loss, h):
    """The least of P(r − a) − (1 + r)^−θ on a grid that starts at the floor."""
    returns = [-loss + (loss + 2) * (mpmath.mpf(i) / 40) ** 3 for i in range(41)]
    return min(
        1 - theta * (r - a) + theta * h * (r - a) ** 2 - (1 + r) ** -theta
        for r, a in product(returns, [0, 0.001, 0.1, 3])
    )


@pytest.mark.parametrize(("theta", "loss"), list(product([0.01, 1, 3.5, 20], [0.01, 0.3, 0.9])))
def test_the_shifted_parabola_stays_above_the_power_and_a_flatter_one_does_not(theta, loss):
    with mpmath.workdps(60):
        theta, loss = mpmath.mpf(theta), mpmath.mpf(loss)
        h = curvature(theta, loss)
        assert abs(least_gap(theta, loss, h)) < 1e-35
        assert least_gap(theta, loss, h * (1 - 1e-12)) < -1e-20


def chance_of_crossing(floor, mean, std, low):
    """The probability that log wealth ever ends a period below `floor`, for two-point returns."""
    high, p = mean + std**2 / (mean - low), std**2 / (std**2 + (mean - low) ** 2)
    by_losses = np.ones(1)
    for t, level in enumerate(floor, start=1):
        by_losses = np.convolve(by_losses, [1 - p, p])
        losses = np.arange(t + 1)
        by_losses[losses * np.log1p(low) + (t - losses) * np.log1p(high) < level] = 0
    return 1 - by_losses.sum()


@pytest.mark.parametrize(("theta", "epsilon"), [(1, 0.25), (3.5, 0.05), (8, 0.01)])
def test_no_path_crosses_the_floor_too_often_but_half_the_dip_would_fail(theta, epsilon):
    mean, std, periods = 0.009, 0.035, np.arange(1, 2401)
    drift = formulas.path_drift(mean, std, curvature(theta))
    dip = formulas.path_dip(theta, np.log(epsilon))
    floor = formulas.path_log_wealth(drift, dip, periods)
    for gain, share, low in product([0, 0.002], [1, 0.8], [-LOSS, -0.1, -0.01]):
        assert chance_of_crossing(floor, mean + gain, share * std, low) <= epsilon
    assert chance_of_crossing(floor + dip / 2, mean, std, -LOSS) > epsilon


@pytest.mark.parametrize(("delta1", "delta2"), [(0, 1), (0.01, 1.4)])
def test_a_markowitz_portfolio_has_the_best_drift_at_its_curvature(delta1, delta2):
    mean, cov = np.array([0.012, 0.006]), np.array([[0.0025, 0.0003], [0.0003, 0.0009]])

    def moments(share):
        weights = np.array([share, 1 - share])
        return weights @ mean, np.sqrt(weights @ cov @ weights)

    def best(objective):
        return minimize_scalar(lambda share: -objective(*moments(share)), tol=1e-12).x

    tolerance = 0.1
    markowitz = best(lambda m, s: tolerance * m - s**2 / 2)
    h = 1 / (2 * formulas.kelly_tolerance_inverse(*moments(markowitz), tolerance, delta1, delta2))
    found = best(lambda m, s: formulas.path_drift(m - delta1**0.5 * s, delta2**0.5 * s, h))
    assert found == pytest.approx(markowitz, abs=1e-6)
