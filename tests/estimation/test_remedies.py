"""Each refusal or warning of the estimators, and its advice followed to a result."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.cli import main
from tests.reading.samples import made_up_prices, made_up_returns

CASES = Path(__file__).parents[1] / "cases"
RETURNS = made_up_returns()
PRICES = made_up_prices(freq="ME")
YIELDS = pd.DataFrame({"A": np.linspace(0, 3, 60)}, RETURNS.index)
COV = np.array([[0.0016, 0.0004], [0.0004, 0.0025]])


def with_value(value):
    table = RETURNS.copy()
    table.iloc[5, 1] = value
    return table


def without_b(table):
    return table.drop(columns="B")


@pytest.mark.parametrize(
    ("given", "advice", "follow"),
    [
        (RETURNS * 100, "Divide by 100", lambda t: t / 100),
        (RETURNS * [1, 100, 1], "of B look like percent", lambda t: t / [1, 100, 1]),
        (RETURNS + 1, "Subtract 1", lambda t: t - 1),
        (PRICES / PRICES.median(), r"pct_change\(\).iloc\[1:\]", lambda t: t.pct_change().iloc[1:]),
        (PRICES, "drop the first row", lambda t: t.pct_change().iloc[1:]),
        (RETURNS.assign(B=PRICES["B"]), "first row. A yield.*drop its column", without_b),
        (YIELDS, "may be yields", lambda t: t / 100),
        (RETURNS.assign(B=np.sign(RETURNS["B"])), "B are all −1, 0 or 1", without_b),
        (RETURNS.assign(B=1.0 * (RETURNS["B"] > 0)), "a flag", without_b),
        (RETURNS.assign(B=0.002), "Leave such an asset out", without_b),
        (with_value(-99), "B has -99 at 2015-06-30.*leave it empty", lambda t: t.mask(t < -1)),
        (RETURNS.reset_index(), "Put dates in the index", lambda t: t.set_index("date")),
    ],
)
def test_refused_returns(given, advice, follow):
    with pytest.raises(rgop.DataError, match=advice):
        rgop.estimate(given)
    assert rgop.estimate(follow(given), missing="drop-dates").assets[0] == "A"


@pytest.mark.parametrize(("table", "kind"), [(RETURNS * 100, "percent"), (PRICES, "prices")])
def test_reading_a_file_as_advised(write, table, kind):
    with pytest.raises(rgop.DataError, match=f"--kind {kind}"):
        rgop.estimate(table)
    assert rgop.estimate(rgop.read_returns(write(table.to_csv()), kind=kind)).warnings == ()


def test_a_flag_in_a_file(capsys):
    command = ["optimize", str(CASES / "flag_column.csv"), "--horizon", "5y"]
    assert main(command) != 0
    assert re.search(r"Calm.*--assets", capsys.readouterr().err, re.DOTALL)
    assert main([*command, "--assets", "Ash,Elm,Oak"]) == 0
    assert "0.724" in capsys.readouterr().out


def test_an_even_money_bet_is_no_flag():
    tosses = np.random.default_rng(0).choice([-1.0, 1.0], 60, p=[0.4, 0.6])
    with pytest.warns(UserWarning, match="may be a flag"):
        moments = rgop.estimate(np.c_[RETURNS, tosses], method="sample")
    assert moments.mean[-1] == pytest.approx(tosses.mean())


def test_calibration():
    wide = made_up_returns(100, [f"S{number}" for number in range(30)])
    with pytest.raises(rgop.DataError, match=r"Use more rows.*fewer assets") as refusal:
        rgop.calibrate_ambiguity(wide.iloc[:40])
    rows = int(re.search(r"(\d+) or more", str(refusal.value))[1])
    assert rgop.calibrate_ambiguity(wide.iloc[:rows]).delta2 > 1
    assert rgop.calibrate_ambiguity(wide.iloc[:40, :5]).delta2 > 1
    doubled = RETURNS.assign(D=RETURNS["B"])
    with pytest.raises(rgop.DataError, match=r"Leave out one of B, D\."):
        rgop.calibrate_ambiguity(doubled)
    assert rgop.calibrate_ambiguity(without_b(doubled)).delta2 > 1


def test_an_indefinite_covariance():
    cov = 0.0025 * np.array([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]])
    with pytest.raises(rgop.DataError, match="indefinite") as refusal:
        rgop.Moments([0.01] * 3, cov)
    assert "--estimator" not in str(refusal.value)
    extra = float(re.search(r"add (\S+) to each", str(refusal.value))[1])
    assert rgop.Moments([0.01] * 3, cov + extra * np.eye(3)).warnings == ()


@pytest.mark.filterwarnings("ignore:The prices of")
def test_a_singular_covariance():
    doubled = RETURNS.assign(D=RETURNS["B"])
    with pytest.raises(rgop.AssumptionError, match="in place of --mean-file") as refusal:
        rgop.Moments(doubled.mean(), doubled.cov())
    assert "--estimator" not in str(refusal.value)
    assert len(rgop.Moments(without_b(doubled).mean(), without_b(doubled).cov()).mean) == 3
    assert len(rgop.estimate(doubled).mean) == 4


def test_an_asymmetric_covariance():
    cov = COV + np.tri(2, k=-1) / 1e5
    with pytest.raises(rgop.DataError, match="averaging"):
        rgop.Moments([0.01, 0.01], cov)
    assert rgop.Moments([0.01, 0.01], (cov + cov.T) / 2).warnings == ()


@pytest.mark.parametrize("days", [21, 1])
@pytest.mark.parametrize(
    ("mean_unit", "cov_unit", "advice"),
    [(100, 1, "means may be in percent"), (1, 10_000, "percent")],
)
def test_moments_in_mixed_units(days, mean_unit, cov_unit, advice):
    mean, cov = np.array([0.006, 0.008]) * days / 21, COV * days / 21
    if cov_unit > 1 and days > 1:
        expectation = pytest.raises(rgop.DataError, match=advice)
    else:
        expectation = pytest.warns(UserWarning, match=advice)
    with expectation:
        assert rgop.Moments(mean * mean_unit, cov * cov_unit).warnings
    assert rgop.Moments(mean, cov).warnings == ()


@pytest.mark.parametrize(
    ("mean", "std"),
    [([0.002, 0.008], [0.0001, 0.05]), ([0.04, 0.1], [0.01, 0.2]), ([0.6, 0.9], [0.8, 1.2])],
    ids=["deposit", "yearly bills", "yearly coins"],
)
def test_moments_that_markets_have(mean, std):
    assert rgop.Moments(mean, np.diag(std) ** 2).warnings == ()


def test_files_of_moments_in_mixed_units(capsys):
    files = ["--mean-file", str(CASES / "mean_percent.csv"), "--cov-file", str(CASES / "cov.csv")]
    assert main(["optimize", *files, "--horizon", "60"]) == 0
    assert capsys.readouterr().err.count("the mean is 60%") == 1
