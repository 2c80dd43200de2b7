"""What `checker.py FILE` prints."""

import pytest

from rgop.certificate import checker
from tests.certificate.documents import FOLDER, edited, frozen

UNCORRELATED = "returns are serially uncorrelated"
PLAIN = {"dependence": {"name": "uncorrelated"}}
MOVING = "moving from the holdings in the file costs"
ONCE = "of each amount traded, paid once, now, and every figure is net of it"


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


@pytest.mark.parametrize(
    ("kind", "lines"),
    [
        ("21-given-autocorrelated", ["returns are autocorrelated, with a variance ratio of 2.5"]),
        (
            "21-given-independent-savings-factors-trading",
            [
                "returns in different periods are independent",
                "the portfolio never loses more than 0.4 in one period",
                f"{MOVING} 0.01 to 0.02 {ONCE}",
            ],
        ),
        (
            "21-best-trading-limits-cash",
            [
                UNCORRELATED,
                "cash earns 0.01 every period, for certain",
                f"{MOVING} 0.0 to 0.01 {ONCE}",
                "the amount traded is limited to 1.12 of wealth (max_turnover)",
                "the gross exposure is limited to 1.4 of wealth (max_gross)",
            ],
        ),
        (
            "21-best-autocorrelated-factors-trading",
            [
                "returns are autocorrelated, with a variance ratio of 3.0",
                "the amount traded is limited to 0.4 of wealth (max_turnover)",
            ],
        ),
    ],
)
def test_every_assumption_is_stated(kind, lines):
    then = "then " if "trading" in kind else ""
    assert checker.check(frozen(kind)).assumptions == (
        "every period's returns have the mean and covariance in the file",
        *lines,
        f"the portfolio is {then}rebalanced to its weights every period, at no cost",
    )


@pytest.mark.parametrize(
    ("costs", "span"),
    [(["0.3", "0.3"], "0.3"), (["0", "0.3"], "0 to 0.3"), (["0.2", "1e-2", "0.03"], "1e-2 to 0.2")],
)
def test_the_costs_are_stated_from_the_least_to_the_most(costs, span):
    problem = edited("21-given-trading", {"problem.trading.cost": costs})["problem"]
    assert checker.assumptions_in_words(problem | PLAIN)[2] == f"{MOVING} {span} {ONCE}"


@pytest.mark.parametrize(("loss", "caveat"), [(None, False), ("0.5", True)])
@pytest.mark.parametrize("entry", [None, "-9", "9"])
def test_a_support_is_stated_with_its_center_and_shape(entry, loss, caveat):
    problem = frozen("10-given")["problem"] | {"max_loss": loss}
    model = {"center": problem["mean"], "shape": problem["cov"], "size": "3"}
    if entry:
        model |= {"center": [entry] * 2, "shape": [[entry] * 2] * 2}
    words = checker.assumptions_in_words(problem | PLAIN | {"model": model})
    center, shape = ("in the file",) * 2 if entry else ("the mean", "the covariance")
    assert words[2].endswith(f"size 3, whose center is {center} and whose shape is {shape}")
    assert words[3].endswith("both this and the support is not shown") == caveat


def test_each_promise_is_printed_with_its_terms(capsys):
    kind = "21-given-independent-withdrawal"
    promises = frozen(kind)["claim"]["promises"]
    assert checker.main([str(FOLDER / f"{kind}.json")]) == 0
    assert capsys.readouterr().out.splitlines()[3:5] == [
        "with the same probability, wealth never ends a period below "
        f"{promises['lowest_wealth']['value']} times the starting sum",
        f"with the same probability, withdrawing {promises['withdrawal']['value']} of the starting "
        "sum at the end of each period, raised by 0.02 a period from the start, never runs out",
    ]
