"""A small file that stands for a huge table is read sparsely or refused, before it is allocated."""

import gzip
import io
import struct
import subprocess
import sys
from pathlib import Path
from xml.parsers import expat

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import feather, parquet

from rgop.errors import DataError
from rgop.reading.files import limits
from rgop.reading.returns import read_returns
from tests.reading.files.test_sources import ROWS
from tests.reading.files.workbooks import SHEET, edited, ods, parts_of, record, xls, xlsb
from tests.reading.samples import PLAIN, assert_plain, workbook, zipped

CASES = Path(__file__).parent / "cases"
LONG_TEXT = "x" * 30_000
TABLE = pa.table({name: list(values) for name, *values in zip(*ROWS, strict=True)})


def saved(save, table, **options):
    stream = io.BytesIO()
    save(table if isinstance(table, pa.Table) else pa.table({"a": table}), stream, **options)
    return stream.getvalue()


def as_feather(table):
    return saved(feather.write_feather, table, compression="zstd")


def as_parquet(table, **options):
    return saved(parquet.write_table, table, compression="zstd", **options)


def with_rows(xml, book=None):
    return edited(book or workbook(S=ROWS), SHEET, (b"</sheetData>", xml + b"</sheetData>"))


def repeated(rows, columns, content="1"):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}"><text:p>{content}</text:p>'
    row = b'<table:table-row table:number-rows-repeated="%d">' % rows
    return edited(ods([[f"{cell}</table:table-cell>"]]), "content.xml", (b"<table:table-row>", row))


def shared_string():
    parts = parts_of(with_rows(b'<row><c t="s"><v>0</v></c></row>' * 3000))
    strings = f"<sst>{f'<si><t>{LONG_TEXT}</t></si>' * 3}</sst>"
    return zipped(parts | {"xl/sharedStrings.xml": strings})


def dictionary():
    return pa.DictionaryArray.from_arrays(np.zeros(100_000, np.int8), [LONG_TEXT])


def overlapping_views():
    pytest.importorskip("pyarrow", "19", "older releases cannot build this array")
    _, view, *data = pa.array([LONG_TEXT], pa.string_view()).buffers()
    views = pa.py_buffer(view.to_pybytes()[:16] * 100_000)
    return pa.Array.from_buffers(pa.string_view(), 100_000, [None, views, *data])


def understated_parquet():
    """Its footer says that it has one row, as a varint of the same length."""
    content = as_parquet(pa.repeat(0.5, 2**23), row_group_size=2**23)
    return content.replace(b"\x16\x80\x80\x80\x08\x19", b"\x16\x82\x80\x80\x00\x19", 1)


def overstated_feather():
    """One buffer says that it unpacks to 100 GB."""
    content = as_feather(pa.repeat(0.5, 1000))
    return content.replace(struct.pack("<q", 8000) + b"\x28", struct.pack("<q", 10**11) + b"\x28")


def sparse_long_table(size):
    """Each row has a date and a ticker of its own."""
    days = np.datetime64("2000-01-01") + np.arange(size)
    return "date,ticker,return\n" + "".join(f"{day},T{n},0.01\n" for n, day in enumerate(days))


EXPANDING = {
    "gzip of blank lines": (lambda: gzip.compress(b"x" + b"\n" * 10**6), "rows"),
    "gzip of commas": (lambda: gzip.compress((b"," * 999 + b"\n") * 5000), "cells"),
    "gzip of one line": (lambda: gzip.compress(b"1" * 61_000_000, 1), "unpacked bytes"),
    "gzip of words": (lambda: gzip.compress(b"1.5 " * 10**6 + b"x"), "columns"),
    "sparse long table": (lambda: sparse_long_table(4000), "cells, nearly all empty"),
    "xlsx attributes": (lambda: with_rows(b'<x a="" b="" c=""/>' * 1_100_000), "elements"),
    "xlsx elements": (lambda: with_rows(b"<row/>" * 2_100_000), "elements"),
    "xlsx shared string": (shared_string, "characters"),
    "xlsx far column": (lambda: with_rows(b'<row><c r="ZZZZZ9"><v>1</v></c></row>'), "columns"),
    "xlsx wide rows": (lambda: with_rows(b'<row><c r="XFD"><v>1</v></c></row>' * 300), "cells"),
    "xlsb wide rows": (lambda: xlsb([[1.0]] * 500 + [[1.0] * 10_000], 1900), "cells"),
    "ods repeated rows": (lambda: repeated(10**6, 1), "rows"),
    "ods repeated cells": (lambda: repeated(1, 10**12), "elements"),
    "ods repeated both": (lambda: repeated(10**4, 10**4), "elements"),
    "ods repeated text": (lambda: repeated(100, 100, LONG_TEXT), "characters"),
    "parquet runs": (lambda: as_parquet(pa.repeat(0.5, 5_000_000)), "cells"),
    "parquet understated": (understated_parquet, "cells"),
    "parquet lists": (lambda: as_parquet(pa.array([np.zeros(5_000_000, np.int8)])), "cells"),
    "parquet dictionary": (lambda: as_parquet(dictionary()), "characters"),
    "parquet prefixes": (
        lambda: as_parquet(
            pa.repeat(LONG_TEXT, 2500), use_dictionary=False, column_encoding="DELTA_BYTE_ARRAY"
        ),
        "characters",
    ),
    "feather nulls": (lambda: as_feather(pa.nulls(5_000_000)), "cells"),
    "feather overstated": (overstated_feather, "unpacked bytes"),
    "feather dictionary": (lambda: as_feather(dictionary()), "characters"),
    "feather views": (lambda: as_feather(overlapping_views()), "characters"),
    "feather runs": (
        lambda: as_feather(pa.RunEndEncodedArray.from_arrays([60_000], [LONG_TEXT])),
        "characters",
    ),
}


