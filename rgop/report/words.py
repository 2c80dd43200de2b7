"""A guarantee in words that an investor understands."""

from __future__ import annotations

import math

from rgop._text import at_least, confidence, duration
from rgop.model.ambiguity import EllipsoidalSupport, MomentAmbiguity
from rgop.model.portfolio import Portfolio


def guarantee_in_words(portfolio: Portfolio, periods_per_year: int | None = None) -> str:
    promise = (
        f"With probability at least {confidence(portfolio.epsilon)}, wealth after "
        f"{duration(portfolio.horizon, periods_per_year)} is at least {_multiple(portfolio)} times "
        "what you start with, if you rebalance to these weights every period."
    )
    scope = (
        "This holds for the quadratic approximation of growth, under every distribution of "
        f"serially uncorrelated returns {_distributions(portfolio)}."
    )
    return f"{promise} {scope}"


def _multiple(portfolio: Portfolio) -> str:
    if 1e-300 < portfolio.wealth_multiple < 1e300:
        return at_least(portfolio.wealth_multiple)
    return f"10^{math.floor(portfolio.horizon * portfolio.growth_rate / math.log(10))}"


def _distributions(portfolio: Portfolio) -> str:
    if isinstance(ambiguity := portfolio.ambiguity, MomentAmbiguity):
        return (
            f"whose moments are within delta1 = {ambiguity.delta1:.4g} and "
            f"delta2 = {ambiguity.delta2:.4g} of these estimates"
        )
    if isinstance(ambiguity, EllipsoidalSupport):
        return (
            f"with these moments and within the ellipsoid of size {ambiguity.size:g}. The figure "
            "is a lower bound, checked exactly; the true guarantee may be higher"
        )
    return "with these moments (mean and covariance)"
