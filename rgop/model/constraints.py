"""The limits that an investor puts on the weights."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.types import is_hashable

from rgop._base.arrays import Floats, read_only
from rgop._base.validation import require_handled, require_type
from rgop.errors import DataError, InfeasibleError
from rgop.model.dataframes import as_pandas, as_vector
from rgop.model.labels import (
    LARGEST,
    Labels,
    PerAsset,
    as_floats,
    as_labels,
    as_number,
    is_collection,
    labelled,
    names,
    per_asset,
    places,
    positions,
    quoted,
    split_labels,
    unique,
    with_cash_entry,
)
from rgop.model.polytope import FEASIBILITY_TOLERANCE, Polytope

_FIELDS = ("lower", "upper", "groups", "A", "b", "max_turnover", "max_gross")

Group: TypeAlias = tuple[Iterable[Hashable], float | None, float | None]


@dataclass(frozen=True, eq=False, kw_only=True)
class Constraints:
    """Limits on the weights, which always add up to 1. The default is long only.

    `lower` and `upper` are one number, one number for each asset, or a mapping that names some
    assets and leaves the others at 0 and 1. A negative `lower` allows short sales.
    `groups` maps a name to `(assets, least, most)`, limits on the total of those assets; either
    limit may be None. `A` and `b` add the rows `A @ w <= b`; a DataFrame's columns name assets,
    and those that it leaves out have coefficient 0. One number bounds only the risky assets: cash
    stays between 0 and 1 unless it is named.

    `max_turnover` limits Σ|w − holdings|, in which a sale and the purchase that it pays for both
    count, and `max_gross` limits Σ|w|. Both sums include cash.

    Bounds must be finite, because a certificate needs them: for no limit, give a wide one such as
    100. Limits that conflict raise `InfeasibleError`, which names them and says by how much they
    miss.

    >>> Constraints(upper=0.3, groups={"defensive": (["Utils", "Hlth"], 0.1, 0.5)}).upper
    0.3
    """

    lower: PerAsset = 0.0
    upper: PerAsset = 1.0
    groups: Mapping[str, Group] = field(default_factory=dict)
    A: ArrayLike | pd.DataFrame | None = None
    b: ArrayLike | pd.Series[Any] | None = None
    max_turnover: float | None = None
    max_gross: float | None = None

    def __post_init__(self) -> None:
        # Checked copies, so that later changes to the caller's objects do not reach a result.
        rows, limits = _checked_rows(self.A, self.b)
        for name, value in (
            ("lower", _checked_bound(self.lower, "The lower bound")),
            ("upper", _checked_bound(self.upper, "The upper bound")),
            ("groups", _checked_groups(self.groups)),
            ("A", rows),
            ("b", limits),
            ("max_turnover", _checked_distance(self.max_turnover, "max_turnover")),
            ("max_gross", _checked_distance(self.max_gross, "max_gross")),
        ):
            object.__setattr__(self, name, value)


def checked_constraints(constraints: Constraints | None) -> Constraints:
    if constraints is None:
        return _LONG_ONLY
    require_type(constraints, Constraints, "constraints", "an rgop.Constraints")
    return constraints


def polytope_of(
    constraints: Constraints,
    assets: Labels,
    size: int,
    *,
    cash: bool = False,
    holdings: Floats | None = None,
) -> Polytope:
    """The constraints as arrays. Every solver and every certificate starts from these."""
    if constraints is _LONG_ONLY:
        no_rows = np.empty((0, size)), np.empty(0), ()
        return Polytope(np.zeros(size), np.ones(size), *no_rows, assets, holdings)
    require_handled(constraints, "rgop", _FIELDS)
    lower = bound_array(constraints.lower, assets, size, "The lower bound", 0.0, cash)
    upper = bound_array(constraints.upper, assets, size, "The upper bound", 1.0, cash)
    _require_room(lower, upper, assets)
    named = [
        *_group_rows(constraints, assets, size),
        *_general_rows(constraints, assets, size, cash),
    ]
    row_names, rows, limits = zip(*named, strict=True) if named else ((), (), ())
    distances = constraints.max_turnover, constraints.max_gross
    turnover, gross = (np.inf if each is None else each for each in distances)
    linear = lower, upper, np.reshape(rows, (-1, size)), np.array(limits), row_names
    return Polytope(*linear, assets, holdings, turnover, gross)


def _group_rows(
    constraints: Constraints, assets: Labels, size: int
) -> Iterator[tuple[str, Floats, float]]:
    for name, (members, least, most) in constraints.groups.items():
        row = np.zeros(size)
        row[positions(members, assets, size, f"Group {name!r}")] = 1
        if least is not None:
            yield f"group {name!r} at least {least:g}", 0 - row, 0 - least
        if most is not None:
            yield f"group {name!r} at most {most:g}", row, most


def _general_rows(
    constraints: Constraints, assets: Labels, size: int, cash: bool
) -> Iterator[tuple[str, Floats, float]]:
    if constraints.A is None:
        return
    frame = constraints.A if isinstance(constraints.A, pd.DataFrame) else None
    columns = None if frame is None else frame.columns
    rows = np.asarray(constraints.A)
    if cash:
        rows = with_cash_entry(rows, columns, size, 0.0)
    rows = per_asset(rows, columns, assets, size, "A", fill=0.0)
    labels = range(len(rows)) if frame is None else frame.index
    for label, row, limit in zip(labels, rows, np.asarray(constraints.b), strict=True):
        yield f"row {quoted([label])} of A at most {limit:g}", row, limit


def _checked_bound(bound: object, what: str) -> Any:
    values, labels = split_labels(np.inf if bound is None else bound, what)
    if values.ndim > 1:
        raise DataError(f"{what} must be one number for each asset, not shape {values.shape}.")
    if not (usable := np.abs(values) <= LARGEST).all():
        fault = (
            f"is too large or not finite for {names(labels, np.flatnonzero(~usable))}"
            if values.ndim
            else f"must be one finite number, not {bound!r}"
        )
        raise DataError(
            f"{what} {fault}. A certificate needs every weight bounded, by {LARGEST:g} at most: "
            "for no limit, give a wide one such as -100 or 100."
        )
    return labelled(read_only(values), labels) if values.ndim else float(values)


def _checked_distance(limit: object, what: str) -> float | None:
    if limit is None:
        return None
    if not 0 <= (most := as_number(limit, what)) <= LARGEST:
        raise DataError(
            f"{what} must be a share of wealth from 0 to {LARGEST:g}, not {most:g}. For no limit, "
            "give None."
        )
    return most


def bound_array(
    bound: object, assets: Labels, size: int, what: str, fill: float, cash: bool
) -> Floats:
    values, labels = (
        (np.full(size - cash, bound), None)
        if isinstance(bound, float)
        else split_labels(bound, what)
    )
    if cash:
        values = with_cash_entry(values, labels, size, fill)
    return per_asset(values, labels, assets, size, what, fill)


def _checked_groups(groups: object) -> dict[str, Group]:
    if groups is None:
        return {}
    if not isinstance(groups, Mapping):
        raise DataError(f"groups must map a name to (assets, least, most), not be {groups!r}.")
    return {name: _checked_group(f"Group {name!r}", group) for name, group in groups.items()}


def _checked_group(what: str, group: object) -> Group:
    if not isinstance(group, tuple | list) or len(group) != 3 or not is_collection(group[0]):
        raise DataError(
            f"{what} must be (assets, least, most), such as (['Utils', 'Hlth'], 0.1, None), "
            f"not {group!r}."
        )
    members = tuple(group[0])
    if not members or not all(map(is_hashable, members)):
        raise DataError(f"{what} must list one asset or more, not {members!r}.")
    unique(as_labels(members), what)
    least, most = (None if x is None else as_number(x, f"{what}'s limit") for x in group[1:])
    if least is not None and most is not None and least > most:
        raise InfeasibleError(f"{what} must hold at least {least:g} and at most {most:g}.")
    return members, least, most


def _checked_rows(matrix: object, bounds: object) -> tuple[Any, Floats | None]:
    if matrix is None and bounds is None:
        return None, None
    if matrix is None or bounds is None:
        raise DataError("A and b come together: they add the rows A @ w <= b.")
    table = as_pandas(matrix)
    matrix = table if isinstance(table, pd.DataFrame) else as_vector(matrix)
    if isinstance(matrix, pd.Series):
        matrix = matrix.to_frame().T
    rows = np.atleast_2d(as_floats(matrix, "A"))
    limits, labels = split_labels(bounds, "b")
    limits = np.atleast_1d(limits)
    if rows.ndim != 2 or limits.shape != (len(rows),):
        raise DataError(f"A has shape {rows.shape} and b {limits.shape}: b needs one limit a row.")
    for name, finite in (("A", np.isfinite(rows).all(axis=1)), ("b", np.isfinite(limits))):
        if not finite.all():
            raise DataError(f"Row {finite.argmin()} of {name} holds NaN or infinity.")
    if not isinstance(matrix, pd.DataFrame):
        return read_only(rows), read_only(limits)
    if labels is not None:
        if set(labels) != set(matrix.index):
            raise DataError(f"A has the rows {quoted(matrix.index)}, but b {quoted(labels)}.")
        limits = limits[places(matrix.index, labels)]
    frame = pd.DataFrame(read_only(rows), matrix.index, unique(matrix.columns, "A"), copy=False)
    return frame, read_only(limits)


def _require_room(lower: Floats, upper: Floats, assets: Labels) -> None:
    if (lower > upper).any():
        crossed = np.flatnonzero(lower > upper)
        raise InfeasibleError(
            f"The lower bound exceeds the upper bound for {names(assets, crossed)} "
            f"({lower[crossed[0]]:g} > {upper[crossed[0]]:g})."
        )
    if lower.sum() > 1 + FEASIBILITY_TOLERANCE:
        raise InfeasibleError(
            f"The lower bounds add up to {lower.sum():.13g}, but the weights must add up to 1. "
            "Reduce a lower bound."
        )
    if upper.sum() < 1 - FEASIBILITY_TOLERANCE:
        raise InfeasibleError(
            f"The upper bounds add up to {upper.sum():.13g}, but the weights must add up to 1. "
            "Raise an upper bound."
        )


_LONG_ONLY = Constraints()
