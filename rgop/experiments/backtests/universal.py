"""Cover's universal portfolio, by sampling as Blum and Kalai do."""

from concurrent.futures import Executor
from functools import partial

import numpy as np

from rgop._base.arrays import Floats
from rgop.experiments.execution import Purpose, batch_sizes, run_tasks, stream
from rgop.experiments.standard_errors import SECTIONS, from_sections

# Portfolios and periods handled together; their product fits a processor's cache.
_BATCH = 2048
_PERIODS = 32
_MOST_WEIGHTS = 2**22  # held at once


def universal_weights(
    returns: Floats, refit: int, samples: int, seed: int, executor: Executor | None
) -> Floats:
    """The weights at each refit, and then their replicates: shape (1 + 20, refits, assets).

    They average `samples` random fixed mixes, each weighted by the wealth that it has earned
    since the first period.
    """
    gross = np.ascontiguousarray(1 + returns)
    average = gross.mean(axis=1, keepdims=True)
    # Only relative wealth matters, and wealth relative to 1/n stays within a float's range.
    relative = np.divide(gross, average, out=np.ones_like(gross), where=average > 0)
    sizes = [(samples + section) // SECTIONS for section in range(SECTIONS)]
    work = partial(_holdings, relative, refit, seed)
    holdings = np.array(list(run_tasks(work, enumerate(sizes), SECTIONS, executor, "Universal")))
    return from_sections(_shares(holdings.sum(axis=0)), _shares(holdings))


def _holdings(gross: Floats, refit: int, seed: int, task: tuple[int, int]) -> Floats:
    """What one section's portfolios hold of each asset at each refit."""
    section, size = task
    random = stream(seed, Purpose.UNIVERSAL, section)
    holdings = np.zeros_like(gross[::refit])
    for count in batch_sizes(size, max(1, min(_BATCH, _MOST_WEIGHTS // gross.shape[1]))):
        mixes = random.dirichlet(np.ones(gross.shape[1]), count)
        wealth = np.ones((_PERIODS + 1, count))
        for first in range(0, len(gross), _PERIODS):
            block = gross[first : first + _PERIODS]
            steps = len(block)
            np.matmul(block, mixes.T, out=wealth[1 : steps + 1])
            for step in range(steps):
                wealth[step + 1] *= wealth[step]
            done, wait = -(-first // refit), -first % refit
            at_refits = wealth[wait:steps:refit]
            holdings[done : done + len(at_refits)] += at_refits @ mixes
            wealth[0] = wealth[steps]
    return holdings


def _shares(holdings: Floats) -> Floats:
    return np.asarray(holdings / holdings.sum(axis=-1, keepdims=True))
