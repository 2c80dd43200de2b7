"""`rgop reproduce`."""

from __future__ import annotations

import argparse
import math
from typing import NamedTuple

import pandas as pd

from rgop._base.files import check_folder
from rgop.cli.output import print_json, print_paragraph, print_table
from rgop.cli.workers import open_executor
from rgop.experiments import reproduce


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


def run(args: argparse.Namespace) -> int:

    check_folder(args.output)
    with open_executor(args) as executor:
        result = reproduce(
            data=args.data, only=args.only, paths=args.paths, seed=args.seed, executor=executor
        )
    written = result.save(args.output)
    if args.json:
        tables = {name: t.reset_index().to_dict("records") for name, t in result.tables.items()}
        print_json({"tables": tables, "seed": result.seed, "files": list(map(str, written))})
        return 0
    for name, excerpt in _EXCERPTS.items():
        if name in result.tables:
            _print_excerpt(result.tables[name], excerpt)
    print_paragraph(f"Wrote {', '.join(path.name for path in written)} to {args.output}.")
    return 0


def _print_excerpt(table: pd.DataFrame, excerpt: _Excerpt) -> None:
    shown = table if excerpt.rows is None else table.query(excerpt.rows, engine="python")
    count = "" if excerpt.rows is None else f" ({len(shown)} of {len(table)} rows)"
    print(f"{excerpt.title}{count}\n")
    keys = shown.index.to_frame().astype(str).to_numpy().tolist()
    figures = [
        ["" if math.isnan(value) else format(value, f"z{excerpt.style}") for value in row]
        for row in shown.to_numpy()
    ]
    header = [str(name) for name in (*shown.index.names, *shown.columns)]
    rows = (key + row for key, row in zip(keys, figures, strict=True))
    print_table(header, rows, left=shown.index.nlevels, keys=shown.index.nlevels)
    print()
