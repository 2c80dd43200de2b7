"""`rgop optimize` gives a sound answer, a true warning or a refusal on every file of tests/cases.

Where a figure is expected, it comes from the same file read by hand.
"""

import re

import numpy as np
import pandas as pd
import pytest

import rgop

pytestmark = [
    pytest.mark.usefixtures("cases"),
    pytest.mark.filterwarnings("ignore:.*(too short|may be stale)"),
]

SHORT = "too short"


def table(file, **options):
    return pd.read_csv(file, index_col=0, **options)


def changes(prices):
    return prices.pct_change().iloc[1:]


def split_adjusted():
    rows = table("split_column.csv")
    return changes(rows["close"] * rows["split_coefficient"].cumprod())


def last_of_each_day():
    prices = table("intraday.csv", parse_dates=True)
    return changes(prices.groupby(prices.index.date).last())


def after_the_fault():
    return changes(table("fault_outside_span.csv")["Close"]).iloc[-38:]


def without_codes():
    rows = pd.read_csv("letter_code.csv").pivot(index="date", columns="PERMNO", values="RET")
    return rows.iloc[1:].astype(float)


def without_footer():
    return table("summary_rows.csv").iloc[:30].map(lambda cell: float(cell[:-1]) / 100)


# The options, the returns that they should give, and a phrase for each warning.
ANSWERED = {
    "assets_option.csv --assets Ash,Elm": (
        lambda: changes(table("assets_option.csv")[["Ash", "Elm"]]),
        [],
    ),
    "blank_rows.csv": (lambda: changes(table("blank_rows.csv").dropna()), ["dropped 12 rows"]),
    "daily.csv": (lambda: changes(table("daily.csv")), [SHORT]),
    "deposit_shrunk.csv": (lambda: table("deposit_shrunk.csv"), []),
    "excess_and_rf.csv": (
        lambda: table("excess_and_rf.csv") / 100,
        ["Mkt-RF may be an excess.*SMB, HML", "RF may be a rate"],
    ),
    "fault_outside_span.csv --start 2023-03-15": (after_the_fault, [SHORT]),
    "flag_column.csv --assets Ash,Elm,Oak": (
        lambda: table("flag_column.csv").drop(columns="Calm"),
        [],
    ),
    "intraday.csv --frequency daily": (last_of_each_day, [SHORT]),
    "letter_code.csv": (without_codes, [SHORT]),
    "log_returns.csv --kind log": (lambda: np.expm1(table("log_returns.csv")), []),
    "low_price_and_change.csv --assets Ashcoin": (
        lambda: changes(table("low_price_and_change.csv")["Ashcoin"]),
        [SHORT],
    ),
    "no_dates.csv --horizon 60": (lambda: pd.read_csv("no_dates.csv"), []),
    "split_column.csv": (split_adjusted, ["adjusted .* split", SHORT]),
    "stacked_header.csv": (
        lambda: changes(table("stacked_header.csv", header=2).drop(columns="Decimal")),
        ["each of Q, LCG, Lvl, Tot was taken for an asset", "skipped .* Decimal"],
    ),
    "stale.csv": (lambda: changes(table("stale.csv")), ["Stale may be stale", SHORT]),
    "summary_rows.csv": (without_footer, ["skipped a row with no date"]),
    "suspended.csv": (lambda: table("suspended.csv"), ["Oak may be stale"]),
    "three_rows.csv": (lambda: table("three_rows.csv"), [SHORT]),
}
REFUSED = {
    "assets_option.csv": r"mix prices \(Ash, Elm\) with returns \(Link\)",
    "fault_outside_span.csv": "2023-03-03",
    "flag_column.csv": "Calm .* flag",
    "formulas_stored_as_zero.xlsx": "never calculated.* save",
    "formulas_without_values.xlsx": "never calculated.* save",
    "intraday.csv": "intraday data.*--frequency daily",
    "log_returns.csv": "--kind log.*--kind returns",
    "low_price_and_change.csv": r"mix prices \(Ashcoin\) with returns",
    "no_dates.csv": "number of periods",
    "yield_with_zero.csv": "^(?!.*--kind percent).*may be a yield",
}
# They are tested by name below.
OTHERS = {
    "holdings.csv",
    "positions.csv",
    "holdings_in_money.csv",
    "total_return_ignored.csv",
    "mean_pandas.csv",
    "mean_percent.csv",
    "cov.csv",
}


def optimize(command, options):
    return command(f"optimize --horizon 5y {options} --json")


