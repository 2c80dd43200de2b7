"""Which cells of a section are the values of which asset: a wide table, a long one or an export."""

import itertools
from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from rgop.data._messages import counted, label, listing, log, option
from rgop.data.cells.date_shapes import looks_like_date
from rgop.data.cells.months import is_english_month
from rgop.data.cells.numbers import read_number
from rgop.data.cells.words import Role, as_name, fold, naming_rank, role_of
from rgop.data.files.sheet import stem_of
from rgop.data.tables.exports import (
    CLOSES,
    best_column,
    fields_by_asset,
    named_close,
    unnamed_close,
)
from rgop.data.tables.grid import Grid
from rgop.errors import DataError

_LONG_VALUES: tuple[Role, ...] = ("adjusted", "return", "close", "price", "value")


@dataclass(frozen=True)
class Layout:
    """The column of each asset; or, in a long table, of all of them under the key ""."""

    columns: dict[str, int]
    field: str = ""  # the name of the values, where they were picked from other columns
    tickers: list[str] | None = None  # of each row, in a long table


def find_layout(
    grid: Grid, dates: pd.DatetimeIndex, column: str | None, assets: Collection[str]
) -> Layout:
    """Find the assets. `column` names the values; naming `assets` of a table marks it as wide."""
    ticker = _ticker_column(grid, dates)
    if ticker is not None:
        return _long(grid, ticker, column)
    if fields := fields_by_asset(grid):
        picked = {asset: _pick(grid, names, column, CLOSES) for asset, names in fields.items()}
        asset, first = next(iter(picked.items()))
        return Layout(picked, fields[asset][first])
    names = {index: grid.names[index] for index in grid.numeric}
    close = named_close(grid, dates) if column is None else _pick(grid, names, column, CLOSES)
    if close is None and not set(assets) & set(grid.names):
        close = unnamed_close(grid, dates)
    if close is not None:
        return Layout({stem_of(grid.sheet.file): close}, grid.title_of(close))
    return _wide(grid)


def _pick(
    grid: Grid, names: dict[int, str], column: str | None, preference: tuple[Role, ...]
) -> int:
    if column is not None:
        found = [index for index, name in names.items() if name == column.strip()]
        found = found or [index for index, name in names.items() if fold(name) == fold(column)]
        found = found or [index for index in names if str(index + 1) == column]
        problem = f"has no one column of numbers called '{label(column)}'"
    else:
        best = best_column(grid, names, preference)
        found = list(names) if best is None else [best]
        problem = "does not say which column holds the returns or prices"
    if len(found) == 1:
        return found[0]
    titles = [name or str(index + 1) for index, name in names.items()] or ["Close"]
    raise DataError(
        f"{grid.sheet.file} {problem}. Choose from {listing(titles, 10)}, as in "
        f"{option('column', label(titles[-1]))}."
    )


def _ticker_column(grid: Grid, dates: pd.DatetimeIndex) -> int | None:
    """A column that is headed as tickers, or whose text tells rows of one date apart."""
    rank = {column: naming_rank(grid.names[column]) for column in grid.used}
    text = set(grid.used) - set(grid.numeric)
    headed = sorted((column for column in grid.used if rank[column] < 2), key=rank.__getitem__)
    if 4 * dates.nunique() > 3 * len(dates):
        # Dates seldom repeat. An asset may itself be called Stock, and an id may number the rows.
        return next((c for c in headed if c in text or _is_code(grid, c)), None)
    codes = (c for c in grid.numeric if not role_of(grid.names[c]) and _is_code(grid, c))
    unheaded = [c for c in sorted(text) if not _is_time(grid.cells[c][0])]
    candidates = [*headed, *unheaded, *itertools.islice(codes, 3)][:10]
    days = dates.factorize()[0].tolist()
    pairs = {column: len(set(zip(days, grid.cells[column], strict=True))) for column in candidates}
    # A few repeated rows must not hand the choice to a column that differs on every row.
    enough = 0.9 * max(pairs.values(), default=0)
    best = next((column for column in candidates if pairs[column] >= enough), None)
    return best if best is not None and pairs[best] > dates.nunique() and grid.used[1:] else None


