import datetime
import gzip
import zipfile

import pytest

from rgop.errors import DataError
from rgop.reading.files import limits
from rgop.reading.returns import read_returns
from tests.reading.samples import PLAIN, PLAIN_DATES, PLAIN_VALUES, assert_plain, workbook, zipped

ROWS = [["date", "A", "B"]] + [
    [datetime.date.fromisoformat(day), *values]
    for day, values in zip(PLAIN_DATES, PLAIN_VALUES, strict=True)
]


def column(position):
    return "".join(f"{row[0]},{row[position]}\n" for row in ROWS)


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(PLAIN.encode()),
        zipped({"x/data.CSV": PLAIN, "__MACOSX/x/._data.CSV": "\0", "README.txt": "About"}),
        zipped({"a.csv": column(1), "b.csv": column(2)}),
        zipped({"book.xlsx": workbook(Returns=ROWS)}),
        workbook(Returns=ROWS),
        workbook(Notes=[["About"]], Returns=[["Title"], [], *([None, *row] for row in ROWS)]),
        workbook("0.00%", Returns=ROWS),
        workbook(Unsplit=[[line] for line in PLAIN.split()]),
    ],
    ids=[
        "gzip",
        "zip",
        "zip of two",
        "zipped workbook",
        "workbook",
        "later sheet",
        "percent format",
        "unsplit",
    ],
)
def test_containers(read, content):
    assert_plain(read(content))


def test_a_folder_is_read_as_its_files(write, notes):
    write(column(1), "funds/a.csv")
    write(column(2), "funds/b.txt")
    assert_plain(read_returns(write("?", "funds/chart.png").parent))
    assert "skipped chart.png" in notes.text


def test_a_sheet_or_a_file_in_a_zip_is_chosen_by_name(read):
    other = [["date", "C"], [202001, -0.01]]
    assert list(read(workbook(First=other, Second=ROWS)).columns) == ["C"]
    assert_plain(read(workbook(First=other, Second=ROWS), section="second"))
    both = zipped({"old.csv": PLAIN.replace("0.01,", "0.02,"), "new.csv": PLAIN})
    with pytest.raises(DataError, match=r"A is in both.*--section"):
        read(both)
    assert_plain(read(both, section="new"))


def test_a_percent_format_settles_the_unit(read):
    rows = [["date", "A"], [202001, 0.4], [202002, -0.3], [202003, 0.5]]
    assert read(workbook("0%", S=rows))["A"].tolist() == [0.4, -0.3, 0.5]
    with pytest.raises(DataError, match="--kind percent"):
        read(workbook('0.0"%"', S=rows))


def test_stored_numbers_are_not_reread_by_the_marks_of_typed_ones(read):
    rows = [["date", "A", "B"], [202001, "1,5", 1.125], [202002, "-2,5", -2.375]]
    assert read(workbook(S=rows))["B"].tolist() == [0.01125, -0.02375]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "damaged workbook"),
        (b"%PDF-1.7", "PDF"),
        (b"<!DOCTYPE html><p>Too many requests", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "control byte 0 on line 3"),
        (zipped({"a.csv": PLAIN})[:-10], "damaged zip"),
        (gzip.compress(PLAIN.encode())[:-10], "damaged gzip"),
        (zipped({"a.png": "x"}), "holds no .csv"),
        (zipped({"a.csv": PLAIN}, zipfile.ZIP_BZIP2), "Unpack it first"),
        (zipped({"content.xml": "x"}), "damaged workbook"),
        (zipped({"[Content_Types].xml": "<"}), "damaged workbook"),
        (b"A,B\n1950,1961\n1955,1970\n1990,1980\n", "no column of dates"),
        (b"A,B\n0.01,0.02\n", "no rows with a date and a number"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_files_are_named_for_what_they_are(read, content, message):
    with pytest.raises(DataError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("path", "message"),
    [("no such file.csv", "Cannot read no such file.csv: No such"), ("a\0b", "Cannot read"),
     (3, "Expected the path"), ([], "paths is empty")],
)  # fmt: skip
def test_unusable_paths(path, message):
    with pytest.raises(DataError, match=message):
        read_returns(path)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MOST_BYTES + 1)
    with pytest.raises(DataError, match="more than 500,000,000 bytes"):
        read_returns(tmp_path / "huge.csv")


@pytest.mark.parametrize(
    ("limit", "value", "content", "what"),
    [
        ("MOST_BYTES", 9000, zipped({"a.csv": " " * 10_000}), "unpacked bytes"),
        ("MOST_BYTES", 9000, gzip.compress(b" " * 10_000), "unpacked bytes"),
        ("MOST_BYTES", 9000, workbook(S=ROWS), "unpacked bytes"),
        ("MOST_BYTES", 9000, zipped({"a.xlsx": workbook(S=ROWS)}), "unpacked bytes"),
        ("MOST_FILES", 1, zipped({"a.csv": PLAIN, "b.csv": PLAIN}), "files"),
        ("MOST_ROWS", 3, PLAIN, "lines"),
        ("MOST_COLUMNS", 1, PLAIN, "columns"),
        ("MOST_CELLS", 7, PLAIN, "cells"),
        ("MOST_CELLS", 7, PLAIN.replace(",", " "), "cells"),
        ("MOST_CELLS", 7, workbook(S=ROWS), "cells"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_limits(read, monkeypatch, limit, value, content, what):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(DataError, match=f"more than {value:,} {what}"):
        read(content)


def test_a_zip_that_understates_its_size_is_not_unpacked_past_it(read):
    archive = zipped({"a.csv": " " * 100_000})
    with pytest.raises(DataError, match="damaged zip"):
        read(archive.replace((100_000).to_bytes(4, "little"), (10).to_bytes(4, "little")))
