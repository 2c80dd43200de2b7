"""Turning histories into returns over common periods."""

from typing import get_args

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Indices, Mask
from rgop._base.text import counted, label, listing
from rgop.errors import DataError
from rgop.reading.messages import option, warn
from rgop.reading.periods import PERIODS, FrequencyName, Span, infer_frequency
from rgop.reading.timeline.history import (
    History,
    join,
    match_periods,
    with_skipped_rows,
    without_partial_rows,
)
from rgop.reading.timeline.trading_calendar import closed_cells, trades_between

_DAY = pd.Timedelta(days=1)


def common_returns(histories: dict[str, History], span: Span) -> pd.DataFrame:
    """The returns of each file's assets on one calendar, with warnings for `span` alone."""
    frequency = span.frequency
    groups: dict[FrequencyName | None, dict[str, History]] = {}
    for file, history in histories.items():
        own = history.frequency
        groups.setdefault(own, {})[file] = without_partial_rows(
            match_periods(history, own, span), own, file, span
        )
    if len(groups) > 1 and frequency is None:
        kinds = "; ".join(
            f"{own or 'irregular'}: {listing(files, 2)}" for own, files in groups.items()
        )
        slowest = max(filter(None, groups), key=get_args(FrequencyName).index)
        raise DataError(
            f"The files differ in frequency ({kinds}). Pass {option('frequency', slowest)} to "
            "bring them to one."
        )
    tables = [
        _returns(match_periods(join(list(files.values())), own, span), own, span)
        for own, files in groups.items()
    ]
    if len(tables) > 1 and frequency is not None:
        tables = [table.set_axis(_period_ends(table.index, frequency)) for table in tables]
    returns = pd.concat(tables, axis=1, sort=True)
    filled = np.flatnonzero(returns.notna().to_numpy().any(axis=1))
    if not len(filled):
        raise DataError(
            f"{listing(histories)} gives no {frequency + ' ' if frequency else ''}return: that "
            "takes one whole period, and for prices a price at each end of it."
        )
    return returns.iloc[filled[0] : filled[-1] + 1]


def _returns(history: History, own: FrequencyName | None, span: Span) -> pd.DataFrame:
    order, wanted = get_args(FrequencyName), span.frequency
    if own and wanted and order.index(wanted) < order.index(own):
        raise DataError(
            f"The data of {listing(history.values.columns)} is {own}, so it cannot be made "
            f"{wanted}. Pass {option('frequency', own)} or a longer period, or leave it out."
        )
    target = None if wanted == own else wanted
    history = with_skipped_rows(history, own, span, needed=bool(target or history.is_price.any()))
    closed = np.zeros(history.values.shape, dtype=bool)
    if own == "daily":
        listed, is_price = history.listed.to_numpy(), history.is_price
        closed = closed_cells(history.values, listed, is_price, compounding=target is not None)
    dates = history.dates
    if target is None:
        if own is None and len(dates) > 2 and not infer_frequency(dates):
            warn("The dates are irregular, so the returns cover periods of unequal length.")
        ends = _shared_days(history, closed, span)
        return pd.DataFrame(
            _compound(history, closed, ends), dates[ends], history.values.columns, copy=False
        )
    if own in (None, "weekly"):
        warn(f"Each {own or 'irregular'} row was counted in the period that holds its date.")
    labels = _period_ends(dates, target)
    ends = np.flatnonzero(~labels.duplicated(keep="last"))
    table = pd.DataFrame(_compound(history, closed, ends), labels[ends], history.values.columns)
    if own is None:
        every = pd.period_range(dates[0], dates[-1], freq=PERIODS[target]).to_timestamp()
        spans_a_gap = np.diff(dates[ends].to_period(PERIODS[target]).astype("int64"), prepend=0) > 1
        table.loc[spans_a_gap, history.is_price] = np.nan
        table = table.reindex(_period_ends(every, target).astype(labels.dtype))
    return _whole_periods(table, history, own, target, span)


def _period_ends(dates: pd.Index, frequency: FrequencyName) -> pd.DatetimeIndex:
    periods = pd.DatetimeIndex(dates).to_period(PERIODS[frequency])
    return pd.DatetimeIndex(periods.asfreq("D", "E").to_timestamp().astype(dates.dtype))


