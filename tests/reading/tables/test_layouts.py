import pandas as pd
import pytest

from rgop.errors import DataError
from rgop.reading.returns import read_returns
from tests.reading.samples import (
    PLAIN,
    assert_plain,
    assert_same,
    changes,
    made_up_bars,
    made_up_prices,
    made_up_returns,
)

BARS = made_up_bars()
TWO = pd.concat({"NA": BARS, "LOW": BARS.iloc[::-1].set_axis(BARS.index)}, axis=1)


def returns_of(field, name="data"):
    return changes(BARS[field]).to_frame(name)


def long_table(wide, ticker="ticker", value="value"):
    return wide.reset_index().melt("date", var_name=ticker, value_name=value)


@pytest.mark.parametrize(
    "names",
    [("NA", "7203"), ("7203", "6758"), ("NULL", "nan"), ("LOW", "OPEN"), ("Stock", "Fund"),
     ("005930", "1E5"), ("Russell 2000", "60% equity"), ("MAR", "DAY")],
)  # fmt: skip
def test_any_ticker_stays_a_name(read, names):
    assert_plain(read(PLAIN.replace("A,B", ",".join(names))), names)
    wide = made_up_prices(names=names)
    assert_same(read(wide.to_csv()), changes(wide))
    assert_same(read(long_table(wide).to_csv(index=False)), changes(wide))


@pytest.mark.parametrize(
    "header",
    [
        "Open,High,Low,Close,Adj Close,Volume",
        "<OPEN>,<HIGH>,<LOW>,<CLOSE>,adjClose,<VOL>",
        "1. open,2. high,3. low,4. close,5. adjusted close,6. volume",
        "Ouverture,Plus haut,Plus bas,Clôture,Cours ajusté,Volume",
        "始値,高値,安値,終値,調整後終値,出来高",
        "Ufunguzi,Juu,Chini,Kufunga,Iliyorekebishwa,Kiasi",
        "VOO.Open,VOO.High,VOO.Low,VOO.Close,VOO.Adjusted,VOO.Volume",
    ],
)
@pytest.mark.parametrize("step", [1, -1])
def test_an_export_is_its_adjusted_close_or_else_its_close(read, header, step):
    export = BARS.set_axis(header.split(","), axis=1).iloc[::step, ::step]
    name = "VOO" if "VOO" in header else "data"
    assert_same(read(export.to_csv()), returns_of("adjusted", name))
    unadjusted = export.drop(columns=header.split(",")[4])
    assert_same(read(unadjusted.to_csv()), returns_of("close", name))


def test_an_export_needs_no_header(read):
    assert_same(read(BARS.to_csv(header=False)), returns_of("adjusted"))


def test_an_empty_adjusted_close_gives_way_openly(read, notes):
    assert_same(read(BARS.assign(adjusted=None).to_csv()), returns_of("close"))
    assert "adjusted close is empty" in notes.text


def test_a_close_that_cannot_be_told_is_asked_for(read):
    export = BARS[["open", "high", "low"]].assign(x=BARS["volume"], y=BARS["adjusted"]).to_csv()
    with pytest.raises(DataError, match=r"not clear which.*--column"):
        read(export)
    assert_same(read(export, column="Y"), returns_of("adjusted"))
    with pytest.raises(DataError, match="no column of numbers called 'z'"):
        read(export, column="z")


def test_a_volume_is_not_taken_for_an_asset(read):
    short = BARS.iloc[:6].set_axis(list("uvwxyz"), axis=1).to_csv()
    with pytest.raises(DataError, match=r"z looks like a traded volume.*--column"):
        read(short)


def test_columns_beside_a_lone_close_are_skipped_openly(read, notes):
    assert_same(read(BARS[["close"]].assign(Benchmark=BARS["open"]).to_csv()), returns_of("close"))
    assert "skipped Benchmark" in notes.text


def test_assets_at_different_price_levels_are_not_an_export(read):
    wide = made_up_prices(names="ABCDE") * [3, 1, 1, 0.3, 10]
    assert_same(read(wide.to_csv()), changes(wide))


