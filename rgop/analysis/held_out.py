"""The guarantee from returns that the optimiser did not see. It is estimated, never certified."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from rgop._base.display import Displayed
from rgop._base.warning import warn_user
from rgop.analysis.cross_validation import (
    cross_validate,
    cross_validated_growth,
    cross_validated_objective,
    require_rows,
)
from rgop.analysis.planning import Goal, best_evaluation
from rgop.analysis.plans import Plan, goal_of, safe_withdrawal, savings_plan
from rgop.analysis.portfolio import Portfolio, checked_portfolio, evaluation_of, question_of
from rgop.errors import DataError
from rgop.estimation.checks import Returns, checked_returns
from rgop.estimation.estimators import estimate
from rgop.estimation.folds import OutOfSample
from rgop.estimation.refitting import Estimator, Refit, refit_by
from rgop.formulas.guarantee import multiple
from rgop.guarantees.choice import guarantee_of
from rgop.guarantees.loss_limit import first_breach
from rgop.guarantees.path_objectives import LowestPoint
from rgop.guarantees.protocol import Evaluation
from rgop.model.question import Question
from rgop.reading.missing import Missing


@dataclass(frozen=True, eq=False, kw_only=True)
class HeldOut(Displayed):
    """What the weights of `portfolio` promise, allowing for estimation error.

    Attributes:
        mean, std: of the portfolio's held-out return over one period, before any allowance.
        portfolio: the weights, with their guarantee if the estimates are right.
        plan: the plan that was asked for, if the estimates are right; or None.
        plan_value: that plan's `rate` or `wealth`, allowing for estimation error; or None.
    """

    growth_rate: float
    mean: float
    std: float
    portfolio: Portfolio
    plan: Plan | None
    plan_value: float | None
    _sample: OutOfSample = field(repr=False)

    @property
    def wealth_multiple(self) -> float:
        return multiple(self.growth_rate, self.portfolio.horizon)

    @property
    def lowest_wealth(self) -> float | None:
        """With independent returns, the floor on the whole path. Otherwise None."""
        if self.portfolio.lowest_wealth is None:
            return None
        return cross_validated_objective(evaluation_of(self.portfolio), LowestPoint(), self._sample)


def held_out(
    returns: Returns,
    *,
    horizon: int | str,
    estimator: Estimator = "shrinkage",
    seed: int = 0,
    missing: Missing | None = None,
    plan: Callable[..., Plan] | None = None,
    **options: Any,
) -> HeldOut:
    """The guarantee, allowing for the error in moments that are estimated from `returns`.

    The weights are chosen again without each fifth of the rows, and judged on that fifth. The
    `options` are those of `optimize`, or `weights` that were not chosen on these returns. With
    `plan`, which is `rgop.safe_withdrawal` or `rgop.savings_plan`, they are that function's.
    `estimator` is a method of `estimate`, with its `factors`, or a function from a table of
    returns to `Moments`.

    The result has `growth_rate`, `wealth_multiple`, `lowest_wealth` and `plan_value`, which allow
    for the error, and the held-out `mean` and `std`. Its `portfolio` and `plan` take the estimates
    as right. The allowance is made as follows, for N rows.

    1. The mean m and the standard deviation s are those of the held-out returns. So that they suit
       the final weights too, m is at most and s at least that of those weights' own past.
    2. The error in m has the variance s²/N. Each fifth helps to choose the others' weights, which
       doubles that variance for the share of the weights that is noise. That share is estimated
       from how much the five portfolios differ. With a variance ratio v, the rows count as N/v.
    3. s is widened for its own error, as in Student's t, with fewer degrees of freedom for fat
       tails.
    4. The figure is never above the one that takes the estimates as right.

    It needs 24 rows and takes no support. It refuses if, without one of the fifths, an asset is
    constant or a sample covariance is singular. It warns if the held-out returns break `max_loss`.
    With moment ambiguity it allows for the error twice.
    """
    if plan not in (None, safe_withdrawal, savings_plan):
        raise DataError("plan must be the function rgop.safe_withdrawal or rgop.savings_plan.")
    table = checked_returns(returns, missing=missing)
    require_rows(table)
    factors = options.pop("factors", None)
    refit = refit_by(estimator, seed, table.columns, factors)
    if callable(estimator):
        moments = refit(table)
    else:
        moments = estimate(returns, method=estimator, factors=factors, seed=seed, missing=missing)
    if plan is not None:
        made = plan(moments, horizon=horizon, **options)
        # A plan's portfolio is recorded as given weights, which would hide how they were chosen.
        evaluation = evaluation_of(made.portfolio)._replace(question=question_of(made))
        return held_out_of(made, sample_for(evaluation, goal_of(made), refit))
    question = Question.checked(moments, horizon=horizon, **options)
    require_allowance(question)
    evaluation = chosen(question, None)
    return held_out_of(checked_portfolio(evaluation), sample_for(evaluation, None, refit))


def require_allowance(question: Question) -> None:
    """Refuse assumptions that have no allowance, before any time is spent on them."""
    guarantee_of(question).adjusted_for_estimation(question, 0, 0, math.inf)


def chosen(question: Question, objective: Goal | None) -> Evaluation:
    """The question's weights: those with the best guarantee, or that promise most."""
    if objective is None:
        return guarantee_of(question).answer(question)
    return best_evaluation(question, objective)


def sample_for(evaluation: Evaluation, objective: Goal | None, refit: Refit) -> OutOfSample:
    """`evaluation` still has the question that chose it."""
    require_allowance(evaluation.question)
    question = evaluation.question
    return cross_validate(
        question, [evaluation.weights], lambda fold: [chosen(fold, objective).weights], refit
    )[0]


def held_out_of(result: Portfolio | Plan, sample: OutOfSample) -> HeldOut:
    portfolio, plan = (result.portfolio, result) if isinstance(result, Plan) else (result, None)
    evaluation, objective = evaluation_of(portfolio), None if plan is None else goal_of(plan)
    if breach := held_out_breach(evaluation, sample):
        warn_user(breach)
    return HeldOut(
        growth_rate=cross_validated_growth(evaluation, sample),
        mean=sample.mean,
        std=sample.std if evaluation.std else 0.0,
        portfolio=portfolio,
        plan=plan,
        plan_value=None
        if objective is None
        else cross_validated_objective(evaluation, objective, sample),
        _sample=sample,
    )


def sample_of(held: HeldOut) -> OutOfSample:
    return held._sample


def held_out_breach(evaluation: Evaluation, sample: OutOfSample) -> str | None:
    """Nothing, if the weights' own history has said it already."""
    limit, worst = evaluation.question.max_loss, -float(sample.returns.min())
    if (
        limit is None
        or worst <= limit
        or first_breach(evaluation.weights[None], evaluation.question)
    ):
        return None
    unit = evaluation.question.frequency.unit
    return (
        f"The held-out returns break max_loss = {limit:g}: weights that were chosen without a "
        f"{unit} lost {worst:.2%} in it. The guarantee assumes that this never happens. Raise "
        "max_loss (--max-loss)."
    )


@question_of.register
def _asked(held: HeldOut) -> Question:
    return question_of(held.plan or held.portfolio)
