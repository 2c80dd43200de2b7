import contextlib
import io
import multiprocessing
import sys
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import rgop
from rgop._base import notices
from rgop.experiments.execution import run_tasks
from rgop.experiments.simulation.approximation import approximation_error
from rgop.experiments.simulation.horizons import compare_horizons
from tests.experiments.markets import MOMENTS, QUICK, monthly_returns


@contextlib.contextmanager
def dask_cluster(workers):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # With no dashboard the scheduler still serves health checks, by default on a fixed port.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client.get_executor()


def processes(workers):
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))


def experiments(executor):
    returns, shared = monthly_returns(), {"seed": 7, "executor": executor}
    strategies = ["rgop", "rgop+", "kelly", "universal", lambda past: past.abs().mean().rank() / 6]
    backtest = rgop.backtest(returns, strategies=strategies, **QUICK, **shared)
    stress = rgop.stress(None, MOMENTS, horizon=12, paths=3500, **shared)
    horizons = compare_horizons(None, MOMENTS, horizons=[6, 60], paths=3500, **shared)
    tables = [backtest.weights, approximation_error(returns, samples=12_000, **shared).mixes]
    return tables + [t for r in (backtest, stress, horizons) for t in (r.summary, r.standard_error)]


@pytest.mark.parametrize(
    ("pool", "workers"),
    [(ThreadPoolExecutor, 1), (ThreadPoolExecutor, 5), (processes, 2), (dask_cluster, 2)],
)
@pytest.mark.filterwarnings("ignore:The history is too short")
def test_a_seed_gives_the_same_bits_on_any_workers(pool, workers):
    with pool(workers) as executor:
        spread = experiments(executor)
        with pytest.raises(rgop.DataError, match=r"'rgop\+' failed at 2001-04-30"):
            rgop.backtest(monthly_returns(), window=3, strategies="rgop+", executor=executor)
    for found, alone in zip(spread, experiments(None), strict=True):
        np.testing.assert_array_equal(found, alone)


class FailsFirst(Executor):
    def __init__(self):
        self.futures = []

    def submit(self, work, task):
        self.futures.append(Future())
        if task == 0:
            self.futures[0].set_exception(rgop.DataError("the first task"))
        return self.futures[-1]


def test_a_failure_cancels_the_other_tasks():
    executor = FailsFirst()
    with pytest.raises(rgop.DataError, match="the first task"):
        list(run_tasks(abs, range(5000), 5000, executor, "Tasks"))
    assert 1 < len(executor.futures) < 5000
    assert all(future.cancelled() for future in executor.futures[1:])


def test_more_tasks_than_are_submitted_at_once_keep_their_order():
    with ThreadPoolExecutor(3) as executor:
        assert list(run_tasks(abs, range(2000), 2000, executor, "Tasks")) == list(range(2000))


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_shows_on_a_terminal_only(monkeypatch, is_terminal):
    class Screen(io.StringIO):
        def isatty(self):
            return is_terminal

    bar = notices._bar()
    monkeypatch.setattr(notices, "_bar", lambda: lambda *a, **how: bar(*a, **how | {"delay": 0}))
    monkeypatch.setattr(sys, "stderr", screen := Screen())
    rgop.stress(None, MOMENTS, horizon=2, paths=2000)
    assert ("Paths" in screen.getvalue()) == is_terminal
