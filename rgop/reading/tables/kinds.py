"""The kinds of value in a file, such as returns or prices: inferring and converting them."""

import dataclasses
import math
import re
from typing import Any, Literal

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Mask
from rgop._base.text import label, listing
from rgop.errors import DataError
from rgop.reading.cells.words import role_of
from rgop.reading.messages import assets_option, option
from rgop.reading.tables.panel import Panel

Kind = Literal["returns", "percent", "prices", "gross", "log"]
ByAsset = dict[Any, Floats]  # the values of each asset, without NaN

MEANINGS: dict[Kind, str] = {
    "returns": "decimal returns",
    "percent": "percent returns",
    "prices": "prices",
    "gross": "gross returns",
    "log": "log returns",
}
_IMPLAUSIBLE_RETURN = 0.5
_MAY_BE_YIELD = (
    "It may be a yield or an interest rate, which is neither a price nor a period's return. "
    "Leave such a column out, or use a fund's prices instead"
)

# Yearly volatility, were the values decimal. Even crypto-currencies stay near the first figure,
# and even short bonds in percent pass it.
_SURELY_DECIMAL, _SURELY_PERCENT = 0.8, 3.0
_ENOUGH_ROWS = 20
# A price seldom moves by more than this from row to row, or has a yearly volatility above this.
_SMOOTH, _VOLATILE_PRICE = 0.25, 0.35

_FRENCH = re.compile(r"This file was created .{0,80} database")
_FRENCH_OTHER = re.compile(r"Number of Firms|Firm Size|Market Cap|Sum of|Average of|BE/ME", re.I)
_PERCENT = re.compile(
    r"(?<!\d)(?<!\d )%|(?<![a-z])(?:per ?cent|prozent)(?![a-z])"
    # Alone, pct may be a ticker, or the decimals of pandas' pct_change.
    r"|(?:ret(?:urn)?s?[ _.]*|\(|\bin )(?:pct|percent)(?![a-z])",
    re.I,
)
_RETURNS = re.compile(r"(?<!total )return", re.I)
_BASIS_POINTS = re.compile(r"\(bps?\)|\bin (?:bps?|basis points)\b", re.I)
_LOG = re.compile(
    r"(?<![a-z])(?:log|ln|logarithmic|continuously[ _-]compounded)[ _.-]*(?:ret|rend)"
    r"|(?<![a-z])ret(?:urn)?s?[ _.(-]*(?:log|ln)(?![a-z])",
    re.I,
)


def infer_kind(panel: Panel, chosen: Mask) -> Kind:
    """Infer the kind of the values that have no percent sign, or raise `DataError` if unsure.

    All rows are evidence. If they leave a doubt, enough `chosen` rows may settle it alone.
    """
    try:
        kind = _kind_of_values(panel)
    except DataError:
        if chosen.all() or chosen.sum() < 2 * _ENOUGH_ROWS:
            raise
        kind = _kind_of_values(dataclasses.replace(panel, values=panel.values.loc[chosen]))
    names = (*panel.captions, panel.section.sheet.name, panel.section.sheet.stem)
    if kind != "prices" and (name := next(filter(_LOG.search, names), None)):
        reason = f"'{label(name.strip())}' speaks of log returns"
        if kind == "percent" and not panel.in_percent:
            raise DataError(
                f"{panel.file}: {reason}, but the values look like percent. If they are simple "
                f"returns, pass {option('kind', 'percent')}. If they are log returns, divide them "
                "by 100 first."
            )
        raise _ambiguous_kind_error(panel, reason, "log", kind)
    return kind


