"""Reading weights, means and covariances: numbers by asset, with no dates."""

import os
import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.text import counted, label, listing
from rgop.errors import DataError
from rgop.model.moments import Moments
from rgop.reading.cells.dates import YEAR_AND_MONTH, looks_like_date
from rgop.reading.cells.numbers import Decimal, find_decimal, is_missing, read_number, read_numbers
from rgop.reading.cells.words import Role, as_name, fold, is_total, naming_rank, repeated, role_of
from rgop.reading.files import limits
from rgop.reading.files.sheet import Sheet, texts_of
from rgop.reading.files.sources import FilePath, open_file
from rgop.reading.messages import warn

_HEAD_THEM = " Or head the column of names Ticker, and that of the amounts Value or Weight."
# Searched for in a heading's letters, without case or spaces.
_VOLATILITY = re.compile(
    "ris[kq]|rischio|riesgo|vol|std|sigma|σ|deviation|abweichung|ecarttype|trackingerror|sd$"
)
_MEAN = re.compile("mean|ret|rend|premi|expect|alpha")
_YEARLY = re.compile(r"(?i)ann(?:ual|\b|[_.A-Z])|year|\bp\.? ?a\b")


def plain_weights(sheets: list[Sheet]) -> tuple[pd.Series, list[str], str]:
    """A column of assets beside their numbers, or a row of assets above them: the numbers, their
    cells, and the heading of their column if it has one."""
    block = _Block.among(sheets, _HEAD_THEM)
    values, assets, written = block.vector("weight", _HEAD_THEM)
    if assets is None:
        raise DataError(f"{block.sheet.file} does not name its assets. Write lines like AAPL,0.25.")
    heading = block.caption if block.labels and len(block.columns) == 1 else ""
    return pd.Series(values, index=assets), written, heading


def read_moments(mean_path: FilePath, cov_path: FilePath) -> Moments:
    """Read the mean and the covariance of one period's decimal returns, a file each.

    The mean is laid out as weights are. The covariance is a square, with the assets named above
    it, to its left, or both. A file that names no assets is matched by position.
    """
    mean, cov = _read_means(mean_path), read_matrix(cov_path)
    if len(cov) > 1 and np.allclose(np.diag(cov), 1, rtol=0, atol=1e-9):
        raise DataError(
            f"{os.fspath(cov_path)} has ones on its diagonal, so it holds correlations. Multiply "
            "each by the two assets' standard deviations."
        )
    return Moments(mean, cov)


def read_factor_moments(
    mean: FilePath, loadings: FilePath, factor_cov: FilePath, specific_var: FilePath
) -> Moments:
    """Read a factor model. The loadings have a row for each asset, or for each asset and factor."""
    block, between, means = _Block.read(loadings), read_matrix(factor_cov), _read_means(mean)
    known = list(between.columns) if isinstance(between, pd.DataFrame) else []
    variances = _read_variances(specific_var)
    if (long := block.pivoted(known)) is not None:
        if absent := int(long.isna().to_numpy().sum()):
            warn(f"{block.sheet.file} leaves out {counted(absent, 'loading')}, taken to be 0.")
        return Moments.from_factors(means, long.fillna(0.0), between, variances)
    values, assets, factors = block.table(), block.names_beside(), block.names_above()
    if assets is None and isinstance(means, pd.Series) and len(means) == len(values):
        assets = list(means.index)
    if factors is None and len(known) == values.shape[1]:
        factors = known
    table = values if assets is None else pd.DataFrame(values, assets, factors)
    if assets is None and factors and isinstance(between, pd.DataFrame):
        between = between.reindex(index=factors, columns=factors)
    return Moments.from_factors(means, table, between, variances)


def read_vector(path: FilePath) -> pd.Series | Floats:
    """Read one number for each asset; an array if the file names no assets."""
    return _Block.read(path).series()


def read_matrix(path: FilePath) -> pd.DataFrame | Floats:
    """Read a square of numbers, or a row for each pair of names; an array if there are no names."""
    block = _Block.read(path)
    if (long := block.pivoted()) is not None:
        names = long.index.union(long.columns, sort=False)
        square = long.reindex(index=names, columns=names)
        square = square.fillna(square.T)
        if len(absent := np.argwhere(square.isna().to_numpy())):
            pair = listing(names[absent[0]], last=" and ")
            raise DataError(f"{block.sheet.file} has no row for {pair}. List every pair.")
        return square
    rows, columns = len(block.rows), len(block.columns)
    if rows != columns:
        raise DataError(
            f"{block.sheet.file} has {counted(rows, 'row')} and {counted(columns, 'column')} of "
            "numbers, but needs one of each for every asset."
        )
    values = block.table()
    across, down = block.names_above(), block.names_beside()
    return pd.DataFrame(values, down or across, across or down) if across or down else values


