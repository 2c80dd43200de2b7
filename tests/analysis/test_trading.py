import math
import re

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import rgop
from tests.problems import factor_model

NAMES = list("abcdef")
FACTORS = rgop.Moments.from_factors(
    pd.Series(factor_model(6, 2)[0], NAMES), *factor_model(6, 2)[1:]
)
DENSE = rgop.Moments(FACTORS.mean, FACTORS.cov)
HELD = pd.Series([0.4, 0.25, 0.15, 0.1, 0.1, 0.0], NAMES)
TRADING = {"holdings": HELD, "cost": 0.02}
ASSUMPTIONS = [
    {},
    {"ambiguity": rgop.MomentAmbiguity(0.01, 1.3)},
    {"max_loss": 0.3, "dependence": rgop.Autocorrelation(3)},
    {"max_loss": 0.3, "dependence": "independent"},
    {"max_loss": 0.3, "dependence": "independent", "cash_rate": 0.001},
    {"cash_rate": 0.002},
]


def searched(figure, start):
    """The most that a general optimiser finds among long-only weights, from `start`."""

    def loss(shares):
        return -figure(np.abs(shares) / np.abs(shares).sum())

    options = {"xatol": 1e-7, "fatol": 1e-13, "maxfev": 500}
    return -minimize(loss, start + 0.002, method="Nelder-Mead", options=options).fun


@pytest.mark.parametrize("options", ASSUMPTIONS)
def test_the_guarantee_is_net_of_the_cost(options):
    weights = pd.Series([0.2, 0.25, 0.15, 0.1, 0.1, 0.2], NAMES)
    gross = rgop.evaluate(weights, DENSE, horizon=60, **options)
    net = rgop.evaluate(weights, DENSE, horizon=60, **options, **TRADING)
    assert (gross.trades, gross.turnover, gross.cost) == (None, None, None)
    assert (net.turnover, net.cost) == pytest.approx((0.4, 0.008))
    assert net.trades["a"] == pytest.approx(-0.2)
    assert net.wealth_multiple == pytest.approx(0.992 * gross.wealth_multiple, rel=1e-13)
    if gross.lowest_wealth is not None:
        assert net.lowest_wealth == pytest.approx(0.992 * gross.lowest_wealth, rel=1e-9)
    assert "net of the cost" in net._repr_html_()
    assert "net of the cost" not in gross._repr_html_()


@pytest.mark.parametrize("moments", [DENSE, FACTORS], ids=["dense", "factors"])
@pytest.mark.parametrize("options", ASSUMPTIONS)
def test_no_search_beats_the_optimum(moments, options):
    options = {"horizon": 240, **options, **TRADING}
    best = rgop.optimize(moments, **options)
    found = searched(
        lambda weights: rgop.evaluate(weights, moments, **options).growth_rate,
        best.weights.to_numpy(),
    )
    assert best.solver == "active-set"
    assert best.growth_rate - 1e-4 < found <= best.growth_rate + 1e-14


@pytest.mark.parametrize("moments", [DENSE, FACTORS], ids=["dense", "factors"])
def test_assets_that_are_not_traded_keep_their_weight_exactly(moments):
    limited = rgop.Constraints(max_turnover=0.05)
    best = rgop.optimize(moments, horizon=120, holdings=HELD, constraints=limited)
    assert best.turnover == pytest.approx(0.05, abs=1e-14)
    assert (best.trades == 0).sum() == (best.trades.abs() < 1e-6).sum() >= 3
    assert best.cost == 0
    assert rgop.optimize(moments, horizon=1, holdings=HELD, cost=0.5).weights.equals(HELD)


