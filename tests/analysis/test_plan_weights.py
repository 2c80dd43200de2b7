import math

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import rgop
from rgop.analysis.headline import InSampleReason, headline_of
from rgop.analysis.plan_headline import lowest_figures, plan_headline, plan_headline_of
from rgop.analysis.scenarios import Basis
from rgop.estimation.refitting import refit_by
from rgop.guarantees.diagnostics import InterestRates
from rgop.model.cash_flows import Goal
from rgop.model.question import Question
from tests.benchmarks import bench_record

ROWS, HORIZON = 120, 60
DATES = pd.date_range("2000-01-31", periods=ROWS, freq="ME")
SAVES = 1.0 * (np.arange(HORIZON) < 24)
GOALS = {
    "lump sum": {},
    "savings": {"flows": 1},
    "withdrawals": {"spending": 1, "inflation": 0.001},
    "pension": {
        "start": 50,
        "flows": SAVES + 0.5 * (np.arange(HORIZON) > 30),
        "spending": 1 - SAVES,
    },
    "chance": {"spending": 1, "amount": 0.016},
}
DEPOSIT = 0.004 + 0.002 * np.sin(np.arange(ROWS) / 20)


def history(**more):
    noise = np.random.default_rng(2).standard_normal((ROWS, 3))
    returns = [0.009, 0.007, 0.004] + (noise - noise.mean(axis=0)) * [0.04, 0.045, 0.015]
    return pd.DataFrame(returns, DATES, ["Shares", "Abroad", "Bonds"]).assign(**more)


def held(returns, **options):
    return rgop.held_out(returns, plan=rgop.plan, **{"horizon": HORIZON} | options)


def command(returns, goal=None, refit=None, nominal=None, **options):
    terms = {"horizon": HORIZON, "dependence": "independent", "max_loss": 0.3} | options
    question = Question.checked(rgop.estimate(returns), **terms)
    refit = refit or refit_by("shrinkage", 0, returns.columns)
    is_assumed = "max_loss" not in options
    return plan_headline(
        question, goal or Goal(1.0), refit, assume_limit=is_assumed, nominal=nominal
    )


def weights_of(plan):
    return plan.headline.result.portfolio.weights


@pytest.mark.parametrize("terms", GOALS.values(), ids=list(GOALS))
def test_the_library_and_the_command_agree(terms):
    found, plan = held(history(), **terms), command(history(), Goal.checked(HORIZON, **terms))
    first, second = plan.figures
    assert (first.basis, second.basis) == (Basis.CROSS_VALIDATED, Basis.IN_SAMPLE)
    assert 0 < first.value == found.plan_value < second.value
    assert found.portfolio.weights.equals(weights_of(plan))
    assert held(history(), max_loss=found.portfolio.max_loss, **terms).plan_value == first.value
    assert plan_headline_of(found)[2:] == plan[2:]
    rgop.verify(rgop.certify(plan.headline.result))


def test_given_weights_get_the_bound_averaged_over_the_error_in_their_mean():
    """Against the crash distribution's binomial law, on a fine grid of means and thresholds."""
    from scipy.stats import binom, norm

    past, limit = history()[["Shares"]], 0.25
    found = held(past, weights=[1], max_loss=limit)
    std = plan_headline_of(found).headline.scenarios[0].sample.adjusted_std(0.05)
    assert past["Shares"].std() < std < 1.05 * past["Shares"].std()
    means = past["Shares"].mean() + std / ROWS**0.5 * norm.ppf(np.arange(0.5, 400) / 400)[:, None]
    crashes, calm = np.arange(15), 1 + means + std**2 / (means + limit)
    chances = binom.pmf(crashes, HORIZON, std**2 / (std**2 + (means + limit) ** 2)) / 400
    wealth = (1 - limit) ** crashes * calm ** (HORIZON - crashes)
    expected = max(
        each - math.sqrt((chances * np.maximum(each - wealth, 0) ** 2).sum() / 0.05)
        for each in np.linspace(0.5, 2, 151)
    )
    assert found.plan_value == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("terms", [GOALS["lump sum"], GOALS["withdrawals"]])