def _read_means(path: FilePath) -> pd.Series | Floats:
    block = _Block.read(path)
    if _VOLATILITY.search(fold(block.caption)) and not _MEAN.search(fold(block.caption)):
        raise DataError(
            f"{block.sheet.file} is headed '{label(block.caption)}', which is not a mean return. "
            "Give each asset's mean, under a heading such as Mean."
        )
    return block.series()


def _read_variances(path: FilePath) -> pd.Series | Floats:
    """Specific variances. Numbers that are headed as a risk or a volatility are squared."""
    block = _Block.read(path)
    values, file, heading = block.series(), block.sheet.file, label(block.caption)
    if "var" in fold(block.caption):
        # `series` has divided by 100 once.
        return values / 100 if re.search(r"% ?(?:\^ ?2|²|sq)", heading) else values
    if not _VOLATILITY.search(fold(block.caption)):
        if _VOLATILITY.search(name := fold(block.sheet.stem)) and "var" not in name:
            warn(f"{file} was read as variances. If it holds volatilities, head them Volatility.")
        return values
    if not 0 <= values.min() <= values.max() < 1 or _YEARLY.search(heading):
        raise DataError(
            f"{file} is headed '{heading}', so it holds volatilities. They must be those of one "
            "period, such as 0.05 or 5%. Convert them and head them Volatility, or give variances."
        )
    warn(
        f"{file} is headed '{heading}', so its numbers were squared to give variances. They must "
        "be the volatilities of one period, though risk models often quote those of a year."
    )
    return values**2


@dataclass(frozen=True)
class _Block:
    """A rectangle of numbers, with the names around it."""

    sheet: Sheet
    header: list[str] | None
    rows: list[int]
    columns: list[int]
    labels: list[int]  # the columns of text; the first names the rows
    decimal: Decimal

    @classmethod
    def read(cls, path: FilePath) -> "_Block":
        return cls.among(open_file(path))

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
        if len(header) == len(used) - 1 == len(rows) and all(header):
            header.insert(0, "")  # a square matrix whose header has no cell above the names
        header += [""] * (width - len(header))
        numeric = [column for column in used if any(map(_is_amount, cells[column]))]
        if len(rows) == 1 and min(map(naming_rank, header[1:]), default=2) == 2:
            # In a single row, every named cell is a value, even a damaged one.
            filled = [c for c in range(len(header)) if header[c] or c in used]
            first = cells[filled[0]][0]
            is_value = (
                naming_rank(header[filled[0]]) == 2
                and header[filled[0]]
                and _is_malformed_number(first)
            )
            numeric = filled if is_value or _is_amount(first) else filled[1:]
        labels = [column for column in used if column not in numeric]
        labels.sort(key=lambda column: naming_rank(header[column]))
        if len(numeric) > 1 and cells[numeric[0]] == [str(row) for row in range(len(rows))]:
            # The row numbers that pandas writes.
            numeric = numeric[header[numeric[0]] == "" and any(header) :]
        named = all(header[column] for column in numeric)
        amounts = [cell for column in numeric for cell in cells[column]]
        # These numbers do not run to thousands, so a lone mark is the decimal one.
        decimal = find_decimal(amounts) or ("comma" if "," in "".join(amounts) else "point")
        return cls(sheet, header if named else None, rows, numeric, labels, decimal)

    @property
    def caption(self) -> str:
        """What the numbers are called: above their column, or else beside their row."""
        if len(self.rows) == 1 < len(self.columns):
            return " ".join(self._texts(column)[0] for column in self.labels)
        return self.header[self.columns[0]] if self.header and len(self.columns) == 1 else ""

    def series(self) -> pd.Series | Floats:
        values, assets, _ = self.vector("return")
        return values if assets is None else pd.Series(values, index=assets)

    def pivoted(self, across: Collection[str] = ()) -> pd.DataFrame | None:
        """The wide form of a long table, which has two names and a number in each row; else None.

        A column that holds some of the names `across` gives the columns. Absent pairs are NaN.
        """
        names = [x for x in map(self._texts, self.labels) if not all(map(_is_date, set(x)))]
        if len(self.columns) != 1 or len(names) < 2:
            return None
        wide = next((x for x in names if not set(x).isdisjoint(across)), None)
        down = next(x for x in names if x is not wide)
        if wide is None and len(set(down)) == len(down):
            return None
        wide = wide or names[1]
        pairs = pd.MultiIndex.from_arrays([down, wide])
        if pairs.has_duplicates:
            row = int(pairs.duplicated().argmax())
            raise DataError(
                f"{self.sheet.where(self.rows[row])} repeats {listing(pairs[row], last=' and ')}. "
                "Keep one row for each pair, such as that of the latest date."
            )
        rows, columns = list(dict.fromkeys(down)), list(dict.fromkeys(wide))
        limits.require_within(self.sheet.file, len(rows) * len(columns), limits.MOST_CELLS, "cells")
        values = pd.Series(self.numbers(self.columns[0]), pairs)
        return values.unstack().reindex(index=rows, columns=columns)

    def names_above(self) -> list[str] | None:
        return self._distinct([self.header[c] for c in self.columns]) if self.header else None

    def names_beside(self) -> list[str] | None:
        if not self.labels:
            return None
        names = self._texts(self.labels[0])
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
        columns = headed or self.columns
        if len(self.rows) == 1 and not headed and (not self.labels or len(columns) > 1):
            names, heading = self.names_above, self.caption
        elif len(columns) == 1:
            names, heading = self.names_beside, headings[columns[0]]
        else:
            raise DataError(
                f"{self.sheet.file} has {counted(len(columns), 'column')} of numbers on "
                f"{counted(len(self.rows), 'row')}. Keep one number for each asset.{advice}"
            )
        values = np.concatenate([self.numbers(column) for column in columns])
        cells = [self.sheet.cell(row, column) for column in columns for row in self.rows]
        if "%" in heading and not self.sheet.has_percent_sign(cells):
            values, cells = values / 100, [f"{cell}%" for cell in cells]
        return values, names(), cells

    def _texts(self, column: int) -> list[str]:
        return [as_name(self.sheet.cell(row, column)) for row in self.rows]

    def _distinct(self, names: list[str]) -> list[str]:
        if twice := repeated(names):
            raise DataError(f"{self.sheet.file} names {listing(twice)} more than once.")
        return names


