"""A verdict is not empty, names what it assumes, and says no more than is shown."""

import json
from fractions import Fraction

import pytest

import rgop
from rgop.certificate import checker
from rgop.present.verdict import verdict_in_words
from tests.certificate.documents import FOLDER, edited, frozen, rejection

TINY = Fraction(1, 10**200)
ONE_ASSET = rgop.Moments([0.01], [[0.04]])


def document(result):
    return json.loads(rgop.certify(result).to_json())


def test_a_variance_ratio_that_no_returns_above_the_loss_limit_have_is_rejected():
    # (1 − v)s² = 0.03 = (T − 1)(m + L)² at L = 0.09.
    ratio = rgop.Autocorrelation(0.25)
    wide = document(rgop.evaluate([1], ONE_ASSET, horizon=4, max_loss=0.5, dependence=ratio))
    assert "contradicts" not in str(rejection(edited(wide, {"problem.max_loss": "0.09"})))
    past = edited(wide, {"problem.max_loss": Fraction(9, 100) - TINY})
    assert rejection(past) == "variance_ratio contradicts max_loss"
    smaller_variances = {"name": "moment-ambiguity", "delta1": "0", "delta2": "1"}
    assert "contradicts" not in rejection(edited(past, {"problem.model": smaller_variances}))


@pytest.mark.parametrize("value", [Fraction(10**400), Fraction(1, 10**400)])
def test_a_logarithm_of_a_long_number_is_refused_on_either_side_of_one(value):
    with pytest.raises(checker.RejectedError, match="too many digits"):
        checker.logarithm(value, False)


@pytest.mark.parametrize(
    ("weight", "is_named"),
    [
        ("2", True),
        ("1/2", True),
        (Fraction("1.00001") + TINY, True),
        ("1.00001", False),
        ("1", False),
    ],
)
def test_free_borrowing_or_idle_money_is_among_the_assumptions(weight, is_named):
    scale = Fraction(weight)
    same_portfolio = {
        "claim.weights.0": weight,
        "problem.mean": lambda x: x / scale,
        "problem.cov": lambda x: x / scale**2,
    }
    given = document(rgop.evaluate([1], ONE_ASSET, horizon=4))
    verdict = checker.check(edited(given, same_portfolio))
    assert ("held or borrowed at no interest" in verdict.assumptions[-1]) == is_named


@pytest.mark.parametrize(
    ("kind", "is_conservative"),
    [("21-best", False), ("10-best", True), ("21-best-ambiguity-loss-cash", True)],
)
def test_a_conservative_method_calls_weights_optimal_only_for_itself(kind, is_conservative, capsys):
    words = verdict_in_words(rgop.verify(frozen(kind)))
    assert "weights are optimal" in words
    assert ("For this method, the weights are optimal" in words) == is_conservative
    assert checker.main([str(FOLDER / f"{kind}.json")]) == 0
    assert ("optimal for this method:" in capsys.readouterr().out) == is_conservative


def test_the_lowest_wealth_is_promised_only_at_the_ends_of_periods():
    result = rgop.evaluate([1], ONE_ASSET, horizon=120, max_loss=0.5, dependence="independent")
    [promise] = rgop.verify(document(result)).promises
    assert promise.startswith("wealth never ends a period below")
