"""Reading a file of returns."""

import os
import re
from pathlib import Path

import numpy as np
import pandas as pd


def read_returns(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Read a dated CSV file or a Kenneth French file as simple decimal returns, oldest first."""
    lines = Path(path).read_text(encoding="utf-8-sig").splitlines()
    dated = [bool(re.match(r"\s*\d{4}", line)) for line in lines] + [False]
    first = dated.index(True)
    separator = "," if "," in lines[first] else None
    rows = [line.split(separator) for line in lines[first : dated.index(False, first)]]
    names = [name.strip() for name in lines[first - 1].split(separator)][1 - len(rows[0]) :]
    dates = [row[0].strip() for row in rows]
    if len(dates[0]) == 6:
        index = pd.to_datetime(dates, format="%Y%m") + pd.offsets.MonthEnd(0)
    else:
        index = pd.to_datetime(dates, format="ISO8601")
    values = np.array([row[1:] for row in rows], dtype=float)
    values[(values == -99.99) | (values == -999)] = np.nan
    table = pd.DataFrame(values, index=index, columns=names).sort_index()
    if np.nanmin(values) > 0:
        return (table / table.shift() - 1).iloc[1:]
    return table / 100 if np.nanmin(values) < -1 else table
