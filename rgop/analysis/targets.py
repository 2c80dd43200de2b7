"""Reaching a wealth multiple: with what chance, and how soon."""

from __future__ import annotations

import bisect
import math
from dataclasses import dataclass, field
from functools import partial

from rgop._base.arrays import Floats
from rgop._base.display import Displayed
from rgop._base.validation import LEAST_EPSILON, MAX_HORIZON
from rgop.analysis.portfolio import Portfolio, checked_portfolio
from rgop.errors import AssumptionError, DataError
from rgop.guarantees.choice import guarantee_of
from rgop.guarantees.protocol import Evaluation, Guarantee
from rgop.model.ambiguity import MomentAmbiguity
from rgop.model.constraints import Constraints
from rgop.model.dependence import Dependence
from rgop.model.labels import PerAsset, as_number
from rgop.model.moments import Moments
from rgop.model.polytope import FEASIBILITY_TOLERANCE
from rgop.model.question import Question
from rgop.solvers.cash import all_cash

# Added to the least ε, relatively, so that rounding cannot leave the guarantee short of the target.
_ROOM = 1e-11
# A Portfolio needs a positive ε, even one that is all cash.
_EPSILON_OF_CASH = 1e-12
_MOST_STEPS = 100


@dataclass(frozen=True, kw_only=True)
class TargetResult(Displayed):
    """`portfolio` reaches `target` times the initial wealth at `horizon`, with at least
    `probability`, and `rgop.certify(portfolio)` certifies that.

    If nothing is guaranteed, `portfolio` is None and `reason` says why; then `probability` is 0
    (from `best_chance`) or `horizon` is None (from `time_to_target`).
    """

    target: float
    probability: float
    horizon: int | None
    portfolio: Portfolio | None
    reason: str | None = None
    # The question, which a report states even where there is no portfolio.
    _question: Question = field(repr=False, compare=False)
    _asks_chance: bool = field(repr=False, compare=False)


def asks_chance(answer: TargetResult) -> bool:
    return answer._asks_chance


def best_chance(
    moments: Moments,
    *,
    target: float,
    horizon: int | str,
    constraints: Constraints | None = None,
    weights: PerAsset | None = None,
    ambiguity: MomentAmbiguity | None = None,
    dependence: Dependence = "uncorrelated",
    max_loss: float | None = None,
    cash_rate: float | None = None,
    holdings: PerAsset | None = None,
    cost: PerAsset | None = None,
) -> TargetResult:
    """The best guaranteed chance of a wealth multiple of `target` after `horizon` periods.

    It is that of the best portfolio under `constraints`, or of the given `weights`.

    The result has the `probability` and the `portfolio`. If nothing is guaranteed, `portfolio` is
    None and `reason` says why. Only all cash has the probability 1. It takes no support.
    """
    question = Question.of_call(locals(), "target")
    guarantee = guarantee_of(question)
    guarantee.require_targets()
    target, horizon = _checked_target(target), question.horizon
    needed = math.log(target) / horizon
    answer = partial(
        TargetResult, target=target, horizon=horizon, _question=question, _asks_chance=True
    )

    def safe_epsilon(held: Floats) -> float:
        return max(guarantee.least_epsilon(question, held, needed) * (1 + _ROOM), LEAST_EPSILON)

    # As ε tends to 1 the guarantee tends to the mean growth rate, which is the long run's at ε = 1.
    held, mean_growth = guarantee.long_run(question, 1.0)
    cash = _all_cash_if_allowed(question)
    if cash is not None and guarantee.least_epsilon(question, cash, needed) == 0:
        sure = guarantee.value(question.at(horizon, _EPSILON_OF_CASH), cash)
        return answer(probability=1.0, portfolio=checked_portfolio(sure))
    epsilon = safe_epsilon(held)
    if epsilon >= 1:
        reason = (
            f"The target needs growth of {_rate(needed, question)}, and {_whose(question)} mean "
            f"growth rate is only {_rate(mean_growth, question)}. Some "
            "distribution with these moments misses it."
        )
        return answer(probability=0.0, portfolio=None, reason=reason)

    # The best portfolio at one ε reaches the target at a smaller one, until that ε is the least.
    for _ in range(_MOST_STEPS):
        best = _best(guarantee, question.at(horizon, epsilon))
        smaller = safe_epsilon(best.weights)
        if not smaller < epsilon * (1 - _ROOM / 10):
            break
        epsilon = smaller
    portfolio = checked_portfolio(best)
    return answer(probability=_confidence(portfolio.epsilon), portfolio=portfolio)


