"""Choosing a plan's weights: the point of the efficient frontier with the highest figure.

With a history that is the cross-validated figure. Each fold is solved at the same risk aversion as
the whole history, so the folds' portfolios are of the same kind as the one that they test.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeAlias, cast

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Mask
from rgop.analysis.cross_validation import cross_validated_growth, for_each_fold, require_rows
from rgop.analysis.plan_bounds import Candidate, log_steady_amount
from rgop.estimation.autocorrelation import variance_ratio
from rgop.estimation.folds import OutOfSample, out_of_sample
from rgop.estimation.refitting import Refit
from rgop.guarantees.choice import independent_guarantee
from rgop.guarantees.diagnostics import interest_rate_columns
from rgop.guarantees.loss_limit import plan_max_loss, require_room_for_limit
from rgop.guarantees.stochastic_dominance import COARSE
from rgop.model.cash_flows import MOST_PERIODS, Goal
from rgop.model.polytope import FEASIBILITY_TOLERANCE
from rgop.model.question import Question
from rgop.solvers import cash
from rgop.solvers.frontier import markowitz
from rgop.solvers.problem import Solution

# A figure, and a growth rate that decides between equal ones, such as two probabilities of 0.
Score: TypeAlias = tuple[float, float]

# The first scan multiplies the risk aversion by 3 at a time, from well past Kelly's.
_SCAN = [3.0**power for power in range(-2, 12)]
_USUAL_AVERSION = 6.0
# A question whose limit on losses is to be assumed has this one until its weights are known.
FIRST_LIMIT = 0.3
# A parabola that drops by this share on both sides peaks at most a quarter of it higher.
_FLAT = 2e-4
# The cross-validated figure is flat near its peak, and a finer search would fit the folds' noise.
_HALVINGS_CROSS_VALIDATED = 3
# Without a grid a figure is cheap, and its peak is sharp.
_HALVINGS, _HALVINGS_WITHOUT_GRID = 6, 20
# Bolder weights lean more on the estimated means. So a point's mean is lowered by at least the
# optimism at each of these risk aversions that is above its own, even if its folds were lucky.
_OPTIMISM_GRID = [3.0**power for power in range(6)]


class Frontier:
    """The efficient frontier: the Markowitz portfolios under a question's constraints.

    The cost of trading is spread over `cost_horizon` periods, by default the question's horizon.
    """

    def __init__(self, question: Question, cost_horizon: float | None = None) -> None:
        self.question = question
        problem = independent_guarantee(question).uncorrelated.problem(question)
        self._problem = problem._replace(cost_horizon=cost_horizon or problem.cost_horizon)
        self._solved: dict[float, Solution] = {}

    def weights(self, risk_aversion: float) -> Floats:
        """The weights that maximise mean − `risk_aversion` × variance / 2, net of costs.

        At infinity they are all cash if that is allowed, and otherwise have the least variance.
        """
        if risk_aversion == math.inf:
            self.weights(_SCAN[0])  # it names the fault in constraints that nothing meets
            if cash.tangency_portfolio(self._problem) is not None:
                return cash.all_cash(self.question.size)
            risk_aversion = _SCAN[-1]
        if (tolerance := 1 / risk_aversion) not in self._solved:
            self._solved[tolerance] = markowitz(self._problem, tolerance, self._solved)
        return self._solved[tolerance].weights

    def best(self, score: Callable[[float], Score], halvings: int, tolerance: float) -> float:
        """The risk aversion with the highest `score`, which may have several peaks and plateaus.

        A scan finds the highest, and then the gaps on both sides of it are halved in turn, until
        the figures there are within a relative `tolerance` of it. Interpolation would miss the
        narrow peaks that a figure has where few crashes are expected.
        """
        scores = {aversion: score(aversion) for aversion in self._scan()}
        for _ in range(halvings):
            tried, highest = sorted(scores), max(scores.values())
            peak = [i for i, aversion in enumerate(tried) if scores[aversion] == highest]
            gaps = [tried[i : i + 2] for i in (peak[0] - 1, peak[-1]) if 0 <= i < len(tried) - 1]
            drops = [highest[0] - scores[end][0] for gap in gaps for end in gap]
            if len(peak) == 1 and len(gaps) == 2 and max(drops) < tolerance * highest[0]:
                break
            for low, high in gaps:
                middle = math.sqrt(low * high)
                scores[middle] = score(middle)
        scores = {math.inf: score(math.inf)} | scores
        return max(scores, key=scores.__getitem__)

    def _scan(self) -> list[float]:
        """A coarse grid of risk aversions, the likeliest first: ruling one out is cheap."""
        aversions = []
        for aversion in _SCAN:
            aversions.append(aversion)
            # Even over one period, Chebyshev's inequality prices risk lower than this.
            std = self.question.mean_and_std(self.weights(aversion))[1]
            if (aversion - 1) * std * self.question.epsilon**0.5 > 1:
                break
        return sorted(aversions, key=lambda each: abs(math.log(each / _USUAL_AVERSION)))


class PlanChoice(NamedTuple):
    chosen: Candidate
    # The holdings as a fixed mix, if there are any.
    untraded: Candidate | None = None
    is_limit_assumed: bool = False
    # The assets whose return is an interest rate, and the most that each is counted on for.
    interest_assets: dict[Hashable, float] = {}  # noqa: RUF012 (it is never changed)


def best_in_sample(question: Question, goal: Goal) -> Candidate:
    """The given weights, or those with the best figure if the moments are right."""
    if question.weights is not None:
        return candidate_for(question, goal, question.weights)
    frontier = _plan_frontier(question, goal)

    def at(risk_aversion: float) -> Candidate:
        return candidate_for(question, goal, frontier.weights(risk_aversion))

    if question.horizon > MOST_PERIODS:
        return _best_on_frontier(frontier, at, _HALVINGS_WITHOUT_GRID)
    # A probability near 1 is flat, however much the chance of ruin differs.
    return _best_on_frontier(frontier, at, _HALVINGS, _FLAT if goal.amount is None else 0.0)


def choose_in_sample(question: Question, goal: Goal, *, assume_limit: bool) -> PlanChoice:
    """Choose the weights as `rgop.plan` does, raising an assumed loss limit until it suits them."""
    best, limit = best_in_sample(question, goal), 0.0
    while assume_limit and (needed := plan_max_loss(best.evaluation, None)) > limit:
        question, limit = question._replace(max_loss=needed), needed
        best = best_in_sample(question, goal)

    def candidate(weights: Floats) -> Candidate:
        return candidate_for(question, goal, weights, assume_limit=assume_limit)

    return _against_holdings(best, candidate, assume_limit)


def choose_cross_validated(
    question: Question,
    goal: Goal,
    refit: Refit,
    *,
    assume_limit: bool,
    nominal: pd.DataFrame | None = None,
) -> PlanChoice:
    """The given weights, or those on the frontier with the highest cross-validated figure.

    `nominal` is the history before it was deflated, if it was.
    """
    history = cast(pd.DataFrame, question.market.history)
    require_rows(history)
    # The figure allows for autocorrelation, so there is no call to warn of it.
    question = question._replace(market=question.market._replace(is_refit=True))
    before = (history if nominal is None else nominal[history.columns]).to_numpy()
    is_rate = interest_rate_columns(before, question.frequency)
    counted = _interest_capped(question, before, is_rate)

    def frontier(asked: Question) -> Frontier:
        mean = np.where(is_rate, counted.market.mean, asked.market.mean)
        return _plan_frontier(asked._replace(market=asked.market._replace(mean=mean)), goal)

    def candidate(weights: Floats, folds: Sequence[Floats] = (), optimism: float = 0) -> Candidate:
        own, *others = (cast(Floats, counted.past_returns(each)) for each in (weights, *folds))
        if not weights[: len(is_rate)].any():  # cash is sure, whatever the folds held
            others, optimism = [], 0
        sample = out_of_sample(own, others)
        sample = sample._replace(
            mean=min(sample.mean, float(own.mean()) - optimism),
            variance_ratio=variance_ratio(own, question.horizon),
        )
        return candidate_for(question, goal, weights, sample, assume_limit=assume_limit)

    if question.weights is not None:
        best = candidate(question.weights)
    else:
        whole = frontier(question)
        whole.weights(1.0)  # a fault in the constraints is not to be blamed on a fold
        frontiers = [whole, *for_each_fold(question, refit, frontier)]
        optimisms = {each: _optimism(counted, frontiers, each) for each in _OPTIMISM_GRID}

        def at(risk_aversion: float) -> Candidate:
            own, *others = (each.weights(risk_aversion) for each in frontiers)
            calmer = [found for each, found in optimisms.items() if each >= risk_aversion]
            return candidate(own, others, max(calmer, default=0))

        best = _best_on_frontier(whole, at, _HALVINGS_CROSS_VALIDATED)
        if is_rate.any() and best.evaluation.std:
            # The frontier ends near the calmest deposit, but not on it.
            calmest = int(np.where(is_rate, question.market.cov.diagonal(), np.inf).argmin())
            best = _better_candidate(best, candidate(np.eye(1, question.size, calmest)[0]))
    rate = question.cash_rate or 0.0
    choice = _against_holdings(best, candidate, assume_limit)
    return choice._replace(interest_assets=dict.fromkeys(history.columns[is_rate], rate))


def _optimism(question: Question, frontiers: Sequence[Frontier], risk_aversion: float) -> float:
    """The optimism of the in-sample mean: its excess over the cross-validated one.

    The first frontier is the whole history's, and the others are the folds'.
    """
    own, *others = (
        cast(Floats, question.past_returns(each.weights(risk_aversion))) for each in frontiers
    )
    return float(own.mean()) - out_of_sample(own, others).mean


def _best_on_frontier(
    frontier: Frontier, at: Callable[[float], Candidate], halvings: int, tolerance: float = 0.0
) -> Candidate:
    """The frontier's best candidate. Risk aversions with the same weights are scored once."""
    scores: dict[bytes, Score] = {}

    def score(risk_aversion: float) -> Score:
        found = at(risk_aversion)
        held_out = [] if found.sample is None else [found.sample.mean, found.sample.std]
        key = np.append(found.evaluation.weights, held_out).round(12).tobytes()
        if key not in scores:
            scores[key] = _score(found, to_beat=max(scores.values(), default=[-math.inf])[0])
        return scores[key]

    return at(frontier.best(score, halvings, tolerance))


