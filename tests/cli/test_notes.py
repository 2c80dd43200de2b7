"""Warnings reach the terminal, the JSON and the page; the figures as read are right."""

import json
import logging
import re
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.cli import inputs
from tests.present.samples import Page, returns

LOGGED, RAISED = "Logged <b>twice</b>.", "Raised & repeated."
WITH_PAGES = [
    "optimize returns.csv --horizon 12",
    "optimize returns.csv --target 1000",
    "optimize returns.csv --horizons 12,24",
    "evaluate returns.csv --horizon 12 --weights equal --compare",
    "backtest returns.csv --window 48 --strategies 1/n",
    "stress returns.csv --horizon 2 --paths 2000",
]


@pytest.fixture
def doubting(monkeypatch):
    load = inputs.load_returns

    def load_with_doubts(*arguments):
        for _ in range(2):
            logging.getLogger("rgop").warning(LOGGED)
            warnings.warn(RAISED, stacklevel=1)
        warnings.warn("Not about the result.", DeprecationWarning, stacklevel=1)
        return load(*arguments)

    monkeypatch.setattr(inputs, "load_returns", load_with_doubts)


@pytest.mark.parametrize("line", WITH_PAGES)
def test_each_warning_is_everywhere_once(command, monthly, doubting, tmp_path, line):
    outcome = command(f"{line} --json --report r.html")
    assert outcome.json["warnings"] == [LOGGED, RAISED]
    page = Page.at(tmp_path / "r.html")
    for text in (LOGGED, RAISED):
        assert outcome.err.count(f"Warning: {text}") == page.prose.count(text) == 1
    assert "b" not in page.tags
    assert (tmp_path / "r.html").read_text("utf-8").split("</header>")[0].count('"alert"') == 2


@pytest.mark.parametrize(
    "line",
    [
        *WITH_PAGES,
        "verify c.json",
        "audit --mean 0.01 --std 0.04 --horizon 2",
        "reproduce --only tables1-2",
    ],
)
def test_the_key_is_there_without_warnings(command, monthly, line):
    command("optimize --example --certificate c.json")
    assert command(f"{line} --json").json["warnings"] == []


@pytest.mark.parametrize(
    "question", ["--horizon 12", "--horizons 12,24", "--horizon 12 --compare", "--target 0.5"]
)
def test_a_warning_that_the_result_has_too_is_not_repeated(command, monthly, tmp_path, question):
    line = f"evaluate returns.csv --weights Stocks=1 --max-loss 5% {question}"
    found = command(f"{line} --report r.html --json").json["warnings"]
    assert found
    assert Page.at(tmp_path / "r.html").prose.count("Warning.") == len(found)


def test_warnings_follow_the_answer_whatever_python_is_told_to_ignore(monthly, tmp_path):
    line = "-W ignore -m rgop optimize returns.csv --horizon 12 --max-loss 1%"
    merged = subprocess.check_output(
        [sys.executable, *line.split()], cwd=tmp_path, stderr=subprocess.STDOUT, text=True
    )
    assert merged.index("guaranteed growth rate") < merged.index("Warning: Your own history")


def test_a_run_inherits_no_warnings(command):
    assert command("optimize --example --max-weight 30 --json").json["warnings"]
    assert command("optimize --example --json").json["warnings"] == []


def test_a_backtests_page_tells_of_hindsight(command, monthly, tmp_path):
    monthly.iloc[70:, 2] = np.nan
    monthly.to_csv("returns.csv")
    line = "backtest returns.csv --window 48 --strategies 1/n --missing drop-assets"
    [warning] = json.loads(command(f"{line} --report r.html --json").out)["warnings"]
    assert re.search(r"\(Gold\).* uses hindsight", warning)
    assert Page.at(tmp_path / "r.html").prose.count(warning) == 1


def as_read(outcome):
    rows = re.findall(r"^ +(\S+) +(\S+)% +(\S+)%$", outcome.err, re.MULTILINE)
    return pd.DataFrame(rows).set_index(0).astype(float).to_numpy() / 100, [row[0] for row in rows]


@pytest.mark.parametrize(
    "line",
    [
        "optimize returns.csv --horizon 1 --start 2012",
        "backtest returns.csv --strategies 1/n --window 2y --start 2014",
    ],
)
def test_yearly_figures_are_those_of_the_rows_used(command, monthly, line):
    used = monthly["2012":]
    expected = np.c_[(1 + used).prod() ** (1 / 6) - 1, used.std() * 12**0.5]
    figures, names = as_read(command(line))
    assert names == list(monthly)
    np.testing.assert_allclose(figures, expected, atol=5e-5)


def test_of_many_assets_the_extremes_are_shown(command):
    table = returns([f"A{number}" for number in range(30)], 80).rename_axis("Date")
    table.to_csv("many.csv")
    growth, risk = (1 + table).prod(), table.std()
    extremes = {growth.idxmin(), growth.idxmax(), risk.idxmin(), risk.idxmax()}
    assert set(as_read(command("optimize many.csv --horizon 1"))[1]) == extremes


def test_given_moments_are_shown_for_one_period(command, monthly):
    moments = rgop.estimate(monthly)
    moments.mean.to_csv("mean.csv", header=False)
    moments.cov.to_csv("cov.csv")
    outcome = command("optimize --mean-file mean.csv --cov-file cov.csv --horizon 1")
    assert "volatility a period" in outcome.err
    expected = np.c_[moments.mean, np.diag(moments.cov) ** 0.5]
    np.testing.assert_allclose(as_read(outcome)[0], expected, atol=5e-5)
