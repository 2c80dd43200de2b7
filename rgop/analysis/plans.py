"""Savings and withdrawal plans: `plan`, `safe_withdrawal` and `savings_plan`.

Every plan rests on independent returns that never lose more than `max_loss` in a period.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from rgop._base.display import Displayed
from rgop._base.notices import warn_user
from rgop.analysis.plan_bounds import Candidate
from rgop.analysis.plan_weights import best_in_sample
from rgop.analysis.portfolio import Portfolio, checked_portfolio, evaluation_of
from rgop.certificate.document import serialise
from rgop.certificate.stored import Certificate
from rgop.errors import CertificateError, DataError, InfeasibleError
from rgop.guarantees.choice import independent_guarantee
from rgop.guarantees.crash_chain import Chain
from rgop.guarantees.path_objectives import PathResult, path_objective
from rgop.guarantees.stochastic_dominance import ruin_bound
from rgop.model.ambiguity import MomentAmbiguity
from rgop.model.cash_flows import Goal, checked_sum
from rgop.model.constraints import Constraints
from rgop.model.labels import PerAsset
from rgop.model.moments import Moments
from rgop.model.question import Question


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan(Displayed):
    """With at least this `probability`, the account never falls below 0 while it pays the flows
    and `amount` times the spending.

    Attributes:
        typical: the median amount that the plan could pay, under lognormal returns with the
            portfolio's mean and variance. It is an illustration, and no guarantee.
        portfolio: the weights and the assumptions. Its own figures, such as `lowest_wealth`, are
            about a sum that is left alone. Each holds with probability 1 − epsilon on its own, and
            not jointly with the plan.
    """

    amount: float
    probability: float
    typical: float
    portfolio: Portfolio
    _goal: Goal = field(repr=False)
    _question: Question = field(repr=False)
    # Set if the Chernoff bound gave the amount.
    _chernoff: PathResult | None = field(repr=False)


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


AnyPlan = TypeVar("AnyPlan", bound=Plan)
_GOAL_TERMS = ("start", "payment", "flows", "spending", "amount", "inflation")


def plan(
    moments: Moments,
    *,
    horizon: int | str,
    max_loss: float,
    start: float | None = None,
    flows: ArrayLike | None = None,
    spending: ArrayLike | None = None,
    amount: float | None = None,
    epsilon: float = 0.05,
    inflation: float = 0,
    constraints: Constraints | None = None,
    weights: PerAsset | None = None,
    ambiguity: MomentAmbiguity | None = None,
    cash_rate: float | None = None,
    holdings: PerAsset | None = None,
    cost: PerAsset | None = None,
) -> Plan:
    """The largest multiple of `spending` that an account can pay with probability 1 − `epsilon`.

    The account opens with `start`, which by default is 0 if anything is paid in and otherwise 1. At
    the end of each period it receives that period's `flows`, or pays them if they are negative, and
    pays the result's `amount` times that period's `spending`. Each of the two is a number for each
    period, or one number for all. By default the spending is one sum at the end. Both are in
    today's money, and rise by `inflation` each period. Given an `amount`, the result's
    `probability` is the guaranteed chance that it can be paid.

    The weights are the best for that figure under `constraints`, or the given `weights`. Returns
    are independent, and none is below −`max_loss`. The bound is closest for a plan that pays in and
    then draws out. It is more cautious each time that the net flow turns from out to in again.

    >>> import rgop
    >>> fund = rgop.Moments([0.008], [[0.03**2]])
    >>> terms = dict(horizon=600, max_loss=0.25, start=250_000)
    >>> terms |= dict(flows=[1500] * 240 + [0] * 360, spending=[0] * 240 + [1] * 360)
    >>> int(plan(fund, **terms).amount), round(plan(fund, amount=4000, **terms).probability, 3)
    (5742, 0.988)
    """
    return _planned(Plan, locals())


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
    0.0466
    """
    return _planned(SafeWithdrawal, locals())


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
    >>> round(savings_plan(rgop.example_moments("sample"), horizon=360, max_loss=0.3).wealth, 1)
    735.6
    """
    return _planned(SavingsPlan, locals())


def _planned(kind: type[AnyPlan], arguments: Mapping[str, Any]) -> AnyPlan:
    return require_safe_flows(plan_of(best_in_sample(*_checked(kind, arguments)), kind))


def checked_call(
    function: Callable[..., Plan], moments: Moments, **options: Any
) -> tuple[Question, Goal, type[Plan]]:
    """Check the arguments of a plan's `function`, and return its question, goal and result type."""
    call = inspect.signature(function).bind(moments, **options)
    call.apply_defaults()
    kinds: dict[object, type[Plan]] = {safe_withdrawal: SafeWithdrawal, savings_plan: SavingsPlan}
    kind = kinds.get(function, Plan)
    return *_checked(kind, call.arguments), kind


def _checked(kind: type[Plan], arguments: Mapping[str, Any]) -> tuple[Question, Goal]:
    terms = {name: arguments[name] for name in _GOAL_TERMS if name in arguments}
    question = Question.of_call({**arguments, "dependence": "independent"}, *terms)
    if kind is SavingsPlan:
        return question, _checked_savings(**terms)
    if kind is SafeWithdrawal:
        terms["spending"] = 1
    return question, Goal.checked(question.horizon, **terms)