def _shared_days(history: History, closed: Mask, span: Span) -> Indices:
    """The rows on which no asset's market is closed."""
    skipped = np.any(closed, axis=1)
    inside = span.holds(history.dates)
    if (reported := skipped & inside).any() or skipped.all():
        assets = listing(history.values.columns[np.any(closed[inside], axis=0)])
        if skipped.all() or reported.sum() > max(0.5 * inside.sum(), min(10, len(inside) // 2)):
            raise DataError(
                f"The calendars of {assets} differ so much that most dates lack a value. Pass "
                f"{option('frequency', 'monthly')}, or choose fewer assets."
            )
        warn(
            f"Mixed calendars: dropped {counted(int(reported.sum()), 'date')} "
            f"({listing(history.dates[reported], 2)}) with no value for {assets}. The next return "
            "of every asset takes in those days."
        )
    return np.flatnonzero(~skipped)


def _compound(history: History, closed: Mask, ends: Indices) -> Floats:
    """Compound each asset's rows into periods, whose last rows are `ends`."""
    values, is_price = history.values.to_numpy()[: ends[-1] + 1], history.is_price
    closed, starts = closed[: len(values)], np.append(0, ends[:-1] + 1)
    if is_price.all():
        return _price_changes(values, closed, starts, ends)
    if not is_price.any():
        return _compounded_returns(values, closed, starts, ends)
    returns = np.empty((len(ends), len(is_price)))
    for own, convert in ((is_price, _price_changes), (~is_price, _compounded_returns)):
        returns[:, own] = convert(values[:, own], closed[:, own], starts, ends)
    return returns


def _price_changes(prices: Floats, closed: Mask, starts: Indices, ends: Indices) -> Floats:
    """The change from each period's last price to the next one's."""
    if closed[ends].any():
        latest = np.maximum.accumulate(np.where(closed, 0, np.arange(len(prices))[:, None]))[ends]
        prices = np.take_along_axis(prices, latest, axis=0)
        # A period in which an asset never traded has no return, rather than a return of zero.
        prices[latest < starts[:, None]] = np.nan
    elif len(ends) < len(prices):
        prices = prices.T.take(ends, axis=1).T
    changes = np.empty_like(prices)
    changes[0] = np.nan
    np.divide(prices[1:], prices[:-1], out=changes[1:])
    changes -= 1
    return changes


def _compounded_returns(returns: Floats, closed: Mask, starts: Indices, ends: Indices) -> Floats:
    if len(ends) == len(returns):
        return returns.copy(order="K")
    rates = np.where(closed, 0.0, returns)
    with np.errstate(over="ignore", invalid="ignore"):
        growth = np.multiply.reduceat(1 + rates, starts) - 1
    # A run of one row keeps its exact value.
    growth[starts == ends] = rates[starts[starts == ends]]
    growth[np.logical_and.reduceat(closed, starts)] = np.nan
    return growth


def _whole_periods(
    table: pd.DataFrame,
    history: History,
    own: FrequencyName | None,
    target: FrequencyName,
    span: Span,
) -> pd.DataFrame:
    """Drop a first and a last period that the data covers only in part."""
    dates = history.dates
    first, last = dates[[0, -1]].to_period(PERIODS[target])
    opening, closing = first.start_time, last.end_time.normalize()
    if own == "daily":
        late = trades_between(dates, opening, dates[0] - _DAY)
        early = trades_between(dates, dates[-1] + _DAY, closing)
    elif own in ("monthly", "quarterly"):
        rows = dates[[0, -1]].to_period(PERIODS[own])
        late, early = rows[0].start_time > opening, rows[1].end_time < closing
    else:
        step = (dates[-1] - dates[0]) / max(1, len(dates) - 1)
        late, early = dates[0] - step >= opening, dates[-1] + step <= closing
    chosen = span.holds(table.index[[0, -1]])
    # Prices give no return for the first period anyway.
    if late and not history.is_price.all():
        if chosen[0]:
            warn(f"Dropped the partial first period: the data starts on {label(dates[0])}.")
        table = table.iloc[1:]
    if early:
        if chosen[1]:
            warn(f"Dropped the partial last period: the data ends on {label(dates[-1])}.")
        table = table.iloc[:-1]
    return table
