"""Writing a result as one self-contained HTML page."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from functools import partial

from rgop._base.domain import checked_periods_per_year, require_type
from rgop._base.files import check_file, write_atomically
from rgop._base.process import undisturbed
from rgop._base.summary import Summary, summarised
from rgop._version import __version__
from rgop.questions.held_out import HeldOut
from rgop.questions.screen import Screen
from rgop.questions.words import if_right
from rgop.report.layout import Section, render
from rgop.report.pages import Result, drawn_parts, first_screen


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
) -> None:
    """`other_warnings` is asked last, since making the page may add to them."""
    check_file(path)
    summary = summarised(result, periods_per_year)
    below = undisturbed(partial(drawn_parts, result, summary, periods_per_year, certificate))
    if screen := screen or first_screen(result, periods_per_year):
        summary, section = _led_by(screen, summary, isinstance(result, HeldOut))
        below.insert(0, section)
    warnings = _each_once([*other_warnings(), *summary.warnings])
    summary = summary._replace(warnings=warnings)
    page = render("page.html", summary=summary, parts=below, note=note, version=__version__)
    write_atomically(path, page)


def _led_by(screen: Screen, summary: Summary, is_held_out: bool) -> tuple[Summary, Section]:
    """Where the screen has the figure to plan on, the result's own sentences move below it."""
    notes = list(screen.notes)
    summary = summary._replace(warnings=[*screen.cautions, *summary.warnings])
    if screen.highlights:
        own = " ".join(summary.paragraphs)
        notes.append(summary.paragraphs[-1] if is_held_out else if_right(own))
        scope = screen.scope or summary.scope
        summary = summary._replace(scope=scope, highlights=screen.highlights, paragraphs=())
    return summary, Section(screen.heading, [screen.table], footnote=" ".join(notes))


def _each_once(warnings: list[str]) -> list[str]:
    """A text that also comes behind a label, such as "Yours: ", is kept in that longer form."""
    return [
        text
        for text in dict.fromkeys(warnings)
        if not any(other.lower().endswith(f" {text.lower()}") for other in warnings)
    ]
