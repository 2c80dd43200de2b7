"""The checker's bounds for independent returns and costs: each is sharp, and rounded safely."""

import contextlib
import itertools
from fractions import Fraction
from unittest import mock

import pytest

from rgop.certificate import checker
from tests.certificate import oracle
from tests.certificate.documents import edited, exact, frozen, most_promised, rejection
from tests.certificate.forgeries import SAVINGS, WITHDRAWAL
from tests.certificate.oracle_numbers import mp, real

HAIR = Fraction(1, 10**200)
LOSING, RISKLESS = "21-given-independent-savings-losing", "21-given-independent-riskless-trading"
TERMS = {
    "lowest_wealth": {"value": "0"},
    "withdrawal": {"value": "0", "inflation": "0.02"},
    "savings": {"value": "0", "start": "10", "payment": "2"},
}


def instance_of(document):
    weights = exact(document["claim"]["weights"])
    return checker.Instance(checker.Problem(document["problem"]), checker.PROGRAMS["21"], weights)


@contextlib.contextmanager
def widened(nth):
    """The nth rounded number is 10⁻²⁰ further out, as if the checker were less precise there."""
    calls, depth = [], []

    def wider(function):
        def call(*arguments):
            depth.append(function)
            value, up = function(*arguments), arguments[-1]
            depth.pop()
            if depth:
                return value
            calls.append(function)
            return value + abs(value) * Fraction(2 * up - 1, 10**20) * (len(calls) == nth)

        return call

    names = ("rounded", "root", "logarithm", "exponential", "geometric_sum")
    with mock.patch.multiple(checker, **{name: wider(getattr(checker, name)) for name in names}):
        yield calls


def at_each_widening(compute):
    """The result as it is, and then with each rounded number in turn made less precise."""
    with widened(0) as calls:
        results = [compute()]
    assert calls
    for nth in range(1, len(calls) + 1):
        with widened(nth):
            results.append(compute())
    return results


def assert_sharp_and_safe(compute, true, up):
    errors = [(real(x) - true) * (1 if up else -1) / abs(true) for x in at_each_widening(compute)]
    assert errors[0] < 1e-45
    assert min(errors) > -1e-65


def assert_enclosed(function, true, width):
    low, high = function(False), function(True)
    assert real(low) <= true <= real(high)
    assert real(high - low) <= width


@pytest.mark.parametrize("value", ["1", "1.02", "0.5", "0.7", "1.9999", "2", "3", "1e30", "1e-99"])
def test_a_logarithm_is_enclosed(value):
    with mp.workdps(400):
        true = mp.log(real(value))
        assert_enclosed(lambda up: checker.logarithm(exact(value), up), true, 2e-57 * abs(true))


@pytest.mark.parametrize("unit", [10**70, 10**200, 10**5])
@pytest.mark.parametrize("power", ["0", "1e-80", "1/3", "-1/3", "0.4096", "77.7", "2000", "-2000"])
def test_an_exponential_is_enclosed_at_any_precision(power, unit, monkeypatch):
    monkeypatch.setattr(checker, "UNIT", unit)
    monkeypatch.setattr(checker, "exponential", checker.exponential.__wrapped__)
    with mp.workdps(400):
        true = mp.exp(real(power))
        width = true * max(30_000 / unit, 1e-66)
        assert_enclosed(lambda up: checker.exponential(exact(power), up), true, width)


@pytest.mark.parametrize("up", [False, True])
def test_a_negative_power_is_found_from_the_positive_one(up):
    assert checker.exponential(-HAIR, up) * checker.exponential(HAIR, not up) == 1


def test_a_power_past_the_limit_is_bounded_where_that_is_safe():
    most = Fraction(checker.MOST_POWER)
    assert checker.exponential(most + 1, False) == checker.exponential(most, False)
    assert checker.exponential(-most - 1, True) == checker.exponential(-most, True)
    assert checker.exponential(-most - HAIR, False) == 0
    with pytest.raises(checker.RejectedError, match="a power of e is over"):
        checker.exponential(most + HAIR, True)


def test_a_logarithm_refuses_a_long_argument(monkeypatch):
    monkeypatch.setattr(checker, "MOST_EXPONENT", 2)
    assert checker.logarithm.__wrapped__(Fraction(99, 7), False) > 0
    with pytest.raises(checker.RejectedError, match="too many digits"):
        checker.logarithm.__wrapped__(Fraction(100, 7), False)


@pytest.mark.parametrize("value", ["0", "2", "1/3", "4", 4 - HAIR, "1e-141"])
def test_a_root_and_a_rounding_are_enclosed(value):
    value = exact(value)
    low, high = checker.root(value, False), checker.root(value, True)
    assert low**2 <= value <= high**2
    assert high - low == Fraction(1, 10**70)
    low, high = checker.rounded(value, False), checker.rounded(value, True)
    assert low <= value <= high <= low + Fraction(1, 10**70)


