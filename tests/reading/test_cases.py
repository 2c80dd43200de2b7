"""The small inputs in tests/cases, against their reading by pandas."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rgop.errors import DataError
from rgop.reading.returns import read_returns
from rgop.reading.vectors import read_moments
from tests.reading.samples import assert_same, changes, read_weights

CASES = Path(__file__).parents[1] / "cases"


def by_pandas(name, **options):
    return pd.read_csv(CASES / name, index_col=0, parse_dates=True, **options)


def test_a_stacked_header_keeps_its_columns_apart_and_a_decimal_year_is_no_asset():
    table = read_returns(CASES / "stacked_header.csv")
    prices = by_pandas("stacked_header.csv", skiprows=2).drop(columns="Decimal")
    assert_same(table, changes(prices.set_axis(prices.index + pd.offsets.MonthEnd())))
    assert "header of several rows" in table.attrs["warnings"][0]


def test_a_split_is_taken_out():
    table = read_returns(CASES / "split_column.csv")
    bars = by_pandas("split_column.csv")
    held = bars["close"] * bars["split_coefficient"].cumprod()
    assert_same(table, changes(held).to_frame("split_column"))
    assert "before 2023-04-04 for a split of 1.5 for 1" in table.attrs["warnings"][0]


def test_the_total_return_index_is_preferred_to_the_price():
    levels = by_pandas("total_return_ignored.csv", skiprows=1).iloc[:, [1, 3]]
    expected = changes(levels.set_axis(["ASH", "ELM"], axis=1))
    assert_same(read_returns(CASES / "total_return_ignored.csv"), expected)


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("low_price_and_change.csv", {"assets": "Ashcoin"}, lambda t: changes(t[["Ashcoin"]])),
        ("assets_option.csv", {"assets": ["Ash", "Elm"]}, lambda t: changes(t[["Ash", "Elm"]])),
        ("log_returns.csv", {"kind": "log"}, np.expm1),
        ("intraday.csv", {"frequency": "daily"}, lambda t: changes(t.resample("D").last())),
        ("blank_rows.csv", {}, lambda t: changes(t.dropna())),
        ("fault_outside_span.csv", {"start": "2023-03-15"}, lambda t: changes(t)["2023-03-15":]),
    ],
)
def test_values(name, options, expected):
    assert_same(read_returns(CASES / name, **options), expected(by_pandas(name)).rename(
        columns={"Close": "fault_outside_span"}
    ))  # fmt: skip


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("low_price_and_change.csv", r"mix prices \(Ashcoin\) with returns \(Move\)"),
        ("log_returns.csv", "may hold log returns"),
        ("formulas_stored_as_zero.xlsx", "row 22, column C: a formula was never calculated"),
        ("formulas_without_values.xlsx", "row 38, column A: a formula was never calculated"),
        ("yield_with_zero.csv", "^(?!.*--kind).*may be a yield"),
        ("intraday.csv", "intraday"),
        ("fault_outside_span.csv", "2023-03-03 is also on line 4"),
    ],
)
def test_refusals(name, message):
    with pytest.raises(DataError, match=message):
        read_returns(CASES / name)


def test_letter_codes_are_missing_values():
    rows = pd.read_csv(CASES / "letter_code.csv", na_values="C", parse_dates=["date"])
    expected = rows.pivot(index="date", columns="PERMNO", values="RET").rename(columns=str)
    assert_same(read_returns(CASES / "letter_code.csv"), expected.iloc[1:])


def test_rows_of_averages_are_a_footer():
    written = pd.read_csv(CASES / "summary_rows.csv", index_col=0, nrows=30)
    expected = written.map(lambda cell: float(cell[:-1]) / 100)
    years = pd.date_range("1995", periods=30, freq="YE")
    assert_same(read_returns(CASES / "summary_rows.csv"), expected.set_axis(years))


def test_undated_returns_are_numbered():
    table = read_returns(CASES / "no_dates.csv")
    pd.testing.assert_frame_equal(
        table, pd.read_csv(CASES / "no_dates.csv"), check_index_type=True, check_column_type=False
    )


def test_the_header_of_a_pandas_series():
    moments = read_moments(CASES / "mean_pandas.csv", CASES / "cov.csv")
    assert dict(moments.mean) == {"Ash": 0.006, "Elm": 0.008}


def test_rounded_weights_are_rescaled(notes):
    assert read_weights(CASES / "rounded_weights.csv").tolist() == pytest.approx([1 / 3] * 3, 1e-15)
    assert "0.99999" in notes.text
