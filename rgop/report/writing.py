"""Writing a result as one self-contained HTML page."""

from __future__ import annotations

import datetime
import os
from collections.abc import Callable, Iterable
from functools import partial

from rgop._base.domain import checked_periods_per_year, require_type
from rgop._base.files import check_file, write_atomically
from rgop._base.process import undisturbed
from rgop._version import __version__
from rgop.analysis.held_out import HeldOut, sample_of
from rgop.analysis.screen import Screen
from rgop.report.asked import known_frequency
from rgop.report.layout import render
from rgop.report.lead import data_in_words, lead
from rgop.report.pages import Result, Setting, sections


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
    unless `certificate` is False. `periods_per_year` gives the frequency of undated data.
    `note` is a line of plain text under the title, such as the data's source.
    The warnings of the moments, or of the backtest, stand at the top.
    If writing fails, an earlier file at `path` stays whole.

    While another thread exists, as in a notebook, the charts are drawn in a new Python process,
    which takes a second or two to start. Where that is impossible, they are drawn in your own
    matplotlib style.
    """
    sources = (
        "optimize, evaluate, held_out, safe_withdrawal, savings_plan, compare, best_chance, "
        "time_to_target, by_horizon, backtest or stress"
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
    screen: Screen | None = None,
    *,
    command: str | None = None,
) -> None:
    """`other_warnings` is asked last, since making the page may add to them."""
    check_file(path)
    per_year = periods_per_year or known_frequency(result)
    summary, first, leads = lead(result, per_year, screen)
    own = sample_of(result) if isinstance(result, HeldOut) else None
    samples = (own, None) if screen is None else screen.samples
    below = undisturbed(partial(sections, result, Setting(per_year, certificate, samples, leads)))
    page = render(
        "page.html",
        summary=summary._replace(warnings=_each_once([*other_warnings(), *summary.warnings])),
        parts=[*first, *below],
        notes=filter(None, [note, data_in_words(result, per_year)]),
        date=datetime.date.today(),
        command=command,
        version=__version__,
    )
    write_atomically(path, page)


def _each_once(warnings: list[str]) -> list[str]:
    """A text that also comes behind a label, such as "Yours: ", is kept in that longer form."""
    return [
        text
        for text in dict.fromkeys(warnings)
        if not any(other.lower().endswith(f" {text.lower()}") for other in warnings)
    ]
