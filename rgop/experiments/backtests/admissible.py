"""A backtest's constraints, on the assets that one refit can choose from."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Indices
from rgop.model.constraints import Constraints, polytope_of
from rgop.model.labels import per_asset, split_labels, with_cash_entry
from rgop.model.polytope import Polytope


def stated_limits(constraints: Constraints, assets: pd.Index[Any], *, cash: bool) -> Polytope:
    """The limits on every asset that ever appears, which need not leave room for all at once."""
    size = len(assets)

    def bounds(bound: object, what: str, default: float) -> Floats:
        is_common = isinstance(bound, float)
        values, labels = split_labels(np.full(size - cash, bound) if is_common else bound, what)
        values = with_cash_entry(values, labels, size, default) if cash else values
        return per_asset(values, labels, assets, size, what, default)

    unbounded = dataclasses.replace(constraints, lower=0.0, upper=1.0)
    return polytope_of(unbounded, assets, size, cash=cash)._replace(
        lower=bounds(constraints.lower, "The lower bound", 0.0),
        upper=bounds(constraints.upper, "The upper bound", 1.0),
    )


def limits_over(limits: Polytope, present: Indices) -> Polytope:
    """The limits on these assets. One that concerns only absent assets lapses."""
    rows = limits.rows[:, present]
    binding = np.flatnonzero(rows.any(axis=1))
    return Polytope(
        limits.lower[present],
        limits.upper[present],
        rows[binding],
        limits.limits[binding],
        tuple(limits.row_names[row] for row in binding),
        None if limits.assets is None else limits.assets[present],
    )


def restated(constraints: Constraints, limits: Polytope) -> Constraints:
    """`constraints` with these bounds and rows in place of their own."""
    return dataclasses.replace(
        constraints,
        lower=limits.lower,
        upper=limits.upper,
        groups={},
        A=limits.rows if limits.row_names else None,
        b=limits.limits if limits.row_names else None,
    )


def require_feasible(limits: Polytope) -> None:
    bounds = Constraints(lower=limits.lower, upper=limits.upper)
    polytope_of(bounds, limits.assets, len(limits.lower))
    if limits.row_names:
        from rgop.solvers.feasibility import feasible_vertex

        feasible_vertex(limits.normalised())
