"""`rgop plan` in a saver's terms."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.analysis.plan_headline import plan_benchmarks, plan_headline_of
from rgop.present.plots.plan import draw_plan
from tests.present.samples import MOMENTS, Page, axes, curves

GIVEN = "--example --weights equal --max-loss 30%"
SAVER = "--horizon 50y --wealth 250,000 --payment 1,500 --retire 20y --income 1,200@22y"
FLOWS, SPENDING = [1500] * 240 + [0] * 24 + [1200] * 336, [0] * 240 + [1] * 360
OWN = "plan returns.csv --weights Stocks=0.5,Bonds=0.5 --horizon 5y --wealth 1000"


def library(**terms):
    options = {"weights": [0.1] * 10, "max_loss": 0.3}
    return rgop.plan(rgop.example_moments(), **options, **terms)


def save_index(dates, rise, name="cpi.csv"):
    levels = 100 * np.cumprod(1 + np.broadcast_to(rise, len(dates)))
    pd.DataFrame({"CPI": levels}, pd.Index(dates, name="Date")).to_csv(name)


def test_saving_then_drawing_with_a_pension_is_the_librarys_plan(command):
    own = library(horizon=600, start=250_000, flows=FLOWS, spending=SPENDING)
    found = command(f"plan {GIVEN} {SAVER} --withdraw --json").json
    assert [found[key] for key in ("withdrawal", "probability", "typical")] == pytest.approx(
        [own.amount, 0.95, own.typical]
    )
    prose = command(f"plan {GIVEN} {SAVER} --withdraw").prose
    for fact in ("1,500 a month in years 1 to 20", "1,200 a month in years 23 to 50"):
        assert fact in prose
    assert f"each month {int(own.amount):,}" in prose


@pytest.mark.parametrize("spend", ["3,000", "36,000/y"])
def test_spend_gives_the_chance_that_it_lasts(command, spend):
    own = library(horizon=600, start=250_000, flows=FLOWS, spending=SPENDING, amount=3000)
    line = f"plan {GIVEN} {SAVER} --spend {spend}"
    assert command(f"{line} --json").json["probability"] == own.probability
    printed = float(re.search(r"lasts (\S+)%", command(line).prose)[1])
    assert 100 * own.probability - 0.1 < printed <= 100 * own.probability


def test_inflation_applies_to_payments_and_is_said_to_be_fixed(command):
    line = f"plan {GIVEN} --horizon 10y --payment 100 --inflation 3%/y"
    own = library(horizon=120, flows=100, inflation=1.03 ** (1 / 12) - 1)
    assert command(f"{line} --json").json["wealth"] == pytest.approx(own.amount)
    prose = command(f"{line} --report r.html").prose
    assert "fixed rate of inflation of 3.00% a year" in prose
    assert "not adjusted" not in prose + Page.at(Path("r.html")).prose


def test_a_lump_sum_has_one_answer(command):
    found = command(f"plan {GIVEN} --horizon 10y --wealth 1000 --json").json
    assert found["wealth"] == pytest.approx(1000 * found["wealth_multiple"])


def test_the_replay_is_the_worst_and_the_median_of_every_start(command, monthly):
    mix = (monthly["Stocks"] + monthly["Bonds"]).to_numpy() / 2
    paid = [1000 / (1 / np.cumprod(1 + mix[i : i + 60])).sum() for i in range(37)]
    replay = command(f"{OWN} --withdraw --json").json["replay"]
    assert replay["starts"] == 37
    assert replay["median"]["amount"] == pytest.approx(np.median(paid))
    worst = {"start": f"{monthly.index[np.argmin(paid)]:%Y-%m-%d}", "amount": min(paid)}
    assert replay["worst"] == pytest.approx(worst)
    assert command(f"{OWN.replace('5y', '8y')} --json").json["replay"] is None


def test_cash_that_beats_the_guarantee_is_pointed_out_and_can_be_held(command, cases):
    line = "plan histories/yearly.csv --assets Stocks --horizon 30y --wealth 1,000,000 --withdraw"
    line += " --inflation 2%/y"
    prose = command(line).prose
    assert "Plain cash gives more, for certain: 24,166" in prose
    remedy = re.search(r"\((--cash-rate \S+)\)", prose)[1]
    assert command(f"{line} {remedy} --json").json["held_out"]["withdrawal"] >= 24_166


@pytest.mark.parametrize("day", ["MS", "ME"])
def test_a_price_index_deflates_the_history(command, monthly, day):
    rises = np.random.default_rng(1).normal(0.003, 0.003, 97)
    save_index(pd.date_range("2009-12-01", periods=97, freq=day), rises)
    ((1 + monthly).div(1 + rises[1:], axis=0) - 1).to_csv("real.csv")
    found = command(f"{OWN} --price-index cpi.csv --certificate c.json --json").json
    same = command(f"{OWN.replace('returns', 'real')} --json").json
    assert found["held_out"] == pytest.approx(same["held_out"])
    assert found["plain_cash"] == pytest.approx(1000 / np.prod(1 + rises[1:]) ** (60 / 96))
    assert command("verify c.json --against returns.csv").code == 1
    assert command("verify c.json --against returns.csv --price-index cpi.csv").code == 0


def test_a_cash_rate_is_suggested_only_where_it_is_accepted(command, monthly):
    save_index(pd.date_range("2009-12-01", periods=97, freq="MS"), 0.002)
    line = "plan returns.csv --holdings Stocks=900,cash=100 --horizon 1y --no-held-out"
    assert "(--cash-rate 2%/y)" in command(line).err
    deflated = command(f"{line} --price-index cpi.csv")
    assert deflated.code == 0
    assert "is invested too" in deflated.err
    assert "--cash-rate" not in deflated.err + deflated.out


def test_a_coarser_index_is_spread_and_rows_beyond_it_are_left_out(command, monthly):
    save_index(pd.date_range("2009-12-31", periods=8, freq="YE"), 0.05)
    found = command(f"{OWN} --price-index cpi.csv --json").json
    assert found["plain_cash"] == pytest.approx(1000 / 1.05**5)
    assert ["12 rows" in text for text in found["warnings"]] == [True]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--price-index returns.csv", "one column"),
        ("--price-index rates.csv", "rates of inflation"),
        ("--price-index old.csv", "covers 1990"),
        ("--price-index old.csv --inflation 2%/y", "no effect with --price-index"),
        ("--price-index cpi.csv --cash-rate 0", "no cash is riskless"),
        ("--price-index cpi.csv --report cpi.csv", "is an input file"),
        ("--payment 5 --withdraw", "--retire 20y"),
        ("--retire 2y", "no effect without"),
        ("--withdraw --retire 5y", "before the end"),
        ("--withdraw --income 5@6y", "before the end"),
        ("--withdraw --income 5", "5@22y"),
        ("--spend=-1", "from 0"),
        ("--spend nan", "from 0"),
    ],
)
def test_refusals(command, monthly, options, message):
    save_index(monthly.index, 0.002)
    save_index(monthly.index, np.resize([-0.2, 0.25], 96), "rates.csv")
    save_index(pd.date_range("1990-01-31", periods=9, freq="ME"), 0.002, "old.csv")
    outcome = command(f"{OWN} {options}")
    assert outcome.code == 2
    assert message in outcome.err


def test_a_spending_that_cannot_last_has_no_certificate(command):
    line = f"plan {GIVEN} --wealth 100 --spend 50 --certificate c.json --report r.html --json"
    found = command(line).json
    assert (found["probability"], found["certificate"]) == (0, None)
    assert "Not certified" in Page.at(Path("r.html")).prose


def test_the_whole_plan_fits_on_one_screen_and_its_page_draws_both_phases(command, real_data):
    data = f"{real_data}/us_returns_since_1871.csv --price-index {real_data}/us_cpi_since_1871.csv"
    lines = command(f"plan {data} {SAVER} --withdraw --report r.html").out.splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80
    page = Page.at(Path("r.html"))
    assert page.chart("The account")
    assert "Spending" in page.words
    assert "times the starting wealth" not in page.prose.partition("The exact bounds")[0]
    assert re.findall(r"(?<![.,\w])[0-9]{5,}\b", page.prose.partition("The exact bounds")[0]) == []


def test_the_chart_of_all_cash_is_the_librarys_figure_at_every_period():
    options = {"weights": {"cash": 1}, "cash_rate": 0.002, "holdings": {"Stocks": 1}, "cost": 0.02}
    options |= {"start": 100_000, "payment": 10, "max_loss": 0.3}
    shown = plan_headline_of(rgop.savings_plan(MOMENTS, horizon=12, **options))
    beside = plan_benchmarks(shown.goal, shown.headline.scenarios[0].evaluation)
    drawn = curves(draw_plan(shown, beside, ax=axes()))["Plain cash, at its rate"]
    for period in (1, 5, 12):
        own = rgop.savings_plan(MOMENTS, horizon=period, **options).wealth
        assert drawn[period, 1] == pytest.approx(own, rel=1e-6)
