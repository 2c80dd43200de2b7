import re

import numpy as np
import pandas as pd
import pytest

from tests.test_interface import commands


@pytest.fixture
def daily(tmp_path):
    dates = pd.bdate_range("2015-01-05", periods=1500, name="Date")
    values = np.random.default_rng(1).normal(0.0005, 0.01, (1500, 2)).round(5)
    pd.DataFrame(values, dates, ["A", "B"]).to_csv(tmp_path / "my days.csv")


@pytest.mark.parametrize(
    "asked",
    [
        "optimize --horizon 5y --max-loss 30% --cash-rate 1%/y --certificate c.json",
        "optimize --horizon 5y --max-loss 30% --dependence independent",
        "optimize --horizons 1y,5y --delta1 0.1 --delta2 1.2",
        "optimize --target 9 --horizon 1y",
        "optimize --target 2 --epsilon 1%",
        "evaluate --weights equal --compare --horizon 5y",
        "plan --withdraw --inflation 2%/y --horizon 20y",
    ],
)
def test_a_month_is_called_a_month(command, monthly, asked):
    outcome = command(f"{asked} returns.csv")
    assert "month" in outcome.out
    assert "period" not in outcome.out + outcome.err


def test_the_yearly_growth_compounds_to_the_guarantee(command):
    line = "optimize --example --horizon 10y"
    yearly = re.search(r"growth rate is \S+ a month \((\S+)% a year", command(line).prose)[1]
    exact = 100 * (command(f"{line} --json").json["wealth_multiple"] ** 0.1 - 1)
    assert exact - 0.01 < float(yearly) <= exact


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ("optimize --horizon 5y", {"horizon": 60}),
        ("optimize --horizon=504 --cash-rate 0.01%", {"horizon": 24, "cash_rate": 0.0021}),
        ("plan --withdraw --horizon 2520", {"horizon": 120}),
        ("plan --withdraw --horizon 504 --retire 252 --no-held-out", {"horizon": 24}),
        ("backtest --strategies 1/n", {"window": 34, "refit": 12}),
        (
            "backtest --strategies 1/n --start 2018 --window 1y --refit 63",
            {"window": 24, "refit": 3},
        ),
    ],
)
def test_daily_files_are_offered_a_monthly_command_that_works(command, daily, asked, expected):
    note = command(f"{asked} 'my days.csv' --json").err
    assert re.search("rebalances? every day", note)
    offered = command(re.search("run: rgop (.*)", note)[1])
    assert {key: offered.json[key] for key in expected} == pytest.approx(expected, rel=0.01)
    assert "every day" not in offered.err


@pytest.mark.parametrize(("flag", "value"), [("--spend", "1"), ("--income", "1@1y")])
def test_a_days_sum_is_not_carried_into_the_monthly_command(command, daily, flag, value):
    note = command(f"plan 'my days.csv' --horizon 2y --wealth 900 {flag} {value}").err
    assert f"give {flag} for a month" in note
    assert "run: rgop" not in note


def test_a_backtest_says_that_its_window_is_in_days(command, daily):
    assert (
        "the last 120 days every 12 days" in command("backtest 'my days.csv' --strategies 1/n").err
    )


def test_each_column_has_its_own_typical_outcome(command, cases):
    line = "optimize stale.csv --horizon 5y"
    held, exact = re.search(r"no guarantee, is (\S+), or (\S+) if", command(line).prose).groups()
    top = command(f"{line} --json").json["outlook"][0]
    assert float(held) > top["held_out"]["wealth_multiple"]
    assert float(exact) > top["wealth_multiple"] > float(held)


@pytest.mark.parametrize("name", ["", *sorted({line.split()[1] for line in commands()})])
def test_each_help_opens_with_an_example_that_runs(command, name):
    text = command(f"{name} --help").out
    example = text.split("\n\n")[1]
    lines = re.findall("^  rgop (.*)", example, re.MULTILINE)
    assert name in lines[-1]
    # The example of a formula is a false one, to show a counterexample.
    assert [command(line).code for line in lines] == [int("--formula" in x) for x in lines]
    assert not re.search(r"(Theorem|Remark|Section|Tables?|Figure) \d|\(A?\d+\)", text)
