"""Reaching a wealth multiple: with what chance, and how soon."""

from __future__ import annotations

import bisect
import math
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from rgop.assessment import (
    LEAST_EPSILON,
    checked_assumptions,
    checked_epsilon,
    mean_and_std,
    with_floor_checked,
    worst_moments,
)
from rgop.errors import AssumptionError, DataError
from rgop.formulas import _generated as formulas
from rgop.formulas.domain import MAX_HORIZON, check_horizon
from rgop.formulas.guarantee import failure_probability
from rgop.model.ambiguity import EllipsoidalSupport, MomentAmbiguity
from rgop.model.assumptions import Assumptions
from rgop.model.constraints import Constraints
from rgop.model.labels import Floats, PerAsset, as_number
from rgop.model.moments import Moments
from rgop.model.polytope import FEASIBILITY_TOLERANCE
from rgop.model.portfolio import Portfolio
from rgop.questions.investor import Investor
from rgop.solvers import choice
from rgop.solvers.cash import all_cash
from rgop.solvers.problem import Problem

# Added to the least ε, relatively, so that rounding cannot leave the guarantee short of the target.
_ROOM = 1e-11
# A Portfolio needs a positive ε, even one that is all cash.
_EPSILON_OF_A_SURE_THING = 1e-12
_MOST_STEPS = 100
# Of a variance, relative to the sum of its terms' sizes. Hedges make that far more than itself.
_VARIANCE_ROUNDING = 1e-15


@dataclass(frozen=True, kw_only=True)
class Answer:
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
    _investor: Investor = field(repr=False, compare=False)
    _asks_chance: bool = field(repr=False, compare=False)

    def _repr_html_(self) -> str:
        from rgop.report.summaries import notebook_html

        return notebook_html(self)


def best_chance(
    moments: Moments,
    *,
    target: float,
    horizon: int,
    constraints: Constraints | None = None,
    weights: PerAsset | None = None,
    ambiguity: MomentAmbiguity | None = None,
    max_loss: float | None = None,
    cash_rate: float | None = None,
) -> Answer:
    """The best guaranteed chance of a wealth multiple of `target` after `horizon` periods.

    It is that of the best portfolio under `constraints`, or of the given `weights`.
    """
    assumptions = checked_assumptions(moments, ambiguity, max_loss, cash_rate)
    investor = _investor(assumptions, constraints, weights)
    target, horizon = _checked_target(target), check_horizon(horizon)
    needed = math.log(target) / horizon
    answer = partial(Answer, target=target, horizon=horizon, _investor=investor, _asks_chance=True)

    def least_epsilon(held: Floats) -> float:
        mean, std = _scaled_worst_moments(held, assumptions, _variance_error(held, moments))
        return failure_probability(mean, std, horizon, assumptions.curvature * needed)

    def safe_epsilon(held: Floats) -> float:
        return max(least_epsilon(held) * (1 + _ROOM), LEAST_EPSILON)

    # As ε tends to 1 the guarantee tends to the mean growth rate, which is the long run's at ε = 1.
    held, mean_growth = _in_the_long_run(investor, 1.0)
    if (cash := _all_cash_if_allowed(investor)) is not None and least_epsilon(cash) == 0:
        sure = investor._replace(weights=cash).portfolio(horizon, _EPSILON_OF_A_SURE_THING)
        return answer(probability=1.0, portfolio=with_floor_checked(sure))
    epsilon = safe_epsilon(held)
    if epsilon >= 1:
        reason = (
            f"The target needs growth of {needed:.4%} a period, and {_whose(investor)} mean growth "
            f"rate is only {mean_growth:.4%}. Some distribution with these moments misses it."
        )
        return answer(probability=0.0, portfolio=None, reason=reason)

    # The best portfolio at one ε reaches the target at a smaller one, until that ε is the least.
    for _ in range(_MOST_STEPS):
        portfolio = _best(investor, horizon, epsilon)
        smaller = safe_epsilon(portfolio._weights)
        if not smaller < epsilon * (1 - _ROOM / 10):
            break
        epsilon = smaller
    portfolio = with_floor_checked(portfolio)
    return answer(probability=_confidence(portfolio.epsilon), portfolio=portfolio)


