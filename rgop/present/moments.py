"""The document of a set of moments. Only a small block of the covariance is ever formed."""

from __future__ import annotations

import math

import numpy as np

from rgop._base.text import counted, label
from rgop.model.covariance import FactorModel
from rgop.model.moments import Market
from rgop.present.document import Document, Section, Table
from rgop.present.formats import number_rows

_MOST_CORRELATED = 10


def moments_document(market: Market) -> Document:
    mean, cov, frequency = market.mean, market.cov, market.frequency
    names = [str(name) for name in (range(len(mean)) if market.assets is None else market.assets)]
    stds, unit, count = np.sqrt(cov.diagonal()), frequency.unit, frequency.per_year or 1
    columns = {f"Mean a {unit}": mean, f"Std a {unit}": stds}
    if frequency.is_subannual:
        columns |= {"Mean a year": count * mean, "Std a year": math.sqrt(count) * stds}
    title = f"Moments of {counted(len(mean), 'asset')}"
    if isinstance(cov, FactorModel):
        title += f" in {counted(len(cov.factor_cov), 'factor')}"
        columns["Variance from the factors"] = 1 - cov.specific / cov.diagonal()
    figures = np.column_stack(list(columns.values())).tolist()
    tables = [Table(("Asset", *columns), number_rows(names, figures, ".2%"))]
    if 1 < len(mean) <= _MOST_CORRELATED:
        matrix = cov.block(np.arange(len(mean))) / stds / stds[:, None]
        tables.append(
            Table(("Correlation", *map(label, names)), number_rows(names, matrix, "z.2f"))
        )
    scope = "They are those of simple returns"
    if (history := market.history) is not None:
        first, last = map(label, history.index[[0, -1]])
        scope += f", estimated from {counted(len(history), unit)}, {first} to {last}"
    return Document(title, [Section(title, tables)], scope=scope, warnings=market.warnings)
