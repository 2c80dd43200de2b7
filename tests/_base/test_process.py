"""Nothing that belongs to the whole process is changed, whatever other threads do.

Each scene runs in a new interpreter, which has only the threads that the scene starts. A thread is
held at the moment that matters, so that nothing depends on timing.
"""

import contextlib
import decimal
import enum
import io
import logging
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import rgop
import rgop.report
from rgop.present.formats import confidence, rate_at_least
from tests.problems import five_factor

ROOT = Path(__file__).parents[2]
PATIENCE = 120  # seconds, after which a hang is a failure
SCENES = {}


def scene(function):
    SCENES[function.__name__] = function
    return function


@contextlib.contextmanager
def held_at(owner, name, work):
    """Run `work` in a thread, which waits in its first call of `owner.name` during the block."""
    original, arrived, resume = getattr(owner, name), threading.Event(), threading.Event()

    def wait(*arguments, **options):
        if not arrived.is_set():
            arrived.set()
            resume.wait(PATIENCE)
        return original(*arguments, **options)

    setattr(owner, name, wait)
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work)
        future.add_done_callback(lambda _: arrived.set())
        arrived.wait(PATIENCE)
        try:
            yield future
        finally:
            resume.set()
        future.result()
    setattr(owner, name, original)


def succeeds_in_a_fork(work):
    if not (child := os.fork()):
        signal.alarm(PATIENCE // 4)
        try:
            work()
            os._exit(0)
        finally:
            os._exit(1)
    return os.waitpid(child, 0)[1] == 0


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


def factorise():
    rgop.Moments(*five_factor(200))


def best(**options):
    return rgop.optimize(rgop.example_moments(), horizon=120, **options)


def solve():
    return best(solver="clarabel")


@scene
def blas_is_limited_only_for_mid_sized_work_and_comes_back():
    from rgop._base.process import threads_for

    factorise()
    with threadpool_limits(2):
        before = blas_threads()
        with threads_for(500):
            assert blas_threads() <= {1}
        with threads_for(5000):
            assert blas_threads() == before
        assert blas_threads() == before


@scene
def the_users_blas_limit_may_overlap_a_factorisation():
    from rgop.model import definite

    before = blas_threads()
    with held_at(definite, "dpotrf", factorise):
        assert blas_threads() == before
        users = threadpool_limits(1)
    assert blas_threads() <= {1}
    with held_at(definite, "dpotrf", factorise):
        users.restore_original_limits()
    assert blas_threads() == before


@scene
def the_commands_workers_get_one_blas_thread_each():
    import scipy.linalg  # noqa: F401  (loads the second BLAS)

    from rgop.experiments.execution import thread_pool

    before = blas_threads()
    with thread_pool(2) as pool:
        assert pool.submit(blas_threads).result() <= {1}
    assert blas_threads() == before


@scene
def a_fork_during_a_factorisation():
    from rgop.model import definite

    with held_at(definite, "dpotrf", factorise):
        assert succeeds_in_a_fork(factorise)


@scene
def a_fork_during_a_conic_solve():
    import clarabel

    with held_at(clarabel, "DefaultSolver", solve):
        assert succeeds_in_a_fork(solve)


@scene
def a_fork_after_a_large_semidefinite_solve():
    from rgop.audit.cases import case
    from rgop.audit.paper_sdps import full_program

    def solve_large():
        full_program(case("16", "monthly", 30, 0.05).setting).solve("clarabel")

    solve_large()
    assert succeeds_in_a_fork(solve_large)


@scene
def a_conic_solve_neither_hides_warnings_nor_forgets_filters():
    import clarabel

    solve()
    before = list(warnings.filters)
    with held_at(clarabel, "DefaultSolver", solve):
        assert warnings.filters == before
        warnings.filterwarnings("error", "mine")
        mine = list(warnings.filters)
    assert warnings.filters == mine


def settings_survive_a_report(result):
    from matplotlib import rcParams
    from matplotlib.figure import Figure

    rgop.report.write_report(result, "alone.html")
    rcParams["axes.facecolor"] = "black"
    filters = list(warnings.filters)
    with held_at(Figure, "savefig", lambda: rgop.report.write_report(result, "beside.html")):
        assert Figure().subplots().get_facecolor() == (0, 0, 0, 1)
        assert warnings.filters == filters
        rcParams["lines.linewidth"] = 7
    assert (rcParams["axes.facecolor"], rcParams["lines.linewidth"]) == ("black", 7)
    return [Path(name).read_text("utf-8") for name in ("alone.html", "beside.html")]


@scene
def a_report_in_a_thread_is_the_same_and_leaves_the_users_plots_alone():
    alone, beside = settings_survive_a_report(best())
    assert alone == beside


@scene
def a_report_with_labels_that_no_other_process_knows():
    import pandas as pd

    funds = list(enum.Enum("Fund", "STOCKS BONDS"))
    moments = rgop.Moments(pd.Series(0.01, funds), pd.DataFrame(np.eye(2) / 500, funds, funds))
    alone, beside = settings_survive_a_report(rgop.optimize(moments, horizon=12))
    assert alone.count("<svg") == beside.count("<svg") == 4
    assert "Fund.BONDS" in beside


@scene
def a_frozen_application_is_not_started_again():
    from rgop._base.process import run_isolated

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(run_isolated, os.getpid).result() != os.getpid()
        sys.frozen = True
        assert pool.submit(run_isolated, os.getpid).result() == os.getpid()


def complain():
    warnings.warn("Mind this.", stacklevel=1)
    logging.getLogger("rgop").warning("Mind %s too.", "that")
    return os.getpid()


@scene
def what_a_separate_process_warns_of_is_repeated_here():
    from rgop._base.process import run_isolated

    logging.basicConfig(stream=(log := io.StringIO()))
    with pytest.warns(UserWarning, match="Mind this"), ThreadPoolExecutor(1) as pool:
        assert pool.submit(run_isolated, complain).result() != os.getpid()
    assert log.getvalue() == "WARNING:rgop:Mind that too.\n"


@scene
def progress_leaves_no_thread_and_no_choice_of_start_method():
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    for stream in (io.StringIO(), Terminal(), None):
        with contextlib.redirect_stderr(stream):
            rgop.stress(None, rgop.example_moments(), horizon=2, paths=2000)
    assert threading.enumerate() == [threading.main_thread()]
    multiprocessing.set_start_method("spawn")


@scene
def ordinary_use_changes_no_setting():
    import matplotlib
    import mpmath
    import pandas as pd
    import scipy.linalg  # noqa: F401  (it and SCS each load a BLAS)
    import scs  # noqa: F401

    def settings():
        log = logging.getLogger("rgop")
        return (
            dict(dict.items(matplotlib.rcParams)),
            (mpmath.mp.prec, mpmath.iv.prec, repr(decimal.getcontext())),
            (np.geterr(), np.get_printoptions(), repr(np.random.get_state())),  # noqa: NPY002
            (sys.get_int_max_str_digits(), sys.getrecursionlimit(), dict(os.environ)),
            (log.level, log.handlers[:], logging.root.level, logging.root.handlers[:]),
            (pd.get_option("display.max_rows"), pd.get_option("display.precision")),
            (signal.getsignal(signal.SIGINT), threading.enumerate(), blas_threads()),
        )

    before, moments = settings(), rgop.example_moments()
    factorise()
    support = rgop.EllipsoidalSupport(moments.mean, moments.cov, 15)
    rgop.report.write_report(best(ambiguity=support), "page.html")
    best(solver="scs")._repr_html_()
    rgop.stress(None, moments, horizon=2, paths=2000)
    assert settings() == before


def test_the_users_decimal_context_neither_rounds_a_guarantee_up_nor_is_flagged():
    with decimal.localcontext(decimal.Context(prec=2)) as context:
        assert (confidence(0.0514), rate_at_least(0.01269, 3)) == ("94.86%", "1.269%")
        assert not any(context.flags.values())


@pytest.mark.parametrize("name", SCENES)
def test_scene(name, tmp_path):
    if "fork" in name and sys.platform != "linux":
        pytest.skip("forking is safe on Linux alone")
    script = f"from tests._base.test_process import SCENES; SCENES[{name!r}]()"
    path = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), str(ROOT)]))
    finished = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "2"},
        capture_output=True,
        timeout=3 * PATIENCE,
    )
    assert finished.returncode == 0, finished.stderr.decode(errors="replace")
