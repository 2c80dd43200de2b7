"""Run the checker's tests on each of its mutants. One that passes must be listed as harmless.

python -m tests.benchmarks.soundness_mutants [PATTERN]

A mutant lacks one check, has one weakened, or has one operator, constant or direction of rounding
changed.

Each mutant is loaded by a forked process, so this needs a POSIX system. It meets only the tests
that run its function, and first those that have lately failed.
"""

import __future__

import ast
import collections
import gc
import inspect
import os
import re
import resource
import signal
import sys
import tempfile
import time
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol

from rgop.certificate import checker
from tests.benchmarks.soundness_harmless import HARMLESS
from tests.certificate.mutants import mutants

TESTS = [
    str(path)
    for path in sorted((Path(__file__).parents[1] / "certificate").glob("test_checker*.py"))
    if path.stem != "test_checker_alterations"
]
# The slowest tests run on two kinds only or not at all, which can only let more mutants survive.
SLOW = "damaged or mistyped or every_number or oracle_catches or under_caps"
QUICK = f"not ({SLOW}) or 21-best-ambiguity-loss-cash or savings-factors-trading"
# For each test, so that only a mutant that never ends is stopped by it.
MOST_CPU_SECONDS = 8
MOST_MEMORY = 3 * 2**30


def passes(test):
    """Whether a test passes. It is called directly, since pytest's protocol is slower than most."""
    parameters = test.callspec.params if hasattr(test, "callspec") else {}
    if set(inspect.signature(test.obj).parameters) - set(parameters):
        return not any(report.failed for report in runtestprotocol(test, log=False))
    try:
        test.obj(**parameters)
    except (Exception, pytest.fail.Exception):
        return False
    return True


def forget():
    for function in vars(checker).values():
        getattr(function, "cache_clear", bool)()


def load(tree, scope, copy):
    """Load a mutant into the checker's namespace, compiling only the part that changed."""
    if scope == "module":
        copy.write_text(ast.unparse(tree), "utf-8")
        checker.__file__ = str(copy)
    else:
        parts = [
            node for node in tree.body if getattr(node, "name", "") in (scope, "a_little_more")
        ]
        tree = ast.Module(parts, [])
    exec(compile(tree, copy, "exec", __future__.annotations.compiler_flag), vars(checker))
    forget()


def reach(test):
    """The checker's functions and classes that a test runs, or None if it fails."""
    path, codes = checker.__file__, set()
    forget()
    sys.settrace(lambda frame, *_: codes.add(frame.f_code))
    passed = passes(test)
    sys.settrace(None)
    names = {code.co_qualname.split(".")[0] for code in codes if code.co_filename == path}
    return names | {"module"} if passed else None


def first_failure(tree, scope, copy, tests):
    """The first test that fails on this checker, or that ends its process; None if all pass."""
    reader, writer = os.pipe()
    if (child := os.fork()) == 0:
        code = 1
        try:
            signal.setitimer(signal.ITIMER_PROF, MOST_CPU_SECONDS)
            resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY,) * 2)
            load(tree, scope, copy)
            for test in tests:
                os.write(writer, b".")
                signal.setitimer(signal.ITIMER_PROF, MOST_CPU_SECONDS)
                if not passes(test):
                    break
            else:
                code = 0
        finally:
            os._exit(code)
    os.close(writer)
    with os.fdopen(reader, "rb") as progress:
        started = len(progress.read())
    return tests[max(started - 1, 0)] if os.waitpid(child, 0)[1] else None


class Campaign:
    """A pytest plugin that replaces the run of the collected tests."""

    def __init__(self, pattern, copy):
        self.pattern, self.copy, self.names, self.survivors = pattern, copy, [], []

    def pytest_runtestloop(self, session):
        seconds, reached = {}, {}
        for test in session.items:
            start = time.process_time()
            reached[test] = reach(test)
            if not reached[test]:
                pytest.exit(f"{test.nodeid} fails on the checker itself", 2)
            seconds[test] = time.process_time() - start
        tests, source = sorted(seconds, key=seconds.get), Path(checker.__file__).read_text("utf-8")
        print(f"{len(tests)} tests take {sum(seconds.values()):.1f} s", flush=True)
        gc.freeze()
        if first_failure(ast.parse(source), "module", self.copy, tests):
            pytest.exit("the tests fail on an unchanged copy of the checker", 2)
        for name, mutant in mutants(source):
            if re.search(self.pattern, name):
                self.names.append(name)
                scope = name.partition(":")[0]
                relevant = [test for test in tests if scope in reached[test]]
                if killer := first_failure(mutant, scope, self.copy, relevant):
                    # Neighbouring mutants tend to fail the same test.
                    tests.insert(0, tests.pop(tests.index(killer)))
                else:
                    self.survivors.append(name)
                    print(f"{'harmless' if name in REASONS else 'SURVIVED'}  {name}", flush=True)
        return True


REASONS = {name: reason for reason, names in HARMLESS.items() for name in names}


def main(pattern=""):
    options = ["-q", "--tb=no", "--capture=sys", "-p", "no:cacheprovider", "-p", "no:xdist"]
    with tempfile.TemporaryDirectory() as folder:
        campaign = Campaign(pattern, Path(folder) / "checker.py")
        if failure := pytest.main([*TESTS, "-k", QUICK, *options], plugins=[campaign]):
            return failure
    stale = [
        name for name in REASONS if re.search(pattern, name) and name not in campaign.survivors
    ]
    for name in stale:
        print(f"LISTED, but no survivor  {name}")
    listed = collections.Counter(name in REASONS for name in campaign.survivors)
    print(
        f"{len(campaign.names)} mutants: {len(campaign.names) - len(campaign.survivors)} fail a "
        f"test, {listed[True]} are harmless, {listed[False]} are unexplained"
    )
    return int(bool(listed[False] or stale))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
