"""Run the checker's tests on each of its mutants. One that passes must be listed as harmless.

python -m tests.benchmarks.soundness_mutants [PATTERN]

Each mutant is a temporary copy, loaded by a forked process, so this needs a POSIX system.
"""

import ast
import collections
import gc
import inspect
import os
import re
import resource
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
    str(Path(__file__).parents[1] / f"certificate/test_checker{suffix}.py")
    for suffix in ("", "_arithmetic", "_limits", "_output", "_standalone")
]
# The slowest tests run on one kind only or not at all, which can only let more mutants survive.
SLOW = "damaged or mistyped or every_number or oracle_catches or under_caps"
QUICK = f"not ({SLOW}) or 21-best-ambiguity-loss-cash"
MOST_CPU_SECONDS = 10
MOST_MEMORY = 3 * 2**30


def passes(test):
    """Calls the test directly, since pytest's own protocol takes longer than most tests."""
    parameters = test.callspec.params if hasattr(test, "callspec") else {}
    if set(inspect.signature(test.obj).parameters) - set(parameters):
        return not any(report.failed for report in runtestprotocol(test, log=False))
    try:
        test.obj(**parameters)
    except (Exception, pytest.fail.Exception):
        return False
    return True


def first_failure(tree, copy, tests):
    """The first test that fails on this checker, or that ends its process; None if all pass."""
    copy.write_text(ast.unparse(tree), "utf-8")
    reader, writer = os.pipe()
    if (child := os.fork()) == 0:
        code = 1
        try:
            resource.setrlimit(resource.RLIMIT_CPU, (MOST_CPU_SECONDS,) * 2)
            resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY,) * 2)
            checker.__file__ = str(copy)
            exec(copy.read_text("utf-8"), vars(checker))
            code = int(not all(os.write(writer, b".") and passes(test) for test in tests))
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
        seconds = {}
        for test in session.items:
            start = time.process_time()
            if not passes(test):
                pytest.exit(f"{test.nodeid} fails on the checker itself", 2)
            seconds[test] = time.process_time() - start
        tests, source = sorted(seconds, key=seconds.get), Path(checker.__file__).read_text("utf-8")
        print(f"{len(tests)} tests take {sum(seconds.values()):.1f} s", flush=True)
        gc.freeze()
        if first_failure(ast.parse(source), self.copy, tests):
            pytest.exit("the tests fail on an unchanged copy of the checker", 2)
        for name, mutant in mutants(source):
            if re.search(self.pattern, name):
                self.names.append(name)
                if killer := first_failure(mutant, self.copy, tests):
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
