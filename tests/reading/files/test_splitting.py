import numpy as np
import pytest

from rgop.errors import DataError
from tests.reading.samples import PLAIN, assert_plain, assert_same, made_up_returns

EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", "|"),
        PLAIN.replace(",", ", "),
        PLAIN.replace(",", " "),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", ",\r\n"),
        PLAIN.rstrip() + "\x1a",
        EUROPEAN,
        "".join(f'"{line}"\n' for line in PLAIN.split()),
        EUROPEAN.replace(";", "  "),
        "sep=;\n" + EUROPEAN,
        f"```csv\n{PLAIN}```\n",
        'The "best funds\n"unclosed\n' + PLAIN,
        "".join('"' + line.replace(",", '","') + '"\n' for line in PLAIN.split()),
        "| date | A | B |\n|---|--:|--:|\n"
        + "".join(f"| {line.replace(',', ' | ')} |\n" for line in PLAIN.split()[1:]),
        "Date A B\n31 Jan 2020 0.01 -0.02\n29 Feb 2020 -0.03 0.04\n31 Mar 2020 0.05 0.015\n",
        "Date A B\n202001 1 % -2 %\n202002 -3 % 4 %\n202003 5 % 1.5 %\n",
    ],
)
def test_separators(read, text):
    assert_plain(read(text))


def test_quoted_names_may_hold_separators_and_line_ends(read):
    assert_plain(read(PLAIN.replace("A,B", '"A, Inc.","B\nfund"')), ["A, Inc.", "B fund"])


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("blank", ["", "NaN"])
def test_aligned_columns_may_have_blanks_and_names_with_spaces(read, index, blank):
    table = made_up_returns(12, ["Small value", "Lo 10", "7203"]).round(4)
    table.iloc[[3, 5], [0, 2]] = np.nan
    printed = table if index else table.reset_index()
    assert_same(read("My funds\n\n" + printed.to_string(index=index, na_rep=blank)), table)


def test_left_aligned_names_are_set_apart_by_two_spaces(read):
    text = "Date    US stocks  Bonds\n" + "".join(
        f"{line.replace(',', '    ')}\n" for line in PLAIN.split()[1:]
    )
    assert_plain(read(text), ["US stocks", "Bonds"])


def test_a_short_row_with_no_alignment_to_place_it_is_refused(read):
    with pytest.raises(DataError, match="line 3 has 2 cells where others have 3"):
        read(PLAIN.replace(",", " ").replace("-0.03 ", ""))
