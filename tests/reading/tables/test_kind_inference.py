import io

import numpy as np
import openpyxl
import pytest

from rgop.errors import DataError
from rgop.reading.returns import read_returns
from tests.reading.samples import PLAIN, assert_same, changes, made_up_prices, made_up_returns

RETURNS = made_up_returns()
DRIFTING = RETURNS.assign(A=np.linspace(-0.05, 0.05, 60))[["A"]]


@pytest.mark.parametrize(
    ("freq", "scale"),
    [("B", 0.003), ("B", 0.03), ("W", 0.02), ("ME", 0.01), ("ME", 0.15), ("YE", 0.2)],
)
@pytest.mark.parametrize("seed", range(3))
def test_decimal_percent_and_prices_are_told_apart(read, freq, scale, seed):
    returns = made_up_returns(freq=freq, scale=scale, seed=seed)
    assert_same(read(returns.to_csv()), returns)
    assert_same(read((100 * returns).to_csv()), returns)
    assert_same(read((40 * (1 + returns).cumprod()).to_csv()), returns.iloc[1:])


def test_prices_near_one_are_known_by_their_persistence(read):
    rates = made_up_prices(250) / 100
    assert_same(read(rates.to_csv()), changes(rates))


def test_a_riskless_rate_shares_the_unit_of_its_neighbours(read):
    returns = RETURNS.assign(RF=np.linspace(0.001, 0.003, len(RETURNS)))
    assert_same(read((100 * returns).to_csv()), returns)


def test_a_few_positive_returns_are_returns(read):
    assert read("date,A\n202001,0.01\n202002,0.04\n202003,0.02\n")["A"].iloc[0] == 0.01


@pytest.mark.parametrize(
    ("table", "kind", "expected"),
    [
        (RETURNS * 7, "percent", RETURNS * 0.07),
        (RETURNS * 7, "returns", RETURNS * 7),
        (RETURNS + 1, "gross", RETURNS),
        (DRIFTING, "returns", DRIFTING),
        (np.log1p(RETURNS).add_suffix(" log return"), "log", RETURNS.add_suffix(" log return")),
        (made_up_prices() / 1000, "prices", changes(made_up_prices())),
        (RETURNS.abs() * 50, "percent", RETURNS.abs() / 2),
        (RETURNS.add_suffix(" (%)"), "percent", RETURNS.add_suffix(" (%)") / 100),
        (RETURNS * [100, 100, 1], "percent", RETURNS * [1, 1, 0.01]),
        (RETURNS * [100, 1, 1], "percent", RETURNS * [1, 0.01, 0.01]),
    ],
)
def test_an_open_kind_is_refused_with_the_option_that_settles_it(read, table, kind, expected):
    with pytest.raises(DataError, match=rf'kind="{kind}" \(--kind {kind}\)'):
        read(table.to_csv())
    assert_same(read(table.to_csv(), kind=kind), expected)


def test_a_title_in_percent_settles_a_middling_size(read):
    assert_same(read("Returns in %\n" + (RETURNS * 7).to_csv()), RETURNS * 0.07)


@pytest.mark.parametrize("scale", [1, 100])
def test_the_librarys_preamble_does_not_outweigh_converted_values(read, scale):
    preamble = "This file was created using the 202001 CRSP database.\n"
    assert_same(read(preamble + (scale * RETURNS).to_csv()), RETURNS)


def test_percent_signs_are_applied_once(read):
    assert read("date,A\n202001,1%\n202002,2%\n", kind="percent")["A"].tolist() == [0.01, 0.02]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (RETURNS.to_csv() + "2020-01-31,-3,0,0", {}, "A is -3 on 2020-01-31, a loss of more than"),
        ((RETURNS * 100).to_csv(), {"kind": "returns"}, "--kind percent"),
        (PLAIN, {"kind": "prices"}, "B is -0.02 on 2020-01-31, which is not a price"),
        ("date,A\n202001,50\n202002,0\n202003,52\n202004,51\n", {}, "A is 0 on 2020-02-29"),
        ("date,A\n202001,1%\n202002,2%\n", {"kind": "prices"}, "percent signs"),
        (RETURNS.assign(P=np.arange(60) + 100).to_csv(), {}, r"mix prices \(P\).*--assets"),
        (PLAIN, {"kind": "yields"}, "kind must be one of returns, percent"),
    ],
    ids=range(7),
)
def test_values_that_do_not_fit_their_kind(read, text, options, message):
    with pytest.raises(DataError, match=message):
        read(text, **options)


