import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import rgop

FILE = "returns.csv --horizon 5y --estimator sample"


def test_the_papers_case_from_the_real_file(command, real_data):
    best = command(
        f"optimize {real_data}/paper/10Ind.txt --start 2003-01 --end 2012-12 --horizon 10y "
        "--estimator sample --certificate c.json --json"
    ).json
    held = {asset: weight for asset, weight in best["weights"].items() if weight}
    expected = {"NoDur": 0.32119972, "Shops": 0.15848139, "Hlth": 0.13411910, "Utils": 0.38619979}
    assert held == pytest.approx(expected, abs=6e-9)
    assert best["growth_rate"] == pytest.approx(-0.013611357092359, abs=1e-15)
    assert (best["horizon"], best["solver"]) == (120, "active-set")
    verdict = command("verify c.json --json").json
    assert float(verdict["lower"]) == pytest.approx(best["growth_rate"], abs=1e-16)
    assert Fraction(verdict["upper"]) - Fraction(verdict["lower"]) <= 1e-12


def test_every_real_file_runs(command, real_data):
    files = [path for path in sorted(real_data.glob("*/*")) if path.name != "SOURCES.md"]
    assert len(files) > 15
    for path in files:
        outcome = command(
            f"optimize {path} --horizon 1y --missing drop-dates --estimator sample --json"
        )
        assert sum(outcome.json["weights"].values()) == pytest.approx(1), path


def test_the_sentence_says_what_is_guaranteed(command):
    outcome = command("optimize --example --estimator sample")
    for phrase in (
        "Utils 38.62%",
        "95%",
        "10 years",
        "(the paper's) 0.195",
        "quadratic approximation",
    ):
        assert phrase in outcome.prose
    assert "French Data Library" in outcome.err


def test_json_has_the_librarys_names_and_values(command, monthly):
    printed = command(f"optimize {FILE} --start 2011 --epsilon 10% --json").json
    moments = rgop.estimate(monthly.loc["2011":], method="sample")
    best = rgop.optimize(moments, horizon=60, epsilon=0.1)
    assert printed["weights"] == pytest.approx(best.weights.to_dict())
    for name in ("mean", "std", "growth_rate", "wealth_multiple", "kelly_risk_aversion"):
        assert printed[name] == pytest.approx(getattr(best, name))


def test_the_default_estimator_is_shrinkage(command, monthly):
    expected = rgop.optimize(rgop.estimate(monthly, seed=3), horizon=18).growth_rate
    printed = command("optimize returns.csv --horizon 18m --seed 3 --json").json
    assert printed["growth_rate"] == pytest.approx(expected)


def test_constraints(command, monthly):
    limits = "--max-weight 45% --min-weight Stocks=1/3 --group shiny=Gold:0.3:"
    weights = command(f"optimize {FILE} {limits} --json").json["weights"]
    assert weights == pytest.approx({"Stocks": 1 / 3, "Gold": 0.3, "Bonds": 1 - 0.3 - 1 / 3})


@pytest.mark.parametrize("weights", ["Gold=25%,Stocks=0.75", "0.75,0,0.25", "mine.csv"])
def test_ways_to_give_weights(command, monthly, weights):
    Path("mine.csv").write_text("asset,weight\nStocks,0.75\nGold,0.25\n")
    printed = command(f"evaluate {FILE} --weights {weights} --json").json
    assert printed["weights"] == {"Stocks": 0.75, "Bonds": 0, "Gold": 0.25}


@pytest.mark.parametrize("labelled", [True, False])
def test_moments_from_files(command, monthly, labelled):
    monthly.mean().to_csv("mean.csv", header=False, index=labelled)
    monthly.cov().to_csv("cov.csv", header=labelled, index=labelled)
    printed = command("optimize --mean-file mean.csv --cov-file cov.csv --horizon 60 --json").json
    assert printed["growth_rate"] == pytest.approx(
        command(f"optimize {FILE} --json").json["growth_rate"]
    )


@pytest.mark.parametrize("verb", ["optimize", "evaluate --weights equal"])
@pytest.mark.parametrize(
    ("options", "said", "verified"),
    [
        ("--moment-ambiguity", "within delta1", "moment-ambiguity"),
        ("--delta1 0.1 --delta2 2", "delta1 = 0.1 and delta2 = 2", "moment-ambiguity"),
        ("--support-size 4", "lower bound", "ellipsoidal-support"),
        ("--max-loss 30%", "actual wealth, provided that no month loses more than 30%", "moments"),
        ("--cash-rate 0.2%", "quadratic approximation", "moments"),
    ],
)
def test_every_model_is_described_and_certified(command, monthly, verb, options, said, verified):
    assert said in command(f"{verb} {FILE} {options} --certificate c.json").prose
    verdict = command("verify c.json --json").json
    assert (verdict["model"], verdict["optimal"]) == (verified, verb == "optimize")
    assert ("(actual wealth)" in command("verify c.json").prose) == ("max-loss" in options)


