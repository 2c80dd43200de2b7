"""The option that spreads an experiment over threads."""

from __future__ import annotations

import argparse
import contextlib
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor

from rgop._base.blas import one_thread
from rgop.experiments.limits import check_count

_MOST_WORKERS = 256


@contextlib.contextmanager
def open_executor(args: argparse.Namespace) -> Iterator[Executor | None]:
    workers = check_count(args.workers, "--workers", 1, _MOST_WORKERS)
    if workers == 1:
        yield None
        return
    # Threads are enough: NumPy releases the interpreter while it draws and multiplies.
    with one_thread(), ThreadPoolExecutor(workers) as pool:
        yield pool
