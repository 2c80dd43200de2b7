"""`check_formula` finds what is wrong with a formula, and blames nothing else."""

import json
import math
import random
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import sympy

import rgop
from rgop import symbolic
from rgop.audit import check_formula, search
from rgop.audit.quantities import Quantity
from rgop.audit.refutation import breaking_distribution, guarantee_certificate
from rgop.present.formula_check import formula_document
from rgop.present.terminal import as_json, as_text

SIX = "½(1 − (1 − m + s√((1 − ε)/(εT)))² − s²(T − 1)/(εT))"
QUANTITIES = [
    name
    for name in symbolic.__all__
    if name != "describe" and not getattr(symbolic, name).is_Symbol
]


def six(m, s, n, e):
    return 0.5 * (1 - (1 - m + s * math.sqrt((1 - e) / (e * n))) ** 2 - s * s * (n - 1) / (e * n))


def nearness_to_a2(m, s, n, e):
    return 1 - s * math.sqrt(e / ((1 - e) * n)) / (1 - m)


def require_breaks(distribution, mean, std, horizon, epsilon, claimed):
    """The moments and the shortfall by exact sums, over the kinds of path."""
    mean, std, epsilon = (Fraction(repr(x)) for x in (mean, std, epsilon))
    first = second = cross = short = 0
    for probability, usual, once in distribution.paths:
        assert probability > 0
        total, squares = (horizon - 1) * usual + once, (horizon - 1) * usual**2 + once**2
        first += probability * total / horizon
        second += probability * squares / horizon
        cross += probability * (total**2 - squares) / max(horizon * (horizon - 1), 1)
        short += probability * ((total - squares / 2) / horizon < Fraction(claimed))
    assert sum(kind.probability for kind in distribution.paths) == 1
    assert abs(first - mean) < std / 10**25
    assert abs(second - mean**2 - std**2) < std**2 / 10**20
    assert horizon == 1 or abs(cross - mean**2) < std**2 / (horizon * 10**12)
    assert short > epsilon


def require_refuted(found, candidate=None):
    assert found.verdict == "false"
    example = found.counterexample
    point = example.mean, example.std, example.horizon, example.epsilon
    assert candidate is None or candidate(*point) == example.claimed
    assert example.true == pytest.approx(rgop.worst_case_var(*point), rel=1e-6)
    document = json.loads(example.certificate.to_json())
    rgop.verify(document)
    problem = document["problem"]
    stated = problem["mean"][0], problem["cov"][0][0], problem["horizon"], problem["epsilon"]
    mean, std, horizon, epsilon = (Fraction(repr(x)) for x in point)
    assert tuple(map(Fraction, stated)) == (mean, std**2, horizon, epsilon)
    assert example.certificate.upper < Fraction(example.claimed)
    require_breaks(example.distribution, *point, example.claimed)
    return point


@pytest.mark.parametrize(
    "candidate",
    [
        six,
        lambda eps, T, sigma, mu: six(mu, sigma, T, eps),
        lambda *point: np.array([six(*point)]),
        lambda m, s, n, e: float(np.float64(six(m, s, n, e)) + 1e6 * s - 1e6 * s),
        lambda m, s, n, e: six(m, s, n, e) + 1 / float(e) - 1 / float(e),
        lambda *point: np.float32(six(*point)),
        lambda m, s, n, e: six(m, s, 1 / (1 - (n - 1) / n), e),
        sympy.lambdify(
            [symbolic.mean, symbolic.std, symbolic.horizon, symbolic.epsilon],
            symbolic.growth_rate.expand(),
            "numpy",
        ),
    ],
)
def test_a_right_function_agrees_whatever_its_rounding(candidate):
    found = check_formula(candidate)
    assert (found.verdict, found.counterexample) == ("agrees", None)
    assert f"{found.points:,} points" in as_text(formula_document(found)).replace("\n", " ")
    assert "no proof" in as_text(formula_document(found)).replace("\n", " ")


@pytest.mark.parametrize(
    "error",
    [
        lambda m, s, n, e: 1e-7 * six(m, s, n, e),
        lambda m, s, n, e: -1e-7 * six(m, s, n, e),
        lambda m, s, n, e: 1e-12,
        lambda m, s, n, e: s * s / (2 * e * n),
        lambda m, s, n, e: 1e-6 * (n == 1 and e < 1e-3),
        lambda m, s, n, e: 1e-6 * (n == 37),
        lambda m, s, n, e: -six(m, s, n, e) * (n > 1e9),
        lambda m, s, n, e: 1e-6 * (n > 1e6 and s < 1e-4),
        lambda m, s, n, e: 1e-6 * (e > 0.999 and n == 2),
        lambda m, s, n, e: 1e-3 * (s > 50 and e > 0.1),
        lambda m, s, n, e: 1e-6 * (0.31 < s < 0.34 and m < 0),
        lambda m, s, n, e: 1e-6 * (nearness_to_a2(m, s, n, e) < 1e-5),
        # Too low but for a narrow peak, which only the local search reaches.
        lambda m, s, n, e: 1e-9 - abs(m - 0.0123) * 1e-5 - abs(s - 0.0678) * 1e-5,
    ],
)
def test_a_formula_that_is_too_high_somewhere_is_refuted(error):
    def candidate(*point):
        return six(*point) + error(*point)

    point = require_refuted(check_formula(candidate), candidate)
    assert nearness_to_a2(*point) > 0


