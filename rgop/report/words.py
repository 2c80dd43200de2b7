"""Guarantees in words that an investor understands."""

from __future__ import annotations

import math
import numbers
from typing import TYPE_CHECKING

from rgop._text import at_least, confidence, duration, percent
from rgop.errors import DataError
from rgop.model.ambiguity import EllipsoidalSupport, MomentAmbiguity
from rgop.model.assumptions import Assumptions
from rgop.model.portfolio import Portfolio, multiple

if TYPE_CHECKING:
    from rgop.questions.comparison import Comparison
    from rgop.questions.horizons import HorizonTable
    from rgop.questions.targets import Answer

NO_GUARANTEE = "Realised on one path of real wealth; no guarantee is shown"


def checked_periods_per_year(count: object) -> int | None:
    if count is None:
        return None
    if isinstance(count, bool) or not isinstance(count, numbers.Integral) or int(count) < 1:
        raise DataError(
            f"periods_per_year must be a positive whole number, such as 12, not {count!r}."
        )
    return int(count)


def guarantee_in_words(portfolio: Portfolio, periods_per_year: int | None = None) -> str:
    chance = f"With probability at least {confidence(portfolio.epsilon)}"
    return (
        f"{chance if portfolio.std else 'With certainty'}, wealth after "
        f"{duration(portfolio.horizon, periods_per_year)} is at least "
        f"{multiple_in_words(portfolio.growth_rate, portfolio.horizon)} times what you start with, "
        f"if you rebalance to these weights every period. "
        f"{conditions_in_words(portfolio._assumptions)}"
    )


def conditions_in_words(assumptions: Assumptions) -> str:
    """Every assumption of a guarantee, with its parameters."""
    rate = assumptions.cash_rate
    cash = "" if rate is None else f" Cash earns {percent(rate)} a period, for certain."
    return (
        f"This holds for {scope_in_words(assumptions.max_loss)}, under every distribution of "
        f"serially uncorrelated returns {_distributions(assumptions)}.{cash}"
    )


def scope_in_words(max_loss: float | None) -> str:
    """Which of the two guarantees is meant."""
    if max_loss is None:
        return "the quadratic approximation of growth"
    return f"real wealth, provided that no period loses more than {percent(max_loss)}"


def which_guarantee(max_loss: float | None) -> str:
    return f"The guarantee is for {scope_in_words(max_loss)}"


def multiple_in_words(growth_rate: float, horizon: int) -> str:
    if 1e-300 < (wealth := multiple(growth_rate, horizon)) < 1e300:
        # Three digits would show a small gain as none.
        return at_least(wealth, 5 if 1 < wealth < 1.01 else 3)
    return f"10^{math.floor(horizon * growth_rate / math.log(10))}"


def cash_in_words(portfolio: Portfolio, periods_per_year: int | None = None) -> str | None:
    """When risk starts to pay, if that is known."""
    if portfolio.risk_pays_from is None:
        return None
    cash = f"cash at {portfolio.cash_rate:.4%} a period"
    if portfolio.risk_pays_from == math.inf:
        return (
            f"Risk never pays: at no horizon does any allowed portfolio guarantee more than {cash}."
        )
    horizon = duration(int(portfolio.risk_pays_from), periods_per_year)
    shorter = "; before that, all cash guarantees most" * (portfolio.risk_pays_from > 1)
    return f"Against {cash}, risk starts to pay at a horizon of {horizon}{shorter}."


def answer_in_words(answer: Answer, periods_per_year: int | None) -> str:
    goal = f"{answer.target:g} times your wealth"
    if answer.horizon is None:
        return f"Never: {goal} is not guaranteed at any horizon. {answer.reason}"
    when = duration(answer.horizon, periods_per_year)
    if not answer._asks_chance:
        return f"{goal} is first guaranteed after {when}."
    if answer.portfolio is None:
        return f"No chance of {goal} after {when} can be guaranteed. {answer.reason}"
    return (
        f"The guaranteed chance of {goal} after {when} is {at_least(100 * answer.probability, 4)}%."
    )


def comparison_in_words(comparison: Comparison, periods_per_year: int | None = None) -> str:
    best = comparison.best
    caveat = "" if comparison.feasible else " Yours does not meet the constraints."
    return (
        f"Over {duration(best.horizon, periods_per_year)}, with probability at least "
        f"{confidence(best.epsilon)}, the best portfolio guarantees "
        f"{comparison.wealth_ratio:.3g} times the wealth that yours does.{caveat} "
        f"{conditions_in_words(best._assumptions)}"
    )


def horizons_in_words(table: HorizonTable) -> str:
    return (
        "Each wealth multiple, and its growth rate a period, is guaranteed at its horizon with "
        f"probability at least {confidence(table.epsilon)}. "
        f"{conditions_in_words(table._investor.assumptions)}"
    )


def _distributions(assumptions: Assumptions) -> str:
    if isinstance(ambiguity := assumptions.ambiguity, MomentAmbiguity):
        return (
            f"whose moments are within delta1 = {ambiguity.delta1:.4g} and "
            f"delta2 = {ambiguity.delta2:.4g} of these estimates"
        )
    if isinstance(ambiguity, EllipsoidalSupport):
        return (
            f"with these moments and within the ellipsoid of size {ambiguity.size:.10g}. The "
            "figure "
            "is a lower bound, checked exactly; the true guarantee may be higher"
            + ". That any distribution meets both the support and the limit on losses is not shown"
            * (assumptions.max_loss is not None)
        )
    return "with these moments (mean and covariance)"
