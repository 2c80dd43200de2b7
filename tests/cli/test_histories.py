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


def factor_model(command, **replaced):
    files = {
        "mean": "mean.csv",
        "factor_cov": "factor_cov.csv",
        "loadings": "loadings.csv",
        "specific_var": "specific_variance.csv",
    } | replaced
    options = (f"--{name.replace('_', '-')}-file {file}" for name, file in files.items())
    return command(f"optimize --horizon 120 --json {' '.join(options)}")


def test_a_specific_risk_is_squared(command):
    run = factor_model(command, specific_var="specific_risk.csv")
    assert run.json["weights"]["ALFA"] == pytest.approx(0.0664, abs=5e-5)
    assert "'SpecRisk%'" in run.err


@pytest.mark.parametrize(
    ("option", "content"),
    [
        ("specific_var", "Ticker,Volatility\nALFA,0.05\nBRAV,0.03\nCHAR,0.07"),
        ("specific_var", "Ticker,resid_std\nALFA,5%\nBRAV,3%\nCHAR,7%"),
        ("specific_var", ",ALFA,BRAV,CHAR\nSigma (%),5,3,7"),
        ("specific_var", "Ticker,Specific risk (variance)\nALFA,0.0025\nBRAV,0.0009\nCHAR,0.0049"),
        ("specific_var", "Ticker,Variance (%^2)\nALFA,25\nBRAV,9\nCHAR,49"),
        ("loadings", (CASES / "long_loadings.csv").read_text(encoding="utf-8")),
        ("loadings", "f,a,x\nsize,ALFA,.3\nsize,BRAV,-.2\nsize,CHAR,.1\n"
                     "market,CHAR,.6\nmarket,BRAV,.8\nmarket,ALFA,1.2"),
        ("factor_cov", "F1|F2|Cov\nmarket|market|0.0018\nmarket|size|0.0001\nsize|size|0.0005"),
    ],
)  # fmt: skip
def test_other_layouts_of_a_factor_model_give_the_same_answer(command, option, content):
    Path("other.csv").write_text(content, encoding="utf-8")
    found = factor_model(command, **{option: "other.csv"}).json
    assert found["weights"] == pytest.approx(factor_model(command).json["weights"])


@pytest.mark.parametrize(
    ("option", "content", "message"),
    [
        ("specific_var", "Ticker,Risk\nALFA,5\nBRAV,3\nCHAR,7", "headed 'Risk'"),
        ("specific_var", "Ticker,Annual vol\nALFA,.2\nBRAV,.1\nCHAR,.3", "headed 'Annual vol'"),
        ("mean", "Ticker,Volatility\nALFA,.05\nBRAV,.03\nCHAR,.07", "not a mean return"),
        ("loadings", "Id,F,X,Date\nALFA,size,.1,20240131\nALFA,size,.2,20240229", "repeats ALFA"),
        ("factor_cov", "A,B,C\nmarket,market,.002\nmarket,size,0.0", "no row for size and size"),
    ],
)
def test_a_doubtful_factor_file_is_refused(command, option, content, message):
    Path("other.csv").write_text(content, encoding="utf-8")
    run = factor_model(command, **{option: "other.csv"})
    assert run.code == 2
    assert message in run.err


def test_a_long_table_may_leave_out_zero_loadings(command):
    Path("wide.csv").write_text("Id,market,size\nALFA,1.2,0\nBRAV,.8,-.2\nCHAR,.6,0", "utf-8")
    rows = "Id,F,X\nALFA,market,1.2\nBRAV,market,.8\nBRAV,size,-.2\nCHAR,market,.6"
    Path("long.csv").write_text(rows, "utf-8")
    run = factor_model(command, loadings="long.csv")
    assert run.json["weights"] == factor_model(command, loadings="wide.csv").json["weights"]
    assert "leaves out 2 loadings" in run.err


@pytest.mark.parametrize("name", ["RF", "Bills"])
@pytest.mark.parametrize(
    "line", ["optimize --horizon 10y", "backtest --window 5y --strategies rgop"]
)
def test_a_riskless_rate_among_the_factors_draws_a_warning(command, monthly, name, line):
    random = np.random.default_rng(1)
    factors = pd.DataFrame({"Mkt": random.normal(0.005, 0.04, 96).round(5)}, monthly.index)
    factors.to_csv("sound.csv")
    factors.assign(**{name: random.uniform(0.001, 0.003, 96).round(5)}).to_csv("factors.csv")
    assert "riskless" not in command(f"{line} returns.csv --factors sound.csv").err
    run = command(f"{line} returns.csv --factors factors.csv")
    assert run.code == 0
    assert " ".join(run.err.split()).count(f"{name} may be a riskless rate") == 1


def test_a_month_and_a_year_without_a_header_are_the_date(command):
    found = command("optimize month_year_no_header.csv --horizon 10y --json").json
    assert (found["horizon"], found["weights"]) == (120, {"month_year_no_header": 1})


def test_unix_times_before_1970_are_dates(command):
    run = command("optimize unix_before_1970.csv --horizon 10y")
    assert run.code == 0
    assert "71 monthly returns of 1 asset, 1960-02" in run.err


@pytest.mark.parametrize(
    ("file", "name"),
    [("valuation_ratio.csv", "CAPE10"), ("heading_over_three_rows.csv", "Consumer Price Index")],
)
def test_an_indicator_draws_a_warning(command, file, name):
    run = command(f"optimize {file} --horizon 10y --json")
    assert name in run.json["weights"]
    [warning] = [line for line in run.err.splitlines() if "another indicator" in line]
    assert name in warning


@pytest.mark.parametrize("name", ["P/E", "PE10", "Dividend yield", "Price to book", "DY", "Zeta"])
def test_a_valuation_ratio_of_any_name_draws_a_warning(command, name):
    table = pd.read_csv("valuation_ratio.csv").rename(columns={"CAPE10": name})
    table.to_csv("renamed.csv", index=False)
    warnings = command("optimize renamed.csv --horizon 10y --kind percent").err.splitlines()
    assert any(name in line and "leave it out" in line for line in warnings)


def test_two_columns_of_one_name_are_chosen_by_number(command):
    line = "optimize same_heading_twice.csv --horizon 10y"
    assert "Choose from 3 (Equity), 4 (Bonds), 5 (Equity)" in command(line).err
    refusal = command(f"{line} --column Equity").err
    assert "2 columns that share the name 'Equity'" in refusal
    assert "(--column 3)" in refusal
    assert command(f"{line} --column 3").code == 0
