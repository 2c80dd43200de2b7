"""Each real file against its reading by pandas, told exactly how."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from rgop.reading.returns import read_returns
from tests.reading.samples import assert_same, changes, days


@pytest.mark.parametrize(
    ("name", "skip", "rows"),
    [
        ("paper/10Ind.txt", 1, 1039),
        ("paper/12Ind.csv", 12, 1074),
        ("french/10_Industry_Portfolios_v201710.CSV", 12, 1096),
        ("french/10_Industry_Portfolios_v202510_CSV.zip", 12, 1192),
        ("french/10_Industry_Portfolios_v202511.txt", 12, 1193),
        ("french/49_Industry_Portfolios_v201512.CSV", 12, 1074),
        ("french/10_Industry_Portfolios_Daily_v202108_vw_only.csv", 10, 25063),
    ],
)
def test_the_french_layouts(real_data, name, skip, rows):
    path = real_data / name
    source = next(zipfile.Path(path).iterdir()) if path.suffix == ".zip" else path
    text = source.read_text().replace(",", " ")
    expected = np.loadtxt(io.StringIO(text), skiprows=skip, max_rows=rows)
    table = read_returns(path)
    names = text.splitlines()[skip - 1].split()
    assert list(table.columns) == [name for name in names if name != "Date"]
    stamps = table.index.strftime("%Y%m%d" if "Daily" in name else "%Y%m").astype(int)
    assert np.array_equal(stamps, expected[:, 0])
    values = expected[:, 1:]
    np.testing.assert_array_equal(table, np.where(values == -99.99, np.nan, values / 100))


@pytest.mark.parametrize("name", ["DJIA.csv", "iShares.csv"])
def test_tables_of_prices(real_data, name):
    prices = pd.read_csv(real_data / "paper" / name, index_col=0, parse_dates=True)
    assert_same(read_returns(real_data / "paper" / name), changes(prices))


@pytest.mark.parametrize(
    ("name", "column", "options"),
    [
        ("yahoo_download_VOO", "Adj Close", {}),
        ("stooq_english_aapl_us_d", "Close", {}),
        ("investing_com_SP500_weekly", "Price", {"thousands": ","}),
        ("nasdaq_com_2025_AAPL", "Close/Last", {"converters": {1: lambda cell: float(cell[1:])}}),
        ("european_ariva_DAX", "Schlusskurs", {"sep": ";", "thousands": ".", "decimal": ","}),
    ],
)
def test_exports(real_data, name, column, options):
    path = real_data / "exports" / f"{name}.csv"
    prices = pd.read_csv(path, index_col=0, parse_dates=True, **options)[column].sort_index()
    assert_same(read_returns(path), changes(prices).to_frame(name))


@pytest.mark.filterwarnings("ignore:Unknown extension")
def test_the_workbook(real_data):
    path = real_data / "exports" / "returns_10_industries_2004_2013.xlsx"
    expected = pd.read_excel(path, engine="openpyxl", index_col=0) / 100
    assert_same(read_returns(path), expected.set_axis(pd.date_range("2004", "2014", freq="ME")))


def test_one_file_per_ticker(real_data):
    folder = real_data / "exports" / "one_file_per_ticker"
    files = sorted(folder.iterdir())
    closes = {f.stem: pd.read_csv(f, index_col=0, parse_dates=True)["Adj Close"] for f in files}
    prices = pd.DataFrame(closes).sort_index()
    # A day or two without a price is passed over; CSCO's two weeks in 2014 are missing.
    shared = changes(prices.dropna(subset=["TRV", "UNH"]))
    assert_same(read_returns(files).loc[shared.index[0] :], shared)
    monthly = changes(prices.resample("ME").last()).iloc[:-1]
    assert_same(read_returns(folder, frequency="monthly"), monthly)


def test_three_header_rows_and_mixed_calendars(real_data):
    path = real_data / "exports" / "yfinance_multi_3row_adjclose_tz_gaps.csv"
    prices = pd.read_csv(path, header=[0, 1], index_col=0, parse_dates=True)["Adj Close"]
    shared = changes(prices.dropna())
    assert_same(read_returns(path).loc[days(shared)[0] :], shared)
    monthly = changes(prices.resample("ME").last()).iloc[:-1]
    assert_same(read_returns(path, frequency="monthly"), monthly)


def test_the_hedge_fund_indices(real_data):
    path = real_data / "funds" / "edhec.csv"
    assert_same(read_returns(path), pd.read_csv(path, index_col=0, parse_dates=True))


def test_the_old_workbook(real_data):
    path = real_data / "funds" / "msci_historyIndex.xls"
    sheet = pd.read_excel(path, engine="calamine", skiprows=6, index_col=0, thousands=",").dropna()
    assert_same(read_returns(path), changes(sheet.set_axis(pd.to_datetime(sheet.index))))


def test_each_sheet_of_the_funds(real_data):
    path = real_data / "funds" / "multi_asset_etf_data.xlsx"
    sheets = pd.read_excel(path, engine="openpyxl", sheet_name=None, index_col=0)
    assert_same(read_returns(path), changes(sheets["prices"]))
    for name in ("total returns", "excess returns"):
        table = read_returns(path, section=name)
        assert_same(table, sheets[name])
        assert len(table.attrs["warnings"]) == (name == "excess returns")
