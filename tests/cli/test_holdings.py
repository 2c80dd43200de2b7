"""From an export to trades: each file in cases/holdings, and --buy-only."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rgop
from tests.cli.test_remedies import advised

ASK = "holdings/prices.csv --horizon 10y --no-held-out"
USUAL = {"ALFA": 3000, "BRAV": 2000}
HELD = {"ALFA": 6000.17, "BRAV": 2999.83}
TYPED = "--holdings ALFA=6,000.17,BRAV=2,999.83"

pytestmark = pytest.mark.usefixtures("cases")


def held_before(command, options):
    """What the trades start from, and what the command said."""
    outcome = command(f"optimize {ASK} {options} --trades trades.csv")
    assert outcome.code == 0, outcome.err
    now = pd.read_csv("trades.csv", index_col=0)["now"]
    return now[now != 0].to_dict(), outcome.err


@pytest.mark.parametrize(
    ("file", "amounts", "names", "values"),
    [
        ("read_as_all_cash", USUAL, "Symbol", "PositionValue"),
        ("side_column", USUAL, "Symbol", "PositionValue"),
        ("section_rows", USUAL, "Symbol/CUSIP", "Ending Value"),
        ("lots_twice", {"ALFA": 7000, "BRAV": 2000}, "Symbol", "PositionValue"),
        ("lots_under_positions", {"ALFA": 7000, "BRAV": 2000, "cash": 500}, "Symbol", "Value $"),
        ("lots_with_trade_date", USUAL | {"ALFA": 1500}, "Symbol", "Quantity' × 'Current Price"),
        ("unknown_heading", {"ALFA": 15000, "BRAV": 9000}, "Instrument", "Cur. val"),
        ("two_columns_of_names", {"ALFA": 1000, "BRAV": 500}, "Slice", "Value"),
        ("deposit_row", USUAL | {"cash": 900}, "Symbol", "Value ($)"),
    ],
)
def test_the_columns_and_the_total_are_said(command, file, amounts, names, values):
    found, said = held_before(command, f"--holdings holdings/{file}.csv")
    assert found == amounts
    assert f"names from '{names}', values from '{values}'), worth {sum(amounts.values()):,}" in said


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("two_currencies.csv", "values in CAD and USD"),
        ("two_currencies.csv --holdings-columns 'Symbol,Market Value'", "values in CAD and USD"),
        ("transactions.csv", "this lists transactions; export your positions"),
        ("transactions.csv --holdings-columns Naam,Waarde", "this lists transactions"),
        ("transactions_refused.csv", "this lists transactions; export your positions"),
        ("positions.ofx", "OFX format, which is not read. Export your positions as CSV"),
    ],
)
def test_what_cannot_be_read_is_refused(command, file, message):
    outcome = command(f"optimize {ASK} --holdings holdings/{file}")
    assert (outcome.code, outcome.out, advised(outcome)) == (2, "", [])
    assert message in outcome.err


def test_a_loan_is_quoted_and_can_be_counted(command):
    given = "--holdings holdings/margin_loan.csv"
    warned = command(f"optimize {ASK} {given}")
    assert "'Ending Cash' -30000 on line 8" in warned.err
    found, said = held_before(command, f"{given} {advised(warned)[0]}")
    assert found == {"ALFA": 30_000, "BRAV": 20_000, "cash": -30_000}
    assert "worth 20,000.00" in said
    assert "not counted" not in said


def test_the_offered_columns_serve_holdings_and_weights(command):
    file = "holdings/values_in_home_currency.csv"
    (remedy,) = advised(command(f"optimize {ASK} --holdings {file}"))
    assert held_before(command, f"--holdings {file} {remedy}")[0] == {"ALFA": 5000, "BRAV": 9450}
    assert advised(command(f"evaluate {ASK} --weights {file}")) == [remedy]
    for other in ("", "--holdings holdings/side_column.csv"):
        found = command(f"evaluate {ASK} --weights {file} {remedy} {other} --json").json
        assert found["weights"]["ALFA"] == pytest.approx(5000 / 14_450)


def test_a_row_can_be_called_cash(command):
    Path("held.csv").write_text("Symbol,Name,Value\nALFA,Tools,3000\nX9,Nest egg,900\n", "utf-8")
    refused = command(f"optimize {ASK} --holdings held.csv")
    assert "X9 / Nest egg" in refused.err
    found, _ = held_before(command, f"--holdings held.csv {advised(refused)[1]}")
    assert found == {"ALFA": 3000, "cash": 900}


@pytest.mark.parametrize(
    "asked",
    [
        "optimize",
        "optimize --cost 0.5% --cost CHAR=2%",
        "optimize --cash-rate 3%/y --cost 0.1%",
        "optimize --cash-rate 0 --max-weight cash=2% --min-weight=-20%",
        "optimize --dependence independent --max-loss 30%",
        "evaluate --weights equal --compare",
        "plan --withdraw --cost 0.2%",
        "plan --payment 100",
    ],
)
@pytest.mark.parametrize("cash", [0.03, 1000, 50_000])
def test_buying_only_sells_not_a_cent(command, asked, cash):
    found = command(f"{asked} {ASK} {TYPED} --add-cash {cash} --buy-only --json").json
    trades = found["trades"]
    assert sum(trades.values()) + found["trades_cost"] == pytest.approx(0, abs=1e-6)
    assert -cash <= trades.pop("cash") <= 0
    assert min(trades.values()) >= 0


def test_buying_only_is_the_best_of_the_purchases_and_is_certified(command):
    line = f"optimize {ASK} {TYPED} --add-cash 3000 --max-weight 60%"
    found = command(f"{line} --buy-only --certificate c.json --json").json
    after = {name: (HELD.get(name, 0) + found["trades"][name]) / 12_000 for name in found["trades"]}
    assert after == pytest.approx(found["weights"] | {"cash": -0.25}, abs=1e-6)
    assert found["trades"]["ALFA"] == 0 > command(f"{line} --json").json["trades"]["ALFA"]
    lower = json.loads(Path("c.json").read_text("utf-8"))["problem"]["constraints"]["lower"]
    assert [*map(float, lower[:2])] == pytest.approx([x / 12_000 for x in HELD.values()])
    assert command("verify c.json --against holdings/prices.csv").code == 0
    moments = rgop.estimate(rgop.read_returns("holdings/prices.csv"))
    grid = np.linspace(0, 0.1, 6)
    others = [[0.5001 + a, 0.25 + b, 0.2499 - a - b] for a in grid[:-1] for b in grid]
    best = max(rgop.evaluate(w, moments, horizon=120).growth_rate for w in others)
    assert best <= found["growth_rate"] < best + 1e-4
    assert "Nothing is sold now" in command(f"{line} --buy-only").prose


def test_buying_only_in_shares(command):
    line = f"optimize {ASK} --holdings ALFA=70%,BRAV=20%,cash=10% --buy-only --json"
    assert command(line).json["trades"] == pytest.approx(
        {"ALFA": 0, "BRAV": 0, "CHAR": 0.1, "cash": -0.1}
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "--buy-only needs --holdings"),
        (TYPED, "no cash to spare"),
        (f"{TYPED} --add-cash=-500", "no cash to spare"),
        (f"{TYPED} --add-cash 1000 --min-weight CHAR=30%", "falls short by 20.00%"),
        (f"{TYPED} --add-cash 1000 --group old=ALFA,BRAV::80%", "missed by 10.00%"),
        (f"{TYPED} --add-cash 1000 --max-turnover 5%", "turnover"),
        ("--holdings ALFA=100% --add-cash 1000", "needs holdings in money"),
        (f"{TYPED} --add-cash nan", "nan"),
        (f"{TYPED} --holdings-columns A,B", "has no effect"),
    ],
)
def test_what_buying_cannot_meet_is_refused(command, options, message):
    outcome = command(f"optimize {ASK} {options} --buy-only")
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize("remedy", ["--add-cash 1000 --max-weight 50%", "--max-weight 50%"])
def test_the_remedies_for_buying_only_work(command, remedy):
    line = f"optimize {ASK} {TYPED} --buy-only {remedy}"
    while (outcome := command(line)).code:
        line += f" {advised(outcome)[0]}"
        assert len(line) < 300
    assert "--max-weight ALFA=60.01%" in line


def test_a_cap_on_cash_that_has_no_rate_is_refused(command, monthly):
    line = "optimize returns.csv --horizon 12 --holdings Stocks=50%,cash=50% --max-weight cash=10%"
    assert "To keep any cash, give its rate (--cash-rate 0)." in command(line).err
    assert command(f"{line} --cash-rate 0").code == 0
