"""Result tables as CSV that is safe to open in a spreadsheet."""

import csv
import io
import math

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def as_csv(table: pd.DataFrame) -> str:
    """`table` with its index, every digit kept. NaN is an empty cell."""
    text = io.StringIO()
    # Quoted text stays in one cell even where the spreadsheet splits at semicolons.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow([_text(name) for name in (*table.index.names, *table.columns)])
    for key, values in zip(table.index, table.to_numpy().tolist(), strict=True):
        keys = key if isinstance(table.index, pd.MultiIndex) else (key,)
        writer.writerow([*map(_key, keys), *("" if math.isnan(x) else x for x in values)])
    return text.getvalue()


def _key(value: object) -> object:
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat() if value == value.normalize() else value.isoformat()
    return value if isinstance(value, int | float) else _text(value)


def _text(name: object) -> str:
    """A name, behind an apostrophe if a spreadsheet would run it as a formula."""
    text = str(name)
    is_risky = text.lstrip().startswith(_FORMULA_STARTS) or not text[:1].isprintable()
    return f"'{text}" if is_risky else text
