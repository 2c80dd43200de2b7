"""How often a plan's promise would have failed on real history, over every start date.

Run it with `python -m tests.benchmarks.bench_record`; it reads `../shared/data`. At regular dates
a plan is made from the past alone, as `rgop plan` makes it, and each kind takes its turn. Its
weights and promise are then tried from every month up to the next such date.
"""

import argparse
import itertools
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import rgop
from rgop.analysis.plan_weights import FIRST_LIMIT, choose_cross_validated
from rgop.estimation.estimators import estimate_without_warnings
from rgop.estimation.refitting import refit_by
from rgop.model.cash_flows import Goal
from rgop.model.frequency import Frequency
from rgop.model.moments import with_frequency
from rgop.model.question import Question

DATA = Path(__file__).parents[3] / "shared" / "data"
GOALS = {"lump sum": Goal(1.0), "savings": Goal(0.0, 1.0), "withdrawals": Goal(1.0, spending=1.0)}
# Years of past and of horizon. The rules were settled on the first three.
WINDOWS = [(10, 10), (10, 30), (20, 20), (5, 5), (15, 25), (30, 15)]
HEDGE_FUND_WINDOWS = [(7, 2), (5, 3)]


class Family(NamedTuple):
    returns: pd.DataFrame
    # Months between plans, which are more where a plan is slow to make.
    step: int
    # None for the best weights.
    weights: list | None = None
    # The returns before inflation, where the plan is told of them, as by --price-index.
    nominal: pd.DataFrame | None = None
    windows: list = WINDOWS


def families(data=DATA):
    us = rgop.read_returns(data / "us_returns_since_1871.csv")
    prices = pd.read_csv(data / "us_cpi_since_1871.csv", index_col=0, parse_dates=True).iloc[:, 0]
    real = (1 + us).div((prices / prices.shift()).loc[us.index], axis=0) - 1
    mixes = {
        "shares": (["Shares"], [1]),
        "bonds": (["Bonds"], [1]),
        "60/40": (["Shares", "Bonds"], [0.6, 0.4]),
        "best of shares and bonds": (["Shares", "Bonds"], None),
        "a deposit": (["Deposit"], [1]),
        "best with a deposit": (["Shares", "Bonds", "Deposit"], None),
    }
    found = {}
    for name, (assets, weights) in mixes.items():
        step = 24 if weights else 36
        found[name, "nominal"] = Family(us[assets], step, weights)
        step = 72 if len(assets) == 3 else step
        found[name, "price index"] = Family(real[assets], step, weights, us[assets])
        if "Deposit" in assets:
            found[name, "already deflated"] = Family(real[assets], step, weights)
    industries = rgop.read_returns(data / "french" / "10_Industry_Portfolios_v202511.txt")
    found["best of ten industries", "nominal"] = Family(industries, 72)
    funds = rgop.read_returns(data / "funds" / "edhec.csv")
    found["best of the hedge funds", "nominal"] = Family(funds, 5, windows=HEDGE_FUND_WINDOWS)
    return found


def record(family, past, horizon, step, kinds=tuple(GOALS)):
    """A row for each start month. The lengths are in months."""
    returns, rows, refit = family.returns, [], refit_by("shrinkage", 0, None)
    dates = range(past, len(returns) - horizon + 1, step)
    for made, kind in zip(dates, itertools.cycle(kinds)):
        goal, window = GOALS[kind], slice(made - past, made)
        moments = estimate_without_warnings(returns.iloc[window], method="shrinkage", seed=0)
        moments = with_frequency(moments, Frequency(12))
        terms = {"dependence": "independent", "max_loss": FIRST_LIMIT, "weights": family.weights}
        question = Question.checked(moments, horizon=horizon, **terms)
        nominal = None if family.nominal is None else family.nominal.iloc[window]
        best = choose_cross_validated(question, goal, refit, assume_limit=True, nominal=nominal)
        evaluation, promise = best.chosen.evaluation, best.chosen.leading
        later = returns.to_numpy()[made : made + step - 1 + horizon] @ evaluation.weights
        paths = np.lib.stride_tricks.sliding_window_view(later, horizon)
        paid = goal.cash_flows(horizon).affordable(np.log1p(paths))
        broken = paths.min(axis=1) < -evaluation.question.max_loss
        rows += [(kind, promise, *each) for each in zip(paid < promise, broken, strict=True)]
    return pd.DataFrame(rows, columns=["plan", "promise", "failed", "limit broken"])


def summary(table, by):
    """The shares of starts that failed and that broke the limit, in percent."""
    failed = table.pivot_table("failed", by, "plan", sort=False)
    totals = table.groupby(by, sort=False)[["failed", "limit broken"]].mean()
    return (100 * failed.join(totals)).round(1)


def report(table):
    table["has deposit"], table["all"] = table["family"].str.contains("deposit"), "all"
    for by in (["family", "money"], "window", "has deposit", "all"):
        print(summary(table, by).to_string(), "\n")
    print(summary(table[table["has deposit"]], "money").to_string(), "\n")
    lump = table[table["plan"] == "lump sum"]
    for name, values, how in (
        ("Median promise for a lump sum of 1", lump.assign(x=lump["promise"]), "median"),
        ("Failed, in %", table.assign(x=100.0 * table["failed"]), "mean"),
    ):
        wide = values.pivot_table("x", ["family", "money"], "window", how, sort=False)
        print(f"{name}, by years of past and horizon:\n{wide.round(2).to_string(na_rep='')}\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--step", type=int, help="months between the dates of plans")
    options = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    tables, found = [], families(options.data)
    for (name, money), family in found.items():
        step = options.step or family.step
        for turn, (past, horizon) in enumerate(family.windows):
            table = record(family, 12 * past, 12 * horizon, step, np.roll(list(GOALS), turn))
            tables.append(table.assign(family=name, money=money, window=f"{past}, {horizon}"))
    report(pd.concat(tables, ignore_index=True))
    yearly = record(found["best of ten industries", "nominal"], 240, 240, 24, ["lump sum"])
    print(
        f"Ten industries, 20 years from 20, chosen every other year: a median promise of "
        f"{yearly['promise'].median():.2f}, and {yearly['failed'].mean():.1%} failed."
    )


if __name__ == "__main__":
    main()
