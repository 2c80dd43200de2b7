"""Seeded alterations of valid certificates, many of them at the boundary of acceptance."""

import contextlib
import copy
import random
from fractions import Fraction

from rgop.certificate import checker
from rgop.certificate.closed_form import ClosedFormWitness
from rgop.certificate.document import serialise
from tests.certificate import oracle
from tests.certificate.documents import (
    KINDS,
    MISSING,
    edited,
    exact,
    frozen,
    get,
    mirror,
    most_promised,
    numbers,
    put,
    rejection,
)

_HAIR = Fraction(1, 10**48)
_LIMITS = ("max_turnover", "max_gross")
_UNUSABLE = (checker.RejectedError, LookupError, ValueError, TypeError, ArithmeticError)


def outcome(document):
    """Whether the alteration is "rejected" or "confirmed", or else the oracle's refutation."""
    return "rejected" if rejection(document) else oracle.refutation(document) or "confirmed"


def altered(seed, originals):
    """Perhaps make some room in the witness, change things by about that much, and perhaps push
    the claim as far as the witness then goes, or a hair further."""
    rng = random.Random(seed)
    [original] = rng.choices(originals, map(_sampling_weight, originals))
    document = copy.deepcopy(original)
    while document == original:
        size = Fraction(1, 10 ** rng.choice([0, 1, 2, 3, 5, 8, 12, 16, 24, 32, 38, 40, 44, 50]))
        if rng.random() < 0.4:
            _loosen(document, min(size * rng.choice([1, 10, 1000]), Fraction(1, 2)))
        for move in rng.choices(list(_MOVES), _MOVES.values(), k=rng.choice([1, 1, 2, 3])):
            # An earlier move may have left nothing for this one to work on.
            with contextlib.suppress(*_UNUSABLE):
                move(document, rng, size * Fraction(rng.randint(-999, 999) or 1, 1000))
        document["format"] = checker.format_of(document["problem"])
        if rng.random() < 0.3:
            with contextlib.suppress(*_UNUSABLE):
                _rebuild_dual(document)
        if rng.random() < 0.6:
            with contextlib.suppress(*_UNUSABLE):
                _squeeze(document, rng)
    return document


def _sampling_weight(document):
    """The relative weight with which a document is drawn.

    The oracle is slowest with a support, and slower still at optimising under one.
    """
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
    if "theta" in primal:
        return []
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


def _rebuild_dual(document):
    """Give the edited problem a sharp dual point of program 21, so that the other checks decide."""
    if document["witness"]["program"] == "21":
        dual = document["witness"]["dual"]
        points = ClosedFormWitness(
            _instance(document, dual.get("anchor", document["claim"]["weights"]))
        )
        dual |= serialise(points.dual())


