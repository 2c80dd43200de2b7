import json

import pytest

from rgop.cli import main


@pytest.fixture
def audit(capsys):
    def run(*words):
        code = main(["audit", *map(str, words)])
        return code, *capsys.readouterr()

    return run


def test_a_false_formula_leaves_a_certificate_that_verifies(audit, tmp_path):
    code, out, _ = audit("--formula", "m - s^2/2", "--certificates", tmp_path, "--json")
    found = json.loads(out)
    assert (code, found["verdict"], found["counterexample"]["horizon"]) == (1, "false", 120)
    assert main(["verify", *found["files"]]) == 0


@pytest.mark.parametrize(
    ("text", "code", "start"),
    [
        ("=-LN(eps)/theta", 0, "Identical"),
        ("-ln(eps)/theta", 0, "Identical"),
        ("ln(eps)/theta", 1, "Differs"),
        ("-ln(eps)/theta * (theta - 1)/(theta - 1)", 1, "Fails"),
    ],
)
def test_the_exit_code_follows_the_verdict(audit, text, code, start):
    found, out, _ = audit("--formula", text, "--quantity", "path_dip")
    assert (found, out.partition(":")[0]) == (code, start)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--formula", "9^9^9"], "larger than 100"),
        (["--formula", ""], "cannot be read"),
        (["--formula", "m", "--quantity", "growth"], "There is no quantity 'growth'"),
        (["--formula", "m", "--horizon", "12"], "--horizon has no effect with --formula"),
        (["--formula", "m", "+", "s"], "put it in quotes"),
        (["--all-parameters"], "no effect without --formula"),
    ],
)
def test_unusable_input_exits_with_2(audit, words, message):
    code, out, err = audit(*words)
    assert (code, out) == (2, "")
    assert message in " ".join(err.split())
