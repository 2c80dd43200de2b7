"""The option that spreads an experiment over threads."""

from __future__ import annotations

import argparse
import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

from rgop._blas import one_thread

if TYPE_CHECKING:
    from concurrent.futures import Executor

_MOST_WORKERS = 256


def add_workers_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=int, default=1, metavar="N", help="threads to use; the result is the same"
    )


@contextlib.contextmanager
def open_executor(args: argparse.Namespace) -> Iterator[Executor | None]:
    from concurrent.futures import ThreadPoolExecutor

    from rgop.experiments.limits import check_count

    workers = check_count(args.workers, "--workers", 1, _MOST_WORKERS)
    if workers == 1:
        yield None
        return
    # Threads are enough: NumPy releases the interpreter while it draws and multiplies.
    with one_thread(), ThreadPoolExecutor(workers) as pool:
        yield pool
