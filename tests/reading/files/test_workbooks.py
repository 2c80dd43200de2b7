"""What each workbook format stores, and how it is read."""

import datetime
import io
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from rgop.cli import main
from rgop.errors import DataError
from rgop.reading.files.sheet import as_cell
from rgop.reading.files.sources import open_files
from rgop.reading.returns import read_returns
from tests.reading.files.test_sources import ROWS
from tests.reading.files.workbooks import SHEET, edited, ods, parts_of, record, text, xls, xlsb
from tests.reading.samples import (
    assert_plain,
    assert_same,
    changes,
    made_up_prices,
    workbook,
    zipped,
)

CASES = Path(__file__).parent / "cases"
LONG = [["date", "asset", "return"]] + [
    row for day, a, b in ROWS[1:] for row in ([day, "A", a], [None, "B", b])
]
MIXED = [
    ["Fünf 五", " a b", True, 7.0, -1.25e-7],
    [datetime.date(1900, 2, 1), datetime.date(1871, 1, 31), datetime.datetime(2020, 5, 6, 7, 8, 9)],
]


def binary_workbook():
    """Shared strings, styles, and numbers in each of the four short forms."""
    strings = record(159, struct.pack("<II", 1, 1)) + record(19, b"\0" + text("Fünf")) + record(160)
    styles = record(615, struct.pack("<I", 1)) + record(44, b"\xa4\0" + text("0.0%")) + record(616)
    styles += record(626, struct.pack("<I", 1)) + record(47, bytes(16)) + record(627)
    styles += record(617, struct.pack("<I", 3))
    styles += b"".join(record(47, struct.pack("<HH12x", 0, code)) for code in (0, 14, 164))
    short = [(1, 43861 << 2 | 2), (2, -260 << 2 | 3), (0, 0x3FF80000), (0, 0x3FF80001)]
    row = [(7, 0, bytes(4)), *((2, style, struct.pack("<i", bits)) for style, bits in short)]
    return xlsb([row], 1900, sharedStrings=strings, styles=styles + record(618))


@pytest.mark.parametrize(
    "content",
    [
        workbook(S=[MIXED[0], MIXED[1][::2]]),
        xls([MIXED[0], MIXED[1][::2]]),
        ods(ROWS),
        binary_workbook(),
    ],
    ids=["xlsx", "xls", "ods", "xlsb"],
)
def test_cells_agree_with_an_independent_reader(write, content):
    [[sheet]] = open_files(write(content), None)
    values = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("S").to_python()
    assert sheet.rows == [[as_cell(value) for value in row] for row in values]


def test_dates_before_1900(write):
    [[sheet]] = open_files(write(workbook(S=MIXED)), None)
    assert sheet.rows[1][:2] == ["1900-02-01", "1871-01-31"]


def test_a_percent_format_is_seen_in_a_binary_workbook(write):
    [[sheet]] = open_files(write(binary_workbook()), None)
    assert sheet.percentages == {"-2.6e0"}


@pytest.mark.parametrize("kind", [None, "percent", "returns"])
def test_cells_shown_in_percent_are_not_divided_again(read, kind):
    assert_plain(read(xls(ROWS, "0.00%"), kind=kind))
    assert_plain(read(workbook("0.00%", S=ROWS), kind=kind))
    table = read_returns(CASES / "percent_format.xls", kind=kind)
    stored = pd.read_excel(CASES / "percent_format.xls", engine="calamine", index_col=0)
    assert np.array_equal(table, stored)


def test_a_printed_percent_sign_does_not_scale(read):
    assert_plain(100 * read(xls(ROWS, '0.00"%"'), kind="percent"))


def test_errors_stored_as_zero_are_missing():
    table = read_returns(CASES / "errors_stored_as_zero.ods")
    assert table.isna().sum().tolist() == [8, 0, 0]


@pytest.mark.parametrize(
    ("attributes", "shown"),
    [
        ('table:formula="of:=x" office:value-type="float" office:value="0"', "Err:502"),
        ('table:formula="of:=x" office:value-type="percentage" office:value="0"', "#NV"),
        ('office:value-type="float" office:value="0"', "#N/A"),
        ('office:value-type="string" calcext:value-type="error"', "Fehler:502"),
    ],
)
def test_each_form_of_error_is_missing(read, attributes, shown):
    cell = f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>"
    assert np.isnan(read(ods([*ROWS[:3], [ROWS[3][0], cell, 0.01]])).iloc[2, 0])


