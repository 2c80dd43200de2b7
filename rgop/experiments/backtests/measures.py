"""From weights to wealth, the measures of Section 6.2, and the coverage of the guarantees."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Indices, Mask
from rgop.model.frequency import Frequency
from rgop.model.labels import frozen_frame

MEASURES = ("mean", "std", "sharpe", "turnover", "net_return", "max_drawdown")
RELATIVE_MEASURES = ("p_value", "active_return", "tracking_error")
# Returns that differ by less than this differ by rounding.
_ROUNDING = 1e-14
# Holidays leave a whole year of daily or weekly rows a little short.
_WHOLE_YEAR = 0.95
HELD_OUT = "held out"
RECORD = ("starts", "promised", "realised", "kept")
# Cash meets its guarantee exactly, but for rounding in the logarithm of wealth.
_LOG_ROUNDING = 1e-11

# A refit's weights, and the growth rate that each kind of guarantee gives them.
GuaranteedRates: TypeAlias = tuple[Floats, dict[str, float]]


class Ledger(NamedTuple):
    """One strategy's return after costs and its turnover, in each period."""

    returns: Floats
    turnover: Floats

    @property
    def wealth(self) -> Floats:
        return np.cumprod(1 + self.returns, dtype=np.float64)

    @property
    def drawdown(self) -> Floats:
        wealth = self.wealth
        return 1 - wealth / np.maximum.accumulate(wealth)

    def measures(self) -> Floats:
        """The performance measures, in the order of `MEASURES`."""
        mean, std = self.returns.mean(), self.returns.std(ddof=1)
        sharpe, turnover = sharpe_ratio(self.returns), self.turnover.mean()
        return np.array([mean, std, sharpe, turnover, self.wealth[-1], self.drawdown.max()])

    def relative_to(self, reference: Ledger) -> list[float]:
        """The measures against a benchmark, in the order of `RELATIVE_MEASURES`."""
        active = self.returns - reference.returns
        return [sharpe_p_value(reference.returns, self.returns), active.mean(), active.std(ddof=1)]


def ledger_of(weights: Floats, returns: Floats, cost: float) -> Ledger:
    """Trade to `weights` at the start of each period, paying `cost` on each unit traded.

    Nothing is held before the first period. A return of −1 marks ruin, and what follows it has
    no meaning.
    """
    gross = 1 + np.sum(weights * returns, axis=1)
    held = np.zeros_like(weights)
    held[1:] = drifted(weights[:-1], returns[:-1])
    turnover = np.abs(weights - held).sum(axis=1)
    return Ledger(np.maximum(gross, 0) * np.maximum(1 - cost * turnover, 0) - 1, turnover)


def drifted(weights: Floats, returns: Floats) -> Floats:
    """The weights at the end of a period, or of each of several; zeros after ruin."""
    gross = 1 + np.sum(weights * returns, axis=-1, keepdims=True)
    held = np.zeros_like(weights)
    np.divide(weights * (1 + returns), gross, out=held, where=gross > 0)
    return held


def reinvested(weights: Floats, kept: Mask) -> Floats:
    """The weights once the assets that are not `kept` are sold, for one mask or for each row.

    The proceeds go to the other positions in proportion to their size. With none, all is zero.
    """
    remaining = weights * kept
    proceeds = np.sum(weights - remaining, axis=-1, keepdims=True)
    sizes = np.abs(remaining)
    total = sizes.sum(axis=-1, keepdims=True)
    return np.asarray(remaining + proceeds * sizes / np.where(total > 0, total, 1))


def reinvested_in(weights: Floats, places: Indices) -> Floats:
    kept = np.zeros(len(weights), dtype=bool)
    kept[places] = True
    return reinvested(weights, kept)


def sharpe_ratio(returns: Floats) -> float:
    """Mean over standard deviation, with no risk-free rate; NaN for constant returns."""
    std = returns.std(ddof=1)
    return float(returns.mean() / std) if std > _ROUNDING else math.nan


def sharpe_p_value(first: Floats, second: Floats) -> float:
    """The one-sided p-value for the claim that `first` has the higher Sharpe ratio.

    This is Jobson and Korkie's test with Memmel's correction. It assumes independent, normal
    returns. NaN if either series is constant, or if they are the same up to scale.
    """
    a, b = sharpe_ratio(first), sharpe_ratio(second)
    if math.isnan(a - b):
        return math.nan
    correlation = float(np.corrcoef(first, second)[0, 1])
    variance = 2 * (1 - correlation) + (a * a + b * b) / 2 - a * b * correlation**2
    if variance < _ROUNDING:
        return math.nan
    return math.erfc((a - b) * math.sqrt(len(first) / (2 * variance))) / 2


def yearly_measures(summary: pd.DataFrame, periods: int, frequency: Frequency) -> pd.DataFrame:
    """The compound return, and the other measures scaled as if periods were uncorrelated."""
    per_year = frequency.per_year or 1
    root = math.sqrt(per_year)
    with np.errstate(over="ignore"):
        compound = summary["net_return"] ** (per_year / periods) - 1
    return pd.DataFrame(
        {
            "return": compound,
            "std": root * summary["std"],
            "sharpe": root * summary["sharpe"],
            "turnover": per_year * summary["turnover"],
        }
    )


def calendar_returns(returns: pd.DataFrame, frequency: Frequency) -> pd.DataFrame | None:
    """The return in each calendar year, with * after a first or last year that is not whole.

    Rows without dates are counted off from the first, if their frequency is known.
    """
    if isinstance(dates := returns.index, pd.DatetimeIndex | pd.PeriodIndex):
        years = np.asarray(dates.year)
    elif frequency.per_year:
        years = np.arange(len(dates)) // frequency.per_year + 1
    else:
        return None
    grouped = (1 + returns).groupby(years)
    sizes = grouped.size()
    least = _WHOLE_YEAR * (frequency.per_year or sizes.max())
    names = [
        f"{year}*" if size < least and year in (years[0], years[-1]) else str(year)
        for year, size in sizes.items()
    ]
    return (grouped.prod() - 1).set_axis(names)


def coverage_table(
    guarantees: Mapping[str, Sequence[GuaranteedRates]],
    realised: Floats,
    listed: Mask,
    refit: int,
    horizon: int,
) -> pd.DataFrame:
    """How often the guarantees held, with a row for each strategy and kind of guarantee.

    Every period is a start, under the guarantee of the latest refit. A guarantee is about a fixed
    mix that is held for the whole horizon without costs. So that is what it is compared with,
    whatever the strategy chose at later refits.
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
            rows[name, kind] = [len(grown), *medians, np.mean(grown >= guaranteed - _LOG_ROUNDING)]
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
