"""Linear programs that find a feasible portfolio, or the constraints that conflict."""

from __future__ import annotations

from decimal import ROUND_CEILING, Context

import numpy as np
from scipy.optimize import linprog

from rgop._base.arrays import Floats
from rgop._base.validation import require_handled
from rgop.errors import InfeasibleError, SolverError
from rgop.model.polytope import FEASIBILITY_TOLERANCE, LINEAR_FIELDS, Distance, Polytope
from rgop.model.trading import require_something_left

_TIGHTEST_HIGHS_TOLERANCE = 1e-10
_FIELDS = (*LINEAR_FIELDS, "max_turnover", "max_gross")
_NOUNS = {"max_turnover": "turnover", "max_gross": "leverage (gross exposure)"}


def require_feasible(polytope: Polytope) -> None:
    """Raise InfeasibleError, naming the limits that conflict and values that would work."""
    require_handled(polytope, "the test of feasibility", _FIELDS)
    if polytope.row_names:
        feasible_vertex(polytope)
    distances = polytope.distances()
    for count, distance in enumerate(distances):
        _require_within(polytope, distance, distances[:count], distances[count + 1 :])


def least_turnover(polytope: Polytope) -> float:
    """The lowest `max_turnover` that the other limits allow. The polytope must have one."""
    turnover, *others = polytope.distances()
    return _least_distance(polytope, turnover, others)[0]


def require_affordable(polytope: Polytope, cost: Floats) -> None:
    """Refuse limits that no portfolio can reach for less than all the wealth."""
    held = polytope.holdings
    assert held is not None
    if cost @ np.maximum(np.abs(polytope.upper - held), np.abs(polytope.lower - held)) >= 1:
        gross = polytope._replace(max_turnover=np.inf).distances()
        least, _ = _least_distance(polytope, Distance("cost", held, 1.0), gross, cost)
        require_something_left(least)


def _require_within(
    polytope: Polytope, distance: Distance, met: list[Distance], later: list[Distance]
) -> None:
    """Raise unless the limit on `distance` can be met, with remedies that suit the other limits."""
    least, binding = _least_distance(polytope, distance, met)
    if least <= distance.most + FEASIBILITY_TOLERANCE / 2:
        return

    def can_be_met(limit: Distance) -> bool:
        return _least_distance(polytope, limit, [])[0] <= limit.most + FEASIBILITY_TOLERANCE / 2

    def workable(limit: Distance, beside: Distance) -> str:
        return f"{limit.name} to {_rounded_up(_least_distance(polytope, limit, [beside])[0])}"

    also = ""
    for other in later:
        if can_be_met(other):
            least, binding = _least_distance(polytope, distance, [other])
        else:
            also = f", and {workable(other, distance._replace(most=float(_rounded_up(least))))}"
    if met and can_be_met(distance):
        also = f", or {workable(met[0], distance)}"
    remedy = f"Raise {distance.name} to {_rounded_up(least)} or more{also}"
    together = "".join(f" together with {name}" for name in binding)
    raise InfeasibleError(
        "No portfolio within the bounds, with weights that add up to 1, meets "
        f"{distance.name} = {distance.most:.12g}{together}. The least {_NOUNS[distance.name]} that "
        f"would work is {_rounded_up(least)}. {remedy}."
    )


def _rounded_up(least: float) -> str:
    """A limit that works, rounded up to six digits. Floating-point noise is ignored."""
    rounded = Context(6, ROUND_CEILING).create_decimal_from_float(least - 1e-13)
    return f"{rounded.normalize():f}"


def _least_distance(
    polytope: Polytope, distance: Distance, others: list[Distance], cost: Floats | None = None
) -> tuple[float, list[str]]:
    """Minimise an L1 distance under the rows and the `others`, and name the limits that bind.

    Each weight moves up or down from its point nearest to the center, in pieces on which every
    distance is linear. With a `cost`, each asset's part of the distance is weighted by that.
    """
    require_handled(polytope, "the test of feasibility", _FIELDS)
    lower, upper, rows, limits, row_names, *_ = polytope
    start = np.clip(distance.center, lower, upper)
    if cost is None and not (row_names or others):
        return distance.to(start) + abs(1 - float(start.sum())), []
    cost = np.ones(len(start)) if cost is None else cost
    kink = np.clip(others[0].center, lower, upper) if others else start
    above, below = np.maximum(kink, start), np.minimum(kink, start)
    lengths = np.concatenate((above - start, upper - above, start - below, below - lower))
    used = np.flatnonzero(lengths > 0)
    piece, asset = np.divmod(used, len(start))
    direction, away = np.where(piece < 2, 1.0, -1.0), np.where(piece % 2, 1.0, -1.0)
    result = linprog(
        c=np.append(cost[asset], 0.0),
        A_ub=np.pad(
            np.vstack([rows[:, asset] * direction, *[away] * len(others)]), ((0, 0), (0, 1))
        ),
        b_ub=[*(limits - rows @ start), *(each.most - each.to(start) for each in others)],
        A_eq=np.append(direction, 0.0)[None],
        b_eq=[1 - start.sum()],
        bounds=[(0.0, length) for length in (*lengths[used].tolist(), 0.0)],
        method="highs-ds",
        options={"primal_feasibility_tolerance": _TIGHTEST_HIGHS_TOLERANCE, "presolve": False},
    )
    if result.fun is None:
        raise SolverError(f"Could not tell whether the constraints can be met: {result.message}")
    named = [*row_names, *(f"{each.name} = {each.most:.12g}" for each in others)]
    binding = np.flatnonzero(np.abs(result.ineqlin.marginals) > 1e-12)
    least = float(cost @ np.abs(start - distance.center) + result.fun)
    return least, [named[row] for row in binding]


def feasible_vertex(polytope: Polytope) -> Floats:
    """A vertex that meets the bounds and the rows, by the simplex method. Distances are ignored.

    It maximises the least slack of a row. If that is negative, the multipliers pick out a small set
    of rows that conflict.
    """
    count, size = polytope.rows.shape
    result = linprog(
        c=np.append(np.zeros(size), 1.0),
        A_ub=np.column_stack([polytope.rows, -np.ones(count)]),
        b_ub=polytope.limits,
        A_eq=np.append(np.ones(size), 0.0)[None],
        b_eq=[1.0],
        bounds=[*zip(polytope.lower, polytope.upper, strict=True), (-1.0, None)],
        method="highs-ds",
        options={"primal_feasibility_tolerance": _TIGHTEST_HIGHS_TOLERANCE},
    )
    if result.x is None:
        raise SolverError(f"Could not tell whether the constraints can be met: {result.message}")
    if result.x[-1] > FEASIBILITY_TOLERANCE:
        conflicting = np.flatnonzero(np.abs(result.ineqlin.marginals) > 1e-12)
        raise InfeasibleError(
            f"No portfolio within the bounds, with weights that add up to 1, meets "
            f"{' together with '.join(polytope.row_names[row] for row in conflicting)}. "
            f"The closest misses by {result.x[-1]:.3g}; relax one of these limits or the bounds."
        )
    return np.clip(result.x[:-1], polytope.lower, polytope.upper)
