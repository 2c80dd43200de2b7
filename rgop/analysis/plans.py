"""What savers ask: how much can be withdrawn, and what payments will come to.

Both rest on independent returns that never lose more than `max_loss` in a period.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, cast

from rgop._base.display import Displayed
from rgop.analysis.portfolio import Portfolio, checked_portfolio, evaluation_of, question_of
from rgop.certificate.stored import Certificate
from rgop.errors import DataError
from rgop.guarantees.choice import independent_guarantee
from rgop.guarantees.path_objectives import PathObjective, PathResult, Savings, Withdrawal
from rgop.guarantees.protocol import Evaluation
from rgop.model.ambiguity import MomentAmbiguity
from rgop.model.constraints import Constraints
from rgop.model.labels import LARGEST, PerAsset, as_number
from rgop.model.moments import Moments
from rgop.model.question import Question


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan(Displayed):
    """`portfolio` holds the weights, the horizon, epsilon and the other assumptions."""

    portfolio: Portfolio
    _kept: PathResult = field(repr=False)
    _question: Question = field(repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class SafeWithdrawal(Plan):
    """With probability 1 − epsilon, the money does not run out before the horizon if `rate` times
    the starting wealth, times (1 + `inflation`)^t, is withdrawn at the end of each period t."""

    rate: float
    inflation: float


@dataclass(frozen=True, eq=False, kw_only=True)
class SavingsPlan(Plan):
    """With probability 1 − epsilon, `start` now and `payment` at the end of each period come to at
    least `wealth` at the horizon."""

    wealth: float
    start: float
    payment: float


def safe_withdrawal(
    moments: Moments,
    *,
    horizon: int | str,
    max_loss: float,
    epsilon: float = 0.05,
    inflation: float = 0,
    constraints: Constraints | None = None,
    weights: PerAsset | None = None,
    ambiguity: MomentAmbiguity | None = None,
    cash_rate: float | None = None,
    holdings: PerAsset | None = None,
    cost: PerAsset | None = None,
) -> SafeWithdrawal:
    """The largest share of the starting wealth that can be withdrawn in every period.

    It is that of the best portfolio under `constraints`, or of the given `weights`. The share is in
    today's money: the sum withdrawn rises by `inflation` each period, from the start.

    The result has that share as `rate`, and the weights in `portfolio`. The sum taken at the end of
    period t is `rate` × (1 + `inflation`)^t. Returns are independent, and none is below
    −`max_loss`.

    >>> import rgop
    >>> plan = safe_withdrawal(rgop.example_moments("sample"), horizon=360, max_loss=0.3)
    >>> round(12 * plan.rate, 4)
    0.0272
    """
    question = Question.checked(
        moments,
        horizon=horizon,
        epsilon=epsilon,
        constraints=constraints,
        weights=weights,
        ambiguity=ambiguity,
        dependence="independent",
        max_loss=max_loss,
        cash_rate=cash_rate,
        holdings=holdings,
        cost=cost,
    )
    return cast(SafeWithdrawal, _planned(question, checked_withdrawal(inflation)))


def savings_plan(
    moments: Moments,
    *,
    horizon: int | str,
    max_loss: float,
    epsilon: float = 0.05,
    start: float = 0,
    payment: float = 1,
    constraints: Constraints | None = None,
    weights: PerAsset | None = None,
    ambiguity: MomentAmbiguity | None = None,
    cash_rate: float | None = None,
    holdings: PerAsset | None = None,
    cost: PerAsset | None = None,
) -> SavingsPlan:
    """What a sum of `start`, and `payment` at the end of every period, will come to at least.

    It is that of the best portfolio under `constraints`, or of the given `weights`.

    The result has that sum as `wealth`, and the weights in `portfolio`. Returns are independent,
    and none is below −`max_loss`.

    >>> import rgop
    >>> round(savings_plan(rgop.example_moments("sample"), horizon=360, max_loss=0.3).wealth, 2)
    376.47
    """
    question = Question.checked(
        moments,
        horizon=horizon,
        epsilon=epsilon,
        constraints=constraints,
        weights=weights,
        ambiguity=ambiguity,
        dependence="independent",
        max_loss=max_loss,
        cash_rate=cash_rate,
        holdings=holdings,
        cost=cost,
    )
    return cast(SavingsPlan, _planned(question, checked_savings(start, payment)))


def checked_withdrawal(inflation: object) -> Withdrawal:
    if not -1 < (rate := as_number(inflation, "inflation")) < 1:
        raise DataError(
            "inflation must be a decimal rate for one period, such as 0.002 for 0.2% a month, "
            f"not {rate:g}."
        )
    return Withdrawal(rate)


def checked_savings(start: object, payment: object) -> Savings:
    sums = {"start": as_number(start, "start"), "payment": as_number(payment, "payment")}
    for name, amount in sums.items():
        if not 0 <= amount <= LARGEST:
            raise DataError(
                f"{name} must be an amount from 0 to {LARGEST:g}, not {amount:g}. For withdrawals, "
                "ask safe_withdrawal (rgop plan --withdraw)."
            )
    if not any(sums.values()):
        raise DataError("start and payment are both 0, so there is nothing to invest.")
    return Savings(**sums)


def _planned(question: Question, objective: PathObjective) -> Plan:
    evaluation = independent_guarantee(question).best_for(question, objective)
    return plan_of(evaluation._replace(question=question), objective)


def plan_of(evaluation: Evaluation, objective: PathObjective) -> Plan:
    """`holding` has the question that chose it. Its weights need not have the best growth rate,
    so the plan's portfolio records them as given."""
    question = evaluation.question
    given = evaluation._replace(question=question.with_weights(evaluation.weights))
    kept = independent_guarantee(question).kept(given, objective)
    parts: dict[str, Any] = {
        "portfolio": checked_portfolio(given),
        "_kept": kept,
        "_question": question,
    }
    if isinstance(objective, Withdrawal):
        return SafeWithdrawal(rate=kept.value, **parts | vars(objective))
    return SavingsPlan(wealth=kept.value, **parts | vars(objective))


def objective_of(plan: Plan) -> PathObjective:
    return plan._kept.objective


def plan_result(plan: Plan) -> PathResult:
    """The claim is the plan's own figure, so the checker holds that to account."""
    kept = plan._kept
    if isinstance(plan, SafeWithdrawal):
        kept = kept._replace(objective=Withdrawal(plan.inflation), value=plan.rate)
    elif isinstance(plan, SavingsPlan):
        kept = kept._replace(objective=Savings(plan.start, plan.payment), value=plan.wealth)
    return kept


def plan_witness(plan: Plan) -> Certificate:
    evaluation = evaluation_of(plan.portfolio)
    return independent_guarantee(evaluation.question).witness(evaluation, plan_result(plan))


@question_of.register
def _asked(plan: Plan) -> Question:
    return plan._question
