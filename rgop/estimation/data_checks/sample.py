"""The returns that the data checks examine, with their summary statistics."""

import numpy as np
import pandas as pd

from rgop._base.arrays import per_column
from rgop._base.text import label
from rgop.reading.periods import infer_frequency

# The warning for each suspect asset, by its position; empty if the reader gave it already.
Findings = dict[int, str]

# In fewer rows, any pattern may be chance.
FEWEST_FOR_A_PATTERN = 12


class Sample:
    """A table of returns. `per_year` and `dates` are None unless the rows are dated."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.table, self.values = table, np.asfortranarray(table.to_numpy())
        self.rows, self.assets = table.shape
        self.names = [str(name) for name in table.columns.tolist()]
        self.mean, self.least = self.values.mean(axis=0), self.values.min(axis=0)
        self.std = per_column(lambda columns: columns.std(axis=0), self.values)
        # A total loss has no logarithm.
        self.logs = np.maximum(self.values, 1e-9 - 1)
        np.log1p(self.logs, out=self.logs)
        index = table.index
        index = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
        self.dates: pd.DatetimeIndex | None = None
        self.per_year: float | None = None
        if isinstance(index, pd.DatetimeIndex) and not index.hasnans and index[0] != index[-1]:
            years = abs(index[-1] - index[0]) / pd.Timedelta(days=365.25)
            self.dates = index
            self.per_year = infer_frequency(index).per_year or (self.rows - 1) / years

    def name(self, asset: int) -> str:
        name = self.table.columns[asset]
        return f"column {name}" if isinstance(name, int | np.integer) else label(name)

    def date(self, row: int) -> str:
        date = self.table.index[row]
        return f"row {date}" if isinstance(date, int | np.integer) else label(date)

    def span(self) -> str:
        return f"from {self.date(0)} to {self.date(-1)}"
