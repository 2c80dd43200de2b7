"""Telling decimal returns, percent returns and prices apart."""

import re
from typing import Any, Literal

import numpy as np
import numpy.typing as npt
import pandas as pd

from rgop.data._messages import label, listing, log, option
from rgop.data.tables.panel import Panel
from rgop.errors import DataError
from rgop.model.labels import Floats

Kind = Literal["returns", "percent", "prices", "gross", "log"]

MEANINGS: dict[Kind, str] = {
    "returns": "decimal returns",
    "percent": "percent returns",
    "prices": "prices",
    "gross": "gross returns",
    "log": "log returns",
}

# Yearly volatility, were the values decimal. Even crypto-currencies stay near the first figure,
# and even short bonds in percent pass it.
_SURELY_DECIMAL, _SURELY_PERCENT = 0.8, 3.0
_ENOUGH_ROWS = 20

_FRENCH = re.compile(r"CRSP database|Bloomberg database|Kenneth R\. French")
_FRENCH_OTHER = re.compile(r"Number of Firms|Firm Size|Market Cap|Sum of|Average of|BE/ME", re.I)
_PERCENT = re.compile(r"(?<!\d)(?<!\d )%|\bper ?cent\b|\bprozent\b", re.I)
_LOG = re.compile(r"(?<![a-z])(?:log|ln|logarithmic)[ _.-]?ret", re.I)


def infer_kind(panel: Panel) -> Kind:
    """What the values without a percent sign are. Raises `DataError` where it is not plain."""
    table = panel.values.drop(columns=list(panel.signed), errors="ignore")
    series = {asset: column.dropna().to_numpy() for asset, column in table.items()}
    series = {asset: values for asset, values in series.items() if len(values)}
    if not series:
        return "percent"
    if _FRENCH.search(panel.preamble) and not panel.priced:
        if _FRENCH_OTHER.search(panel.title):
            raise DataError(
                f"{panel.file}: the section '{label(panel.title)}' does not hold returns."
            )
        return "percent"
    # A few zeros or negative values among prices are faults, which are reported later.
    levels = {
        asset: values[values > 0]
        for asset, values in series.items()
        if np.mean(values > 0) >= (0.75 if panel.priced or np.median(values) > 10 else 0.97)
    }
    says_percent = any(_PERCENT.search(caption) for caption in panel.captions)
    if len(levels) == len(series) and not panel.signed:
        if panel.priced:
            return "prices"
        if not (says_percent and max(map(np.median, levels.values())) < 10):
            return _positive_kind(panel, list(levels.values()))
        return "percent"
    moving = {asset: values for asset, values in series.items() if asset not in levels}
    largest = max((np.abs(values).max() for values in moving.values()), default=0.0)
    prices = [a for a, v in levels.items() if np.median(v) > max(largest, 0.5) and _is_smooth(v)]
    if prices:
        others = [asset for asset in panel.values.columns if asset not in prices]
        raise DataError(
            f"{panel.file} seems to mix prices ({listing(prices)}) with returns "
            f"({listing(others)}). Choose columns of one kind with assets= (--assets)."
        )
    unit = _returns_kind(panel, moving or series, says_percent)
    if any(_LOG.search(caption) for caption in panel.captions):
        raise _ambiguous(panel, "The heading speaks of log returns", "log", unit)
    return unit


def to_decimal(panel: Panel, kind: Kind) -> pd.DataFrame:
    """The values as prices or as simple decimal returns, checked against their kind."""
    values = panel.values.to_numpy(copy=True)
    signed = panel.values.columns.isin(panel.signed)
    if kind == "prices":
        if signed.any():
            names = listing(panel.values.columns[signed])
            raise DataError(f"{panel.file}: {names} has percent signs, so it does not hold prices.")
        _refuse(panel, values <= 0, "which is not a price. Leave a missing price empty")
        _refuse(panel, (values > 1e100) | (values < 1e-100), "which is not a price")
    else:
        if kind == "percent":
            values[:, ~signed] /= 100
        elif kind == "gross":
            values -= 1
        elif kind == "log":
            values = np.expm1(np.minimum(values, 100))
        advice = f". If the file is in percent, pass {option('kind', 'percent')}"
        _refuse(panel, values < -1, f"a loss of more than everything{advice * (kind == 'returns')}")
        _refuse(panel, values > 1e6, "which is not a return")
    return pd.DataFrame(values, index=panel.values.index, columns=panel.values.columns)


def _refuse(panel: Panel, faulty: npt.NDArray[np.bool_], why: str) -> None:
    if faulty.any():
        row, column = divmod(int(faulty.argmax()), faulty.shape[1])
        asset, value = panel.values.columns[column], panel.values.to_numpy()[row, column]
        written = f"{value * 100:g}%" if asset in panel.signed else f"{value:g}"
        date = label(panel.values.index[row])
        raise DataError(f"{panel.file}: {label(asset)} is {written} on {date}, {why}.")


def _positive_kind(panel: Panel, series: list[Floats]) -> Kind:
    """Values that are all positive are prices, unless they are small, near 1, or jump about."""
    typical = np.array([np.median(values) for values in series])
    persistence = float(np.median([_persistence(values) for values in series]))
    rows = max(map(len, series))
    persistent = rows >= _ENOUGH_ROWS and persistence > 0.6
    smooth = 2 * sum(map(_is_smooth, series)) > len(series)
    if max(values.max() for values in series) < 0.5:
        if (smooth or persistent) and not (panel.shows_percent or _speaks_of_returns(panel)):
            raise _ambiguous(
                panel, "The values are small, positive and steady", "returns", "prices"
            )
        return _returns_kind(panel, dict(enumerate(series)), says_percent=False)
    if (np.abs(typical - 1) < 0.2).all():
        if not (persistent or all(values[0] == 1 for values in series)):
            raise _ambiguous(panel, "The values all lie near 1", "gross", "prices")
    elif typical.max() < 10 and (not (smooth or persistent) or _speaks_of_returns(panel)):
        raise _ambiguous(panel, "The values are all positive", "percent", "prices")
    elif rows >= 2 * _ENOUGH_ROWS and persistence < 0.3:
        log.warning("%s was read as prices, but its values do not move like prices.", panel.file)
    return "prices"


def _returns_kind(panel: Panel, series: dict[Any, Floats], says_percent: bool) -> Kind:
    if panel.shows_percent:
        return "returns"
    volatility = {asset: _volatility(panel, values) for asset, values in series.items()}
    typical = float(np.median(list(volatility.values())))
    everything = np.concatenate(list(series.values()))
    enough = max(map(len, series.values())) >= _ENOUGH_ROWS
    impossible = everything.min() < -1
    size = f"A typical value is {np.median(np.abs(everything)):.2g}"
    if typical < _SURELY_DECIMAL:
        wild = [asset for asset, values in series.items() if np.mean(np.abs(values) > 1) > 0.2]
        # Decimal returns are not rounded to whole percent.
        coarse = enough and typical > 0.3 and np.array_equal(everything, everything.round(2))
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
    return len(values) < 2 or bool(np.median(np.abs(np.diff(np.log(values)))) < 0.25)


def _persistence(values: Floats) -> float:
    """The autocorrelation at lag 1: near 1 for prices, and near 0 for returns."""
    centred = np.log(values) - np.log(values).mean()
    variation = float(centred @ centred)
    return float(centred[1:] @ centred[:-1]) / variation if variation else 1.0


def _speaks_of_returns(panel: Panel) -> bool:
    return any(re.search(r"(?<!total )return", text, re.I) for text in panel.captions)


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
