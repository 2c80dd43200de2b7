"""Seeded alterations of valid certificates, many of them at the boundary of acceptance."""

import contextlib
import copy
import random
from fractions import Fraction

from rgop.certificate import checker
from tests.certificate import oracle
from tests.certificate.documents import (
    KINDS,
    edited,
    exact,
    frozen,
    get,
    mirror,
    numbers,
    put,
    rejection,
)

_HAIR = Fraction(1, 10**48)
_UNUSABLE = (checker.RejectedError, LookupError, ValueError, TypeError, ZeroDivisionError)


def outcome(seed, originals):
    """Whether the alteration is "rejected" or "confirmed", or else the oracle's refutation."""
    document = altered(seed, originals)
    return "rejected" if rejection(document) else oracle.refutation(document) or "confirmed"


def altered(seed, originals):
    """Perhaps make some room in the witness, change things by about that much, and perhaps push
    the claim as far as the witness then goes, or a hair further."""
    rng = random.Random(seed)
    [original] = rng.choices(originals, map(_share, originals))
    document = copy.deepcopy(original)
    while document == original:
        size = Fraction(1, 10 ** rng.choice([0, 1, 2, 3, 5, 8, 12, 16, 24, 32, 38, 40, 44, 50]))
        if rng.random() < 0.4:
            _loosen(document, min(size * rng.choice([1, 10, 1000]), Fraction(1, 2)))
        for move in rng.choices(list(_MOVES), _MOVES.values(), k=rng.choice([1, 1, 2, 3])):
            # An earlier move may have left nothing for this one to work on.
            with contextlib.suppress(*_UNUSABLE):
                move(document, rng, size * Fraction(rng.randint(-999, 999) or 1, 1000))
        if rng.random() < 0.6:
            with contextlib.suppress(*_UNUSABLE):
                _squeeze(document, rng)
    return document


def _share(document):
    """The oracle is slowest with a support, and slower still at optimising under one."""
    problem = document["problem"]
    if "shape" not in problem["model"]:
        return 100
    return 50 if problem["constraints"] is None else 3


def _instance(document, weights):
    program = checker.PROGRAMS[document["witness"]["program"]]
    instance = checker.Instance(checker.Problem(document["problem"]), program, exact(weights))
    instance.read_blocks(document["witness"]["dual"]["Z"], "Z")  # or the program may be huge
    return instance


def _primal_points(document):
    primal = document["witness"]["primal"]
    if "radius" not in primal:
        return [(primal, 0)]
    return [(primal["low"], -exact(primal["radius"])), (primal["high"], exact(primal["radius"]))]


def _loosen(document, room):
    for point, _ in _primal_points(document):
        for block in point["M"]:
            for i, row in enumerate(block):
                row[i] = str(exact(row[i]) + room)
    dual = document["witness"]["dual"]
    instance = _instance(document, dual.get("anchor", document["claim"]["weights"]))
    whole, tail = instance.moments(exact(dual.get("mean_shift", 0))), exact(dual["Z"])
    put(dual, "Z", checker.minus(tail, room, checker.minus(tail, 1, whole)))


def _squeeze(document, rng):
    instance = _instance(document, document["claim"]["weights"])
    problem, lowers = instance.problem, []
    over = rng.choice([None, None, None, "beta", "lower", "upper"])
    for point, shift in _primal_points(document):
        majorant = exact(point["M"])
        beta = -checker.inner(instance.moments(shift), majorant) / problem.epsilon
        beta += _HAIR * (over == "beta")
        put(point, "beta", beta)
        excess = checker.minus(majorant, 1, instance.shortfall(-beta, primal=True))
        if problem.support:
            inside = instance.averaged(problem.support)
            excess = checker.minus(excess, exact(point["lambda"]), inside)
        lowers.append(_last_pivot(excess[-1]))
    lower = min(lowers) // _HAIR * _HAIR
    put(document, "claim.lower", lower + _HAIR * (over == "lower"))
    upper = checker.upper_bound(instance, document["witness"]["dual"])
    put(document, "claim.upper", upper - _HAIR * (over == "upper"))


