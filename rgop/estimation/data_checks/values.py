"""Checks on each column's values: stale prices, flags, dates, duplicates, implausible moments."""

import numpy as np

from rgop._base.arrays import CACHED_CELLS, Floats, per_column
from rgop._base.text import listing
from rgop.estimation.checks import LEAVE_OUT
from rgop.estimation.data_checks.sample import FEWEST_FOR_A_PATTERN, Findings, Sample
from rgop.model.frequency import Frequency

# A price that moves less than this is steady, like a bill fund's, and often rounds to no move.
_QUIET_MOVE = 0.001
_MOST_CODES = 3
# A year's figures. American bills never paid 15% in a calendar year.
_HIGHEST_RISKLESS_RATE = 0.15
_HIGHEST_SHARPE_RATIO = 2
_HIGHEST_MEAN = 1.5
_HIGHEST_VOLATILITY = 2.5


def date_columns(sample: Sample) -> Findings:
    """Columns of dates or row numbers that were read as prices."""
    suspects = (sample.least >= 0) & (sample.mean > 0) & (sample.rows >= FEWEST_FOR_A_PATTERN)
    if not suspects.any():
        return {}
    rising = sample.values[:, suspects]
    # A count that has the return 1/k has 1/(k + 1) next.
    found = np.isclose(rising[1:], rising[:-1] / (1 + rising[:-1]), rtol=1e-7, atol=0).all(axis=0)
    for clock in _date_encodings(sample):
        expected = clock[1:] / clock[:-1] - 1
        found |= np.abs(rising[1:] - expected[:, None]).sum(axis=0) < 0.04 * expected.sum()
    suspects[suspects] = found
    return {
        asset: f"The returns of {sample.name(asset)} {sample.span()} are those of a date or a row "
        f"number that was read as a price. If it is one, leave it out: {LEAVE_OUT}."
        for asset in np.flatnonzero(suspects).tolist()
    }


def _date_encodings(sample: Sample) -> list[Floats]:
    """Each row's date as a number, in each usual encoding."""
    steps = np.arange(sample.rows)
    if sample.dates is None or sample.per_year is None:
        return [2000 + steps / per_year for per_year in (1.0, 4.0, 12.0, 52.0, 252.0)]
    year, month, day = (getattr(sample.dates, part).to_numpy() for part in ("year", "month", "day"))
    days = sample.dates.tz_localize(None).to_numpy().astype("datetime64[D]").astype(np.float64)
    clocks = [year, year[0] + steps / sample.per_year, 1970 + days / 365.25]
    clocks += [100 * year + month, 10_000 * year + 100 * month + day]
    # Spreadsheets count days from 1899, and Unix from 1970.
    clocks += [days + 25_569, days]
    return [np.asarray(clock, dtype=np.float64) for clock in clocks if clock.min() > 0]


def stale_prices(sample: Sample) -> Findings:
    """Prices that seldom move, or that stand still for longer than chance explains."""
    still = sample.values == 0
    stills = still.sum(axis=0)
    if sample.rows < FEWEST_FOR_A_PATTERN or stills.max() < 6:
        return {}
    rows = np.arange(sample.rows, dtype=np.int32)[:, None]
    runs = rows - np.maximum.accumulate(np.where(still, np.int32(-1), rows))
    longest, moves = runs.max(axis=0), sample.rows - stills
    chance = (stills - longest + 1) / (sample.rows - longest + 2)
    halted = (longest >= max(6, (sample.per_year or 0) / 12)) & (
        longest * np.log(chance) < np.log(1e-6 / sample.rows)
    )
    # A price of a few cents stands still for weeks at a time, from rounding alone.
    halted &= (2 * longest > stills) | (longest >= (sample.per_year or np.inf) / 4)
    volatile = np.abs(sample.values).sum(axis=0) > _QUIET_MOVE * moves
    # Bills paid nothing for years, and a deposit's interest may come once a month.
    volatile &= sample.least < -_QUIET_MOVE
    seldom = (moves < 0.4 * sample.rows) & (volatile | (sample.std > _QUIET_MOVE / 2))
    found = {}
    for asset in np.flatnonzero(seldom | (halted & volatile)).tolist():
        last = int(runs[:, asset].argmax())
        found[asset] = (
            f"The price of {sample.name(asset)} may be stale: it moves in {moves[asset]:,} of "
            f"{sample.rows:,} {Frequency(int(sample.per_year or 0)).unit}s, and not at all from "
            f"{sample.date(last - longest[asset] + 1)} to {sample.date(last)}. That would hide its "
            f"risk. Give prices at which it traded, or leave it out: {LEAVE_OUT}."
        )
    return found


