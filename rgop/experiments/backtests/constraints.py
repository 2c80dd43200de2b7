"""A backtest's constraints, on the assets that one refit can choose from."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Indices
from rgop.model.constraints import Constraints, bound_array, polytope_of
from rgop.model.polytope import FEASIBILITY_TOLERANCE, Polytope

# Beyond the least turnover, so that rounding cannot leave the solver without a portfolio.
_ROOM = 1e-10


def stated_limits(constraints: Constraints, assets: pd.Index[Any], *, cash: bool) -> Polytope:
    """The limits on every asset that ever appears, which need not leave room for all at once."""
    size = len(assets)
    unbounded = dataclasses.replace(constraints, lower=0.0, upper=1.0)
    return polytope_of(unbounded, assets, size, cash=cash)._replace(
        lower=bound_array(constraints.lower, assets, size, "The lower bound", 0.0, cash),
        upper=bound_array(constraints.upper, assets, size, "The upper bound", 1.0, cash),
    )


def limits_over(limits: Polytope, present: Indices) -> Polytope:
    """The limits on these assets. One that concerns only absent assets lapses.

    The limit on turnover is left out, since it depends on what is held.
    """
    if np.array_equal(present, np.arange(len(limits.lower))):
        return limits._replace(max_turnover=np.inf)
    rows = limits.rows[:, present]
    binding = np.flatnonzero(rows.any(axis=1))
    return limits._replace(
        lower=limits.lower[present],
        upper=limits.upper[present],
        rows=rows[binding],
        limits=limits.limits[binding],
        row_names=tuple(limits.row_names[row] for row in binding),
        assets=None if limits.assets is None else limits.assets[present],
        holdings=None,
        max_turnover=np.inf,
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
    limits = limits._replace(max_turnover=np.inf).normalised()
    if limits.row_names or limits.has_distances:
        from rgop.solvers import feasibility  # it loads scipy.optimize

        feasibility.require_feasible(limits)


def feasible_turnover(limits: Polytope, holdings: Floats, most: float) -> float | None:
    """The limit on turnover: `most`, or the least that meets the other limits if that is more.

    There is no limit on a first purchase.
    """
    if not holdings.any():
        return None
    trading = limits._replace(holdings=holdings, max_turnover=most).normalised()
    if trading.violation(holdings) <= FEASIBILITY_TOLERANCE:
        return most
    from rgop.solvers.feasibility import least_turnover

    return max(most, least_turnover(trading) + _ROOM)