def test_a_counterexample_is_in_round_numbers():
    found = check_formula(SIX.replace("(T − 1)", "(T − 2)"))
    assert require_refuted(found) == (0.01, 0.04, 120, 0.05)
    assert type(found.counterexample.horizon) is int
    record = json.loads(as_json(formula_document(found), []))["counterexample"]
    assert Fraction(record["certified_upper"]) == found.counterexample.certificate.upper
    assert "probability 0.0501," in as_text(formula_document(found)).replace("\n", " ")


def test_random_answers_are_not_taken_for_rounding():
    draw = random.Random(0)
    assert check_formula(lambda *point: six(*point) + draw.random() / 100).verdict == "false"


def test_a_conservative_formula_is_shown_where_it_gives_up_most():
    found = check_formula(lambda m, s, n, e: six(m, s, n, e) - s * s / (2 * e * n))  # T for T − 1
    assert (found.verdict, found.counterexample) == ("conservative", None)
    ordinary = found.largest_ordinary_gap
    assert (ordinary.std, ordinary.horizon, ordinary.epsilon) == (0.3, 1, 0.01)
    assert ordinary.true - ordinary.claimed == pytest.approx(4.5)
    assert found.largest_gap.true - found.largest_gap.claimed > 1e6
    corner = check_formula(lambda m, s, n, e: six(m, s, n, e) - 1e-6 * (n > 1e6 and e > 0.9))
    assert (corner.verdict, corner.largest_ordinary_gap) == ("conservative", None)
    assert corner.largest_gap.horizon > 1e6
    assert "gives up most" in as_text(formula_document(corner)).replace("\n", " ")


def test_all_parameters_cover_every_branch():
    assert nearness_to_a2(*require_refuted(check_formula(six, all_parameters=True))) < 0

    def lacks_mirror(m, s, n, e):
        is_saturated = abs(1 - m) <= s * math.sqrt(e / ((1 - e) * n))
        return 0.5 - ((1 - m) ** 2 + s * s) / (2 * e) if is_saturated else six(m, s, n, e)

    assert require_refuted(check_formula(lacks_mirror, all_parameters=True))[0] > 1
    whole = (
        "=IF(ABS(1-m) > s*SQRT(eps/((1-eps)*T)), "
        "(1-(|1-m|+s*SQRT((1-eps)/(eps*T)))^2-s^2*(T-1)/(eps*T))/2, (1-((1-m)^2+s^2)/eps)/2)"
    )
    assert check_formula(whole, all_parameters=True).verdict == "agrees"


@pytest.mark.parametrize("mean", [-100.0, 0.01, 0.999, 1.0, 1.5])
@pytest.mark.parametrize("std", [1e-9, 0.04, 1000.0])
def test_the_evidence_holds_on_every_branch_and_at_the_extremes(mean, std):
    for horizon, epsilon in [(1, 0.5), (2, 1e-12), (3, 0.999999999), (10**12, 0.05)]:
        certificate = guarantee_certificate(mean, std, horizon, epsilon)
        true = float(certificate.upper)
        for claimed in (true + 1e-14 * (1 + abs(true)), 10.0):
            distribution = breaking_distribution(mean, std, horizon, epsilon, claimed)
            require_breaks(distribution, mean, std, horizon, epsilon, claimed)
        with pytest.raises(AssertionError):
            require_breaks(distribution, mean, 2 * std, horizon, epsilon, claimed)


