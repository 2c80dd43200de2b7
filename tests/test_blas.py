from concurrent.futures import ThreadPoolExecutor

import pytest

import rgop
from rgop._blas import _libraries, threads_for
from tests.problems import five_factor


def thread_counts():
    return {library["num_threads"] for library in _libraries().info()}


def test_only_mid_sized_work_is_limited_and_the_callers_setting_comes_back():
    problem = five_factor(200)
    rgop.Moments(*problem)
    with _libraries().limit(limits=2):
        if 2 not in (before := thread_counts()):
            pytest.skip("needs a BLAS whose threads can be set")
        with threads_for(500):
            assert thread_counts() == {1}
        with threads_for(5000):
            assert thread_counts() == before
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda _: rgop.Moments(*problem), range(20)))
        assert thread_counts() == before