def _is_code(grid: Grid, column: int) -> bool:
    """Whether a column holds identifiers such as 7203, which recur, and not amounts."""
    cells = grid.cells[column]
    distinct = {cell.strip() for cell in cells}
    recurring = 2 * len(distinct) <= len(cells)
    return recurring and len(grid.numeric) > 1 and all(map(str.isdigit, distinct))


def _is_time(cell: str) -> bool:
    return cell.replace(":", "").strip(" APM").isdigit() and ":" in cell


def _long(grid: Grid, ticker: int, column: str | None) -> Layout:
    spellings = {cell: as_name(cell) for cell in set(grid.cells[ticker])}
    tickers = [spellings[cell] for cell in grid.cells[ticker]]
    if "" in tickers:
        raise DataError(f"{grid.where(tickers.index(''))}: the ticker is missing.")
    if {"high", "low", "close"} <= set(map(role_of, spellings.values())):
        raise DataError(
            f"{grid.sheet.file} has a row for each of {listing(dict.fromkeys(tickers))}, which "
            "are not assets. Keep only the rows of the close."
        )
    names = {index: grid.names[index] for index in grid.numeric if index != ticker}
    values = _pick(grid, names, column, _LONG_VALUES)
    return Layout({"": values}, grid.title_of(values), tickers)


def _wide(grid: Grid) -> Layout:
    file = grid.sheet.file
    columns = [
        column
        for column in grid.numeric
        if not grid.numbers(column).is_text and not _is_beside_the_point(grid.names[column])
    ]
    if not columns:
        raise DataError(f"{file} has no column of numbers beside its dates.")
    _require_one_calendar(grid, columns[0])
    read = {*columns, grid.section.date_column, grid.row_numbers}
    ignored = [name for column, name in enumerate(grid.names) if name and column not in read]
    if ignored:
        log.warning(
            "%s: skipped %s with no returns or prices: %s.",
            file,
            counted(len(ignored), "column"),
            listing(ignored),
        )
    names = [grid.names[column] for column in columns]
    if len(columns) == 1 and (not names[0] or role_of(names[0]) in ("return", "value")):
        return Layout({stem_of(file): columns[0]}, names[0])
    if not any(names):
        log.warning("%s has no header, so its assets are numbered from 1.", file)
        names = [str(number + 1) for number in range(len(columns))]
    if "" in names:
        raise DataError(f"{file}: column {columns[names.index('')] + 1} has numbers but no name.")
    if len(set(names)) < len(names):
        repeated = pd.Index(names)[pd.Index(names).duplicated()].unique()
        raise DataError(f"{file} has more than one column called {listing(repeated)}. Rename them.")
    if sum(map(is_english_month, names)) >= 6:
        raise DataError(
            f"{file} has a row per year and a column per month. Write a row per month, with its "
            "date, and a column per asset."
        )
    return Layout(dict(zip(names, columns, strict=True)))


def _is_beside_the_point(name: str) -> bool:
    """Whether a column holds part of a date, a volume or a running total, and is no ticker."""
    may_be_ticker = name.isupper() and len(name) < 5
    is_known = role_of(name) in ("date", "year", "month", "volume")
    return fold(name) == "ytd" or (is_known and not may_be_ticker)


def _require_one_calendar(grid: Grid, first_value: int) -> None:
    """Refuse series that stand side by side, each with its own column of dates."""
    own = grid.cells[grid.section.date_column]
    for column in grid.used:
        cells = grid.cells[column]
        first = next(filter(str.strip, cells)).strip()
        is_headed = role_of(grid.names[column]) == "date"
        if (
            column > first_value
            and looks_like_date(first)
            and (is_headed or not read_number(first))
        ):
            for row, (cell, date) in enumerate(zip(cells, own, strict=True)):
                if cell.strip() not in ("", date.strip()):
                    raise DataError(
                        f"{grid.where(row)} has a second date, {label(cell)}, in column "
                        f"{column + 1}. Give all assets one column of dates, or a file each."
                    )
