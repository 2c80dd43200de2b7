"""How close a plan's bound is to the worst case, and its time beside the command's start-up."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import rgop
from rgop.analysis.plan_headline import plan_headline
from rgop.analysis.plan_weights import FIRST_LIMIT
from rgop.analysis.plans import checked_call, goal_of
from rgop.analysis.portfolio import evaluation_of
from rgop.estimation.refitting import refit_by
from rgop.guarantees.path_objectives import path_objective
from tests.benchmarks.timing import least_seconds, report

MEAN, STD, MAX_LOSS = 0.008, 0.03, 0.25
FUND = rgop.Moments([MEAN], [[STD**2]])
LIFE = {
    "horizon": 600,
    "start": 250_000,
    "flows": [1500] * 240 + [0] * 360,
    "spending": [0] * 240 + [1] * 360,
}
PENSION = LIFE | {"flows": [1500] * 240 + [0] * 24 + [1200] * 336}
HOUSE = LIFE | {"flows": [1500] * 60 + [-100_000] + [1500] * 179 + [0] * 360}
PLANS = {
    "1 for 360 periods": {"horizon": 360},
    "saving 1 for 360 periods": {"horizon": 360, "flows": 1},
    "drawing from 1,000 for 360 periods": {"horizon": 360, "start": 1000, "spending": 1},
    "saving and then drawing": LIFE,
    "the same with a pension": PENSION,
    "the same with a house": HOUSE,
}


def crash_quantile(plan):
    room, random = MEAN + MAX_LOSS, np.random.default_rng(0)
    logs, chance = np.log1p([-MAX_LOSS, MEAN + STD**2 / room]), STD**2 / (STD**2 + room**2)
    flows = goal_of(plan).cash_flows(horizon := plan.portfolio.horizon)
    batches = (np.where(random.random((5000, horizon)) < chance, *logs) for _ in range(20))
    return np.quantile([flows.affordable(each) for each in batches], 0.05)


def chernoff(plan):
    evaluation, path = evaluation_of(plan.portfolio), path_objective(goal_of(plan))
    return (
        f"{path[1] * evaluation.guarantee.path_result(evaluation, path[0]).value:.4g}"
        if path
        else "-"
    )


def cross_validated(moments, **terms):
    """What the command computes from the estimates of a history."""
    question, goal, _ = checked_call(rgop.plan, moments, max_loss=FIRST_LIMIT, **terms)
    plan_headline(question, goal, refit_by("shrinkage", 0, None), assume_limit=True)


def python_seconds(*arguments):
    """The least processor time of three runs."""
    times = []
    for _ in range(3):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
    return min(times)


def main():
    for name, terms in PLANS.items():
        plan = rgop.plan(FUND, max_loss=MAX_LOSS, **terms)
        figures = f"{chernoff(plan)}, {plan.amount:.4g}, {crash_quantile(plan):.4g}"
        report(f"{name}: Chernoff, plan, crash", figures)

    start_up, market = python_seconds("-c", "import rgop.cli.plan"), rgop.example_moments()
    report("loading the command, with nothing computed", f"{start_up:.2f} s")
    drawn = np.random.default_rng(0).multivariate_normal(market.mean, market.cov, 600)
    past = rgop.estimate(pd.DataFrame(drawn))
    for name, terms in {"600 periods": LIFE, "with a pension": PENSION, "a house": HOUSE}.items():
        with tempfile.TemporaryDirectory() as folder:
            rgop.certify(rgop.plan(market, max_loss=0.3, **terms)).save(path := Path(folder, "p"))
            seconds = least_seconds(
                lambda terms=terms: rgop.plan(market, max_loss=0.3, weights=[0.1] * 10, **terms),
                lambda terms=terms: rgop.plan(market, max_loss=0.3, **terms),
                lambda terms=terms: cross_validated(past, weights=[0.1] * 10, **terms),
                lambda terms=terms: cross_validated(past, **terms),
                rounds=2,
            )
            seconds.append(python_seconds("-m", "rgop", "verify", str(path)))
        jobs = (
            "given weights",
            "best weights",
            "given, with a history",
            "best, with one",
            "verify",
        )
        for job, taken, most in zip(jobs, seconds, (1, 5, 1, 5, 5), strict=True):
            figure = f"{taken:.2f} s, x{taken / start_up:.2f}"
            report(f"{name}: {job}", figure, f"at most x{most}", taken <= most * start_up)


if __name__ == "__main__":
    main()
