"""Keeping mid-sized linear algebra on one thread.

NumPy and SciPy each bring a BLAS with its own threads. At a few hundred assets, waking them and
contending with the other's can take twenty times as long as the arithmetic.
"""

import contextlib
import functools
from typing import Any

from rgop._base.process import is_single_threaded

# Below these orders a BLAS uses one thread by itself; above them, more threads pay.
_MID_SIZED = range(100, 1500)
_UNLIMITED = contextlib.nullcontext()


def threads_for(order: int) -> contextlib.AbstractContextManager[object]:
    """A context for work on matrices of this order."""
    return one_thread() if order in _MID_SIZED else _UNLIMITED


def one_thread() -> contextlib.AbstractContextManager[object]:
    """A context that holds every BLAS to one thread. Beside other threads it does nothing."""
    return _libraries().limit(limits=1) if is_single_threaded() else _UNLIMITED


@functools.cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401  (only a library that is loaded can be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
