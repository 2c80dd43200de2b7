"""Telling decimal returns, percent returns and prices apart."""

import re
from typing import Any

import numpy as np

from rgop.data._messages import label, listing, log, option
from rgop.data.tables.kinds import MEANINGS, Kind
from rgop.data.tables.panel import Panel
from rgop.errors import DataError
from rgop.model.labels import Floats

Series = dict[Any, Floats]  # the values of each asset, without NaN

# Yearly volatility, were the values decimal. Even crypto-currencies stay near the first figure,
# and even short bonds in percent pass it.
_SURELY_DECIMAL, _SURELY_PERCENT = 0.8, 3.0
_ENOUGH_ROWS = 20

_FRENCH = re.compile(r"This file was created .{0,80} database")
_FRENCH_OTHER = re.compile(r"Number of Firms|Firm Size|Market Cap|Sum of|Average of|BE/ME", re.I)
_PERCENT = re.compile(r"(?<!\d)(?<!\d )%|\bper ?cent\b|\bprozent\b", re.I)
_RETURNS = re.compile(r"(?<!total )return", re.I)
_LOG = re.compile(r"(?<![a-z])(?:log|ln|logarithmic)[ _.-]?ret", re.I)


def infer_kind(panel: Panel) -> Kind:
    """What the values without a percent sign are. Raises `DataError` where it is not plain."""
    table = panel.values.drop(columns=list(panel.signed), errors="ignore")
    # Absurd values are refused later; here they must not overflow.
    columns = zip(table.columns, np.clip(table.to_numpy().T, -1e100, 1e100), strict=True)
    series = {asset: known for asset, row in columns if len(known := row[~np.isnan(row)])}
    if not series or _is_from_french_library(panel, series):
        return "percent"
    # A few zeros or negative values among prices are faults, which are reported later.
    levels = {
        asset: values[values > 0]
        for asset, values in series.items()
        if np.mean(values > 0) >= (0.75 if panel.priced or np.median(values) > 10 else 0.97)
    }
    if len(levels) == len(series) and not panel.signed:
        return "prices" if panel.priced else _positive_kind(panel, levels)
    moving = {asset: values for asset, values in series.items() if asset not in levels}
    _require_only_returns(panel, levels, moving)
    return _returns_kind(panel, moving or series)


def _is_from_french_library(panel: Panel, series: Series) -> bool:
    """Whether the file has the library's preamble, and still its two decimals."""
    if not _FRENCH.search(panel.preamble):
        return False
    if _FRENCH_OTHER.search(panel.title):
        raise DataError(f"{panel.file}: the section '{label(panel.title)}' does not hold returns.")
    return all(map(_has_two_decimals, series.values()))


def _require_only_returns(panel: Panel, levels: Series, moving: Series) -> None:
    largest = max((np.abs(values).max() for values in moving.values()), default=0.0)
    prices = [a for a, v in levels.items() if np.median(v) > max(largest, 0.5) and _is_smooth(v)]
    if prices:
        others = [asset for asset in panel.values.columns if asset not in prices]
        raise DataError(
            f"{panel.file} seems to mix prices ({listing(prices)}) with returns "
            f"({listing(others)}). Choose columns of one kind with assets= (--assets)."
        )
    long_enough = [values for values in moving.values() if len(values) >= 2 * _ENOUGH_ROWS]
    if long_enough and min(map(_persistence, long_enough)) > 0.85:
        raise DataError(
            f"The values in {panel.file} drift as cumulative returns or rates do. If each is one "
            f"period's return, pass {option('kind', 'returns')} or {option('kind', 'percent')}."
        )
    if _mentions(panel, _LOG):
        raise _ambiguous(panel, "The heading speaks of log returns", "log", "returns")


def _require_no_volume(panel: Panel, levels: Series) -> None:
    """Large whole numbers that jump about beside steady prices are the volume of an export."""
    moves = {asset: _typical_move(values) for asset, values in levels.items()}
    for asset, values in levels.items():
        counts = np.median(values) > 1e4 and (values == values.round()).all()
        if counts and moves[asset] > max(0.1, 8 * min(moves.values())):
            raise DataError(
                f"{panel.file}: {label(asset)} looks like a traded volume. Name the closing price "
                "with column= (--column), or the assets with assets= (--assets). If all columns "
                f"are prices, pass {option('kind', 'prices')}."
            )


