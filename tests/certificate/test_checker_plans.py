"""Format 3: its frozen files are accepted, and no forgery or alteration gets a false plan past."""

import collections
import copy
import hashlib
import itertools
import json
import math
import random
from fractions import Fraction
from unittest import mock

import pytest

from rgop.certificate import checker
from rgop.certificate.document import serialise
from tests.certificate.documents import (
    FOLDER,
    MISSING,
    edited,
    exact,
    frozen,
    get,
    numbers,
    put,
    rejection,
)
from tests.certificate.forgeries import plus, times
from tests.certificate.oracle_plans import bound_without_a_grid, plan_refutation, ruin
from tests.certificate.tampering import malformed_copies

TEXTS = {path.stem: path.read_bytes() for path in sorted((FOLDER / "plans").glob("*.json"))}
PLANS = {name: json.loads(text) for name, text in TEXTS.items()}
SAVING, TURNING = PLANS["save-then-draw"], PLANS["turning-ambiguity-trading"]
CASH, IDLE = PLANS["riskless"], PLANS["no-outflow"]
HAIR = Fraction(1, 10**200)
CHANCE, WINDOWS = "claim.plan.probability", "witness.plan.windows"
NOT_SHOWN = "the plan's promise is not shown"


def checked_ruin(document):
    """The sum of the checker's bounds, whatever the claimed probability."""
    bounds, bound, require = [], checker.window_bound, checker.require
    with (
        mock.patch.object(checker, "window_bound", lambda *a: bounds.append(bound(*a)) or 0),
        mock.patch.object(checker, "require", lambda ok, why: "(0, 1]" in why or require(ok, why)),
    ):
        problem = checker.Problem(document["problem"])
        weights = exact(document["claim"]["weights"])
        instance = checker.Instance(problem, checker.PROGRAMS["21"], weights)
        checker.planned(
            instance, document["claim"]["plan"] | {"probability": "1"}, document["witness"]["plan"]
        )
    return sum(bounds)


def test_the_frozen_plans_are_unchanged():
    texts = (text.splitlines() for text in TEXTS.values())
    assert hashlib.sha256(b"\n".join(map(b"\n".join, texts))).hexdigest()[:16] == "d895750e17836ae2"


@pytest.mark.parametrize("name", PLANS)
def test_a_frozen_plan_is_accepted_at_its_probability_and_no_higher(name):
    document = PLANS[name]
    plan, promise = document["claim"]["plan"], checker.check(document).promises[-1]
    assert promise.startswith(f"with probability at least {plan['probability']}, an account that")
    assert f"starts with {plan['start']}," in promise
    assert f"pays {plan['amount']} times" in promise
    assert promise.endswith(f"up to period {document['problem']['horizon']}")
    assert rejection(edited(document, {CHANCE: plus(HAIR)}))


@pytest.mark.parametrize("name", PLANS)
def test_a_frozen_plan_is_true_and_its_grid_only_adds_to_the_bound(name):
    document = PLANS[name]
    claimed = 1 - exact(get(document, CHANCE))
    assert ruin(document) <= bound_without_a_grid(document) <= claimed
    assert claimed <= Fraction(3, 2) * bound_without_a_grid(document)


@pytest.mark.parametrize("bits", [(9, 9), (10, 60), (60, 7)])
@pytest.mark.parametrize("document", [SAVING, TURNING])
def test_coarse_rounding_only_adds_to_the_bound(document, bits, monkeypatch):
    precise = checked_ruin(document)
    monkeypatch.setattr(checker, "VALUE_BITS", bits[0])
    monkeypatch.setattr(checker, "MASS_BITS", bits[1])
    assert checked_ruin(document) > precise


