import numpy as np
import pandas as pd
import pytest

from rgop.errors import DataError
from rgop.reading.returns import read_returns
from tests.reading.samples import assert_same, changes, days, made_up_prices, made_up_returns

# From Thursday 1 January to Friday 29 May 2015, the last trading day of that month.
DAILY = made_up_prices(107)
MONTHLY = made_up_prices(24, freq="ME")
MIXED = made_up_prices(151, ["coin", "stock"], "D")
MIXED.loc[MIXED.index.day_of_week >= 5, "stock"] = np.nan


def compounded(returns, rule):
    return (1 + returns).resample(rule).prod() - 1


def without(table, row, asset):
    table = table.copy()
    table.loc[table.index[row], asset] = np.nan
    return table


@pytest.mark.parametrize(("frequency", "rule"), [("weekly", "W-FRI"), ("monthly", "ME")])
def test_daily_prices_compound(read, notes, frequency, rule):
    assert_same(read(DAILY.to_csv(), frequency=frequency), changes(DAILY.resample(rule).last()))
    assert "WARNING" not in notes.text


@pytest.mark.parametrize(("frequency", "rule"), [("quarterly", "QE"), ("yearly", "YE")])
def test_monthly_returns_compound(read, frequency, rule):
    returns = made_up_returns(36)
    assert_same(read(returns.to_csv(), frequency=frequency), compounded(returns, rule))
    cut = read(returns.iloc[1:-1].to_csv(), frequency=frequency)
    assert_same(cut, compounded(returns, rule).iloc[1:-1])


def test_partial_periods_are_dropped_openly(read, notes):
    returns = changes(DAILY)
    # New Year's Day does not count against January.
    assert_same(read(returns.to_csv(), frequency="monthly"), compounded(returns, "ME"))
    cut = read(returns.iloc[1:-1].to_csv(), frequency="monthly")
    assert days(cut) == ["2015-02-28", "2015-03-31", "2015-04-30"]
    assert "partial first period: the data starts on 2015-01-05" in notes.text
    assert "partial last period: the data ends on 2015-05-28" in notes.text


def test_a_month_that_ends_on_good_friday_is_whole(read):
    prices = made_up_prices(64, start="2024-01-01")
    assert days(prices)[-1] == "2024-03-28"
    assert days(read(prices.to_csv(), frequency="monthly"))[-1] == "2024-03-31"


@pytest.mark.parametrize(
    ("freq", "last", "kept"),
    [("ME", "2017-01-13", 23), ("ME", "2017-01-27", 23), ("MS", "2016-12-14", 22)],
)
def test_an_unfinished_month_in_monthly_prices_is_dropped(read, notes, freq, last, kept):
    prices = made_up_prices(24, freq=freq)
    table = read(prices.to_csv() + f"{last},100,100,100\n")
    assert_same(table, changes(prices).iloc[:kept])
    assert f"dropped the row of {last}, a partial period" in notes.text


def test_mixed_calendars_share_their_trading_days(read, notes):
    assert_same(read(MIXED.to_csv()), changes(MIXED.dropna()))
    assert "Mixed calendars: dropped 44 dates" in notes.text


def test_mixed_calendars_compound_each_on_its_own(read):
    assert_same(read(MIXED.to_csv(), frequency="monthly"), changes(MIXED.resample("ME").last()))


def test_returns_on_mixed_calendars_lose_no_weekend(write):
    paths = [write(changes(MIXED[a].dropna()).to_csv(), f"{a}.csv") for a in MIXED]
    assert_same(read_returns(paths), changes(MIXED.dropna()))


def test_a_file_of_prices_joins_one_of_returns(write):
    paths = [write(MONTHLY[["A"]].to_csv(), "a.csv"), write(changes(MONTHLY[["B"]]).to_csv())]
    assert_same(read_returns(paths), changes(MONTHLY[["A", "B"]]))


