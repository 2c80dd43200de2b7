"""The fast path for wide tables of plain numbers, which makes no string of each cell."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop.reading.cells.numbers import Decimal

#: Narrower lines are split at once, which costs less than putting it off.
LEAST_SEPARATORS = 40
_CELLS_AT_ONCE = 100_000
_MISSING = ["", "NA", "N/A", "#N/A", "null", "nan", "NaN"]
_PANDAS_VERSION = tuple(map(int, re.findall(r"\d+", pd.__version__)[:2]))


class LazyRow(Sequence[str]):
    """A line without quotes, which is split only when more than its outer cells are needed."""

    def __init__(self, line: str, separator: str, width: int) -> None:
        self.line, self.separator, self.width = line, separator, width

    @cached_property
    def cells(self) -> list[str]:
        return self.line.split(self.separator)

    def __len__(self) -> int:
        return self.width

    def __iter__(self) -> Iterator[str]:
        yield self[0]
        yield from self.cells[1:]

    def __getitem__(self, index: Any) -> Any:
        if "cells" in vars(self):
            return self.cells[index]
        if index == 0:
            return self.line[: self.line.index(self.separator)]
        if isinstance(index, slice):
            if index.stop is not None and 0 <= index.stop <= LEAST_SEPARATORS:
                return self.line.split(self.separator, index.stop)[: index.stop][index]
        elif 0 < index < 4:
            return self.line.split(self.separator, index + 1)[index]
        elif 0 < (from_end := self.width - index) < 4:
            return self.line.rsplit(self.separator, from_end)[1]
        return self.cells[index]


class LazyColumn(Sequence[str]):
    """One column of rows of equal length, which looks only at the rows that are asked for."""

    def __init__(self, rows: list[list[str]], column: int) -> None:
        self._rows, self._column = rows, column

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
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
        lines = [row.line.partition(separator)[2] for row in lazy[start : start + step]]
        values = _parse(separator.join([*lines, ""]), separator, decimal)
        if values is None or np.isinf(values).any():
            return None
        table[:, start : start + step] = values.reshape(-1, width).T
    return table


def _parse(text: str, separator: str, decimal: Decimal) -> Floats | None:
    """The numbers in `text`, each ended by `separator`. pandas is fastest with a single column."""
    if "\0" in text or not text.isascii():
        return None
    data = text.encode()
    column = pd.read_csv(
        io.BytesIO(data),
        names=["value"],
        lineterminator=separator,
        sep='"',  # which no lazy row has
        quoting=csv.QUOTE_NONE,
        skip_blank_lines=False,
        na_values=_MISSING,
        keep_default_na=False,
        decimal="." if decimal == "point" else ",",
        low_memory=False,
        **_exact_rounding(data, separator),
    )["value"]
    return column.to_numpy(np.float64) if column.dtype.kind in "if" else None


def _exact_rounding(data: bytes, separator: str) -> dict[str, Any]:
    """The `read_csv` options for exact rounding.

    Before 3.1, pandas needs a slow option for it if a number has an exponent or over 15 digits.
    """
    if _PANDAS_VERSION >= (3, 1):
        return {}
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord(separator))
    is_long = np.diff(ends, prepend=-1).max() > 16 or b"e" in data or b"E" in data
    return {"float_precision": "round_trip"} if is_long else {}