def time_to_target(
    moments: Moments,
    *,
    target: float,
    epsilon: float = 0.05,
    constraints: Constraints | None = None,
    weights: PerAsset | None = None,
    ambiguity: MomentAmbiguity | None = None,
    dependence: Dependence = "uncorrelated",
    max_loss: float | None = None,
    cash_rate: float | None = None,
    holdings: PerAsset | None = None,
    cost: PerAsset | None = None,
) -> TargetResult:
    """The first horizon at which a wealth multiple of `target` is guaranteed, if there is one.

    It is that of the best portfolio under `constraints`, or of the given `weights`. A target
    below 1 that is guaranteed for one period need not be for more; any other stays guaranteed.

    The result has the `horizon` and the `portfolio`. If the target is never guaranteed, both are
    None and `reason` says why. It takes no support. Where a large `epsilon` breaks Assumption (A2),
    the best mean growth guarantees most, and that portfolio is certified as given weights.
    """
    question = Question.of_call(locals(), "target")
    guarantee = guarantee_of(question)
    guarantee.require_targets()
    target, epsilon = _checked_target(target), question.epsilon
    answer = partial(
        TargetResult,
        target=target,
        probability=_confidence(epsilon),
        _question=question,
        _asks_chance=False,
    )

    def is_reached(horizon: int) -> bool:
        best = _best(guarantee, question.at(horizon, epsilon))
        return horizon * best.growth_rate >= math.log(target)

    def never(reason: str) -> TargetResult:
        return answer(horizon=None, portfolio=None, reason=reason)

    horizon = shortest = question.horizon
    if not is_reached(horizon):
        _, limit = guarantee.long_run(question.at(MAX_HORIZON, epsilon), epsilon)
        if limit <= 0:
            return never(
                f"However long the horizon, {_whose(question)} guaranteed growth rate stays at or "
                f"below {_rate(limit, question)}: at epsilon = {epsilon:g}, the price of risk "
                "leaves nothing of the mean return. A larger epsilon or safer assets would raise "
                "it."
            )
        if not is_reached(MAX_HORIZON):
            return never(f"It takes more than 10**15 periods: long-run growth is only {limit:.3g}.")
        while not is_reached(horizon):
            horizon = min(8 * horizon, MAX_HORIZON)
        horizon = bisect.bisect_left(
            range(horizon), True, lo=max(horizon // 8, shortest) + 1, key=is_reached
        )
    portfolio = checked_portfolio(_best(guarantee, question.at(horizon, epsilon)))
    return answer(horizon=horizon, portfolio=portfolio)


def _checked_target(target: object) -> float:
    multiple = as_number(target, "target")
    if multiple <= 0:
        raise DataError(
            f"target must be a positive wealth multiple (2 to double), not {multiple:g}."
        )
    return multiple


def _rate(growth_rate: float, question: Question) -> str:
    frequency = question.frequency
    each = f"{growth_rate:.4%} a {frequency.unit}"
    if not frequency.is_subannual:
        return each
    return f"{each} ({frequency.to_yearly(math.expm1(min(growth_rate, 700))):.2%} a year)"


def _whose(question: Question) -> str:
    return "the best" if question.weights is None else "this portfolio's"


def _confidence(epsilon: float) -> float:
    """1 − ε, never rounded up to certainty."""
    return min(1 - epsilon, math.nextafter(1, 0))


def _best(guarantee: Guarantee, question: Question) -> Evaluation:
    """`guarantee.solve`, also where a short horizon or a large ε breaks (A2).

    There the guarantee rises with the mean growth rate alone, whose best weights are then optimal.
    """
    try:
        return guarantee.solve(question)
    except AssumptionError:
        evaluation = guarantee.value(question, guarantee.long_run(question, 1.0)[0])
        if math.isnan(evaluation.risk_aversion):
            return evaluation
        raise


def _all_cash_if_allowed(question: Question) -> Floats | None:
    if not question.has_cash:
        return None
    if question.weights is not None:
        return None if question.weights[:-1].any() else question.weights
    cash = all_cash(question.size)
    return cash if question.polytope().violation(cash) <= FEASIBILITY_TOLERANCE else None