def to_decimal(panel: Panel, kind: Kind, chosen: Mask) -> pd.DataFrame:
    """The values as prices or as simple decimal returns, checked against their kind.

    A value that its kind rules out is refused in the `chosen` rows, and is NaN in the others.
    """
    values = panel.values.to_numpy()
    signed = panel.values.columns.isin(panel.in_percent)

    def without(faulty: Mask, why: str) -> Floats:
        if not faulty.any():
            return values
        if len(places := np.argwhere(faulty & chosen[:, None])):
            row, column = places[0]
            asset, value = panel.values.columns[column], panel.values.to_numpy()[row, column]
            written = f"{value * 100:g}%" if asset in panel.in_percent else f"{value:g}"
            date = label(panel.values.index[row])
            raise DataError(f"{panel.file}: {label(asset)} is {written} on {date}, {why}.")
        return np.where(faulty, np.nan, values)

    if kind == "prices":
        if signed.any():
            names, others = panel.values.columns[signed], panel.values.columns[~signed]
            way = f"choose the others, as in {assets_option(list(others))}" if len(others) else ""
            raise DataError(
                f"{panel.file}: {listing(names)} has percent signs, so it does not hold prices. "
                f"You can {way or 'pass ' + option('kind', 'percent')}."
            )
        if (faulty := (values <= 0) & chosen[:, None]).any():
            advice = _non_price_advice(panel, values[:, np.argwhere(faulty)[0, 1]])
            values = without(values <= 0, f"which is not a price. {advice}")
        values = without((values > 1e100) | (values < 1e-100), "which is not a price")
    else:
        simple = _simple_returns(values, kind)
        values = np.where(signed, values, simple) if kind == "percent" and signed.any() else simple
        advice = ""
        if kind == "returns" and not ((values < -100) & chosen[:, None]).any():
            advice = f". If the file is in percent, pass {option('kind', 'percent')}"
        values = without(values < -1, f"a loss of more than everything{advice}")
        values = without(values > 1e6, "which is not a return")
    return pd.DataFrame(values, index=panel.values.index, columns=panel.values.columns, copy=False)


def _simple_returns(values: Floats, kind: Kind) -> Floats:
    if kind == "log":
        return np.expm1(np.minimum(values, 100))
    return values / 100 if kind == "percent" else values - 1 if kind == "gross" else values


def _non_price_advice(panel: Panel, column: Floats) -> str:
    """Advice on a column with a zero or less. Values that drift are not returns either."""
    others = np.minimum(column[column > 0], 1e100)
    steady = len(others) >= max(3, 0.75 * np.sum(~np.isnan(column))) and (
        _autocorrelation(others) > 0.6 or others.std() < 0.2 * others.mean()
    )
    advice = "Leave a missing price empty"
    if not steady:
        return f"{advice}; for returns, pass {kind_options(panel, 'returns', 'percent')}"
    return (
        f"{advice}. {_MAY_BE_YIELD}" if np.median(others) < 25 and not panel.says_prices else advice
    )


def _kind_of_values(panel: Panel) -> Kind:
    series = _known_values(panel)
    if not series or _is_from_french_library(panel, series):
        return "percent"
    # A few zeros or negative values among prices are faults, which are reported later.
    levels = {
        asset: values if share == 1 else values[values > 0]
        for asset, values in series.items()
        if (share := np.count_nonzero(values > 0) / len(values)) >= 0.97
        or (share >= 0.75 and (panel.says_prices or _median(values) > 10))
    }
    if len(levels) == len(series) and not panel.in_percent:
        return "prices" if panel.says_prices else _positive_kind(panel, levels)
    moving = {asset: values for asset, values in series.items() if asset not in levels}
    _require_only_returns(panel, levels, moving)
    return _returns_kind(panel, moving or series)


def _known_values(panel: Panel) -> ByAsset:
    """The values of each asset that has some, and no percent sign."""
    table = panel.values.to_numpy()
    # Absurd values are refused later; here they must not overflow.
    is_tame = (table.min(axis=0) > -1e100) & (table.max(axis=0) < 1e100)  # and has no NaN
    series = {
        asset: values if tame else values[~np.isnan(values)].clip(-1e100, 1e100)
        for asset, values, tame in zip(panel.assets, table.T, is_tame, strict=True)
    }
    return {a: values for a, values in series.items() if len(values) and a not in panel.in_percent}


def _is_from_french_library(panel: Panel, series: ByAsset) -> bool:
    """Whether the file has the library's preamble, and still its two decimals."""
    if not _FRENCH.search(" ".join(" ".join(row) for row in panel.section.sheet.rows[:3])):
        return False
    if _FRENCH_OTHER.search(panel.section.title):
        raise DataError(
            f"{panel.file}: the section '{label(panel.section.title)}' does not hold returns."
        )
    return all(map(_has_two_decimals, series.values()))


