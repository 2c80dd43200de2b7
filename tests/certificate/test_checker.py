"""The frozen certificates are accepted, and no tampering with them is."""

import hashlib
import json
from fractions import Fraction

import numpy as np
import pytest

from rgop.certificate import checker
from tests.certificate.documents import (
    KINDS,
    TEXTS,
    edited,
    exact,
    frozen,
    get,
    mirror,
    numbers,
    rejection,
)
from tests.certificate.forgeries import FORGERIES, LIMITED, RATIO, SAVINGS, WIDE, plus, times
from tests.certificate.oracle import refutation
from tests.certificate.tampering import malformed

HAIR = Fraction(1, 10**200)
INFLATION = "claim.promises.withdrawal.inflation"
OTHER_DEPENDENCES = [{"name": "independent"}, {"name": "autocorrelated", "variance_ratio": "1"}]
MEAN, TILT = Fraction("0.085"), {"theta": "1", "mean": "0"}
NOT_FALLING = [["1", "1"], ["1", "2"], ["3", "1", "2"]]
GROSS = sum(map(abs, exact(frozen(LIMITED)["claim"]["weights"])))
UNEVEN = [Fraction("0.25001") + HAIR, Fraction("0.24999") - HAIR, "-0.75"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_frozen_certificate_is_accepted_with_its_own_claim(kind):
    document = checker.parse(TEXTS[kind])
    problem, claim = document["problem"], document["claim"]
    verdict = checker.check(document)._asdict()
    assert len(verdict.pop("assumptions")) >= 3
    assert len(verdict.pop("promises")) == len(claim.get("promises", ()))
    del verdict["mean"], verdict["variance"]  # they follow from the file, and are no part of it
    assert verdict == {
        "constrained": "best" in kind,
        "dependence": problem.get("dependence", {"name": "uncorrelated"})["name"],
        "lower": Fraction(claim["lower"]),
        "upper": Fraction(claim["upper"]),
        "optimal": "best" in kind,
        "horizon": problem["horizon"],
        "epsilon": Fraction(problem["epsilon"]),
        "model": problem["model"]["name"],
        "max_loss": problem["max_loss"] and Fraction(problem["max_loss"]),
    }
    assert document == frozen(kind)


def test_every_program_and_model_is_frozen():
    frozen_pairs = {
        (get(document, "witness.program"), get(document, "problem.model.name"))
        for document in map(frozen, KINDS)
    }
    pairs = {(name, model) for name, it in checker.PROGRAMS.items() for model in it.models}
    assert frozen_pairs == pairs


def test_every_field_dependence_and_promise_is_frozen():
    problems, claims = ([frozen(kind)[part] for kind in KINDS] for part in ("problem", "claim"))
    dependences = {each["dependence"]["name"] for each in problems if "dependence" in each}
    assert {key for each in problems for key in each} >= set(checker.NEW_FIELDS)
    assert dependences | {"uncorrelated"} == set(checker.DEPENDENCES)
    assert {name for each in claims for name in each.get("promises", ())} == set(checker.PROMISES)


@pytest.mark.parametrize(("version", "digest"), [(1, "a444c3747fb95c6c"), (2, "9e3dedde2fe7e24e")])
def test_the_frozen_files_are_unchanged(version, digest):
    texts = (TEXTS[kind].splitlines() for kind in KINDS if frozen(kind)["format"] == version)
    assert hashlib.sha256(b"\n".join(map(b"\n".join, texts))).hexdigest()[:16] == digest


@pytest.mark.parametrize("kind", KINDS)
def test_a_frozen_claim_is_true_and_the_oracle_catches_a_false_one(kind):
    document = frozen(kind)
    lower, upper = exact([document["claim"]["lower"], document["claim"]["upper"]])
    hair = Fraction(1, 10**14 if "shape" in document["problem"]["model"] else 10**48)
    too_high, too_low = {"claim.lower": upper + hair}, {"claim.upper": lower - hair}
    assert refutation(document) is None
    assert refutation(edited(document, too_high)) == "lower is too high"
    assert refutation(edited(document, too_low)) == "upper is too low"


@pytest.mark.parametrize("kind", KINDS)
def test_neither_bound_can_pass_the_other(kind):
    claim = frozen(kind)["claim"]
    too_high = edited(kind, {"claim.lower": exact(claim["upper"]) + HAIR})
    too_low = edited(kind, {"claim.upper": exact(claim["lower"]) - HAIR})
    assert rejection(too_high).startswith("claim.lower is not shown")
    assert rejection(too_low).startswith("claim.upper is not shown")


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_stopped_by_one_check_alone(name, monkeypatch):
    reason, forge = FORGERIES[name]
    document, require = forge(), checker.require
    assert refutation(document) is not None
    assert rejection(document).startswith(reason)
    monkeypatch.setattr(
        checker, "require", lambda holds, why: why.startswith(reason) or require(holds, why)
    )
    assert rejection(document) is None


def test_a_repeated_key_cannot_show_a_reader_another_claim():
    text = TEXTS["21-given"].replace(b'"lower":', b'"lower": "1", "lower":')
    assert rejection(json.loads(text)) is None
    assert rejection(text) == "an object has the same key twice"


@pytest.mark.parametrize("kind", KINDS)
def test_a_missing_extra_mistyped_or_missized_field_is_rejected(kind):
    assert [change for change, document in malformed(kind) if not rejection(document)] == []


@pytest.mark.parametrize("kind", KINDS)
def test_every_number_is_checked(kind):
    """One of three large changes to any number is rejected."""
    document = frozen(kind)
    unchecked = [
        place
        for place in numbers(document, "problem", "claim", "witness")
        if place <= mirror(place)
        and not any(
            rejection(edited(document, dict.fromkeys({place, mirror(place)}, plus(step))))
            for step in (-10, 10, -(10**6))
        )
    ]
    # The means of assets that are neither held nor on offer decide nothing.
    assert unchecked == (["problem.mean.0", "problem.mean.1"] if "riskless" in kind else [])


@pytest.mark.parametrize("kind", KINDS)
def test_the_horizon_is_checked(kind):
    horizon = frozen(kind)["problem"]["horizon"]
    # All cash grows alike over every horizon, but is the best choice only over short ones.
    assert rejection(edited(kind, {"problem.horizon": 1000 * horizon}))


@pytest.mark.parametrize(
    ("path", "step", "reason"),
    [
        ("claim.lower", HAIR, "claim.lower is not shown"),
        ("claim.upper", -HAIR, "claim.upper is not shown"),
        ("claim.weights.0", HAIR, "the weights do not add up"),
        ("claim.weights.1", -HAIR, "the weights do not add up"),
        ("problem.constraints.lower.0", HAIR, "weight 0 is outside"),
        ("problem.constraints.upper.1", -HAIR, "weight 1 is outside"),
        ("problem.constraints.b.0", -HAIR, "the weights break row 0"),
        ("problem.model.delta1", HAIR, "radius is too small"),
        ("problem.model.delta1", -HAIR, "mean_shift is too large"),
        ("witness.primal.low.beta", HAIR, "the primal trace inequality"),
        ("witness.primal.high.beta", HAIR, "the primal trace inequality"),
        ("witness.primal.low.M.0.0.0", -HAIR, "claim.lower is not shown"),
        ("witness.primal.low.M.1.1.1", -HAIR, "the primal matrix M"),
        ("witness.dual.Z.0.0.0", HAIR, "the dual slack"),
        ("witness.dual.Z.1.0.0", HAIR, "the dual slack"),
        ("witness.dual.Z.1.0.0", -HAIR, "the dual matrix Z"),
        ("witness.dual.Z.1.1.1", HAIR, "the last entry of Z"),
        ("witness.dual.Z.1.1.1", -HAIR, "the last entry of Z"),
        ("witness.dual.row_multipliers.0", -HAIR, "a row multiplier is negative"),
        ("witness.dual.budget_multiplier", HAIR, "claim.upper is not shown"),
        ("witness.dual.budget_multiplier", -HAIR, "claim.upper is not shown"),
    ],
)
def test_a_certificate_without_any_slack_tolerates_nothing(path, step, reason):
    assert rejection(edited("21-best-exact", {path: plus(step)})).startswith(reason)


@pytest.mark.parametrize(
    ("kind", "path", "values", "reason"),
    [
        ("21-given", "format", [0, 4, True, 1.0, "1"], "this checker reads formats 1"),
        ("21-given", "format", [2], "the problem's fields are of another format"),
        ("21-given", "problem.mean", [[]], "there must be 1 to"),
        ("21-given-T1", "problem.horizon", [True, 1.0, "1"], "horizon is not an integer"),
        ("21-given-T1", "problem.horizon", [0, -1], "horizon is not from 1"),
        ("21-given", "problem.epsilon", ["0", "1", "-1", "2"], "epsilon is not between"),
        ("21-given", "problem.max_loss", ["0", "1", "-1", "2"], "max_loss is not between"),
        ("21-given", "problem.model.name", ["Moments"], "model.name is not one of"),
        ("21-given-ambiguity", "problem.model.delta1", [-HAIR], "delta1 is below 0"),
        ("21-given-ambiguity", "problem.model.delta2", [1 - HAIR], "delta1 is below 0"),
        ("10-given", "witness.primal.alpha", [-HAIR], "alpha or lambda is negative"),
        ("10-given", "witness.primal.lambda", [-HAIR], "alpha or lambda is negative"),
        ("10-given", "witness.program", ["5", "21", np.array(["10"])], "witness.program must be"),
        ("21-given-factors", "format", [1], "the problem's fields are of another format"),
        ("21-given-autocorrelated", RATIO, ["0", "-1", 60 + HAIR], "variance_ratio is not in"),
        ("21-given-autocorrelated", "problem.dependence.name", ["AR"], "dependence.name is not"),
        ("10-given", "problem.dependence", OTHER_DEPENDENCES, "a support has dependence"),
        ("21-given-independent", "witness.primal.theta", ["0", -HAIR], "theta is not positive"),
        ("21-given-independent", "witness.primal.theta", ["4000"], "a power of e is over"),
        ("21-given-independent", "witness.primal.theta", [None], "theta holds something"),
        ("21-given-independent", "witness.primal", [None], "a primal point is not an object"),
        ("21-given-independent", "witness.primal.mean", [MEAN + HAIR], "a tilt's mean is too"),
        ("21-given-independent", "witness.ceiling.pieces.0.reward", [-HAIR], "reward is negative"),
        ("21-given-independent", "witness.ceiling.thetas", [["1e-60"]], "a knot's theta is too"),
        ("21-given-independent", "witness.ceiling.thetas", NOT_FALLING, "the thetas of the knots"),
        ("21-given-independent", "witness.ceiling.thetas", [["1"] * 101], "there are over 100"),
        ("21-given-autocorrelated", "witness.primal", [TILT], "a primal point must have exactly"),
        ("21-given-independent-withdrawal", INFLATION, ["-1", "-2"], "inflation is not above"),
        (SAVINGS, "claim.promises.savings.start", [-HAIR], "start or payment is negative"),
        (SAVINGS, "claim.promises.savings.payment", [-HAIR], "start or payment is negative"),
        ("21-given-factors", "problem.factors.specific_var.1", ["0"], "a specific variance is"),
        ("21-given-trading", "problem.trading.cost.0", [-HAIR], "a cost is negative"),
        ("21-given-trading", "problem.trading.cost", [["8/3", "0"]], "the cost of trading takes"),
        ("21-given-trading", "problem.trading.holdings.0", UNEVEN, "the holdings do not add up"),
        ("21-given-trading", "problem.trading.holdings.0", ["0"], "the holdings do not add up"),
        (LIMITED, "witness.dual.cost_multiplier", ["0", "-1"], "a trading multiplier is too"),
        (LIMITED, "witness.dual.turnover_multiplier", [-HAIR], "a trading multiplier is too"),
        (LIMITED, "witness.dual.gross_multiplier", [-HAIR], "a trading multiplier is too"),
        (
            LIMITED,
            "problem.trading.max_turnover",
            [exact("1.12") - HAIR],
            "the weights break max_t",
        ),
        (LIMITED, "problem.trading.max_gross", [GROSS - HAIR], "the weights break max_g"),
        ("21-given", "problem.cov.0.1", ["0.005", "0.007"], "cov is not symmetric"),
        ("21-best-all-cash", "witness.dual.anchor", [["0", "0", "1"]], "the dual slack"),
    ],
)
def test_a_value_out_of_range_is_named(kind, path, values, reason):
    for value in values:
        assert rejection(edited(kind, {path: value})).startswith(reason)


def test_the_least_ambiguity_is_none():
    plain = frozen("21-given")["witness"]["primal"]
    changes = {
        "problem.model": {"name": "moment-ambiguity", "delta1": "0", "delta2": "1"},
        "witness.primal": {"radius": "0", "low": plain, "high": plain},
        "witness.dual.mean_shift": "0",
    }
    assert rejection(edited("21-given", changes)) is None


def riskless(rate):
    """All cash, with a loose primal point and the only dual point."""
    return edited(
        "21-best-all-cash",
        {
            "problem.cash_rate": rate,
            "witness.primal": {"M": [[["1"]], [["1", "-1"], ["-1", "1"]]], "beta": "-50"},
            "witness.dual.anchor": ["0", "0", "1"],
            "witness.dual.Z": [[["0"]], [[rate**2, rate], [rate, "1"]]],
            **WIDE,
        },
    )


def test_an_anchor_needs_variance():
    assert rejection(riskless(Fraction(1, 50))) == "the anchor has no variance"


def test_a_riskless_portfolio_may_lose_exactly_max_loss():
    document = edited(riskless(Fraction(-1, 10)), {"problem.constraints": None})
    document["witness"]["dual"] = {"Z": document["witness"]["dual"]["Z"]}
    assert rejection(edited(document, {"problem.max_loss": "0.1"})) is None
    assert rejection(edited(document, {"problem.max_loss": Fraction(1, 10) - HAIR})) == (
        "the mean contradicts max_loss"
    )


def test_optimality_needs_a_reduced_program():
    limits = {"lower": ["0", "0"], "upper": ["1", "1"], "A": [], "b": []}
    document = edited("16-given", {"problem.constraints": limits})
    assert rejection(document) == "optimality needs program 10 or 21"


@pytest.mark.parametrize(("kind", "part"), [("10-given", "tail"), ("10-given-off-center", "rest")])
def test_the_dual_point_may_touch_the_support_but_not_leave_it(kind, part):
    document = frozen(kind)
    problem = checker.Problem(document["problem"])
    weights = exact(document["claim"]["weights"])
    instance = checker.Instance(problem, checker.PROGRAMS["10"], weights)
    moments = exact(get(document, "witness.dual.Z"))
    if part == "rest":
        moments = checker.minus(instance.moments(0), problem.epsilon, moments)
    room = checker.inner(instance.averaged(problem.support), moments) / moments[-1][-1][-1]
    assert rejection(edited(document, {"problem.model.size": plus(-room)})) is None
    assert rejection(edited(document, {"problem.model.size": plus(-room - HAIR)})) == (
        f"the {part} lies outside the support"
    )


def test_an_empty_support_is_rejected():
    document = edited("10-given", {"problem.model.size": times(Fraction(1, 2))})
    assert refutation(document) == "there is no distribution"
    assert rejection(document).endswith("outside the support")


@pytest.mark.parametrize("kind", [kind for kind in KINDS if "loss" in kind])
def test_the_curvature_is_rounded_against_each_bound(kind, monkeypatch):
    low, high = checker.curvature_bounds(exact(frozen(kind)["problem"]["max_loss"]))
    monkeypatch.setattr(checker, "curvature_bounds", lambda _: (low, 2 * high))
    assert rejection(frozen(kind)).startswith("claim.lower is not shown")
    monkeypatch.setattr(checker, "curvature_bounds", lambda _: (low / 2, high))
    assert rejection(frozen(kind)).startswith("claim.upper is not shown")


@pytest.mark.parametrize("kind", [kind for kind in KINDS if "best" in kind])
def test_the_tangent_has_the_slope_of_the_tails_growth_rate(kind):
    """Central differences are exact for a quadratic. A scalar tail is lifted to the assets."""
    document = edited(kind, {"problem.max_loss": "0.5"})
    problem, dual = checker.Problem(document["problem"]), document["witness"]["dual"]
    program = checker.PROGRAMS[document["witness"]["program"]]
    anchor, tail = exact(dual["anchor"]), exact(dual["Z"])
    instance = checker.Instance(problem, program, anchor)
    if program.on_assets:
        slope = checker.asset_gradient(instance, tail)
    else:
        slope, tail = checker.lifted_gradient(instance, tail), lifted(instance, tail)

    def growth(i, step):
        weights = [weight + step * (i == j) for j, weight in enumerate(anchor)]
        moved = checker.Instance(problem, checker.PROGRAMS["10"], weights)
        return -checker.inner(moved.shortfall(0), tail)

    assert slope == [(growth(i, 1) - growth(i, -1)) / 2 for i in range(len(anchor))]


def lifted(instance, tail):
    [[deviation]], [[second, first], _] = tail
    problem, variance = instance.problem, instance.variance
    regression = (first - instance.portfolio_mean) / variance
    mean = [m + regression * e for m, e in zip(problem.mean, instance.exposure, strict=True)]
    cov = checker.Instance(problem, checker.PROGRAMS["10"], instance.weights).cov
    average = [
        [(second - first**2) * x / variance + mean[i] * mean[j] for j, x in enumerate(row)]
        for i, row in enumerate(cov)
    ]
    spread = [[deviation * x / variance for x in row] for row in cov]
    return [spread, checker.bordered(average, mean, Fraction(1))]


@pytest.mark.parametrize(
    ("horizon", "gap"), [(1, "1e-5"), (100, "1e-5"), (125, "8e-6"), (10**15, "1e-12")]
)
def test_the_gap_that_counts_as_optimal(horizon, gap):
    assert checker.allowed_gap(horizon) == Fraction(gap)


def test_optimal_ends_at_that_gap():
    at_the_limit = edited("21-best-exact", {"claim.upper": plus(Fraction("1e-5"))})
    assert checker.check(at_the_limit).optimal
    assert not checker.check(edited(at_the_limit, {"claim.upper": plus(HAIR)})).optimal
