"""The stress test of Section 6.1: lognormal returns, contaminated with two worst cases."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.display import Displayed
from rgop.analysis.portfolio import Portfolio, evaluation_of
from rgop.experiments import size_limits
from rgop.experiments.execution import StreamPurpose, check_executor, check_seed, stream
from rgop.experiments.simulation.lognormal import simulate_paths
from rgop.experiments.simulation.pairs import (
    Pair,
    mixture_value_at_risk,
    paired,
    relative_advantage,
)
from rgop.experiments.standard_errors import replicated, standard_error
from rgop.formulas import _generated as formulas
from rgop.model.labels import PerAsset, frozen_frame
from rgop.model.moments import Moments, market_of
from rgop.reading.messages import log

# The worst case is a limit as Theorem 3's ε′ falls to ε. Much closer than this, the other
# portfolio's value-at-risk would be set by the last few draws of a sample.
_JUMP_EXCESS = 0.01
_MOST_STEPS = 100


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StressTest(Displayed):
    """What `stress` returns. The tables are read-only.

    Attributes:
        summary: a row for each pair of weights (psi_portfolio, psi_benchmark) on the two worst
            cases. `portfolio` and `benchmark` are the values-at-risk of the quadratic growth
            rate, per period; `advantage` is their difference over the sum of their sizes.
        standard_error: of each entry of `summary`.
        portfolio, benchmark: their weights and guarantees, the horizon and epsilon.
        jump_probability: Theorem 3's ε′ in both worst cases.
    """

    summary: pd.DataFrame
    standard_error: pd.DataFrame
    portfolio: Portfolio
    benchmark: Portfolio
    jump_probability: float
    paths: int
    seed: int

    def __repr__(self) -> str:
        return f"<StressTest on {self.paths:,} paths>\n{self.summary.round(6)}"


def stress(
    weights: PerAsset | None,
    moments: Moments,
    *,
    horizon: int | str,
    epsilon: float = 0.05,
    benchmark: PerAsset | None = None,
    steps: int = 4,
    paths: int = 50_000,
    seed: int = 0,
    executor: Executor | None = None,
) -> StressTest:
    """The value-at-risk of two portfolios, as lognormal returns give way to their worst cases.

    A whole path comes from the worst-case distribution for `weights` with probability
    psi_portfolio, from that for `benchmark` with probability psi_benchmark, and otherwise from
    the lognormal model. All three have the given `moments`. Both probabilities go from 0 to 1 in
    `steps` steps.

    `weights=None` is the long-only robust portfolio, and the default benchmark is the long-only
    Kelly portfolio. Growth is the quadratic approximation, since a worst case can lose more than
    everything.

    The result's `summary` has a row for each mixture, with the two values-at-risk and the
    `advantage`, which is ±1 whenever they differ in sign. `standard_error` has the same shape. The
    worst case is only a limit, so it is Theorem 3's distribution at 1.01 times `epsilon`, for
    `epsilon` up to ½. The part of the returns that is uncorrelated with the targeted portfolio is
    normal.

    `paths` is from 1,000 to 10⁷, with at least 100 in the tail. There are at most 100 `steps` and
    100,000 periods, and paths × periods × assets held is at most 10¹².
    """
    pairs = paired(weights, benchmark, moments, [horizon], epsilon)
    return stress_pairs(pairs, steps=steps, paths=paths, seed=seed, executor=executor)[0]


def stress_pairs(
    pairs: Sequence[Pair], *, steps: int, paths: int, seed: int, executor: Executor | None
) -> list[StressTest]:
    """`stress` for each pair, on lognormal paths that they all share."""
    steps = size_limits.check_count(steps, "steps", 1, _MOST_STEPS)
    paths, seed = size_limits.check_paths(paths, pairs[0].portfolio.epsilon), check_seed(seed)
    check_executor(executor)
    portfolios = [portfolio for pair in pairs for portfolio in pair]
    if any(math.isnan(portfolio.risk_aversion) for portfolio in portfolios):
        log.warning("Assumption (A2) fails here, so the contamination is not the worst case.")
    growth = simulate_paths(
        portfolios, paths=paths, with_growth=False, seed=seed, executor=executor
    ).quadratic_growth
    by_pair = growth.reshape(len(pairs), 2, paths)
    return [_contaminated(*case, steps, seed) for case in zip(pairs, by_pair, strict=True)]


def _contaminated(pair: Pair, lognormal: Floats, steps: int, seed: int) -> StressTest:
    epsilon, paths = pair.portfolio.epsilon, lognormal.shape[1]
    jump = epsilon + _JUMP_EXCESS * min(epsilon, 1 - epsilon)
    grid = np.array([(i, j) for i in range(steps + 1) for j in range(steps + 1 - i)])
    shares = grid / steps
    # Each kind of path gets its exact probability, so the same draws serve every mixture.
    probabilities = np.column_stack(
        [(steps - grid.sum(axis=1)) / steps, np.kron(shares, [1 - jump, jump])]
    )
    statistic = partial(mixture_value_at_risk, probabilities=probabilities, epsilon=epsilon)
    random = stream(seed, StreamPurpose.WORST_CASE, pair.portfolio.horizon)

    def at_risk(holder: Portfolio, uncontaminated: Floats) -> Floats:
        worst = (growth_under_worst_case(holder, target, jump, paths, random) for target in pair)
        return replicated(statistic, np.vstack([uncontaminated, *worst]))

    own, other = map(at_risk, pair, lognormal)
    replicates = np.stack([own, other, relative_advantage(own, other)], axis=-1)
    rows = pd.MultiIndex.from_arrays(list(shares.T), names=["psi_portfolio", "psi_benchmark"])
    columns = ["portfolio", "benchmark", "advantage"]
    return StressTest(
        summary=frozen_frame(replicates[0], rows, columns),
        standard_error=frozen_frame(standard_error(replicates), rows, columns),
        portfolio=pair.portfolio,
        benchmark=pair.benchmark,
        jump_probability=jump,
        paths=paths,
        seed=seed,
    )


def growth_under_worst_case(
    holder: Portfolio,
    target: Portfolio,
    jump_probability: float,
    paths: int,
    random: np.random.Generator,
) -> Floats:
    """Draws of the holder's quadratic growth under the target's worst case (Corollary 1): a row of
    constant paths, and a row of paths with a jump.

    A path need not be drawn period by period. The holder earns yₜ = aₜ + σzₜ, where aₜ follows the
    target's return with slope β and the zₜ are standard normal. Its quadratic growth is
    ½ − ‖y − 1‖²/(2T), and by rotating z, ‖y − 1‖² = (‖a − 1‖ + σz)² + σ²χ²(T − 1).
    ‖a − 1‖ takes two values: one on the constant path, and one on all 2T paths with a jump.
    """
    horizon, cov = target.horizon, market_of(target.moments).cov.block()
    slope = (
        float(evaluation_of(holder).weights @ cov @ evaluation_of(target).weights) / target.std**2
    )
    unexplained = evaluation_of(holder).weights - slope * evaluation_of(target).weights
    noise = math.sqrt(max(float(unexplained @ cov @ unexplained), 0) / horizon)

    case = target.mean, target.std, horizon, jump_probability
    averages = np.array([[formulas.body_return(*case)], [formulas.tail_return(*case)]])
    jump = formulas.spike_size(target.std, horizon, jump_probability)
    spreads = np.array([[0.0], [jump * math.sqrt(horizon - 1) / horizon]])
    distance = np.hypot(1 - holder.mean - slope * (averages - target.mean), slope * spreads)

    along = distance + noise * random.standard_normal((2, paths))
    across = 2 * noise**2 * random.standard_gamma((horizon - 1) / 2, (2, paths))
    return np.asarray((1 - along**2 - across) / 2)
