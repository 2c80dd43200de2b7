import dataclasses
import json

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


FUND = rgop.Moments([0.008], [[0.03**2]])
LIFE = {
    "horizon": 120,
    "max_loss": 0.3,
    "start": 50_000,
    "flows": [1500] * 48 + [0] * 12 + [300] * 60,
    "spending": [0] * 48 + [1] * 72,
}


def claim_of(plan):
    return json.loads(rgop.certify(plan).to_json())["claim"]


def test_reference_values():
    terms = {"horizon": 360, "max_loss": 0.25}
    assert 12 * rgop.safe_withdrawal(FUND, **terms).rate == pytest.approx(0.04444, rel=5e-4)
    assert rgop.savings_plan(FUND, **terms).wealth == pytest.approx(621.8, rel=5e-4)
    assert rgop.plan(FUND, **terms).amount == pytest.approx(3.19415114, rel=1e-6)
    lasts = rgop.plan(FUND, spending=1, amount=0.04 / 12, **terms)
    assert (lasts.amount, lasts.probability) == (0.04 / 12, pytest.approx(0.9716, abs=2e-4))


def test_the_two_short_calls_are_plans():
    terms = {"horizon": 60, "max_loss": 0.3}
    drawn = rgop.safe_withdrawal(EXAMPLE, inflation=0.002, **terms)
    same = rgop.plan(EXAMPLE, spending=[1] * 60, inflation=0.002, **terms)
    assert (drawn.rate, drawn.amount, drawn.typical) == (same.amount, same.amount, same.typical)
    saved = rgop.savings_plan(EXAMPLE, start=5, payment=2, **terms)
    assert saved.wealth == rgop.plan(EXAMPLE, start=5, flows=np.full(60, 2), **terms).amount
    assert (saved.start, saved.payment, saved.probability, drawn.inflation) == (5, 2, 0.95, 0.002)
    assert saved.wealth < saved.typical


def test_a_horizon_in_years_counts_the_periods_of_the_flows():
    terms = LIFE | {"weights": [0.1] * 10}
    in_years = rgop.plan(EXAMPLE, **terms | {"horizon": "10y"})
    assert in_years.amount == rgop.plan(EXAMPLE, **terms).amount


def test_inflation_raises_the_flows_and_the_spending():
    prices = 1.002 ** np.arange(1, 121)
    raised = {key: prices * LIFE[key] for key in ("flows", "spending")}
    found = rgop.plan(FUND, inflation=0.002, **LIFE).amount
    assert found == pytest.approx(rgop.plan(FUND, **LIFE | raised).amount, rel=1e-9)


def test_a_cost_comes_off_the_start_alone():
    terms = LIFE | {"weights": np.eye(10)[0]}
    moved = rgop.plan(EXAMPLE, holdings=np.eye(10)[1], cost=0.05, **terms)
    assert moved.amount == pytest.approx(rgop.plan(EXAMPLE, **terms | {"start": 45_000}).amount)


def test_ambiguity_lowers_the_mean_and_raises_the_variance():
    doubted = rgop.plan(FUND, ambiguity=rgop.MomentAmbiguity(0.01, 1.5), **LIFE)
    worst = rgop.plan(rgop.Moments([0.005], [[1.5 * 0.03**2]]), **LIFE)
    assert doubted.amount == pytest.approx(worst.amount, rel=1e-6)
    assert doubted.typical > worst.typical


def test_the_guaranteed_amount_has_its_probability():
    for terms in (LIFE, {"horizon": 12, "max_loss": 0.3, "spending": 1, "cash_rate": 0}):
        best = rgop.plan(EXAMPLE, **terms)
        again = rgop.plan(EXAMPLE, amount=best.amount, **terms)
        assert again.probability == pytest.approx(0.95, abs=2e-4)
        assert rgop.verify(rgop.certify(again), against=again).promises


def test_cash_pays_what_it_can_for_certain_and_no_more():
    terms = {"horizon": 12, "max_loss": 0.3, "spending": 1, "cash_rate": 0, "weights": [0, 1]}
    sure, hopeless = (rgop.plan(FUND, amount=x, start=12, **terms) for x in (0.999, 1.001))
    assert claim_of(sure)["plan"]["probability"] == "1"
    assert hopeless.probability == 0
    with pytest.raises(rgop.CertificateError, match="nothing to certify"):
        rgop.certify(hopeless)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"amount": 2400},
        {"cash_rate": 0.004},
        {"holdings": [0.5, 0.5, 0], "cost": 0.01},
        {"holdings": [0.5, 0.5, 0], "cost": 0.2},
        {"ambiguity": rgop.MomentAmbiguity(0.01, 1.2)},
        {"flows": [1500] * 20 + [-30_000] + [1500] * 27 + [0] * 72},
    ],
)
def test_no_mix_beats_the_best_weights_and_their_certificate_holds(options):
    cov = [[0.0020, 0.0001, 0.0005], [0.0001, 0.0002, 0], [0.0005, 0, 0.0012]]
    market, terms = rgop.Moments([0.011, 0.004, 0.008], cov), LIFE | options
    best = rgop.plan(market, **terms)
    weights, random = best.portfolio.weights, np.random.default_rng(0)
    figure = "probability" if "amount" in options else "amount"
    for mix in [*np.eye(len(weights)), *random.dirichlet(np.ones(len(weights)), 3)]:
        for share in (0.1, 1):
            rival = rgop.plan(market, weights=(1 - share) * weights + share * mix, **terms)
            assert getattr(rival, figure) <= 1.0003 * getattr(best, figure)
    assert rgop.verify(rgop.certify(best), against=best).promises


