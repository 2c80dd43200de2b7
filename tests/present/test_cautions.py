import json

import numpy as np
import pytest

import rgop
from rgop.cli import main
from rgop.experiments.backtests import data_warnings
from rgop.report import write_report
from tests.present.samples import Page, returns


@pytest.mark.parametrize(
    "ask",
    [
        lambda moments: rgop.optimize(moments, horizon=12),
        lambda moments: rgop.compare([0.5, 0.5], moments, horizon=12),
        lambda moments: rgop.by_horizon(moments, horizons=[12]),
        lambda moments: rgop.best_chance(moments, target=1e9, horizon=2),
        lambda moments: rgop.stress(None, moments, horizon=2, paths=2000),
    ],
)
def test_a_page_carries_the_warnings_of_its_moments(ask, tmp_path):
    with pytest.warns(UserWarning, match="short"):
        moments = rgop.estimate(returns(["A", "B"], 4))
    write_report(ask(moments), tmp_path / "r.html")
    prose = Page.at(tmp_path / "r.html").prose
    assert {prose.count(text) for text in moments.warnings} == {1}


@pytest.mark.parametrize(
    ("missing", "phrase"), [("drop-assets", "uses hindsight"), ("drop-dates", "is in no figure")]
)
def test_a_backtests_page_says_what_was_dropped(missing, phrase, tmp_path):
    table = returns(["A", "<B>"])
    table.iloc[40, 1] = np.nan
    result = rgop.backtest(table, window=24, strategies="1/n", missing=missing)
    [warning] = result.warnings
    assert phrase in warning
    write_report(result, tmp_path / "r.html")
    assert warning in Page.at(tmp_path / "r.html").prose


def test_a_backtest_checks_the_rows_that_it_uses_once(monkeypatch):
    seen, table = [], returns(["A", "B"])
    monkeypatch.setattr(
        data_warnings, "suspect_returns", lambda rows: seen.append(rows.table) or ["Suspect."]
    )
    with pytest.warns(UserWarning, match="Suspect") as raised:
        result = rgop.backtest(table, start="2012", window=6, refit=3, strategies="1/n")
    assert (len(raised), result.warnings) == (1, ("Suspect.",))
    [rows] = seen
    assert rows.equals(table["2011-07":])


@pytest.mark.parametrize(
    "line", ["optimize --horizons 1y,2y", "evaluate --horizon 1y --weights equal --compare"]
)
def test_a_page_has_each_warning_of_the_command_once(line, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    returns(["A", "B"]).rename_axis("Date").to_csv("r.csv")
    assert main(f"{line} r.csv --max-loss 1% --report r.html --json".split()) == 0
    raised = json.loads(capsys.readouterr().out)["warnings"]
    assert Page.at(tmp_path / "r.html").words.count("Warning.") == len(raised) > 0
