import csv
import shlex
from pathlib import Path

import numpy as np
import pytest

import rgop
from tests.cli.test_remedies import advised

FILE = "returns.csv --horizon 10y --estimator sample"
HELD = {"Stocks": 70_000.17, "Bonds": 20_000, "Gold": 9_999.83}


@pytest.fixture(autouse=True)
def files(monthly, tmp_path):
    write(tmp_path / "held.csv", HELD)
    write(tmp_path / "cash.csv", HELD | {"Cash": 25_000})
    write(tmp_path / "debt.csv", HELD | {"Cash": -25_000})


def write(path, amounts):
    lines = "".join(f"{name},{amount}\n" for name, amount in amounts.items())
    Path(path).write_text(f"Symbol,Market Value\n{lines}", encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "weights"),
    [
        ("daily.csv --horizon 5y --weights holdings.csv", {"Ash": 0.6, "Elm": 0.4}),
        ("daily.csv --horizon 5y --weights positions.csv", {"Ash": 0.6, "Elm": 0.4}),
        ("--example --weights holdings_in_money.csv", {"Utils": 0.42, "Hlth": 0.58}),
        ("--example --weights utils=$420,HLTH=$580", {"Utils": 0.42, "Hlth": 0.58}),
        ("--example --weights Utils=60%,cash=40%", {"Utils": 0.6, "cash": 0.4}),
    ],
)
def test_weights_as_people_have_them(command, cases, line, weights):
    found = command(f"evaluate {line} --json").json
    assert {name: x for name, x in found["weights"].items() if x} == pytest.approx(weights)


@pytest.mark.parametrize(
    "asked",
    [
        "optimize",
        "optimize --cash-rate 6%/y",
        "optimize --max-turnover 60%",
        "optimize --min-weight=-50% --max-weight 2 --max-gross 1.3",
        "evaluate --weights equal",
        "plan --withdraw",
        "plan --payment 100",
    ],
)
@pytest.mark.parametrize(("file", "cash"), [("held", 0), ("cash", 25_000), ("debt", -25_000)])
def test_the_trades_add_up_and_reach_the_weights(command, asked, file, cash):
    if "turnover" in asked and cash < 0:
        asked = asked.replace("60%", "90%")
    line = f"{asked} {FILE} --holdings {file}.csv --cost 0.2% --cost Gold=1% --certificate c.json"
    found = command(f"{line} --json").json
    trades, held = found["trades"], HELD | {"cash": cash}
    cost = sum(abs(trades[name]) * (0.01 if name == "Gold" else 0.002) for name in HELD)
    assert found["trades_cost"] == pytest.approx(cost, abs=0.011)
    assert sum(trades.values()) + found["trades_cost"] == pytest.approx(0, abs=1e-6)
    left = sum(held.values()) - cost
    for name, weight in found["weights"].items():
        assert held[name] + trades[name] == pytest.approx(weight * left, abs=cost + 0.02)
        assert weight or held[name] + trades[name] == pytest.approx(0, abs=1e-6)
    assert found["held_out"] is not None
    assert command("verify c.json --against returns.csv").code == 0


def test_the_gain_is_against_the_holdings_themselves(command, monthly):
    moments, shares = rgop.estimate(monthly, method="sample"), np.array([*HELD.values()]) / 1e5
    kept = rgop.evaluate(shares, moments, horizon=120)
    best = rgop.optimize(moments, horizon=120, holdings=shares, cost=0.01)
    line = f"optimize {FILE} --holdings held.csv --cost 1%"
    found = command(f"{line} --json").json
    assert found["growth_rate"] == pytest.approx(best.growth_rate)
    assert found["without_trades"]["growth_rate"] == pytest.approx(kept.growth_rate)
    alone = command(f"evaluate {FILE} --weights held.csv --json").json
    assert found["outlook_without_trades"] == alone["outlook"]
    after, before = (int(1e5 * each.wealth_multiple) for each in (best, kept))
    gain = f"your 100,000 comes to at least {after:,} with the trades, against {before:,} without"
    compared = command(f"evaluate {FILE} --weights held.csv --cost 1% --compare --no-held-out")
    assert gain in compared.prose


def test_the_only_gain_quoted_is_that_of_the_leading_figure(command):
    line = f"optimize {FILE} --holdings cash.csv --cost 1%"
    found = command(f"{line} --json").json
    after, before = (
        int(125_000 * found[key][-1]["held_out"]["wealth_multiple"])
        for key in ("outlook", "outlook_without_trades")
    )
    gain = f"your 125,000 comes to at least {after:,} with the trades, against {before:,} without"
    for text in (command(f"{line} --report r.html").prose, Path("r.html").read_text("utf-8")):
        assert gain in text
        assert "the guarantee for uncorrelated returns after" not in text


