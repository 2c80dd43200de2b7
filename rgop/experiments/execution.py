"""Random streams and parallel tasks, so that a seed gives one result on any workers."""

import contextlib
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from enum import IntEnum
from itertools import islice
from typing import TypeVar

import numpy as np

from rgop._base.notices import progress
from rgop._base.process import one_thread
from rgop.errors import DataError, RgopError
from rgop.estimation.bootstrap import generator
from rgop.experiments.size_limits import check_count

Task = TypeVar("Task")
Result = TypeVar("Result")

# Enough to keep a cluster busy, without holding the data of every task at once.
_MOST_SUBMITTED = 512
_MOST_WORKERS = 256


class StreamPurpose(IntEnum):
    """What a random stream is for. The values are part of what a seed means: keep them."""

    REFIT = 0
    UNIVERSAL = 1
    PATHS = 2
    WORST_CASE = 3
    RETURNS = 4
    APPROXIMATION = 5


def check_seed(seed: int) -> int:
    generator(seed)
    return int(seed)


def stream(seed: int, purpose: StreamPurpose, piece: int = 0) -> np.random.Generator:
    """The random numbers of one piece of work, independent of every other piece's."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int(purpose), piece)))


def batch_sizes(total: int, size: int) -> list[int]:
    """`total` as a sum of terms that are `size`, but for a smaller last one."""
    return [min(size, total - done) for done in range(0, total, size)]


def check_executor(executor: object) -> None:
    if executor is not None and not isinstance(executor, Executor):
        raise DataError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}. "
            "A Dask client gives one with client.get_executor()."
        )


@contextlib.contextmanager
def thread_pool(workers: int) -> Iterator[Executor | None]:
    """The executor for `--workers`: None for one worker."""
    if check_count(workers, "--workers", 1, _MOST_WORKERS) == 1:
        yield None
        return
    # Threads are enough: NumPy releases the interpreter while it draws and multiplies.
    with one_thread(), ThreadPoolExecutor(workers) as pool:
        yield pool


def run_tasks(
    work: Callable[[Task], Result],
    tasks: Iterable[Task],
    count: int,
    executor: Executor | None,
    label: str,
) -> Generator[Result, None, None]:
    """Run `work` on each of `count` tasks, with a progress bar. The results keep their order."""
    if executor is None:
        yield from map(work, progress(tasks, label, count))
        return
    waiting = iter(tasks)
    futures: deque[Future[Result]] = deque()
    try:
        for _ in progress(range(count), label):
            for task in islice(waiting, _MOST_SUBMITTED - len(futures)):
                futures.append(executor.submit(work, task))
            yield futures.popleft().result()
    finally:
        # After a failure or Ctrl-C, the executor must not work through the rest.
        for future in futures:
            future.cancel()


@contextlib.contextmanager
def errors_about(piece: str) -> Iterator[None]:
    """Say in an error which piece of the work it came from, keeping its type."""
    try:
        yield
    except RgopError as error:
        raise type(error)(f"{piece}: {error}") from error


@contextlib.contextmanager
def user_errors() -> Iterator[None]:
    """Report what a user's function raises as a fault in the input."""
    try:
        yield
    except (RgopError, MemoryError):
        raise
    except Exception as error:
        raise DataError(f"{type(error).__name__}: {error}") from error
