"""What a file says beside its prices: splits, dividends, currencies, titles and spare dates."""

import numpy as np
import pandas as pd
import pytest

from rgop.errors import DataError
from tests.reading.samples import (
    assert_same,
    changes,
    made_up_prices,
    made_up_returns,
    workbook,
    zipped,
)

PRICES, RETURNS = made_up_prices(60, "AB"), made_up_returns(60, "AB")
ROW = np.arange(60)


def long(**columns):
    rows = PRICES.reset_index().melt("date", var_name="ticker", value_name="close")
    return rows.assign(**columns).to_csv(index=False)


@pytest.mark.parametrize(
    ("written", "otherwise", "drop"),
    [(1.5, 1, 1.5), (2 / 3, 1, 1.5), ("3:2", "", 1.5), (0.1, 0, 0.1), (4, 0, 1)],
    ids=["factor", "inverse", "ratio", "reverse", "already adjusted"],
)
def test_splits(read, written, otherwise, drop):
    export = pd.DataFrame({"Close": PRICES["A"] / np.where(ROW >= 30, drop, 1)})
    export["Stock Splits"] = [written if row == 30 else otherwise for row in ROW]
    table = read(export[::-1].to_csv())
    assert_same(table, changes(PRICES["A"]).to_frame("data"))
    assert len(table.attrs["warnings"]) == (drop != 1)


def test_a_split_in_a_long_table_touches_only_its_ticker(read):
    factor = np.where(np.arange(120) == 90, 2, 1)
    text = long(close=lambda rows: rows["close"] / factor.cumprod(), splitFactor=factor)
    assert_same(read(text), changes(PRICES))


def test_dividends_that_were_not_added_are_mentioned(read):
    [warning] = read(long(dividend=np.arange(120) // 119)).attrs["warnings"]
    assert "dividends of B" in warning


@pytest.mark.parametrize("name", ["Total Return Index", "Total Return", "TR Index", "TotRetIdx"])
def test_a_total_return_index_is_preferred(read, name):
    index = PRICES["A"] * 1.01 ** (ROW // 20) * 7
    export = pd.DataFrame({"Price": PRICES["A"], name: index})
    assert_same(read(export.to_csv()), changes(index).to_frame("data"))


@pytest.mark.parametrize(
    "content",
    [
        long(currency=["USD"] * 60 + ["EUR"] * 60),
        PRICES.assign(A=PRICES["A"].map("${}".format), B=PRICES["B"].map("€{}".format)).to_csv(),
        "date,A,B\n,USD,EUR\n" + PRICES.to_csv(header=False),
        zipped(
            {
                f"{a}.csv": f"Currency :,{c}\n" + PRICES[a].to_csv()
                for a, c in [("A", "USD"), ("B", "EUR")]
            }
        ),
    ],
    ids=["column", "signs", "units", "titles"],
)
def test_mixed_currencies(read, content):
    [warning] = read(content).attrs["warnings"]
    assert "different currencies (USD: A; EUR: B)" in warning
    assert read(content, assets="A").attrs["warnings"] == ()


def test_a_title_of_excess_returns(read):
    rows = [["date", "A", "B"], *map(list, RETURNS.itertuples())]
    for content in (
        workbook(**{"Excess returns": rows}),
        "Monthly excess returns\n" + RETURNS.to_csv(),
    ):
        assert "excess returns" in read(content).attrs["warnings"][0]
    assert read(workbook(**{"Total returns": rows})).attrs["warnings"] == ()


@pytest.mark.parametrize("name", ["log_returns", "LogRet", "returns (log)", "ln-returns"])
def test_a_name_that_says_log(read, write, name):
    with pytest.raises(DataError, match="log returns"):
        read(zipped({f"{name}.csv": RETURNS.to_csv()}))
    assert_same(read(zipped({"catalog_returns.csv": RETURNS.to_csv()})), RETURNS)


@pytest.mark.parametrize("level", [0.0002, 0.3, 3, 300])
@pytest.mark.parametrize("unit", [1, 100])
def test_a_price_of_any_size_beside_changes(read, level, unit):
    table = pd.DataFrame({"A": PRICES["A"] * level / 100, "Move": unit * changes(PRICES["A"])})
    with pytest.raises(DataError, match=r"mix prices \(A\)"):
        read(table.to_csv())


@pytest.mark.parametrize(
    "spelling",
    [
        lambda days: days.year + days.day_of_year / 365,
        lambda days: days.strftime("%Y%m%d"),
        lambda days: (days - pd.Timestamp("1899-12-30")).days,
        lambda days: (days - pd.Timestamp("1970-01-01")).days * 86_400,
    ],
)
def test_the_date_in_another_spelling_is_no_asset(read, spelling):
    prices = PRICES.copy()
    prices.insert(1, "Stamp", spelling(PRICES.index))
    assert_same(read(prices.to_csv()), changes(PRICES))


def test_the_codes_of_crsp_are_missing_unless_they_may_be_percent(read):
    for code in ("B", "-66", "-77.0", "-88", "-99"):
        assert read(f"date,A\n202001,0.01\n202002,{code}\n202003,-0.02\n")["A"].isna().sum() == 1
    assert read("date,A\n202001,-12.5\n202002,-66\n202003,8\n")["A"].min() == -0.66


def test_intraday_returns_are_compounded(read):
    returns = made_up_returns(80, "A", "6h", scale=0.002)
    text = returns[::-1].to_csv(date_format="%m/%d/%Y %I:%M %p")
    assert_same(read(text, frequency="daily"), (1 + returns).resample("D").prod() - 1)


def test_a_decimal_year_is_no_asset_where_there_are_no_other_dates(read):
    table = read(PRICES.set_axis(pd.Index(2015 + ROW / 12, name="Stamp").round(3)).to_csv())
    assert list(table.columns) == ["A", "B"]


def test_a_row_since_some_date_is_a_footer(read):
    assert_same(read(RETURNS.to_csv() + "Since 01/2015,0.1,0.2\n"), RETURNS)
