"""Reading returns from the files and tables that investors have."""

import datetime
import io
import os
from collections import Counter
from collections.abc import Iterable
from typing import Any, Protocol, get_args

import numpy as np
import pandas as pd

from rgop._base.text import counted, label, listing
from rgop.errors import DataError
from rgop.reading.cells.dates import DateOrder
from rgop.reading.cells.numbers import Decimal
from rgop.reading.cells.words import as_name, fold
from rgop.reading.files.sheet import Sheet, is_frame, read_frame, stem_of
from rgop.reading.files.sources import FilePath, open_files
from rgop.reading.messages import collected_warnings, log, require_choice, warn
from rgop.reading.missing import Missing, resolve_missing
from rgop.reading.periods import FrequencyName, Span, frequency_of, select_span
from rgop.reading.tables.assets import report_incomparable_assets, select_assets
from rgop.reading.tables.grid import Grid
from rgop.reading.tables.kinds import MEANINGS, Kind, infer_kind, to_decimal
from rgop.reading.tables.panel import Panel, read_panel
from rgop.reading.tables.sections import choose_section
from rgop.reading.timeline.compounding import common_returns
from rgop.reading.timeline.history import (
    History,
    cleaned,
    report_jumps,
    report_padding,
)


class Frame(Protocol):
    """A table or a column of pandas, Polars, Arrow or the like."""

    def filter(self, *args: Any, **kwargs: Any) -> Any: ...