def test_cash_costs_nothing_unless_it_is_named_but_counts_as_turnover():
    options = {"horizon": 12, "cash_rate": 0.002, "holdings": {"cash": 1}}
    weights = {"a": 0.3, "cash": 0.7}
    common = rgop.evaluate(weights, DENSE, cost=0.01, **options)
    named = rgop.evaluate(weights, DENSE, cost=dict.fromkeys([*NAMES, "cash"], 0.01), **options)
    assert (common.cost, common.turnover, named.cost) == pytest.approx((0.003, 0.6, 0.006))


def test_a_cost_can_make_it_better_to_stay_out_of_cash_or_in_it():
    options = {"cash_rate": 0.002, "cost": 0.5}
    assert rgop.optimize(DENSE, horizon=1, cash_rate=0.002).weights["cash"] == 1
    assert rgop.optimize(DENSE, horizon=1, holdings=HELD, **options).turnover == 0
    options = {"cash_rate": 0.002, "horizon": 40, "epsilon": 0.6}
    assert rgop.optimize(DENSE, **options).weights["cash"] < 1
    assert rgop.optimize(DENSE, holdings={"cash": 1}, cost=0.5, **options).weights["cash"] == 1


def test_a_new_portfolio_pays_for_all_that_it_buys():
    best = rgop.optimize(DENSE, horizon=120, holdings=np.zeros(6), cost=0.01)
    free = rgop.optimize(DENSE, horizon=120)
    np.testing.assert_allclose(best.weights, free.weights, atol=1e-12)
    assert best.wealth_multiple == pytest.approx(0.99 * free.wealth_multiple)


@pytest.mark.parametrize("options", ASSUMPTIONS)
def test_the_other_questions_agree_with_optimize(options):
    options = {**options, **TRADING}

    def best(horizon, epsilon=0.05):
        return rgop.optimize(FACTORS, horizon=horizon, epsilon=epsilon, **options)

    table = rgop.by_horizon(FACTORS, horizons=[6, 60, 600], **options)
    expected = [best(horizon).growth_rate for horizon in (6, 60, 600)]
    np.testing.assert_allclose(table.summary["growth_rate"], expected, atol=1e-14)
    comparison = rgop.compare(HELD, FACTORS, horizon=60, **options)
    assert (comparison.mine.cost, comparison.best.growth_rate) == (0, pytest.approx(expected[1]))
    chance = rgop.best_chance(FACTORS, target=2, horizon=240, **options)
    if chance.portfolio is not None:
        assert best(240, 1 - chance.probability).wealth_multiple == pytest.approx(2, rel=1e-7)
    horizon = rgop.time_to_target(FACTORS, target=2, epsilon=0.5, **options).horizon
    if horizon is not None:
        assert best(horizon - 1, 0.5).wealth_multiple < 2 <= best(horizon, 0.5).wealth_multiple
    assert "ambiguity" in options or None not in (horizon, chance.portfolio)


def test_plans_pay_the_cost_from_the_starting_wealth_alone():
    options = {"horizon": 240, "max_loss": 0.3, "weights": {"a": 0.5, "b": 0.5}}
    gross = rgop.safe_withdrawal(DENSE, **options).rate
    assert rgop.safe_withdrawal(DENSE, **options, **TRADING).rate == pytest.approx(0.986 * gross)
    net = rgop.savings_plan(DENSE, start=100, **options, **TRADING).wealth
    assert net == pytest.approx(rgop.savings_plan(DENSE, start=98.6, **options).wealth)


@pytest.mark.parametrize(
    ("plan", "figure", "terms"),
    [(rgop.safe_withdrawal, "rate", {}), (rgop.savings_plan, "wealth", {"start": 50})],
)
def test_no_search_beats_the_best_plan(plan, figure, terms):
    options = {"horizon": 60, "max_loss": 0.3, **terms, **TRADING}
    best = plan(FACTORS, **options)
    found = searched(
        lambda weights: math.log(getattr(plan(FACTORS, weights=weights, **options), figure)),
        best.portfolio.weights.to_numpy(),
    )
    assert -1e-3 < found - math.log(getattr(best, figure)) < 2e-4


