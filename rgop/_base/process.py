"""Process-wide state: when it is safe to change, and running in a child process when not.

BLAS, matplotlib and the warning filters have no settings for one thread. A lock would not make
them safe, since the user's own threads do not take it.
"""

import contextlib
import logging
import os
import pickle
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

Outcome = TypeVar("Outcome")

_log = logging.getLogger("rgop")
# Below these orders a BLAS uses one thread by itself; above them, more threads pay.
_MID_SIZED = range(100, 1500)
_UNLIMITED = contextlib.nullcontext()
_CHILD = """
import pickle, sys
answer, sys.stdout = sys.stdout.buffer, sys.stderr
sys.path[:] = pickle.load(sys.stdin.buffer)
pickle.dump(pickle.load(sys.stdin.buffer)(), answer)
answer.flush()
"""


def is_single_threaded() -> bool:
    """Whether no other thread could see a borrowed setting, change it, or fork meanwhile."""
    # A thread that Qt or a web server started is not counted, but neither is it the main one.
    return threading.active_count() == 1 and threading.get_ident() == threading.main_thread().ident


def threads_for(order: int) -> contextlib.AbstractContextManager[object]:
    """A context that keeps linear algebra on one thread, for matrices of a middling order.

    NumPy and SciPy each bring a BLAS with its own threads. At a few hundred assets, waking them and
    contending with the other's can take twenty times as long as the arithmetic.
    """
    return one_thread() if order in _MID_SIZED else _UNLIMITED


def one_thread() -> contextlib.AbstractContextManager[object]:
    """A context that holds every BLAS to one thread. Beside other threads it does nothing."""
    return _blas_libraries().limit(limits=1) if is_single_threaded() else _UNLIMITED


@cache
def _blas_libraries() -> Any:
    import scipy.linalg  # noqa: F401  (only a library that is loaded can be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def run_isolated(work: Callable[[], Outcome]) -> Outcome:
    """`work()`, in a new interpreter if this one has other threads.

    If that fails for any reason, it runs here after all, so it must have no side effects and must
    still ask `is_single_threaded` before it borrows a setting.
    """
    if not is_single_threaded() and _can_start_python():
        try:
            child = subprocess.run(
                [sys.executable, "-P", "-c", _CHILD],
                input=pickle.dumps(sys.path) + pickle.dumps(partial(_recorded, work)),
                capture_output=True,
                check=True,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            outcome: Outcome
            outcome, warned, logged = pickle.loads(child.stdout)
        except Exception:  # pickling a user's object can raise anything
            _log.debug("A separate process failed, so the work runs in this one.", exc_info=True)
        else:
            for warning in warned:
                warnings.warn(warning, stacklevel=2)
            for level, text in logged:
                _log.log(level, "%s", text)
            return outcome
    return work()


@contextlib.contextmanager
def captured_logs() -> Iterator[list[logging.LogRecord]]:
    """Collect rgop's log records in place of emitting them. The caller may log them again."""
    records: list[logging.LogRecord] = []

    def hold(record: logging.LogRecord) -> bool:
        records.append(record)
        return False

    _log.addFilter(hold)
    try:
        yield records
    finally:
        _log.removeFilter(hold)


def _recorded(work: Callable[[], object]) -> tuple[object, list[object], list[tuple[int, str]]]:
    """In the child: the outcome, and what it warned of and logged, for the parent to repeat."""
    _log.setLevel(logging.DEBUG)
    with warnings.catch_warnings(record=True) as caught, captured_logs() as records:
        outcome = work()
    logged = [(record.levelno, record.getMessage()) for record in records]
    return outcome, [each.message for each in caught], logged


def _can_start_python() -> bool:
    """Where Python is embedded or frozen, `sys.executable` is the application itself."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return is_python and not getattr(sys, "frozen", False)


class ForkSafeLock:
    """A re-entrant lock that is free in a forked child, where its holder no longer exists."""

    def __init__(self) -> None:
        self._locks: dict[int, threading.RLock] = {}

    def acquire(self, blocking: bool = True, timeout: float = -1) -> bool:
        return self._locks.setdefault(os.getpid(), threading.RLock()).acquire(blocking, timeout)

    def release(self) -> None:
        self._locks[os.getpid()].release()

    def __enter__(self) -> None:
        self.acquire()

    def __exit__(self, *_: object) -> None:
        self.release()