@pytest.mark.parametrize(("mean", "horizon"), [(0.01, 5), (0.99, 3), (1.5, 1)])
def test_a_short_horizon_lists_its_scenarios(mean, horizon):
    distribution = breaking_distribution(mean, 0.2, horizon, 0.05, 1.0)
    paths, chances = distribution.scenarios, distribution.probabilities
    assert chances @ paths == pytest.approx([mean] * horizon)
    assert (paths - mean).T * chances @ (paths - mean) == pytest.approx(0.04 * np.eye(horizon))
    with pytest.raises(rgop.DataError, match="too many to list"):
        _ = breaking_distribution(mean, 0.2, 10**9, 0.05, 1.0).scenarios


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (lambda: 1 / 0, "raises ZeroDivisionError: division by zero"),
        (lambda: np.sqrt(-1.0), "returns nan"),
        (lambda: -math.inf, "returns -inf"),
        (lambda: 1j, "returns 1j"),
        (lambda: None, "returns None"),
        (lambda: "0.1", "returns '0.1'"),
        (lambda: [1, 2], "returns [1, 2]"),
    ],
)
def test_a_failure_is_reported_with_its_point(bad, reason):
    found = check_formula(lambda m, s, n, e: bad() if n == 2 else six(m, s, n, e))
    assert (found.verdict, found.failure.reason) == ("fails", reason)
    assert found.failure.arguments == {"mean": 0.01, "std": 0.04, "horizon": 2, "epsilon": 0.05}
    assert "horizon = 2" in as_text(formula_document(found))


def test_a_failure_does_not_hide_a_counterexample():
    found = check_formula("m + 1/(T - 1)")
    assert (found.verdict, found.failure.horizon) == ("false", 1)


def test_sympy_expressions_are_matched_by_their_symbols_names():
    plain = {x: sympy.Symbol(x.name) for x in symbolic.growth_rate.free_symbols}
    assert check_formula(symbolic.growth_rate.expand().xreplace(plain)).verdict == "identical"


@pytest.mark.parametrize("term", ["- 1e-30", "+ 1e200 + m - 1e200 - m + 1e-40"])
def test_what_sampling_cannot_tell_apart_is_not_called_identical(term):
    assert check_formula(SIX + term).verdict == "agrees"


def test_the_printed_kelly_risk_aversion_differs():
    found = check_formula(symbolic.kelly_risk_aversion_printed, "kelly_risk_aversion")
    example = found.counterexample
    assert (found.verdict, example.certificate, example.distribution) == ("differs", None, None)
    assert (example.claimed, example.true) == pytest.approx((42.175636, 22.877865))


@pytest.mark.parametrize("name", QUANTITIES)
def test_every_quantity_is_checked_in_its_own_arguments(name, monkeypatch):
    whole_sample = search.sample
    monkeypatch.setattr(search, "sample", lambda quantity: whole_sample(quantity)[:150])
    monkeypatch.setattr(search, "_PATTERN_STEPS", 0)
    ours, arguments = getattr(symbolic, name), Quantity.named(name, False).arguments
    assert set(arguments) >= set(map(str, ours.free_symbols))
    assert check_formula(ours, name).verdict == "identical"
    in_floats = sympy.lambdify([getattr(symbolic, x) for x in arguments], ours, "math")
    assert check_formula(in_floats, name).verdict == "agrees"
    high = check_formula(lambda *x: in_floats(*x) + 1e-7 * abs(in_floats(*x)), name)
    assert high.verdict == ("false" if name.startswith("growth_rate") else "differs")


@pytest.mark.parametrize("name", ["break_even_horizon", "tilted_curvature_bend"])
def test_rounding_is_not_blamed_near_a_pole_or_where_no_digit_is_left(name):
    arguments = [getattr(symbolic, x) for x in Quantity.named(name, False).arguments]
    for form in (getattr(symbolic, name), getattr(symbolic, name).expand()):
        assert check_formula(sympy.lambdify(arguments, form, "numpy"), name).verdict == "agrees"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((3.0,), "must be text, a SymPy expression or a function, not float"),
        ((lambda a, b: 0,), r"must take the arguments \(mean, std, horizon, epsilon\)"),
        ((symbolic.delta1,), "uses 'delta1', which is not"),
        ((sympy.gamma(symbolic.std),), "holds gamma"),
        (("m", "kely_risk_aversion"), "Try kelly_risk_aversion"),
        (("m", "log_curvature"), "The arguments are max_loss"),
    ],
)
def test_what_cannot_be_checked_is_refused(arguments, message):
    with pytest.raises(rgop.DataError, match=message):
        check_formula(*arguments)


def test_only_identical_needs_sympy_and_nothing_needs_cvxpy():
    script = f"""
import sys
sys.modules["sympy"] = sys.modules["cvxpy"] = None
from rgop.audit import check_formula
found = check_formula({SIX!a})
print(found.verdict, found.lacks_sympy, check_formula("m").verdict)
"""
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [
        b"agrees",
        b"True",
        b"false",
    ]


def test_a_notebook_shows_what_a_candidate_raised_as_text():
    def candidate(*point):
        raise ValueError("<b>")

    assert "raises ValueError: &lt;b&gt;" in check_formula(candidate)._repr_html_()
