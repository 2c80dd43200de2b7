"""The files that a command writes, each kept away from the inputs and from the others."""

from __future__ import annotations

import os
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rgop._base.files import check_file
from rgop.cli.options import Options
from rgop.cli.output import log, warnings_so_far
from rgop.errors import DataError
from rgop.model.frequency import Frequency
from rgop.present.inputs import origin_note

if TYPE_CHECKING:
    from rgop.present.results import Shown


def check_outputs(options: Options, exports: Sequence[str] = ()) -> None:
    """Refuse outputs that cannot be written, or would replace an input or each other.

    `exports` go into a backtest's output folder, which the command makes before it writes.
    """
    data, support, output = options.data, options.support, options.output
    if output.report is None:
        options.refuse("--no-report-certificate", reason="without --report")
    inputs = [*data.files, *options.moment_files.paths, *options.portfolios.values(), data.factors]
    inputs += [data.price_index, support.support_center, support.support_shape]
    outputs = (*exports, output.certificate, options.trading.trades, output.report)
    targets = [path for path in outputs if path is not None]
    for place, target in enumerate(targets):
        if any(_same_file(target, each) for each in filter(None, inputs)):
            raise DataError(f"{target} is an input file. Write to another path.")
        if any(_same_file(target, other) for other in targets[:place]):
            raise DataError(f"{target} is another output too. Give each a path of its own.")
        if not _awaits(target, options.backtest.output):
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
        note or origin_note(options.data.files or options.moment_files.paths),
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
