"""The fast path for wide tables of plain numbers, which makes no string of each cell."""

from __future__ import annotations

from collections import UserList
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np

from rgop._base.arrays import Floats
from rgop.reading.cells.numbers import Decimal, read_bare_numbers

#: Narrower lines are split at once, which costs less than putting it off.
LEAST_SEPARATORS = 40
_CELLS_AT_ONCE = 100_000


class LazyRow(UserList[str]):
    """A line without quotes, which is split when more than its first cell is needed."""

    line: str
    separator: str
    width: int

    @classmethod
    def of(cls, line: str, separator: str, width: int) -> list[str]:
        row = cls.__new__(cls)
        row.line, row.separator, row.width = line, separator, width
        return cast(list[str], row)

    @cached_property
    def data(self) -> list[str]:  # type: ignore[override]
        return self.line.split(self.separator)

    def __len__(self) -> int:
        return len(self.data) if "data" in vars(self) else self.width

    def __iter__(self) -> Iterator[str]:
        return iter(self.data)

    def __getitem__(self, index: Any) -> Any:
        if index == 0 and "data" not in vars(self):
            return self.line[: self.line.index(self.separator)]
        return self.data[index]


class LazyColumn(Sequence[str]):
    """One column of rows of equal length, which looks only at the rows that are asked for."""

    def __init__(self, rows: list[list[str]], column: int) -> None:
        self._rows, self._column = rows, column

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [row[self._column] for row in self._rows[index]]
        return self._rows[index][self._column]


def parse_plain_numbers(rows: list[list[str]], decimal: Decimal) -> Floats | None:
    """All columns but the first, one in each row of the result, with NaN for an empty cell.

    Returns None unless the rows are lazy and equally long, and each of those cells is empty or a
    bare number. The values are those of `float`, to the last bit.
    """
    lazy = [row for row in cast(list[object], rows) if isinstance(row, LazyRow)]
    if len(lazy) < len(rows) or len(set(map(len, lazy))) != 1:
        return None
    separator, width = lazy[0].separator, len(lazy[0]) - 1
    table, step = np.empty((width, len(lazy))), max(1, _CELLS_AT_ONCE // width)
    for start in range(0, len(lazy), step):
        lines = (row.line.partition(separator)[2] for row in lazy[start : start + step])
        values = _parse(separator.join(lines), separator, decimal)
        if values is None or np.isinf(values).any():
            return None
        table[:, start : start + step] = values.reshape(-1, width).T
    return table


def _parse(text: str, separator: str, decimal: Decimal) -> Floats | None:
    """The numbers between the separators. pyarrow, if installed, is several times as fast."""
    try:
        import pyarrow as pa
        import pyarrow.csv as csv
    except ImportError:
        return read_bare_numbers(text.split(separator), decimal)
    column = (text + separator).encode(errors="replace").replace(separator.encode(), b"\n")
    try:
        table = csv.read_csv(
            pa.BufferReader(column),
            csv.ReadOptions(column_names=["value"], use_threads=False),
            csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            csv.ConvertOptions(
                column_types={"value": pa.float64()},
                null_values=["", "NA", "N/A", "#N/A", "null"],
                decimal_point="." if decimal == "point" else ",",
            ),
        )
    except pa.ArrowInvalid:
        return None
    return np.asarray(table[0].to_numpy())