@pytest.mark.parametrize("count", [1, 2, 60])
@pytest.mark.parametrize("decay", ["0", "1e-90", "9e-36", "1e-35", "1e-20", "0.02", "3", "3000"])
def test_a_geometric_sum_is_enclosed(decay, count):
    with mp.workdps(200):
        true = mp.fsum(mp.exp(-j * real(decay)) for j in range(count))
        width = count * (1e-30 if 0 < exact(decay) < 1e-30 else 1e-45)
        assert_enclosed(lambda up: checker.geometric_sum(exact(decay), count, up), true, width)


@pytest.mark.parametrize("up", [False, True])
@pytest.mark.parametrize("decay", ["1e-60", "0.02"])
def test_a_geometric_sum_is_rounded_safely(decay, up):
    total, true = checker.geometric_sum, mp.fsum(mp.exp(-j * real(decay)) for j in range(9))
    # The factor of 1 is there for the sum that needs no rounding.
    assert_sharp_and_safe(
        lambda: total(exact(decay), 9, up) * checker.root(Fraction(1), up), true, up
    )


@pytest.mark.parametrize("up", [False, True])
@pytest.mark.parametrize("theta", ["0.3", "7"])
def test_the_curvature_of_a_tilt_and_its_derivative_are_rounded_safely(theta, up):
    problem = instance_of(frozen(SAVINGS)).problem
    true = oracle.Problem(frozen(SAVINGS)["problem"]).paths.curvature(real(theta))
    for k in (0, 1):
        assert_sharp_and_safe(lambda k=k: checker.tilt(problem, exact(theta), up)[k], true[k], up)


@pytest.mark.parametrize("up", [False, True])
def test_the_cost_is_rounded_safely(up):
    instance = instance_of(frozen(SAVINGS))
    true = mp.log(1 - real("0.375") * real("0.03")) / 60
    assert_sharp_and_safe(lambda: instance.problem.trading.drag(instance.weights, up), true, up)


@pytest.mark.parametrize("name", TERMS)
@pytest.mark.parametrize(
    ("kind", "theta"),
    [(SAVINGS, "0.5"), (SAVINGS, "3"), (WITHDRAWAL, "1"), (LOSING, "2"), (RISKLESS, None)],
)
def test_a_promise_is_what_the_floor_pays_period_by_period(kind, theta, name):
    document = frozen(kind)
    instance, problem = instance_of(document), oracle.Problem(document["problem"])
    tilt = theta and document["witness"]["primal"] | {"theta": theta}
    if tilt:
        variance = real(instance.variance * problem.deltas[1])
        drift, offset = problem.paths.drift_and_offset(real(theta), real(tilt["mean"]), variance)
    else:
        drift, offset = real("0.02") - problem.curvature * real("0.02") ** 2 / 2, 0
    kept = real(1 - problem.costs @ abs(problem.held - instance.weights))
    floor = [mp.exp(drift * t - offset) for t in range(61)]
    true = {
        "lowest_wealth": kept * min(1, *floor[1:]),
        "withdrawal": kept / sum(real("1.02") ** t / floor[t] for t in range(1, 61)),
        "savings": 10 * kept * floor[60] + 2 * sum(floor[:60]),
    }[name]
    terms = {key: real(text) for key, text in TERMS[name].items() if key != "value"}
    assert mp.almosteq(problem.paths.most(name, drift, offset, kept, **terms), true, 1e-60)
    assert_sharp_and_safe(lambda: most_promised(instance, name, TERMS[name], tilt), true, False)


def test_a_promise_may_reach_what_is_shown_and_no_more():
    """Wealth in cash is at its lowest just after the trade, which costs 0.75%."""
    path, kept = "claim.promises.lowest_wealth.value", Fraction("0.9925")
    assert rejection(edited(RISKLESS, {path: kept})) is None
    assert rejection(edited(RISKLESS, {path: kept + HAIR})).endswith("lowest_wealth is not shown")


@pytest.mark.parametrize(
    ("kind", "name", "terms"),
    [
        (WITHDRAWAL, "withdrawal", {"inflation": "-0.999"}),
        (SAVINGS, "savings", {"start": "0", "payment": "0"}),
    ],
)
def test_prices_may_fall_and_a_saver_may_pay_nothing(kind, name, terms):
    assert rejection(edited(kind, {f"claim.promises.{name}": {"value": "0", **terms}})) is None


def test_the_tilt_shows_exactly_its_own_rate():
    document = frozen(SAVINGS)
    instance = instance_of(document)
    drift, offset = checker.path_floor(instance, document["witness"]["primal"])
    rate = drift - offset / 60 + instance.problem.trading.drag(instance.weights, False)
    assert rejection(edited(document, {"claim.lower": rate})) is None
    assert rejection(edited(document, {"claim.lower": rate + HAIR})).endswith("by the tilt")