@pytest.mark.parametrize("prices", [DAILY, MONTHLY], ids=["daily", "monthly"])
def test_a_missing_price_leaves_two_returns_missing(read, prices):
    holed = without(prices, 10, "B")
    table = read(holed.to_csv())
    assert_same(table, changes(holed))
    assert table.attrs["description"].endswith("with 2 missing values.")
    assert_same(read(holed.to_csv(), missing="drop-dates"), changes(holed).dropna())
    assert_same(read(holed.to_csv(), missing="drop-assets"), changes(prices[["A", "C"]]))


def test_a_missing_return_leaves_its_month_missing_but_a_missing_price_does_not(read):
    monthly = read(without(changes(DAILY), 30, "B").to_csv(), frequency="monthly")
    assert monthly.isna().sum().tolist() == [0, 1, 0]
    assert not read(without(DAILY, 30, "B").to_csv(), frequency="monthly").isna().any(axis=None)


def test_an_asset_that_stops_has_no_return_for_its_last_part_month(read):
    monthly = read(without(DAILY, slice(75, None), "B").to_csv(), frequency="monthly")
    assert monthly["B"].isna().tolist() == [False, False, True, True]


def test_a_week_without_trading_is_missing_and_not_zero(read):
    weekly = read(without(DAILY, slice(7, 12), "B").to_csv(), frequency="weekly")
    assert days(weekly[weekly["B"].isna()]) == ["2015-01-16", "2015-01-23"]


def test_no_return_spans_a_skipped_period(read, notes):
    table = read(MONTHLY.drop(MONTHLY.index[13]).to_csv())
    assert_same(table, changes(without(MONTHLY, 13, ["A", "B", "C"])))
    assert "no rows between 2016-01-31 and 2016-03-31" in notes.text
    monthly = read(DAILY.drop(DAILY.loc["2015-03"].index).to_csv(), frequency="monthly")
    assert monthly["A"].isna().tolist() == [False, True, True, False]


def test_files_may_date_the_same_month_differently(write):
    business = MONTHLY[["B"]].set_axis(pd.date_range("2015-01-01", periods=24, freq="BME"))
    paths = [write(MONTHLY[["A"]].to_csv(), "a.csv"), write(business.to_csv())]
    assert_same(read_returns(paths), changes(MONTHLY[["A", "B"]]))


def test_files_of_different_frequencies_need_one(write):
    month_ends = DAILY.resample("ME").last()
    paths = [write(DAILY[["A"]].to_csv(), "a.csv"), write(month_ends[["B"]].to_csv())]
    with pytest.raises(DataError, match=r"differ in frequency.*--frequency monthly"):
        read_returns(paths)
    assert_same(read_returns(paths, frequency="monthly"), changes(month_ends[["A", "B"]]))


def test_weeks_that_end_on_different_days_are_not_matched(write):
    paths = [
        write(made_up_prices(20, name, freq).to_csv(), f"{name}.csv")
        for name, freq in (("A", "W-MON"), ("B", "W-FRI"))
    ]
    with pytest.raises(DataError, match="different weekdays"):
        read_returns(paths)


def test_irregular_prices_are_pointed_out_and_can_be_made_monthly(read, notes):
    prices = DAILY.iloc[[0, 2, 12, 21, 23, 40, 70, 85, 95, 106]]
    assert_same(read(prices.to_csv()), changes(prices))
    assert "dates are irregular" in notes.text
    monthly = changes(prices.resample("ME").last())
    assert_same(read(prices.to_csv(), frequency="monthly"), monthly)


@pytest.mark.parametrize(
    ("table", "frequency", "message"),
    [
        (MONTHLY, "weekly", "is monthly, so it cannot be made weekly"),
        (DAILY, "yearly", "gives no yearly return"),
        (DAILY.iloc[:1], None, "gives no return"),
    ],
)
def test_periods_that_the_data_cannot_give(read, table, frequency, message):
    with pytest.raises(DataError, match=message):
        read(table.to_csv(), frequency=frequency)
