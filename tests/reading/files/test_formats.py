"""Workbooks of each format, columnar files, tables in memory and patterns."""

import datetime
import io
import logging
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from rgop.errors import DataError
from rgop.reading.returns import read_returns
from tests.reading.files.test_sources import ROWS, column
from tests.reading.files.workbooks import SHEET, edited, ods, xlsb
from tests.reading.samples import (
    assert_plain,
    assert_same,
    changes,
    made_up_prices,
    made_up_returns,
    workbook,
)

PRICES = made_up_prices(40, ["Ash", "NA", "7203"])


def counted_from(year):
    epoch = datetime.date(1904, 1, 1) if year == 1904 else datetime.date(1899, 12, 30)
    return [ROWS[0], *([(day - epoch).days, *values] for day, *values in ROWS[1:])]


def test_an_opendocument_workbook(read):
    assert_plain(read(ods(ROWS)))
    large = [ROWS[0], *([day, 10 * a, 10 * b] for day, a, b in ROWS[1:])]
    assert_plain(read(ods(large, "percentage")) / 10)
    with pytest.raises(DataError, match="row 5, column B: a formula was never calculated"):
        read(ods([*ROWS, [datetime.date(2020, 4, 30), 0.01, "=1/100"]]))


@pytest.mark.parametrize("year", [1900, 1904])
def test_a_binary_workbook(read, year):
    assert_plain(read(xlsb(counted_from(year), year)))


@pytest.mark.parametrize("rows", [ROWS, counted_from(1904)], ids=["formatted", "bare"])
def test_days_counted_from_1904(read, rows):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.epoch = CALENDAR_MAC_1904
    for row in rows:
        book.active.append(row)
    book.save(saved)
    assert_plain(read(saved.getvalue()))


def test_formulas_are_read_once_they_are_calculated(read):
    book = workbook(S=[*ROWS[:3], [ROWS[3][0], "=1/20", "=0"]])
    with pytest.raises(DataError, match="never calculated"):
        read(book)
    assert len(read(book, end="2020-02")) == 2
    results = (
        (rb">%s</f><v ?(/>|></v>)" % f, b">%s</f><v>%s</v>" % (f, v))
        for f, v in [(b"1/20", b"0.05"), (b"0", b"0")]
    )
    assert read(edited(book, SHEET, *results)).iloc[-1].tolist() == [0.05, 0]


@pytest.mark.parametrize(
    "place", [(0, 1), (3, 0), (slice(1, None), 2)], ids=["name", "date", "column"]
)
def test_a_formula_without_a_result_is_refused_wherever_it_stands(read, place):
    rows = np.array(ROWS, dtype=object)
    rows[place] = "=1+1"
    with pytest.raises(DataError, match="never calculated"):
        read(workbook(S=rows.tolist()))


def test_reading_in_threads_changes_no_global_state_and_mixes_no_warnings(write):
    paths = [write(workbook(S=[*ROWS, ROWS[-1]]), f"{number}.xlsx") for number in range(16)]
    read_returns(paths[0])
    logger = logging.getLogger("rgop")

    def state():
        return list(warnings.filters), warnings.showwarning, list(logger.handlers), logger.level

    before = state()
    with ThreadPoolExecutor(8) as pool:
        tables = list(pool.map(read_returns, paths))
    assert state() == before
    for path, table in zip(paths, tables, strict=True):
        [warning] = table.attrs["warnings"]
        assert warning.startswith(str(path))


def test_warnings_are_kept_when_logging_is_off(read):
    logging.disable()
    try:
        [warning] = read(workbook(S=[*ROWS, ROWS[-1]])).attrs["warnings"]
    finally:
        logging.disable(logging.NOTSET)
    assert "only repeated" in warning


@pytest.mark.parametrize(
    "save",
    [
        lambda path: PRICES.to_parquet(path),
        lambda path: PRICES.reset_index().to_feather(path),
        lambda path: pl.from_pandas(PRICES.reset_index()).write_parquet(path),
        lambda path: pl.from_pandas(PRICES.reset_index()).write_ipc(path),
    ],
)
def test_columnar_files(tmp_path, monkeypatch, save):
    path = tmp_path / "prices"
    save(path)
    assert_same(read_returns(path), changes(PRICES))
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(DataError, match="damaged Parquet or Feather"):
        read_returns(path)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(DataError, match="pip install pyarrow"):
        read_returns(path)


FRAMES = {
    "pandas": PRICES,
    "unnamed index": PRICES.rename_axis(None),
    "date column": PRICES.reset_index(),
    "newest first": PRICES.reset_index()[::-1],
    "zoned": PRICES.tz_localize("Asia/Tokyo"),
    "periods": PRICES.to_period("D"),
    "nullable": PRICES.convert_dtypes(),
    "fields": pd.concat({"Close": PRICES, "Open": PRICES[::-1].set_axis(PRICES.index)}, axis=1),
    "long": PRICES.rename_axis(columns="ticker").stack().rename("close"),
    "several": [PRICES["Ash"], PRICES[["NA", "7203"]]],
    "polars": pl.from_pandas(PRICES.reset_index()).with_columns(pl.col("date").cast(pl.Date)),
    "lazy": pl.from_pandas(PRICES.reset_index()).lazy(),
    "arrow": pa.Table.from_pandas(PRICES),
}


@pytest.mark.parametrize("name", FRAMES)
def test_tables_in_memory(name):
    assert_same(read_returns(FRAMES[name]), changes(PRICES))


def test_a_table_in_memory_is_read_to_the_last_bit_and_left_alone():
    returns = made_up_returns()
    assert np.array_equal(read_returns(returns), returns)
    assert returns.attrs == {}


@pytest.mark.parametrize("names", [["A", "B"], [0, 1], [7203, 6758], ["A", 7203]])
def test_undated_prices_in_memory(names):
    prices = made_up_prices(40, names).reset_index(drop=True)
    table = read_returns(prices)
    assert list(table.columns) == list(map(str, names))
    np.testing.assert_allclose(table, changes(prices))
    assert "oldest to newest" in table.attrs["warnings"][0]


@pytest.mark.parametrize(
    ("frame", "message"),
    [(PRICES[:0], "is empty"), (PRICES.replace(PRICES.iloc[2, 0], np.inf), "row 3, column Ash")],
)
def test_unusable_tables(frame, message):
    with pytest.raises(DataError, match=message):
        read_returns(frame)


def test_a_pattern_is_expanded_unless_a_file_has_that_name(write, tmp_path):
    write(column(1), "prices/a.csv")
    write(column(2), "prices/b.csv")
    write("\0", "prices/~$a.csv")
    assert_plain(read_returns(tmp_path / "prices/*.csv"))
    assert list(read_returns(write(column(2), "prices/[a].csv")).columns) == ["B"]
    with pytest.raises(DataError, match=r"No file matches .*\*\.txt"):
        read_returns(tmp_path / "prices/*.txt")
