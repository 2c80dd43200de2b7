"""Finding the closing price among the open, high, low, close and volume of a price export."""

import itertools
import re
from collections import Counter

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.text import label, listing
from rgop.errors import DataError
from rgop.reading.cells.words import Role, role_of
from rgop.reading.messages import option, warn
from rgop.reading.tables.grid import Grid, is_generic, spread_right

CLOSES: tuple[Role, ...] = ("adjusted", "close", "price")
_OTHER_FIELDS: tuple[Role, ...] = ("open", "high", "low", "volume", "aside", "dividend", "split")


def column_option(names: dict[int, str], column: int) -> str:
    """The option that chooses `column`: by its name if that is usable, else by its number."""
    name = names[column]
    serves = name and name == label(name) and '"' not in name and [*names.values()].count(name) == 1
    return option("column", name if serves else str(column + 1))


def best_column(grid: Grid, names: dict[int, str], preference: tuple[Role, ...]) -> int | None:
    """The column of `names` whose role comes first in `preference`."""
    for role in preference:
        found = [column for column, name in names.items() if role_of(name) == role]
        if len(found) > 1:
            raise DataError(
                f"{grid.sheet.file} has several columns that may hold the values: "
                f"{listing(names[column] for column in found)}. Name the assets in the header, "
                f"or choose one, as in {column_option(names, found[0])}."
            )
        if found:
            return found[0]
    return None


def fields_by_asset(grid: Grid, names: dict[int, str]) -> dict[str, dict[int, str]]:
    """For an export that names its assets in the header: each one's columns, and their fields."""
    pairs = _two_level_header(grid) or _compound_names(names)
    assets: dict[str, dict[int, str]] = {}
    for column, (asset, name) in pairs.items():
        assets.setdefault(asset, {})[column] = name
    return assets


def close_by_name(grid: Grid, dates: pd.Index, names: dict[int, str]) -> int | None:
    """The closing price of an export of one asset, found by the names of its columns."""
    roles = {role_of(name) for name in names.values()}
    # LOW, OPEN and NAV are also tickers, so a loose name for the price needs more support.
    has_range = roles >= {"high", "low"}
    only_fields = "low" not in roles and roles <= {"price", "return", *_OTHER_FIELDS}
    if not (roles & {"adjusted", "close"} or ("price" in roles and (has_range or only_fields))):
        return None
    if "adjusted" not in roles and "adjusted" in map(role_of, grid.names):
        warn(f"{grid.sheet.file}: the adjusted close is empty, so the close is used.")
    unknown = [grid.title_of(column) for column, name in names.items() if role_of(name) is None]
    if unknown and roles.isdisjoint(_OTHER_FIELDS):
        warn(f"{grid.sheet.file}: read the close as one asset, and skipped {listing(unknown)}.")
    close = best_column(grid, names, CLOSES)
    return None if close is None else prefer_adjusted_close(grid, dates, close, names)


def close_by_values(grid: Grid, dates: pd.Index, names: dict[int, str]) -> int | None:
    """The closing price of an export in an unknown language, found by how its columns move."""
    roles = set(map(role_of, names.values()))
    ohlc = _find_ohlc(grid)
    if ohlc is None and not roles >= {"open", "high", "low"}:
        return None
    if ohlc is not None:
        first, second = (
            _as_prices(grid.numbers(column).values)[dates.argsort()] for column in ohlc[2:]
        )
        # A period opens near the last close, but closes far from the last open.
        gaps = [_median_size(first[:-1] - second[1:]), _median_size(second[:-1] - first[1:])]
        if min(gaps) < 0.7 * max(gaps):
            return prefer_adjusted_close(grid, dates, ohlc[2 + gaps.index(min(gaps))], names)
    unknown = [column for column, name in names.items() if role_of(name) is None]
    likely = ohlc[3] if ohlc else (unknown or grid.numeric)[0]
    raise DataError(
        f"{grid.sheet.file} holds the open, high and low of one asset, but it is not clear which "
        f"of {listing(map(grid.title_of, grid.numeric), 10)} is the close. Name it, as in "
        f"{column_option(names, likely)}."
    )


def _two_level_header(grid: Grid) -> dict[int, tuple[str, str]]:
    """Each column's asset and field, from a row of fields and one of tickers in either order."""
    date = grid.section.date_column
    for fields, tickers in itertools.permutations(grid.headers, 2):
        spread = list(zip(spread_right(tickers, date), spread_right(fields, date), strict=True))
        pairs = {column: spread[column] for column in grid.numeric}
        closes = [pair for pair in pairs.values() if role_of(pair[1]) in CLOSES]
        assets = {asset for asset, _ in closes}
        fields_repeat = len({name for _, name in closes}) < len(closes)
        if (
            closes
            # A word above only some of the columns is part of their names, and no field.
            and all(name for _, name in pairs.values())
            and (len(closes) == len(pairs) or _has_several_fields(pairs))
            and not any(role_of(fields[c]) == "price" and is_generic(tickers[c]) for c in pairs)
            and len(set(closes)) == len(closes)
            and all(
                asset and role_of(asset) not in ("adjusted", "close", "high") for asset in assets
            )
            and (fields_repeat or role_of(tickers[date]) == "asset")
        ):
            empty = {asset for asset, name in spread if role_of(name) in CLOSES} - assets
            if empty:
                warn(f"{grid.sheet.file} has no prices for {listing(sorted(empty))}.")
            if others := {asset for asset, _ in pairs.values()} - assets - empty:
                warn(f"{grid.sheet.file}: skipped {listing(sorted(others))}, with no price.")
            return {column: pair for column, pair in pairs.items() if pair[0] in assets}
    return {}