def _require_only_returns(panel: Panel, levels: ByAsset, moving: ByAsset) -> None:
    largest = max((np.abs(x).max() for x in moving.values()), default=0.0) if levels else 0.0
    prices = [
        asset
        for asset, values in levels.items()
        if _is_price_level(panel, values, largest) or _has_change_column(panel, asset, moving)
    ]
    long_enough = [values for values in moving.values() if len(values) >= 2 * _ENOUGH_ROWS]
    drifting = long_enough and min(map(_autocorrelation, long_enough)) > 0.85
    if prices and not (drifting and (panel.values[prices].to_numpy() <= 0).any()):
        others = [asset for asset in panel.values.columns if asset not in prices]
        raise DataError(
            f"{panel.file} seems to mix prices ({listing(prices)}) with returns "
            f"({listing(others)}). Choose columns of one kind, as in {assets_option(prices)} or "
            f"{assets_option(others)}."
        )
    if drifting:
        raise DataError(
            f"The values in {panel.file} drift as cumulative returns, yields or rates do, and "
            "none of those is a period's return. Use prices instead. Only if each value is one "
            f"period's return, pass {kind_options(panel, 'returns', 'percent')}."
        )


def _is_price_level(panel: Panel, values: Floats, largest_return: float) -> bool:
    """Whether positive values beside returns are too large and too steady to be returns too."""
    typical, move = _median(values), _median_log_change(values)
    if typical > max(largest_return, 0.5):
        return move < _SMOOTH
    # No deposit pays 25% a year so steadily, but a low price or a yield would seem to.
    yearly = typical * panel.rows_per_year / (1 if typical > largest_return else 100)
    drifts = len(values) >= _ENOUGH_ROWS and np.ptp(values) > 0 and _autocorrelation(values) > 0.6
    return bool(panel.dated and drifts and yearly > 0.25 and move < _SMOOTH / 2)


def _has_change_column(panel: Panel, asset: str, moving: ByAsset) -> bool:
    """Whether another column follows the changes of `asset`, which is then a price."""
    steps = np.diff(np.log(panel.values[asset].where(panel.values[asset] > 0).to_numpy()))
    for other in list({*moving, *panel.in_percent})[:50]:
        changes = np.clip(panel.values[other].to_numpy()[1:], -1e6, 1e6)
        known = ~np.isnan(steps + changes)
        pair = np.array([steps[known], changes[known]])
        if known.sum() >= 6 and (pair.std(axis=1) > 1e-12).all() and np.corrcoef(pair)[0, 1] > 0.98:
            return True
    return False


def _require_no_volume(panel: Panel, levels: ByAsset) -> None:
    """Refuse a column of traded volume: large, erratic whole numbers beside steady prices."""
    counts = [
        asset
        for asset, values in levels.items()
        if values[0].is_integer() and (values == values.round()).all() and _median(values) > 1e4
    ]
    steadiest = min(map(_median_log_change, levels.values())) if counts else 0.0
    for asset in counts:
        if _median_log_change(levels[asset]) > max(0.1, 8 * steadiest):
            raise DataError(
                f"{panel.file}: {label(asset)} looks like a traded volume. In an export of one "
                "asset, name the closing price with column= (--column). Otherwise choose the "
                f"assets, as in {assets_option([a for a in levels if a != asset])}. If all columns "
                f"are prices, pass {option('kind', 'prices')}."
            )


