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

from rgop._base.arrays import Floats
from rgop.analysis import planning
from rgop.analysis.cross_validation import cross_validated_growth, for_each_fold, require_rows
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
    interest = _interest_beyond_cash(question, history if nominal is None else nominal)
    counted = _without(interest, question)

    def candidate(asked: Question, weights: Floats, folds: list[Floats] | None = None) -> Candidate:
        own, *others = (cast(Floats, past_returns(x, counted)) for x in [weights, *(folds or [])])
        sample = out_of_sample(own, others if weights[: history.shape[1]].any() else [])
        ratio = variance_ratio(own, question.horizon, question.frequency.per_year)
        sample = sample._replace(variance_ratio=ratio)
        return Candidate(_evaluated(asked, weights, sample, assume_limit), sample)

    if question.weights is not None:
        best = candidate(question, question.weights)
    else:
        whole = planning.plan_frontier(counted, goal)
        whole.weights(1.0)  # a fault in the constraints is not to be blamed on a fold
        folds = for_each_fold(
            question, refit, lambda fold: planning.plan_frontier(_without(interest, fold), goal)
        )

        def at(aversion: float) -> Candidate:
            own, *others = (each.weights(aversion) for each in (whole, *folds))
            return candidate(question, own, others)

        best = at(whole.best(_Search(goal, at).score, _HALVINGS))
    rate = question.cash_rate or 0.0
    choice = _against_holdings(goal, best, candidate, assume_limit)
    return choice._replace(interest_assets=dict.fromkeys(interest.columns, rate))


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
    return min(in_sample, _out_of_sample_figure(goal, evaluation, sample, FINE))


def _out_of_sample_figure(
    goal: Goal, evaluation: Evaluation, sample: OutOfSample, cells: int
) -> float:
    """Where the plan is too long for a grid, it comes from the Chernoff bound."""
    std = sample.adjusted_std(evaluation.question.epsilon)
    returns = planning.return_model(
        evaluation, (sample.mean, std), std / sample.effective_rows**0.5
    )
    try:
        return planning.dominance_figure(goal, evaluation, returns, cells)
    except OverflowError:
        if (path := goal.path_objective()) is None:
            raise DataError(
                "This plan is too long to allow for estimation error. Give a longer history, or "
                "one of longer periods."
            ) from None
        guarantee = independent_guarantee(evaluation.question)
        return path[1] * guarantee.objective_adjusted_for_estimation(
            evaluation, path[0], sample.mean, std, sample.effective_rows
        )


class _Search:
    """Scores the frontier's points. One that cannot be the best gets a bound, which costs less."""

    def __init__(self, goal: Goal, at: Callable[[float], Candidate]) -> None:
        self.goal, self.at, self.best = goal, at, -math.inf
        self.scores: dict[bytes, tuple[float, float]] = {}

    def score(self, risk_aversion: float) -> tuple[float, float]:
        """The growth rate decides between equal figures, such as two probabilities of 0."""
        evaluation, sample = self.at(risk_aversion)
        assert sample is not None
        key = np.append(evaluation.weights, [sample.mean, sample.std]).round(12).tobytes()
        if key not in self.scores:
            value = _out_of_sample_figure(self.goal, evaluation, sample, COARSE)
            if value >= self.best:
                value = min(value, planning.plan_figure(self.goal, evaluation).value)
            self.best = max(self.best, value)
            self.scores[key] = value, cross_validated_growth(evaluation, sample)
        return self.scores[key]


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


def _interest_beyond_cash(question: Question, nominal: pd.DataFrame) -> pd.DataFrame:
    """For each asset whose return is an interest rate, the part of it that is not counted on."""
    history = cast(pd.DataFrame, question.market.history)
    nominal = nominal.loc[history.index, history.columns] if nominal is not history else history
    is_rate = interest_rate_columns(nominal.to_numpy(), question.frequency.per_year)
    rates = nominal.loc[:, is_rate]
    excess = (rates - (question.cash_rate or 0)).clip(lower=0)
    return excess * ((1 + history.loc[:, is_rate]) / (1 + rates))


def _without(interest: pd.DataFrame, question: Question) -> Question:
    """The question with `interest` taken out of its history, and out of its means."""
    if interest.empty:
        return question
    market = question.market
    history, mean = cast(pd.DataFrame, market.history).copy(), market.mean.copy()
    history[interest.columns] -= interest.loc[history.index]
    mean[history.columns.get_indexer(interest.columns)] = history[interest.columns].mean()
    return question._replace(market=market._replace(mean=mean, history=history))
