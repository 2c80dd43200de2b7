"""A plan's cross-validated figure, and the point of the efficient frontier where it is highest.

Each fold is solved at the same risk aversion as the whole history, so the folds' portfolios are of
the same kind as the one that they test.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from typing import NamedTuple, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rgop._base.arrays import Floats
from rgop.analysis import planning
from rgop.analysis.cross_validation import cross_validated_growth, for_each_fold, require_rows
from rgop.analysis.frontier import Frontier
from rgop.analysis.planning import Goal
from rgop.errors import DataError
from rgop.estimation.folds import OutOfSample, out_of_sample
from rgop.estimation.persistence import interest_rate_columns, variance_ratio
from rgop.estimation.refitting import Refit
from rgop.guarantees.choice import independent_guarantee
from rgop.guarantees.diagnostics import past_returns, plan_max_loss, worst_return
from rgop.guarantees.protocol import Evaluation
from rgop.guarantees.stochastic_dominance import COARSE, FINE
from rgop.model.polytope import FEASIBILITY_TOLERANCE
from rgop.model.question import Question

# A question whose limit on losses is to be assumed has this one until its weights are known.
FIRST_LIMIT = 0.3
# The figure is flat near its peak, and a finer search would only fit the folds' noise.
_HALVINGS = 3


class Candidate(NamedTuple):
    """Weights with the question that chose them, and any out-of-sample returns."""

    evaluation: Evaluation
    sample: OutOfSample | None = None


class PlanChoice(NamedTuple):
    chosen: Candidate
    # The holdings as a fixed mix, if there are any.
    kept: Candidate | None = None
    is_limit_assumed: bool = False
    # The assets whose return is an interest rate, and the most that each is counted on for.
    interest_assets: dict[Hashable, float] = {}  # noqa: RUF012 (it is never changed)


def choose_in_sample(question: Question, goal: Goal, *, assume_limit: bool) -> PlanChoice:
    """As `rgop.plan` chooses. An assumed limit on losses rises until it suits the weights."""

    def candidate(asked: Question, weights: Floats) -> Candidate:
        return Candidate(_evaluated(asked, weights, None, assume_limit))

    evaluation = planning.best_evaluation(question, goal)._replace(question=question)
    limit = 0.0
    while assume_limit and (needed := plan_max_loss(evaluation, None)) > limit:
        question, limit = question._replace(max_loss=needed), needed
        evaluation = planning.best_evaluation(question, goal)._replace(question=question)
    return _against_holdings(goal, Candidate(evaluation), candidate, assume_limit)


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

    def candidate(asked: Question, weights: Floats, folds: list[Floats] | None = None) -> Candidate:
        own, *others = (cast(Floats, past_returns(x, counted)) for x in [weights, *(folds or [])])
        sample = out_of_sample(own, others if weights[: history.shape[1]].any() else [])
        sample = sample._replace(variance_ratio=variance_ratio(own, question.horizon))
        return Candidate(_evaluated(asked, weights, sample, assume_limit), sample)

    if question.weights is not None:
        best = candidate(question, question.weights)
    else:
        whole = frontier(question)
        whole.weights(1.0)  # a fault in the constraints is not to be blamed on a fold
        folds = for_each_fold(question, refit, frontier)

        def at(aversion: float) -> Candidate:
            own, *others = (each.weights(aversion) for each in (whole, *folds))
            return candidate(question, own, others)

        best = _best_on(whole, goal, at)
    rate = question.cash_rate or 0.0
    choice = _against_holdings(goal, best, candidate, assume_limit)
    return choice._replace(interest_assets=dict.fromkeys(history.columns[is_rate], rate))


def holdings_in_sample(question: Question) -> Candidate | None:
    """The holdings as a fixed mix, if there are any."""
    if question.trading is None or not (held := question.trading.holdings).any():
        return None
    return Candidate(_evaluated(question, held, None, assume_limit=False))


def leading_figure(goal: Goal, candidate: Candidate, in_sample: float | None = None) -> float:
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
    std = sample.adjusted_std(evaluation.question.epsilon)
    value = _bound(goal, evaluation, sample.adjusted_mean, std, sample.effective_rows, cells)
    if value < to_beat or (evaluation.mean >= sample.mean and evaluation.std <= std):
        return value
    mean = sample._replace(mean=evaluation.mean).adjusted_mean
    return min(value, _bound(goal, evaluation, mean, max(std, evaluation.std), math.inf, cells))


def _bound(
    goal: Goal, evaluation: Evaluation, mean: float, std: float, rows: float, cells: int
) -> float:
    """The mean errs as that of `rows` returns does. Beyond the grid, Chernoff's bound answers."""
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


def _best_on(frontier: Frontier, goal: Goal, at: Callable[[float], Candidate]) -> Candidate:
    """The growth rate decides between equal figures, such as two probabilities of 0."""
    scores: dict[bytes, tuple[float, float]] = {}

    def score(risk_aversion: float) -> tuple[float, float]:
        evaluation, sample = at(risk_aversion)
        assert sample is not None
        key = np.append(evaluation.weights, [sample.mean, sample.std]).round(12).tobytes()
        if key not in scores:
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


def _against_holdings(
    goal: Goal,
    best: Candidate,
    candidate: Callable[[Question, Floats], Candidate],
    assume_limit: bool,
) -> PlanChoice:
    """The holdings are chosen in place of `best` if they are allowed and their figure is higher."""
    question, kept = best.evaluation.question, None
    if question.trading is not None and (held := question.trading.holdings).any():
        kept = candidate(question, held)
        is_allowed = (
            question.weights is None
            and question.polytope().violation(held) <= FEASIBILITY_TOLERANCE
        )
        if is_allowed and leading_figure(goal, kept) >= leading_figure(goal, best):
            best = kept
    if assume_limit:
        _require_room_for_limit(best)
    return PlanChoice(best, kept, assume_limit)


def _require_room_for_limit(candidate: Candidate) -> None:
    evaluation, sample = candidate
    worst = worst_return(evaluation, None if sample is None else sample.returns) or 0.0
    if max(-worst, 2 * evaluation.std) >= cast(float, evaluation.question.max_loss):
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
