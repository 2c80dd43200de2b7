"""The files that a command writes, each kept away from the inputs and from the others."""

from __future__ import annotations

import os
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rgop._base.files import check_file, write_atomically
from rgop.analysis.certifying import certify
from rgop.analysis.headline import Headline, is_certifiable, portfolios_of
from rgop.analysis.plan_headline import PlanHeadline
from rgop.analysis.plans import Plan
from rgop.analysis.trades import trades_of
from rgop.cli.options import DataOptions, Options
from rgop.cli.output import log, show, warnings_so_far
from rgop.errors import DataError
from rgop.model.frequency import Frequency
from rgop.model.labels import quoted
from rgop.present.answers import certified
from rgop.present.document import Document, extended
from rgop.present.weights import trades_csv

if TYPE_CHECKING:
    from rgop.present.results import Shown


def deliver(shown: Headline | PlanHeadline, document: Document, options: Options) -> None:
    """Write the files that were asked for, and show the answer."""
    output = options.output
    headline = shown.headline if isinstance(shown, PlanHeadline) else shown
    result, note, saved = headline.result, "", None
    if not headline.scenarios:
        for path in filter(None, (output.certificate, output.trades)):
            log.warning("There is no portfolio, so %s was not written.", path)
    elif output.certificate is not None and not is_certifiable(result):
        log.warning("Nothing is guaranteed, so %s was not written.", output.certificate)
    elif output.certificate is not None:
        certificate = certify(result if isinstance(result, Plan) else portfolios_of(result)[0])
        certificate.save(saved := output.certificate)
        note = certified(headline, certificate, saved)
    if (
        output.trades
        and headline.scenarios
        and (trades := trades_of(headline.scenarios[-1].evaluation))
    ):
        write_atomically(output.trades, trades_csv(trades))
        log.info("Wrote the trades to %s.", output.trades)
    write_requested_report(shown, options, headline.question.frequency)
    show(extended(document, note, certificate=saved), as_json=output.json)


def check_outputs(options: Options, exports: Sequence[str] = ()) -> None:
    """Refuse outputs that cannot be written, or would replace an input or each other.

    `exports` go into the output folder, which the command makes before it writes.
    """
    data, holdings, model, output = options.data, options.holdings, options.model, options.output
    if output.report is None:
        options.refuse("--no-report-certificate", reason="without --report")
    inputs = [*data.files, *data.moment_files, data.factors, data.price_index]
    inputs += [model.support_center, model.support_shape]
    inputs += [holdings.weights, holdings.holdings, holdings.benchmark]
    targets = [
        x for x in (*exports, output.certificate, output.trades, output.report) if x is not None
    ]
    for place, target in enumerate(targets):
        if any(_same_file(target, each) for each in filter(None, inputs)):
            raise DataError(f"{target} is an input file. Write to another path.")
        if any(_same_file(target, other) for other in targets[:place]):
            raise DataError(f"{target} is another output too. Give each a path of its own.")
        if not _awaits(target, output.folder):
            check_file(target)


def _awaits(target: str, new_folder: str | None) -> bool:
    """Whether the folder of `target` does not exist until `new_folder` is made."""
    folder = Path(os.path.realpath(target)).parent
    is_made = new_folder is not None and Path(os.path.realpath(new_folder)).is_relative_to(folder)
    return is_made and not os.path.lexists(folder)


def _same_file(first: str, second: str) -> bool:
    try:
        return Path(first).samefile(second)
    except OSError:  # one of them is not written yet, or is a list of weights
        return os.path.realpath(first) == os.path.realpath(second)


def write_requested_report(
    shown: Shown, options: Options, frequency: Frequency, note: str = ""
) -> None:
    """`note` replaces the line that says where the data came from."""
    if (report := options.output.report) is None:
        return
    from rgop.present.pages.writing import write_page

    words, paths = _without_folders(options.words)

    def shortened(text: str) -> str:
        for path in sorted(paths, key=len, reverse=True):
            text = text.replace(path, Path(path).name)
        return text

    write_page(
        shown,
        report,
        frequency,
        note or _source(options.data),
        certificate=not options.output.no_report_certificate,
        other_warnings=lambda: list(map(shortened, warnings_so_far())),
        command=shlex.join(["rgop", *words]),
    )
    log.info("Wrote the report to %s.", report)


def _without_folders(words: Sequence[str]) -> tuple[list[str], list[str]]:
    """The words of a command that is passed on, and those of them that were paths.

    A word such as 1/n or 3%/y is no path, since its folder does not exist.
    """
    shown, paths = [], []
    for word in words:
        option, equals, value = word.partition("=") if word.startswith("--") else ("", "", word)
        path = Path(value)
        if len(path.parts) > 1 and os.path.isdir(path.parts[0]):  # noqa: PTH112 (it never raises)
            paths.append(value)
            value = path.name
        shown.append(option + equals + value)
    return shown, paths


def _source(data: DataOptions) -> str:
    if data.example:
        return (
            "Example data: ten US industries, monthly, 2003 to 2012, computed from the Kenneth R. "
            "French Data Library."
        )

    # Without their folders, since a report is passed on.
    paths = data.files or filter(None, data.moment_files)
    names = (Path(path).name for path in paths)
    return f"Data from {quoted(names)}."
