"""Hard factor and trading problems, against weak duality and against the cone program."""

import sys
import warnings
from collections import Counter

import rgop
from rgop.solvers import dispatch
from tests.benchmarks.timing import report
from tests.problems import KINDS, bare, hard_problem, optimality_gap


def outcome(seed, kind):
    """How the problem ends, its gap, and how much more the cone program's answer guarantees."""
    moments, options = hard_problem(seed, **KINDS[kind])
    try:
        best = rgop.optimize(moments, **options)
    except rgop.RgopError as error:
        return type(error).__name__, 0.0, 0.0
    problem = bare(moments, **options)
    gap = optimality_gap(problem, dispatch.solve(problem, "auto").solution) if best.std else 0.0
    try:
        rival = rgop.optimize(moments, **options, solver="clarabel").growth_rate
    except rgop.SolverError:  # then there is nothing to compare with
        rival = best.growth_rate
    return f"solved by {best.solver}", gap, rival - best.growth_rate


def main(count=2000):
    warnings.simplefilter("ignore")
    for kind in KINDS:
        endings, gaps, losses = zip(*(outcome(seed, kind) for seed in range(count)), strict=True)
        for name, number in Counter(endings).most_common():
            report(f"{kind}, of {count:,}: {name}", f"{number:,} ({number / count:.2%})")
        for name, figures in (("gap", gaps), ("loss against the cone program", losses)):
            worst = max(range(count), key=figures.__getitem__)
            report(f"{kind}: largest {name}", f"{figures[worst]:.1e}, at seed {worst}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
