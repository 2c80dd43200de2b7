"""Reading returns from the files that investors have."""

import datetime
import io
import os
from collections.abc import Iterable
from typing import Any, get_args

import numpy as np
import pandas as pd

from rgop.data._messages import counted, label, log, option, require_choice
from rgop.data.cells.dates import DateOrder
from rgop.data.cells.numbers import Decimal
from rgop.data.cells.words import as_name, fold
from rgop.data.files.sheet import Sheet, stem_of
from rgop.data.files.sources import FilePath, open_files
from rgop.data.missing import Missing, resolve_missing
from rgop.data.periods import Frequency, frequency_of, select_span
from rgop.data.tables.grid import Grid
from rgop.data.tables.kinds import MEANINGS, Kind, to_decimal
from rgop.data.tables.panel import Panel, read_panel
from rgop.data.tables.sections import choose_section
from rgop.data.tables.selection import select_assets
from rgop.data.tables.units import infer_kind
from rgop.data.timeline.compounding import common_returns
from rgop.data.timeline.gaps import report_jumps, report_padding
from rgop.data.timeline.history import History
from rgop.errors import DataError


def read_returns(
    paths: FilePath | Iterable[FilePath],
    *,
    kind: Kind | None = None,
    frequency: Frequency | None = None,
    missing: Missing | None = None,
    assets: str | Iterable[str] | None = None,
    start: str | datetime.date | None = None,
    end: str | datetime.date | None = None,
    section: str | int | None = None,
    column: str | None = None,
    date_order: DateOrder | None = None,
    decimal: Decimal | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read simple decimal returns, oldest first, with a row per date and a column per asset.

    `paths` is a text file, an .xlsx workbook, a zip or a folder, or a list of them, holding
    returns or prices. What is not given is inferred; where that is not safe, a `DataError` names
    the option that settles it. One line on what was read is logged to "rgop" and kept in
    `attrs["description"]`.

    - kind: "returns" (decimal), "percent", "prices", "gross" (1 + return) or "log".
    - frequency: compound to "weekly", "monthly", "quarterly" or "yearly".
    - missing: "drop-dates" or "drop-assets". By default a missing value stays NaN.
    - assets: the names to keep, in this order.
    - start, end: the first and last returns to keep, as "2003", "2003-01" or a day.
    - section: a table's title, a sheet's name, or a number from 1. By default the first.
    - column: the column of values in a price export or a long table.
    - date_order: "day-first", "month-first" or "year-first".
    - decimal: "point" or "comma".
    - encoding: such as "cp1250".
    """
    for name, value, choices in (
        ("kind", kind, Kind),
        ("frequency", frequency, Frequency),
        ("missing", missing, Missing),
        ("date_order", date_order, DateOrder),
        ("decimal", decimal, Decimal),
    ):
        if value is not None:
            require_choice(name, value, get_args(choices))
    wanted = (
        None if assets is None else [as_name(str(asset)) for asset in _several(assets, "assets")]
    )
    files = [
        file for path in _several(paths, "paths") for file in open_files(path, _text(encoding))
    ]
    files, title = _files_of_section(files, _text(section))
    panels = [
        read_panel(
            Grid(choose_section(sheets, title), decimal),
            date_order=date_order,
            column=_text(column),
            assets=wanted or (),
        )
        for sheets in files
    ]
    panels, order = select_assets(panels, wanted)
    kinds = [kind or infer_kind(panel) for panel in panels]
    _report_mixed_units(panels, kinds)
    histories = {panel.file: _history(panel, k) for panel, k in zip(panels, kinds, strict=True)}
    returns = common_returns(histories, frequency)[order].rename_axis("date")
    returns = select_span(returns, start, end)
    if missing is not None:
        returns = resolve_missing(returns, missing)
    returns.attrs["description"] = _describe(returns, panels, kinds, histories)
    log.info("%s", returns.attrs["description"])
    return returns


def _several(given: Any, name: str) -> list[Any]:
    single = isinstance(given, str | bytes | os.PathLike | io.IOBase | pd.DataFrame)
    values = list(given) if isinstance(given, Iterable) and not single else [given]
    if not values:
        raise DataError(f"{name} is empty; name at least one.")
    return values


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _files_of_section(
    files: list[list[Sheet]], section: str | None
) -> tuple[list[list[Sheet]], str | None]:
    """In a zip or a folder, `section` may name one file."""
    if section is not None and len(files) > 1:
        for sheets in files:
            file = sheets[0].file
            if fold(section) == fold(stem_of(file)) or file.endswith("/" + section):
                return [sheets], None
    return files, section


def _report_mixed_units(panels: list[Panel], kinds: list[Kind]) -> None:
    """A quiet fund's percent returns can pass for decimals, which its neighbours show up."""
    files = {
        kind: panel.file for panel, kind in zip(panels, kinds, strict=True) if not panel.signed
    }
    if "returns" in files and "percent" in files:
        log.warning(
            "%s was read as decimal returns, but %s as percent. If all are percent, pass %s.",
            files["returns"],
            files["percent"],
            option("kind", "percent"),
        )


def _history(panel: Panel, kind: Kind) -> History:
    values = to_decimal(panel, kind)
    history = History(values, panel.listed, np.full(values.shape[1], kind == "prices"))
    report = report_jumps if kind == "prices" else report_padding
    report(history, panel.file)
    return history


def _describe(
    returns: pd.DataFrame, panels: list[Panel], kinds: list[Kind], histories: dict[str, History]
) -> str:
    source = panels[0].file if len(panels) == 1 else counted(len(panels), "file")
    if titles := {panel.title: panel.sections for panel in panels if panel.sections > 1}:
        shown = (
            f"'{label(title) or 'untitled'}' (one of {count})" for title, count in titles.items()
        )
        source += f", section {' and '.join(shown)},"
    read = dict.fromkeys(
        f"{histories[panel.file].frequency or 'irregular'} {MEANINGS[kind]}"
        + (f" (column {label(panel.field)})" if panel.field else "")
        for panel, kind in zip(panels, kinds, strict=True)
    )
    dates = pd.DatetimeIndex(returns.index)
    row = f"{frequency_of(dates) or ''} return".strip()
    absent = int(returns.isna().to_numpy().sum())
    gaps = f", with {counted(absent, 'missing value')}" if absent else ""
    return (
        f"Read {source} as {' and '.join(read)}: {counted(len(dates), row)} of "
        f"{counted(returns.shape[1], 'asset')}, {label(dates[0])} to {label(dates[-1])}"
        f"{gaps}."
    )
