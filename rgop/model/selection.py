"""Constraints written for more assets than an earlier step has selected."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rgop._base.notices import warn_user
from rgop.errors import DataError
from rgop.model.constraints import Constraints, checked_constraints
from rgop.model.labels import quoted


def on_selection(
    constraints: Constraints | None, columns: pd.Index[Any], kept: pd.Index[Any]
) -> Constraints:
    """The limits on `kept`, which are some of `columns`. One on absent assets alone lapses.

    A name outside `columns` was either dropped earlier or misspelt, so it raises a warning.
    """
    limits = checked_constraints(constraints)
    unknown = [name for name in _named(limits) if name not in columns]
    if not unknown and len(kept) == len(columns):
        return limits
    if unknown:
        _warn_of_unknown_names(unknown, columns)

    def bound(given: Any) -> Any:
        if np.shape(given) == columns.shape and not isinstance(given, pd.Series):
            given = pd.Series(given, columns)
        return given[given.index.isin(kept)] if isinstance(given, pd.Series) else given

    groups = {
        name: (present, least, most)
        for name, (members, least, most) in limits.groups.items()
        if (present := [member for member in members if member in kept])
    }
    rows: Any = limits.A
    ceilings = limits.b
    if isinstance(rows, np.ndarray) and rows.shape[1] == len(columns):
        rows = pd.DataFrame(rows, columns=columns)
    if isinstance(rows, pd.DataFrame):
        rows = rows.loc[:, rows.columns.isin(kept)]
        binds = rows.to_numpy().any(axis=1)
        rows, ceilings = (rows[binds], np.asarray(ceilings)[binds]) if binds.any() else (None, None)
    lower, upper = bound(limits.lower), bound(limits.upper)
    return replace(limits, lower=lower, upper=upper, groups=groups, A=rows, b=ceilings)


def _named(limits: Constraints) -> list[Hashable]:
    lists = [
        *(each.index for each in (limits.lower, limits.upper) if isinstance(each, pd.Series)),
        *(members for members, _, _ in limits.groups.values()),
        limits.A.columns if isinstance(limits.A, pd.DataFrame) else (),
    ]
    return list(dict.fromkeys(name for each in lists for name in each))


def _warn_of_unknown_names(unknown: list[Hashable], columns: pd.Index[Any]) -> None:
    # The warning comes first, since a fallback would swallow the error.
    warn_user(
        f"The constraints name {quoted(unknown)}, which the returns lack. That is expected if an "
        "earlier step dropped them: they are not held, and limits on them alone lapse. Otherwise, "
        "correct the spelling."
    )
    spellings = {_normalised(column): column for column in columns}
    for name in unknown:
        if _normalised(name) in spellings:
            meant = quoted([spellings[_normalised(name)]])
            raise DataError(f"The constraints name {quoted([name])}. Spell it {meant}.")


def _normalised(name: Hashable) -> str:
    """The name without case and spaces. Punctuation stays: BRK.B and BRKB may differ."""
    return "".join(str(name).casefold().split())
