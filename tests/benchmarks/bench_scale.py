"""Time and memory at a usual size and at ten times it, and how long the command takes to start."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import rgop
from tests.benchmarks.timing import growth, median_seconds, report
from tests.problems import five_factor


def daily(rows, assets):
    values = np.random.default_rng(0).normal(4e-4, 0.01, (rows, assets)).round(6)
    return pd.DataFrame(values, pd.bdate_range("1900-01-01", periods=rows)).add_prefix("asset ")


def sizes(folder):
    def saved(rows, assets):
        path = Path(folder, f"{rows}x{assets}.csv")
        daily(rows, assets).to_csv(path, index_label="Date")
        return path

    def optimizing(size):
        mean, cov = five_factor(size)
        return lambda: rgop.optimize(rgop.Moments(mean, cov), horizon=120)

    def certifying(size):
        return partial(rgop.certify, optimizing(size)())

    example = rgop.example_moments("sample")
    growth(
        "Reading 5,000 rows of 20 assets", lambda n: partial(rgop.read_returns, saved(n, 20)), 5000
    )
    growth(
        "Reading 50 assets, 1,000 rows", lambda n: partial(rgop.read_returns, saved(1000, n)), 50
    )
    growth(
        "Shrinkage on 500 rows of 20 assets", lambda n: partial(rgop.estimate, daily(n, 20)), 500
    )
    growth("Shrinkage on 50 assets, 250 rows", lambda n: partial(rgop.estimate, daily(250, n)), 50)
    growth("Optimising 200 assets", optimizing, 200)
    growth("Certifying 20 assets", certifying, 20)
    growth("Optimising at horizon 120", lambda T: partial(rgop.optimize, example, horizon=T), 120)


def start_up(folder):
    def python(*arguments):
        line = [sys.executable, *arguments]
        return partial(subprocess.run, line, cwd=folder, check=True, capture_output=True)

    command = partial(python, "-m", "rgop")
    command("optimize", "--example", "--certificate", "c.json")()
    daily(1000, 10).to_csv(Path(folder, "returns.csv"), index_label="Date")
    libraries, *others = median_seconds(
        python("-c", "import numpy, scipy.linalg, pandas, daqp"),
        command("--help"),
        command("verify", "c.json"),
        command("optimize", "--example"),
        command("optimize", "returns.csv", "--horizon", "10y"),
    )
    report("Importing NumPy, SciPy, pandas and DAQP", f"{libraries:.2f} s")
    names = ("--help", "verify", "optimize --example", "optimize, 1,000 rows of 10 assets")
    for name, seconds, most in zip(names, others, (0.5, 0.5, 2, 2), strict=True):
        ratio = seconds / libraries
        report(
            f"rgop {name}", f"{seconds:.2f} s, {ratio:.2f}x that", f"at most {most}x", ratio <= most
        )


def main():
    with tempfile.TemporaryDirectory() as folder:
        sizes(folder)
        start_up(folder)


if __name__ == "__main__":
    main()
