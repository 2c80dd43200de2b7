"""Series that stand side by side, each with its own column of dates."""

import pandas as pd
import pytest

from tests.reading.samples import assert_same, changes, made_up_bars, made_up_prices, workbook

PRICES = made_up_prices(40, ["ASH", "ELM"], "ME")
PRICES.iloc[:7, 0] = None


def rows(header, gap=()):
    ash, elm = (
        [[f"{day:%Y-%m-%d}", price] for day, price in PRICES[name].dropna().items()]
        for name in PRICES
    )
    ash += [["", ""]] * 7
    return [*header, *([*left, *gap, *right] for left, right in zip(ash, elm, strict=True))]


def text(table):
    return "".join(",".join(map(str, row)) + "\n" for row in table)


@pytest.mark.parametrize(
    "table",
    [
        rows([["Date", "ASH", "Date", "ELM"]]),
        rows([["Date", "ASH", "Date.1", "ELM"]]),
        rows([["", "ASH", "", "", "ELM"]], [""]),
        rows([["ASH", "", "", "ELM", ""], ["Date", "PX_LAST", "", "Date", "PX_LAST"]], [""]),
        rows([["", "ASH", "", "ELM"], ["Date", "Close", "Date", "Close"]]),
        rows([["ASH Date", "Close", "ELM Date", "Close"]]),
        rows([["ASH", "Price", "ELM", "Price"]]),
    ],
)
def test_each_asset_keeps_its_own_dates(read, table):
    for content in (text(table), workbook(S=table)):
        assert_same(read(content), changes(PRICES))


def test_dates_to_the_right_of_their_values(read):
    table = [row[::-1] for row in rows([["Date", "ASH", "Date", "ELM"]])]
    assert_same(read(text(table)), changes(PRICES[["ELM", "ASH"]]))


def test_tickers_to_the_left_of_their_dates(read):
    body = [["ASH" * bool(row[0]), *row[:2], "ELM", *row[2:]] for row in rows([])]
    assert_same(read(text([["Ticker", "Date", "Close"] * 2, *body])), changes(PRICES))


def test_series_without_names_are_numbered(read):
    table = read(text(rows([["Date", "Close", "Date", "Close"]])))
    assert_same(table, changes(PRICES).set_axis(["data 1", "data 2"], axis=1))


def test_the_date_of_a_dividend_starts_no_series(read):
    bars = made_up_bars()[["close"]]
    bars = bars.assign(paid=pd.Series(bars.index[:3], bars.index[:3]), amount=0.5)
    assert_same(read(bars.to_csv()), changes(bars["close"]).to_frame("data"))