def _squeeze(document, rng):
    instance = _instance(document, document["claim"]["weights"])
    problem, lowers = instance.problem, []
    over = rng.choice([None, None, None, "beta", "lower", "upper"])
    if problem.independent:
        _squeeze_tilts(document, instance, rng)
    if "theta" in (primal := document["witness"]["primal"]):
        drift, offset = checker.path_floor(instance, primal)
        lowers.append(drift - offset / problem.horizon)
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
    lower = (min(lowers) + problem.trading.drag(instance.weights, False)) // _HAIR * _HAIR
    put(document, "claim.lower", lower + _HAIR * (over == "lower"))
    upper = checker.upper_bound(instance, document["witness"]["dual"])
    if problem.independent:
        ceiling = document["witness"]["ceiling"]
        upper = max(upper, checker.exponential_ceiling(problem, instance.weights, ceiling))
        upper = -(-upper // _HAIR**2) * _HAIR**2
    put(document, "claim.upper", upper - _HAIR * (over == "upper"))


def _squeeze_tilts(document, instance, rng):
    """Lower each tilt's mean to what the edited problem allows, and raise each promise."""
    doubt = instance.problem.delta1 * instance.variance
    lowest = instance.portfolio_mean - (doubt and checker.root(doubt, True))
    witness = document["witness"]
    for tilt in [witness["primal"], *witness["promises"].values()]:
        if tilt and "theta" in tilt and rng.random() < 0.9:
            put(tilt, "mean", min(exact(tilt["mean"]), lowest))
    for name, claim in document["claim"]["promises"].items():
        most = most_promised(instance, name, claim, witness["promises"][name])
        unit = _HAIR / 10 ** len(str(int(1 / most))) if most > 0 else _HAIR
        put(claim, "value", (most // unit + (rng.random() < 0.1)) * unit)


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
    paths = ["claim.weights", "witness.dual.anchor", "problem.trading.holdings"]
    weights = get(document, rng.choice(paths))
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
    limits = document["problem"]["constraints"]
    row = [rng.randint(-2, 2) for _ in limits["lower"]]
    total = sum(a * w for a, w in zip(row, exact(document["claim"]["weights"]), strict=True))
    limits["A"].append(list(map(str, row)))
    limits["b"].append(str(total + step * rng.choice([-1, 0, 1])))
    for dual in _duals(document):
        dual["row_multipliers"].append(str(step))


def _duals(document):
    witness = document["witness"]
    return [witness["dual"], *witness.get("ceiling", {}).get("pieces", [])]


def _add_trading(document, rng, step):
    """A cost or a limit, from new holdings if there were none, with its multiplier."""
    weights = exact(document["claim"]["weights"])
    held = rng.choice([weights, weights[::-1], [0] * len(weights)])
    free = {"holdings": list(map(str, held)), "cost": ["0"] * len(held)}
    trading = document["problem"].setdefault("trading", free | dict.fromkeys(_LIMITS))
    name = rng.choice(["cost", *_LIMITS])
    if name == "cost":
        put(trading, name, [step * rng.choice([0, 1, 2]) for _ in held])
    else:
        center = exact(trading["holdings"]) if name == "max_turnover" else [0] * len(held)
        used = sum(abs(a - b) for a, b in zip(weights, center, strict=True))
        put(trading, name, used + step * rng.choice([0, 1]))
    for dual in _duals(document) if document["problem"]["constraints"] else []:
        price = (name == "cost") + step * rng.choice([0, 1])
        put(dual, f"{name.removeprefix('max_')}_multiplier", Fraction(price))


def _change_dependence(document, rng, step):
    ratio = rng.choice([0, 1, 1, document["problem"]["horizon"]]) + step * rng.choice([0, 1])
    others = [MISSING, {"name": "uncorrelated"}, {"name": "independent"}]
    autocorrelated = {"name": "autocorrelated", "variance_ratio": str(ratio)}
    put(document, "problem.dependence", rng.choice([autocorrelated] * 3 + others))
    if rng.random() < 0.7:
        for path in ("claim.promises", "witness.promises", "witness.ceiling"):
            put(document, path, MISSING)


def _change_knots(document, rng, step):
    """Drop, swap or add a knot, with its piece."""
    thetas, pieces = (get(document, f"witness.ceiling.{part}") for part in ("thetas", "pieces"))
    i, j, change = rng.randrange(len(thetas)), rng.randrange(len(thetas)), rng.randrange(3)
    if change == 0:
        del thetas[i], pieces[i + rng.randrange(2)]
    elif change == 1:
        thetas[i], thetas[j] = thetas[j], thetas[i]
    else:
        thetas.insert(i, str(exact(thetas[i]) * (1 + step)))
        pieces.insert(i + 1, copy.deepcopy(pieces[i + rng.randrange(2)]))


def _add_promise(document, rng, step):
    name = rng.choice(list(checker.PROMISES))
    terms = {key: str(step + rng.choice([0, 0, 1])) for key in checker.PROMISES[name][0]}
    tilts = [None, document["witness"]["primal"], *document["witness"]["promises"].values()]
    put(document, f"claim.promises.{name}", {"value": str(step), **terms})
    put(document, f"witness.promises.{name}", copy.deepcopy(rng.choice(tilts)))


def _trade_specific_for_common(document, _, step):
    """Leave the first asset's variance as it is, while F or D may lose definiteness."""
    factors = document["problem"]["factors"]
    put(factors, "factor_cov.0.0", exact(factors["factor_cov"][0][0]) + step)
    moved = step * exact(factors["loadings"][0][0]) ** 2
    put(factors, "specific_var.0", exact(factors["specific_var"][0]) - moved)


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
            *("problem.dependence", "problem.factors", "problem.trading", "witness.ceiling"),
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
    _add_trading: 3,
    _change_dependence: 2,
    _change_knots: 3,
    _add_promise: 3,
    _trade_specific_for_common: 2,
}
