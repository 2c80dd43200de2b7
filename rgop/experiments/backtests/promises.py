"""What each strategy promised over a fixed horizon, and how often that was kept.

A promise is about a fixed mix that is held for the whole horizon without costs. So that is what it
is compared with, whatever the strategy chose at later refits.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Mask
from rgop._base.text import counted, label, percent
from rgop.analysis.cross_validation import cross_validated_growth
from rgop.errors import DataError
from rgop.experiments.backtests.decision import Decision
from rgop.experiments.backtests.measures import reinvested
from rgop.experiments.backtests.strategies import Rule, blamed_on
from rgop.experiments.frames import frozen_frame
from rgop.experiments.quantile import lognormal_rates
from rgop.guarantees.choice import backtested_guarantees, guarantee_of

HELD_OUT = "held out"
RECORD = ("starts", "promised", "realised", "kept")
# Cash keeps its promise exactly, but for rounding in the logarithm of wealth.
_ROUNDING = 1e-11


class Promised(NamedTuple):
    """A refit's weights, and the growth rate that each kind of promise gives them."""

    weights: Floats
    rates: dict[str, float]


def promised(decision: Decision, name: str, rule: Rule, weights: Floats) -> Promised:
    """There is no promise for weights that hold an asset of which there is no estimate."""
    rates = {}
    with blamed_on(name, decision.outlook.date):
        refit = decision.estimate(rule)
        if np.delete(weights, refit.places).any():
            return Promised(weights, {})
        sample = refit.held_out(weights[refit.places]) if rule == "rgop" else None
        for kind, assumptions in backtested_guarantees(decision.fitting.options).items():
            question = refit.question(rule, **assumptions)
            held = guarantee_of(question).value(question, weights[refit.places])
            rates[kind] = held.growth_rate
            if sample is not None:
                # A support has no allowance for estimation error.
                with contextlib.suppress(DataError):
                    rates[f"{kind}, {HELD_OUT}"] = cross_validated_growth(held, sample)
    _, rates["lognormal"] = lognormal_rates(held.mean, held.std, question.epsilon, question.horizon)
    return Promised(weights, rates)


def record_of(
    promises: Mapping[str, Sequence[Promised]],
    realised: Floats,
    listed: Mask,
    refit: int,
    horizon: int,
) -> pd.DataFrame:
    """A row for each strategy and kind of promise. Every period is a start, under the promise of
    the latest refit."""
    rows = {}
    for name, made in promises.items():
        pairs: dict[str, list[Floats]] = {}
        for count, (weights, rates) in enumerate(made):
            span = slice(count * refit, (count + 1) * refit + horizon - 1)
            grown = _log_wealth(weights, realised[span], listed[span], horizon)
            for kind, rate in rates.items():
                if not math.isnan(rate):
                    floors = np.full(len(grown), horizon * rate)
                    pairs.setdefault(kind, []).append(np.array([floors, grown]))
        for kind, parts in pairs.items():
            floors, grown = logs = np.hstack(parts)
            with np.errstate(over="ignore"):
                medians = np.median(np.exp(logs), axis=1)
            rows[name, kind] = [len(grown), *medians, np.mean(grown >= floors - _ROUNDING)]
    return frozen_frame(np.reshape(list(rows.values()), (-1, len(RECORD))), _index(rows), RECORD)


def _index(pairs: Iterable[tuple[str, str]]) -> pd.MultiIndex:
    """Rows in the given order, with sorted codes so that pandas can select from them."""
    columns = np.array(list(pairs), dtype=object).reshape(-1, 2).T
    codes: Any = [pd.factorize(column)[0] for column in columns]
    levels: Any = [pd.unique(column) for column in columns]
    return pd.MultiIndex(levels, codes, names=["strategy", "promise"])


def _log_wealth(weights: Floats, returns: Floats, listed: Mask, horizon: int) -> Floats:
    """What the mix made of 1 over each run of `horizon` rows."""
    held = np.flatnonzero(weights)
    mixes = reinvested(weights[held], np.logical_and.accumulate(listed[:, held]))
    gross = 1 + np.sum(mixes * returns[:, held], axis=1)
    logs, ruins = (
        np.append(0, np.cumsum(each))
        for each in (np.log(np.where(gross > 0, gross, 1)), gross <= 0)
    )
    return np.where(ruins[horizon:] > ruins[:-horizon], -np.inf, logs[horizon:] - logs[:-horizon])


def broken_floor(
    weights: Mapping[str, Floats], realised: Floats, dates: pd.Index[Any], max_loss: float | None
) -> list[str]:
    """A warning for the strategy that lost most in one period, if that was over `max_loss`."""
    losses = {name: -np.sum(held * realised, axis=1) for name, held in weights.items()}
    name, lost = max(losses.items(), key=lambda pair: pair[1].max())
    if max_loss is None or lost.max() <= max_loss:
        return []
    return [
        f"A guarantee on actual wealth assumes that no period loses more than {percent(max_loss)}, "
        f"but '{label(name)}' lost more in {counted(int(np.sum(lost > max_loss)), 'period')}, at "
        f"worst {lost.max():.2%} ({label(dates[int(lost.argmax())])})."
    ]
