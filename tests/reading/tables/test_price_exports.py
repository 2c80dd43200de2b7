"""Exports whose other columns could be taken for the price, or for assets."""

import numpy as np
import pytest

from rgop.errors import DataError
from tests.reading.samples import assert_same, changes, made_up_bars, made_up_prices

BARS = made_up_bars()


def assert_column(table, name):
    np.testing.assert_allclose(table, changes(BARS[[name]]), rtol=1e-9)


@pytest.mark.parametrize(
    "name", ["Berichtigter Kurs**", "Cierre ajus.", "終値調整値", "AdjustmentClose", "Zxq"]
)
def test_the_adjusted_close_is_taken_under_any_name(read, name):
    assert_column(read(BARS.rename(columns={"adjusted": name})[::-1].to_csv()), "adjusted")


def test_a_column_that_may_be_adjusted_forwards_is_pointed_out(read, notes):
    export = BARS.drop(columns="adjusted").assign(Reinvested=3 * BARS["adjusted"]).to_csv()
    assert_column(read(export), "close")
    assert "--column Reinvested" in notes.text
    assert_column(read(export, column="Reinvested"), "adjusted")


def test_a_quote_beside_the_close_is_not_taken_for_it(read, notes):
    assert_column(
        read(BARS.drop(columns="adjusted").assign(Bid=BARS["close"] - 0.05).to_csv()), "close"
    )
    assert "--column" not in notes.text


@pytest.mark.parametrize(
    "names",
    [
        ("price", "market_cap", "total_volume"),
        ("NAV per Share", "Total Net Assets", "Shares Outstanding"),
        ("Rücknahmepreis", "Ausgabepreis", "Fondsvolumen"),
        ("基準価額(円)", "純資産総額（億円）", "出来高"),
    ],
)
def test_the_size_of_a_fund_is_not_an_asset(read, names):
    assert_column(read(BARS[["close", "high", "volume"]].set_axis(names, axis=1).to_csv()), "close")


def test_two_prices_of_one_fund_need_a_choice(read):
    export = BARS[["close", "open"]].set_axis(["NAV (USD)", "Market Price (USD)"], axis=1).to_csv()
    with pytest.raises(DataError, match="--column"):
        read(export)
    assert_column(read(export, column="NAV (USD)"), "close")


@pytest.mark.parametrize("place", [30, 31])
def test_a_dividend_may_have_a_row_of_its_own(read, place):
    header, *rows = BARS.to_csv().splitlines()
    rows.insert(place, rows[30][:10] + ",0.24 Dividend,,,,,")
    assert_column(read("\n".join([header, *rows])), "adjusted")


def test_fields_in_a_long_table_are_not_assets(read):
    with pytest.raises(DataError, match="Keep only the rows of the close"):
        read(BARS.melt(ignore_index=False).to_csv())


@pytest.mark.parametrize("names", [("LOW", "OPEN", "NAV"), ("DATA", "TIME", "YEAR")])
def test_tickers_that_are_also_words_stay_assets(read, names):
    prices = made_up_prices(names=names)
    assert_same(read(prices.to_csv()), changes(prices))


def test_a_running_total_is_not_an_asset(read, notes):
    returns = changes(made_up_prices())
    assert_same(read(returns.assign(YTD=returns["A"].cumsum()).to_csv()), returns)
    assert "YTD" in notes.text
