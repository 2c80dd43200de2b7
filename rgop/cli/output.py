"""What the command prints and writes: its answer, its files, and the run's notes and warnings.

A note is printed at once. Warnings are gathered for the report and the JSON, and are printed last,
where a long answer cannot push them off the screen.
"""

from __future__ import annotations

import contextlib
import logging
import math
import os
import shlex
import shutil
import sys
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rgop._base.files import check_file
from rgop._base.text import printable
from rgop.cli.options import Options
from rgop.errors import DataError
from rgop.model.frequency import Frequency
from rgop.present import terminal
from rgop.present.document import Document, extended

if TYPE_CHECKING:
    from rgop.present.results import Shown

log = logging.getLogger("rgop")

# These concern whoever maintains the code, not the result.
_FOR_PROGRAMMERS = (DeprecationWarning, PendingDeprecationWarning, FutureWarning, ResourceWarning)


def note(*lines: str) -> None:
    for line in lines:
        log.info("%s", line)


def show(document: Document, *, as_json: bool) -> None:
    """Print the document. Tables are fitted to a terminal's width, but not to a pipe."""
    columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else math.inf
    print(
        terminal.as_json(document, warnings_so_far())
        if as_json
        else terminal.as_text(document, columns)
    )


def with_files(document: Document, written: Sequence[Path], folder: str | None) -> Document:
    text = f"Wrote {', '.join(path.name for path in written)} to {folder}." if written else ""
    return extended(document, text, files=list(map(str, written)))


class _Notes(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.warnings: dict[str, None] = {}

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            self.warnings[record.getMessage()] = None
        else:
            print(printable(record.getMessage()), file=sys.stderr)


def warnings_so_far() -> list[str]:
    """Each warning of this run once, whether it was logged or raised with `warnings.warn`."""
    return [text for each in log.handlers if isinstance(each, _Notes) for text in each.warnings]


@contextlib.contextmanager
def notes_on_stderr() -> Iterator[None]:
    handler, level = _Notes(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = _gather
            yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        for text in handler.warnings:
            print(f"\nWarning: {printable(text)}", file=sys.stderr)


def _gather(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
    if not issubclass(category, _FOR_PROGRAMMERS):
        log.warning("%s", message)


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
        if not _is_in_new_folder(target, options.backtest.output):
            check_file(target)


def _is_in_new_folder(target: str, new_folder: str | None) -> bool:
    """Whether the folder of `target` is missing, but will be created with `new_folder`."""
    folder = Path(os.path.realpath(target)).parent
    is_made = new_folder is not None and Path(os.path.realpath(new_folder)).is_relative_to(folder)
    return is_made and not os.path.lexists(folder)


def _same_file(first: str, second: str) -> bool:
    try:
        return Path(first).samefile(second)
    except OSError:  # one of them is not written yet, or is a list of weights
        return os.path.realpath(first) == os.path.realpath(second)


def write_requested_report(
    shown: Shown, options: Options, frequency: Frequency, origin: str = ""
) -> None:
    """Write the `--report`, if any. `origin` replaces the line on where the data came from."""
    if (report := options.output.report) is None:
        return
    from rgop.present.inputs import origin_note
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
        origin or origin_note(options.data.files or options.moment_files.paths),
        certificate=not options.output.no_report_certificate,
        other_warnings=lambda: list(map(shortened, warnings_so_far())),
        command=shlex.join(["rgop", *words]),
    )
    log.info("Wrote the report to %s.", report)


def _without_folders(words: Sequence[str]) -> tuple[list[str], list[str]]:
    """The command line with each path cut to its file name, and the paths that were cut.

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
