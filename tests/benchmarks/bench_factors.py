"""Factor models and trading against the cone program and cvxcla, input checks included."""

import warnings
from functools import partial
from importlib.util import find_spec

import cvxpy as cp
import numpy as np

import rgop
from tests.benchmarks.timing import least_seconds, peak_bytes, report
from tests.problems import factor_model, five_factor

HORIZON, EPSILON = 120, 0.05


def limits(kind, size):
    """The arguments of `Constraints`. Those that limit turnover start from equal weights."""
    short = {"lower": -10 / size, "upper": 10 / size}
    return {
        "long only": {},
        "capped": {"upper": 5 / size},
        "long-short": short,
        "turnover and leverage": {**short, "max_turnover": 1.0, "max_gross": 1.3},
    }[kind]


def tuned(model, limits, make=rgop.Moments.from_factors):
    size = len(model[0])
    holdings = np.full(size, 1 / size) if "max_turnover" in limits else None
    options = {"horizon": HORIZON, "epsilon": EPSILON, "holdings": holdings}
    return rgop.optimize(make(*model), constraints=rgop.Constraints(**limits), **options)


def cone_program(model, limits):
    """The SOCP in factor form at its leanest: default tolerances, no checks and no refinement."""
    mean, loadings, factor_cov, specific = model
    k = np.sqrt((1 - EPSILON) / (EPSILON * HORIZON))
    c = (HORIZON - 1) / (EPSILON * HORIZON)
    weights, std = cp.Variable(len(mean)), cp.Variable()
    exposures = (loadings @ np.linalg.cholesky(factor_cov)).T @ weights
    risks = cp.hstack([exposures, cp.multiply(np.sqrt(specific), weights)])
    rules = [cp.sum(weights) == 1, cp.norm(risks) <= std, weights >= limits.get("lower", 0)]
    if "upper" in limits:
        rules.append(weights <= limits["upper"])
    if "max_turnover" in limits:
        rules.append(cp.norm1(weights - 1 / len(mean)) <= limits["max_turnover"])
        rules.append(cp.norm1(weights) <= limits["max_gross"])
    loss = cp.square(1 - mean @ weights + k * std) + c * cp.square(std)
    cp.Problem(cp.Minimize(loss), rules).solve(solver="CLARABEL")
    return weights.value


def cvxcla(model):
    """The whole long-only frontier, by cvxcla's critical line algorithm."""
    from cvxcla import CLA, FactorCovariance

    mean, loadings, factor_cov, specific = model
    ones = np.ones(len(mean))
    return CLA(
        mean=mean,
        covariance=FactorCovariance(specific, loadings, factor_cov),
        lower_bounds=0 * ones,
        upper_bounds=ones,
        a=ones[None],
        b=np.ones(1),
    ).turning_points


def against(name, ours, theirs, target):
    mine, rival = least_seconds(ours, theirs)
    figure = f"{mine * 1e3:.2f} ms, {rival / mine:.0f}x faster"
    report(name, figure, f"at least {target}x", rival / mine >= target)


def against_rivals(size, count, target):
    model = factor_model(size, count)
    kinds = dict.fromkeys(("long only", "capped", "long-short"), target)
    for kind, least in (kinds | {"turnover and leverage": min(target, 20)}).items():
        ours, theirs = (partial(job, model, limits(kind, size)) for job in (tuned, cone_program))
        held = np.count_nonzero(ours().weights)
        against(f"{size:,} by {count}, {kind} ({held:,} held)", ours, theirs, least)
    if size <= 3000 and find_spec("cvxcla"):
        name = f"{size:,} by {count}, against cvxcla"
        against(name, partial(tuned, model, {}), partial(cvxcla, model), 30)


def memory_and_growth():
    models = {size: factor_model(size, 50) for size in (10_000, 100_000, 300_000)}
    for kind in ("long only", "capped", "long-short", "turnover and leverage"):
        jobs = [partial(tuned, model, limits(kind, size)) for size, model in models.items()]
        memory = peak_bytes(jobs[0]) / models[10_000][1].nbytes
        report(f"10,000 by 50, {kind}: memory", f"{memory:.1f}x B", "at most 10x", memory <= 10)
        each = ", ".join(
            f"{micros:.2f}" for micros in 1e6 * np.divide(least_seconds(*jobs), [*models])
        )
        report(f"10,000 to 300,000 by 50, {kind}", f"{each} µs an asset")


def dense_trading():
    for size in (50, 500):
        model, rules = five_factor(size), limits("turnover and leverage", size)
        trading, plain = least_seconds(
            *(partial(tuned, model, each, rgop.Moments) for each in (rules, {}))
        )
        figure = f"{trading * 1e3:.1f} ms, {trading / plain:.1f}x long only"
        report(f"{size} dense assets, turnover and leverage", figure)


def main():
    warnings.simplefilter("ignore")
    for case in ((500, 10, 15), (3000, 20, 35), (10_000, 50, 60)):
        against_rivals(*case)
    memory_and_growth()
    dense_trading()


if __name__ == "__main__":
    main()
