"""Histories and factor files that are easy to misread, from tests/cases/histories."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rgop

CASES = Path(__file__).parents[1] / "cases" / "histories"


@pytest.fixture(autouse=True)
def _files(tmp_path):
    shutil.copytree(CASES, tmp_path, dirs_exist_ok=True)


def test_a_six_day_week_has_313_periods_a_year(command):
    run = command("optimize six_day_week.csv --horizon 10y --json --certificate six.json")
    assert run.json["horizon"] == 3130
    daily = pd.read_csv("six_day_week.csv")["Close"].pct_change().std()
    assert f"{daily * 313**0.5:.2%}" in run.err
    assert command("verify six.json --against six_day_week.csv").code == 0
    assert command("optimize six_day_week.csv --horizon 6m --json").json["horizon"] == 156


def test_fortnightly_returns_take_a_horizon_in_years(command, monthly):
    monthly.set_axis(pd.date_range("2010", periods=96, freq="2W", name="Date")).to_csv("two.csv")
    run = command("optimize two.csv --horizon 10y --json --certificate two.json")
    assert run.json["horizon"] == 260
    assert "irregular" not in run.err
    assert command("verify two.json --against two.csv").code == 0


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("--wealth 1,000,000 --withdraw", "--wealth 1000000 --withdraw"),
        ("--wealth 2,500.50 --payment 1,500", "--wealth 2500.5 --payment 1500"),
    ],
)
def test_sums_are_taken_as_they_are_printed(command, typed, plain):
    plan = "plan --example --max-loss 30% --json"
    assert command(f"{plan} {typed}").json == command(f"{plan} {plain}").json


@pytest.mark.parametrize("typed", ["1,5", "1,50", "0,500", "1.000,50", "1.000.000", "1,0000"])
def test_an_ambiguous_sum_is_refused(command, typed):
    run = command(f"plan --example --wealth {typed}")
    assert run.code == 2
    assert "Commas go between thousands" in " ".join(run.err.split())


@pytest.mark.filterwarnings("ignore:.*too short")
def test_spans_of_time_are_taken_in_years_and_months(monthly):
    named = rgop.backtest(monthly, window="5y", refit="6m", strategies=["kelly"])
    assert (named.window, named.refit) == (60, 6)
    assert len(rgop.experiments.simulate_returns(rgop.estimate(monthly), "2y")) == 24
    quality = rgop.experiments.approximation_error(monthly, rebalance="1y", samples=1000)
    assert quality.rebalance == 12
    with pytest.raises(rgop.DataError, match="window 5y needs returns with regular dates"):
        rgop.backtest(np.array(monthly), window="5y")


def test_stored_row_numbers_are_no_asset(command):
    pytest.importorskip("pyarrow")
    expected = pd.read_parquet("stored_row_numbers.parquet").select_dtypes("float").columns
    weights = command("optimize stored_row_numbers.parquet --horizon 120 --json").json["weights"]
    assert list(weights) == list(expected)