def _score(found: Candidate, to_beat: float) -> Score:
    evaluation, sample = found.evaluation, found.sample
    if sample is None:
        return found.in_sample_figure(to_beat).value, evaluation.growth_rate
    # Weights that call for a wider limit on losses than the given one are scored at their own, so
    # that the search does not exploit a limit that they are likely to break.
    question = evaluation.question
    if plan_max_loss(evaluation, sample) > cast(float, question.max_loss):
        found = candidate_for(question, found.goal, evaluation.weights, sample, assume_limit=True)
    value = found.cross_validated(sample, COARSE, to_beat)
    return value, cross_validated_growth(found.evaluation, sample)


def candidate_for(
    question: Question,
    goal: Goal,
    weights: Floats,
    sample: OutOfSample | None = None,
    *,
    assume_limit: bool = False,
) -> Candidate:
    """The plan at these weights, with the question that chose them and any assumed loss limit."""
    evaluation = independent_guarantee(question).value(question, weights)
    if assume_limit:
        question = question._replace(max_loss=plan_max_loss(evaluation, sample))
        evaluation = independent_guarantee(question).value(question, weights)
    return Candidate(goal, evaluation._replace(question=question), sample)


def _plan_frontier(question: Question, goal: Goal) -> Frontier:
    """The efficient frontier, with the cost of trading amortised over the plan's duration."""
    horizon, nudge = question.horizon, 1e-6
    if question.cost is None:
        return Frontier(question)
    mean, std = question.mean_and_std(Frontier(question).weights(4))
    growth = mean - std**2 / 2 - 2 * std / math.sqrt(horizon)
    level = log_steady_amount(goal, horizon, growth, 0)
    gain = horizon * (log_steady_amount(goal, horizon, growth + nudge / horizon, 0) - level)
    loss = level - log_steady_amount(goal, horizon, growth, -nudge)
    return Frontier(question, gain / max(loss, nudge * 1e-9) if gain > 0 else None)