def _positive_kind(panel: Panel, levels: Series) -> Kind:
    """Values that are all positive are prices, unless they are small, near 1, or jump about."""
    _require_no_volume(panel, levels)
    series = list(levels.values())
    typical = np.array([np.median(values) for values in series])
    persistence = float(np.median([_persistence(np.log(values)) for values in series]))
    rows = max(map(len, series))
    persistent = rows >= _ENOUGH_ROWS and persistence > 0.6
    smooth = 2 * sum(map(_is_smooth, series)) > len(series)
    if max(values.max() for values in series) < 0.5:
        if (smooth or persistent) and not (panel.shows_percent or _mentions(panel, _RETURNS)):
            raise _ambiguous(
                panel, "The values are small, positive and steady", "returns", "prices"
            )
        return _returns_kind(panel, levels)
    if _mentions(panel, _PERCENT) and typical.max() < 10:
        if persistent:
            raise _ambiguous(
                panel, "The values are steady, but headed percent", "percent", "prices"
            )
        return "percent"
    if (np.abs(typical - 1) < 0.2).all():
        if not (persistent or all(values[0] == 1 for values in series)):
            raise _ambiguous(panel, "The values all lie near 1", "gross", "prices")
    elif typical.max() < 10 and (not (smooth or persistent) or _mentions(panel, _RETURNS)):
        raise _ambiguous(panel, "The values are all positive", "percent", "prices")
    elif rows >= 2 * _ENOUGH_ROWS and persistence < 0.3:
        log.warning("%s was read as prices, but its values do not move like prices.", panel.file)
    return "prices"


def _returns_kind(panel: Panel, series: Series) -> Kind:
    if panel.shows_percent:
        return "returns"
    says_percent = _mentions(panel, _PERCENT)
    volatility = {asset: _volatility(panel, values) for asset, values in series.items()}
    typical = float(np.median(list(volatility.values())))
    everything = np.concatenate(list(series.values()))
    enough = max(map(len, series.values())) >= _ENOUGH_ROWS
    impossible = everything.min() < -1
    size = f"A typical value is {np.median(np.abs(everything)):.2g}"
    if typical < _SURELY_DECIMAL:
        wild = [asset for asset, values in series.items() if np.mean(np.abs(values) > 1) > 0.2]
        # Decimal returns are not rounded to whole percent.
        coarse = enough and typical > 0.3 and _has_two_decimals(everything)
        if wild:
            raise _mixed_units(panel, wild, [asset for asset in series if asset not in wild])
        if says_percent or coarse:
            clue = "the heading says percent" if says_percent else "none has more than two decimals"
            raise _ambiguous(panel, f"{size}, but {clue}", "returns", "percent")
        return "returns"
    plainly_large = typical > _SURELY_PERCENT and (enough or everything.max() > 1)
    if not (says_percent or plainly_large or impossible):
        raise _ambiguous(panel, size, "returns", "percent")
    tame = [
        asset
        for asset, values in series.items()
        if volatility[asset] < _SURELY_DECIMAL / 2 and np.mean(values < 0) > 0.25
    ]
    if tame and enough and not says_percent:
        raise _mixed_units(panel, [asset for asset in series if asset not in tame], tame)
    return "percent"


def _volatility(panel: Panel, values: Floats) -> float:
    """The yearly volatility of `values` as decimal returns, by a measure that ignores outliers."""
    moves = np.abs(values[values != 0])
    return 1.48 * float(np.median(moves)) * panel.rows_per_year**0.5 if len(moves) else 0.0


def _is_smooth(values: Floats) -> bool:
    return _typical_move(values) < 0.25


def _typical_move(values: Floats) -> float:
    return float(np.median(np.abs(np.diff(np.log(values))))) if len(values) > 1 else 0.0


def _persistence(values: Floats) -> float:
    """The autocorrelation at lag 1: near 1 for prices, and near 0 for returns."""
    centred = values - values.mean()
    variation = float(centred @ centred)
    return float(centred[1:] @ centred[:-1]) / variation if variation else 1.0


def _has_two_decimals(values: Floats) -> bool:
    return np.array_equal(values, values.round(2))


def _mentions(panel: Panel, words: re.Pattern[str]) -> bool:
    return any(map(words.search, panel.captions))


def _ambiguous(panel: Panel, reason: str, first: Kind, second: Kind) -> DataError:
    return DataError(
        f"{panel.file} may hold {MEANINGS[first]} or {MEANINGS[second]}. {reason}. Pass "
        f"{option('kind', first)} or {option('kind', second)}."
    )


def _mixed_units(panel: Panel, percent: list[Any], decimal: list[Any]) -> DataError:
    return DataError(
        f"{panel.file} seems to mix percent ({listing(percent)}) with decimal returns "
        f"({listing(decimal)}). If one unit holds for all, pass {option('kind', 'percent')} or "
        f"{option('kind', 'returns')}."
    )
