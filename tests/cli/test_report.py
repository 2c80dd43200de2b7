import importlib

import pytest

import rgop
from tests.present.samples import QUADRATIC, REAL, Page, returns

BACKTEST = "backtest returns.csv --window 48 --strategies rgop,1/n"
STRESS = "stress returns.csv --horizon 1y --paths 2000"


@pytest.mark.parametrize(
    ("line", "phrases", "charts"),
    [
        (
            "optimize returns.csv --horizon 10y --max-loss 1% --moment-ambiguity",
            [REAL, "history breaks max_loss", "'returns.csv'", "may be wrong", "Certified:"],
            ["Guaranteed wealth", "The efficient frontier"],
        ),
        (
            "evaluate --example --weights equal --target 1 --horizon 30y",
            [QUADRATIC, "the guaranteed chance of 1 times", "Kenneth R. French", "Certified:"],
            ["Guaranteed wealth", "The efficient frontier, long only"],
        ),
        ("optimize --example --target 2 --max-loss 0.5", [REAL, "Never", "Not certified"], []),
        (
            "optimize returns.csv --horizons 1y:5y:2y --cash-rate 0.001",
            ["after 3 years", "Certificate for 5 years only Certified:"],
            ["Guaranteed wealth", "Weights by horizon"],
        ),
        (
            "evaluate returns.csv --weights Gold=1 --horizons 5y",
            ["Your portfolio by horizon", "the weights guarantee at least"],
            ["Guaranteed wealth"],
        ),
        (
            "evaluate returns.csv --weights Gold=1 --horizon 5y --compare --max-weight 0.5",
            ["does not meet the constraints", "of yours Certified:", "of the best Certified:"],
            ["Guaranteed wealth", "The efficient frontier, under the constraints"],
        ),
        (
            BACKTEST,
            ["From 2014-01-31", "Not certified"],
            ["Wealth after costs", "Drawdown", "Weights over time"],
        ),
        (
            "backtest --example --strategies 1/n",
            ["simulated, not market history", "Not certified"],
            ["Wealth after costs", "Drawdown", "Weights over time"],
        ),
        (STRESS, [QUADRATIC, "2,000 paths", "Not certified"], ["Simulated growth"]),
    ],
)
def test_each_command_writes_its_page(command, monthly, tmp_path, line, phrases, charts):
    outcome = command(f"{line} --report r.html --json")
    assert outcome.json == command(f"{line} --json").json
    assert "Wrote the report to r.html" in outcome.err
    page = Page.at(tmp_path / "r.html")
    assert [phrase for phrase in phrases if phrase not in page.prose] == []
    assert ("Certified" in page.prose) != ("Not certified" in page.prose)
    assert [page.chart(title) for title in charts] == page.charts


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("optimize returns.csv --horizon 12 --report ./returns.csv", "is an input file"),
        ("optimize returns.csv --horizons 12 --report link.csv", "is an input file"),
        ("optimize returns.csv --target 2 --report returns.csv", "is an input file"),
        ("evaluate returns.csv --horizon 12 --weights w.csv --report w.csv", "is an input file"),
        ("optimize --example --certificate c.json --report ./c.json", "another output"),
        (f"{BACKTEST} --report returns.csv", "is an input file"),
        (f"{BACKTEST} --output out --report out/wealth.csv", "another output"),
        (f"{STRESS} --benchmark w.csv --report w.csv", "is an input file"),
        ("optimize --example --target 2 --report absent/r.html", "Cannot write absent/r.html"),
    ],
)
def test_a_report_replaces_no_other_file(command, monthly, tmp_path, symlink, line, complaint):
    (tmp_path / "w.csv").write_text("asset,weight\nStocks,0.5\nBonds,0.5\n")
    symlink(tmp_path / "link.csv", "returns.csv")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    outcome = command(line)
    assert outcome.code == 2
    assert complaint in outcome.err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_report_and_a_certificate_go_together(command, tmp_path):
    assert command("optimize --example --certificate c.json --report r.html").code == 0
    bounds = command("verify c.json --json").json
    assert {bounds["lower"], bounds["upper"]} <= set(Page.at(tmp_path / "r.html").words)


