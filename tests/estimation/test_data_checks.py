from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.estimation.data_checks.suite import data_warnings
from rgop.estimation.estimators import estimate_without_warnings
from tests.reading.samples import changes, made_up_bars, made_up_returns

CASES = Path(__file__).parents[1] / "cases"
MONTHLY = made_up_returns()
DAILY = made_up_returns(500, freq="B", scale=0.01)
BILLS = pd.Series(0.003 + 0.001 * np.sin(np.arange(60) / 9), MONTHLY.index)


def test_warnings_are_issued_at_the_call_and_kept_after_the_readers():
    table = pd.DataFrame(np.random.default_rng(0).normal(0.01, 0.04, (4, 2)))
    table.attrs["warnings"] = ["From the reader."]
    with pytest.warns(UserWarning, match="too short") as caught:
        moments = rgop.estimate(table)
    assert [warning.filename for warning in caught] == [__file__]
    assert moments.warnings == ("From the reader.", str(caught[0].message))


@pytest.mark.filterwarnings("error")
def test_a_refit_gives_the_same_estimate_in_silence():
    table = pd.DataFrame(np.random.default_rng(0).normal(0.01, 0.04, (4, 2)))
    quiet = estimate_without_warnings(table, method="shrinkage", seed=3)
    with pytest.warns(UserWarning, match="too short"):
        assert quiet.cov.equals(rgop.estimate(table, seed=3).cov)


def as_price(table, levels):
    """`table` with a column X, of the returns that `levels` have as prices."""
    return table.assign(X=pd.Series(np.asarray(levels), table.index).pct_change()).iloc[1:]


def with_factors(table, *factors):
    """`table` with a column X, whose price is multiplied by `factors` from row 30 on."""
    gross = 1 + np.random.default_rng(5).normal(0, table["A"].std(), len(table))
    gross[30 : 30 + len(factors)] *= factors
    return table.assign(X=gross - 1)


def flat(table, rows):
    return table.assign(X=np.where(rows, 0, with_factors(table)["X"]))


DATES, DAYS, PRICE = MONTHLY.index, np.arange(500), 100 * (1 + DAILY["A"]).cumprod()
FAULTS = {
    "decimal year": (as_price(MONTHLY, (2015.042 + np.arange(60) / 12).round(3)), "a date"),
    "undated year": (as_price(MONTHLY, 1990 + np.arange(60) / 12).reset_index(drop=True), "a date"),
    "year": (as_price(MONTHLY, DATES.year), "a date"),
    "yyyymm": (as_price(MONTHLY, 100 * DATES.year + DATES.month), "a date"),
    "yyyymmdd": (as_price(DAILY, DAILY.index.strftime("%Y%m%d").astype(int)), "a date"),
    "serial": (as_price(DAILY, (DAILY.index - pd.Timestamp("1899-12-30")).days), "a date"),
    "count": (as_price(DAILY, DAYS + 1), "a row number"),
    "percent flag": (MONTHLY.assign(X=0.01 * np.sign(MONTHLY["A"])), "a flag"),
    "yield": (MONTHLY.assign(X=8 * BILLS), "a yield"),
    "percent": (DAILY.assign(X=with_factors(DAILY)["X"] * 25), "divide them by 100"),
    "split": (with_factors(DAILY, 1 / 2), "2015-02-12. That may be a split"),
    "three for two": (with_factors(DAILY, 2 / 3), "2015-02-12. That may be a split"),
    "reverse split": (with_factors(DAILY, 10), "2015-02-12. That may be a split"),
    "monthly split": (with_factors(MONTHLY, 1 / 2), "2017-07-31. That may be a split"),
    "pence": (with_factors(DAILY, 0.01, 100, 0.01, 100, 0.01), "2015-02-12. .* of unit"),
    "tick": (with_factors(DAILY, 1.2, 1 / 1.2), "2015-02-12, and the next period undoes"),
    "seldom priced": (flat(DAILY, DAYS % 5 > 0), "stale: it moves in 100 of 500"),
    "delisted": (flat(DAILY, DAYS >= 470), "stale.* to 2016-11-30"),
    "offer": (as_price(DAILY, (1.05 * PRICE).round(3)), "move as one"),
    "high": (as_price(DAILY, PRICE * (1 + np.abs(DAILY["B"]))), "move as one"),
}


@pytest.mark.parametrize(("table", "message"), FAULTS.values(), ids=FAULTS)
def test_a_fault_is_named_once_and_leaving_the_asset_out_mends_it(table, message):
    with pytest.warns(UserWarning, match=message):
        [text] = rgop.estimate(table).warnings
    assert " X " in text
    assert data_warnings(table.drop(columns="X")) == []


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["Mkt-RF", "SMB", "Ash"], "Mkt-RF may be an excess.*: SMB.$"),
        (["Ash", "Elm excess", "Oak"], "Elm excess may be an excess"),
        (["Ash", "10Y yield", "DGS10"], "10Y yield may be a rate.*: DGS10.$"),
        (["Ash (EUR)", "Elm (USD)", "Oak"], r"Ash \(EUR\) in EUR, Elm \(USD\) in USD"),
        (["AAPL", "SAP.DE", "BP.L"], "SAP.DE in EUR, BP.L in GBP, AAPL in USD"),
    ],
)
def test_telling_names(names, message):
    with pytest.warns(UserWarning, match=message):
        assert len(rgop.estimate(MONTHLY.set_axis(names, axis=1)).warnings) == 1