def _last_pivot(matrix):
    """How far the last entry can fall with the matrix still semidefinite."""
    while len(matrix) > 1:
        pivot, *top = matrix[0]
        matrix = [
            [entry - first * above / (pivot or 1) for entry, above in zip(row, top, strict=True)]
            for first, *row in matrix[1:]
        ]
    return matrix[0][0]


def _field(document, rng):
    """The numbers of one field, so that a scalar is hit as often as a matrix."""
    fields = {}
    for place in numbers(document, "problem", "claim", "witness"):
        fields.setdefault(place.rstrip(".0123456789"), []).append(place)
    return rng.choice(list(fields.values()))


def _set(document, place, value):
    for path in (place, mirror(place)):
        put(document, path, value)


def _nudge(document, rng, step):
    place = rng.choice(_field(document, rng))
    _set(document, place, exact(get(document, place)) + step)


def _nudge_one_side(document, rng, step):
    place = rng.choice(_field(document, rng))
    put(document, place, exact(get(document, place)) + step)


def _scale_field(document, rng, step):
    for place in _field(document, rng):
        put(document, place, exact(get(document, place)) * (1 + step))


def _replace(document, rng, _):
    place, other = rng.choice(_field(document, rng)), rng.choice(_field(document, rng))
    values = [-exact(get(document, place)), "0", "1", "-1", get(document, other)]
    _set(document, place, rng.choice(values))


def _trade(document, rng, step):
    weights = get(document, rng.choice(["claim.weights", "witness.dual.anchor"]))
    for i, change in zip(rng.sample(range(len(weights)), 2), (step, -step), strict=True):
        weights[i] = str(exact(weights[i]) + change)


def _slide_claim(document, _, step):
    document.update(edited(document, {"claim.lower": step.__add__, "claim.upper": step.__add__}))


def _trade_beta_for_m(document, rng, step):
    point, _ = rng.choice(_primal_points(document))
    put(point, "M.-1.-1.-1", exact(get(point, "M.-1.-1.-1")) - step)
    put(point, "beta", exact(point["beta"]) + step / exact(document["problem"]["epsilon"]))
    put(document, "claim.lower", exact(document["claim"]["lower"]) + step)


def _trade_support_for_m(document, _, step):
    instance, point = (
        _instance(document, document["claim"]["weights"]),
        document["witness"]["primal"],
    )
    inside = instance.averaged(instance.problem.support)
    put(point, "M", checker.minus(exact(point["M"]), step, inside))
    for name in ("alpha", "lambda"):
        put(point, name, exact(point[name]) - step)


def _add_row(document, rng, step):
    limits, prices = (
        document["problem"]["constraints"],
        get(document, "witness.dual.row_multipliers"),
    )
    row = [rng.randint(-2, 2) for _ in limits["lower"]]
    total = sum(a * w for a, w in zip(row, exact(document["claim"]["weights"]), strict=True))
    limits["A"].append(list(map(str, row)))
    limits["b"].append(str(total + step * rng.choice([-1, 0, 1])))
    prices.append(str(step))


def _change_horizon(document, rng, _):
    horizon = document["problem"]["horizon"]
    document["problem"]["horizon"] = rng.choice(
        [horizon - 1, horizon + 1, 1, 2 * horizon, -horizon]
    )


def _change_max_loss(document, rng, step):
    put(document, "problem.max_loss", rng.choice([None, abs(step)]))


def _splice(document, rng, _):
    path = rng.choice(
        [
            *("problem.model", "problem.constraints", "problem.cash_rate", "problem.epsilon"),
            *("witness.program", "witness.primal", "witness.dual", "witness", "claim"),
        ]
    )
    put(document, path, get(frozen(rng.choice(KINDS)), path))


_MOVES = {
    _nudge: 10,
    _nudge_one_side: 1,
    _scale_field: 4,
    _replace: 2,
    _trade: 2,
    _slide_claim: 1,
    _trade_beta_for_m: 1,
    _trade_support_for_m: 1,
    _add_row: 1,
    _change_horizon: 1,
    _change_max_loss: 1,
    _splice: 1,
}
