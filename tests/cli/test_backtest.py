import json

import numpy as np
import pytest

import rgop
from rgop.cli import main
from tests.experiments.markets import QUICK, monthly_returns

OPTIONS = ["--window", "2y", "--refit", "6", "--universal-samples", "1000"]


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "returns.csv"
    monthly_returns().rename_axis("date").to_csv(path)
    return str(path)


def test_the_example_says_that_it_is_simulated(capsys):
    arguments = ["backtest", "--example", "--strategies", "rgop,1/n"]
    assert main(arguments) == 0
    assert capsys.readouterr().out.startswith("These returns are simulated")
    assert main([*arguments, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["simulated"] is True


def test_json_holds_the_librarys_figures(file, capsys):
    more = ["--cost", "0.1%", "--max-weight", "0.5", "--seed", "3", "--start", "2003-03"]
    assert main(["backtest", file, *OPTIONS, *more, "--workers", "2", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    expected = rgop.backtest(
        rgop.read_returns(file),
        start="2003-03",
        cost=0.001,
        constraints=rgop.Constraints(upper=0.5),
        seed=3,
        **QUICK,
    )
    assert printed["summary"]["kelly"] == expected.summary.loc["kelly"].to_dict()
    assert printed["summary"]["rgop+"]["p_value"] is None
    assert (printed["start"], printed["simulated"]) == ("2003-03-31", False)


def test_it_prints_a_row_for_each_strategy_and_writes_the_files(file, tmp_path, capsys):
    assert main(["backtest", file, *OPTIONS, "--output", str(tmp_path / "out")]) == 0
    text = capsys.readouterr().out
    assert "2004-12-31, 2 years." in text
    assert "\nhalf-kelly " in text
    assert len(list((tmp_path / "out").glob("*.csv"))) == 6


def test_it_will_not_write_over_its_input(file, tmp_path, capsys):
    before = (tmp_path / "returns.csv").read_bytes()
    assert main(["backtest", file, *OPTIONS, "--output", str(tmp_path)]) == 2
    assert "is an input file" in capsys.readouterr().err
    assert (tmp_path / "returns.csv").read_bytes() == before


def test_gaps_are_named_or_dropped(file, capsys):
    returns = monthly_returns().rename_axis("date")
    returns.iloc[30, 2] = np.nan
    returns.to_csv(file)
    assert main(["backtest", file, *OPTIONS]) == 2
    assert "gold (2003-07-31)" in capsys.readouterr().err
    rule = ["--missing", "drop-assets", "--max-weight", "bonds=0.5"]
    assert main(["backtest", file, *OPTIONS, *rule]) == 0
    assert capsys.readouterr().err.count("Dropped 1 asset") == 1


def test_the_record_of_promises_is_in_every_output(file, tmp_path, capsys):
    more = "--horizon 1y --max-loss 30% --cash-rate 0.1% --weights stocks=60%,bonds=40%"
    command = ["backtest", file, *OPTIONS, "--strategies", "rgop", *more.split()]
    page = tmp_path / "page.html"
    assert main([*command, "--report", str(page), "--output", str(tmp_path / "out")]) == 0
    for text in (" ".join(capsys.readouterr().out.split()), page.read_text("utf-8")):
        assert "lognormal" in text
        assert "costs are in neither" in text
        assert "The spans overlap" in text
    assert (tmp_path / "out" / "promises.csv").exists()
    assert main([*command, "--json"]) == 0
    expected = rgop.backtest(
        rgop.read_returns(file),
        strategies="rgop",
        weights={"stocks": 0.6, "bonds": 0.4},
        horizon=12,
        max_loss=0.3,
        cash_rate=0.001,
        **QUICK,
    ).promises
    assert set(expected.index.unique("strategy")) == {"rgop", "mine"}
    printed = json.loads(capsys.readouterr().out)["promises"]
    assert printed == expected.reset_index().to_dict("records")


@pytest.mark.parametrize("from_file", [False, True])
def test_it_takes_factors_and_limits_on_trading(file, tmp_path, capsys, from_file):
    market = monthly_returns(seed=1)[["stocks"]].rename_axis("date")
    market.to_csv(path := tmp_path / "market.csv")
    more = "--min-weight=-1 --max-turnover 2% --max-gross 110% --cost-aware --variance-ratio 2"
    command = ["backtest", file, *OPTIONS, "--strategies", "rgop,kelly", *more.split()]
    page = tmp_path / "page.html"
    command += ["--factors", str(path) if from_file else "1", "--report", str(page)]
    assert main([*command, "--json"]) == 0
    expected = rgop.backtest(
        rgop.read_returns(file),
        strategies=["rgop", "kelly"],
        estimator="factor",
        factors=market if from_file else 1,
        constraints=rgop.Constraints(lower=-1, max_turnover=0.02, max_gross=1.1),
        cost_aware=True,
        dependence=rgop.Autocorrelation(2),
        **QUICK,
    ).summary
    printed = json.loads(capsys.readouterr().out)["summary"]
    assert printed["kelly"] == pytest.approx(expected.loc["kelly"].to_dict())
    assert "At most 2% is traded" in page.read_text("utf-8")


def test_assets_may_list_and_delist(file, tmp_path, capsys):
    returns = monthly_returns().rename_axis("date")
    returns.iloc[30:, 2] = returns.iloc[:3, 0] = np.nan
    returns.to_csv(file)
    more = ["--missing", "point-in-time", "--max-weight", "0.6", "--start", "2003-01"]
    assert main(["backtest", file, *OPTIONS, *more, "--report", str(tmp_path / "p.html")]) == 0
    err = capsys.readouterr().err
    assert "Sold 1 holding" in err
    assert "nan" not in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Give one source"),
        (["--example", "--strategies", "best"], "'best' is not a strategy"),
        (["--example", "--window", "long"], "--window must be"),
        (["--example", "--workers", "0"], "--workers must be"),
        (["--example", "--frequency", "weekly"], "has no effect"),
    ],
)
def test_bad_options_exit_with_2(arguments, message, capsys):
    assert main(["backtest", *arguments]) == 2
    assert message in capsys.readouterr().err


def test_the_yearly_figures_are_aligned_right(command, monthly):
    lines = command("backtest returns.csv --window 48 --strategies 1/n").out.splitlines()
    place = next(i for i, line in enumerate(lines) if "Return a year" in line)
    assert lines[place + 2].index("%") + 1 == lines[place].index("a year") + len("a year")
