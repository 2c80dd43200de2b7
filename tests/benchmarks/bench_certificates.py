"""The time to certify and to verify, against that of a released tree in the same run.

`python -m tests.benchmarks.bench_certificates RELEASED` takes the folder of a checkout of commit
68e3026. Without one, it prints this tree's times alone.
"""

import inspect
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import rgop
from tests.benchmarks.timing import report

ROOT = Path(__file__).parents[2]
ROUNDS = 2
INDEPENDENT = {"dependence": "independent", "max_loss": 0.3}
DENSE = {"500 assets": (500, 0, 0.004, {}), "500 assets, most held": (500, 0, 0.0005, {})}
OTHERS = {
    "500 assets, independent returns": (500, 0, 0.004, INDEPENDENT),
    "10,000 assets, 50 factors": (10_000, 50, 0.004, {}),
    "10,000 assets, 50 factors, most held": (10_000, 50, 0.00005, {}),
    "10,000 assets, 50 factors, trading": (10_000, 50, 0.004, {"cost": 0.001}),
    "10,000 assets, 50 factors, independent": (10_000, 50, 0.004, INDEPENDENT),
}


def market(size, count, spread, rng):
    """Moments with `count` factors, or dense ones if that is 0. `spread` is that of the means."""
    mean, own = rng.normal(0.008, spread, size), rng.uniform(0.03, 0.08, size) ** 2
    loadings = rng.normal(0, 0.01, (size, count or 5))
    if count:
        return rgop.Moments.from_factors(mean, loadings, np.eye(count), own)
    return rgop.Moments(mean, loadings @ loadings.T + np.diag(own))


def job(size, count, spread, options):
    """The CPU time of certify and of verify. Its source is run in either tree."""
    rng = np.random.default_rng(0)
    moments = market(size, count, spread, rng)
    if "cost" in options:
        limits = rgop.Constraints(lower=-0.02, upper=0.02, max_turnover=0.2, max_gross=1.1)
        options |= {"holdings": rng.dirichlet(np.ones(size)), "constraints": limits}
    best = rgop.optimize(moments, horizon=120, **options)
    start = time.process_time()
    certificate = rgop.certify(best)
    built = time.process_time() - start
    certificate.save("c.json")
    del certificate
    start = time.process_time()
    assert rgop.verify("c.json").optimal
    return [built, time.process_time() - start]


def seconds(case, trees, rounds):
    """For each tree, the least CPU time of certify and of verify, from rounds that take turns."""
    source = ["import time, numpy as np, rgop", *map(inspect.getsource, (market, job))]
    command = [sys.executable, "-c", "\n".join([*source, f"print(job(*{case!r}))"])]

    def once(tree):
        with tempfile.TemporaryDirectory() as folder:
            settings = os.environ | {"PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1"}
            return json.loads(subprocess.check_output(command, cwd=folder, env=settings))

    runs = [[once(tree) for tree in trees] for _ in range(rounds)]
    return [list(map(min, zip(*times, strict=True))) for times in zip(*runs, strict=True)]


def main(released=None):
    bar = None
    for name, case in DENSE.items():
        ours, *theirs = seconds(case, [ROOT, *filter(None, [released])], ROUNDS)
        for step, label in enumerate(("certify", "verify")):
            if theirs:
                ratio, bar = theirs[0][step] / ours[step], bar or theirs[0][1]
                report(f"{name}, {label}", f"{ours[step]:.2f} s, {ratio:.1f}x", "5x", ratio >= 5)
            else:
                report(f"{name}, {label}", f"{ours[step]:.2f} s")
    for name, case in OTHERS.items():
        [(built, checked)] = seconds(case, [ROOT], 1)
        report(f"{name}, certify", f"{built:.2f} s")
        target = (f"under {bar:.1f} s", checked <= bar) if bar else ()
        report(f"{name}, verify", f"{checked:.2f} s", *target)


if __name__ == "__main__":
    main(*(Path(folder).resolve() for folder in sys.argv[1:]))
