"""The checker's CPU time on large certificates and on small, slow files.

python -m tests.benchmarks.soundness_scale [PATTERN]
"""

import json
import os
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

import rgop
from rgop.certificate import checker
from tests.benchmarks.timing import report
from tests.certificate.documents import edited, frozen
from tests.problems import five_factor


def optimised(size):
    best = rgop.optimize(rgop.Moments(*five_factor(size)), horizon=120)
    # Building would otherwise spend as long on the covariance as the timed check does.
    with mock.patch.object(checker, "has_factor", return_value=True):
        return json.loads(rgop.certify(best).to_json())


def matrix(size, diagonal, other):
    lower = [[other() for _ in range(i)] + [diagonal] for i in range(size)]
    return [[lower[max(i, j)][min(i, j)] for j in range(size)] for i in range(size)]


def decimal(rng, digits):
    return f"0.00{rng.randrange(10 ** (digits - 3))}"


def support(size, digits):
    """Rejected for its weights, but only after the shape is inverted."""
    rng, zeros = random.Random(0), ["0"] * size
    shape = matrix(size, "1", lambda: decimal(rng, digits))
    changes = {"mean": zeros, "cov": shape, "model.center": zeros, "model.shape": shape}
    return edited("10-given", {f"problem.{path}": value for path, value in changes.items()})


def full_program(order, digits):
    """A loose but valid certificate of program 16, with long numbers throughout Ω."""
    rng, horizon = random.Random(0), order - 1
    changes = {
        "problem.horizon": horizon,
        "problem.mean": ["0", "0"],
        "problem.cov": matrix(2, "1", lambda: "0"),
        "problem.epsilon": decimal(rng, digits - 10),
        "claim": {"weights": [decimal(rng, digits - 10)] * 2, "lower": "-2e7", "upper": "1"},
        "witness.primal": {"M": [matrix(order, "9", lambda: "0.01")], "beta": "-1e7"},
        "witness.dual.Z": [matrix(order, "1e-6", lambda: "1e-9")],
        "witness.dual.Z.0.-1.-1": "1",
    }
    return edited("16-given", changes)


def long_weights(size):
    """Rejected for its witness, but only after the variance is found."""
    rng = random.Random(0)
    changes = {
        "problem.mean": ["0"] * size,
        "problem.cov": matrix(size, decimal(rng, 3990), lambda: "1e-9"),
        "claim.weights": [decimal(rng, 3990) for _ in range(size)],
    }
    return edited("21-given", changes)


def long_knots(count, digits):
    """Rejected for its upper bound, but only after a logarithm is taken for every piece."""
    rng, document = random.Random(0), frozen("21-best-independent-factors-trading")
    piece = document["witness"]["ceiling"]["pieces"][0]
    pieces = [piece | {"cost_multiplier": decimal(rng, digits)} for _ in range(count + 1)]
    thetas = [f"{count - k}{decimal(rng, digits)[1:]}" for k in range(count)]
    return edited(document, {"witness.ceiling": {"thetas": thetas, "pieces": pieces}})


def many_factors(count):
    """Rejected for its witness, after a singular factor covariance has needed its padding."""
    factors = {
        "loadings": [["0.01"] * count] * 2,
        "factor_cov": matrix(count, "1", lambda: "0"),
        "specific_var": ["1", "1"],
    }
    factors["factor_cov"][-1][-1] = "0"
    return edited("21-given-factors", {"problem.factors": factors})


CASES = {
    "500 assets": lambda: optimised(500),
    "2,000 assets": lambda: optimised(2000),
    "order 250, 40 digits": lambda: full_program(250, 40),
    "order 400, 150 digits": lambda: full_program(400, 150),
    "inverse of a shape: 60 assets, 22 digits": lambda: support(60, 22),
    "inverse of a shape: 80 assets, 50 digits": lambda: support(80, 50),
    "500 weights of 4,000 digits": lambda: long_weights(500),
    "100 knots of 390 digits": lambda: long_knots(100, 390),
    "500 factors, singular": lambda: many_factors(500),
}


def measure(name, path):
    command = [sys.executable, "-I", "-S", checker.__file__, path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        verdict = process.stdout.read(60).decode(errors="replace")
        usage = os.wait4(process.pid, 0)[2]
    report(name, f"{path.stat().st_size / 1e6:.1f} MB, {usage.ru_utime:.1f} s", verdict)


def main(pattern=""):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "certificate.json"
        for name, make in CASES.items():
            if re.search(pattern, name):
                path.write_text(json.dumps(make()))
                measure(name, path)


if __name__ == "__main__":
    main(*sys.argv[1:])