def test_no_file_is_left_out(tmp_path):
    files = {path.name for path in tmp_path.glob("*.*")} - {"rounded_weights.csv"}
    assert files == {options.split()[0] for options in (*ANSWERED, *REFUSED)} | OTHERS


@pytest.mark.parametrize("options", ANSWERED)
def test_the_answer_is_that_of_the_true_returns(command, options):
    by_hand, phrases = ANSWERED[options]
    best = optimize(command, options).json
    expected = rgop.optimize(rgop.estimate(np.asarray(by_hand())), horizon=best["horizon"])
    assert best["growth_rate"] == pytest.approx(expected.growth_rate, rel=1e-9)
    assert list(best["weights"].values()) == pytest.approx(list(expected.weights), abs=1e-7)
    said = "\n".join(best["warnings"])
    assert [phrase for phrase in phrases if not re.search(phrase, said)] == []
    assert len(best["warnings"]) == len(phrases), said


@pytest.mark.parametrize("file", REFUSED)
def test_the_refusal_names_the_fault(command, file):
    outcome = optimize(command, file)
    assert (outcome.code, outcome.out) == (2, "")
    assert re.search(REFUSED[file], outcome.err.splitlines()[-1])


@pytest.mark.parametrize(
    ("options", "multiple"),
    [
        ("deposit_shrunk.csv", 1.12),
        ("deposit_shrunk.csv --estimator sample", 1.12),
        ("flag_column.csv --assets Ash,Elm,Oak", 0.724),
        ("low_price_and_change.csv --assets Ashcoin", 0.336),
        ("total_return_ignored.csv", 0.342),
    ],
)
def test_the_known_multiples(command, options, multiple):
    found = command(f"optimize {options} --horizon 5y --json").json["wealth_multiple"]
    assert multiple <= found < 1.01 * multiple


@pytest.mark.parametrize(("file", "unit"), [("mean_pandas.csv", 1), ("mean_percent.csv", 100)])
def test_means_in_percent_get_a_warning(command, file, unit):
    best = command(f"optimize --mean-file {file} --cov-file cov.csv --horizon 60 --json").json
    assert best["mean"] == pytest.approx(unit * np.dot([0.006, 0.008], [*best["weights"].values()]))
    expected = [True] if unit == 100 else []
    assert ["may be in percent" in text for text in best["warnings"]] == expected


@pytest.mark.parametrize(
    "weights",
    ["rounded_weights.csv", "Ash=0.33333,Elm=0.33333,Oak=0.33333", "0,33.3%,33.3%,33.3%,0,0,0,0,0"],
)
def test_rounded_weights_are_a_third_each(command, weights):
    mine = command(f"evaluate deposit_shrunk.csv --horizon 5y --weights {weights} --json").json
    assert [mine["weights"][name] for name in ("Ash", "Elm", "Oak")] == pytest.approx([1 / 3] * 3)
    assert ["rescaled" in text for text in mine["warnings"]] == [True]


@pytest.mark.parametrize(
    "weights", ["Ash=0.33,Elm=0.33,Oak=0.3", "Ash=0.3300,Elm=0.3300,Oak=0.3300"]
)
def test_weights_that_miss_by_more_than_rounding_are_refused(command, weights):
    assert (
        "add up to" in command(f"evaluate deposit_shrunk.csv --horizon 1 --weights {weights}").err
    )
    assert command(f"evaluate deposit_shrunk.csv --horizon 1 --weights {weights}").code == 2


@pytest.mark.parametrize("strategies", ["--strategies rgop,1/n", "--universal-samples 1000"])
def test_a_suspended_asset_does_not_stop_a_backtest(command, strategies):
    found = command(f"backtest suspended.csv --window 24 --refit 6 {strategies} --json").json
    assert any("Oak sits out 1 refit" in text for text in found["warnings"])


@pytest.mark.parametrize(
    ("file", "assets"),
    [("edhec.csv", 13), ("msci_historyIndex.xls", 1), ("multi_asset_etf_data.xlsx", 12)],
)
def test_real_funds_kept_their_guarantee(command, real_data, file, assets):
    path = real_data / "funds" / file
    best = optimize(command, path).json
    assert (len(best["weights"]), best["horizon"]) == (assets, 60)
    is_smoothed = file != "msci_historyIndex.xls"
    assert ["autocorrelated" in text for text in best["warnings"]] == [True] * is_smoothed
    earned = rgop.read_returns(path) @ pd.Series(best["weights"])
    assert 0.003 < earned.mean() * 12 < 0.2
    five_years = np.exp(np.log1p(earned).rolling(60).sum().dropna())
    assert (five_years < best["wealth_multiple"]).mean() <= 0.05
