"""Moments at a glance. Only a small block of the covariance is ever formed."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.summary import Summary, Table
from rgop._base.text import counted, label, period_name
from rgop.model.covariance import Covariance, FactorModel
from rgop.model.labels import Labels

_MOST_CORRELATED = 10


def market_summary(
    mean: Floats,
    cov: Covariance,
    assets: Labels,
    history: pd.DataFrame | None,
    periods_per_year: int | None,
) -> Summary:
    names = [str(name) for name in (range(len(mean)) if assets is None else assets)]
    stds, unit = np.sqrt(cov.diagonal()), period_name(periods_per_year)
    columns = {f"Mean a {unit}": mean, f"Std a {unit}": stds}
    if (count := periods_per_year or 1) > 1:
        columns |= {"Mean a year": count * mean, "Std a year": math.sqrt(count) * stds}
    title = f"Moments of {counted(len(mean), 'asset')}"
    if isinstance(cov, FactorModel):
        title += f" in {counted(len(cov.factor_cov), 'factor')}"
        columns["Variance from the factors"] = 1 - cov.specific / cov.diagonal()
    figures = np.column_stack(list(columns.values())).tolist()
    rows = [(name, *(f"{x:.2%}" for x in row)) for name, row in zip(names, figures, strict=True)]
    tables = [Table(("Asset", *columns), rows)]
    if 1 < len(mean) <= _MOST_CORRELATED:
        matrix = cov.block(np.arange(len(mean))) / stds / stds[:, None]
        rows = [(a, *(f"{x:z.2f}" for x in row)) for a, row in zip(names, matrix, strict=True)]
        tables.append(Table(("Correlation", *map(label, names)), rows))
    scope = "They are those of simple returns"
    if history is not None:
        first, last = map(label, history.index[[0, -1]])
        scope += f", estimated from {counted(len(history), unit)}, {first} to {last}"
    return Summary(title, scope, tables=tables)
