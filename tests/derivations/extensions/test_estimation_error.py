"""The two allowances against what they stand for, at 60 digits."""

import mpmath
import pytest

from rgop.formulas import _generated as formulas

CASES = [(1, 60), (120, 180), (360, 60)]


@pytest.mark.parametrize(("horizon", "rows"), CASES)
def test_the_mean_allowance_widens_k_and_nothing_else(horizon, rows):
    with mpmath.workdps(60):
        m, s, T, e, N = map(mpmath.mpf, (0.008, 0.035, horizon, 0.05, rows))
        k = mpmath.sqrt((1 - e) / e * (1 / T + 1 / N))
        widened = (1 - (1 - m + k * s) ** 2 - (T - 1) / (e * T) * s**2) / 2
        lowered = formulas.growth_rate(m - formulas.mean_allowance(s, T, e, N), s, T, e)
        assert abs(lowered - widened) < 1e-55


@pytest.mark.parametrize(("horizon", "rows"), CASES)
def test_the_drift_allowance_offsets_a_normal_error(horizon, rows):
    with mpmath.workdps(60):
        s, theta = mpmath.mpf(0.035), mpmath.mpf(3.5)
        allowance = formulas.drift_allowance(s, theta, horizon, rows)

        def factor(z):
            error = z * s / mpmath.sqrt(rows)
            return mpmath.exp(-theta * horizon * (error + allowance)) * mpmath.npdf(z)

        assert abs(mpmath.quad(factor, [-40, -10, 0, 10, 40]) - 1) < 1e-50
