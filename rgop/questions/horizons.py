"""How the weights and the guarantee change with the horizon."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from rgop._progress import progress
from rgop.assessment import (
    check_floor,
    checked_assumptions,
    checked_epsilon,
    closed_form,
    listed_horizons,
)
from rgop.formulas.domain import check_horizon
from rgop.model.ambiguity import Ambiguity, EllipsoidalSupport
from rgop.model.constraints import Constraints
from rgop.model.labels import Floats, PerAsset
from rgop.model.moments import Moments
from rgop.model.portfolio import multiple
from rgop.portfolios import a2_broken
from rgop.questions.investor import Investor
from rgop.solvers.problem import Problem
from rgop.solvers.sweep import sweep

MOST_HORIZONS = 10_000
_COLUMNS = pd.Index(["growth_rate", "wealth_multiple", "mean", "std", "risk_aversion"])


@dataclass(frozen=True, eq=False, kw_only=True)
class HorizonTable:
    """A row for each horizon, shortest first.

    `summary` has the columns growth_rate, wealth_multiple, mean, std and risk_aversion, as on a
    `Portfolio`; `weights` has one for each asset.
    """

    summary: pd.DataFrame
    weights: pd.DataFrame
    epsilon: float
    guarantee: Literal["quadratic", "real"]
    _investor: Investor = field(repr=False)

    def _repr_html_(self) -> str:
        from rgop.report.summaries import notebook_html

        return notebook_html(self)


def by_horizon(
    moments: Moments,
    *,
    horizons: Iterable[int],
    epsilon: float = 0.05,
    constraints: Constraints | None = None,
    weights: PerAsset | None = None,
    ambiguity: Ambiguity = None,
    max_loss: float | None = None,
    cash_rate: float | None = None,
) -> HorizonTable:
    """The best portfolio under `constraints`, or the given `weights`, at each of `horizons`.

    Each solve starts from the last, so a hundred horizons cost only a few times one.
    """
    assumptions = checked_assumptions(moments, ambiguity, max_loss, cash_rate)
    investor = Investor.of(assumptions, constraints, weights)
    periods = sorted(set(map(check_horizon, listed_horizons(horizons, MOST_HORIZONS))))
    epsilon = checked_epsilon(epsilon)
    solve = _one_by_one if isinstance(ambiguity, EllipsoidalSupport) else _together
    held, figures = solve(investor, periods, epsilon)

    # From the longest horizon, whose weights are the likeliest to break the floor.
    check_floor(held[::-1], assumptions, stacklevel=3)
    rows = [
        (growth_rate, multiple(growth_rate, horizon), *others)
        for horizon, (growth_rate, *others) in zip(periods, figures, strict=True)
    ]
    index = pd.Index(np.array(periods), name="horizon")
    return HorizonTable(
        summary=pd.DataFrame(np.array(rows), index, _COLUMNS, copy=False),
        weights=pd.DataFrame(held, index, assumptions.assets, copy=False),
        epsilon=epsilon,
        guarantee="quadratic" if max_loss is None else "real",
        _investor=investor,
    )


_Figures = list[tuple[float, float, float, float]]


def _one_by_one(investor: Investor, periods: list[int], epsilon: float) -> tuple[Floats, _Figures]:
    found = [investor.portfolio(horizon, epsilon) for horizon in progress(periods, "horizons")]
    figures = [(each.growth_rate, each.mean, each.std, each.risk_aversion) for each in found]
    return np.array([each._weights for each in found]), figures


def _together(investor: Investor, periods: list[int], epsilon: float) -> tuple[Floats, _Figures]:
    assumptions = investor.assumptions
    if investor.weights is None:
        first = Problem.of(
            assumptions, periods[0], epsilon, assumptions.polytope(investor.constraints)
        )
        held = sweep([first.at(horizon, epsilon, *assumptions.deltas) for horizon in periods])
    else:
        held = np.tile(investor.weights, (len(periods), 1))
    used = np.flatnonzero(held[:, : len(assumptions.moments._mean)].any(axis=0))
    risky = held[:, used]
    stds = np.sqrt((risky @ assumptions.moments._cov[np.ix_(used, used)] * risky).sum(axis=1))
    figures = []
    for horizon, mean, std in zip(
        periods, (held @ assumptions.mean()).tolist(), stds.tolist(), strict=True
    ):
        growth_rate, risk_aversion = closed_form(mean, std, assumptions, horizon, epsilon)
        if investor.weights is None and math.isnan(risk_aversion):
            raise a2_broken(mean, std, horizon, epsilon)
        figures.append((growth_rate, mean, std, risk_aversion))
    return held, figures
