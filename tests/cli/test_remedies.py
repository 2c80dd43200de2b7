"""What an error or a warning advises works, for the command that gave it."""

import re
import shlex

import numpy as np
import pytest

from tests.present.samples import returns

FILE = "returns.csv --horizon 5y"
MOMENTS = "--mean-file mean.csv --cov-file cov.csv"
BACKTEST = "backtest returns.csv --window 4y --strategies rgop,1/n"
QUICK = "--universal-samples 1000 --refit 50"


@pytest.fixture(autouse=True)
def files(cases, monthly, tmp_path):
    monthly.mean().to_csv(tmp_path / "mean.csv", header=False)
    monthly.cov().to_csv(tmp_path / "cov.csv")
    monthly.assign(Deposit=0.002).rename(columns={"Gold": "Gold bars"}).to_csv(
        tmp_path / "flat.csv"
    )
    returns([f"A{n}" for n in range(20)], 70).rename_axis("Date").to_csv(tmp_path / "wide.csv")
    returns([f"A{n}" for n in range(25)], 70).rename_axis("Date").to_csv(tmp_path / "wider.csv")


def advised(outcome):
    """The options that the warnings and the error offer in brackets."""
    complaints = re.findall(r"^(?:Warning|rgop): .*", outcome.err, re.MULTILINE)
    return list(dict.fromkeys(re.findall(r"\((--[^)]*)\)", " ".join(complaints))))


@pytest.mark.parametrize(
    ("line", "slip", "advice"),
    [
        ("optimize --example", "--max-weight 30", ["--max-weight 30%"]),
        ("optimize --example", "--max-weight Utils=12.5", ["--max-weight Utils=12.5%"]),
        ("optimize --example", "--min-weight 5", ["--min-weight 5%"]),
        ("optimize --example", "--min-weight -10", ["--min-weight=-10%"]),
        ("optimize --example", "--group a=Utils,Hlth::40", ["--group a=Utils,Hlth::40%"]),
        ("optimize --example", "--group 'a b=Hlth:10:40'", ['--group "a b=Hlth:10%:40%"']),
        ("optimize --example", "--epsilon 0.95", ["--epsilon 5%"]),
        ("optimize --example", "--epsilon 99", ["--epsilon 1%"]),
        ("optimize --example", "--epsilon 5", ["--epsilon 5%"]),
        ("optimize --example", "--max-loss 30", ["--max-loss 30%"]),
        ("optimize --example", "--cash-rate 4%", ["--cash-rate 4%/y"]),
        ("optimize --example", "--cash-rate 4", ["--cash-rate 4%/y"]),
        ("optimize --example", "--cash-rate 3/y", ["--cash-rate 3%/y"]),
        (f"optimize {MOMENTS} --horizon 60", "--cash-rate 4%/y", ["--cash-rate 0.33%"]),
        (f"optimize {MOMENTS} --horizon 60", "--cash-rate 4", ["--cash-rate 0.33%"]),
        ("stress --example --paths 2000 --horizon 2", "--epsilon 95%", ["--epsilon 5%"]),
        ("audit returns.csv --horizon 1", "--max-weight 50", ["--max-weight 50%"]),
        (BACKTEST, "--cost 5", ["--cost 0.05%"]),
        (BACKTEST, "--cost 0.1", ["--cost 0.1%"]),
        (BACKTEST, "--max-weight 50", ["--max-weight 50%"]),
        ("optimize returns.csv", "", ["--horizon 120", "--horizon 10y"]),
        (f"optimize {MOMENTS}", "", ["--horizon 120"]),
        (f"optimize {MOMENTS} --horizon 9 --moment-ambiguity", "", ["--delta1 0.1 --delta2 1.5"]),
        ("optimize flat.csv --horizon 9", "", ['--assets "Stocks,Bonds,Gold bars"']),
        ("stress flat.csv --horizon 2 --paths 2000", "", ['--assets "Stocks,Bonds,Gold bars"']),
        (f"{BACKTEST} --start 2012", "", ["--start 2014-01-31", "--window 24"]),
        (f"{BACKTEST} --start 2012 --window 200", "", ["--window 24"]),
        (
            f"backtest wide.csv {QUICK} --window 24 --strategies 1/n,rgop+ --reference rgop+",
            "",
            ["--strategies 1/n --reference 1/n", "--window 50"],
        ),
        (f"backtest wide.csv {QUICK}", "", ["--window 50"]),
        (
            f"backtest wide.csv {QUICK} --window 24 --strategies rgop+,kelly",
            "",
            ["--strategies kelly", "--window 50"],
        ),
        (
            f"backtest wide.csv {QUICK} --window 24 --end 2013 --strategies rgop+",
            "",
            ["--strategies rgop"],
        ),
        (
            f"backtest wider.csv {QUICK} --window 24 --strategies rgop --estimator sample",
            "",
            ["--estimator shrinkage"],
        ),
    ],
)
def test_following_the_advice_ends_the_complaint(command, line, slip, advice):
    assert advised(command(f"{line} {slip}")) == advice
    for options in advice:
        followed = command(f"{line} {options} --json")
        assert followed.json["warnings"] == [], options


