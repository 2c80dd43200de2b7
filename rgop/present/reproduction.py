"""The document of a reproduction: a few rows of each of the manuscript's tables, beside ours."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from rgop.present.document import Document, Section, Table


class _Excerpt(NamedTuple):
    """How a table is shown: `rows` is a query that picks a few; the file has them all."""

    title: str
    style: str
    rows: str | None = None


_CORNERS = "horizon in (24, 120, 600) and epsilon in (0.05, 0.25)"
_EDGES = "psi_rgo in (0, 0.5, 1) and psi_go in (0, 0.5, 1)"
_EXCERPTS = {
    "table1": _Excerpt("Table 1: Markowitz risk aversion", ".2f", _CORNERS),
    "table2": _Excerpt(
        "Table 2: Kelly risk aversion, by the manuscript's formula and corrected", ".2f", _CORNERS
    ),
    "table3": _Excerpt("Table 3: robust advantage in %, 120 months", ".2f", _EDGES),
    "table4": _Excerpt("Table 4: robust advantage in %, 360 months", ".2f", _EDGES),
    "table5": _Excerpt("Table 5: robust advantage in %, 1,200 months", ".2f", _EDGES),
    "figure1": _Excerpt("Figure 1: when Kelly catches up, and the Sharpe advantage in %", ".2f"),
    "kelly": _Excerpt("The exact Kelly portfolio and its quadratic approximation", ".4f"),
    "diagnosis": _Excerpt("Tables 3 to 5 and Figure 1 by a normal approximation", ".4g"),
    "table6": _Excerpt("Table 6: backtests", ".4f", "measure == 'sharpe'"),
    "approximation": _Excerpt("Section 4: error of the quadratic approximation, in %", ".3g"),
}


def reproduction_document(tables: Mapping[str, pd.DataFrame], seed: int) -> Document:
    def data() -> dict[str, object]:
        records = {name: each.reset_index().to_dict("records") for name, each in tables.items()}
        return {"tables": records, "seed": seed}

    sections = [_section(tables[name], each) for name, each in _EXCERPTS.items() if name in tables]
    return Document("Reproduction", sections, data)


def _section(table: pd.DataFrame, excerpt: _Excerpt) -> Section:
    shown = table if excerpt.rows is None else table.query(excerpt.rows, engine="python")
    count = "" if excerpt.rows is None else f" ({len(shown)} of {len(table)} rows)"
    keys = shown.index.to_frame().astype(str).to_numpy().tolist()
    rows = [
        [*key, *("" if math.isnan(value) else format(value, f"z{excerpt.style}") for value in row)]
        for key, row in zip(keys, shown.to_numpy(), strict=True)
    ]
    header = [str(name) for name in (*shown.index.names, *shown.columns)]
    shortened = Table(header, rows, labels=shown.index.nlevels)
    return Section(excerpt.title, [excerpt.title + count, shortened])
