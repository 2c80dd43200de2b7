import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

from rgop.certificate import checker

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
    assert Fraction(re.search(r"growth rate (\S+)% a period", prose)[1]) / 100 <= Fraction(rate)