def _better_candidate(best: Candidate, other: Candidate) -> Candidate:
    """The candidate with the higher figure. `other` wins ties, if its weights may be chosen."""
    question, weights = best.evaluation.question, other.evaluation.weights
    if (
        question.weights is not None
        or question.polytope().violation(weights) > FEASIBILITY_TOLERANCE
    ):
        return best
    return max(other, best, key=lambda each: each.leading)


def _against_holdings(
    best: Candidate, candidate: Callable[[Floats], Candidate], assume_limit: bool
) -> PlanChoice:
    """The choice of `best`, or of the holdings if no trade improves on them."""
    untraded = None
    if (held := best.evaluation.question.held) is not None:
        best = _better_candidate(best, untraded := candidate(held))
    if assume_limit:
        require_room_for_limit(best.evaluation, best.sample)
    return PlanChoice(best, untraded, assume_limit)


def _interest_capped(question: Question, nominal: Floats, is_rate: Mask) -> Question:
    """The question, with the past returns of interest-bearing assets capped at the cash rate.

    If the history is deflated, they still lose what inflation took.
    """
    if not is_rate.any():
        return question
    market, rates = question.market, nominal[:, is_rate]
    returns = cast(pd.DataFrame, market.history).to_numpy(copy=True)
    deflator = (1 + returns[:, is_rate]) / (1 + rates)
    returns[:, is_rate] = (1 + np.minimum(rates, question.cash_rate or 0)) * deflator - 1
    mean = np.where(is_rate, returns.mean(axis=0), market.mean)
    return question._replace(market=market._replace(mean=mean, history=pd.DataFrame(returns)))