def _is_date(cell: str) -> bool:
    """Whether a cell is a date, and not an identifier such as 10001."""
    return looks_like_date(cell) and (not cell.isdigit() or bool(YEAR_AND_MONTH.fullmatch(cell)))


def _is_amount(cell: str) -> bool:
    """Whether a cell is a number, and not a ticker such as 7203."""
    return read_number(cell) is not None and not (len(cell) > 3 and cell.isdigit())


def _rows_of_numbers(sheet: Sheet) -> list[int]:
    """From the first row of numbers to the last that is as full, without a row of totals."""
    filled = {i: cells for i, row in enumerate(sheet.rows) if (cells := texts_of(row))}
    numeric = [i for i, cells in filled.items() if any(map(_is_amount, cells))]
    if len(numeric) > 1 and _is_numbered_header(filled[numeric[0]]):
        numeric.pop(0)
    if not numeric:
        return []
    first, last = numeric[0], numeric[-1]
    in_a_column = len(sheet.rows[first]) == 2 and not _is_amount(filled[first][0])
    # A neighbouring row whose number is damaged stays in, so that it is reported.
    while in_a_column and first - 1 in filled and _is_damaged_row(sheet.rows[first - 1]):
        first -= 1
    while last + 1 in filled and len(sheet.rows[last + 1]) >= max(2, len(sheet.rows[last])):
        last += 1
    return [i for i, cells in filled.items() if first <= i <= last and not is_total(cells[0])]


def _is_numbered_header(cells: list[str]) -> bool:
    """Whether a row is the header 0, 1, ... that pandas writes, perhaps after the index's name."""
    corner = fold(cells[0])
    # Stock and Fund head columns of names, but are also names of assets.
    named = corner in ("index", "unnamed0") or (
        role_of(cells[0].removesuffix("s")) == "asset" and corner[:4] not in ("stoc", "fund")
    )
    return cells[named:] == [str(number) for number in range(len(cells) - named)]


def _is_damaged_row(row: list[str]) -> bool:
    """Whether a row above the numbers is an asset's, rather than a title or a header."""
    if len(row) != 2 or not row[0].strip() or role_of(row[0]) == "asset":
        return False
    return _is_malformed_number(row[1]) and not _is_numbered_header(row)


def _is_malformed_number(cell: str) -> bool:
    """Whether a cell that is no number was meant as one."""
    return is_missing(cell) or bool(re.search(r"\d|^\W*inf", cell, re.IGNORECASE))
