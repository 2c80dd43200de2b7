import numpy as np
import pytest

from rgop.errors import DataError
from tests.reading.samples import PLAIN, assert_plain, workbook

HEADER, *ROWS = PLAIN.splitlines(keepends=True)
BODY = "".join(ROWS)

LIBRARY = """This file was created using the 202003 CRSP database.
Missing data are indicated by -99.99 or -999.

  Value Weighted Returns -- Monthly
,Cars ,Toys
202001,   0.10, -99.99
202002,  -0.20,   0.30

  Equal Weighted Returns -- Monthly
,Cars ,Toys
202001,   1.00,   2.00
202002,   3.00,   4.00

  Equal Weighted Returns -- Annual
,Cars ,Toys
  2019,  10.00,  20.00

  Number of Firms in Portfolios
,Cars ,Toys
202001,     12,     34

Copyright 2020 Made Up
"""


@pytest.mark.parametrize(
    "text",
    [
        "My funds\n\n" + PLAIN,
        "Exported,2024-05-06\nRows,3\n\n" + PLAIN,
        "2024-05-06,My funds,\n" + PLAIN,
        HEADER + "\n".join(ROWS) + ",,\n",
        HEADER + ROWS[0] + HEADER + "".join(ROWS[1:]),
        HEADER + "".join(reversed(ROWS)),
        PLAIN + "\nSource: made up, in 2020\n",
        ",Stocks,\n" + PLAIN,
        HEADER + ",(decimal),(decimal)\n" + BODY,
        HEADER + "2019-12-31,,\n" + BODY,
        "A,B\n" + BODY,
        ",A,B\n" + BODY,
        "," + HEADER + "".join(f"{number},{row}" for number, row in enumerate(ROWS)),
        "A,B,when\n0.01,-0.02,202001\n-0.03,0.04,202002\n0.05,0.015,202003\n",
        "Year,Month,A,B\n2020,1,0.01,-0.02\n2020,2,-0.03,0.04\n2020,3,0.05,0.015\n",
        "fund,2020-01-31,2020-02-29,2020-03-31\nA,0.01,-0.03,0.05\nB,-0.02,0.04,0.015\n",
    ],
)
def test_what_surrounds_a_table_does_not_change_it(read, notes, text):
    assert_plain(read(text))
    assert "WARNING" not in notes.text


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (PLAIN + "Total,0.03,0.035\n", "line 5: skipped a row with no date (Total"),
        (HEADER + ROWS[0] + "Page 2\n" + "".join(ROWS[1:]), "line 3: skipped a row"),
        (PLAIN + "\n3 years,0.1,0.2\n", "line 6: skipped a row with no date (3 years"),
        (f"Page 1\n{HEADER}{ROWS[0]}Page 2\n{HEADER}{ROWS[1]}{ROWS[2]}", "line 4: skipped a row"),
        (PLAIN.replace("\n", ",5000\n").replace("5000", "Volume", 1), "prices: Volume"),
        (PLAIN + ROWS[2], "line 5: dropped 1 row that only repeated"),
        (HEADER + ROWS[1] + ROWS[0] + ROWS[2], "out of order"),
        (PLAIN.replace("\n", ",note\n"), "skipped 1 column with no returns or prices: note"),
    ],
)
def test_whatever_is_dropped_or_moved_is_reported(read, notes, text, warning):
    assert_plain(read(text))
    assert warning in notes.text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2020-01-31", "2O20-01-31", "line 2: '2O20-01-31' is not a date"),
        ("2020-02-29", "soon", "line 3: 'soon' is not a date"),
        ("2020-02-29", "", "line 3: the date is missing"),
        ("2020-03-31", "2020-03-3x", "line 4: '2020-03-3x' is not a date"),
        ("2020-02-29", "2020-01-31", "line 3: 2020-01-31 is also on line 2"),
        ("0.01,-0.02", "oops,oops", "line 2, column A: 'oops' is not a number"),
        ("0.04", "0.04*", r"line 3, column B: '0.04\*' is not a number"),
        ("0.04", "0,04", "line 3 has 4 cells, but the header names 3"),
        (",0.015", "", "line 4 has 2 cells where others have 3"),
        ("A,B", "A,A", "more than one column called A"),
        ("A,B", ",B", "column 2 has numbers but no name"),
    ],
)
def test_damage_is_refused_with_its_place(read, old, new, message):
    with pytest.raises(DataError, match=message):
        read(PLAIN.replace(old, new))


def test_a_table_with_no_header_keeps_its_first_row(read, notes):
    assert_plain(read(BODY), ["1", "2"])
    assert "no header" in notes.text


@pytest.mark.parametrize("text", [LIBRARY, LIBRARY.replace(",", "  ")], ids=["csv", "txt"])
class TestSeveralSections:
    def test_the_first_is_the_default(self, read, text):
        table = read(text)
        assert list(table.columns) == ["Cars", "Toys"]
        np.testing.assert_allclose(table, [[0.001, np.nan], [-0.002, 0.003]])
        assert "'Value Weighted Returns -- Monthly' (one of 4)" in table.attrs["description"]

    @pytest.mark.parametrize("section", ["Equal Weighted Returns -- Monthly", "equal monthly", 2])
    def test_others_are_chosen_by_title_or_number(self, read, text, section):
        assert read(text, section=section).to_numpy().tolist() == [[0.01, 0.02], [0.03, 0.04]]

    @pytest.mark.parametrize(
        ("section", "message"),
        [
            ("equal", r"several sections.*2 \(Equal.*3 \(Equal"),
            ("daily", r"no section like 'daily'.*4 \(Number"),
            ("firms", "does not hold returns"),
        ],
    )
    def test_a_bad_choice_is_explained(self, read, text, section, message):
        with pytest.raises(DataError, match=message):
            read(text, section=section)


def test_a_short_first_sheet_points_to_the_long_one(read, notes):
    summary = [["date", "A"], ["2020-01-31", -0.015]]
    history = [["date", "A"], *([f"2019-{month:02}", 0.001 * month] for month in range(1, 13))]
    assert len(read(workbook(Summary=summary, History=history))) == 1
    assert "For section 2 (History), which has 12, pass" in notes.text


def test_details_may_stand_before_a_row_of_dates(read):
    assert_plain(
        read(
            "Fund,Currency,2020-01-31,2020-02-29,2020-03-31\n"
            "A,EUR,0.01,-0.03,0.05\nB,EUR,-0.02,0.04,0.015\n"
        )
    )