def flag_columns(sample: Sample) -> Findings:
    """Columns of two or three values. A deposit at a fixed rate has as few, all small gains."""
    if sample.rows < 2 * FEWEST_FOR_A_PATTERN:
        return {}
    suspects = (_count_distinct(sample.values[:FEWEST_FOR_A_PATTERN]) <= _MOST_CODES) & (
        sample.std > 0.002
    )
    suspects[suspects] = _count_distinct(sample.values[:, suspects]) <= _MOST_CODES
    return {
        asset: f"The returns of {sample.name(asset)} {sample.span()} take only the values "
        f"{listing(np.unique(sample.values[:, asset]).round(4))}. It may be a flag or a code, "
        f"and not an asset. If so, leave it out: {LEAVE_OUT}."
        for asset in np.flatnonzero(suspects).tolist()
    }


def _count_distinct(values: Floats) -> Floats:
    return np.asarray(1 + np.count_nonzero(np.diff(np.sort(values, axis=0), axis=0), axis=0))


def implausible_moments(sample: Sample) -> Findings:
    """Find yearly moments beyond any market's, by more than chance. Undated rows may be years."""
    if sample.rows < FEWEST_FOR_A_PATTERN:
        return {}
    per_year = sample.per_year or 1
    mean, volatility = sample.mean * per_year, sample.std * per_year**0.5
    # Among many assets, some are far out by chance.
    sampling_error = (
        (3 + np.log10(sample.assets) / 2) * volatility * (per_year / sample.rows) ** 0.5
    )
    limit = np.minimum(_HIGHEST_RISKLESS_RATE + _HIGHEST_SHARPE_RATIO * volatility, _HIGHEST_MEAN)
    suspects = (np.abs(mean) - sampling_error > limit) | (volatility > _HIGHEST_VOLATILITY)
    if sample.rows >= 2 * FEWEST_FOR_A_PATTERN:
        # What never loses is riskless, however much it varies.
        suspects |= (sample.least > 0) & (mean > _HIGHEST_RISKLESS_RATE)
    found = {}
    for asset in np.flatnonzero(suspects).tolist():
        unit = "a year" if sample.per_year else "a period"
        cause = (
            "It may be a yield, a ratio or a yearly rate, which is not a return; then leave it "
            f"out: {LEAVE_OUT}. If it holds"
            if sample.least[asset] >= 0
            else "Check its values. If they are"
        )
        found[asset] = (
            f"As read, {sample.name(asset)} returns {_in_percent(mean[asset])} {unit} with a "
            f"volatility of {_in_percent(volatility[asset])}, {sample.span()}, which hardly any "
            f"asset does. {cause} returns in percent, divide them by 100; for a whole file, use "
            'kind="percent" (--kind percent).'
        )
    return found


def _in_percent(share: float) -> str:
    return f"{share:,.0%}" if abs(share) >= 0.1 else f"{100 * share:.2g}%"


def duplicate_assets(sample: Sample) -> Findings:
    """Pairs whose returns mostly agree, or whose prices never part, like a day's high and low."""
    if sample.rows < 2 * FEWEST_FOR_A_PATTERN or sample.assets < 2:
        return {}
    # Laid out by asset, so that taking the pairs copies whole rows.
    logs = sample.logs.T
    levels = np.cumsum(logs, axis=1)
    levels -= levels.mean(axis=1, keepdims=True)
    size = per_column(lambda moves: np.abs(moves - moves.mean(axis=0)).mean(axis=0), sample.logs)
    reach = _sums_of_squares(levels)
    # Duplicates stand side by side in the table, or once sorted by trend: no need to try all pairs.
    by_trend = np.argsort(levels @ np.arange(sample.rows, dtype=np.float64))
    # A random walk's variance is under c times its step's with a chance of about exp(−N/8c).
    tightest = min(1.5, sample.rows / (8 * (8 + np.log(sample.assets))))
    partner = np.full(sample.assets, -1)
    # In short runs of neighbours, which stay in the processor's cache.
    run = max(1, CACHED_CELLS // sample.rows)
    orders, starts = (by_trend, np.arange(sample.assets)), range(0, sample.assets - 1, run)
    for order in (whole[start : start + run + 1] for whole in orders for start in starts):
        first, second = order[:-1], order[1:]
        steps, gaps = np.diff(logs[order], axis=0), _sums_of_squares(np.diff(levels[order], axis=0))
        tied = (gaps < tightest * _sums_of_squares(steps)) & (gaps < 0.2 * reach[first])
        agree = np.mean(np.abs(steps) < 0.02 * size[first, None], axis=1) > 0.7
        found = (tied | agree) & (size[first] > _QUIET_MOVE / 10)
        partner[np.maximum(first, second)[found]] = np.minimum(first, second)[found]
    return {
        asset: f"The prices of {sample.name(partner[asset])} and {sample.name(asset)} move as one "
        f"{sample.span()}. They may be two prices of one asset, or track the same index, and "
        "holding both would spread no risk. If so, keep one: drop the other's column, or name "
        "those to keep with --assets."
        for asset in np.flatnonzero(partner >= 0).tolist()
    }


def _sums_of_squares(rows: Floats) -> Floats:
    return np.asarray(np.einsum("it,it->i", rows, rows))
