"""Rounding floating-point weights to rational ones that are exactly feasible."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from rgop._base.arrays import Floats
from rgop.certificate.checker import ZERO, Constraints, Vector, times
from rgop.errors import CertificateError

# A weight this near to its holding is not traded.
UNTRADED = 1e-12


class _Move(NamedTuple):
    """A change of one weight along a stretch on which turnover and gross exposure are linear.

    They are convex, so moves along several stretches can only overstate them.
    """

    asset: int
    least: Fraction
    most: Fraction
    slopes: dict[str, int]


def as_decimals(weights: Floats, constraints: Constraints) -> Vector:
    """The weights as exact decimals, with those on a bound or a holding exactly equal to it."""

    def exact(weight: float, lower: Fraction, upper: Fraction, held: Fraction) -> Fraction:
        if held and abs(weight - float(held)) <= UNTRADED and lower <= held <= upper:
            return held
        if weight <= float(lower):
            return lower
        return upper if weight >= float(upper) else Fraction(repr(weight))

    breakpoints = constraints.lower, constraints.upper, constraints.trading.holdings
    return list(map(exact, weights.tolist(), *breakpoints))


def exactly_feasible(weights: Floats, constraints: Constraints, binding: Collection[int]) -> Vector:
    """Feasible weights near `weights`, with the `binding` rows met with equality if possible.

    An asset that is not traded moves only if feasibility needs it.
    """
    start, trading = as_decimals(weights, constraints), constraints.trading
    moves = sorted(
        _moves(start, constraints),
        key=lambda move: (
            max(move.least, -move.most),
            start[move.asset] == trading.holdings[move.asset],
        ),
    )
    for tight in ((),) if trading.priced else (binding, ()):
        if (steps := _dual_simplex(start, moves, constraints, tight)) is not None:
            for move, step in zip(moves, steps, strict=True):
                if step:
                    start[move.asset] += step
            return start
    raise CertificateError(
        "The constraints can be met to rounding error but not exactly, so there is nothing to "
        "certify. Widen the tightest limits a little, by 1e-12 for instance."
    )


def _moves(start: Vector, constraints: Constraints) -> Iterator[_Move]:
    trading = constraints.trading
    assets = zip(start, constraints.lower, constraints.upper, trading.holdings, strict=True)
    for asset, (weight, lower, upper, held) in enumerate(assets):
        kinks = sorted(x for x in {held, ZERO} if lower < x < upper) if trading.priced else []
        for low, high in pairwise([lower, *kinks, upper]):
            nearest = min(max(weight, low), high)
            slopes = {"turnover": 1 if low >= held else -1, "gross": 1 if low >= 0 else -1}
            yield _Move(asset, low - nearest, high - nearest, slopes)


def _dual_simplex(
    start: Vector, moves: list[_Move], constraints: Constraints, tight: Collection[int]
) -> Vector | None:
    """The size of each move, by the dual simplex method with Bland's rule; None if infeasible.

    The variables are the moves, in the order of preference, and the values of the budget, the rows
    and the limits on trading. `tableau` gives each basic variable in terms of the others. A basic
    variable that is out of bounds is put on its bound and leaves the basis.
    """
    size, limits, sizes = len(moves), constraints.trading.limits, constraints.trading.sizes(start)
    rows = [[Fraction(1)] * size]
    rows += [[Fraction(row[move.asset], unit) for move in moves] for row, unit in constraints.rows]
    rows += [[Fraction(move.slopes[name]) for move in moves] for name in limits]
    value = [ZERO] * size + [sum(start, ZERO), *times(constraints.rows, start)]
    value += [sizes[name] for name in limits]
    most = [*(move.most for move in moves), Fraction(1), *constraints.limits, *limits.values()]
    least: list[Fraction | None] = [*(move.least for move in moves), Fraction(1)]
    least += [limit if i in tight else None for i, limit in enumerate(most[size + 1 :])]
    tableau = {
        size + k: {place: slope for place, slope in enumerate(row) if slope}
        for k, row in enumerate(rows)
    }

    def nearest_allowed(variable: int) -> Fraction:
        floor, now = least[variable], value[variable]
        return min(most[variable], now if floor is None else max(floor, now))

    while infeasible := [basic for basic in tableau if value[basic] != nearest_allowed(basic)]:
        leaving = min(infeasible)
        gap = nearest_allowed(leaving) - value[leaving]
        movable = [
            other
            for other, slope in tableau[leaving].items()
            if value[other] != (most[other] if slope * gap > 0 else least[other])
        ]
        if not movable:
            return None
        entering = min(movable)
        step = gap / tableau[leaving][entering]
        value[entering] += step
        for basic, row in tableau.items():
            value[basic] += step * row.get(entering, 0)
        _pivot(tableau, leaving, entering)
    return value[:size]


def _pivot(tableau: dict[int, dict[int, Fraction]], leaving: int, entering: int) -> None:
    row = tableau.pop(leaving)
    slope = row.pop(entering)
    solved = {other: -entry / slope for other, entry in row.items()} | {leaving: 1 / slope}
    for basic, terms in tableau.items():
        if factor := terms.pop(entering, None):
            for other, entry in solved.items():
                terms[other] = terms.get(other, 0) + factor * entry
            tableau[basic] = {other: entry for other, entry in terms.items() if entry}
    tableau[entering] = solved
