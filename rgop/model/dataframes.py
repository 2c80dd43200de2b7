"""Conversion of other libraries' tables, such as Polars, Arrow and Dask, to pandas.

Where a table has no index, a column of dates or of text labels its rows. Anything that is not a
table passes through unchanged, and costs no import.
"""

from contextlib import suppress
from typing import Any

# The columns in which pandas and Dask store an index that has no name.
STORED_INDEX = ("__index_level_0__", "__index_level_1__", "__null_dask_index__")


def as_pandas(value: Any) -> Any:
    """A table as a DataFrame and a column as a Series, with any dates as a DatetimeIndex."""
    if _library(value) in ("builtins", "numpy", "rgop"):
        return value
    import pandas as pd

    if not isinstance(value, pd.DataFrame | pd.Series) and _library(value) != "pandas":
        value = _converted(value)
    return _with_plain_index(value) if isinstance(value, pd.DataFrame | pd.Series) else value


def as_vector(value: Any) -> Any:
    """A table of one row, or of names and values, as a Series; a lone column as a plain array."""
    if _library(value) == "pandas" or (table := as_pandas(value)) is value:
        return value
    if table.ndim == 1:
        return table if _has_names(table) else table.to_numpy()
    if table.shape[1] == 1 and _has_names(table):
        return table.iloc[:, 0].rename_axis(None)
    if len(table) == 1:
        return table.iloc[0]
    return table.to_numpy()[:, 0] if table.shape[1] == 1 else table


def as_square(value: Any) -> Any:
    """A table whose rows, unless a column names them, are in the order of its columns."""
    if _library(value) == "pandas" or (table := as_pandas(value)) is value:
        return value
    if table.ndim == 2 and table.index.name is None and not _has_names(table):
        return table.set_axis(table.columns) if len(table) == table.shape[1] else table.to_numpy()
    return table


def with_stored_index(value: Any) -> Any:
    """A Dask frame, or an Arrow table that pandas wrote, as pandas. Narwhals drops their index."""
    if is_dask(value):
        return value.compute()
    if _library(value) == "pyarrow" and (schema := getattr(value, "schema", None)) is not None:
        stored = (schema.pandas_metadata or {}).get("index_columns", [])
        if any(name in schema.names for name in stored):
            return value.to_pandas()
    return value


def is_dask(value: Any) -> bool:
    return _library(value) in ("dask", "dask_expr") and hasattr(value, "npartitions")


def _library(value: Any) -> str:
    return type(value).__module__.partition(".")[0]


def _has_names(table: Any) -> bool:
    return bool(table.index.inferred_type == "string")


def _converted(value: Any) -> Any:
    import narwhals as nw
    import pandas as pd

    restored = with_stored_index(value)
    if isinstance(restored, pd.Series) or (
        isinstance(restored, pd.DataFrame) and restored.index.dtype.kind not in "iu"
    ):
        return restored
    table = nw.from_native(restored, pass_through=True, allow_series=True)
    if isinstance(table, nw.Series):
        return pd.Series(_values(table), name=table.name or None)
    if isinstance(table, nw.LazyFrame):
        table = table.collect()
    if not isinstance(table, nw.DataFrame):
        return value
    frame = pd.DataFrame({name: _values(table[name]) for name in table.columns})
    dates = [name for name, kind in table.schema.items() if kind in (nw.Date, nw.Datetime)]
    if dates:
        frame = frame.set_index(dates[0])
        frame.index = pd.DatetimeIndex(frame.index)
        if zone := getattr(table.schema[dates[0]], "time_zone", None):
            frame = frame.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    elif table.columns and table.schema.dtypes()[0] in (nw.String, nw.Categorical, nw.Enum):
        frame = frame.set_index(table.columns[0])
        if frame.index.astype(str).str.match(r"\d{4}-\d\d(?:-\d\d|$)").all():
            with suppress(ValueError):
                frame.index = pd.to_datetime(frame.index, format="ISO8601")
    return frame


def _with_plain_index(table: Any) -> Any:
    """`table` without a stored index among its columns, and with NumPy's dates in its index."""
    import pandas as pd

    if table.ndim == 2 and (stored := [name for name in STORED_INDEX if name in table.columns]):
        table = table.drop(columns=stored)
    index = table.index
    if not isinstance(index, pd.DatetimeIndex) and (
        index.dtype.kind == "M" or index.inferred_type in ("date", "datetime")
    ):
        with suppress(ValueError):  # dates in several time zones stay as they are
            table = table.set_axis(pd.DatetimeIndex(index.tolist(), name=index.name))
    return table


def _values(column: Any) -> Any:
    values = column.to_numpy()
    return values.astype(float) if column.dtype.is_decimal() else values
