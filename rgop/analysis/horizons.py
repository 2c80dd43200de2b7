"""How the weights and the guarantee change with the horizon."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.display import Displayed
from rgop._base.notices import warn_user
from rgop.analysis.portfolio import kind_of_guarantee
from rgop.formulas.guarantee import multiple
from rgop.guarantees.choice import guarantee_of
from rgop.guarantees.diagnostics import history_warnings
from rgop.guarantees.loss_limit import require_consistent_loss_limit
from rgop.model.ambiguity import Ambiguity
from rgop.model.constraints import Constraints
from rgop.model.dependence import Dependence, require_long_enough
from rgop.model.labels import PerAsset, listed_horizons
from rgop.model.moments import Moments
from rgop.model.question import Question

MOST_HORIZONS = 10_000
_COLUMNS = pd.Index(["growth_rate", "wealth_multiple", "mean", "std", "risk_aversion"])


@dataclass(frozen=True, eq=False, kw_only=True)
class HorizonTable(Displayed):
    """A row for each horizon, shortest first.

    `summary` has the columns growth_rate, wealth_multiple, mean, std and risk_aversion, as on a
    `Portfolio`; `weights` has one for each asset.
    """

    summary: pd.DataFrame
    weights: pd.DataFrame
    epsilon: float
    guarantee: Literal["quadratic", "real"]
    # At the longest horizon.
    _question: Question = field(repr=False)


def by_horizon(
    moments: Moments,
    *,
    horizons: Iterable[int | str],
    epsilon: float = 0.05,
    constraints: Constraints | None = None,
    weights: PerAsset | None = None,
    ambiguity: Ambiguity = None,
    dependence: Dependence = "uncorrelated",
    max_loss: float | None = None,
    cash_rate: float | None = None,
    holdings: PerAsset | None = None,
    cost: PerAsset | None = None,
) -> HorizonTable:
    """The best portfolio under `constraints`, or the given `weights`, at each of `horizons`.

    Each solve starts from the last, so a hundred horizons cost only a few times one.

    The result has the tables `summary` and `weights`, with a row for each of at most 10,000
    horizons.
    """
    question = Question.of_call(locals(), "horizons")
    periods = sorted(set(map(question.frequency.horizon, listed_horizons(horizons, MOST_HORIZONS))))
    require_long_enough(periods[0], question.dependence)
    held, figures = guarantee_of(question).sweep(question, periods)
    shortest, longest = (question.at(periods[end], question.epsilon) for end in (0, -1))
    require_consistent_loss_limit(held, shortest)
    for text in horizon_warnings(held, longest):
        warn_user(text)
    rows = [
        (growth_rate, multiple(growth_rate, horizon), *others)
        for horizon, (growth_rate, *others) in zip(periods, figures, strict=True)
    ]
    index = pd.Index(np.array(periods), name="horizon")
    return HorizonTable(
        summary=pd.DataFrame(np.array(rows), index, _COLUMNS, copy=False),
        weights=pd.DataFrame(held, index, question.assets, copy=False),
        epsilon=question.epsilon,
        guarantee=kind_of_guarantee(question),
        _question=longest,
    )


def horizon_warnings(held: Floats, longest: Question) -> list[str]:
    # From the longest horizon, whose weights are the likeliest to break the limit on losses.
    return [f"At one horizon or more: {text}" for text in history_warnings(held[::-1], longest)]
