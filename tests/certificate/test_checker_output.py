"""What `checker.py FILE` prints."""

import pytest

from rgop.certificate import checker
from tests.certificate.documents import FOLDER


def test_the_verdict_names_the_setting_and_rounds_outwards(tmp_path, capsys):
    text = (FOLDER / "21-best-exact.json").read_text()
    path = tmp_path / "thirds.json"
    for bound, value in (("lower", "-1/3"), ("upper", "1/3")):
        text = text.replace(f'"{bound}": "-0.23625"', f'"{bound}": "{value}"')
    path.write_text(text)
    assert checker.main([str(path)]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "CERTIFIED (model: moment-ambiguity; horizon: 4; epsilon: 1/5; growth rate: quadratic)",
        f"lower -0.{'3' * 39}4 on the guarantee of the stated weights",
        f"upper 0.{'3' * 39}4 on the guarantee of any feasible weights",
        "NOT shown optimal: gap over 1/100000",
        "assuming that every period's returns have moments within delta1 = 1/4 and delta2 = 4 of "
        "those in the file (moment ambiguity)",
        "assuming that returns are serially uncorrelated",
        "assuming that the portfolio is rebalanced to its weights every period, at no cost",
    ]


@pytest.mark.parametrize(
    ("kind", "growth"),
    [("10-given", "quadratic"), ("21-given-loss-cash", "real, if max_loss = 4/5")],
)
def test_a_conservative_method_claims_no_bound_on_the_guarantee(kind, growth, capsys):
    assert checker.main([str(FOLDER / f"{kind}.json")]) == 0
    heading, _, upper, *_ = capsys.readouterr().out.splitlines()
    assert heading.endswith(f"growth rate: {growth})")
    assert upper.endswith("on what this method can show for the stated weights")


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ([], 2, "usage"),
        (["a", "b"], 2, "usage"),
        ([str(FOLDER / "absent.json")], 2, "cannot read"),
        ([__file__], 1, "REJECTED: the file is not readable JSON"),
    ],
)
def test_a_failure_goes_to_stderr(arguments, code, message, capsys):
    assert checker.main(arguments) == code
    printed = capsys.readouterr()
    assert (printed.out, printed.err[: len(message)]) == ("", message)
