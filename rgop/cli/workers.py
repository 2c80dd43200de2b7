"""The option that spreads an experiment over threads."""

from __future__ import annotations

import argparse
import contextlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from concurrent.futures import Executor

_MOST_WORKERS = 256


def add_workers_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=int, default=1, metavar="N", help="threads to use; the result is the same"
    )


def open_executor(args: argparse.Namespace) -> contextlib.AbstractContextManager[Executor | None]:
    from concurrent.futures import ThreadPoolExecutor

    from rgop.experiments.limits import check_count

    workers = check_count(args.workers, "--workers", 1, _MOST_WORKERS)
    # Threads are enough: NumPy releases the interpreter while it draws and multiplies.
    return contextlib.nullcontext() if workers == 1 else ThreadPoolExecutor(workers)
