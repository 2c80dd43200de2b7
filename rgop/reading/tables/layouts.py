"""Detecting a table's layout: wide, long, or a price export."""

import dataclasses
import itertools
from collections import Counter
from collections.abc import Collection

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.text import counted, label, listing
from rgop.errors import DataError
from rgop.reading.cells.dates import is_english_month, is_time
from rgop.reading.cells.words import Role, as_name, fold, naming_rank, repeated, role_of
from rgop.reading.messages import assets_option, warn
from rgop.reading.tables.grid import Grid
from rgop.reading.tables.price_exports import (
    CLOSES,
    best_column,
    close_by_name,
    close_by_values,
    column_option,
    fields_by_asset,
    prefer_adjusted_close,
)

_LONG_VALUES: tuple[Role, ...] = ("adjusted", "return", "close", "price", "value")


@dataclasses.dataclass(frozen=True)
class Layout:
    """The column of values for each asset. A long table has a single one, under the key ""."""

    columns: dict[str, int]
    field: str = ""  # the name of the values, where they were picked from other columns
    tickers: list[str] | None = None  # of each row, in a long table
    #: The names of all the columns that speak of an asset, under the keys of `columns`.
    beside: dict[str, dict[int, str]] = dataclasses.field(default_factory=dict)


def find_layout(grid: Grid, dates: pd.Index, column: str | None, assets: Collection[str]) -> Layout:
    """Find the assets. `column` names the values; naming `assets` of a table marks it as wide."""
    everything = {index: grid.names[index] for index in grid.used}
    ticker = _ticker_column(grid, dates)
    if ticker is not None:
        return _long_layout(grid, ticker, column, everything)
    names = {index: grid.names[index] for index in grid.numeric}
    if fields := fields_by_asset(grid, names):
        picked = {asset: _value_column(grid, own, column, CLOSES) for asset, own in fields.items()}
        if column is None:
            picked = {a: prefer_adjusted_close(grid, dates, picked[a], fields[a]) for a in picked}
        picked = _without_date_copies(grid, dates, picked)
        asset, first = next(iter(picked.items()))
        return Layout(picked, fields[asset][first], beside=fields)
    wanted = {asset.casefold() for asset in assets}
    # A column may be chosen by the last line of its heading, and then keeps that name.
    is_export = not {"adjusted", "close", "high"}.isdisjoint(map(role_of, names.values()))
    headings = {
        index: name if is_export or name.casefold() in wanted else grid.headings[index]
        for index, name in names.items()
    }
    if column is None or fold(column) not in map(fold, names.values()):
        names = headings
    named = {index for index, name in names.items() if name.casefold() in wanted}
    close = None
    if column is not None:
        close = _value_column(grid, names, column, CLOSES)
    elif not named or grid.sheet.stem.casefold() in wanted:
        close = close_by_name(grid, dates, names)
        close = close_by_values(grid, dates, names) if close is None and not named else close
    if close is not None:
        stem = grid.sheet.stem
        return Layout({stem: close}, grid.title_of(close), beside={stem: everything})
    layout = _wide_layout(grid, dates, headings, sorted(named))
    if len(layout.columns) == 1 and not named:
        layout.beside.update(dict.fromkeys(layout.columns, everything))
    return layout


def _value_column(
    grid: Grid, names: dict[int, str], column: str | None, preference: tuple[Role, ...]
) -> int:
    if column is not None:
        found = [index for index, name in names.items() if name == column.strip()]
        found = found or [index for index, name in names.items() if fold(name) == fold(column)]
        found = found or [index for index in names if str(index + 1) == column]
        problem = f"has no column of numbers called '{label(column)}'"
        if found[1:]:
            problem = f"has {len(found)} columns that share the name '{label(column)}'"
    else:
        best = best_column(grid, names, preference)
        found = list(names) if best is None else [best]
        problem = "does not say which column holds the returns or prices"
    if len(found) == 1:
        return found[0]
    if not names:
        raise DataError(f"{grid.sheet.file} has no column of numbers beside its dates and tickers.")
    counts = Counter(names.values())
    titles = [
        name if name and counts[name] == 1 else f"{index + 1} ({name or 'no name'})"
        for index, name in names.items()
        if index in found or not found
    ]
    likely = min(found or names, key=lambda index: role_of(names[index]) not in (*preference, None))
    raise DataError(
        f"{grid.sheet.file} {problem}. Choose from {listing(titles, 10)}, as in "
        f"{column_option(names, likely)}."
    )


def _ticker_column(grid: Grid, dates: pd.Index) -> int | None:
    """A long table's column of tickers: one headed so, or one that tells a date's rows apart."""
    rank = {column: naming_rank(grid.names[column]) for column in grid.used}
    text = set(grid.used) - set(grid.numeric)
    headed = sorted((column for column in grid.used if rank[column] < 2), key=rank.__getitem__)
    if 4 * dates.nunique() > 3 * len(dates):
        # Dates seldom repeat. An asset may itself be called Stock, and an id may number the rows.
        return next((c for c in headed if c in text or _holds_identifiers(grid, c)), None)
    codes = (c for c in grid.numeric if not role_of(grid.names[c]) and _holds_identifiers(grid, c))
    unheaded = [c for c in sorted(text) if not is_time(grid.cells[c][0])]
    candidates = [*headed, *unheaded, *itertools.islice(codes, 3)][:10]
    days = dates.factorize()[0].tolist()
    pairs = {column: len(set(zip(days, grid.cells[column], strict=True))) for column in candidates}
    # A few repeated rows must not hand the choice to a column that differs on every row.
    enough = 0.9 * max(pairs.values(), default=0)
    best = next((column for column in candidates if pairs[column] >= enough), None)
    return best if best is not None and pairs[best] > dates.nunique() and grid.used[1:] else None


