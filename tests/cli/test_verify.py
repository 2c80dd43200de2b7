import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

import rgop
from rgop.certificate import checker
from tests.certificate.documents import edited

MODELS = {
    "--support-size 10.0001": ["size 10.0001"],
    "--delta1 0.125 --delta2 1.5": ["delta1 = 0.125", "delta2 = 1.5"],
    "--cash-rate 0.001": ["ash earns 0."],
    "--support-size 12 --max-loss 0.3": ["size 12", "loses more than", "is not shown"],
}


@pytest.mark.parametrize("options", MODELS)
def test_every_verdict_and_sentence_names_every_assumption(command, options, capsys):
    texts = [
        command(line).prose
        for line in (
            f"optimize --example {options} --certificate c.json",
            f"optimize --example {options} --horizons 12,24",
            f"evaluate --example {options} --weights equal --compare",
            "verify c.json",
            "verify c.json --json",
        )
    ]
    if "support" not in options:
        texts.append(command(f"optimize --example {options} --target 1e9 --horizon 12").prose)
    assert checker.main(["c.json"]) == 0
    for text in (*texts, capsys.readouterr().out):
        assert [words for words in [*MODELS[options], "uncorrelated"] if words not in text] == []


def test_poor_weights_in_an_optimums_certificate_are_not_called_optimal(command):
    command("optimize --example --certificate best.json")
    command("evaluate --example --weights Durbl=1 --certificate poor.json")
    best, poor = (json.loads(Path(f"{name}.json").read_text()) for name in ("best", "poor"))
    assert command("verify best.json --json").json["optimal"]
    best["claim"] |= {key: poor["claim"][key] for key in ("weights", "lower")}
    best["witness"]["primal"] = poor["witness"]["primal"]
    Path("mixed.json").write_text(json.dumps(best))
    verdict = command("verify mixed.json --json").json
    assert (verdict["certified"], verdict["optimal"]) == (True, False)
    assert verdict["gap"] == pytest.approx(float(verdict["upper"]) - float(verdict["lower"]))
    assert "NOT shown to be optimal" in command("verify mixed.json").prose


@pytest.mark.parametrize("options", ["", "--delta1 0.1 --delta2 2", "--cash-rate 0.001"])
def test_the_stated_precision_covers_the_printed_number(command, options):
    prose = command(f"optimize --example {options} --certificate c.json").prose
    precision, rate = re.search(r"within (\S+), in c.json: a growth rate of (\S+)", prose).groups()
    claim = json.loads(Path("c.json").read_text())["claim"]
    error = max(abs(Fraction(rate) - Fraction(claim[end])) for end in ("lower", "upper"))
    assert error <= Fraction(precision) < 1e-14
    assert Fraction(re.search(r"growth rate is (\S+)% a month", prose)[1]) / 100 <= Fraction(rate)


def altered(changes, source="c.json"):
    Path("altered.json").write_text(
        json.dumps(edited(json.loads(Path(source).read_text()), changes))
    )


def test_the_verdict_shows_the_problem_and_keeps_the_stated_apart(command, monthly):
    limits = "--max-weight 0.6 --max-weight Gold=0.1 --group safe=Bonds,Gold:0.2:"
    made = command(f"optimize returns.csv --horizon 10y {limits} --certificate c.json").prose
    checked, stated = command("verify c.json").prose.split("Stated by the file")
    wealth = "at least {} times".format(*re.findall(r"paper's\) \S+ (\S+)", made))
    for words in (wealth, '"Bonds" 60%', '"Gold" is from 0% to 10%', '"Gold" is at least 20%'):
        assert words in checked
    assert "96 monthly returns, 2010-01 to 2017-12" in stated
    assert "Confirmed" not in stated


@pytest.mark.parametrize(
    "value", ["\x1b[2J\nCertified: \u202e\ud800" * 99, -1, 10**400, [[]], None]
)
def test_hostile_provenance_is_shown_as_text_or_not_at_all(command, value):
    command("optimize --example --certificate c.json")
    fields = ("sha256", "periods", "periods_per_year", "start", "end", "estimator", "seed")
    inside = {"assets": [value] * 10, "data": dict.fromkeys(fields, value), "rgop": value}
    for provenance in (inside, dict.fromkeys([*inside, "rows"], value)):
        altered({"provenance": provenance})
        lines = command("verify altered.json").out.splitlines()
        assert [line.startswith("Certified") for line in lines].count(True) == 1
        assert all(line.isprintable() and len(line) < 200 for line in lines)
        assert command("verify altered.json --json").json["certified"]
        assert command("verify altered.json --example").code == 1


