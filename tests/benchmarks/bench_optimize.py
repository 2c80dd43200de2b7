"""The optimiser against its targets and against other libraries, validation included."""

import time
import warnings
from functools import partial
from importlib.util import find_spec

import cvxpy as cp
import numpy as np
import pandas as pd
from scipy.linalg.lapack import dpotrf

import rgop
from tests.benchmarks.timing import least_seconds, median_seconds, peak_bytes, report
from tests.problems import five_factor, mostly_held

HORIZON, EPSILON = 120, 0.05


def tuned(mean, cov, horizon=HORIZON, **options):
    best = rgop.optimize(rgop.Moments(mean, cov), horizon=horizon, epsilon=EPSILON, **options)
    return best.weights


def cone_program(mean, cov):
    """The SOCP at its leanest: one cone, default tolerances, no checks and no refinement."""
    k = np.sqrt((1 - EPSILON) / (EPSILON * HORIZON))
    c = (HORIZON - 1) / (EPSILON * HORIZON)
    weights, std = cp.Variable(len(mean), nonneg=True), cp.Variable()
    loss = cp.square(1 - mean @ weights + k * std) + c * cp.square(std)
    limits = [cp.sum(weights) == 1, cp.norm(np.linalg.cholesky(cov).T @ weights) <= std]
    cp.Problem(cp.Minimize(loss), limits).solve(solver="CLARABEL")
    return weights.value


def pypfopt(mean, cov, aversion):
    from pypfopt import EfficientFrontier

    frontier = EfficientFrontier(mean, cov, solver="CLARABEL")
    frontier.max_quadratic_utility(aversion)
    return frontier.weights


def skfolio(mean, cov, aversion):
    from skfolio.optimization import MeanRisk, ObjectiveFunction
    from skfolio.prior import BasePrior, ReturnDistribution

    class Given(BasePrior):
        def __init__(self):
            pass

        def fit(self, X, y=None):
            self.return_distribution_ = ReturnDistribution(mean, cov, np.asarray(X))
            return self

    model = MeanRisk(
        ObjectiveFunction.MAXIMIZE_UTILITY,
        risk_aversion=aversion / 2,
        prior_estimator=Given(),
        solver="CLARABEL",
    )
    return model.fit(np.zeros((2, len(mean)))).weights_


def cvxcla(mean, cov, aversion):
    """The Markowitz portfolio, interpolated on the whole frontier that cvxcla traces."""
    from cvxcla import CLA

    size = len(mean)
    points = CLA(
        mean=mean,
        covariance=cov,
        lower_bounds=np.zeros(size),
        upper_bounds=np.ones(size),
        a=np.ones((1, size)),
        b=np.ones(1),
    ).turning_points[:0:-1]
    tolerances, corners = [point.lamb for point in points], np.array([p.weights for p in points])
    return np.array([np.interp(1 / aversion, tolerances, column) for column in corners.T])


def against_the_cone_program(name, mean, cov, target=None):
    ours, theirs = median_seconds(partial(tuned, mean, cov), partial(cone_program, mean, cov))
    figure = f"{ours * 1e3:.3f} ms, {theirs / ours:.0f}x faster"
    held = np.count_nonzero(tuned(mean, cov))
    goal = () if target is None else (f"at least {target}x", theirs / ours >= target)
    report(f"{name}, n = {len(mean)} ({held} held), against the SOCP", figure, *goal)


def against_other_libraries(size):
    mean, cov = five_factor(size)
    best = rgop.optimize(rgop.Moments(mean, cov), horizon=HORIZON, epsilon=EPSILON)
    for rival in (pypfopt, skfolio, cvxcla):
        if find_spec(rival.__name__) is None:
            report(f"{rival.__name__}, n = {size}", "not installed")
            continue
        job = partial(rival, mean, cov, best.risk_aversion)
        ours, theirs = median_seconds(partial(tuned, mean, cov), job, seconds=1, least_rounds=3)
        name = (
            f"{rival.__name__}, n = {size} (weights within {abs(job() - best.weights).max():.0e})"
        )
        report(name, f"{theirs * 1e3:.1f} ms, {theirs / ours:.0f}x ours")