@pytest.mark.parametrize("rate", ["", "--cash-rate=-5%"])
def test_cash_that_is_only_spent_is_no_asset(command, rate):
    line = f"optimize {FILE} --holdings cash.csv --min-weight Gold=1% --min-weight Stocks=1% {rate}"
    assert command(f"{line} --no-held-out --report r.html --no-report-certificate").code == 0
    page = Path("r.html").read_text("utf-8")
    assert ("1 other asset not held" in page) == ("Single assets and cash" in page) == bool(rate)


def test_an_asset_that_is_not_traded_pays_nothing(command):
    line = f"optimize {FILE} --holdings held.csv --cost 0.1% --cost Gold=90% --json"
    trades = command(line).json["trades"]
    assert trades["Gold"] == 0 > trades["Stocks"]


def test_nothing_to_trade_and_new_money(command):
    assert (
        "nothing to trade" in command(f"optimize {FILE} --holdings held.csv --max-turnover 0").prose
    )
    trades = command(f"optimize {FILE} --holdings cash=$1010 --cost 1% --json").json["trades"]
    assert (trades.pop("cash"), sum(trades.values())) == pytest.approx((-1010, 1000))


def test_holdings_in_shares_give_trades_in_shares(command):
    found = command(f"optimize {FILE} --holdings Stocks=33.3%,Bonds=33.3%,Gold=33.3% --json").json
    assert found["trades"] == pytest.approx({k: w - 1 / 3 for k, w in found["weights"].items()})
    assert command(f"optimize {FILE} --json").json["trades"] is None


def test_a_comparison_trades_from_weights_in_money(command):
    found = command(f"evaluate {FILE} --weights held.csv --compare --json").json
    assert found["trades"] == command(f"optimize {FILE} --holdings held.csv --json").json["trades"]


def test_a_plan_starts_from_what_the_holdings_are_worth(command):
    line = f"plan {FILE} --holdings cash.csv --cost 0.1% --withdraw"
    assert command(f"{line} --json").json["start"] == 125_000
    text = command(line).prose
    assert "net of the cost of trading" in text
    assert "Without the trades, the first figure is" in text


def test_the_saved_trades_are_safe_in_a_spreadsheet(command, monthly):
    monthly.rename(columns={"Gold": "=Gold()"}).to_csv("returns.csv")
    write("held.csv", {"Stocks": 6000, "=Gold()": 4000})
    found = command(f"optimize {FILE} --holdings held.csv --trades t.csv --json").json["trades"]
    with Path("t.csv").open(encoding="utf-8") as file:
        saved = {row["asset"]: float(row["trade"]) for row in csv.DictReader(file)}
    found["'=Gold()"] = found.pop("=Gold()")
    assert saved == found


@pytest.mark.parametrize(
    "line",
    [
        f"optimize {FILE} --holdings",
        f"evaluate {FILE} --weights",
        f"stress {FILE} --paths 2000 --steps 1 --benchmark",
        "backtest returns.csv --window 4y --strategies 1/n --weights",
    ],
)
def test_a_holding_without_prices_is_named_and_the_remedy_works(command, line):
    write("more.csv", HELD | {"Silver": 25_000})
    refused = command(f"{line} more.csv")
    assert refused.code == 2
    assert "Silver (25,000.00, 20.0% of the whole)" in refused.err
    found = command(f"{line} more.csv {advised(refused)[0]} --json").json
    assert "Silver" in " ".join(found.pop("warnings"))
    assert found.items() <= command(f"{line} held.csv --json").json.items()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--cost 0.1%", "--cost needs --holdings"),
        ("--max-turnover 10%", "--max-turnover needs --holdings"),
        ("--trades t.csv", "--trades needs --holdings"),
        ("--holdings Stocks=60,Bonds=30", "add up to 90, not 1"),
        ("--holdings Stocks=60%,Bonds=30%", "add up to 0.9, not 1"),
        ("--holdings held.csv --trades held.csv", "is an input file"),
        ("--holdings held.csv --trades x --certificate x", "another output"),
        ("--holdings held.csv --cost Gold=1%", "no entry for 'Stocks' and 'Bonds'"),
    ],
)
def test_unusable_trading(command, options, message):
    outcome = command(f"optimize {FILE} {options}")
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    "export", sorted(Path(__file__).parents[1].glob("reading/positions/*")), ids=lambda p: p.stem
)
def test_each_export_leads_to_the_same_trades(command, cases, export):
    line = f"optimize daily.csv --horizon 1y --holdings {shlex.quote(str(export))} --json"
    found = command(line).json
    total = found["holdings_value"]
    assert total == (90_000 if export.stem == "ibkr" else 100_000)
    assert found["trades"]["Ash"] == pytest.approx(
        total * found["weights"]["Ash"] - 54_000, abs=0.02
    )