def test_a_column_of_one_symbol_names_the_export(read):
    assert_same(read(BARS.assign(Symbol="NA").to_csv()), returns_of("adjusted", "NA"))


@pytest.mark.parametrize(
    "table",
    [
        TWO,
        TWO.swaplevel(axis=1).rename_axis(columns=["Price", "Ticker"]),
        TWO.set_axis([f"{field}_{asset}" for asset, field in TWO], axis=1),
        TWO.set_axis([f"{asset} {field}" for asset, field in TWO], axis=1),
        pd.concat({asset: TWO[asset] for asset in ("NA", "LOW")}, names=["symbol"]),
    ],
    ids=["tickers above", "fields above", "field_ticker", "ticker field", "long"],
)
def test_exports_of_several_assets(read, table):
    assert_same(read(table.to_csv()), changes(TWO.xs("adjusted", axis=1, level=1)))


def test_a_ticker_with_no_prices_is_reported(read, notes):
    table = TWO.copy()
    table["LOW"] = None
    table = table.rename_axis(columns=["Ticker", "Price"])
    assert_same(read(table.to_csv()), returns_of("adjusted", "NA"))
    assert "has no prices for LOW" in notes.text


def test_merged_cells_in_a_header_span_their_columns(read):
    text = ",X,,Y,\nDate,Open,Close,Open,Close\n2020-01-31,9,10,19,20\n2020-02-29,10,11,20,18\n"
    assert read(text).iloc[0].to_dict() == pytest.approx({"X": 0.1, "Y": -0.1})


@pytest.mark.parametrize("names", ["ABC", ["7203", "6758", "9984"]])
@pytest.mark.parametrize("order", [[0, 1, 2], [1, 0, 2], [2, 1, 0]])
def test_a_long_table_needs_no_known_headings(read, names, order):
    wide = made_up_returns(names=names)
    assert_same(read(long_table(wide, "x", "y").iloc[:, order].to_csv(index=False)), wide)


def test_a_long_table_with_several_unknown_values_asks_which(read):
    wide = made_up_returns()
    text = long_table(wide, value="x").assign(y=1.5).to_csv(index=False)
    with pytest.raises(DataError, match=r"Choose from x, y.*--column"):
        read(text)
    assert_same(read(text, column="x"), wide)


def test_tickers_that_never_share_a_date_stay_apart(read):
    table = read("date,ticker,return\n2020-01-31,A,-0.01\n2020-02-29,B,0.02\n2020-03-31,C,0.03\n")
    assert list(table.columns) == ["A", "B", "C"]


@pytest.mark.parametrize("heading", ["Close", "value", "Kurswert"])
def test_one_file_per_ticker(write, heading):
    wide = made_up_prices()
    paths = [write(wide[name].rename(heading).to_csv(), f"{name}.csv") for name in wide]
    assert_same(read_returns(paths), changes(wide))


def test_assets_are_kept_in_the_order_asked_and_others_may_be_damaged(read):
    wide = made_up_returns().astype(object)
    wide.iloc[3, 1] = "oops"
    assert_same(read(wide.to_csv(), assets=["c", "A"]), wide[["C", "A"]].astype(float))
    with pytest.raises(DataError, match=r"no asset Z\. The data has A, B, C"):
        read(wide.to_csv(), assets="Z")
    with pytest.raises(DataError, match="A more than once"):
        read(wide.to_csv(), assets=["A", "a"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Year,Jan,Feb,Mar,Apr,May,Jun\n2020,1,2,3,-4,5,6\n", "a column per month"),
        ("date,ticker,ret\n202001,A,0.1\n202001,,0.2\n", "line 3: the ticker is missing"),
        ("date,ticker,ret\n202001,A,0.1\n202001,B,0.1\n202001,A,0.2\n", "also on line 2"),
        ("date,time,Close\n20200131,09:30,10\n20200131,09:31,11\n", "intraday data"),
    ],
)
def test_layouts_that_would_be_misread_are_refused(read, text, message):
    with pytest.raises(DataError, match=message):
        read(text)
