"""The time that Coq takes to prove one certificate, once its library is built."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import rgop
from derivations.formal import coq, library
from tests.benchmarks.bench_certificates import INDEPENDENT, market
from tests.benchmarks.timing import report

# name: (assets, factors, the spread of the means, options, the target in seconds)
CASES = {
    "10 assets": (10, 0, 0.004, {}, 10),
    "10 assets, independent returns": (10, 0, 0.004, INDEPENDENT, 10),
    "100 assets": (100, 0, 0.004, {}, 60),
    "100 assets, most held": (100, 0, 0.0002, {}, 60),
    "100 assets, most held, ambiguity and costs": (100, 0, 0.0002, {"cost": 0.001}, 60),
    "500 assets, 10 factors": (500, 10, 0.004, {}, None),
}


def certificate(size, count, spread, options):
    rng = np.random.default_rng(0)
    moments = market(size, count, spread, rng)
    if "cost" in options:
        ambiguity = rgop.MomentAmbiguity(0.05, 1.2)
        options = options | {"holdings": rng.dirichlet(np.ones(size)), "ambiguity": ambiguity}
    return rgop.certify(rgop.optimize(moments, horizon=120, **options))


def command_seconds(path):
    """The processor time of the whole command."""
    before = os.times()
    subprocess.run(
        [sys.executable, "-m", "derivations.formal", path], check=True, capture_output=True
    )
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])


def main():
    if not coq.is_installed():
        print(coq.GET_COQ)
        return
    with library.built():
        pass
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "certificate.json")
        for name, (*case, most) in CASES.items():
            certificate(*case).save(path)
            seconds = command_seconds(path)
            report(name, f"{seconds:.1f} s", f"{most} s" if most else "", most and seconds <= most)


if __name__ == "__main__":
    main()