def test_a_likely_split_is_pointed_out(read, notes):
    read("date,A\n2020-01-06,100\n2020-01-07,101\n2020-01-08,50\n2020-01-09,51\n")
    assert "from 101 to 50 on 2020-01-08" in notes.text


NOISE = (RETURNS - 0.005) / 0.04
YEARLY = made_up_returns(10, freq="YE", seed=3).abs() * 400 + 4


@pytest.mark.parametrize(
    "percent",
    [
        (0.12 + 0.03 * NOISE).round(3),
        (-0.04 + 0.02 * NOISE).round(3),
        (0.01 + 0.02 * NOISE).round(2),
        (0.4 + 0.1 * NOISE).round(2),
        (0.7 * np.exp(0.12 * NOISE.cumsum() * [1, 0, 0]))[["A"]],
        (0.9 + 0.1 * NOISE).round(2),
        (1.5 + 0.15 * NOISE).round(2),
        (0.1 + 0.005 * NOISE.cumsum()).add_prefix("Return "),
        (1.5 + 0.02 * NOISE.cumsum()).add_prefix("Rendite "),
        0.015 + made_up_returns(250, freq="B", scale=0.006),
        YEARLY,
    ],
    ids=range(11),
)
def test_quiet_or_ever_positive_percent_returns_are_never_taken_for_another_kind(read, percent):
    with pytest.raises(DataError, match="--kind percent"):
        read(percent.to_csv())
    assert_same(read(percent.to_csv(), kind="percent"), percent / 100)


def test_good_years_headed_percent_are_not_prices(read):
    percent = YEARLY.add_suffix(" (%)")
    assert_same(read(percent.to_csv()), percent / 100)


def test_basis_points_are_not_taken_for_percent(read):
    with pytest.raises(DataError, match="basis points"):
        read((20 * NOISE).add_suffix(" (bps)").to_csv())


def test_a_percent_format_speaks_only_for_its_own_column(read):
    book = openpyxl.Workbook()
    book.active.append(["date", "A", "B"])
    for date, (a, b, _) in zip(RETURNS.index, RETURNS.to_numpy().tolist(), strict=True):
        book.active.append([date, a, 100 * b])
        book.active.cell(book.active.max_row, 2).number_format = "0.00%"
    book.save(saved := io.BytesIO())
    assert_same(read(saved.getvalue()), RETURNS[["A", "B"]])


def test_files_that_differ_in_unit_are_pointed_out(write, notes):
    paths = [write((100 * RETURNS["A"]).to_csv(), "a.csv"), write(RETURNS["B"].to_csv(), "b.csv")]
    assert_same(read_returns(paths), RETURNS[["A", "B"]])
    assert "b.csv was read as decimal returns, but" in notes.text


def test_zeros_before_an_asset_starts_are_pointed_out(read, notes):
    padded = RETURNS.copy()
    padded.iloc[:12, 1] = padded.iloc[::2, 2] = 0
    assert_same(read(padded.to_csv()), padded)
    assert "the returns of B start or end with a run of zeros" in notes.text


PERCENT_HEADINGS = ["%", "Return %", "Return (%)", "return_pct", "ReturnPercent", "Fund (pct)"]


@pytest.mark.parametrize("heading", PERCENT_HEADINGS)
def test_a_heading_in_percent_is_never_overruled_in_silence(read, heading):
    def saved(column):
        return column.rename(heading).to_csv()

    np.testing.assert_allclose(read(saved(100 * RETURNS["A"])), RETURNS[["A"]])
    with pytest.raises(DataError, match="the heading says percent"):
        read(saved(2 * RETURNS["A"]))
    with pytest.raises(DataError, match="steady, but headed percent"):
        read(saved(60 + 100 * RETURNS["A"].cumsum()))


@pytest.mark.parametrize("heading", PERCENT_HEADINGS)
def test_one_column_headed_percent_does_not_make_its_neighbour_percent(read, heading):
    mixed = RETURNS[["A"]].assign(**{heading: 100 * RETURNS["B"]})
    with pytest.raises(DataError, match=r"with decimal returns \(A\)"):
        read(mixed.to_csv())


def test_a_lone_column_headed_by_a_unit_takes_the_name_of_its_file(read):
    assert list(read((100 * RETURNS["A"]).rename("%").to_csv())) == ["data"]


@pytest.mark.parametrize("heading", ["PCT", "pct_change", "Percentile"])
def test_names_that_only_resemble_a_unit_leave_decimals_alone(read, heading):
    np.testing.assert_allclose(read(RETURNS["A"].rename(heading).to_csv()), RETURNS[["A"]])
