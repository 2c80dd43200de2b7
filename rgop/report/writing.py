"""Writing a result as one self-contained HTML page."""

from __future__ import annotations

import os

from rgop._files import check_file, write_atomically
from rgop._version import __version__
from rgop.assessment import require_type
from rgop.report.layout import render
from rgop.report.pages import parts
from rgop.report.summaries import Result, summarised
from rgop.report.words import checked_periods_per_year


def write_report(
    result: Result,
    path: str | os.PathLike[str],
    *,
    periods_per_year: int | None = None,
    note: str | None = None,
) -> None:
    """Write a page about `result` that needs no network and runs no script.

    A portfolio is certified and verified on the way. With `periods_per_year`, horizons are also
    given in years. `note` is a line of plain text under the title, such as the data's source.
    If writing fails, an earlier file at `path` stays whole.
    """
    sources = (
        "optimize, evaluate, compare, best_chance, time_to_target, by_horizon, backtest or stress"
    )
    require_type(result, Result, "result", f"from {sources}")
    require_type(path, str | os.PathLike, "path", "a file's path")
    require_type(note, str | None, "note", "text")
    periods_per_year = checked_periods_per_year(periods_per_year)
    check_file(path)
    summary = summarised(result, periods_per_year)
    below = list(parts(result, summary, periods_per_year))
    page = render("page.html", summary=summary, parts=below, note=note, version=__version__)
    write_atomically(path, page)