def test_no_mix_beats_the_best_by_more_than_the_allowance_for_choosing(terms):
    best = held(history(), **terms)
    as_given = held(history(), weights=best.portfolio.weights, **terms).plan_value
    assert best.plan_value < as_given
    for mix in ([0.6, 0, 0.4], [0.2, 0, 0.8], [1 / 3] * 3, [1, 0, 0], [0, 0, 1]):
        assert held(history(), weights=mix, **terms).plan_value < 1.01 * as_given


@pytest.mark.parametrize(
    "options",
    [
        {"constraints": rgop.Constraints(upper=0.5)},
        {"cash_rate": 0.0, "constraints": rgop.Constraints(lower=0.1)},
        {"estimator": "factor", "factors": 1},
        {"ambiguity": rgop.MomentAmbiguity(0.01, 1.2)},
        {"holdings": [0, 1, 0], "cost": 0.002},
    ],
)
def test_every_kind_of_problem_is_cross_validated(options):
    found = held(history(), spending=1, **options)
    assert 0.01 < found.plan_value < found.plan.amount
    if limits := options.get("constraints"):
        assert found.portfolio.weights[:3].between(limits.lower - 1e-9, limits.upper + 1e-9).all()


def test_cash_that_beats_every_figure_is_held_alone():
    found = held(history(), cash_rate=0.004)
    assert found.portfolio.weights["cash"] == 1
    assert found.plan_value == pytest.approx(1.004**HORIZON)


def test_holdings_are_kept_unless_trading_is_better_or_required():
    mine = weights_of(command(history())).round(1).to_numpy(copy=True)
    mine[-1] = 1 - mine[:-1].sum()
    kept = command(history(), holdings=mine, cost=0.001)
    assert (weights_of(kept) == mine).all()
    assert kept.without_trades == kept.figures
    capped = command(history(), holdings=mine, constraints=rgop.Constraints(upper=0.4))
    assert weights_of(capped).max() <= 0.4 + 1e-9
    moved = command(history(), holdings=[0, 1, 0], cost=0.001)
    assert moved.figures[0].value > 1.2 * moved.without_trades[0].value


def test_an_autocorrelated_past_gets_a_lower_figure_and_no_refusal():
    shuffled = 0.008 + lfilter([0.02], [1, -0.6], np.random.default_rng(0).standard_normal(ROWS))
    smooth = pd.DataFrame({"Fund": shuffled.copy()}, DATES)
    np.random.default_rng(1).shuffle(shuffled)
    first, second = (command(x) for x in (smooth, smooth.assign(Fund=shuffled)))
    assert first.headline.withheld_reason is None
    assert first.variance_ratio > 2 > second.variance_ratio
    assert first.figures[0].value < 0.8 * second.figures[0].value
    assert first.headline.question.max_loss > second.headline.question.max_loss
    lowest = [lowest_figures(x.headline.scenarios[0])[0].value for x in (first, second)]
    assert lowest[0] < lowest[1]


@pytest.mark.parametrize("cash_rate", [None, 0.001])
def test_a_deposit_counts_for_no_more_than_the_cash_rate(cash_rate):
    options = {"weights": {"Deposit": 1}, "cash_rate": cash_rate}
    plan, rate = command(history(Deposit=DEPOSIT), **options), cash_rate or 0
    assert plan.interest_assets == {"Deposit": rate}
    assert plan.headline.withheld_reason is None
    assert plan.figures[0].value == pytest.approx((1 + rate) ** HORIZON, rel=1e-5)
    assert plan.typical == pytest.approx((1 + rate) ** HORIZON)
    with pytest.warns(UserWarning, match="Deposit are an interest rate"):
        assert held(history(Deposit=DEPOSIT), **options).plan_value == plan.figures[0].value


def test_a_deposit_that_wins_is_held_alone():
    assert weights_of(command(history(Deposit=DEPOSIT), horizon=6))["Deposit"] == 1


