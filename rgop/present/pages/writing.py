"""Writing a result as one self-contained HTML page."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from functools import partial

from rgop._base.files import check_file, write_atomically
from rgop._base.process import run_isolated
from rgop._base.text import counted
from rgop._base.validation import require_type
from rgop.analysis.plan_headline import PlanHeadline
from rgop.analysis.portfolio import question_of
from rgop.certificate.document import data_record
from rgop.experiments.backtests.result import Backtest
from rgop.experiments.simulation.contamination import StressTest
from rgop.model.frequency import Frequency
from rgop.present.html import as_page
from rgop.present.pages.sections import page_sections
from rgop.present.results import Reportable, Shown, document_of, frequency_of, shown_of


def write_report(
    result: Reportable,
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
    require_type(result, Reportable, "result", f"from {sources}")
    require_type(path, str | os.PathLike, "path", "a file's path")
    require_type(note, str | None, "note", "text")
    require_type(certificate, bool, "certificate", "True or False")
    frequency = frequency_of(result, periods_per_year)
    write_page(shown_of(result, frequency), path, frequency, note, certificate=certificate)


def write_page(
    shown: Shown,
    path: str | os.PathLike[str],
    frequency: Frequency,
    note: str | None,
    *,
    certificate: bool,
    other_warnings: Callable[[], Iterable[str]] = tuple,
    command: str | None = None,
) -> None:
    """Write a report. `other_warnings` is called last, since making the page may add to them."""
    check_file(path)
    document = document_of(shown, frequency)
    below = run_isolated(partial(page_sections, shown, frequency, certificate))
    document = document._replace(
        sections=[*document.sections, *below],
        warnings=list(dict.fromkeys([*other_warnings(), *document.warnings])),
    )
    sources = list(filter(None, [note, _estimator(shown, frequency)]))
    write_atomically(path, as_page(document, sources, command))


def _estimator(shown: Shown, frequency: Frequency) -> str | None:
    """The estimator and what it saw, as far as the result knows them."""
    if isinstance(shown, Backtest):
        return f"Estimator: {'your own' if callable(shown.estimator) else shown.estimator}."
    if isinstance(shown, StressTest):
        question = question_of(shown.portfolio)
    else:
        question = (shown.headline if isinstance(shown, PlanHeadline) else shown).question
    record = data_record(question.market)
    if "estimator" not in record:
        return None
    parts = [record["estimator"]]
    if "periods" in record:
        parts.append(f"on {counted(record['periods'], frequency.unit)}")
        parts += [f"{record['start']} to {record['end']}"] if "start" in record else []
    return f"Estimator: {', '.join(parts)}."