def _positive_kind(panel: Panel, levels: ByAsset) -> Kind:
    """The kind of positive values: prices, unless they are small, near 1, or erratic."""
    _require_no_volume(panel, levels)
    series = list(levels.values())
    correlation = float(np.median([_autocorrelation(np.log(values)) for values in series]))
    rows = max(map(len, series))
    persistent = rows >= _ENOUGH_ROWS and correlation > 0.6
    headed_percent = all(_PERCENT.search(" ".join(panel.headings[asset])) for asset in levels)
    if persistent and not headed_percent and any(_median(values) >= 10 for values in series):
        return "prices"
    typical = np.array([_median(values) for values in series])
    move = float(np.median([_median_log_change(values) for values in series]))
    steady = persistent or move < _SMOOTH
    says_returns = _mentions_returns(panel)
    if typical.max() < 0.5:
        if steady and not says_returns:
            reason = f"The values are small, positive and steady. {_MAY_BE_YIELD}"
            raise _ambiguous_kind_error(panel, reason, "returns", "percent", "prices")
        return _returns_kind(panel, levels)
    if _mentions(panel, _PERCENT) and (persistent or typical.max() < 50):
        if not persistent:
            return "percent"
        reason = f"The values are steady, but headed percent. {_MAY_BE_YIELD}"
        raise _ambiguous_kind_error(panel, reason, "percent", "prices")
    low, volatile = typical.max() < 10, _annualised(panel, move) > _VOLATILE_PRICE
    if (np.abs(typical - 1) < 0.2).all():
        drifts = persistent and not (says_returns or volatile)
        if not (drifts or all(values[0] == 1 for values in series)):
            raise _ambiguous_kind_error(
                panel, "The values all lie near 1", "gross", "percent", "prices"
            )
    elif says_returns and typical.max() < 50:
        reason = "The values are all positive, but headed as returns"
        raise _ambiguous_kind_error(panel, reason, "percent", "prices")
    elif (
        (typical.max() < 50 and not steady)
        or (low and volatile and (typical.max() < 1.2 or not persistent))
        or (rows >= (1 if low else 2) * _ENOUGH_ROWS and correlation < 0.3)
    ):
        reason = "The values are all positive, but low or uneven for prices"
        raise _ambiguous_kind_error(panel, reason, "percent", "prices")
    return "prices"


def _returns_kind(panel: Panel, series: ByAsset) -> Kind:
    if _mentions(panel, _BASIS_POINTS):
        raise DataError(
            f"The heading in {panel.file} speaks of basis points. Divide such values by 100, and "
            f"pass {option('kind', 'percent')}."
        )
    says_percent = _mentions(panel, _PERCENT)
    volatility = {asset: _volatility(panel, values) for asset, values in series.items()}
    typical = float(np.median(list(volatility.values())))
    enough = max(map(len, series.values())) >= _ENOUGH_ROWS
    if typical < _SURELY_DECIMAL:
        wild = [a for a, x in series.items() if np.count_nonzero(np.abs(x) > 1) > len(x) / 5]
        if wild:
            raise _mixed_units_error(panel, wild, [asset for asset in series if asset not in wild])
        evidence = (
            "the heading says percent" if says_percent else _evidence_of_percent(panel, series)
        )
        if evidence:
            raise _ambiguous_kind_error(
                panel, f"{_size(series)}, but {evidence}", "returns", "percent"
            )
        return "returns"
    plainly_large = typical > _SURELY_PERCENT and (enough or max(map(np.max, series.values())) > 1)
    impossible = min(map(np.min, series.values())) < -1
    if not (says_percent or plainly_large or impossible):
        raise _ambiguous_kind_error(panel, _size(series), "returns", "percent")
    # A unit in one column's name says nothing of the other columns.
    named_percent = set(filter(_PERCENT.search, series))
    tame = [
        asset
        for asset, values in series.items()
        if asset not in named_percent
        and volatility[asset] < _SURELY_DECIMAL / 2
        and np.mean(values < 0) > 0.25
    ]
    if tame and enough and (named_percent or not says_percent):
        raise _mixed_units_error(panel, [asset for asset in series if asset not in tame], tame)
    return "percent"


def _size(series: ByAsset) -> str:
    return f"A typical value is {np.median(np.abs(np.concatenate(list(series.values())))):.2g}"


def _evidence_of_percent(panel: Panel, series: ByAsset) -> str | None:
    """Why values as small as decimal returns may be the percent returns of a cash-like fund."""
    is_rounded = all(map(_has_two_decimals, series.values()))
    if is_rounded and sum(map(np.count_nonzero, series.values())) >= _ENOUGH_ROWS:
        return "none has more than two decimals"
    implausible = sum(_has_implausible_sharpe_ratio(panel, values) for values in series.values())
    if 2 * implausible > len(series):
        drift = np.median([values.mean() for values in series.values()]) * panel.rows_per_year
        return f"as decimals they would make {drift:.0%} a year with little risk"
    return None