def test_the_bars_of_one_share_with_or_without_names():
    bars = changes(made_up_bars(300).drop(columns="volume"))
    assert "open and high may be two prices" in data_warnings(bars)[0]
    assert "move as one" in data_warnings(bars.set_axis(list("VWXYZ"), axis=1))[0]
    assert data_warnings(bars[["close"]]) == []


@pytest.mark.parametrize(
    "names",
    [
        ["RF", "CMA", "SMB"],
        ["LOW", "OPEN", "BID"],
        ["Low beta", "Mid beta", "High beta"],
        ["High Yield", "Floating Rate", "Corporate"],
        ["SAP.DE", "MC.PA", "Bonds (EUR)"],
        ["BRK.B", "BTC-USD", "EURUSD=X"],
        ["EUR", "GBP", "JPY"],
    ],
)
def test_innocent_names(names):
    assert data_warnings(DAILY.set_axis(names, axis=1)) == []


@pytest.mark.parametrize(
    "table",
    [
        MONTHLY.assign(X=BILLS),
        MONTHLY.assign(X=np.repeat([0, 0.001, 0.004], 20)),
        flat(DAILY, DAYS % 7 > 4),
        with_factors(DAILY, 0.75),
        DAILY.mask(pd.Series(DAYS == 30, DAILY.index), -0.5, axis=0),
        made_up_returns(15, freq="YE", scale=0.2),
        MONTHLY.to_period(),
    ],
    ids=["bills", "deposit", "weekends", "bad news", "crash", "yearly", "periods"],
)
def test_what_markets_do(table):
    assert data_warnings(table) == []


@pytest.mark.parametrize(
    ("rows", "freq", "per_year"), [(36, "ME", 12), (260, "W", 52), (756, "B", 252)]
)
def test_simulated_markets(rows, freq, per_year):
    dates = pd.date_range("2000", periods=rows, freq=freq)
    for random in map(np.random.default_rng, range(30)):
        shocks = random.standard_t(6, (rows, 21)) / (1.5 * per_year) ** 0.5
        own = shocks[:, 1:] * random.uniform(0.02, 0.3, 20)
        logs = 0.07 / per_year + shocks[:, :1] * random.uniform(0.05, 0.25, 20) + own
        assert data_warnings(pd.DataFrame(np.expm1(logs), dates)) == []


@pytest.mark.parametrize("folder", ["paper", "french", "exports", "funds"])
def test_real_markets(real_data, folder):
    files = sorted((real_data / folder).rglob("*.*"))
    assert files
    for file in files:
        returns = rgop.read_returns(file)
        for table in (returns.dropna(), returns.dropna(axis=1)):
            assert table.empty or data_warnings(table) == [], file.name


def test_a_sheet_of_excess_returns(real_data):
    path = real_data / "funds" / "multi_asset_etf_data.xlsx"
    with pytest.warns(UserWarning, match="may be excess returns"):
        rgop.estimate(rgop.read_returns(path, section="excess returns"))
    assert rgop.estimate(rgop.read_returns(path, section="total returns")).warnings == ()


@pytest.mark.parametrize(
    ("name", "messages"),
    [
        ("three_rows", ["too short to support a guarantee: 3 returns, from 2019-01-31"]),
        ("excess_and_rf", ["Mkt-RF may be an excess", "RF may be a rate"]),
        ("stale", ["too short", "Stale may be stale: it moves in 4 of 47"]),
    ],
)
def test_files_that_are_no_basis_for_a_guarantee(name, messages):
    found = data_warnings(rgop.read_returns(CASES / f"{name}.csv"))
    assert all(message in text for message, text in zip(messages, found, strict=True))


def test_fat_tails_are_seldom_taken_for_splits():
    dates, suspected = pd.date_range("2000", periods=240, freq="ME"), 0
    for random in map(np.random.default_rng, range(1000, 1100)):
        shocks = random.standard_t(4, (240, 21)) / 24**0.5
        own = shocks[:, 1:] * random.uniform(0.02, 0.3, 20)
        logs = 0.07 / 12 + shocks[:, :1] * random.uniform(0.05, 0.25, 20) + own
        suspected += "split" in "".join(data_warnings(pd.DataFrame(np.expm1(logs), dates)))
    assert suspected < 10


def test_a_split_is_named_beside_a_large_real_move():
    table = with_factors(DAILY, 2 / 3)
    table.iloc[200, 0] = -0.25
    assert "X is multiplied by 0.6" in data_warnings(table)[0]


@pytest.mark.parametrize("factors", [[1 / 2], [2 / 3], [3, 1 / 3], [100]])
def test_a_jump_in_a_file_of_prices_is_named_once(factors):
    prices = 100 * (1 + with_factors(DAILY, *factors)).cumprod()
    returns = rgop.read_returns(prices)
    [text] = [*returns.attrs["warnings"], *data_warnings(returns)]
    assert " X " in text
    assert "2015-02-12" in text


def test_an_earlier_jump_than_the_readers_is_still_named():
    prices = 100 * (1 + with_factors(DAILY, 2 / 3, *[1] * 99, 1 / 3)).cumprod()
    returns = rgop.read_returns(prices)
    assert "2015-07-02" in returns.attrs["warnings"][0]
    assert "2015-02-12" in data_warnings(returns)[0]
