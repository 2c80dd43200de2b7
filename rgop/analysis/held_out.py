"""`held_out`: the cross-validated guarantee. It is estimated, never certified."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from rgop._base.arrays import Floats
from rgop._base.display import Displayed
from rgop._base.notices import warn_user
from rgop._base.text import listing
from rgop.analysis import plans
from rgop.analysis.cross_validation import (
    cross_validate,
    cross_validated_growth,
    cross_validated_lowest,
    require_rows,
)
from rgop.analysis.plan_weights import FIRST_LIMIT, PlanChoice, choose_cross_validated
from rgop.analysis.plans import Plan
from rgop.analysis.portfolio import Portfolio, checked_portfolio, evaluation_of, question_of
from rgop.errors import DataError
from rgop.estimation.checks import Returns, checked_returns
from rgop.estimation.estimators import estimate
from rgop.estimation.folds import OutOfSample
from rgop.estimation.refitting import Estimator, Refit, estimate_by_function, refit_by
from rgop.formulas.guarantee import multiple
from rgop.guarantees.choice import guarantee_of
from rgop.guarantees.diagnostics import dominant_interest
from rgop.guarantees.loss_limit import loss_limit_warning
from rgop.guarantees.protocol import Evaluation
from rgop.model.moments import Moments
from rgop.model.question import Question
from rgop.reading.missing import Missing


@dataclass(frozen=True, eq=False, kw_only=True)
class HeldOut(Displayed):
    """What the weights of `portfolio` guarantee, allowing for estimation error.

    Attributes:
        mean, std: of the portfolio's held-out return over one period, before any allowance.
        portfolio: the weights, with their guarantee if the estimates are right.
        plan: the plan that was asked for, if the estimates are right; or None.
        plan_value: that plan's `amount`, which is also its `rate` or `wealth`, allowing for
            estimation error; its `probability` if an amount was given; or None. An amount is
            negative if the fixed flows alone cannot be guaranteed.
    """

    growth_rate: float
    mean: float
    std: float
    portfolio: Portfolio
    plan: Plan | None
    plan_value: float | None
    _sample: OutOfSample = field(repr=False)
    _choice: PlanChoice | None = field(default=None, repr=False)

    @property
    def _question(self) -> Question:
        return question_of(self.plan or self.portfolio)

    @property
    def wealth_multiple(self) -> float:
        return multiple(self.growth_rate, self.portfolio.horizon)

    @property
    def lowest_wealth(self) -> float | None:
        """With independent returns, the lowest wealth along the path. Otherwise None."""
        if self.portfolio.lowest_wealth is None:
            return None
        return cross_validated_lowest(evaluation_of(self.portfolio), self._sample)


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
    `plan`, which is `rgop.plan`, `rgop.safe_withdrawal` or `rgop.savings_plan`, they are that
    function's, and `max_loss` is assumed if it is left out. `estimator` is a method of `estimate`,
    with its `factors`, or a function from a table of returns to `Moments`.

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

    A plan's weights are the point of the efficient frontier with the highest `plan_value`, as in
    `rgop plan`. Its variance is also widened by the past's variance ratio, and an asset whose
    return is an interest rate counts for no more than `cash_rate`, with a warning.

    It needs 24 rows and takes no support. It refuses if, without one of the fifths, an asset is
    constant or a sample covariance is singular. It warns if the held-out returns break `max_loss`.
    Without a plan, it warns if they are autocorrelated or mostly interest. With moment ambiguity
    it allows for the error twice.
    """
    if plan not in (None, plans.plan, plans.safe_withdrawal, plans.savings_plan):
        raise DataError(
            "plan must be the function rgop.plan, rgop.safe_withdrawal or rgop.savings_plan."
        )
    table = checked_returns(returns, missing=missing)
    require_rows(table)
    factors = options.pop("factors", None)
    refit = refit_by(estimator, seed, table.columns, factors)
    if callable(estimator):
        moments = estimate_by_function(estimator, table)
    else:
        moments = estimate(returns, method=estimator, factors=factors, seed=seed, missing=missing)
    if plan is not None:
        return _held_out_plan(plan, moments, refit, options | {"horizon": horizon})
    question = Question.checked(moments, horizon=horizon, **options)
    _require_estimation_adjustment(question)
    evaluation = guarantee_of(question).solve(question)
    held = held_out_of(checked_portfolio(evaluation), cross_validate_evaluation(evaluation, refit))
    if rates := dominant_interest(evaluation.weights, question):
        warn_user(
            f"Most of the portfolio is in {listing(rates.assets)}, whose return is an interest "
            "rate. Past rates say little of future ones, so the history does not support these "
            "figures. Leave that out, and give the rate that you can count on as cash_rate."
        )
    return held


