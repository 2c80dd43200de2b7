import numpy as np
import pandas as pd
import pytest

from rgop.errors import DataError
from rgop.estimation.checks import checked_returns
from tests.reading.samples import made_up_prices, made_up_returns

RETURNS = made_up_returns()
HOLED = RETURNS.copy()
HOLED.iloc[1, 0] = HOLED.iloc[:10, 2] = np.nan


@pytest.mark.parametrize(
    "given",
    [RETURNS, RETURNS.astype(object), RETURNS.astype("Float64"), RETURNS.to_numpy().tolist()],
)
def test_any_table_of_numbers_becomes_floats(given):
    table = checked_returns(given)
    assert set(table.dtypes) == {np.dtype("float64")}
    assert np.array_equal(table, RETURNS)


def test_a_total_loss_and_a_few_large_gains_are_returns():
    assert checked_returns([[-1, 0.6], [0.1, 0.7], [3.0, 0.9]]).shape == (3, 2)


def test_gaps_are_named_by_asset_and_date():
    gaps = r"A \(2015-02-28\), C \(10 dates from 2015-01-31 to 2015-10-31\).*--missing drop-dates"
    with pytest.raises(DataError, match=gaps):
        checked_returns(HOLED)


def test_gaps_are_dropped_openly_on_request(notes):
    assert checked_returns(HOLED, missing="drop-dates").equals(RETURNS.iloc[10:])
    assert checked_returns(HOLED, missing="drop-assets").equals(RETURNS[["B"]])
    assert "Dropped 10 dates" in notes.text
    assert "Dropped 2 assets (A, C)" in notes.text
    with pytest.raises(DataError, match="leaves nothing"):
        checked_returns(HOLED[["A"]], missing="drop-assets")
    with pytest.raises(DataError, match="missing must be one of"):
        checked_returns(RETURNS, missing="zero")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (RETURNS * 100, "look like percent. Divide by 100"),
        ((RETURNS * 100).clip(lower=-1), "look like percent. Divide by 100"),
        (RETURNS + 1, "Subtract 1"),
        (made_up_prices(), "look like prices"),
        (RETURNS.assign(P=np.arange(60) + 50), "values of P are all positive"),
        (RETURNS.assign(B=np.inf), "B has inf at 2015-01-31"),
        (RETURNS.assign(B="0.01"), "Column B holds '0.01' at 2015-01-31"),
        (RETURNS.assign(B=True), "not a real number"),
        (RETURNS.assign(B=1j), "not a real number"),
        (RETURNS.reset_index(), "Put dates in the index"),
        (RETURNS.set_axis(list("ABA"), axis=1), "repeated: A"),
        (pd.DataFrame(), "empty"),
        ([[0.1, 0.2], [0.1]], "differ in length"),
        (np.zeros((2, 2, 2)), "3 dimensions"),
        (np.ma.masked_equal([[0.1, 0], [0.2, 0.1]], 0), "missing"),
        ("returns.csv", "read_returns"),
    ],
)
def test_what_is_not_decimal_returns_is_refused_with_the_fix(given, message):
    with pytest.raises(DataError, match=message):
        checked_returns(given)
