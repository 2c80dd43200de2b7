"""Only the chosen dates and assets are checked, and returns need no dates."""

from pathlib import Path

import pytest

from rgop.cli import inputs

BACKTEST = "backtest returns.csv --window 24 --strategies rgop,1/n --start 2014 --end 2016 --json"


def spoil(monthly, date, value="#?!"):
    spoilt = monthly.astype(object)
    spoilt.loc[date, "Gold"] = value
    spoilt.to_csv("returns.csv")


@pytest.mark.parametrize("date", ["2010-01-31", "2011-12-31", "2017-01-31"])
@pytest.mark.parametrize(
    "line", [BACKTEST, "optimize returns.csv --horizon 12 --start 2012 --end 2016 --json"]
)
def test_a_fault_outside_the_rows_used_changes_nothing(command, monthly, line, date):
    expected = command(line).json
    spoil(monthly, date)
    outcome = command(line)
    assert outcome.json == expected
    assert outcome.err.count("Read returns.csv") == 1


@pytest.mark.parametrize("date", ["2012-01-31", "2013-12-31", "2016-12-31"])
def test_a_fault_in_the_window_or_after_it_is_named(command, monthly, date):
    spoil(monthly, date)
    outcome = command(BACKTEST)
    assert outcome.code == 2
    assert "#?!" in outcome.err
    assert command(f"{BACKTEST} --assets Stocks,Bonds").code == 0


def test_a_warning_counts_only_from_the_window_on(command, monthly):
    prices = 100 * (1 + monthly).cumprod()

    def warnings_with_a_jump(date):
        jumping = prices.copy()
        jumping.loc[date:, "Gold"] /= 100
        jumping.to_csv("returns.csv")
        return command(BACKTEST).json["warnings"]

    assert warnings_with_a_jump("2011-06") == []
    assert "Gold" in warnings_with_a_jump("2012-06")[0]


@pytest.mark.parametrize(
    "line",
    [
        "optimize --horizon 60 --max-loss 1% --moment-ambiguity --report r.html",
        "optimize --horizons 12:36:12 --cash-rate 0.1%",
        "optimize --target 0.9 --horizon 60",
        "evaluate --weights equal --horizon 60 --compare",
        "stress --horizon 2 --paths 2000",
        "backtest --window 24 --universal-samples 1000 --output out --report r.html",
        "backtest --window 24 --strategies 1/n --json",
        "audit --horizon 1 --weights equal",
    ],
)
def test_every_command_takes_returns_without_dates(command, monthly, line):
    monthly.to_csv("undated.csv", index=False)
    outcome = command(line.replace(" ", " undated.csv ", 1))
    assert outcome.code == 0, outcome.err
    assert "volatility a period" in outcome.err
    assert "1970-" not in outcome.out + "".join(p.read_text() for p in Path().glob("out/*"))


@pytest.mark.parametrize(
    "line",
    [
        "optimize undated.csv --horizon 5y",
        "optimize undated.csv --horizon 60 --start 2012",
        "optimize undated.csv --horizon 60 --cash-rate 4%/y",
        "backtest undated.csv --window 2y",
        "backtest undated.csv --window 24 --start 2012",
    ],
)
def test_what_needs_dates_says_so(command, monthly, line):
    monthly.to_csv("undated.csv", index=False)
    outcome = command(line)
    assert outcome.code == 2
    assert "date" in outcome.err.splitlines()[-1].replace("undated", "")


def test_a_fault_well_before_the_window_costs_few_readings(command, monthly, monkeypatch):
    starts, load = [], inputs.load_returns
    monkeypatch.setattr(inputs, "load_returns", lambda *given: starts.append(given) or load(*given))
    spoil(monthly, "2010-01-31")
    assert command(BACKTEST).code == 0
    assert len(starts) <= 4
