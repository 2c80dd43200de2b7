"""The closed forms for withdrawals and savings, against an account kept period by period."""

import numpy as np
import pytest

from rgop.formulas import _generated as formulas

HORIZON, DIP = 24, 0.6


def geometric_sum(x):
    return formulas.geometric_sum(np.expm1(x * HORIZON), np.expm1(x))


def growth_along_the_floor(drift):
    floor = formulas.path_log_wealth(drift, DIP, np.arange(1, HORIZON + 1))
    return np.exp(np.diff(floor, prepend=0))


@pytest.mark.parametrize("drift", [-0.01, 0.004])
@pytest.mark.parametrize("inflation", [-0.001, 0, 0.01])
def test_the_greatest_withdrawal_just_empties_an_account_that_follows_the_floor(drift, inflation):
    x = np.log1p(inflation) - drift
    rate, balance = 1 / (np.exp(DIP + x) * geometric_sum(x)), 1
    for t, growth in enumerate(growth_along_the_floor(drift), start=1):
        assert balance > 0
        balance = balance * growth - rate * (1 + inflation) ** t
    assert balance == pytest.approx(0, abs=1e-14)


@pytest.mark.parametrize("drift", [-0.01, 0.004])
def test_savings_on_the_reversed_floor_exceed_the_bound_only_by_the_sure_last_payment(drift):
    start, payment = 10, 2
    balance = start
    for growth in growth_along_the_floor(drift)[::-1]:
        balance = balance * growth + payment
    bound = start * np.exp(drift * HORIZON - DIP) + payment * np.exp(-DIP) * geometric_sum(drift)
    assert balance - bound == pytest.approx(payment * (1 - np.exp(-DIP)), rel=1e-12)
