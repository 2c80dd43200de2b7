"""Tables in memory, as sheets, so that one set of rules reads all."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from rgop.errors import DataError
from rgop.model.dataframes import STORED_INDEX, is_dask, with_stored_index
from rgop.reading.files import limits
from rgop.reading.files.sheet import Sheet, as_cell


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