@pytest.mark.parametrize(
    "line",
    [
        "optimize r.csv --horizon 12",
        "optimize r.csv --horizons 12",
        "evaluate r.csv --horizon 12 --weights equal --compare",
        "stress r.csv --horizon 2 --paths 2000",
    ],
)
def test_names_cannot_steer_the_terminal(command, tmp_path, line):
    returns(["A\u202eB", "日本株"]).rename_axis("Date").to_csv(tmp_path / "r.csv")
    [name, _] = rgop.read_returns(tmp_path / "r.csv").columns
    printed = command(line).out
    assert name.encode("unicode_escape").decode() in printed
    assert "日本株" in printed
    assert "\u202e" not in printed


@pytest.mark.parametrize("line", [f"{BACKTEST} --output out", STRESS])
def test_an_unwritable_report_is_refused_before_the_data_is_read(command, tmp_path, line):
    outcome = command(f"{line} --report absent/r.html")
    assert outcome.err == "rgop: Cannot write absent/r.html: its folder does not exist.\n"
    assert list(tmp_path.iterdir()) == []


def test_an_unwritable_report_keeps_the_certificate_from_being_replaced(command, tmp_path):
    assert command("optimize --example --certificate c.json --report absent/r.html").code == 2
    assert list(tmp_path.iterdir()) == []


def test_a_report_may_go_in_the_folder_that_the_backtest_makes(command, monthly, tmp_path):
    assert command(f"{BACKTEST} --output new/out --report new/r.html").code == 0
    assert (tmp_path / "new/r.html").is_file()


def test_a_page_quotes_its_command_without_private_folders(command, tmp_path):
    (folder := tmp_path / "private").mkdir()
    returns(["A", "B"]).rename_axis("Date").to_csv(folder / "r.csv")
    options = "--window 48 --strategies 1/n --cash-rate 2%/y"
    line = f"backtest {folder}/r.csv {options} --output=private/new/out --report private/r.html"
    assert command(line).code == 0
    quoted = f"rgop backtest r.csv {options} --output=out --report r.html"
    assert quoted in Page.at(folder / "r.html").words
    assert "private" not in (folder / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "line",
    [
        "optimize --estimator sample",
        "optimize --factors 1",
        "plan --wealth 1",
        "optimize --seed 3 --max-weight 0.4",
        "evaluate --weights equal --compare",
        "plan --payment 100",
    ],
)
def test_the_chart_ends_at_the_figures_of_the_first_screen(command, monthly, tmp_path, line):
    screen = command(f"{line} returns.csv --horizon 10y --report r.html").out.split("\n\n")[0]
    rows = [row.split()[-2:] for row in screen.splitlines() if row[0] == " " and row[-1].isdigit()]
    ends = {text.removesuffix("×") for text in Page.at(tmp_path / "r.html").charts[0]}
    assert rows
    assert {figure for row in rows[: 1 if "plan" in line else 2] for figure in row} <= ends


def test_a_limit_that_the_command_assumed_is_not_called_the_users(command, monthly, tmp_path):
    assert command("plan returns.csv --horizon 2y --no-held-out --report r.html").code == 0
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "This is an assumption" in page
    assert "your assumption" not in page


@pytest.mark.parametrize("asked", ["optimize", "plan", "evaluate --weights equal --compare"])
def test_a_report_repeats_no_held_out_fit(command, monthly, tmp_path, monkeypatch, asked):
    calls, module = [], importlib.import_module("rgop.analysis.cross_validation")
    folds = module.fold_slices
    monkeypatch.setattr(module, "fold_slices", lambda *given: calls.append(1) or folds(*given))
    line = f"{asked} returns.csv --horizon 2y"
    assert command(line).code == 0
    alone = len(calls)
    assert command(f"{line} --report r.html --no-report-certificate").code == 0
    assert len(calls) == 2 * alone > 0
    assert "the same market as the past" in (tmp_path / "r.html").read_text("utf-8")
