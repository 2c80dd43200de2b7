"""Seeded problems, ill-conditioned and degenerate ones included, each to a checked certificate."""

import json
import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import rgop
from tests.benchmarks.timing import report
from tests.problems import KINDS, hard_problem, random_problem


def independent_problem(seed):
    moments, arguments = random_problem(seed)
    return moments, arguments | {"dependence": "independent", "max_loss": [0.3, 0.6][seed % 2]}


# Each kind's problems, and how many of them there are for ten of the paper's.
PROBLEMS = {
    "the paper's": (random_problem, 10),
    "independent returns": (independent_problem, 1),
    **{name: (partial(hard_problem, **kind), 1) for name, kind in KINDS.items()},
}


def outcome(problem, seed):
    """How the problem ends, the solver, and the bracket's width. Any other exception escapes."""
    warnings.simplefilter("ignore", UserWarning)
    try:
        moments, arguments = problem(seed)
        best = rgop.optimize(moments, **arguments)
        verdict = rgop.verify(json.loads(rgop.certify(best).to_json()))
    except rgop.RgopError as error:
        return type(error).__name__, None, 0.0
    return "verified certificate", best.solver, float(verdict.upper - verdict.lower)


def main(count=10_000):
    with ProcessPoolExecutor() as pool:
        for name, (problem, share) in PROBLEMS.items():
            print(name)
            seeds = range(count * share // 10)
            summarise(list(pool.map(partial(outcome, problem), seeds, chunksize=50)))


def summarise(outcomes):
    count, (endings, solvers, widths) = len(outcomes), zip(*outcomes, strict=True)
    shares = Counter(endings) + Counter(f"solved by {name}" for name in solvers if name)
    for name, number in shares.items():
        report(f"of {count:,} problems: {name}", f"{number:,} ({number / count:.2%})")
    wide = sum(width > 1e-12 for width in widths)
    report(
        f"widest bracket ({wide} above the target)", f"{max(widths):.1e}", "at most 1e-12", not wide
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