def time_to_target(
    moments: Moments,
    *,
    target: float,
    epsilon: float = 0.05,
    constraints: Constraints | None = None,
    weights: PerAsset | None = None,
    ambiguity: MomentAmbiguity | None = None,
    max_loss: float | None = None,
    cash_rate: float | None = None,
) -> Answer:
    """The first horizon at which a wealth multiple of `target` is guaranteed, if there is one.

    It is that of the best portfolio under `constraints`, or of the given `weights`. A target
    below 1 that is guaranteed for one period need not be for more; any other stays guaranteed.
    """
    assumptions = checked_assumptions(moments, ambiguity, max_loss, cash_rate)
    investor = _investor(assumptions, constraints, weights)
    target, epsilon = _checked_target(target), checked_epsilon(epsilon)
    answer = partial(
        Answer,
        target=target,
        probability=_confidence(epsilon),
        _investor=investor,
        _asks_chance=False,
    )

    def is_reached(horizon: int) -> bool:
        return horizon * _best(investor, horizon, epsilon).growth_rate >= math.log(target)

    def never(reason: str) -> Answer:
        return answer(horizon=None, portfolio=None, reason=reason)

    horizon = 1
    if not is_reached(horizon):
        _, limit = _in_the_long_run(investor, epsilon)
        if limit <= 0:
            return never(
                f"However long the horizon, {_whose(investor)} guaranteed growth rate stays at or "
                f"below {limit:.4%} a period: at epsilon = {epsilon:g}, the price of risk leaves "
                "nothing of the mean return. A larger epsilon or safer assets would raise it."
            )
        if not is_reached(MAX_HORIZON):
            return never(f"It takes more than 10**15 periods: long-run growth is only {limit:.3g}.")
        while not is_reached(horizon):
            horizon = min(8 * horizon, MAX_HORIZON)
        horizon = bisect.bisect_left(range(horizon), True, lo=horizon // 8 + 1, key=is_reached)
    portfolio = with_floor_checked(_best(investor, horizon, epsilon))
    return answer(horizon=horizon, portfolio=portfolio)


def _investor(
    assumptions: Assumptions, constraints: Constraints | None, weights: PerAsset | None
) -> Investor:
    if isinstance(assumptions.ambiguity, EllipsoidalSupport):
        raise DataError(
            "Questions about a target need a closed form, and a support has none. Leave it out: "
            "the answer without it is valid too."
        )
    return Investor.of(assumptions, constraints, weights)


def _checked_target(target: object) -> float:
    multiple = as_number(target, "target")
    if multiple <= 0:
        raise DataError(
            f"target must be a positive wealth multiple (2 to double), not {multiple:g}."
        )
    return multiple


def _whose(investor: Investor) -> str:
    return "the best" if investor.weights is None else "this portfolio's"


def _confidence(epsilon: float) -> float:
    """1 − ε, never rounded up to certainty."""
    return min(1 - epsilon, math.nextafter(1, 0))


def _best(investor: Investor, horizon: int, epsilon: float) -> Portfolio:
    """The investor's portfolio, also where a short horizon or a large ε breaks (A2).

    There the guarantee rises with the mean growth rate alone, whose best weights are then optimal.
    """
    try:
        return investor.portfolio(horizon, epsilon)
    except AssumptionError:
        held, _ = _in_the_long_run(investor, 1.0)
        portfolio = investor._replace(weights=held).portfolio(horizon, epsilon)
        if math.isnan(portfolio.risk_aversion):
            return portfolio
        raise


def _variance_error(weights: Floats, moments: Moments) -> float:
    stds = np.sqrt(moments._cov.diagonal())
    return _VARIANCE_ROUNDING * float(stds @ np.abs(weights[: len(stds)])) ** 2


def _scaled_worst_moments(
    weights: Floats, assumptions: Assumptions, extra_variance: float = 0.0
) -> tuple[float, float]:
    mean, std = mean_and_std(weights, assumptions)
    mean, std = worst_moments(mean, math.hypot(std, extra_variance**0.5), assumptions)
    return assumptions.curvature * mean, assumptions.curvature * std


def _in_the_long_run(investor: Investor, epsilon: float) -> tuple[Floats, float]:
    """The investor's weights and their guarantee as the horizon grows without end (Remark 4)."""
    assumptions, weights = investor.assumptions, investor.weights
    if weights is None:
        delta1, delta2 = assumptions.deltas
        problem = Problem.of(
            assumptions, 1, 0.5, assumptions.polytope(investor.constraints)
        )._replace(
            k=formulas.std_coefficient(math.inf, epsilon, delta1, delta2),
            c=formulas.long_run_variance_coefficient(epsilon, delta2),
        )
        weights = choice.solve(problem, "auto").solution.weights
        mean, std = mean_and_std(weights, assumptions)
        # Past the peak of the quadratic, the solver's objective is no longer the guarantee.
        if assumptions.curvature * mean > 1:
            raise AssumptionError(
                f"The optimum breaks Assumption (A2) in the long run: its mean {mean:.4g} is too "
                "large for a quadratic model of growth. Check that the returns are decimal (0.01 "
                "for 1%), or use shorter periods."
            )
    mean, std = _scaled_worst_moments(weights, assumptions)
    return weights, formulas.long_run_growth(mean, std, epsilon) / assumptions.curvature


def _all_cash_if_allowed(investor: Investor) -> Floats | None:
    assumptions = investor.assumptions
    if assumptions.cash_rate is None:
        return None
    if investor.weights is not None:
        return None if investor.weights[:-1].any() else investor.weights
    cash = all_cash(assumptions.size)
    violation = assumptions.polytope(investor.constraints).violation(cash)
    return cash if violation <= FEASIBILITY_TOLERANCE else None
