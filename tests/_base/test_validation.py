from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from rgop._base.validation import check_epsilon, check_horizon, check_max_loss
from rgop.errors import DataError

NOT_NUMBERS = [
    True,
    np.True_,
    "12",
    None,
    [1],
    1j,
    float("nan"),
    Decimal("sNaN"),
    np.timedelta64(3, "D"),
]


@pytest.mark.parametrize(
    "value", [120, 120.0, np.int8(120), np.float32(120), Fraction(120), Decimal(120)]
)
def test_whole_numbers_of_any_type_are_horizons(value):
    assert type(check_horizon(value)) is int
    assert check_horizon(value) == 120


def test_the_ends_of_the_range_are_horizons():
    assert [check_horizon(1), check_horizon(10**15)] == [1, 10**15]


@pytest.mark.parametrize(
    "value", [*NOT_NUMBERS, 0, -1, 1.5, 10**15 + 1, float("inf"), 1 + Fraction(1, 10**30)], ids=repr
)
def test_other_horizons_are_refused(value):
    with pytest.raises(DataError, match="horizon must be a whole number"):
        check_horizon(value)


@pytest.mark.parametrize("value", [0.25, np.float32(0.25), Fraction(1, 4), Decimal("0.25")])
def test_probabilities_of_any_type_are_epsilons(value):
    assert type(check_epsilon(value)) is float
    assert check_epsilon(value) == 0.25


@pytest.mark.parametrize("value", [*NOT_NUMBERS, 0, 1.0, -0.1, 5, Fraction(1, 10**400)])
def test_other_epsilons_are_refused(value):
    with pytest.raises(DataError, match="epsilon must be a probability"):
        check_epsilon(value)


def test_a_share_of_any_type_is_a_max_loss():
    assert type(check_max_loss(Decimal("0.3"))) is float
    assert check_max_loss(Fraction(3, 10)) == 0.3


@pytest.mark.parametrize("value", [*NOT_NUMBERS, 0, 1, -0.3, 30])
def test_other_losses_are_refused(value):
    with pytest.raises(DataError, match=r"max_loss=0\.3 means .* 30%"):
        check_max_loss(value)


def test_the_message_names_the_value_briefly():
    for value, shown in [(np.float64(2.5), "not 2.5."), ("10y", "not '10y'."), (10**5000, "bits")]:
        with pytest.raises(DataError) as error:
            check_horizon(value)
        assert shown in str(error.value)
    with pytest.raises(DataError) as error:
        check_epsilon("x" * 10**6)
    assert len(str(error.value)) < 250
