"""How often the future ends below a held-out promise, in markets whose moments are known.

Run it with `python -m tests.benchmarks.bench_coverage`, or add `growth` or `plans` for one part.
All assets of a market share one random scale in each period, so a portfolio's return is exactly its
mean plus its standard deviation times a shock, and a future needs only those shocks.
"""

import functools
import itertools
import math
import sys
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

import rgop
from rgop.analysis.cross_validation import (
    cross_validated_growth,
    cross_validated_lowest,
)
from rgop.analysis.held_out import cross_validate_evaluation
from rgop.analysis.plan_weights import FIRST_LIMIT, choose_cross_validated
from rgop.estimation.estimators import estimate_without_warnings
from rgop.estimation.refitting import refit_by
from rgop.guarantees.choice import guarantee_of
from rgop.guarantees.loss_limit import assumed_max_loss
from rgop.model.cash_flows import Goal
from rgop.model.question import Question

EPSILON, LONGEST, FUTURES, BANK = 0.05, 360, 200, 10_000
MARKETS = ("normal", "fat-tailed", "clustered", "mixed")
# By the number of assets.
HISTORIES = {5: 120, 50: 100, 500: 12}
MORE_HISTORIES = 100
PLAN_KINDS = ("lump sum", "savings", "withdrawals", "both", "pension", "chance")
# By the number of rows.
PLAN_HORIZON, PLAN_HISTORIES = 180, {60: 20, 600: 6}


def scales(kind, random, shape):
    """Random volatility multipliers, with a mean square of 1. Time runs along the last axis."""
    if kind == "normal":
        return np.ones(shape)
    if kind != "clustered":  # Student's t with 4 degrees of freedom
        return np.sqrt(2 / random.chisquare(4, shape))
    logs, memory, spread = random.standard_normal(shape), 0.95, 0.4
    for t in range(1, shape[-1]):
        logs[..., t] = memory * logs[..., t - 1] + math.sqrt(1 - memory**2) * logs[..., t]
    return np.exp(spread * logs - spread**2)


@functools.cache
def shocks(kind):
    random = np.random.default_rng(1)
    return scales(kind, random, (BANK, LONGEST)) * random.standard_normal((BANK, LONGEST))


