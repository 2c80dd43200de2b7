"""A backtest as it is really run: a large, changing universe, with a limit on turnover."""

import resource
import sys
import time
import warnings

import numpy as np
import pandas as pd

import rgop
from tests.benchmarks.timing import report

ASSETS, FACTORS, WINDOW, MONTHS = 1000, 10, 120, 240


def market(*, changing):
    """Monthly returns of a factor model. If `changing`, a fifth list late and a fifth delist."""
    random, rows = np.random.default_rng(0), WINDOW + MONTHS
    loadings = random.normal(0, 0.012, (FACTORS, ASSETS))
    loadings[0] += 0.04
    specific = random.uniform(0.04, 0.1, ASSETS) * random.standard_normal((rows, ASSETS))
    values = np.expm1(0.005 + random.standard_normal((rows, FACTORS)) @ loadings + specific)
    if changing:
        for asset in range(ASSETS // 5):
            values[: random.integers(MONTHS), asset] = np.nan
            values[random.integers(WINDOW, rows) :, -1 - asset] = np.nan
    return pd.DataFrame(values, pd.date_range("1995-01", periods=rows, freq="ME"))


def timed(title, returns, **options):
    limits = rgop.Constraints(upper=0.02, max_turnover=0.2)
    start = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        result = rgop.backtest(
            returns, refit=1, estimator="factor", factors=FACTORS, constraints=limits, **options
        )
    seconds = time.process_time() - start
    title = f"  {title}: {len(result.summary)} of the strategies"
    report(title, f"{seconds:.1f} s of CPU", "under 60 s", seconds < 60)


def main():
    print(f"{ASSETS:,} assets, {MONTHS} monthly refits, a factor estimate and a turnover limit")
    timed("fixed universe", market(changing=False), strategies="rgop")
    timed("point in time", market(changing=True), strategies="rgop", missing="point-in-time")
    timed("point in time", market(changing=True), missing="point-in-time")
    timed("fixed universe", market(changing=False))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    report("  peak memory of the process", f"{megabytes:.0f} MB", "under 1000 MB", megabytes < 1000)


if __name__ == "__main__":
    main()