def _has_several_fields(pairs: dict[int, tuple[str, str]]) -> bool:
    """Whether some asset has a close and another field."""
    counts = Counter(asset for asset, _ in set(pairs.values()))
    return any(counts[asset] > 1 and role_of(name) in CLOSES for asset, name in pairs.values())


def _compound_names(names: dict[int, str]) -> dict[int, tuple[str, str]]:
    """Each column's asset and field, from names such as AAPL.Adjusted or Close_AAPL."""
    if any(role_of(name) in ("adjusted", "close") for name in names.values()):
        return {}
    pairs = {column: pair for column, name in names.items() if (pair := _split_name(name))}
    assets = {asset for asset, name in pairs.values() if role_of(name) in CLOSES}
    pairs = {column: pair for column, pair in pairs.items() if pair[0] in assets}
    if len(pairs) == len(names) or (len(pairs) > len(assets) and 2 * len(pairs) > len(names)):
        return pairs
    return {}


def _split_name(name: str) -> tuple[str, str] | None:
    name = re.sub(r"^\('(.*)', '(.*)'\)$", r"\1 \2", name[:100])
    cuts = [(name[: cut.start()], name[cut.end() :]) for cut in re.finditer(r"[._ :|-]+", name)]
    fielded = [
        (asset, field)
        for left, right in cuts
        for asset, field in ((left, right), (right, left))
        if asset and not asset.startswith("(") and role_of(field) in (*CLOSES, *_OTHER_FIELDS)
    ]
    # Of LOW.Close, the field is the close; of Adj Close_USD, it is the longest match.
    return max(fielded, key=lambda p: (role_of(p[1]) in CLOSES, len(p[1])), default=None)


def _find_ohlc(grid: Grid) -> tuple[int, ...] | None:
    """The columns of the high and the low, then those of the open and close in either order."""
    if not 4 <= len(grid.numeric) <= 12:
        return None
    values = np.array([grid.numbers(column).values for column in grid.numeric])
    values = _as_prices(values[:, :1000])
    known = ~np.isnan(values[:, None]) & ~np.isnan(values[None])
    under = (values[:, None] <= values[None]).sum(axis=2)
    below = (under >= 0.98 * known.sum(axis=2)) & (known.sum(axis=2) >= 10)
    for high, low in itertools.permutations(range(len(values)), 2):
        inside = [i for i in range(len(values)) if below[low, i] & below[i, high]]
        inside = [i for i in inside if i not in (high, low)]
        # An adjusted close may equal the close throughout.
        inside = [i for i in inside if not any(below[i, j] & below[j, i] for j in inside if j < i)]
        if len(inside) == 2:
            spread = _median_size(values[high] - values[low])
            if 0 < spread < 6 * _median_size(np.diff(values[inside[0]])):
                return tuple(grid.numeric[i] for i in (high, low, *inside))
    return None


def prefer_adjusted_close(grid: Grid, dates: pd.Index, close: int, names: dict[int, str]) -> int:
    """The column whose values show it to be the adjusted close, or else `close`."""
    if role_of(names[close]) == "adjusted":
        return close
    unknown = [c for c, name in names.items() if c != close and role_of(name) in (None, "return")]
    factors = {c: factor for c in unknown if (factor := _adjustment_factor(grid, dates, c, close))}
    # Prices are adjusted backwards, so the latest is the close less any later dividends.
    backwards = [c for c, factor in factors.items() if 0.3 < factor < 1.001 or role_of(names[c])]
    if len(backwards) == 1:
        return backwards[0]
    for column in factors:
        warn(
            f"{grid.sheet.file}: read {label(names[close]) or close + 1}. If "
            f"{label(names[column]) or column + 1} is that price with dividends and splits allowed "
            f"for, pass {column_option(names, column)}."
        )
    return close


def _adjustment_factor(grid: Grid, dates: pd.Index, column: int, close: int) -> float | None:
    """The latest ratio of `column` to the close, if it is a step function; otherwise None."""
    prices = _as_prices(np.array([grid.numbers(c).values for c in (close, column)]))
    logs = np.log(prices[:, dates.argsort()])
    logs = logs[:, ~np.isnan(logs).any(axis=0)]
    if logs.shape[1] < 10:
        return None
    factors = logs[1] - logs[0]
    rounding = _median_size(np.diff(factors))
    first, last = np.median(factors[:3]), np.median(factors[-3:])
    follows = rounding < 0.2 * _median_size(np.diff(logs[0]))
    return (
        float(np.exp(factors[-1])) if follows and abs(last - first) > 1e-3 + 5 * rounding else None
    )


def _as_prices(values: Floats) -> Floats:
    return np.where((values > 0) & (values < 1e100), values, np.nan)


def _median_size(values: Floats) -> float:
    known = np.abs(values[~np.isnan(values)])
    return float(np.median(known)) if len(known) else np.nan