def test_the_chords_join_knots_that_are_on_the_price_of_risk_or_just_below():
    document, thetas = frozen(SAVINGS), exact(["9", "2", "0.5"])
    problem, paths = instance_of(document).problem, oracle.Problem(document["problem"]).paths
    rate = mp.log(5) / 60

    def price(second, near):
        theta = mp.findroot(lambda x: x**2 * paths.curvature(x)[1] * second - rate, real(near))
        return paths.curvature(theta)[0] * second + rate / theta

    results = at_each_widening(lambda: checker.chords(problem, thetas))
    assert results[0][0][0] == 0
    assert results[0][-1][1] == problem.flattest / 2
    for nth, lines in enumerate(results):
        for ((a, g), (b, h)), theta in zip(itertools.pairwise(lines), thetas, strict=True):
            second = (b - a) / (g - h)
            room = price(real(second), theta) - real(a + g * second)
            assert -1e-65 < room < (1e-15 if nth else 1e-50)


def test_a_knot_needs_a_rising_curvature(monkeypatch):
    monkeypatch.setattr(checker, "tilt", lambda *_: (Fraction(1), Fraction(0)))
    with pytest.raises(checker.RejectedError, match="a knot's theta is too small"):
        checker.chords(instance_of(frozen(SAVINGS)).problem, [Fraction(1)])


def test_a_chord_that_does_not_rise_is_rejected(monkeypatch):
    """Only a loose tilt could place the first knot at a height of 0, or below."""
    problem = instance_of(frozen(SAVINGS)).problem
    monkeypatch.setattr(checker, "tilt", lambda _, __, up: (Fraction(1), Fraction(1 + 2 * up)))
    with pytest.raises(checker.RejectedError, match="a chord does not rise"):
        checker.chords(problem, [Fraction(1)])
    assert checker.chords(problem, [1 - HAIR])[0][1] > 0


@pytest.mark.parametrize("kind", [SAVINGS, WITHDRAWAL, RISKLESS])
@pytest.mark.parametrize("curvature", ["0.7", "3"])
def test_the_best_tangent_of_a_piece_touches_the_drift(kind, curvature):
    document, h = frozen(kind), real(curvature)
    instance, problem = instance_of(document), oracle.Problem(document["problem"])
    (moved, widened), std = map(real, problem.deltas), mp.sqrt(real(instance.variance))
    lowest = real(instance.portfolio_mean) - mp.sqrt(moved) * std
    reward = 1 - 2 * h * lowest
    scale = std and 2 * h * widened + reward * mp.sqrt(moved) / std
    anchor = [str(scale * real(weight)) for weight in instance.weights[:2]]
    piece = {"reward": str(reward), "anchor": anchor}
    kept = real(1 - problem.costs @ abs(problem.held - instance.weights))
    true = lowest - h * (lowest**2 + widened * std**2) + mp.log(kept) / 60
    arguments = instance.problem, instance.weights, exact(curvature), piece
    assert_sharp_and_safe(lambda: checker.drift_bound(*arguments), true, True)


def test_an_anchor_within_the_ambiguity_adds_nothing():
    instance, piece = instance_of(frozen(WITHDRAWAL)), {"reward": "1", "anchor": ["0", "0"]}
    bound = checker.drift_bound(instance.problem, instance.weights, Fraction(1), piece)
    assert bound == instance.portfolio_mean


def test_the_tangent_of_the_cost_touches_it():
    """There is one feasible portfolio, and it keeps 4/5 of the wealth."""
    terms = {"holdings": ["0"], "cost": ["0.2"], "max_turnover": None, "max_gross": None}
    trading = checker.Trading({"trading": terms, "horizon": 3}, 1)
    only = checker.Constraints({"lower": ["1"], "upper": ["1"], "A": [], "b": []}, trading)
    dual = {"budget_multiplier": "7", "row_multipliers": [], "cost_multiplier": "5/4"}
    assert_sharp_and_safe(
        lambda: only.bound([Fraction(1)], dual), 1 + mp.log(real("0.8")) / 3, True
    )


@pytest.mark.parametrize("kind", ["21-given-trading", SAVINGS, "21-best-trading"])
@pytest.mark.parametrize(("end", "step"), [("lower", 1), ("upper", -1)])
def test_no_rounding_favours_a_bound(kind, end, step):
    """A claim 10⁻³⁰ past what the witness shows is rejected, whichever number is less precise."""
    document = frozen(kind)
    past = edited(document, {f"claim.{end}": lambda x: x + Fraction(step, 10**30)})
    assert all(at_each_widening(lambda: rejection(past)))
