"""What the library tells its user beside a result: warnings, progress, and missing packages."""

import functools
import sys
import warnings
from collections.abc import Iterable
from importlib.util import find_spec
from types import FrameType
from typing import Any, TypeVar

from rgop._base.process import ForkSafeLock

Item = TypeVar("Item")


def warn_user(text: str) -> None:
    """Issue a warning at the user's own line, however deep in rgop it arises."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and str(frame.f_globals.get("__name__")).startswith("rgop."):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, UserWarning, stacklevel=level)


def import_failure(package: str, error: Exception, requirement: str) -> str:
    """Advise installing `requirement` only if `package` is missing, and else quote the error."""
    if find_spec(package) is None:
        return f"It is not installed. Run: pip install {requirement}"
    return f"It is installed, but is too old or broken, and cannot be imported: {error}"


def progress(items: Iterable[Item], label: str, total: int | None = None) -> Iterable[Item]:
    """`items`, with a bar on stderr once they have taken a second."""
    if not (hasattr(sys.stderr, "isatty") and sys.stderr.isatty()):
        return items
    bar: Iterable[Item] = _bar()(items, desc=label, total=total, leave=False, delay=1, miniters=1)
    return bar


@functools.cache
def _bar() -> Any:
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[type-arg]
        # tqdm's monitor thread would outlive the bar.
        monitor_interval = 0

    # Making tqdm's own lock would settle the start method of `multiprocessing` for good.
    Bar.set_lock(ForkSafeLock())
    return Bar