def test_the_best_weights_of_a_factor_model_meet_the_constraints():
    random = np.random.default_rng(0)
    returns = random.normal(0.008, 0.04, (200, 30)) + random.normal(0, 0.03, (200, 1))
    market = rgop.estimate(returns, method="factor", factors=2)
    best = rgop.plan(market, constraints=rgop.Constraints(upper=0.1), **LIFE)
    assert best.portfolio.weights.max() <= 0.1 + 1e-12
    assert best.amount > rgop.plan(market, weights=[1 / 30] * 30, **LIFE).amount
    assert float(claim_of(best)["plan"]["amount"]) == best.amount


def test_a_certificate_is_about_its_own_plan():
    plan = rgop.plan(FUND, **LIFE)
    stated = claim_of(plan)["plan"]
    assert list(map(float, stated["flows"])) == LIFE["flows"]
    assert (float(stated["start"]), stated["probability"]) == (50_000, "0.95")
    other = rgop.plan(FUND, **LIFE | {"flows": [1501, *LIFE["flows"][1:]]})
    with pytest.raises(rgop.CertificateError, match=r"claim\.plan\.flows\[0\] is 1500"):
        rgop.verify(rgop.certify(plan), against=other)
    for change in ({"amount": 1.001 * plan.amount}, {"probability": 0.951}):
        with pytest.raises(rgop.CertificateError, match="promise is not shown"):
            rgop.certify(dataclasses.replace(plan, **change))


def test_a_horizon_too_long_for_a_grid_takes_the_chernoff_bound():
    terms = {"horizon": 10**9, "max_loss": 0.3}
    forever = rgop.plan(EXAMPLE, start=100, spending=2, **terms)
    assert forever.amount == pytest.approx(50 * 0.0018566319646687892)
    assert forever.amount < forever.typical
    assert "withdrawal" in claim_of(forever)["promises"]
    assert rgop.verify(rgop.certify(forever), against=forever).promises
    with pytest.raises(rgop.DataError, match="too long"):
        rgop.plan(EXAMPLE, flows=1, spending=2, **terms)


@pytest.mark.parametrize(("horizon", "inflation"), [(2000, 0.5), (30_000, 0.05)])
def test_an_amount_that_inflation_rounds_to_nothing_is_explained(horizon, inflation):
    with pytest.warns(UserWarning, match="prices rise so far"):
        assert not rgop.safe_withdrawal(
            FUND, horizon=horizon, inflation=inflation, max_loss=0.3
        ).rate


def test_fixed_outflows_that_are_not_safe_are_refused_but_have_a_probability():
    terms = {"horizon": 120, "max_loss": 0.3, "start": 100, "flows": -1}
    with pytest.raises(rgop.InfeasibleError, match="fixed flows cannot be guaranteed"):
        rgop.plan(FUND, **terms)
    assert 0.5 < rgop.plan(FUND, amount=0, spending=0, **terms).probability < 0.95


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


def test_a_lump_sum_alone_passes_the_guarantee_at_the_horizon():
    best = rgop.optimize(EXAMPLE, dependence="independent", **TERMS)
    plan = rgop.savings_plan(EXAMPLE, start=10, payment=0, **TERMS)
    assert plan.wealth > 1.5 * 10 * best.wealth_multiple


def test_cash_is_an_annuity():
    rate = 0.004
    taken = rgop.safe_withdrawal(EXAMPLE, cash_rate=rate, **TERMS)
    saved = rgop.savings_plan(EXAMPLE, cash_rate=rate, **TERMS)
    assert taken.portfolio.weights["cash"] == saved.portfolio.weights["cash"] == 1
    assert 0.999 < taken.rate / (rate / (1 - (1 + rate) ** -360)) <= 1
    assert 0.999 < saved.wealth / (((1 + rate) ** 360 - 1) / rate) <= 1
    brief = rgop.safe_withdrawal(EXAMPLE, cash_rate=0, horizon=12, max_loss=0.3)
    assert brief.rate == pytest.approx(1 / 12, rel=1e-9)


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
        assert getattr(ask(EXAMPLE, weights=rival.weights, **TERMS), figure) <= 1.0003 * value
    assert repr(value) in rgop.verify(rgop.certify(best)).promises[-1]
    assert "independent months" in best._repr_html_()
    with pytest.raises(rgop.CertificateError, match="promise"):
        rgop.certify(dataclasses.replace(best, **{figure: value * (1 + 1e-5)}))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(30))
def test_hard_plans_are_certified(seed):
    moments, arguments = random_problem(seed)
    arguments["max_loss"] = 0.6
    if arguments["horizon"] == 2520:  # it only takes longer
        arguments["horizon"] = 252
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
        (rgop.plan, {"flows": [1] * 359}, "flows has 359 entries, but the horizon has 360"),
        (rgop.plan, {"spending": [[1] * 360]}, "spending has the shape"),
        (rgop.plan, {"spending": []}, "spending has 0 entries"),
        (rgop.plan, {"flows": "1500"}, "flows must hold real numbers"),
        (rgop.plan, {"flows": [1] * 359 + [float("nan")]}, "flows must hold finite amounts"),
        (rgop.plan, {"spending": [1] * 359 + [-1]}, "spending must not be negative"),
        (rgop.plan, {"spending": [0] * 360}, "spending is 0 in every period"),
        (rgop.plan, {"start": 0, "flows": -1}, "nothing to invest"),
        (rgop.plan, {"start": -1}, "start must be an amount"),
        (rgop.plan, {"amount": -1}, "amount must be an amount"),
        (rgop.safe_withdrawal, {"inflation": 2}, "decimal rate"),
        (rgop.safe_withdrawal, {"inflation": float("nan")}, "finite"),
    ],
)
def test_bad_input_is_named(ask, options, message):
    with pytest.raises(rgop.DataError, match=message):
        ask(EXAMPLE, **TERMS | options)
