"""`--report`, and keeping every output away from the inputs and from the other outputs."""

from __future__ import annotations

import argparse
import os
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rgop._base.files import check_file
from rgop.cli.notes import log, warnings_so_far
from rgop.errors import DataError
from rgop.model.frequency import Frequency
from rgop.model.labels import quoted

if TYPE_CHECKING:
    from rgop.present.results import Shown

_MOMENT_FILES = ("mean_file", "cov_file", "loadings_file", "factor_cov_file", "specific_var_file")
_INPUT_OPTIONS = (
    *_MOMENT_FILES,
    "weights",
    "holdings",
    "benchmark",
    "factors",
    "support_center",
    "support_shape",
)


def check_outputs(
    args: argparse.Namespace, others: Sequence[str], *, new_folder: str | None = None
) -> None:
    """Refuse the report or the `others` if they cannot be written, or would replace an input or
    each other. The command makes `new_folder` before it writes."""
    if getattr(args, "no_report_certificate", False) and args.report is None:
        raise DataError("--no-report-certificate has no effect without --report.")
    sources = [*args.files, *filter(None, (getattr(args, name, None) for name in _INPUT_OPTIONS))]
    if len(others) == 2 and _same_file(*others):
        raise DataError(f"{others[0]} is given for two outputs. Give each a path of its own.")
    for target in others if args.report is None else [*others, args.report]:
        if any(_same_file(target, source) for source in sources):
            raise DataError(f"{target} is an input file. Write to another path.")
        if not _awaits(target, new_folder):
            check_file(target)
    if args.report is not None and any(_same_file(args.report, other) for other in others):
        raise DataError(f"{args.report} is another output too. Give the report a path of its own.")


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
    shown: Shown, args: argparse.Namespace, frequency: Frequency, note: str = ""
) -> None:
    """`note` replaces the line that says where the data came from."""
    if args.report is None:
        return
    from rgop.present.pages.writing import write_page

    note, certificate = note or _source(args), not getattr(args, "no_report_certificate", False)
    words, paths = _without_folders(args.words)

    def warnings() -> list[str]:
        def shortened(text: str) -> str:
            for path in sorted(paths, key=len, reverse=True):
                text = text.replace(path, Path(path).name)
            return text

        return list(map(shortened, warnings_so_far()))

    command = shlex.join(["rgop", *words])
    write_page(
        shown,
        args.report,
        frequency,
        note,
        certificate=certificate,
        other_warnings=warnings,
        command=command,
    )
    log.info("Wrote the report to %s.", args.report)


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


def _source(args: argparse.Namespace) -> str:
    if args.example:
        return (
            "Example data: ten US industries, monthly, 2003 to 2012, computed from the Kenneth R. "
            "French Data Library."
        )

    # Without their folders, since a report is passed on.
    paths = args.files or filter(None, (getattr(args, name) for name in _MOMENT_FILES))
    names = (Path(path).name for path in paths)
    return f"Data from {quoted(names)}."
