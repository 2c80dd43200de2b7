"""Limits on what is read. Sizes are counted before anything of that size is allocated."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from rgop._base.text import label
from rgop.errors import DataError

MOST_BYTES = 500_000_000  # of a file, and of all that an archive or a workbook unpacks to
MOST_CELLS = 50_000_000
MOST_ROWS = 10_000_000
MOST_COLUMNS = 100_000
MOST_FILES = 10_000  # in an archive or a folder

Resource = Literal["unpacked bytes", "characters", "cells", "rows", "elements"]

# What one stored byte may expand to. A file under a megabyte counts as a megabyte.
_EXPANSION: dict[Resource, float] = {
    "unpacked bytes": 60,
    "characters": 60,
    "cells": 4,
    "rows": 0.5,
    "elements": 2,  # of XML, or the records of a binary format
}
_MEGABYTE = 1_000_000
_SPARSE_CELLS = 10_000_000
# How libraries word a failed allocation when they raise no MemoryError.
_NO_MEMORY = re.compile(
    "out of memory|not enough memory|bad_alloc|alloc(ation)? (error|fail)|failed to launch", re.I
)


def require_within(source: str, count: int, limit: int, what: str) -> None:
    """Refuse `source` if it has more than `limit` of `what`."""
    if count > limit:
        raise DataError(
            f"{source} has more than {limit:,} {what}, which is the limit. Keep only the assets "
            "and dates that you need."
        )


def require_table_within(source: str, cells: int, stored: int) -> None:
    """Refuse to spread `stored` values over a table of `cells` that is huge, or large and empty."""
    require_within(source, cells, MOST_CELLS, "cells")
    require_within(source, cells, max(_SPARSE_CELLS, 50 * stored), "cells, nearly all empty")


class Budget:
    """Running totals of what a file, or the files of a folder, expand to.

    Each file is held to the fixed limits. Together they are also held to a multiple of their size
    on disk, so that compression or repetition cannot make a small file cost gigabytes.
    """

    def __init__(self) -> None:
        self._file, self._stored = "", 0
        self._of_file: Counter[Resource] = Counter()
        self._of_all: Counter[Resource] = Counter()

    def start_file(self, file: str, size: int) -> None:
        """Count what follows against `file`, which has `size` bytes on disk."""
        self._file, self._of_file = file, Counter()
        self._stored += size

    def allowance(self, what: Resource) -> int:
        """The most of `what` that files of this size may expand to."""
        return int(_EXPANSION[what] * max(self._stored, _MEGABYTE))

    def spend(self, count: int, what: Resource) -> None:
        """Count `count` more of `what`, and refuse the file if that passes a limit."""
        if count < 0:
            raise ValueError(f"it declares a negative number of {what}")
        self._of_file[what] += count
        self._of_all[what] += count
        fixed = {"rows": MOST_ROWS, "cells": MOST_CELLS}
        require_within(self._file, self._of_file[what], fixed.get(what, MOST_BYTES), what)
        if self._of_all[what] > self.allowance(what):
            raise DataError(
                f"{self._file} expands to more than {self.allowance(what):,} {what}, which is the "
                "limit for its size on disk. Remove stray cells and what you do not need, or save "
                "the table as a plain .csv file."
            )


@contextmanager
def reporting_damage(file: str, kind: str) -> Iterator[None]:
    """Report a parser's failure as damage to `file`, unless it failed for lack of memory."""
    try:
        yield
    except (DataError, MemoryError):
        raise
    except Exception as error:
        if _NO_MEMORY.search(str(error)):
            raise MemoryError(f"There is not enough memory to read {file}.") from error
        reason = f"{label(error)} is missing" if isinstance(error, KeyError) else label(error)
        raise DataError(f"{file} is a damaged {kind}: {reason}.") from error
