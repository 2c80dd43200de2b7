import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rgop.errors import DataError
from rgop.reading.cells.numbers import read_number, read_numbers
from tests.reading.samples import PLAIN, assert_plain


def value_of(cell, decimal=None):
    numbers = read_numbers([cell], decimal, strict=False)
    assert not numbers.faults
    return numbers.values[0]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1 234,5", 1234.5), ("1\u202f234,5", 1234.5),
        ("1'234.5", 1234.5), ("1’234.5", 1234.5), ("12,34,567.5", 1234567.5), ("0,125", 0.125),
        ("−0.5", -0.5), ("–0.5", -0.5), ("(0.5)", -0.5), ("0.5-", -0.5), ("▲0.5", -0.5),
        ("+.5", 0.5), ("1.5E-03", 0.0015), ("1,5e-3", 0.0015), ("１２．５", 12.5), ("١٢٫٥", 12.5),
        ("$12.50", 12.5), ("-$12.50", -12.5), ("($1,200.50)", -1200.5), ("12,50 €", 12.5),
        ("CHF 12.50", 12.5), ("R$ 12,50", 12.5), ("12,50 zł", 12.5), ("1250円", 1250),
        ("1.5%", 0.015), ("-1,5 %", -0.015), ("(1.5%)", -0.015), ("%1,5", 0.015),
    ],
)  # fmt: skip
def test_spellings(cell, value):
    assert value_of(cell) == pytest.approx(value, rel=1e-15)


@pytest.mark.parametrize(
    "cell",
    ["", " ", "NA", "n/a", "NaN", "null", "#N/A", "#DIV/0!", "-", "—", ".", "-99.99", "-999",
     "-99,99", "-99.99%"],
)  # fmt: skip
def test_missing_values_are_nan(cell):
    assert np.isnan(value_of(cell))


@pytest.mark.parametrize(
    "cell",
    ["abc", "1_000", "inf", "1e999999999", "1.2.3", "1,23,4", "--1", "(1", "1 2", "1.5M", "0x10"],
)
def test_other_text_is_a_fault(cell):
    assert list(read_numbers(["0.5", cell], "point", strict=False).faults) == [1]


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_float_reads_back(value):
    assert read_number(repr(value)).point == value
    assert read_number(repr(value).replace(".", ",")).comma == value


def test_three_digits_after_a_mark_follow_the_rest_of_the_table(read):
    rows = "Datum;A;B\n2020-01-31;990;{}\n2020-02-29;1.089;11\n"
    assert read(rows.format("10,5"))["A"].iloc[0] == pytest.approx(0.1)
    with pytest.raises(
        DataError, match=r"line 3, column A: '1.089' may be 1.089 or 1089.*--decimal"
    ):
        read(rows.format("10"))
    assert read(rows.format("10"), decimal="comma")["A"].iloc[0] == pytest.approx(0.1)


def test_a_comma_inside_comma_separated_cells_groups_thousands(read):
    table = read('date,A\n2020-01-31,990\n2020-02-29,"1,089"\n')
    assert table["A"].iloc[0] == pytest.approx(0.1)


def test_a_stated_decimal_mark_binds_every_cell(read):
    assert_plain(read(PLAIN, decimal="point"))
    with pytest.raises(
        DataError, match=r"line 2, column A: '0.01' is not a number with a decimal comma"
    ):
        read(PLAIN, decimal="comma")


def test_a_percent_sign_on_only_some_cells_is_refused(read):
    with pytest.raises(DataError, match="line 4, column A: '2' has no percent sign"):
        read("date,A\n2020-01-31,1%\n2020-02-29,0\n2020-03-31,2\n")
