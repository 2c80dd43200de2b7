"""Writing a result as one self-contained HTML page."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from functools import partial

from rgop._base.domain import checked_periods_per_year, require_type
from rgop._base.files import check_file, write_atomically
from rgop._base.process import undisturbed
from rgop._base.summary import summarised
from rgop._version import __version__
from rgop.report.layout import render
from rgop.report.pages import Result, drawn_parts


def write_report(
    result: Result,
    path: str | os.PathLike[str],
    *,
    periods_per_year: int | None = None,
    note: str | None = None,
    certificate: bool = True,
) -> None:
    """Write a page about `result` that needs no network and runs no script.

    A portfolio is certified on the way, and the page carries the certificate for `rgop.verify`,
    unless `certificate` is False. With `periods_per_year`, horizons are also given in years.
    `note` is a line of plain text under the title, such as the data's source.
    The warnings of the moments, or of the backtest, stand at the top.
    If writing fails, an earlier file at `path` stays whole.
    """
    sources = (
        "optimize, evaluate, compare, best_chance, time_to_target, by_horizon, backtest or stress"
    )
    require_type(result, Result, "result", f"from {sources}")
    require_type(path, str | os.PathLike, "path", "a file's path")
    require_type(note, str | None, "note", "text")
    require_type(certificate, bool, "certificate", "True or False")
    per_year = checked_periods_per_year(periods_per_year)
    write_page(result, path, per_year, note, certificate=certificate)


def write_page(
    result: Result,
    path: str | os.PathLike[str],
    periods_per_year: int | None,
    note: str | None,
    other_warnings: Callable[[], Iterable[str]] = tuple,
    certificate: bool = True,
) -> None:
    """`other_warnings` is asked last, since making the page may add to them."""
    check_file(path)
    summary = summarised(result, periods_per_year)
    below = undisturbed(partial(drawn_parts, result, summary, periods_per_year, certificate))
    warnings = _each_once([*other_warnings(), *summary.warnings])
    summary = summary._replace(warnings=warnings)
    page = render("page.html", summary=summary, parts=below, note=note, version=__version__)
    write_atomically(path, page)


def _each_once(warnings: list[str]) -> list[str]:
    """A text that also comes behind a label, such as "Yours: ", is kept in that longer form."""
    return [
        text
        for text in dict.fromkeys(warnings)
        if not any(other.lower().endswith(f" {text.lower()}") for other in warnings)
    ]
