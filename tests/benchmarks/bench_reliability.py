"""Seeded problems, ill-conditioned and degenerate ones included, each to a checked certificate."""

import json
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import rgop
from tests.benchmarks.timing import report
from tests.problems import random_problem


def outcome(seed):
    """How the problem ends, the solver, and the bracket's width. Any other exception escapes."""
    try:
        moments, arguments = random_problem(seed)
        best = rgop.optimize(moments, **arguments)
        verdict = rgop.verify(json.loads(rgop.certify(best).to_json()))
    except rgop.RgopError as error:
        return type(error).__name__, None, 0.0
    return "verified certificate", best.solver, float(verdict.upper - verdict.lower)


def main(count=10_000):
    with ProcessPoolExecutor() as pool:
        endings, solvers, widths = zip(*pool.map(outcome, range(count), chunksize=50), strict=True)
    shares = Counter(endings) + Counter(f"solved by {name}" for name in solvers if name)
    for name, number in shares.items():
        report(f"of {count:,} problems: {name}", f"{number:,} ({number / count:.2%})")
    wide = sum(width > 1e-12 for width in widths)
    report(
        f"widest bracket ({wide} above the target)", f"{max(widths):.1e}", "at most 1e-12", not wide
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