def _checked_savings(start: object, payment: object) -> Goal:
    try:
        goal = Goal(checked_sum(start, "start"), checked_sum(payment, "payment"))
    except DataError as error:
        advice = "For withdrawals, ask safe_withdrawal (rgop plan --withdraw)."
        raise DataError(f"{error} {advice}") from None
    if not goal.start and not goal.flows:
        raise DataError("start and payment are both 0, so there is nothing to invest.")
    return goal


def require_safe_flows(plan: AnyPlan) -> AnyPlan:
    if plan.amount < 0:
        raise InfeasibleError(
            f"Even with no spending, the fixed flows cannot be guaranteed with epsilon = "
            f"{plan.portfolio.epsilon:g}. Pay in more or take out less, or ask for their "
            "probability with amount=0."
        )
    return plan


def plan_of(chosen: Candidate, kind: type[AnyPlan]) -> AnyPlan:
    """The public result for a chosen candidate.

    The weights need not have the best growth rate, so the portfolio records them as given.
    """
    goal, evaluation = chosen.goal, chosen.evaluation
    question = evaluation.question
    given = evaluation._replace(question=question.with_weights(evaluation.weights))
    portfolio, (figure, chernoff) = checked_portfolio(given), chosen.in_sample
    if chernoff and not figure and goal.has_extreme_prices(question.horizon):
        warn_user(
            f"At an inflation of {goal.inflation:g} a period, prices rise so far in "
            f"{question.horizon:,} periods that the amount rounds to 0. Check the horizon, and "
            "that the rate is for one period, such as 0.002 for 0.2% a month."
        )
    own: dict[str, Any] = {}
    if kind is SafeWithdrawal:
        own = {"rate": figure, "inflation": goal.inflation}
    elif kind is SavingsPlan:
        own = {"wealth": figure, "start": goal.start, "payment": goal.flows}
    return kind(
        amount=figure if goal.amount is None else goal.amount,
        probability=1 - question.epsilon if goal.amount is None else figure,
        typical=chosen.typical_amount(evaluation.mean, evaluation.std),
        portfolio=portfolio,
        _goal=goal,
        _question=question,
        _chernoff=chernoff,
        **own,
    )


def goal_of(plan: Plan) -> Goal:
    return _stated_terms(plan)[0]


def _stated_terms(plan: Plan) -> tuple[Goal, float, PathResult | None]:
    """The goal and the amount as the public fields state them, and their Chernoff bound if any.

    A certificate claims these, so the checker holds the plan's own figure to account.
    """
    goal, amount = plan._goal, plan.amount
    if isinstance(plan, SafeWithdrawal):
        goal, amount = goal._replace(inflation=plan.inflation), max(amount, plan.rate)
    elif isinstance(plan, SavingsPlan):
        goal, amount = Goal(plan.start, plan.payment), max(amount, plan.wealth)
    is_chernoff = plan.probability == 1 - plan._question.epsilon
    if plan._chernoff is None or not is_chernoff or (path := path_objective(goal)) is None:
        return goal, amount, None
    return goal, amount, plan._chernoff._replace(objective=path[0], value=amount / path[1])


def plan_claim(plan: Plan) -> tuple[tuple[str, ...], dict[str, Any]]:
    """The place of the plan in a certificate's `claim`, and what stands there."""
    goal, amount, chernoff = _stated_terms(plan)
    if chernoff is not None:
        return ("promises", chernoff.objective.name), serialise(chernoff.claim)
    question, chance = plan._question, Fraction(repr(plan.probability))
    if plan.probability == 1 - question.epsilon and goal.amount is None:
        chance = 1 - Fraction(repr(question.epsilon))
    flows = goal.cash_flows(question.horizon)._asdict()
    return ("plan",), serialise(flows | {"amount": amount, "probability": chance})


def plan_certificate(plan: Plan) -> Certificate:
    """A plan's certificate: of format 3, or of format 2 if the Chernoff bound gave the amount."""
    evaluation, (goal, amount, chernoff) = evaluation_of(plan.portfolio), _stated_terms(plan)
    guarantee = independent_guarantee(evaluation.question)
    if chernoff is not None:
        return guarantee.witness(evaluation, chernoff)
    if not plan.probability:
        raise CertificateError("The plan's probability is 0, so there is nothing to certify.")
    witness = _witness(Candidate(goal, evaluation), amount)
    return guarantee.witness(evaluation, plan=(plan_claim(plan)[1], witness))


def _witness(candidate: Candidate, amount: float) -> dict[str, Any]:
    """The `witness.plan` of a certificate."""
    returns = candidate.return_model()
    bound = ruin_bound(candidate.cash_flows(), returns, amount)
    windows = [
        {"first": first, "last": last, "threshold": repr(threshold), "shares": _record(shares)}
        for first, last, threshold, shares in bound.windows
    ]
    balances = _record(bound.balances) if bound.balances else {"grid": ["1"], "scales": []}
    return {"mean": serialise(returns.mean), "balances": balances, "windows": windows}


def _record(chain: Chain) -> Any:
    return serialise({"grid": chain.grid[1:], "scales": chain.scales[0]})
