"""The backtest and `rgop reproduce` against their targets for time and memory.

Give a folder with the manuscript's data sets as the argument, if it is not in the usual place.
"""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import cvxpy as cp
import numpy as np

import rgop
from rgop.experiments import simulate_returns
from rgop.experiments.backtests.measures import ledger_of
from rgop.experiments.reproduction.empirical import DATASETS, read_datasets
from rgop.formulas import _generated as formulas
from tests.benchmarks.timing import growth, median_seconds, report
from tests.conftest import REAL_DATA

WINDOW, REFIT, COST, EPSILON = 120, 12, 0.005, 0.05
SOLVED = ("rgop", "rgop+", "1/n", "kelly", "half-kelly", "markowitz-1", "markowitz-3")


def command(*arguments):
    """The seconds and the peak megabytes of one run of the command, start-up included."""
    start = time.perf_counter()
    # Linux counts the parent's peak in a child's, so a small process stands in between.
    measure = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    line = [sys.executable, "-c", measure, sys.executable, "-m", "rgop", *map(str, arguments)]
    peak = int(subprocess.run(line, capture_output=True, check=True).stdout)
    return time.perf_counter() - start, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def solved(loss, weights, *cones):
    cp.Problem(cp.Minimize(loss), [cp.sum(weights) == 1, *cones]).solve(solver="CLARABEL")
    return weights.value


def robust(mean, cov, horizon, delta1=0.0, delta2=1.0):
    k = formulas.std_coefficient(horizon, EPSILON, delta1, delta2)
    c = formulas.variance_coefficient(horizon, EPSILON, delta2)
    weights, std = cp.Variable(len(mean), nonneg=True), cp.Variable()
    loss = cp.square(1 - mean @ weights + k * std) + c * cp.square(std)
    return solved(loss, weights, cp.norm(np.linalg.cholesky(cov).T @ weights) <= std)


def quadratic(mean, matrix):
    weights = cp.Variable(len(mean), nonneg=True)
    return solved(cp.quad_form(weights, matrix) / 2 - mean @ weights, weights)


def cvxpy_loop(returns, strategies, estimator):
    """The same backtest with rgop's estimators and accounting, and cvxpy for every solve."""
    realised = returns.to_numpy()[WINDOW:]
    targets = {name: [] for name in strategies}
    for period in range(0, len(realised), REFIT):
        past, horizon = returns.iloc[period : period + WINDOW], len(realised) - period
        moments = rgop.estimate(past, method=estimator, seed=period)
        mean, cov = moments.mean.to_numpy(), moments.cov.to_numpy()
        second = cov + np.outer(mean, mean)
        targets["rgop"].append(robust(mean, cov, horizon))
        if "rgop+" in strategies:
            doubt = rgop.calibrate_ambiguity(past, seed=period)
            targets["rgop+"].append(robust(mean, cov, horizon, doubt.delta1, doubt.delta2))
        targets["1/n"].append(np.full(len(mean), 1 / len(mean)))
        for name, matrix in zip(SOLVED[3:], (second, 2 * second, cov, 3 * cov), strict=True):
            targets[name].append(quadratic(mean, matrix))
    latest = np.arange(len(realised)) // REFIT
    return [ledger_of(np.array(w)[latest], realised, COST).measures() for w in targets.values()]


def against_cvxpy(returns, title, strategies, estimator):
    ours = partial(rgop.backtest, returns, strategies=strategies, estimator=estimator)
    theirs = partial(cvxpy_loop, returns, strategies, estimator)
    np.testing.assert_allclose(ours().summary["sharpe"], np.array(theirs())[:, 2], atol=0.01)
    fast, slow = median_seconds(ours, theirs, seconds=6)
    figure = f"{fast * 1e3:.0f} ms, {slow * 1e3:.0f} ms: {slow / fast:.1f}x"
    report(title, figure, "at least 5x", slow >= 5 * fast)


def main(data=REAL_DATA / "paper"):
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.2f}")
    moments, (_, start, end) = rgop.example_moments("sample"), DATASETS["10Ind"]
    has_data = Path(data).is_dir()
    if has_data:
        source = [next(Path(data).glob("10*")), "--start", start, "--end", end]
        returns = read_datasets(data)["10Ind"].loc["1990":end]
    else:
        print(f"There is no folder {data}: simulated returns stand in, and Table 6 is left out.")
        source, returns = ["--example"], simulate_returns(moments, 276)

    seconds, megabytes = command("backtest", *source)
    report("rgop backtest, eight strategies", f"{seconds:.1f} s", "under 10 s", seconds < 10)
    report("  peak memory", f"{megabytes:.0f} MB", "under 500 MB", megabytes < 500)
    against_cvxpy(returns, "Without universal, against cvxpy", SOLVED, "shrinkage")
    without_bootstrap = tuple(name for name in SOLVED if name != "rgop+")
    against_cvxpy(returns, "  and with no bootstrap: sample, no rgop+", without_bootstrap, "sample")

    growth(
        "A backtest of 156 periods",
        lambda periods: partial(rgop.backtest, simulate_returns(moments, WINDOW + periods)),
        156,
    )
    stress = partial(rgop.stress, None, moments, horizon=120)
    growth("A stress test of 50,000 paths", lambda paths: partial(stress, paths=paths), 50_000)
    growth("A stress test of 120 periods", lambda periods: partial(stress, horizon=periods), 120)

    with tempfile.TemporaryDirectory() as folder:
        given = ["--data", data] if has_data else []
        seconds, megabytes = command("reproduce", *given, "--output", folder)
    report("rgop reproduce, one thread", f"{seconds:.0f} s", "under 300 s", seconds < 300)
    report("  peak memory", f"{megabytes:.0f} MB", "under 1000 MB", megabytes < 1000)


if __name__ == "__main__":
    main(*sys.argv[1:])
