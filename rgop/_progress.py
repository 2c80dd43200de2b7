"""A progress bar for long work, on a terminal only."""

from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")


def progress(items: Iterable[Item], label: str, total: int | None = None) -> Iterable[Item]:
    """`items`, with a bar on stderr once they have taken a second."""
    return tqdm(items, desc=label, total=total, disable=None, leave=False, delay=1)