def _has_implausible_sharpe_ratio(panel: Panel, values: Floats) -> bool:
    """Whether decimal returns would gain or lose over 25% a year, more surely than markets do."""
    mean, rows = abs(values.mean()), panel.rows_per_year
    # A yearly Sharpe ratio of 2, and 3.5 standard errors.
    sure = max(2 / rows**0.5, 3.5 / len(values) ** 0.5)
    return bool(len(values) >= 6 and mean * rows > 0.25 and mean > sure * values.std())


def _volatility(panel: Panel, values: Floats) -> float:
    """The yearly volatility of `values` as decimal returns, from their median absolute value."""
    moves = np.abs(values[values != 0])
    return _annualised(panel, _median(moves)) if len(moves) else 0.0


def _annualised(panel: Panel, median_move: float) -> float:
    return 1.48 * median_move * math.sqrt(panel.rows_per_year)


def _autocorrelation(values: Floats) -> float:
    """The autocorrelation at lag 1: near 1 for prices, and near 0 for returns."""
    centred = values - values.mean()
    variation = float(centred @ centred)
    return float(centred[1:] @ centred[:-1]) / variation if variation else 1.0


def _median(values: Floats) -> float:
    """The median of one asset's values, in a fraction of the time that np.median takes."""
    middle = len(values) // 2
    parted = np.partition(values, middle)
    return float(parted[middle] + parted[: len(values) - middle].max()) / 2


def _median_log_change(values: Floats) -> float:
    return _median(np.abs(np.diff(np.log(values)))) if len(values) > 1 else 0.0


def _has_two_decimals(values: Floats) -> bool:
    return np.array_equal(values, values.round(2))


def _mentions(panel: Panel, words: re.Pattern[str]) -> bool:
    return any(map(words.search, panel.captions))


def _mentions_returns(panel: Panel) -> bool:
    words = (word for caption in panel.captions for word in caption.split()[:20])
    # The English word is left to the pattern, since a total return is often an index.
    foreign = (word for word in words if not word.casefold().startswith(("ret", "total")))
    return _mentions(panel, _RETURNS) or "return" in map(role_of, foreign)


def _possible_kinds(panel: Panel, *kinds: Kind) -> list[Kind]:
    """The `kinds` that the values do not rule out. If none is left, all are returned."""
    values = panel.values.drop(columns=list(panel.in_percent)).to_numpy(dtype=np.float64)

    def is_possible(kind: Kind) -> bool:
        with np.errstate(all="ignore"):
            returns = (
                values[1:] / values[:-1] - 1 if kind == "prices" else _simple_returns(values, kind)
            )
        known = returns[~np.isnan(returns)]
        wild = len(known) >= 12 and np.median(np.abs(known)) > _IMPLAUSIBLE_RETURN
        return not (wild or (known < -1).any() or (kind == "prices" and (values <= 0).any()))

    return [kind for kind in kinds if is_possible(kind)] or list(kinds)


def kind_options(panel: Panel, *kinds: Kind) -> str:
    """The options that choose among the possible `kinds`, for a message."""
    return " or ".join(option("kind", kind) for kind in _possible_kinds(panel, *kinds))


def _ambiguous_kind_error(panel: Panel, reason: str, *kinds: Kind) -> DataError:
    meanings = " or ".join(MEANINGS[kind] for kind in _possible_kinds(panel, *kinds))
    return DataError(
        f"{panel.file} may hold {meanings}. {reason}. Pass {kind_options(panel, *kinds)}."
    )


def _mixed_units_error(panel: Panel, percent: list[Any], decimal: list[Any]) -> DataError:
    return DataError(
        f"{panel.file} seems to mix percent ({listing(percent)}) with decimal returns "
        f"({listing(decimal)}). If one unit holds for all, pass "
        f"{kind_options(panel, 'percent', 'returns')}."
    )
