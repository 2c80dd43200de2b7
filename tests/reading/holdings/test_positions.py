"""The exports in positions/ are made up, in the layouts of brokers and fund providers."""

from pathlib import Path

import pytest

from rgop.errors import DataError
from rgop.reading.holdings.positions import read_positions
from tests.reading.samples import workbook

EXPORTS = sorted(Path(__file__).parent.with_name("positions").iterdir())


def amounts(path, **options):
    found = {}
    for row in read_positions(path, {"Ash", "Elm"}, **options).rows:
        names = {name.title() for name in row.names} & {"Ash", "Elm"}
        name = "cash" if row.is_cash else names.pop() if names else row.names[0]
        found[name] = found.get(name, 0) + row.amount
    return {name: amount for name, amount in found.items() if amount}


@pytest.mark.parametrize("path", EXPORTS, ids=lambda path: path.stem)
def test_exports_give_values_and_cash(path, caplog):
    cash = {} if path.stem == "ibkr" else {"cash": 10_000}
    assert amounts(path) == {"Ash": 54_000, "Elm": 36_000, **cash}
    assert read_positions(path).is_money
    assert ("'Cash' 9000, 10000" in caplog.text) if path.stem == "ibkr" else not caplog.records


@pytest.mark.parametrize(
    "content",
    [
        "Ticker,Value\nAsh,42000\nElm,58000\n",
        "Ticker,Amount\nAsh,42000\nElm,58000\nTotal,100000\n",
        "Ticker,USD\nAsh,42000\nElm,58000\n",
        "Ticker,Value\nTotal,100000\nAsh,42000\nElm,58000\n",
        "Ticker,Value\nAsh,42000\nSubtotal,42000\nElm,58000\nSubtotal,58000\nGrand Total,100000\n",
        "Titel;Wert\nAsh;42.000 €\nElm;58.000 €\n",
        "Ticker\tValue ($)\nAsh\t42,000\nElm\t58,000\n",
        'Ash,"$42,000"\nElm,"$58,000"\n',
        "Ash,42000\nElm,58000\n",
        ",0\nAsh,42000\nElm,58000\n",
        "Ticker,0\nAsh,42000\nElm,58000\n",
        "Symbol,Cost Basis,Quantity,Last Price\nAsh,9,1000,42\nElm,9,2000,29\n",
        workbook(
            S=[["Symbol", "Book Value", "Market Value"], ["Ash", 1, 42000], ["Elm", 2, 58000]]
        ),
    ],
    ids=range(13),
)
def test_money(write, content):
    assert amounts(write(content)) == {"Ash": 42_000, "Elm": 58_000}


@pytest.mark.parametrize(
    "content",
    [
        "Ash,25\nElm,75\n",
        "Ticker,Weight\nAsh,25\nElm,75\n",
        "Symbol,Quantity,% of Acct\nAsh,900,25\nElm,100,75\n",
        "Ticker,Value\nAsh,0.25\nElm,0.75\n",
        "Ticker,Shares\nAsh,0.25\nElm,0.75\n",
    ],
)
def test_shares_of_the_whole(write, content):
    assert amounts(write(content)) == {"Ash": 0.25, "Elm": 0.75}


@pytest.mark.parametrize(
    "heading",
    ["Quantity", "Shares", "Price", "Cost Basis", "Book Value", "Gain/Loss $", "Value Change"],
)
@pytest.mark.parametrize("cells", [(60, 40), (4200, 5800), ("$420.50", "$580.25")])
def test_other_figures_never_pass_for_values(write, heading, cells):
    with pytest.raises(DataError, match="is not taken for a value"):
        read_positions(write("Symbol,{}\nAsh,{}\nElm,{}\n".format(heading, *cells)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Product,Amount,Closing\nAsh,1200,45\nElm,450,80\n", "'Amount' is not taken for a value"),
        ("Ticker,Value\nAsh,420\nElm,580\nTotal,1500\n", "total of 1,500, but .* 1,000"),
        ("Ticker,Value\nAsh,$420\nElm,€580\n", r"\$ and EUR"),
        ("Ticker,Currency,Value\nAsh,USD,420\nElm,EUR,580\n", "EUR and USD"),
        ("Ticker,Value\nAsh,42,000\nElm,580\n", "line 2 has more cells"),
        ("Ticker,Quantity,Value\nAsh,1,420\nOak,3,--\n", "line 3, column 3: a value is missing"),
        ("Ticker,Value\nAsh,420\n,580\n", "line 3 names no asset"),
        ("Ticker,Value\nAsh,$420\nElm,58%\n", "mixes percentages"),
        ("Ticker,Value\nAsh,420\n\nSymbol,Price,Value\nElm,1,580\n", "more than one table"),
    ],
)
def test_unusable_positions(write, content, message):
    with pytest.raises(DataError, match=message):
        read_positions(write(content))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("Ash,42000\nElm,58000\n", "If they count shares"),
        ("Ticker,Value,Weight (%)\nAsh,420,4.2\nElm,580,5.8\n", "only 10.0%"),
        ("Ticker,Value\nAsh,420\nGold coins,\n", "Gold coins has no value"),
        ("Note,Ticker,Units,Value\n,Ash,1,420\nCash,,30,\n", "'Cash' 30 on line 3"),
        ("Ticker,Quantity,Price\nAsh,4,20\n", "quantity times its price"),
    ],
)
def test_a_doubtful_reading_is_said(write, caplog, content, said):
    read_positions(write(content))
    assert said in caplog.text


def test_weights_that_disagree_with_the_values_count_only_as_targets(write, caplog):
    path = write("Ticker,Value,Weight\nAsh,420,0.25\nElm,580,0.75\n")
    assert amounts(path) == {"Ash": 420, "Elm": 580}
    assert amounts(path, are_targets=True) == {"Ash": 0.25, "Elm": 0.75}
    assert "does not agree" in caplog.text


def test_an_asset_called_sum_is_no_total(write):
    rows = read_positions(write("Ticker,Value\nAsh,500\nSUM,500\n"), {"SUM"}).rows
    assert [row.names[0] for row in rows] == ["Ash", "SUM"]


@pytest.mark.parametrize("first", range(14))
def test_a_total_is_no_cash_whichever_column_comes_first(write, first):
    lines = Path(__file__).parent.with_name("positions").joinpath("ibkr.csv").read_text("utf-8")
    rows = [line.split(",") for line in lines.splitlines() if line.startswith("Open Positions")]
    turned = "".join(",".join(row[first:] + row[:first]) + "\n" for row in rows)
    assert amounts(write(turned)) == {"Ash": 54_000, "Elm": 36_000}


@pytest.mark.parametrize("name", ["USD", "Cash", "Everything"])
@pytest.mark.parametrize("place", range(3))
@pytest.mark.parametrize("amount", [1000, 900])
def test_a_row_that_equals_the_others_is_doubted(write, caplog, name, place, amount):
    rows = ["Ash,420", "Elm,580"]
    rows.insert(place, f"{name},{amount}")
    assert sum(amounts(write("\n".join(["Ticker,Value", *rows]))).values()) == 1000 + amount
    assert (f"{name} equals the sum of the other rows" in caplog.text) == (amount == 1000)


def test_two_equal_assets_are_not_doubted(write, caplog):
    assert amounts(write("Ticker,Value\nAsh,500\nElm,500\n")) == {"Ash": 500, "Elm": 500}
    assert not caplog.records