def _holds_identifiers(grid: Grid, column: int) -> bool:
    """Whether a column holds identifiers such as 7203, which recur, and not amounts."""
    cells = grid.cells[column]
    distinct = {cell.strip() for cell in cells}
    recurring = 2 * len(distinct) <= len(cells)
    return recurring and len(grid.numeric) > 1 and all(map(str.isdigit, distinct))


def _long_layout(grid: Grid, ticker: int, column: str | None, everything: dict[int, str]) -> Layout:
    spellings = {cell: as_name(cell) for cell in set(grid.cells[ticker])}
    tickers = [spellings[cell] for cell in grid.cells[ticker]]
    if {"high", "low", "close"} <= set(map(role_of, spellings.values())):
        raise DataError(
            f"{grid.sheet.file} has a row for each of {listing(dict.fromkeys(tickers))}, which "
            "are not assets. Keep only the rows of the close."
        )
    names = {index: grid.names[index] for index in grid.numeric if index != ticker}
    if len(set(names.values())) < len(names):
        names = {index: grid.headings[index] for index in names}
    values = _value_column(grid, names, column, _LONG_VALUES)
    return Layout({"": values}, grid.title_of(values), tickers, {"": everything})


def _wide_layout(
    grid: Grid, dates: pd.Index, headings: dict[int, str], chosen: list[int]
) -> Layout:
    """A column for each asset. If some are `chosen`, the others' names may be repeated or empty."""
    file = grid.sheet.file
    counts = Counter(headings.values())
    columns = [
        column
        for column in grid.numeric
        if column in chosen
        or not (
            grid.numbers(column).is_text
            or _is_auxiliary(grid.names[column])
            or _encodes_dates(grid.numbers(column).values, dates)
            or (chosen and (counts[headings[column]] > 1 or not headings[column]))
        )
    ]
    if not columns:
        raise DataError(f"{file} has no column of numbers beside its dates.")
    read = {*columns, grid.section.date_column, grid.row_numbers}
    ignored = [name for column, name in enumerate(grid.names) if name and column not in read]
    names = [headings[column] for column in columns]
    if not chosen:
        _report_stacked_header(grid, columns, names)
    if ignored and not chosen:
        warn(
            f"{file}: skipped {counted(len(ignored), 'column')} with no returns or prices: "
            f"{listing(ignored)}."
        )
    if len(columns) == 1 and (not fold(names[0]) or role_of(names[0]) in ("return", "value")):
        return Layout({grid.sheet.stem: columns[0]}, names[0])
    if not any(names):
        warn(f"{file} has no header, so its assets are numbered from 1.")
        names = [str(number + 1) for number in range(len(columns))]
    if "" in names:
        raise DataError(f"{file}: column {columns[names.index('')] + 1} has numbers but no name.")
    if twice := repeated(names):
        raise DataError(f"{file} has more than one column called {listing(twice)}. Rename them.")
    if sum(map(is_english_month, names)) >= 6:
        raise DataError(
            f"{file} has a row per year and a column per month. Write a row per month, with its "
            "date, and a column per asset."
        )
    return Layout(dict(zip(names, columns, strict=True)))


def _is_auxiliary(name: str) -> bool:
    """Whether a column holds part of a date, a volume or a running total, and is no ticker."""
    may_be_ticker = name.isupper() and len(name) < 5
    is_known = role_of(name) in ("date", "year", "month", "volume", "split", "dividend")
    return fold(name) == "ytd" or (is_known and not may_be_ticker)


def _report_stacked_header(grid: Grid, columns: list[int], names: list[str]) -> None:
    """Warn if a header calls only some columns prices, since the others may be no assets."""
    for header in grid.headers:
        priced = [column for column in columns if role_of(header[column]) in CLOSES]
        if header is not grid.names and 0 < len(priced) < len(columns) and columns[0] not in priced:
            warn(
                f"{grid.sheet.file} has a header of several rows, and each of {listing(names)} was "
                "taken for an asset. If some are not, choose the others, as in "
                f"{assets_option(names[:1])}."
            )


def _without_date_copies(grid: Grid, dates: pd.Index, columns: dict[str, int]) -> dict[str, int]:
    kept = {a: c for a, c in columns.items() if not _encodes_dates(grid.numbers(c).values, dates)}
    if 0 < len(kept) < len(columns):
        skipped = listing(asset for asset in columns if asset not in kept)
        warn(f"{grid.sheet.file}: skipped {skipped}, which repeats the dates.")
    return kept or columns


def _encodes_dates(values: Floats, dates: pd.Index) -> bool:
    """Whether a column is the date again: a decimal year, YYYYMM(DD), a serial or a Unix time."""
    if values[-1] < 1700:  # which rules out most columns at once
        return False
    known = ~np.isnan(values)
    if known.sum() < 6 or values[known].min() < 1700:
        return False
    if not isinstance(dates, pd.DatetimeIndex):
        steps = np.diff(values[known])
        return bool(values[known].max() < 2260 and 0 < abs(steps[0]) <= 1 and np.ptp(steps) < 0.011)
    values, dates = values[known], dates[known]
    days = dates.to_numpy().astype("datetime64[D]").astype(np.int64)
    year = dates.year.to_numpy(dtype=np.int64)
    month = 100 * year + dates.month.to_numpy()
    spellings = (
        (year + 0.5, 0.51),
        (month, 0),
        (100 * month + 16, 15),
        (days + 25_569, 31),
        (days * 86_400, 86_400),
        (days * 86_400_000, 86_400_000),
    )
    return any((np.abs(values - spelled) <= slack).all() for spelled, slack in spellings)