class Market(NamedTuple):
    kind: str
    mean: np.ndarray
    loadings: np.ndarray
    specific: np.ndarray

    @classmethod
    def of(cls, kind, assets):
        """Monthly returns of shares on eight factors. A mix also has bonds and a deposit."""
        random = np.random.default_rng(assets)
        beta = random.uniform(0.6, 1.4, assets)
        loadings = np.column_stack([0.04 * beta, random.normal(0, 0.008, (assets, 7))])
        mean = 0.003 + 0.006 * beta + random.normal(0, 0.001, assets)
        specific = random.uniform(0.02, 0.06, assets)
        if kind == "mixed":
            bonds = slice(1, 1 + 2 * assets // 5)
            mean[bonds], specific[bonds], loadings[bonds] = 0.0035, 0.005, 0
            loadings[bonds, :2] = 0.002, 0.012
            mean[0], specific[0], loadings[0] = 0.002, 0.0002, 0
        return cls(kind, mean, loadings, specific)

    def history(self, rows, random):
        common = random.standard_normal((rows, 8)) @ self.loadings.T
        noise = common + self.specific * random.standard_normal((rows, len(self.mean)))
        returns = self.mean + scales(self.kind, random, (rows,))[:, None] * noise
        return pd.DataFrame(np.maximum(returns, -0.99))

    def moments(self):
        return rgop.Moments(self.mean, self.loadings @ self.loadings.T + np.diag(self.specific**2))

    def log_wealth(self, weights, horizon, random):
        """A row for each future."""
        std = math.hypot(*weights @ self.loadings, *weights * self.specific)
        drawn = shocks(self.kind)[random.integers(BANK, size=FUTURES), :horizon]
        return np.log1p(np.maximum(self.mean @ weights + std * drawn, -0.999999)).cumsum(axis=1)


def limits(assets, is_long_only):
    most = max(0.02, 4 / assets)
    return None if is_long_only else rgop.Constraints(lower=-most, upper=most)


def cached_refit():
    """A cached estimator: one history's folds are estimated once, for all its questions."""
    known, refit = {}, refit_by("shrinkage", 0, None)

    def remembered(history):
        if (key := history.to_numpy().tobytes()) not in known:
            known[key] = list(refit(history))
        return iter(known[key])

    return remembered


def chosen(question):
    return guarantee_of(question).solve(question)


def growth_misses(market, question, refit, random):
    """The shares of futures below each promise, for one history."""
    horizon, paper = question.horizon, chosen(question)
    sample = cross_validate_evaluation(paper, refit)
    ends = market.log_wealth(paper.weights, horizon, random)[:, -1] / horizon
    limit = assumed_max_loss(paper, sample.returns) or 0.95
    best = chosen(question._replace(dependence="independent", max_loss=limit))
    own = cross_validate_evaluation(best, refit)
    paths = market.log_wealth(best.weights, horizon, random)
    lowest = math.log(cross_validated_lowest(best, own))
    return {
        "paper's": (ends < cross_validated_growth(paper, sample)).mean(),
        "independent": (paths[:, -1] < horizon * cross_validated_growth(best, own)).mean(),
        "lowest point": (paths.min(axis=1) < lowest).mean(),
        "no allowance": (paths[:, -1] < horizon * best.growth_rate).mean(),
    }


def goals(horizon):
    """The plans to test. Saving lasts two fifths of the horizon, and the pension starts halfway."""
    periods = np.arange(horizon)
    saves = 1.0 * (periods < 0.4 * horizon)
    return {
        "lump sum": Goal(1.0),
        "savings": Goal(0.0, 1.0),
        "withdrawals": Goal(1.0, spending=1.0),
        "both": Goal(100.0, saves, 1 - saves),
        "pension": Goal(100.0, saves + 0.8 * (periods >= horizon / 2), 1 - saves),
    }


def plan_misses(market, question, refit, random, kinds=PLAN_KINDS):
    """The shares of futures that cannot pay each plan's amount, for one history.

    A chance is asked for the withdrawal that was promised. So that it too can be held against ε, it
    is given as ε plus the share of misses beyond those that its figure allows for.
    """
    question = question._replace(dependence="independent", max_loss=FIRST_LIMIT)

    @functools.cache
    def outcome(kind, amount=None):
        goal = goals(question.horizon)[kind]._replace(amount=amount)
        best = choose_cross_validated(question, goal, refit, assume_limit=True).chosen
        paths = market.log_wealth(best.evaluation.weights, question.horizon, random)
        paid = goal.cash_flows(question.horizon).affordable(np.diff(paths, prepend=0))
        return best.leading, paid

    def missed(kind):
        if kind != "chance":
            promise, paid = outcome(kind)
            return (paid < promise).mean()
        amount = outcome("withdrawals")[0]
        chance, paid = outcome("withdrawals", amount)
        return EPSILON + (paid < amount).mean() - (1 - chance)

    return {kind: missed(kind) for kind in kinds}


def coverage(misses, kind, assets, rows, histories, horizons=(12, LONGEST), sides=(True, False)):
    """For each horizon and side, each promise's mean share of misses and its standard error."""
    market, found = Market.of(kind, assets), []
    random = np.random.default_rng([MARKETS.index(kind), assets, rows])
    for _ in range(histories):
        refit = cached_refit()
        moments = estimate_without_warnings(
            market.history(rows, random), method="shrinkage", seed=0
        )
        for horizon, is_long_only in itertools.product(horizons, sides):
            constraints = limits(assets, is_long_only)
            question = Question.checked(moments, horizon=horizon, constraints=constraints)
            cell = {"horizon": horizon, "long only": is_long_only}
            found.append(cell | misses(market, question, refit, random))
    return pd.DataFrame(found).groupby(["horizon", "long only"]).agg(["mean", "sem"])


def share_of_the_truth(rows, histories, dependence):
    """The median held-out promise over 20 years, over the guarantee under the true moments."""
    market, random = Market.of("normal", 10), np.random.default_rng(rows)
    options = {"horizon": 240, "max_loss": 0.3, "dependence": dependence}
    promises = [
        rgop.held_out(market.history(rows, random), **options).wealth_multiple
        for _ in range(histories)
    ]
    return np.median(promises) / rgop.optimize(market.moments(), **options).wealth_multiple


def report(cells):
    table = 100 * pd.concat(cells, names=["market", "assets", "rows"])
    print(table.round(2).to_string(), "\n")
    for name in table.columns.unique(0):
        shares = table[name]
        for level in ("market", "assets"):
            worst = shares.loc[shares["mean"].groupby(level).idxmax()]
            print(f"{name}, the worst cell by {level}, in %:\n{worst.round(2)}\n")
    held = table.xs("mean", axis=1, level=1).drop(columns="no allowance", errors="ignore")
    print(f"{(held > 100 * EPSILON).any(axis=1).sum()} of {len(held)} cells fail.\n", flush=True)


def rerun_borderline(cells, misses_of):
    """Run more histories for each cell within two standard errors of ε, as misses are clustered.

    `misses_of` gives the function that counts the misses of the promises that it is given.
    """
    for cell, table in cells.items():
        held = table.drop(columns="no allowance", level=0, errors="ignore")
        highest = held.xs("mean", axis=1, level=1) + 2 * held.xs("sem", axis=1, level=1)
        for (horizon, is_long_only), row in highest.iterrows():
            if len(doubtful := row.index[row > EPSILON]):
                misses = misses_of(doubtful)
                again = coverage(misses, *cell, MORE_HISTORIES, [horizon], [is_long_only])
                print(f"{cell}, with {MORE_HISTORIES} histories, in %:")
                print((100 * again).round(2).to_string(), "\n", flush=True)


def growth():
    grid = itertools.product(MARKETS, HISTORIES, (60, 180, 600))
    cells = {cell: coverage(growth_misses, *cell, HISTORIES[cell[1]]) for cell in grid}
    report(cells)
    rerun_borderline(cells, lambda _: growth_misses)
    for rows, histories in ((120, 41), (600, 41), (6_000, 21), (60_000, 9)):
        shares = (share_of_the_truth(rows, histories, x) for x in ("uncorrelated", "independent"))
        print(f"{rows} rows: of the true guarantee,", *(f"{share:.2f}" for share in shares))


def plans():
    """Report the coverage of plans.

    Five assets are long only, and fifty may be sold short, which gives more room to overfit.
    """
    cells = {}
    for kind, assets, rows in itertools.product(MARKETS, (5, 50), PLAN_HISTORIES):
        terms = PLAN_HISTORIES[rows], [PLAN_HORIZON], [assets == 5]
        cells[kind, assets, rows] = coverage(plan_misses, kind, assets, rows, *terms)
    report(cells)
    rerun_borderline(cells, lambda kinds: functools.partial(plan_misses, kinds=kinds))


def main():
    warnings.simplefilter("ignore", UserWarning)
    for part in (growth, plans):
        if sys.argv[1:] in ([], [part.__name__]):
            part()


if __name__ == "__main__":
    main()
