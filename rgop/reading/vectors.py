"""Reading weights, means and covariances: numbers by asset, with no dates."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.text import counted, listing
from rgop.errors import DataError
from rgop.model.moments import Moments
from rgop.reading.cells.numbers import Decimal, find_decimal, is_missing, read_number, read_numbers
from rgop.reading.cells.words import Role, as_name, fold, naming_rank, role_of
from rgop.reading.files import limits
from rgop.reading.files.sheet import Sheet
from rgop.reading.files.sources import FilePath, open_files
from rgop.reading.messages import warn

_TOTALS = ("total", "totals", "sum", "summe", "gesamt")
_HEAD_THEM = " Or head the column of names Ticker, and that of the amounts Value or Weight."


def sheets_of(path: FilePath) -> list[Sheet]:
    files = open_files(path, None)
    if len(files) > 1:
        raise DataError(f"{path} holds {counted(len(files), 'file')}; name one.")
    return files[0]


def plain_weights(sheets: list[Sheet]) -> tuple[pd.Series, list[str], str]:
    """A column of assets beside their numbers, or a row of assets above them: the numbers, their
    cells, and the heading of their column if it has one."""
    block = _Block.among(sheets, _HEAD_THEM)
    values, assets, written = block.vector("weight", _HEAD_THEM)
    if assets is None:
        raise DataError(f"{block.sheet.file} does not name its assets. Write lines like AAPL,0.25.")
    is_column = block.names is not None and len(block.columns) == 1
    heading = block.header[block.columns[0]] if block.header and is_column else ""
    return pd.Series(values, index=assets), written, heading


def rescale_rounded(weights: npt.ArrayLike, written: Iterable[str] = ()) -> Floats:
    """Make `weights` add up to 1, with a warning, if only their rounding keeps them from it.

    They count as rounded to the finest digit that any of them shows, and at least to whole
    percents. `written`, their texts, shows trailing zeros too. Other weights come back unchanged.

    >>> rescale_rounded([0.5, 0.4]).tolist()
    [0.5, 0.4]
    """
    values = np.array(weights, dtype=np.float64)
    if not (np.abs(values) < 1e6).all():
        return values
    exact = (n for n in range(2, 13) if np.allclose(values, values.round(n), rtol=0, atol=1e-14))
    shown = (
        len(digits[1]) + 2 * ("%" in text)
        for text in written
        if (digits := re.search(r"[.,]([0-9]+)[ %)]*$", text))
    )
    places = max([next(exact, 13), *shown])
    total = float(values.sum())
    if total <= 0 or not 1e-12 < abs(total - 1) < np.count_nonzero(values) * 0.4999 / 10**places:
        return values
    warn(f"The weights add up to {total:.12g}, which is 1 but for rounding, so they were rescaled.")
    return values / total


def read_moments(mean_path: FilePath, cov_path: FilePath) -> Moments:
    """Read the mean and the covariance of one period's decimal returns, a file each.

    The mean is laid out as weights are. The covariance is a square, with the assets named above
    it, to its left, or both. A file that names no assets is matched by position.
    """
    mean, cov = read_vector(mean_path), read_matrix(cov_path)
    if len(cov) > 1 and np.allclose(np.diag(cov), 1, rtol=0, atol=1e-9):
        raise DataError(
            f"{os.fspath(cov_path)} has ones on its diagonal, so it holds correlations. Multiply "
            "each by the two assets' standard deviations."
        )
    return Moments(mean, cov)


def read_vector(path: FilePath) -> pd.Series | Floats:
    """Read one number for each asset; an array if the file names no assets."""
    values, assets, _ = _Block.read(path).vector("return")
    return values if assets is None else pd.Series(values, index=assets)


def read_matrix(path: FilePath) -> pd.DataFrame | Floats:
    """Read a square of numbers; an array if the file names no assets."""
    block = _Block.read(path)
    rows, columns = len(block.rows), len(block.columns)
    if rows != columns:
        raise DataError(
            f"{block.sheet.file} has {counted(rows, 'row')} and {counted(columns, 'column')} of "
            "numbers, but needs one of each for every asset."
        )
    values = block.table()
    across, down = block.names_above(), block.names_beside()
    return pd.DataFrame(values, down or across, across or down) if across or down else values


def read_factor_moments(
    mean: FilePath, loadings: FilePath, factor_cov: FilePath, specific_var: FilePath
) -> Moments:
    """The loadings have a row for each asset and a column for each factor."""
    block, between = _Block.read(loadings), read_matrix(factor_cov)
    values, assets, factors = block.table(), block.names_beside(), block.names_above()
    means = read_vector(mean)
    if assets is None and isinstance(means, pd.Series) and len(means) == len(values):
        assets = list(means.index)
    if factors is None and isinstance(between, pd.DataFrame) and len(between) == values.shape[1]:
        factors = list(between.columns)
    table = values if assets is None else pd.DataFrame(values, assets, factors)
    if assets is None and factors and isinstance(between, pd.DataFrame):
        between = between.reindex(index=factors, columns=factors)
    return Moments.from_factors(means, table, between, read_vector(specific_var))


@dataclass(frozen=True)
class _Block:
    """A rectangle of numbers, with the names around it."""

    sheet: Sheet
    header: list[str] | None
    rows: list[int]
    columns: list[int]
    names: int | None  # the column that names the rows
    decimal: Decimal

    @classmethod
    def read(cls, path: FilePath) -> "_Block":
        return cls.among(sheets_of(path))

    @classmethod
    def among(cls, sheets: list[Sheet], advice: str = "") -> "_Block":
        for sheet in sheets:
            if rows := _rows_of_numbers(sheet):
                return cls._around(sheet, rows)
        raise DataError(f"{sheets[0].file} holds no numbers. Write lines like AAPL,0.25.{advice}")

    @classmethod
    def _around(cls, sheet: Sheet, rows: list[int]) -> "_Block":
        above = (row for row in reversed(sheet.rows[: rows[0]]) if any(map(str.strip, row)))
        header = [as_name(cell) for cell in next(above, [])]
        width = max(len(header), *(len(sheet.rows[row]) for row in rows))
        limits.require_within(sheet.file, width * len(rows), limits.MOST_CELLS, "cells")
        cells = [[sheet.cell(row, column) for row in rows] for column in range(width)]
        used = [column for column in range(width) if any(cells[column])]
        header = [""] * (len(header) == len(used) - 1 == len(rows) and all(header)) + header
        header += [""] * (width - len(header))
        numeric = [column for column in used if any(map(_is_amount, cells[column]))]
        if len(rows) == 1 and min(map(naming_rank, header[1:]), default=2) == 2:
            # In a single row, every named cell is a value, even a damaged one.
            filled = [c for c in range(len(header)) if header[c] or c in used]
            first = cells[filled[0]][0]
            is_value = (
                naming_rank(header[filled[0]]) == 2 and header[filled[0]] and _is_spoilt(first)
            )
            numeric = filled if is_value or _is_amount(first) else filled[1:]
        labels = [column for column in used if column not in numeric]
        names = min(labels, key=lambda column: naming_rank(header[column]), default=None)
        if len(numeric) > 1 and cells[numeric[0]] == [str(row) for row in range(len(rows))]:
            # The row numbers that pandas writes.
            numeric = numeric[header[numeric[0]] == "" and any(header) :]
        named = all(header[column] for column in numeric)
        amounts = [cell for column in numeric for cell in cells[column]]
        # These numbers do not run to thousands, so a lone mark is the decimal one.
        decimal = find_decimal(amounts) or ("comma" if "," in "".join(amounts) else "point")
        return cls(sheet, header if named else None, rows, numeric, names, decimal)

    def names_above(self) -> list[str] | None:
        return self._distinct([self.header[c] for c in self.columns]) if self.header else None

    def names_beside(self) -> list[str] | None:
        if self.names is None:
            return None
        names = [as_name(self.sheet.cell(row, self.names)) for row in self.rows]
        if "" in names:
            raise DataError(f"{self.sheet.where(self.rows[names.index('')])} names no asset.")
        return self._distinct(names)

    def table(self) -> Floats:
        return np.column_stack([self.numbers(column) for column in self.columns])

    def numbers(self, column: int) -> Floats:
        cells = [self.sheet.cell(row, column) for row in self.rows]
        numbers = read_numbers(cells, self.decimal, strict=True)
        absent = np.flatnonzero(np.isnan(numbers.values))
        if numbers.faults or len(absent):
            row, why = min(numbers.faults.items() or [(int(absent[0]), "a value is missing")])
            raise DataError(f"{self.sheet.where(self.rows[row])}, column {column + 1}: {why}.")
        if numbers.currency:
            raise DataError(
                f"{self.sheet.file} holds amounts of money. Write fractions, as 0.25, or for a "
                "portfolio, head two columns Ticker and Value."
            )
        return numbers.values

    def vector(self, role: Role, advice: str = "") -> tuple[Floats, list[str] | None, list[str]]:
        """The one row or column of numbers, or that headed by `role`: its values, its
        assets and its cells."""
        headings = {c: self.header[c] if self.header else "" for c in self.columns}
        headed = [column for column, heading in headings.items() if role_of(heading) == role]
        if len(self.rows) == 1 and not headed and (self.names is None or len(self.columns) > 1):
            row = [self.sheet.cell(self.rows[0], column) for column in self.columns]
            return np.concatenate([self.numbers(c) for c in self.columns]), self.names_above(), row
        columns = headed or self.columns
        if len(columns) > 1:
            raise DataError(
                f"{self.sheet.file} has {counted(len(columns), 'column')} of numbers on "
                f"{counted(len(self.rows), 'row')}. Keep one number for each asset.{advice}"
            )
        values = self.numbers(columns[0])
        cells = [self.sheet.cell(row, columns[0]) for row in self.rows]
        signed = any("%" in cell or cell in self.sheet.percentages for cell in cells)
        if "%" in headings[columns[0]] and not signed:
            values, cells = values / 100, [f"{cell}%" for cell in cells]
        return values, self.names_beside(), cells

    def _distinct(self, names: list[str]) -> list[str]:
        index = pd.Index(names)
        if index.has_duplicates:
            repeated = listing(index[index.duplicated()].unique())
            raise DataError(f"{self.sheet.file} names {repeated} more than once.")
        return names


def _is_amount(cell: str) -> bool:
    """Whether a cell is a number, and not a ticker such as 7203."""
    return read_number(cell) is not None and not (len(cell) > 3 and cell.isdigit())


def _rows_of_numbers(sheet: Sheet) -> list[int]:
    """From the first row of numbers to the last that is as full, without a row of totals."""
    filled = {i: cells for i, row in enumerate(sheet.rows) if (cells := [*filter(str.strip, row)])}
    numeric = [i for i, cells in filled.items() if any(_is_amount(c.strip()) for c in cells)]
    if len(numeric) > 1 and _numbers_the_columns(filled[numeric[0]]):
        numeric.pop(0)
    if not numeric:
        return []
    first, last = numeric[0], numeric[-1]
    in_a_column = len(sheet.rows[first]) == 2 and not _is_amount(filled[first][0].strip())
    # A neighbouring row whose number is damaged stays in, so that it is reported.
    while in_a_column and first - 1 in filled and _is_damaged(sheet.rows[first - 1]):
        first -= 1
    while last + 1 in filled and len(sheet.rows[last + 1]) >= max(2, len(sheet.rows[last])):
        last += 1
    return [
        i for i, cells in filled.items() if first <= i <= last and fold(cells[0]) not in _TOTALS
    ]


def _numbers_the_columns(cells: list[str]) -> bool:
    """Whether a row is the header 0, 1, ... that pandas writes, perhaps after the index's name."""
    corner = fold(cells[0])
    # Stock and Fund head columns of names, but are also names of assets.
    named = corner in ("index", "unnamed0") or (
        role_of(cells[0].removesuffix("s")) == "asset" and corner[:4] not in ("stoc", "fund")
    )
    return cells[named:] == [str(number) for number in range(len(cells) - named)]


def _is_damaged(row: list[str]) -> bool:
    """Whether a row above the numbers is an asset's, rather than a title or a header."""
    if len(row) != 2 or not row[0].strip() or role_of(row[0]) == "asset":
        return False
    if _numbers_the_columns(row):
        return False
    return _is_spoilt(row[1])


def _is_spoilt(cell: str) -> bool:
    """Whether a cell that is no number was meant as one."""
    return is_missing(cell) or bool(re.search(r"\d|^\W*inf", cell, re.IGNORECASE))
