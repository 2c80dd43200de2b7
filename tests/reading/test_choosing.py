"""Only the chosen assets and dates are validated."""

import pandas as pd
import pytest

from rgop.errors import DataError
from rgop.reading.periods import select_span
from tests.reading.samples import assert_same, changes, made_up_prices, made_up_returns, zipped

PRICES = made_up_prices(120, "AB")
LINES = PRICES.to_csv().splitlines()
DAY, A, B = LINES[10].split(",")


def with_row(row):
    return "\n".join([*LINES[:10], row, *LINES[11:]])


FAULTS_OF_A = [f"{DAY},oops,{B}", f"{DAY},0,{B}", f"{DAY},-5,{B}", f"{DAY},1,{B}\n{DAY},2,{B}"]
FAULTS_OF_ALL = [
    f"{DAY},{A}",
    f"{DAY},1,{A},{B}",
    f",{A},{B}",
    f"2015-01-1x,{A},{B}",
    f"2015-01-41,{A},{B}",
]


@pytest.mark.parametrize("row", FAULTS_OF_A + FAULTS_OF_ALL)
def test_a_fault_matters_only_within_the_dates(read, row):
    for span in ({}, {"end": "2015-02"}, {"start": "2015-01-15"}):
        with pytest.raises(DataError):
            read(with_row(row), **span)
    for span in ({"start": "2015-02"}, {"end": "2015-01-12"}):
        table = read(with_row(row), **span)
        assert_same(table, select_span(changes(PRICES), **span))
        assert table.attrs["warnings"] == ()


@pytest.mark.parametrize("row", FAULTS_OF_A)
def test_a_fault_matters_only_within_the_assets(read, row):
    assert_same(read(with_row(row), assets="B"), changes(PRICES[["B"]]))


def test_a_fault_early_in_a_compounded_period_matters(read):
    with pytest.raises(DataError, match="oops"):
        read(with_row(FAULTS_OF_A[0]), start="2015-03-15", frequency="quarterly")


def test_other_tickers_of_a_long_table_may_be_at_fault(read):
    rows = PRICES.reset_index().melt("date", var_name="ticker", value_name="close")
    text = rows.to_csv(index=False).replace(A, "oops")
    assert_same(read(text, assets="B"), changes(PRICES[["B"]]))
    with pytest.raises(DataError, match="oops"):
        read(text, assets="A")


def test_other_columns_and_files_may_be_at_fault(read):
    twins = made_up_prices(120, "BXX")
    assert_same(read(twins.to_csv(), assets="B"), changes(twins[["B"]]))
    archive = zipped({"good.csv": PRICES.to_csv(), "bad.csv": "Too many requests"})
    assert_same(read(archive, assets="A"), changes(PRICES[["A"]]))
    with pytest.raises(DataError, match=r"bad\.csv"):
        read(archive, assets="bad")


def test_warnings_are_of_the_chosen_dates_alone(read):
    prices = pd.concat([PRICES[:5] * 3, PRICES[5:8], PRICES[30:]])
    assert len(read(prices.to_csv()).attrs["warnings"]) == 2
    assert read(prices.to_csv(), start="2015-03").attrs["warnings"] == ()
    assert (
        read(prices.to_csv(), start="2015-04", end="2015-05", frequency="monthly").attrs["warnings"]
        == ()
    )


def test_a_short_span_keeps_the_unit_that_the_whole_file_shows(read):
    returns = made_up_returns(60)
    returns.iloc[-3:] /= 100
    assert_same(read((100 * returns).to_csv(), start="2019-10"), returns[-3:])


def test_a_span_has_its_own_frequency(read):
    monthly = made_up_prices(24, "AB", "ME", start="2013-01-01")
    table = read(pd.concat([monthly, PRICES]).to_csv(), start="2013-06", end="2014")
    assert_same(table, changes(monthly)["2013-06":])
