import dataclasses

import numpy as np
import pytest

import rgop
from tests.problems import random_problem

EXAMPLE = rgop.example_moments("sample")
TERMS = {"horizon": 360, "max_loss": 0.3}


def paths(plan, low, count=20_000):
    """Gross returns that take two values, with the portfolio's moments: a row for each period."""
    mean, std = plan.portfolio.mean, plan.portfolio.std
    high = mean + std**2 / (mean - low)
    falls = np.random.default_rng(0).random((360, count)) < (high - mean) / (high - low)
    return 1 + np.where(falls, low, high)


def test_reference_values():
    assert rgop.safe_withdrawal(EXAMPLE, **TERMS).rate == pytest.approx(0.002267917350, abs=1e-12)
    assert rgop.savings_plan(EXAMPLE, **TERMS).wealth == pytest.approx(376.4682, abs=5e-5)


@pytest.mark.parametrize("low", [-0.3, -0.03])
@pytest.mark.parametrize("inflation", [-0.001, 0, 0.004])
def test_withdrawals_seldom_run_out_and_three_times_as_much_often_does(low, inflation):
    plan = rgop.safe_withdrawal(EXAMPLE, inflation=inflation, **TERMS)
    wealth = np.ones((2, 20_000))
    for period, gross in enumerate(paths(plan, low), start=1):
        wealth = wealth * gross - np.array([[1], [3]]) * plan.rate * (1 + inflation) ** period
    promised, tripled = (wealth < 0).mean(axis=1)
    assert promised < 0.05 < tripled


@pytest.mark.parametrize("low", [-0.3, -0.03])
@pytest.mark.parametrize(("start", "payment"), [(0, 1), (100, 1)])
def test_savings_seldom_fall_short_and_often_of_four_times_as_much(low, start, payment):
    plan = rgop.savings_plan(EXAMPLE, start=start, payment=payment, **TERMS)
    wealth = start
    for gross in paths(plan, low):
        wealth = wealth * gross + payment
    assert (wealth < plan.wealth).mean() < 0.05 < (wealth < 4 * plan.wealth).mean()


def test_a_lump_sum_alone_is_the_guarantee_at_the_horizon():
    best = rgop.optimize(EXAMPLE, dependence="independent", **TERMS)
    plan = rgop.savings_plan(EXAMPLE, start=10, payment=0, **TERMS)
    assert plan.wealth == pytest.approx(10 * best.wealth_multiple, rel=1e-9)


def test_cash_is_an_annuity():
    rate = 0.004
    taken = rgop.safe_withdrawal(EXAMPLE, cash_rate=rate, **TERMS)
    saved = rgop.savings_plan(EXAMPLE, cash_rate=rate, **TERMS)
    assert taken.portfolio.weights["cash"] == saved.portfolio.weights["cash"] == 1
    assert 0.999 < taken.rate / (rate / (1 - (1 + rate) ** -360)) <= 1
    assert 0.999 < saved.wealth / (((1 + rate) ** 360 - 1) / rate) <= 1
    assert rgop.safe_withdrawal(EXAMPLE, cash_rate=0, **TERMS).rate == pytest.approx(1 / 360)


@pytest.mark.parametrize(
    ("ask", "figure"), [(rgop.safe_withdrawal, "rate"), (rgop.savings_plan, "wealth")]
)
def test_the_best_weights_beat_others_and_the_certificate_holds_the_figure(ask, figure):
    limits = rgop.Constraints(upper=0.25)
    best = ask(EXAMPLE, constraints=limits, **TERMS)
    weights, value = best.portfolio.weights, getattr(best, figure)
    assert weights.max() <= 0.25
    for horizon in (60, 360, 1200):
        rival = rgop.optimize(
            EXAMPLE, horizon=horizon, max_loss=0.3, dependence="independent", constraints=limits
        )
        assert getattr(ask(EXAMPLE, weights=rival.weights, **TERMS), figure) <= value
    assert repr(value) in rgop.verify(rgop.certify(best)).promises[-1]
    assert "independent returns" in best._repr_html_()
    with pytest.raises(rgop.CertificateError, match="promise"):
        rgop.certify(dataclasses.replace(best, **{figure: value * (1 + 1e-8)}))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(30))
def test_hard_plans_are_certified(seed):
    moments, arguments = random_problem(seed)
    arguments["max_loss"] = 0.6
    for plan in (
        rgop.safe_withdrawal(moments, inflation=0.001, **arguments),
        rgop.savings_plan(moments, start=3, **arguments),
    ):
        assert len(rgop.verify(rgop.certify(plan)).promises) == 2


@pytest.mark.parametrize(
    ("ask", "options", "message"),
    [
        (rgop.savings_plan, {"payment": -1}, "payment must be an amount"),
        (rgop.savings_plan, {"start": -1}, "start must be an amount"),
        (rgop.savings_plan, {"payment": 0}, "nothing to invest"),
        (rgop.savings_plan, {"max_loss": None}, "needs max_loss"),
        (rgop.safe_withdrawal, {"inflation": 2}, "decimal rate"),
        (rgop.safe_withdrawal, {"inflation": float("nan")}, "finite"),
    ],
)
def test_bad_input_is_named(ask, options, message):
    with pytest.raises(rgop.DataError, match=message):
        ask(EXAMPLE, **TERMS | options)
