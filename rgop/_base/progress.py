"""A progress bar for long work, on a terminal only."""

import functools
import sys
from collections.abc import Iterable
from typing import Any, TypeVar

from rgop._base.process import ForkSafeLock

Item = TypeVar("Item")


@functools.cache
def _bar() -> Any:
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[type-arg]
        # tqdm's monitor thread would outlive the bar.
        monitor_interval = 0

    # Making tqdm's own lock would settle the start method of `multiprocessing` for good.
    Bar.set_lock(ForkSafeLock())
    return Bar


def progress(items: Iterable[Item], label: str, total: int | None = None) -> Iterable[Item]:
    """`items`, with a bar on stderr once they have taken a second."""
    if not (hasattr(sys.stderr, "isatty") and sys.stderr.isatty()):
        return items
    bar: Iterable[Item] = _bar()(items, desc=label, total=total, leave=False, delay=1, miniters=1)
    return bar