def test_a_merge_keeps_the_mass_the_mean_and_the_variance_of_each_cell():
    one = 2**checker.MASS_BITS
    atoms = [(value, one * one) for value in (-8, -2, 10, 12, 14, 20, 25)]
    assert checker.merged(atoms, [10, 20]) == [
        *((-8, one), (-2, one)),
        *((10, 3 * one - 9 * one // 5), (13, 9 * one // 5)),
        (20, 2 * one),
    ]
    assert checker.merged([(10, 1)], [10, 20]) == [(0, 0), (10, 1)]


def test_the_integers_of_a_chain_stay_short():
    assert checker.fixed_point(2**128 - HAIR, False) == 2**192 - 1
    assert checker.merged([(1 - 2**128, 0)], [10]) == [(1 - 2**128, 0)]
    with pytest.raises(checker.RejectedError, match="do not suit"):
        checker.fixed_point(Fraction(2**128), False)
    with pytest.raises(checker.RejectedError, match="outgrows"):
        checker.merged([(-(2**128), 0)], [10])


def test_the_crash_distribution_at_and_near_the_loss_limit():
    instance = checker.Instance(checker.Problem(SAVING["problem"]), checker.PROGRAMS["21"], [1])
    lowest = Fraction(7 * 2**64 // 10, 2**64)
    for room, other in [(0, lowest), (HAIR, lowest + 2**64)]:
        found = checker.crash_distribution(instance, room - Fraction("0.3"))
        assert found == [(lowest, 2**128), (other, 0)]


def test_a_step_is_rounded_down_for_a_balance_and_for_a_debt():
    def last_atom(*steps):
        chain, crash = {"grid": ["9"], "scales": ["1", "1"]}, [(Fraction(1), 2**128)]
        [(atoms, _)] = checker.run_chain(
            chain, [tuple(map(Fraction, x)) for x in steps], crash, [1]
        )
        return atoms[-1]

    assert last_atom((0, 1), (2, 1)) == (4 * 2**64 // 3, 2**128)
    assert last_atom((0, Fraction(-1, 2**64)), (0, 0)) == (-2, 2**128)


def test_the_least_cost_comes_off_the_start():
    trading = {"holdings": ["1", "0"], "max_turnover": None, "max_gross": None}
    short = {f"{WINDOWS}.0.threshold": "2", "witness.plan.balances.scales": ["10"]}
    free, dear = (
        checked_ruin(edited(CASH, short | {"problem.trading": trading | {"cost": [cost, "0"]}}))
        for cost in ("0", "1e-80")
    )
    assert dear > free


def test_the_standalone_checker_states_the_plans_own_probability(capsys):
    assert checker.main([str(FOLDER / "plans" / "save-then-draw.json")]) == 0
    printed = capsys.readouterr().out
    assert f"\nwith probability at least {get(SAVING, CHANCE)}, an account" in printed
    assert "\nwith the same probability, wealth never" in printed


# A false or empty claim, and the one check that stops it.
FORGERIES = {
    "a larger amount": (NOT_SHOWN, lambda: edited(SAVING, {"claim.plan.amount": times(2)})),
    "a smaller start": (NOT_SHOWN, lambda: edited(CASH, {"claim.plan.start": times(0)})),
    "a dearer trade": (
        NOT_SHOWN,
        lambda: edited(
            TURNING,
            {"problem.trading.cost": times(45), "claim.lower": "-9", "claim.promises": {}}
            | {"witness.promises": {}},
        ),
    ),
    "no probability": ("a plan's probability is not in", lambda: edited(SAVING, {CHANCE: "0"})),
    "a debt at the start": (
        "a plan's start is negative",
        lambda: edited(IDLE, {"claim.plan.start": "-1"}),
    ),
    "an outflow outside the windows": (
        "an outflow lies in no window",
        lambda: edited(IDLE, {"claim.plan.flows.-1": "-99"}),
    ),
    "a higher mean": (
        "a plan's mean is too high",
        lambda: edited(
            CASH, {"witness.plan.mean": "0.5", "claim.plan.amount": times(Fraction(11, 10))}
        ),
    ),
    "a threshold below 1": (
        "a threshold is not above 1",
        lambda: edited(CASH, {f"{WINDOWS}.0.threshold": "0", "claim.plan.amount": times(2)}),
    ),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forged_plan_is_stopped_by_one_check_alone(name, monkeypatch):
    reason, forge = FORGERIES[name]
    document, require = forge(), checker.require
    assert plan_refutation(document) is not None
    assert rejection(document).startswith(reason)
    # A negative start is also an outflow that no window can hold.
    waived = (reason, "an outflow lies") if "start is negative" in reason else reason
    monkeypatch.setattr(
        checker, "require", lambda ok, why: why.startswith(waived) or require(ok, why)
    )
    assert rejection(document) is None


@pytest.mark.parametrize(
    ("document", "changes", "reason"),
    [
        (SAVING, {"format": 2}, "of another format"),
        (frozen("21-given-independent"), {"format": 3}, "of another format"),
        (SAVING, {"problem.dependence.name": "uncorrelated"}, "of another format"),
        (SAVING, {"witness.plan": MISSING}, "must have exactly the fields"),
        (SAVING, {"claim.plan.start": -HAIR}, "start is negative"),
        (IDLE, {CHANCE: 1 + HAIR}, "not in (0, 1]"),
        (SAVING, {"witness.plan.mean": Fraction("0.05") + HAIR}, "mean is too high"),
        (TURNING, {"witness.plan.mean": plus(Fraction(1, 10**9))}, "mean is too high"),
        (TURNING, {"witness.plan.mean": "0.5"}, "mean is too high"),
        (SAVING, {f"{WINDOWS}.0.threshold": "1"}, "threshold is not above 1"),
        (SAVING, {f"{WINDOWS}.0.first": 0}, "not in order"),
        (SAVING, {f"{WINDOWS}.0.first": 8}, "not in order"),
        (SAVING, {f"{WINDOWS}.0.last": 8}, "not in order"),
        (SAVING, {f"{WINDOWS}.0.last": 10**18}, "not in order"),
        (SAVING, {f"{WINDOWS}.0.first": 4.0, f"{WINDOWS}.0.last": 7.0}, "not integers"),
        (SAVING, {f"{WINDOWS}.0.first": 4.0}, "not integers"),
        (SAVING, {f"{WINDOWS}.0.first": 5}, "lies in no window"),
        (SAVING, {f"{WINDOWS}.0.last": 6}, "lies in no window"),
        (SAVING, {"claim.plan.flows.0": -HAIR}, "lies in no window"),
        (SAVING, {"claim.plan.spending.-1": "0"}, "does not end with an outflow"),
        (TURNING, {f"{WINDOWS}.1.first": 2}, "not in order"),
        (SAVING, {"witness.plan.balances.scales.0": "0"}, "scale is not positive"),
        (SAVING, {"witness.plan.balances.scales.1": "1e-40"}, "do not suit its sums"),
        (SAVING, {"witness.plan.balances.grid": []}, "grid does not rise"),
        (SAVING, {"witness.plan.balances.grid": ["1", "1"]}, "grid does not rise"),
        (SAVING, {"witness.plan.balances.grid": ["2", "1"]}, "grid does not rise"),
        (SAVING, {"witness.plan.balances.grid": [Fraction(1, 2**60)]}, "grid does not rise"),
        (SAVING, {"witness.plan.balances.grid": [Fraction(2**60)]}, "grid does not rise"),
        (TURNING, {"claim.plan.flows.1": "-1e25"}, "debt outgrows"),
        (TURNING, {"claim.plan.flows.1": "-1e45"}, "do not suit its sums"),
    ],
)
def test_each_condition_on_a_plan_is_checked(document, changes, reason):
    assert reason in rejection(edited(document, changes))


@pytest.mark.parametrize(
    ("document", "changes"),
    [
        (IDLE, {"claim.plan.start": "0"}),
        (IDLE, {CHANCE: HAIR}),
        (IDLE, {"claim.plan.flows.0": "2"}),
        (CASH, {"claim.plan.amount": "0.5"}),
        (IDLE, {"witness.plan.balances.grid": [Fraction(1, 2**60) + HAIR, 2**60 - HAIR]}),
        (SAVING, {"witness.plan.mean": "0.05", CHANCE: "0.5"}),
        (CASH, {f"{WINDOWS}.0.threshold": 1 + HAIR}),
    ],
)
def test_the_edge_of_each_condition_is_accepted(document, changes):
    assert rejection(edited(document, changes)) is None


@pytest.mark.parametrize("name", ["save-then-draw", "no-outflow"])
def test_a_malformed_field_of_a_plan_is_rejected(name):
    copies = malformed_copies(PLANS[name], ["claim.plan", "witness.plan"])
    accepted = [change for change, document in copies if not rejection(document)]
    # A grid may have any number of edges.
    assert [change for change in accepted if ".grid." not in change] == []


@pytest.mark.parametrize(
    ("periods", "edges", "windows"), [(2000, 2000, 1), (2, 20_000, 1), (120, 1000, 60)]
)
def test_a_small_file_cannot_buy_a_long_recursion(periods, edges, windows, monkeypatch):
    """The charges alone must stop it, so the loops are taken out."""
    grid = [str(edge) for edge in range(1, edges + 1)]
    flows = ["1", "-1"] * windows if windows > 1 else ["1"] * (periods - 1) + ["-1"]
    ends = [t for t, flow in enumerate(flows, 1) if flow == "-1"]
    shares = {"grid": grid, "scales": ["1", "1"]}
    claim = get(IDLE, "claim.plan") | {"flows": flows, "spending": ["0"] * periods}
    witness = {
        "mean": "0",
        "balances": {"grid": grid, "scales": ["1"] * periods},
        "windows": [{"first": t, "last": t, "threshold": "2", "shares": shares} for t in ends],
    }
    problem = checker.Problem(IDLE["problem"] | {"horizon": periods})
    instance = checker.Instance(problem, checker.PROGRAMS["21"], [Fraction(1)])
    monkeypatch.setattr(checker, "merged", lambda *_: _Untouched([(0, 0)] * 2 * edges))
    with checker.work_limit(0), pytest.raises(checker.RejectedError, match="more arithmetic"):
        checker.planned(instance, claim, witness)


class _Untouched(list):
    """Atoms that are counted, but never visited."""

    def __iter__(self):
        return iter(())


def altered(seed):
    """Change a few numbers or ends, and then claim as much as the checker's bound allows."""
    rng = random.Random(seed)
    document = copy.deepcopy(rng.choice([SAVING, SAVING, TURNING, TURNING, CASH]))
    fields = collections.defaultdict(list)
    for place in numbers(document, "claim.plan", "witness.plan", "problem.max_loss"):
        fields[place.rstrip(".0123456789")].append(place)
    for _ in range(rng.choice([1, 2, 4])):
        places = rng.choice(list(fields.values()))
        step = Fraction(rng.randint(-999, 999), 10 ** rng.choice([2, 3, 3, 4, 8, 20]))
        change = rng.choice(
            [plus(step), times(1 + step), times(-1), times(0)][: rng.choice([2, 4])]
        )
        chosen = places if rng.random() < 0.4 else [rng.choice(places)]
        document = edited(document, dict.fromkeys(chosen, change))
    if rng.random() < 0.1:
        end = f"{WINDOWS}.-1.{rng.choice(['first', 'last'])}"
        put(document, end, get(document, end) + rng.choice([-1, 1]))
    return document


def outcome(seed):
    document = altered(seed)
    try:
        bound = checked_ruin(document)
    except checker.RejectedError:
        return "rejected"
    if bound < bound_without_a_grid(document):
        return "below the bound without a grid"
    return "below the chance of ruin" if bound < ruin(document) else "confirmed"


def test_every_accepted_alteration_of_a_plan_is_true():
    counts = collections.Counter(map(outcome, range(150)))
    assert set(counts) == {"rejected", "confirmed"}
    assert counts["confirmed"] > 50


@pytest.mark.parametrize(
    ("function", "wrong"),
    [
        ("merged", lambda atoms, grid: [(max(atoms)[0], 2**checker.MASS_BITS)]),
        ("Trading.kept", lambda *_: Fraction(2)),
        ("crash_distribution", lambda _, mean: [(1 + mean, 2**checker.MASS_BITS)]),
    ],
)
def test_the_alterations_expose_a_faulty_check_of_plans(function, wrong, monkeypatch):
    monkeypatch.setattr(f"rgop.certificate.checker.{function}", wrong)
    assert any(outcome(seed).startswith("below") for seed in range(150))


def invented(rng):
    """A short plan with sums of either sign, and a witness that rgop would never write."""
    periods, loss = rng.randint(1, 4), Fraction(rng.choice([1, 3, 6, 9]), 10)
    room = loss * Fraction(rng.choice([1, 50, 100, 120, 200]), 100)
    variance = (room * Fraction(rng.choice([1, 10, 30, 100]), 100)) ** 2
    amount, ends = rng.choice([-2, 1, 3]), []
    flows, spending = ([rng.randint(-2, 3) for _ in range(periods)] for _ in range(2))
    net = [rng.randint(0, 25), *(a - amount * b for a, b in zip(flows, spending, strict=True))]
    for t in (t for t, flow in enumerate(net) if flow < 0):
        if ends and rng.random() < 0.4:
            ends[-1][1] = t
        else:
            ends.append([rng.randint(ends[-1][1] + 1 if ends else 1, t), t])

    def chain(steps):
        ratio = Fraction(rng.choice([6, 8, 40]), 5)
        grid = [str(ratio**k) for k in range(-20, rng.choice([2, 20, 20])) if ratio < 2 or k > -9]
        return {"grid": grid, "scales": [f"{rng.randint(5, 20)}/10" for _ in range(steps)]}

    windows = [
        {
            "first": a,
            "last": b,
            "threshold": f"{rng.randint(11, 30)}/10",
            "shares": chain(b - a + 2),
        }
        for a, b in ends
    ]
    plan = {"start": net[0], "flows": flows, "spending": spending, "amount": amount}
    document = copy.deepcopy(IDLE)
    document["problem"] |= serialise({"mean": [room - loss], "cov": [[variance]], "max_loss": loss})
    document["problem"]["horizon"] = periods
    document["claim"]["plan"] |= serialise(plan)
    balances = chain(ends[-1][0] if ends else 0)
    document["witness"]["plan"] = {"mean": str(room - loss), "balances": balances}
    document["witness"]["plan"]["windows"] = windows
    return document, net, (1 - loss + room, room, variance)


def ruin_in_another_market(rng, net, mean, room, variance):
    """Each period has two returns of its own with these moments, which need not be a crash."""
    markets = []
    for _ in net[1:]:
        fall = room * Fraction(rng.choice([2, 10, 30, 50, 70, 90, 100]), 100)
        chance = variance / (variance + fall**2)
        markets.append([(mean - fall, chance), (mean + variance / fall, 1 - chance)])
    total = 0
    for path in itertools.product(*markets):
        steps = zip(path, net[1:], strict=True)
        balances = itertools.accumulate(steps, lambda w, x: w * x[0][0] + x[1], initial=net[0])
        total += math.prod(chance for _, chance in path) if min(balances) < 0 else 0
    return total


def shares_of_the_bound(seeds):
    """For each invented plan, the highest chance of ruin that was found, over the bound."""
    for rng in map(random.Random, seeds):
        document, net, moments = invented(rng)
        if (bound := checked_ruin(document)) < 1:
            found = max(ruin_in_another_market(rng, net, *moments) for _ in range(12))
            yield found / bound if bound else math.inf if found else 0


def test_no_other_market_runs_out_more_often_than_an_invented_witness_shows(monkeypatch):
    assert 0.5 < max(shares_of_the_bound(range(200))) <= 1
    bound = checker.window_bound
    monkeypatch.setattr(checker, "window_bound", lambda *terms: bound(*terms) / 2)
    assert any(share > 1 for share in shares_of_the_bound(range(200)))