def test_a_backtest_of_thirty_shares_gets_advice_that_works(command, real_data):
    line = f"backtest {real_data}/paper/DJIA.csv --window 5y --missing drop-dates"
    line += " --strategies rgop+,kelly"
    advice = advised(command(line))
    assert [shlex.split(options)[0] for options in advice] == ["--strategies", "--window"]
    assert [command(f"{line} {options}").code for options in advice] == [0, 0]


@pytest.mark.parametrize(
    ("line", "phrase", "mended"),
    [
        ("optimize", "or --mean-file and --cov-file", f"optimize {MOMENTS} --horizon 1"),
        ("backtest", "or --example", "backtest --example --strategies 1/n"),
        (f"optimize {MOMENTS} --horizon 5y", "are 60", f"optimize {MOMENTS} --horizon 60"),
        (
            f"optimize {MOMENTS} --horizons 9:1",
            "60:480:60",
            f"optimize {MOMENTS} --horizons 60:480:60",
        ),
        (f"optimize {FILE} --delta1 0", "0 and 1", f"optimize {FILE} --delta1 0 --delta2 1"),
        (
            f"evaluate {FILE} --weights equal --max-weight 0.5",
            "with --compare",
            f"evaluate {FILE} --weights equal --max-weight 0.5 --compare",
        ),
        (
            f"optimize {FILE} --target 1 --epsilon 0.2",
            "or --epsilon to find the time",
            "optimize returns.csv --target 1 --epsilon 0.2",
        ),
        (
            "optimize flat.csv --horizon 9",
            "goes in --cash-rate",
            "optimize flat.csv --horizon 9 --assets Stocks,Bonds --cash-rate 0.002",
        ),
        (
            f"evaluate {FILE} --weights 0.6,0.4",
            "name those that you hold",
            f"evaluate {FILE} --weights Stocks=0.6,Gold=0.4",
        ),
        ("audit --horizon 2", "add --mean and --std", "audit --horizon 2 --mean 0.01 --std 0.04"),
        (
            "stress --example --horizon 2 --paths 1000",
            "at least 2,000",
            "stress --example --horizon 2 --paths 2000",
        ),
        (f"{BACKTEST} --start 2017-12", "Start earlier", f"{BACKTEST} --start 2017-11"),
    ],
)
def test_advice_in_words_works(command, line, phrase, mended):
    refused = command(line)
    assert refused.code == 2
    assert phrase in refused.err
    assert command(mended).code == 0


def test_an_option_that_the_command_lacks_is_not_advised(command):
    assert "--cash-rate" not in command("stress flat.csv --horizon 2").err


@pytest.mark.parametrize(
    "options",
    [
        "--max-weight 1 --min-weight 0 --epsilon 0.5 --max-loss 30% --cash-rate 0.4%",
        "--min-weight=-1 --max-weight 2 --group a=Utils:-0.5:1.5",
        "--cash-rate 14%/y",
    ],
)
def test_ordinary_values_pass_in_silence(command, options):
    assert command(f"optimize --example {options} --json").json["warnings"] == []


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("daily.csv --horizon 5y --cash-rate 4%", "4% a day"),
        (f"{MOMENTS} --horizon 60 --cash-rate 4%", "4% in every period"),
        ("--example --max-weight 30", "30 as 3,000%"),
        ("--example --max-loss 0.3%", "even the calmest asset"),
    ],
)
def test_a_slip_is_named(command, line, phrase):
    assert phrase in " ".join(command(f"optimize {line} --json").json["warnings"])


@pytest.mark.parametrize(("file", "periods"), [("daily.csv", 252), ("returns.csv", 12)])
def test_a_yearly_cash_rate_compounds_to_itself(command, file, periods):
    best = command(f"optimize {file} --horizon 5y --cash-rate 4%/y --json").json
    assert (1 + best["cash_rate"]) ** periods == pytest.approx(1.04, rel=1e-12)
    assert np.isclose(best["wealth_multiple"], 1.04**5, rtol=1e-4)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_deposit_that_dominates_gets_remedies_in_place_of_a_figure(command, monthly):
    monthly.assign(Deposit=0.004 + 0.002 * np.sin(np.arange(len(monthly)) / 20)).to_csv("rate.csv")
    line = "optimize rate.csv --horizon 5y"
    refusal = command(line).prose
    assert refusal.startswith("No guarantee is given, because most of the portfolio is in Deposit")
    cash = re.search(r"\((--cash-rate .*?)\)", refusal)[1]
    for remedy in (f"--assets {','.join(monthly.columns)} {cash}", "--no-held-out"):
        assert "grows to" in command(f"{line} {remedy}").prose