def test_a_deflated_deposit_loses_what_inflation_takes():
    nominal = history(Deposit=DEPOSIT)
    real = (1 + nominal).div(1 + np.random.default_rng(0).normal(0.003, 0.007, ROWS), axis=0) - 1
    plan = command(real, nominal=nominal, weights={"Deposit": 1})
    inflation = ((1 + nominal) / (1 + real))["Deposit"].prod() ** (HORIZON / ROWS)
    assert list(plan.interest_assets) == ["Deposit"]
    assert plan.typical == pytest.approx(1 / inflation, rel=0.01)
    assert plan.figures[0].value < 0.9 / inflation


def test_a_portfolio_of_mostly_interest_has_no_figure_without_a_plan():
    with pytest.warns(UserWarning, match="Most of the portfolio is in Deposit"):
        found = rgop.held_out(history(Deposit=DEPOSIT), horizon=60, weights=[0.4, 0, 0, 0.6])
    assert headline_of(found).withheld_reason == InterestRates(["Deposit"])
    found = rgop.held_out(history(Deposit=DEPOSIT), horizon=60, weights=[0.6, 0, 0, 0.4])
    assert headline_of(found).withheld_reason is None


@pytest.mark.filterwarnings("ignore:The history is too short")
def test_a_short_history_withholds_the_figure():
    plan = command(history()[:20])
    assert "too short" in str(plan.headline.withheld_reason)
    assert [each.basis for each in plan.figures] == [Basis.IN_SAMPLE]


def test_without_cross_validation_the_plan_is_the_librarys_at_the_assumed_limit():
    plan = command(history(), refit=InSampleReason.TURNED_OFF)
    limit = plan.headline.question.max_loss
    own = rgop.plan(rgop.estimate(history()), horizon=HORIZON, max_loss=limit)
    assert plan.is_limit_assumed
    assert plan.figures[0].value == own.amount
    assert limit >= 6 * own.portfolio.std


@pytest.mark.parametrize(
    ("weights", "limit"), [([1, 0, 0, 0], 0.38), ([0, 0, 1, 0], 0.1), ([0, 0, 0.3, 0.7], 0.03)]
)
def test_the_assumed_limit_covers_the_worst_month_and_a_calm_past(weights, limit):
    returns = history()
    returns.iloc[50, 0] = -0.3
    assert held(returns, weights=weights, cash_rate=0).portfolio.max_loss == limit


def test_yearly_returns_get_a_limit_of_four_standard_deviations():
    yearly = (4 * history()[["Shares"]]).set_axis(pd.date_range("1900", periods=ROWS, freq="YE"))
    limit = held(yearly, horizon=1).portfolio.max_loss
    assert limit == pytest.approx(4 * yearly["Shares"].std(), abs=0.01)


def test_no_limit_is_assumed_for_weights_that_could_lose_everything():
    with pytest.raises(rgop.DataError, match="no limit on that loss"):
        held(history(), weights=[10, 0, -9])


def test_fixed_flows_that_are_unsafe_give_a_negative_amount():
    assert command(history(), Goal(1.0, -0.03)).figures[0].value < 0


def test_a_horizon_beyond_the_grid_takes_the_chernoff_bound():
    found = held(history(), horizon=30_000, spending=1, weights=[0.3, 0, 0.7])
    assert 0 <= found.plan_value < found.plan.amount


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("other", ["SHV", "DBC", "BWX"])
def test_a_fund_that_is_not_held_hardly_moves_the_figure(real_data, other):
    file = real_data / "funds" / "multi_asset_etf_data.xlsx"
    returns, funds = (
        pd.read_excel(file, "total returns", index_col=0, engine="calamine"),
        ["SPY", "EFA", "IEF", "TIP"],
    )
    before, after = (held(returns[each], horizon=240) for each in (funds, [*funds, other]))
    assert after.portfolio.weights[other] == 0
    assert after.plan_value == pytest.approx(before.plan_value, rel=0.1)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("money", ["nominal", "price index"])
def test_a_deposit_keeps_its_promise_on_real_history(real_data, money):
    family = bench_record.families(real_data)["a deposit", money]
    assert bench_record.record(family, 120, 120, 120)["failed"].mean() <= 0.05
