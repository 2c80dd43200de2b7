"""`Sheet`: the rows of text cells to which every file and table in memory is converted."""

import datetime
import os
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from rgop.errors import DataError
from rgop.model.dataframes import STORED_INDEX, is_dask, with_stored_index
from rgop.reading.cells.numbers import Decimal, find_decimal, read_number
from rgop.reading.files import limits


def stem_of(file: str) -> str:
    """A file's name without its folder and extension."""
    return PurePosixPath(file.replace("\\", "/").removesuffix(".gz")).stem


def texts_of(cells: Iterable[str]) -> list[str]:
    """The cells that are not blank, stripped."""
    return [text for cell in cells if (text := cell.strip())]


def as_cell(value: object) -> str:
    """A stored value as text that reads back to the same value."""
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 1e15:
            return str(int(value))
        text = repr(float(value))
        # The exponent keeps a stored 1.234 from being taken for a typed 1234.
        return "" if text == "nan" else text if "e" in text or "inf" in text else f"{text}e0"
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value)


def as_shown(cell: str) -> str:
    """A cell for a message, without the exponent that `as_cell` gives a stored number."""
    return cell.removesuffix("e0") if read_number(cell) else cell


@dataclass(frozen=True)
class Sheet:
    """A text file, one sheet of a workbook, or a table in memory."""

    file: str
    rows: list[list[str]]
    numbers: Sequence[int]  # of each row, as an editor or a spreadsheet shows them
    name: str = ""  # of a workbook's sheet
    separator: str = ""
    percentages: Set[str] = frozenset()  # the decimals that a workbook displays in percent
    unit: str = ""  # what `numbers` count, if not a file's lines or a workbook's rows
    from_1904: bool = False  # the workbook's serial numbers count days from then
    part: str = ""  # names these columns, where series stand side by side

    @property
    def stem(self) -> str:
        """The name for an asset that the header does not name."""
        return self.part or stem_of(self.file)

    def cell(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return cells[column].strip() if column < len(cells) else ""

    def where(self, row: int) -> str:
        """Name the file and the place of a row in it, for a message."""
        return f"{self.file}, {self.place(row)}"

    def place(self, row: int) -> str:
        unit = self.unit or ("row" if self.name else "line")
        sheet = f"sheet {self.name}, " if self.name else ""
        return f"{sheet}{unit} {self.numbers[row]}"

    def has_percent_sign(self, cells: Iterable[str]) -> bool:
        """Whether any of `cells` is written or displayed in percent, and so is read as decimal."""
        return any("%" in cell or cell in self.percentages for cell in cells)

    def shows_percent(self, cells: Iterable[str]) -> bool:
        """Whether a workbook displays nearly all the numbers among `cells` in percent."""
        if not self.percentages:
            return False
        shown = [cell in self.percentages for cell in cells if read_number(cell)]
        return sum(shown) > 0.9 * len(shown)

    def decimal(self, cells: Iterable[str]) -> Decimal | None:
        """The decimal mark that `cells` show. Failing that, commas between cells imply a point."""
        return find_decimal(cells) or ("point" if self.separator == "," else None)


def is_frame(value: object) -> bool:
    """Whether `value` is a table or a column of pandas, or of a library that narwhals knows."""
    if isinstance(value, pd.DataFrame | pd.Series) or is_dask(value):
        return True
    return not isinstance(value, str | os.PathLike | list | tuple) and _wrapped(value) is not None


def read_frame(frame: Any, name: str) -> Sheet:
    """The names and cells of a table for which `is_frame` holds."""
    frame = with_stored_index(frame)
    if not isinstance(frame, pd.DataFrame | pd.Series):
        table = _wrapped(frame)
        table = table.collect() if hasattr(table, "collect") else table
        table = table.drop(STORED_INDEX, strict=False)
        return _as_sheet(name, [table.columns], table.iter_rows(), table.shape)
    table = pd.DataFrame(frame)
    table = table.loc[:, [heading not in STORED_INDEX for heading in table.columns]]
    index, columns = table.index, table.columns
    only_counts = isinstance(index, pd.RangeIndex) and index.name is None and index.start <= 1
    levels = [] if only_counts else [index.get_level_values(n) for n in range(index.nlevels)]
    dated = [level.dtype.kind == "M" or isinstance(level, pd.PeriodIndex) for level in levels]
    corner = [level.name or ("date" if dated[n] else "") for n, level in enumerate(levels)]
    headers = [[*corner, *columns]]
    if columns.nlevels > 1:
        headers = [
            [columns.names[n]] * len(corner) + list(columns.get_level_values(n))
            for n in range(columns.nlevels)
        ] + [corner]
    cells = [*levels, *(column.tolist() for _, column in table.items())]
    return _as_sheet(name, headers, zip(*cells, strict=True), table.shape)


def _wrapped(value: Any) -> Any:
    """`value` as a table of narwhals, or None."""
    import narwhals as nw

    table = nw.from_native(value, pass_through=True, allow_series=True)
    if isinstance(table, nw.Series):
        return table.to_frame()
    return table if isinstance(table, nw.DataFrame | nw.LazyFrame) else None


def _as_sheet(
    name: str,
    headers: Sequence[Sequence[object]],
    rows: Iterable[Sequence[object]],
    shape: tuple[int, int],
) -> Sheet:
    if not shape[0] * shape[1]:
        raise DataError(f"{name} is empty.")
    limits.require_within(name, shape[0] * shape[1], limits.MOST_CELLS, "cells")
    cells = [[*map(as_cell, row)] for part in (headers, rows) for row in part]
    return Sheet(name, cells, range(1 - len(headers), shape[0] + 1), separator=",", unit="row")