def _held_out_plan(
    function: Callable[..., Plan], moments: Moments, refit: Refit, options: dict[str, Any]
) -> HeldOut:
    if assume_limit := options.get("max_loss") is None:
        options["max_loss"] = FIRST_LIMIT
    question, goal, kind = plans.checked_call(function, moments, **options)
    choice = choose_cross_validated(question, goal, refit, assume_limit=assume_limit)
    sample = choice.chosen.sample
    assert sample is not None
    plan = plans.require_safe_flows(plans.plan_of(choice.chosen, kind))
    if choice.interest_assets:
        warn_user(
            f"The returns of {listing(list(choice.interest_assets))} are an interest rate, whose "
            "past says little about its future. The held-out figures count on no more from it "
            f"than cash_rate, which is {question.cash_rate or 0:g}."
        )
    value = choice.chosen.leading
    return replace(held_out_of(plan.portfolio, sample), plan=plan, plan_value=value, _choice=choice)


def _require_estimation_adjustment(question: Question) -> None:
    """Refuse, before any refitting, a guarantee that cannot be adjusted for estimation error."""
    guarantee_of(question).adjusted_for_estimation(question, 0, 0, math.inf)


def cross_validate_evaluation(evaluation: Evaluation, refit: Refit) -> OutOfSample:
    """The weights' out-of-sample returns. `evaluation` must have the question that chose them."""
    _require_estimation_adjustment(question := evaluation.question)

    def choose(fold: Question) -> list[Floats]:
        return [guarantee_of(fold).solve(fold).weights]

    return cross_validate(question, [evaluation.weights], choose, refit)[0]


def held_out_of(portfolio: Portfolio, sample: OutOfSample) -> HeldOut:
    warn_of_breach(evaluation := evaluation_of(portfolio), sample)
    return HeldOut(
        growth_rate=cross_validated_growth(evaluation, sample),
        mean=sample.mean,
        std=sample.std if evaluation.std else 0.0,
        portfolio=portfolio,
        plan=None,
        plan_value=None,
        _sample=sample,
    )


def sample_of(held: HeldOut) -> OutOfSample:
    return held._sample


def choice_of(held: HeldOut) -> PlanChoice:
    assert held._choice is not None
    return held._choice


def warn_of_breach(evaluation: Evaluation, sample: OutOfSample) -> None:
    if breach := held_out_breach(evaluation, sample):
        warn_user(breach)


def held_out_breach(evaluation: Evaluation, sample: OutOfSample) -> str | None:
    """The warning that held-out returns break `max_loss`, unless the weights' own past does."""
    limit, worst = evaluation.question.max_loss, -float(sample.returns.min())
    if (
        limit is None
        or worst <= limit
        or loss_limit_warning(evaluation.weights[None], evaluation.question)
    ):
        return None
    unit = evaluation.question.frequency.unit
    return (
        f"The held-out returns break max_loss = {limit:g}: weights that were chosen without a "
        f"{unit} lost {worst:.2%} in it. The guarantee assumes that this never happens. Raise "
        "max_loss (--max-loss)."
    )
