"""Moving floating-point weights, by about a rounding error, to exactly feasible ones."""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction

from rgop._base.arrays import Floats
from rgop.certificate.checker import Constraints, Vector, dot
from rgop.errors import CertificateError


def as_decimals(weights: Floats, constraints: Constraints) -> Vector:
    """The weights as the decimals that they print as; one on a bound is exactly that bound."""
    return [
        lower
        if weight <= float(lower)
        else upper
        if weight >= float(upper)
        else Fraction(repr(weight))
        for weight, lower, upper in zip(
            weights.tolist(), constraints.lower, constraints.upper, strict=True
        )
    ]


def exactly_feasible(weights: Floats, constraints: Constraints, binding: Collection[int]) -> Vector:
    """Feasible weights near `weights`, with the `binding` rows met with equality if possible."""
    start = as_decimals(weights, constraints)
    for tight in (binding, ()):
        if (found := _repaired(start, constraints, tight)) is not None:
            return found
    raise CertificateError(
        "The constraints can be met to rounding error but not exactly, so there is nothing to "
        "certify. Widen the tightest limits a little, by 1e-12 for instance."
    )


def _repaired(start: Vector, constraints: Constraints, tight: Collection[int]) -> Vector | None:
    """The simplex method for bounded variables, under Bland's rule so that it ends.

    The variables are the weights, those with most room first, and the values of the budget and of
    the rows. `tableau` gives each basic variable in terms of the others. A basic variable that is
    out of bounds is put on its bound and leaves the basis.
    """
    size = len(start)
    lower, upper = constraints.lower, constraints.upper
    order = sorted(range(size), key=lambda i: max(lower[i] - start[i], start[i] - upper[i]))
    rows = [[Fraction(1)] * size, *constraints.rows]
    value = [start[i] for i in order] + [dot(row, start) for row in rows]
    most = [*(upper[i] for i in order), Fraction(1), *constraints.limits]
    least: list[Fraction | None] = [*(lower[i] for i in order), Fraction(1)]
    least += [limit if i in tight else None for i, limit in enumerate(constraints.limits)]
    tableau = {
        size + k: {place: row[i] for place, i in enumerate(order) if row[i]}
        for k, row in enumerate(rows)
    }

    def nearest_allowed(variable: int) -> Fraction:
        floor = least[variable]
        return min(
            most[variable], value[variable] if floor is None else max(floor, value[variable])
        )

    while strays := [basic for basic in tableau if value[basic] != nearest_allowed(basic)]:
        leaving = min(strays)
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
    return [weight for _, weight in sorted(zip(order, value[:size], strict=True))]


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