def test_merged_dates_count_for_each_of_their_rows(read):
    assert read_returns(CASES / "merged_dates.xlsx").dropna().shape == (60, 3)
    assert_plain(read(xls(LONG, merged=[(row, row + 1, 0, 0) for row in (1, 3, 5)])))
    covered = [[cell or "<table:covered-table-cell/>" for cell in row] for row in LONG]
    spanning = (b"office:date-value", b'table:number-rows-spanned="2" office:date-value')
    assert_plain(read(edited(ods(covered), "content.xml", spanning)))


def test_merged_names_count_for_each_of_their_rows(read):
    prices, saved = made_up_prices(), io.BytesIO()
    prices.rename_axis(columns="ticker").unstack().rename("close").to_excel(
        saved, engine="openpyxl"
    )
    assert_same(read(saved.getvalue()), changes(prices))


def test_a_merged_amount_counts_once(write):
    [[sheet]] = open_files(write(xls([["A", 5, 1], ["B", None, 2]], merged=[(0, 1, 1, 1)])), None)
    assert sheet.rows == [["A", "5", "1"], ["B", "", "2"]]


def test_parts_are_found_under_any_spelling(read):
    assert read_returns(CASES / "part_names.xlsx").shape == (60, 3)
    parts = parts_of(workbook(S=ROWS))
    assert_plain(read(zipped({name.upper().replace("/", "\\"): parts[name] for name in parts})))
    old, new = "workbook.xml", "book2.xml"
    moved = {k.replace(old, new): v.replace(old.encode(), new.encode()) for k, v in parts.items()}
    assert_plain(read(zipped(moved)))


def test_prefixed_tags_and_cells_without_references(read):
    changed = [(rb' r="\w+"', b""), (rb"<(/?)(?=[a-z])", rb"<\1x:"), (b"xmlns=", b"xmlns:x=")]
    assert_plain(read(edited(workbook(S=ROWS), SHEET, *changed)))


def test_a_hidden_opendocument_sheet_is_passed_over(read):
    style = (
        b'<style:style style:name="h"><style:table-properties table:display="false"/></style:style>'
    )
    hide = [(b"<office:body>", style + b"<office:body>"), (b'"S"', b'"S" table:style-name="h"')]
    with pytest.raises(DataError, match="no visible sheet"):
        read(edited(ods(ROWS), "content.xml", *hide))


def encrypted_xlsx():
    entry = struct.Struct("<64sH")
    old, new = (
        entry.pack(name.encode("utf-16-le"), 2 * len(name) + 2)
        for name in ("Workbook", "EncryptedPackage")
    )
    return xls(ROWS).replace(old, new)


ENCRYPTED = {"mimetype": "", "META-INF/manifest.xml": "<manifest:encryption-data/>"}
REFUSED = {
    "xlsx": (encrypted_xlsx(), "has a password"),
    # The record after the first becomes FILEPASS.
    "xls": (xls(ROWS).replace(b"\xe1\0\2\0\xb0\4", b"\x2f\0\2\0\0\0"), "has a password"),
    "ods": (zipped(ENCRYPTED | {"content.xml": b"\x93\x07"}), "has a password"),
    "whole ods": (zipped(ENCRYPTED | {"encrypted-package": b"\x93\x07"}), "has a password"),
    "xml": ((CASES / "xml_workbook.xls").read_bytes(), "save it as .xlsx"),
    "utf-16": ((CASES / "xml_workbook.xls").read_text().encode("utf-16"), "save it as .xlsx"),
    "html": (b"<html><body><table><tr><td>1</td></tr></table>", "save it as .xlsx"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_the_command_says_how_to_save_a_workbook_that_it_cannot_read(write, capsys, name):
    content, remedy = REFUSED[name]
    assert main(["optimize", str(write(content)), "--horizon", "10y"]) == 2
    assert remedy in capsys.readouterr().err