def test_a_broken_loss_limit_is_a_warning_on_stderr(command, monthly):
    outcome = command(f"evaluate {FILE} --weights Stocks=1 --max-loss 5%")
    assert outcome.code == 0
    assert "Warning: Your own history breaks max_loss = 0.05" in outcome.err


def test_cash_says_when_risk_pays(command):
    first = rgop.optimize(
        rgop.example_moments("shrinkage"), horizon=1, cash_rate=0.002
    ).risk_pays_from
    assert (
        f"years ({first} months); before that"
        in command("optimize --example --cash-rate 0.002").prose
    )
    assert command("optimize --example --cash-rate 0.02 --json").json["risk_pays_from"] == "never"


def test_targets(command):
    chance = command(
        "optimize --example --target 1.5 --horizon 10y --certificate c.json --json"
    ).json
    assert chance["wealth_multiple"] == pytest.approx(1.5)
    assert command("verify c.json --json").json["epsilon"] == pytest.approx(
        1 - chance["probability"]
    )
    time = command("evaluate --example --weights Utils=1 --target 2 --epsilon 0.25 --json").json
    assert time["wealth_multiple"] == pytest.approx(2, rel=0.01)
    never = command("optimize --example --target 2")
    assert (never.code, never.prose[:6]) == (0, "Never:")
    assert command("optimize --example --target 2 --json").json["horizon"] is None


def test_horizons(command):
    rows = command("optimize --example --horizons 5y:15y:5y --json").json["horizons"]
    assert [row["horizon"] for row in rows] == [60, 120, 180]
    assert rows[1]["weights"] == pytest.approx(command("optimize --example --json").json["weights"])
    assert "4 more" in command("evaluate --example --weights equal --horizons 1,1y").out


def test_comparison(command):
    printed = command("evaluate --example --weights Utils=1 --compare --max-weight 0.3 --json").json
    assert max(printed["best"]["weights"].values()) == 0.3
    assert not printed["feasible"]
    assert (
        "Utils 100.00% 32.62% -67.38%"
        in command("evaluate --example --weights Utils=1 --compare").prose
    )


def test_names_cannot_steer_the_terminal(command, monthly):
    monthly.rename(columns={"Bonds": "\x1b[2J債券"}).to_csv("returns.csv")
    outcome = command(f"optimize {FILE}")
    assert "\\x1b[2J債券" in outcome.out
    assert "\x1b" not in outcome.out + outcome.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("optimize", "Give one source"),
        ("optimize returns.csv --example", "Give one source"),
        ("optimize absent.csv --horizon 12", "absent.csv"),
        ("optimize returns.csv", "--horizon"),
        ("optimize --example --horizon 0", "positive whole number"),
        ("optimize --example --horizon 2.5", "positive whole number"),
        ("optimize --example --horizon 0.1y", "1.2 months"),
        ("optimize --example --horizon soon", "10y"),
        ("optimize --example --epsilon 5", "epsilon"),
        ("optimize --example --epsilon nan", "epsilon"),
        ("optimize --example --start 2005", "--start has no effect"),
        ("optimize --example --max-weight 0.05", "upper bounds add up to 0.5"),
        ("optimize --example --max-weight Gold=0.5", "'Gold'"),
        ("optimize --example --max-weight 0.5 --max-weight 0.6", "twice"),
        ("optimize --example --group tech=HiTec", "NAME=A,B:MIN:MAX"),
        ("optimize --example --delta1 0.1", "come together"),
        ("optimize --example --support-size 5", "least workable size is 10.0"),
        ("optimize --example --support-size 20 --moment-ambiguity", "Choose"),
        ("optimize absent.csv --certificate absent/c.json", "Cannot write"),
        ("optimize --example --target 2 --horizon 12 --epsilon 0.05", "--target takes"),
        ("optimize --example --target 2 --horizons 12", "one question"),
        ("optimize --example --horizons 5y:1y:1y", "FIRST:LAST:STEP"),
        (f"optimize {FILE} --certificate returns.csv", "is an input file"),
        (f"optimize {FILE} --start 2030", "No returns lie between"),
        ("evaluate --example --weights Utils=0.5", "add up to 0.5"),
        ("evaluate --example --weights Utils=0.5,0.5", "name every asset"),
        ("evaluate --example --weights absent.csv", "neither a file nor a list"),
        ("evaluate --example --weights equal --max-weight 0.3", "except with --compare"),
        ("verify absent.json", "Cannot read"),
    ],
)
def test_unusable_input_exits_2_with_the_cause(command, monthly, line, message):
    outcome = command(line)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


def test_a_false_certificate_exits_1(command):
    command("optimize --example --certificate c.json")
    document = json.loads(Path("c.json").read_text())
    document["claim"]["lower"] = "0"
    Path("c.json").write_text(json.dumps(document))
    outcome = command("verify c.json --json")
    assert (outcome.code, json.loads(outcome.out)["certified"]) == (1, False)
    assert "rejected" in outcome.err


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_to_a_full_disk_is_one_line():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [sys.executable, "-m", "rgop", "optimize", "--example"],
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
        )
    assert done.returncode == 2
    assert "No space left" in done.stderr
    assert "Traceback" not in done.stderr
