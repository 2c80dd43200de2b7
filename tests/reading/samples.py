"""Made-up data for the tests of reading."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd

from rgop.reading.holdings.positions import read_positions

PLAIN = "date,A,B\n2020-01-31,0.01,-0.02\n2020-02-29,-0.03,0.04\n2020-03-31,0.05,0.015\n"
PLAIN_VALUES = [[0.01, -0.02], [-0.03, 0.04], [0.05, 0.015]]
PLAIN_DATES = ["2020-01-31", "2020-02-29", "2020-03-31"]


def days(table):
    return list(table.index.strftime("%Y-%m-%d"))


def assert_plain(table, names=("A", "B")):
    assert list(table.columns) == list(names)
    assert days(table) == PLAIN_DATES
    np.testing.assert_allclose(table, PLAIN_VALUES, rtol=1e-12)


def assert_same(table, expected):
    assert list(table.columns) == list(expected.columns)
    assert days(table) == days(expected)
    np.testing.assert_allclose(table, expected, rtol=1e-9, atol=1e-14)


def made_up_returns(rows=60, names="ABC", freq="ME", scale=0.04, start="2015-01-01", seed=0):
    dates = pd.date_range(start, periods=rows, freq=freq, name="date")
    values = np.random.default_rng(seed).normal(scale / 8, scale, (rows, len(names)))
    return pd.DataFrame(values, dates, list(names))


def made_up_prices(rows=60, names="ABC", freq="B", **options):
    return 100 * (1 + made_up_returns(rows, names, freq, scale=0.01, **options)).cumprod()


def changes(prices):
    return (prices / prices.shift() - 1).iloc[1:]


def made_up_bars(rows=60):
    """Open, high, low, close, adjusted close and volume, with one dividend."""
    random = np.random.default_rng(1)
    close = made_up_prices(rows)["A"]
    opening = close.shift().fillna(100) * (1 + random.normal(0, 0.002, rows))
    bars = {
        "open": opening,
        "high": np.maximum(opening, close) * (1 + random.uniform(0, 0.005, rows)),
        "low": np.minimum(opening, close) * (1 - random.uniform(0, 0.005, rows)),
        "close": close,
        "adjusted": close * np.where(np.arange(rows) < rows // 2, 0.95, 1),
        "volume": random.integers(10**5, 10**7, rows),
    }
    return pd.DataFrame(bars)


def workbook(number_format=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for row in sheet.iter_rows(min_col=2) if number_format else []:
            for cell in row:
                cell.number_format = number_format
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return saved.getvalue()


def read_weights(path):
    rows, is_money, *_ = read_positions(path)
    assert not is_money
    return pd.Series({row.names[0]: row.amount for row in rows})