def against_one_factorisation():
    mean, cov = five_factor(2000)
    job = partial(tuned, mean, cov)
    ours, theirs = median_seconds(job, partial(dpotrf, cov.T, lower=True, clean=False), seconds=5)
    ratio, memory = ours / theirs, peak_bytes(job) / cov.nbytes
    figure = f"{ours * 1e3:.0f} ms, {ratio:.2f}x"
    report("n = 2000, against LAPACK's bare Cholesky", figure, "at most 2x", ratio <= 2)
    report("n = 2000, memory against the covariance's", f"{memory:.2f}x", "at most 5x", memory <= 5)


def with_labels_and_horizons():
    mean, cov = five_factor(10)
    names = [f"asset {i}" for i in range(10)]
    labelled = partial(tuned, pd.Series(mean, names), pd.DataFrame(cov, names, names))
    ours, theirs = median_seconds(labelled, partial(cone_program, mean, cov))
    report("n = 10 with pandas in and out", f"{ours * 1e3:.3f} ms, {theirs / ours:.0f}x faster")
    short, long = median_seconds(*(partial(tuned, *five_factor(50), T) for T in (12, 10**12)))
    report("n = 50, T = 10^12 against T = 12", f"{long / short:.2f}x")


def many_horizons():
    mean, cov = five_factor(500)
    moments, horizons = rgop.Moments(mean, cov), range(6, 601, 6)
    many, one, validation = median_seconds(
        partial(rgop.by_horizon, moments, horizons=horizons),
        partial(rgop.optimize, moments, horizon=HORIZON),
        partial(rgop.Moments, mean, cov),
    )
    for name, extra in (("validation included", validation), ("solves alone", 0)):
        ratio = (many + extra) / (one + extra)
        figure = f"{(many + extra) * 1e3:.1f} ms, {ratio:.1f}x"
        report(f"100 horizons against one, n = 500, {name}", figure, "at most 10x", ratio <= 10)


def independent_returns():
    for size in (10, 50, 500):
        job = partial(rgop.optimize, rgop.Moments(*five_factor(size)), horizon=360, max_loss=0.3)
        for name, cash_rate in (("long only", None), ("with cash", 0.002)):
            plain, independent = least_seconds(
                partial(job, cash_rate=cash_rate),
                partial(job, cash_rate=cash_rate, dependence="independent"),
            )
            ratio = independent / plain
            figure = f"{independent * 1e3:.2f} ms, {ratio:.1f}x"
            report(
                f"independent against plain, n = {size}, {name}", figure, "at most 5x", ratio <= 5
            )


def timed(job):
    start = time.perf_counter()
    return job(), time.perf_counter() - start


def certificates():
    mean, cov = (moment / 21 for moment in five_factor(30))
    ellipsoid = rgop.EllipsoidalSupport(mean, np.diag(cov.diagonal()), 33)
    job = partial(rgop.optimize, rgop.Moments(mean, cov), horizon=1200, ambiguity=ellipsoid)
    best, seconds = timed(job)
    certificate = rgop.certify(best)
    width = float(certificate.upper - certificate.lower)
    report(
        "support, n = 30, daily, T = 1200", f"{seconds:.1f} s, width {width:.0e}", "a few seconds"
    )


def main():
    warnings.simplefilter("ignore")
    for size, target in ((10, 20), (50, 20), (500, 80)):
        against_the_cone_program("five factors", *five_factor(size), target)
    against_the_cone_program("most held", *mostly_held(500))
    against_one_factorisation()
    with_labels_and_horizons()
    many_horizons()
    independent_returns()
    for size in (10, 50, 500):
        against_other_libraries(size)
    certificates()


if __name__ == "__main__":
    main()
