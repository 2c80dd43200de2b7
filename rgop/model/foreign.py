"""Tables of other libraries, such as Polars, as pandas objects that keep their names.

Such a table has no index, so a column of dates or of text labels its rows. Anything else passes
through unchanged, and costs no import.
"""

from contextlib import suppress
from typing import Any

_FAMILIAR = frozenset({"builtins", "numpy", "pandas", "rgop"})


def as_pandas(value: Any) -> Any:
    """A table as a DataFrame, and a column as a Series."""
    if type(value).__module__.partition(".")[0] in _FAMILIAR:
        return value
    import narwhals as nw
    import pandas as pd

    if isinstance(value, pd.DataFrame | pd.Series):
        return value
    table = nw.from_native(value, pass_through=True, allow_series=True)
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
        if zone := getattr(table.schema[dates[0]], "time_zone", None):
            frame = frame.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    elif table.columns and table.schema.dtypes()[0] in (nw.String, nw.Categorical, nw.Enum):
        frame = frame.set_index(table.columns[0])
        if frame.index.astype(str).str.match(r"\d{4}-\d\d(?:-\d\d|$)").all():
            with suppress(ValueError):
                frame.index = pd.to_datetime(frame.index, format="ISO8601")
    return frame


def as_vector(value: Any) -> Any:
    """A table of one row, or of names and values, as a Series; a lone column as a plain array."""
    table = as_pandas(value)
    if table is value:
        return value
    if table.ndim == 1:
        return table.to_numpy()
    if table.shape[1] == 1 and table.index.inferred_type == "string":
        return table.iloc[:, 0].rename_axis(None)
    if len(table) == 1:
        return table.iloc[0]
    return table.to_numpy()[:, 0] if table.shape[1] == 1 else table


def as_square(value: Any) -> Any:
    """A table whose rows, unless a column names them, are in the order of its columns."""
    table = as_pandas(value)
    if table is not value and table.ndim == 2 and table.index.name is None:
        return table.set_axis(table.columns) if len(table) == table.shape[1] else table.to_numpy()
    return table


def _values(column: Any) -> Any:
    values = column.to_numpy()
    return values.astype(float) if column.dtype.is_decimal() else values