def test_several_files_exit_as_the_worst(command):
    command("optimize --example --certificate c.json --report r.html")
    altered({"claim.lower": "1"})
    assert "2 of 2 passed" in command("verify c.json r.html --example").out
    assert command("verify absent.json altered.json c.json").code == 2
    outcome = command("verify altered.json c.json --json")
    assert outcome.code == 1
    assert [each["certified"] for each in json.loads(outcome.out)["certificates"]] == [False, True]


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--start 2011 --end 2016-06 --assets Gold,Stocks --seed 5",
        "--frequency quarterly --estimator sample",
    ],
)
def test_the_data_is_read_as_the_certificate_records(command, monthly, options):
    command(f"optimize returns.csv --horizon 12 {options} --certificate c.json")
    monthly.to_csv("windows.csv", lineterminator="\r\n")
    verdict = command("verify c.json --against windows.csv --json").json
    assert verdict["confirmed_values"]["sha256"] == verdict["stated"]["sha256"]
    assert bool(verdict["caveats"]) == ("--start" in options)
    monthly.iloc[40, 0] += 1e-5
    monthly.to_csv("other.csv")
    outcome = command("verify c.json --against other.csv")
    assert (outcome.code, outcome.out) == (1, "")
    assert "problem.mean" in outcome.err


def test_other_names_spans_and_frequencies_are_mismatches(command, monthly):
    command("optimize returns.csv --horizon 12 --certificate c.json")
    for field, value in {
        "provenance.assets": ["Gold", "Bonds", "Stocks"],
        "provenance.assets.1": "Oil",
        "provenance.data.periods_per_year": 252,
        "provenance.data.end": "2030-01",
    }.items():
        altered({field: value})
        outcome = command("verify altered.json --against returns.csv")
        assert (outcome.code, field.removesuffix(".1") in outcome.err) == (1, True)
    assert command("verify c.json --against absent.csv").code == 2
    assert "without --against" in command("verify c.json --start 2011").err


def test_moment_files_confirm_a_certificate_and_a_report_may_leave_it_out(command, monthly):
    monthly.mean().to_csv("mean.csv")
    monthly.cov().to_csv("cov.csv")
    files = "--mean-file mean.csv --cov-file cov.csv"
    report = "--report r.html --no-report-certificate"
    command(f"optimize {files} --horizon 12 --certificate c.json {report}")
    assert len(command(f"verify c.json {files} --json").json["confirmed"]) == 2
    assert command("verify c.json --against returns.csv --estimator sample").code == 0
    assert "does not record its data" in command("verify c.json --against returns.csv").err
    assert "carries none" in command("verify r.html").err


@pytest.mark.parametrize("factors", [None, 2])
def test_a_factor_estimate_from_the_library_is_confirmed(command, monthly, factors):
    moments = rgop.estimate(monthly, method="factor", factors=factors)
    rgop.certify(rgop.optimize(moments, horizon=12)).save("c.json")
    assert (
        "the estimator" in command("verify c.json --against returns.csv --json").json["confirmed"]
    )


@pytest.mark.parametrize("plan", ["--withdraw --inflation 2%/y", "--payment 100"])
def test_promises_are_rounded_down_for_people_only(command, monthly, plan):
    assert command(f"plan returns.csv --horizon 10y {plan} --certificate c.json").code == 0
    data, prose = command("verify c.json --json").json, command("verify c.json").prose
    paid = float(data["plan"]["amount"]) * float(data["plan"]["spending"][-1])
    lowest = float(re.search(r"below ([\d.]+) times", data["promises"][0])[1])
    last_payment = r"([\d,.]+)(?: at a steady rate)? - in all"
    for exact, pattern in ((paid, last_payment), (lowest, r"below ([\d.]+) times")):
        shown = re.search(pattern, prose)[1]
        assert len(repr(exact)) > 12 > len(shown)
        assert 0.999 * exact <= float(shown.replace(",", "")) <= exact
