"""What the command prints: its answer, and the notes and warnings of the run.

A note is printed at once. Warnings are gathered for the report and the JSON, and are printed last,
where a long answer cannot push them off the screen.
"""

import contextlib
import logging
import math
import shutil
import sys
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from rgop._base.text import printable
from rgop.present import terminal
from rgop.present.document import Document, extended

log = logging.getLogger("rgop")

# These concern whoever maintains the code, not the result.
_FOR_PROGRAMMERS = (DeprecationWarning, PendingDeprecationWarning, FutureWarning, ResourceWarning)


def note(*lines: str) -> None:
    for line in lines:
        log.info("%s", line)


def show(document: Document, *, as_json: bool) -> None:
    """A terminal gets tables that fit it, and a pipe whole rows."""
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
