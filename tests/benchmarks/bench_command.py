"""The whole of `rgop optimize` on a large file, against a process that reads it with pandas."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.timing import report

TARGET = 4
ROUNDS = 3
READ = "import sys, pandas; pandas.read_csv(sys.argv[1], index_col=0, parse_dates=True)"


def write_prices(path, days, assets):
    """Daily prices with a market factor, to four decimals."""
    random = np.random.default_rng(0)
    market = random.normal(0, 0.008, (days, 1)) * random.uniform(0.5, 1.5, assets)
    returns = 3e-4 + market + random.normal(0, 0.012, (days, assets))
    dates = pd.bdate_range("2005", periods=days, name="date")
    pd.DataFrame(100 * np.cumprod(1 + returns, axis=0), dates).add_prefix("S").round(4).to_csv(path)


def seconds(arguments, environment):
    """The elapsed and the processor time of a Python process. Windows gives 0 for the second."""
    start, before = time.perf_counter(), os.times()
    subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, check=True)
    return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


def main():
    with tempfile.TemporaryDirectory() as folder:
        # Both get compiled bytecode from the first round, as installed packages have it.
        environment = os.environ | {"PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}
        for days, assets in ((5000, 500), (2500, 3000)):
            path = Path(folder, "prices.csv")
            write_prices(path, days, assets)
            jobs = (["-m", "rgop", "optimize", path, "--horizon", "10y"], ["-c", READ, path])
            rounds = [[seconds(job, environment) for job in jobs] for _ in range(ROUNDS)]
            for clock, (ours, theirs) in zip(
                ("elapsed", "processor"), np.min(rounds, axis=0).T, strict=True
            ):
                if theirs:
                    figure = f"{ours:.2f} s / {theirs:.2f} s = x{ours / theirs:.1f}"
                    name = f"{days:,} days of {assets:,} prices, {clock} time"
                    report(name, figure, f"at most x{TARGET}", ours <= TARGET * theirs)


if __name__ == "__main__":
    main()
