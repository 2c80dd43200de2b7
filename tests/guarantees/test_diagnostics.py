import numpy as np
import pytest

from rgop.guarantees.diagnostics import interest_rate_columns
from rgop.model.frequency import Frequency

NOISE = np.random.default_rng(0).standard_normal(500)


@pytest.mark.parametrize(
    ("returns", "per_year", "expected"),
    [
        pytest.param(0.04 * np.abs(NOISE), 1, True, id="yearly bills"),
        pytest.param(0.001 + 0.003 * NOISE, 12, True, id="a deposit after inflation"),
        pytest.param(0.0001 + 0.0002 * NOISE, 252, True, id="a daily money-market fund"),
        pytest.param(0.003 + 0.012 * NOISE, 12, False, id="monthly bonds"),
        pytest.param(0.0001 + 0.003 * NOISE, 252, False, id="daily bonds"),
        pytest.param(0.0001 + 0.003 * NOISE, None, False, id="undated, and perhaps daily bonds"),
    ],
)
def test_what_is_an_interest_rate(returns, per_year, expected):
    assert interest_rate_columns(returns[:, None], Frequency(per_year)).tolist() == [expected]
