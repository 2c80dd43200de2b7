"""How the weights and the guarantee change with the horizon."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.domain import horizon_in_periods
from rgop._base.summary import Displayed, Summary, Table, summarised
from rgop._base.text import confidence, duration, period_name, rate_at_least
from rgop._base.warning import warn_user
from rgop.analysis import words
from rgop.analysis.portfolio import question_of
from rgop.analysis.tables import yearly_growth
from rgop.formulas.guarantee import multiple
from rgop.guarantees.choice import guarantee_of
from rgop.guarantees.diagnostics import persistence_in_words
from rgop.guarantees.loss_limit import check_loss_limit, first_breach
from rgop.model.ambiguity import Ambiguity
from rgop.model.constraints import Constraints
from rgop.model.dependence import Dependence, require_long_enough
from rgop.model.labels import PerAsset, listed_horizons
from rgop.model.moments import Moments
from rgop.model.question import Question

MOST_HORIZONS = 10_000
_MOST_WEIGHT_COLUMNS = 6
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
    question = Question.checked(
        moments,
        epsilon=epsilon,
        constraints=constraints,
        weights=weights,
        ambiguity=ambiguity,
        dependence=dependence,
        max_loss=max_loss,
        cash_rate=cash_rate,
        holdings=holdings,
        cost=cost,
    )
    listed, per_year = listed_horizons(horizons, MOST_HORIZONS), question.frequency()
    periods = sorted({horizon_in_periods(each, per_year) for each in listed})
    require_long_enough(periods[0], dependence)
    held, figures = guarantee_of(question).sweep(question, periods)
    # From the longest horizon, whose weights are the likeliest to break the floor.
    check_loss_limit(held[::-1], question.at(periods[0], question.epsilon))
    if text := persistence_in_words(held[-1], question.at(periods[-1], question.epsilon)):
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
        guarantee=words.kind_of_guarantee(question),
        _question=question.at(periods[-1], question.epsilon),
    )


@question_of.register
def _asked(table: HorizonTable) -> Question:
    """At the longest horizon."""
    return table._question


def leading_weights(table: HorizonTable, most: int) -> list[tuple[str, Floats]]:
    """The weights by horizon of the `most` largest holdings, then the total of the rest."""
    weights = table.weights.to_numpy()
    largest = abs(weights).max(axis=0)
    held = (-largest).argsort(kind="stable")[: (largest > 0).sum()]
    leading = [(str(table.weights.columns[i]), weights[:, i]) for i in held[:most].tolist()]
    if len(rest := held[most:]):
        leading.append((f"{len(rest)} more", weights[:, rest].sum(axis=1)))
    return leading


@summarised.register
def _summary(table: HorizonTable, periods_per_year: int | None) -> Summary:
    question = question_of(table)
    periods_per_year = question.frequency(periods_per_year)
    unit, count = period_name(periods_per_year), periods_per_year or 1
    breach = first_breach(table.weights.to_numpy()[::-1], question)
    names, columns = zip(*leading_weights(table, _MOST_WEIGHT_COLUMNS), strict=True)
    rows = [
        (
            duration(horizon, periods_per_year),
            words.multiple_in_words(growth, horizon),
            rate_at_least(growth, 4),
            *[yearly_growth(growth, count)] * (count > 1),
            *(f"{share:.1%}" for share in shares),
        )
        for horizon, growth, *shares in zip(
            table.summary.index, table.summary["growth_rate"], *columns, strict=True
        )
    ]
    return Summary(
        title=f"{'The best' if question.weights is None else 'Your'} portfolio by horizon",
        scope=words.which_guarantee(question.max_loss, periods_per_year),
        paragraphs=[
            f"Each wealth multiple, and its growth rate a {unit}, is guaranteed at its horizon "
            f"with probability at least {confidence(table.epsilon)}. "
            f"{words.conditions_in_words(question, periods_per_year)}"
        ],
        warnings=[
            *question.market.warnings,
            *[f"At one horizon or more: {breach}"] * bool(breach),
            *filter(None, [persistence_in_words(table.weights.to_numpy()[-1], question)]),
        ],
        tables=[Table(("Horizon", "Wealth", "Growth", *["A year"] * (count > 1), *names), rows)],
    )
