"""Keeping mid-sized linear algebra on one thread.

NumPy and SciPy each bring a BLAS with its own threads. At a few hundred assets, waking them and
contending with the other's can take twenty times as long as the arithmetic.
"""

import contextlib
import functools
import threading
from collections.abc import Iterator
from typing import Any

# Below these orders a BLAS uses one thread by itself; above them, more threads pay.
_MID_SIZED = range(100, 1500)
# The limit is the process's, so overlapping callers could restore each other's value.
_LOCK = threading.RLock()
_UNLIMITED = contextlib.nullcontext()


def threads_for(order: int) -> contextlib.AbstractContextManager[None]:
    """A context for work on matrices of this order."""
    return _one_thread() if order in _MID_SIZED else _UNLIMITED


@contextlib.contextmanager
def _one_thread() -> Iterator[None]:
    with _LOCK, _libraries().limit(limits=1):
        yield


@functools.cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