def read_returns(
    paths: FilePath | Frame | Iterable[FilePath | Frame],
    *,
    kind: Kind | None = None,
    frequency: FrequencyName | None = None,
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

    `paths` is a text file, a workbook, a Parquet or Feather file, a zip, a folder, a pattern such
    as "prices/*.csv" or a table in memory, or a list of them, holding returns or prices. What is
    not given is inferred; where that is not safe, a `DataError` names the option that settles it.
    Only the chosen assets and dates are validated. Returns without dates get a `RangeIndex`.

    One line on what was read is logged to "rgop" and kept in `attrs["description"]`. So are the
    warnings, in `attrs["warnings"]`.

    - kind: "returns" (decimal), "percent", "prices", "gross" (1 + return) or "log".
    - frequency: compound to "daily", "weekly", "monthly", "quarterly" or "yearly".
    - missing: "drop-dates" or "drop-assets". By default a missing value stays NaN.
    - assets: the names to keep, in this order.
    - start, end: the first and last returns to keep, as "2003", "2003-01" or a day.
    - section: a table's title, a sheet's name, or a number from 1. By default the first.
    - column: the column of values in a price export or a long table.
    - date_order: "day-first", "month-first" or "year-first".
    - decimal: "point" or "comma".
    - encoding: such as "cp1250".

    Between decimal and percent returns, it also asks if small values may be a cash-like fund's
    percent returns: if 20 or more have only two decimals, or if as decimals they would gain or lose
    over 25% a year with a Sharpe ratio above 2. It asks when columns seem to differ in kind or
    unit, when values drift as cumulative returns do, and when a heading mentions basis points or
    log returns. Undated rows are judged as if they were weekly.

    A price export with unknown column names is recognised by its values, if it has more than ten
    rows. A time of day is dropped. A market counts as closed, and its values not as missing, where
    an asset's daily values are at most 12 days apart and its file has no row for the date, or the
    date is a weekend on which it never trades. For prices it also does with `frequency`, or where
    there are three such gaps or the gaps include weekends. A run of zeros at either end of an
    asset's returns stays, with a warning.
    """
    for name, value, choices in (
        ("kind", kind, Kind),
        ("frequency", frequency, FrequencyName),
        ("missing", missing, Missing),
        ("date_order", date_order, DateOrder),
        ("decimal", decimal, Decimal),
    ):
        if value is not None:
            require_choice(name, value, get_args(choices))
    wanted = (
        None if assets is None else [as_name(str(asset)) for asset in _as_list(assets, "assets")]
    )
    span = Span.of(start, end, frequency)
    jumps: list[tuple[str, str]] = []
    with collected_warnings() as warnings:
        files, title = _files_of_section(_open(paths, _text(encoding)), _text(section))
        panels, unread = [], []
        for sheets in files:
            try:
                panels += [
                    read_panel(
                        Grid(part, decimal),
                        date_order=date_order,
                        column=_text(column),
                        assets=wanted or (),
                        span=span,
                    )
                    for part in choose_section(sheets, title)
                ]
            except DataError as error:
                if wanted is None:
                    raise
                unread.append(error)
        try:
            panels, order = select_assets(panels, wanted)
        except DataError as error:
            # A file that cannot be read matters only if it may hold an asset that is wanted.
            raise (unread[0] if unread else error) from None
        for panel in panels:
            panel.require_valid(span)
        kinds = [kind or infer_kind(panel, span.holds(panel.values.index)) for panel in panels]
        report_incomparable_assets(panels, kinds)
        if all(panel.dated for panel in panels):
            histories = [_history(*pair, span, jumps) for pair in zip(panels, kinds, strict=True)]
            returns = common_returns(_by_source(panels, histories), span).rename_axis("date")
            spacings: list[str] = [history.spacing for history in histories]
        else:
            returns, spacings = _undated_returns(panels, kinds[0], span), ["undated"]
        if returns.columns.tolist() != order:
            returns = returns[order]
        returns = select_span(returns, start, end)
        if missing is not None:
            returns = resolve_missing(returns, missing)
    returns.attrs["description"] = _describe(returns, panels, kinds, spacings)
    returns.attrs["warnings"] = tuple(warnings)
    if jumps:  # so that the data checks do not repeat them
        returns.attrs["reported_jumps"] = tuple(jumps)
    log.info("%s", returns.attrs["description"])
    return returns


def _as_list(given: Any, name: str) -> list[Any]:
    single = isinstance(given, str | bytes | os.PathLike | io.IOBase)
    values = list(given) if isinstance(given, Iterable) and not single else [given]
    if not values:
        raise DataError(f"{name} is empty; name at least one.")
    return values


def _open(paths: Any, encoding: str | None) -> list[list[Sheet]]:
    if is_frame(paths):
        return [[read_frame(paths, "the table")]]
    files = []
    for number, path in enumerate(_as_list(paths, "paths"), start=1):
        if is_frame(path):
            files.append([read_frame(path, f"table {number}")])
        else:
            files += open_files(path, encoding)
    return files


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


def _history(panel: Panel, kind: Kind, span: Span, jumps: list[tuple[str, str]]) -> History:
    """The panel's values, cleaned. A jump in price that draws a warning is added to `jumps`."""
    dates = panel.values.index
    if kind == "prices":
        span = span.with_row_before(dates)
        panel.require_valid(span)
    values = to_decimal(panel, kind, span.holds(dates))
    history = History(values, panel.listed, np.full(values.shape[1], kind == "prices"))
    history = cleaned(history, panel.file, span)
    chosen = history.rows(span.holds(history.dates))
    if kind == "prices":
        jumps += report_jumps(chosen, panel.file)
    else:
        report_padding(chosen, panel.file)
    return history


def _by_source(panels: list[Panel], histories: list[History]) -> dict[str, History]:
    """Key each history by its file's name, with its assets if the file has several."""
    files = Counter(panel.file for panel in panels)
    names = (
        f"{x.file} ({listing(x.values.columns)})" if files[x.file] > 1 else x.file for x in panels
    )
    return dict(zip(names, histories, strict=True))


def _undated_returns(panels: list[Panel], kind: Kind, span: Span) -> pd.DataFrame:
    panel = next(panel for panel in panels if not panel.dated)
    if len(panels) > 1:
        raise DataError(
            f"{panel.file} has no dates, so its rows cannot be matched with those of other files. "
            "Put all the assets in one file."
        )
    if span != Span():
        raise DataError(f"{panel.file} has no dates. Leave out start, end and frequency.")
    values = to_decimal(panel, kind, span.holds(panel.values.index))
    if kind == "prices":
        warn(f"{panel.file} has no dates, so its prices were taken to run from oldest to newest.")
        values = (values / values.shift() - 1).iloc[1:]
    if not values.notna().to_numpy().any():
        raise DataError(f"{panel.file} gives no return.")
    return values.reset_index(drop=True).copy()


def _describe(
    returns: pd.DataFrame, panels: list[Panel], kinds: list[Kind], spacings: list[str]
) -> str:
    files = {panel.file for panel in panels}
    source = panels[0].file if len(files) == 1 else counted(len(files), "file")
    if titles := {p.section.title: p.section.in_file for p in panels if p.section.in_file > 1}:
        shown = (f"'{label(title) or 'untitled'}' (one of {n})" for title, n in titles.items())
        source += f", section {' and '.join(shown)},"
    read = dict.fromkeys(
        f"{spacing} {MEANINGS[kind]}" + (f" (column {label(panel.field)})" if panel.field else "")
        for panel, kind, spacing in zip(panels, kinds, spacings, strict=True)
    )
    dates, row, when = returns.index, "return", ""
    if isinstance(dates, pd.DatetimeIndex):
        row = f"{frequency_of(dates) or ''} return".strip()
        when = f", {label(dates[0])} to {label(dates[-1])}"
    absent = int(np.count_nonzero(np.isnan(returns.to_numpy())))
    gaps = f", with {counted(absent, 'missing value')}" if absent else ""
    return (
        f"Read {source} as {' and '.join(read)}: {counted(len(dates), row)} of "
        f"{counted(returns.shape[1], 'asset')}{when}{gaps}."
    )