SHORT = {"a": 1.5, "b": -0.5}


@pytest.mark.parametrize(
    ("holdings", "limits", "message"),
    [
        (HELD, {"upper": 0.2, "max_turnover": 0.1}, "least turnover that would work is 0.5\\."),
        (0 * HELD, {"max_turnover": 0.5}, "least turnover that would work is 1\\."),
        (HELD, {"max_gross": 0.9}, "least leverage .* is 1\\."),
        (
            HELD,
            {"groups": {"new": (["f"], 1 / 3, None)}, "max_turnover": 0.1},
            "max_turnover = 0.1 together with group 'new'.* is 0.666667\\.",
        ),
        (
            None,
            {"lower": -1, "groups": {"short": (["a"], None, -0.3)}, "max_gross": 1.2},
            "max_gross = 1.2 together with group 'short'.* is 1.6\\.",
        ),
        (
            SHORT,
            {"lower": -1, "upper": 2, "max_turnover": 0.2, "max_gross": 1.5},
            "together with max_turnover = 0.2.* is 1.8\\..*or max_turnover to 0.5",
        ),
        (SHORT, {"lower": -1, "max_turnover": 0.2, "max_gross": 0.5}, "1 or more, and max_gross"),
    ],
)
@pytest.mark.parametrize("moments", [DENSE, FACTORS], ids=["dense", "factors"])
def test_limits_that_conflict_are_named_with_a_remedy_that_works(
    moments, holdings, limits, message
):
    def best(limits):
        constraints = rgop.Constraints(**limits)
        return rgop.optimize(moments, horizon=60, holdings=holdings, constraints=constraints)

    with pytest.raises(rgop.InfeasibleError, match=message) as error:
        best(limits)
    for remedy in str(error.value).split("Raise")[1].split(", or "):
        raised = {name: float(x) for name, x in re.findall(r"(max_\w+) to (\d+(?:\.\d+)?)", remedy)}
        assert best(limits | raised).solver == "active-set"
        for name, most in raised.items():
            with pytest.raises(rgop.InfeasibleError):
                best(limits | raised | {name: most - 1e-5})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cost": 0.01}, "cost needs holdings"),
        ({"constraints": rgop.Constraints(max_turnover=1)}, "max_turnover needs holdings"),
        ({"holdings": HELD / 2}, "holdings add up to 0.5"),
        ({"holdings": {"z": 1}}, "holdings names 'z'"),
        ({"holdings": [1, 0]}, "6 assets"),
        ({"holdings": {"a": np.nan}}, "holding is NaN for 'a'"),
        ({"holdings": HELD, "cost": -0.01}, "at least 0"),
        ({"holdings": HELD, "cost": 10}, "basis points"),
        ({"holdings": HELD, "cost": np.nan}, "but is nan"),
        ({"holdings": HELD, "cost": {"a": 0.01}}, "no entry for 'b'"),
        ({**TRADING, "ambiguity": rgop.EllipsoidalSupport(DENSE.mean, DENSE.cov, 9)}, "support"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(rgop.DataError, match=message):
        rgop.optimize(DENSE, horizon=60, **options)


@pytest.mark.parametrize("name", ["max_turnover", "max_gross"])
@pytest.mark.parametrize("limit", [-0.1, np.nan, "1", [1, 2]])
def test_a_bad_limit_is_named(name, limit):
    with pytest.raises(rgop.DataError, match=name):
        rgop.Constraints(**{name: limit})


def test_trades_that_cost_everything_are_refused():
    with pytest.raises(rgop.DataError, match="leaves nothing"):
        rgop.evaluate({"f": 1}, DENSE, horizon=60, holdings=HELD, cost=0.6)
    forced = rgop.Constraints(lower={"f": 0.9})
    with pytest.raises(rgop.RgopError, match="leaves nothing"):
        rgop.optimize(DENSE, horizon=60, holdings=HELD, cost=0.6, constraints=forced)
