"""The coverage of each strategy's guarantees: how often they held over a fixed horizon.

A guarantee is about a fixed mix that is held for the whole horizon without costs. So that is what
it is compared with, whatever the strategy chose at later refits.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Mask
from rgop.analysis.cross_validation import cross_validated_growth
from rgop.experiments.backtests.allocation import Allocator
from rgop.experiments.backtests.measures import reinvested
from rgop.experiments.backtests.strategies import Rule, errors_of_strategy
from rgop.experiments.classical import lognormal_rates
from rgop.guarantees.choice import backtested_guarantees, guarantee_of
from rgop.model.labels import frozen_frame

HELD_OUT = "held out"
RECORD = ("starts", "promised", "realised", "kept")
# Cash meets its guarantee exactly, but for rounding in the logarithm of wealth.
_ROUNDING = 1e-11


class GuaranteedRates(NamedTuple):
    """A refit's weights, and the growth rate that each kind of guarantee gives them."""

    weights: Floats
    rates: dict[str, float]


def guaranteed_rates(
    allocator: Allocator, name: str, rule: Rule, weights: Floats
) -> GuaranteedRates:
    """What the weights guarantee; nothing, if they hold an asset of which there is no estimate."""
    rates = {}
    with errors_of_strategy(name, allocator.window.date):
        refit = allocator.estimate(rule)
        if np.delete(weights, refit.places).any():
            return GuaranteedRates(weights, {})
        sample = refit.out_of_sample() if rule == "rgop" else None
        for kind, assumptions in backtested_guarantees(allocator.settings.options).items():
            question = refit.question(rule, **assumptions)
            evaluation = guarantee_of(question).value(question, weights[refit.places])
            rates[kind] = evaluation.growth_rate
            if sample is not None:
                rates[f"{kind}, {HELD_OUT}"] = cross_validated_growth(evaluation, sample)
    _, rates["lognormal"] = lognormal_rates(
        evaluation.mean, evaluation.std, question.epsilon, question.horizon
    )
    return GuaranteedRates(weights, rates)


def coverage_table(
    guarantees: Mapping[str, Sequence[GuaranteedRates]],
    realised: Floats,
    listed: Mask,
    refit: int,
    horizon: int,
) -> pd.DataFrame:
    """Guaranteed and realised wealth, with a row for each strategy and kind of guarantee.

    Every period is a start, under the guarantee of the latest refit.
    """
    rows = {}
    for name, made in guarantees.items():
        pairs: dict[str, list[Floats]] = {}
        for count, (weights, rates) in enumerate(made):
            span = slice(count * refit, (count + 1) * refit + horizon - 1)
            grown = _log_wealth(weights, realised[span], listed[span], horizon)
            for kind, rate in rates.items():
                if not math.isnan(rate):
                    guaranteed = np.full(len(grown), horizon * rate)
                    pairs.setdefault(kind, []).append(np.array([guaranteed, grown]))
        for kind, parts in pairs.items():
            guaranteed, grown = logs = np.hstack(parts)
            with np.errstate(over="ignore"):
                medians = np.median(np.exp(logs), axis=1)
            rows[name, kind] = [len(grown), *medians, np.mean(grown >= guaranteed - _ROUNDING)]
    return frozen_frame(np.reshape(list(rows.values()), (-1, len(RECORD))), _index(rows), RECORD)


def _index(pairs: Iterable[tuple[str, str]]) -> pd.MultiIndex:
    """Rows in the given order, with sorted codes so that pandas can select from them."""
    columns = np.array(list(pairs), dtype=object).reshape(-1, 2).T
    codes: Any = [pd.factorize(column)[0] for column in columns]
    levels: Any = [pd.unique(column) for column in columns]
    return pd.MultiIndex(levels, codes, names=["strategy", "promise"])


def _log_wealth(weights: Floats, returns: Floats, listed: Mask, horizon: int) -> Floats:
    """The logarithm of the mix's wealth multiple over each run of `horizon` rows."""
    held = np.flatnonzero(weights)
    mixes = reinvested(weights[held], np.logical_and.accumulate(listed[:, held]))
    gross = 1 + np.sum(mixes * returns[:, held], axis=1)
    logs, ruins = (
        np.append(0, np.cumsum(each))
        for each in (np.log(np.where(gross > 0, gross, 1)), gross <= 0)
    )
    return np.where(ruins[horizon:] > ruins[:-horizon], -np.inf, logs[horizon:] - logs[:-horizon])
