"""A plan's cross-validated figure, and the point of the efficient frontier where it is highest.

Each fold is solved at the same risk aversion as the whole history, so the folds' portfolios are of
the same kind as the one that they test.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rgop._base.arrays import Floats
from rgop.analysis import planning
from rgop.analysis.cross_validation import cross_validated_growth, for_each_fold, require_rows
from rgop.analysis.frontier import Frontier
from rgop.analysis.planning import Goal
from rgop.analysis.scenarios import Scenario
from rgop.errors import DataError
from rgop.estimation.autocorrelation import variance_ratio
from rgop.estimation.folds import OutOfSample, out_of_sample
from rgop.estimation.interest_rates import interest_rate_columns
from rgop.estimation.refitting import Refit
from rgop.guarantees.choice import independent_guarantee
from rgop.guarantees.diagnostics import LARGEST_LIMIT, plan_max_loss, worst_return
from rgop.guarantees.protocol import Evaluation
from rgop.guarantees.stochastic_dominance import COARSE, FINE
from rgop.model.polytope import FEASIBILITY_TOLERANCE
from rgop.model.question import Question

# A question whose limit on losses is to be assumed has this one until its weights are known.
FIRST_LIMIT = 0.3
# The figure is flat near its peak, and a finer search would only fit the folds' noise.
_HALVINGS = 3
# Bolder weights lean more on the estimated means. So a point's mean is lowered by at least the
# optimism at each of these risk aversions that is above its own, even if its folds were lucky.
_OPTIMISM_GRID = [3.0**power for power in range(6)]


class PlanChoice(NamedTuple):
    chosen: Scenario
    # The holdings as a fixed mix, if there are any.
    untraded: Scenario | None = None
    is_limit_assumed: bool = False
    # The assets whose return is an interest rate, and the most that each is counted on for.
    interest_assets: dict[Hashable, float] = {}  # noqa: RUF012 (it is never changed)


def choose_in_sample(question: Question, goal: Goal, *, assume_limit: bool) -> PlanChoice:
    """As `rgop.plan` chooses. An assumed limit on losses rises until it suits the weights."""
    evaluation = planning.best_evaluation(question, goal)._replace(question=question)
    limit = 0.0
    while assume_limit and (needed := plan_max_loss(evaluation, None)) > limit:
        question, limit = question._replace(max_loss=needed), needed
        evaluation = planning.best_evaluation(question, goal)._replace(question=question)

    def candidate(weights: Floats) -> Scenario:
        return Scenario(_evaluated(question, weights, None, assume_limit))

    return _against_holdings(goal, Scenario(evaluation), candidate, assume_limit)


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
    is_rate = interest_rate_columns(before, question.frequency.per_year)
    counted = _interest_capped(question, before, is_rate)

    def frontier(asked: Question) -> Frontier:
        mean = np.where(is_rate, counted.market.mean, asked.market.mean)
        return planning.plan_frontier(asked._replace(market=asked.market._replace(mean=mean)), goal)

    def candidate(weights: Floats, folds: Sequence[Floats] = (), optimism: float = 0) -> Scenario:
        own, *others = (cast(Floats, counted.past_returns(each)) for each in (weights, *folds))
        if not weights[: len(is_rate)].any():  # cash is sure, whatever the folds held
            others, optimism = [], 0
        sample = out_of_sample(own, others)
        sample = sample._replace(
            mean=min(sample.mean, float(own.mean()) - optimism),
            variance_ratio=variance_ratio(own, question.horizon),
        )
        return Scenario(_evaluated(question, weights, sample, assume_limit), sample)

    if question.weights is not None:
        best = candidate(question.weights)
    else:
        whole = frontier(question)
        whole.weights(1.0)  # a fault in the constraints is not to be blamed on a fold
        frontiers = [whole, *for_each_fold(question, refit, frontier)]
        optimisms = {each: _optimism(counted, frontiers, each) for each in _OPTIMISM_GRID}

        def at(risk_aversion: float) -> Scenario:
            own, *others = (each.weights(risk_aversion) for each in frontiers)
            calmer = [found for each, found in optimisms.items() if each >= risk_aversion]
            return candidate(own, others, max(calmer, default=0))

        best = _best_on(whole, goal, at)
        if is_rate.any() and best.evaluation.std:
            # The frontier ends near the calmest deposit, but not on it.
            calmest = int(np.where(is_rate, question.market.cov.diagonal(), np.inf).argmin())
            best = _better(goal, best, candidate(np.eye(1, question.size, calmest)[0]))
    rate = question.cash_rate or 0.0
    choice = _against_holdings(goal, best, candidate, assume_limit)
    return choice._replace(interest_assets=dict.fromkeys(history.columns[is_rate], rate))


def holdings_in_sample(question: Question) -> Scenario | None:
    """The holdings as a fixed mix, if there are any."""
    if question.trading is None or not (held := question.trading.holdings).any():
        return None
    return Scenario(_evaluated(question, held, None, assume_limit=False))


def leading_figure(goal: Goal, candidate: Scenario, in_sample: float | None = None) -> float:
    """The cross-validated figure if there is a sample. It never passes the `in_sample` one."""
    evaluation, sample = candidate
    if in_sample is None:
        in_sample = planning.plan_figure(goal, evaluation).value
    if sample is None or not evaluation.std:
        return in_sample
    return min(in_sample, _figure(goal, evaluation, sample, FINE))


def _figure(
    goal: Goal, evaluation: Evaluation, sample: OutOfSample, cells: int, to_beat: float = -math.inf
) -> float:
    """The figure from the sample's moments and their error, capped by that from the estimator's.

    The cap is not computed for a figure that is below `to_beat` without it.
    """
    value = _bound(goal, evaluation, sample, cells)
    if value < to_beat or (evaluation.mean >= sample.mean and evaluation.std <= sample.std):
        return value
    std = max(sample.std, evaluation.std)
    estimated = sample._replace(mean=evaluation.mean, std=std, effective_rows=math.inf)
    return min(value, _bound(goal, evaluation, estimated, cells))


def _bound(goal: Goal, evaluation: Evaluation, sample: OutOfSample, cells: int) -> float:
    """By stochastic dominance, averaged over the mean's error; beyond the grid, by Chernoff's."""
    mean, std = sample.adjusted_mean, sample.adjusted_std(evaluation.question.epsilon)
    rows = sample.effective_rows
    returns = planning.return_model(evaluation, (mean, std), std / math.sqrt(rows))
    try:
        return planning.dominance_figure(goal, evaluation, returns, cells)
    except OverflowError:
        if (path := goal.path_objective()) is None:
            raise DataError(
                "The plan is too long, and the mean too uncertain, to allow for estimation error. "
                "Give a longer history, or a shorter --horizon."
            ) from None
        guarantee = independent_guarantee(evaluation.question)
        value = guarantee.objective_adjusted_for_estimation(evaluation, path[0], mean, std, rows)
        if goal.amount is None:
            return path[1] * value
        return 1 - evaluation.question.epsilon if goal.amount <= path[1] * value else 0.0


def _optimism(question: Question, frontiers: Sequence[Frontier], risk_aversion: float) -> float:
    """By how much the first frontier's past mean exceeds the held-out one of the folds'."""
    own, *others = (
        cast(Floats, question.past_returns(each.weights(risk_aversion))) for each in frontiers
    )
    return float(own.mean()) - out_of_sample(own, others).mean


def _best_on(frontier: Frontier, goal: Goal, at: Callable[[float], Scenario]) -> Scenario:
    """The growth rate decides between equal figures, such as two probabilities of 0.

    Weights that call for a wider limit on losses than the given one are scored at their own, so
    that the search does not exploit a limit that they are likely to break.
    """
    scores: dict[bytes, tuple[float, float]] = {}

    def score(risk_aversion: float) -> tuple[float, float]:
        evaluation, sample = at(risk_aversion)
        assert sample is not None
        key = np.append(evaluation.weights, [sample.mean, sample.std]).round(12).tobytes()
        if key not in scores:
            if plan_max_loss(evaluation, sample) > cast(float, evaluation.question.max_loss):
                evaluation = _evaluated(evaluation.question, evaluation.weights, sample, True)
            to_beat = max(scores.values(), default=[-math.inf])[0]
            value = _figure(goal, evaluation, sample, COARSE, to_beat)
            scores[key] = value, cross_validated_growth(evaluation, sample)
        return scores[key]

    return at(frontier.best(score, _HALVINGS))


def _evaluated(
    question: Question, weights: Floats, sample: OutOfSample | None, assume_limit: bool
) -> Evaluation:
    evaluation = independent_guarantee(question).value(question, weights)
    if assume_limit:
        question = question._replace(max_loss=plan_max_loss(evaluation, sample))
        evaluation = independent_guarantee(question).value(question, weights)
    return evaluation._replace(question=question)


def _better(goal: Goal, best: Scenario, other: Scenario) -> Scenario:
    """`other`, if the weights are ours to choose, it is allowed, and its figure is no lower."""
    question, weights = best.evaluation.question, other.evaluation.weights
    if (
        question.weights is not None
        or question.polytope().violation(weights) > FEASIBILITY_TOLERANCE
    ):
        return best
    return max(other, best, key=lambda each: leading_figure(goal, each))


def _against_holdings(
    goal: Goal, best: Scenario, candidate: Callable[[Floats], Scenario], assume_limit: bool
) -> PlanChoice:
    """The holdings are untraded if no trade improves on them."""
    trading, untraded = best.evaluation.question.trading, None
    if trading is not None and trading.holdings.any():
        best = _better(goal, best, untraded := candidate(trading.holdings))
    if assume_limit:
        _require_room_for_limit(best)
    return PlanChoice(best, untraded, assume_limit)


def _require_room_for_limit(candidate: Scenario) -> None:
    evaluation, sample = candidate
    worst = worst_return(evaluation, None if sample is None else sample.returns) or 0.0
    if max(-worst, 2 * evaluation.std) >= LARGEST_LIMIT:
        raise DataError(
            "This portfolio could lose nearly everything in one period, so no limit on that loss "
            "can be assumed. Choose calmer weights, or give the worst loss that you think possible "
            "(--max-loss 90%)."
        )


def _interest_capped(question: Question, nominal: Floats, is_rate: NDArray[np.bool_]) -> Question:
    """The question, had the assets that return an interest rate paid at most the cash rate.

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