@pytest.mark.parametrize("name", EXPANDING)
def test_a_small_file_that_expands_is_refused_for_its_size(read, name):
    make, what = EXPANDING[name]
    content = make()
    assert len(content) < 10**6
    with pytest.raises(DataError, match=rf"more than [\d,]+ {what}, which is the limit"):
        read(content)


def test_the_files_of_a_folder_share_one_allowance(write):
    for name in "abc":
        path = write(gzip.compress(PLAIN.encode() + b"\n" * 200_000), f"many/{name}.gz")
    assert_plain(read_returns(path))
    with pytest.raises(DataError, match="more than 500,000 rows"):
        read_returns(path.parent)


def test_a_larger_file_may_expand_further():
    budget = limits.Budget()
    budget.start_file("large", 10_000_000)
    budget.spend(40_000_000, "cells")
    with pytest.raises(DataError, match="large expands to more than 40,000,000 cells"):
        budget.spend(1, "cells")


def test_empty_space_and_declared_sizes_cost_nothing(read):
    far = b'<row r="1048576"><c r="XFD1048576" t="str"><v>x</v></c></row>'
    assert_plain(read(with_rows(far)))
    assert_plain(read(edited(workbook(S=ROWS), SHEET, (b"A1:C4", b"A1:XFD1048576"))))
    assert_plain(read(xls([*ROWS, *[[]] * 65_000, [None] * 255 + ["x"]])))
    assert_plain(read(xlsb([ROWS[0], *([str(day), *rest] for day, *rest in ROWS[1:])], 1900,
                           sharedStrings=record(159, b"\xff" * 8))))  # fmt: skip


def test_xml_entities_are_not_expanded(read):
    entity = (b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "aaaa">]><worksheet')
    with pytest.raises(DataError, match="declares a document type"):
        read(edited(workbook(S=ROWS), SHEET, entity))


@pytest.mark.parametrize("save", [as_parquet, as_feather])
def test_columns_of_lists_are_skipped(read, save):
    table = read(save(TABLE.append_column("tags", pa.array([[1], [2, 3], []]))))
    assert_plain(table)
    assert "skipped tags" in table.attrs["warnings"][0]


def test_encoded_columns_are_decoded(read):
    runs = pa.RunEndEncodedArray.from_arrays([1, 2, 3], TABLE["A"].chunk(0))
    days = TABLE["date"].cast(pa.string()).dictionary_encode()
    assert_plain(read(as_feather(pa.table({"date": days, "A": runs, "B": TABLE["B"]}))))
    assert_plain(read(as_parquet(TABLE.set_column(0, "date", days), data_page_version="2.0")))


@pytest.mark.parametrize(
    "failure",
    [MemoryError(), pa.ArrowMemoryError("malloc of size 64 failed"), OSError("std::bad_alloc"),
     expat.ExpatError("out of memory: line 1")],
)  # fmt: skip
@pytest.mark.parametrize(
    ("content", "step"),
    [
        (as_parquet(TABLE), "pyarrow.parquet.ParquetFile"),
        (as_feather(TABLE), "pyarrow.feather.read_table"),
        (workbook(S=ROWS), "xml.parsers.expat.ParserCreate"),
        (xls(ROWS), "xlrd.open_workbook"),
        (zipped({"a.csv": PLAIN}), "zipfile.ZipFile.open"),
        (gzip.compress(PLAIN.encode()), "gzip.GzipFile.read"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value,
)
def test_a_lack_of_memory_is_not_called_damage(read, monkeypatch, content, step, failure):
    def fail(*_, **__):
        raise failure

    monkeypatch.setattr(step, fail)
    with pytest.raises(MemoryError):
        read(content)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_the_command_reads_or_refuses_each_case_within_a_gigabyte():
    script = (
        "import sys; from rgop.cli import main\n"
        "codes = [main(['optimize', file, '--horizon', '10y']) for file in sys.argv[1:]]\n"
        "print(*codes, open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    names = ["far_cell.ods", "far_cell.xlsx", "long_text.parquet", "many_cells.feather"]
    command = [sys.executable, "-c", script, *(CASES / name for name in names)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    *codes, kilobytes = map(int, done.stdout.splitlines()[-1].split())
    assert codes == [0, 0, 2, 2]
    assert done.stderr.count("which is the limit") == 2
    assert kilobytes < 1_000_000
