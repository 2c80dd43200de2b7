"""Checking a question's arguments, and stating what a set of weights guarantees."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from rgop.errors import DataError, InfeasibleError
from rgop.formulas import _generated as formulas
from rgop.formulas.domain import check_epsilon, check_max_loss
from rgop.formulas.guarantee import curvature, guaranteed_growth
from rgop.model.ambiguity import Ambiguity, EllipsoidalSupport, MomentAmbiguity
from rgop.model.assumptions import Assumptions
from rgop.model.constraints import Constraints
from rgop.model.labels import Floats, as_number, is_collection
from rgop.model.moments import Moments
from rgop.model.portfolio import Portfolio

LEAST_EPSILON = 1e-50

_LONG_ONLY = Constraints()


def checked_assumptions(
    moments: Moments, ambiguity: Ambiguity, max_loss: float | None, cash_rate: float | None
) -> Assumptions:
    require_type(moments, Moments, "moments", "an rgop.Moments, as from rgop.estimate(returns)")
    if ambiguity is not None:
        kinds = "an rgop.MomentAmbiguity or an rgop.EllipsoidalSupport"
        require_type(ambiguity, MomentAmbiguity | EllipsoidalSupport, "ambiguity", kinds)
    if cash_rate is not None:
        cash_rate = as_number(cash_rate, "cash_rate")
        if not -1 < cash_rate < 1:
            raise DataError(
                f"cash_rate must be a decimal return for one period, such as 0.002 for 0.2% a "
                f"month, not {cash_rate:g}."
            )
    if max_loss is None:
        return Assumptions(moments, ambiguity, None, cash_rate)
    max_loss = check_max_loss(max_loss)
    return Assumptions(moments, ambiguity, max_loss, cash_rate, curvature(max_loss))


def checked_epsilon(value: object) -> float:
    epsilon = check_epsilon(value)
    if epsilon < LEAST_EPSILON:
        raise DataError(
            f"epsilon must be at least {LEAST_EPSILON:g} for a portfolio, not {epsilon:g}."
        )
    return epsilon


def listed_horizons(horizons: object, most: int) -> list[Any]:
    """From 1 to `most` values, not yet checked. An endless iterator is refused, not drained."""
    if not is_collection(horizons):
        raise DataError(
            f"horizons must be whole numbers, such as range(12, 361, 12), not {horizons!r}."
        )
    listed = list(islice(horizons, most + 1))
    if not 1 <= len(listed) <= most:
        raise DataError(f"horizons must hold from 1 to {most:,} horizons.")
    return listed


def checked_constraints(constraints: Constraints | None) -> Constraints:
    if constraints is None:
        return _LONG_ONLY
    require_type(constraints, Constraints, "constraints", "an rgop.Constraints")
    return constraints


def require_type(value: object, kind: Any, name: str, expected: str) -> None:
    if not isinstance(value, kind):
        raise DataError(f"{name} must be {expected}, not {type(value).__name__}.")


def assessed(
    weights: Floats,
    assumptions: Assumptions,
    horizon: int,
    epsilon: float,
    *,
    constraints: Constraints | None = None,
    solver: str | None = None,
    risk_pays_from: float | None = None,
    certificate: Mapping[str, Any] | None = None,
) -> Portfolio:
    """The weights with their guarantee: the closed form's, or else the certificate's."""
    mean, std = mean_and_std(weights, assumptions)
    if certificate is None:
        growth_rate, risk_aversion = closed_form(mean, std, assumptions, horizon, epsilon)
    else:
        growth_rate, risk_aversion = _float_below(certificate["claim"]["lower"]), math.nan
    has_kelly_twin = risk_aversion < math.inf and 1 + risk_aversion * mean > 0
    return Portfolio(
        mean=mean,
        std=std,
        growth_rate=growth_rate,
        risk_aversion=risk_aversion,
        kelly_risk_aversion=(
            formulas.kelly_from_markowitz(risk_aversion, mean) if has_kelly_twin else math.nan
        ),
        horizon=horizon,
        epsilon=epsilon,
        constraints=constraints,
        solver=solver,
        risk_pays_from=risk_pays_from,
        _assumptions=assumptions,
        _weights=weights,
        _certificate=certificate,
    )


def mean_and_std(weights: Floats, assumptions: Assumptions) -> tuple[float, float]:
    moments = assumptions.moments
    risky = weights[: len(moments._mean)]
    mean = float(moments._mean.dot(risky))
    if assumptions.cash_rate is not None:
        mean += assumptions.cash_rate * float(weights[-1])
    return mean, math.sqrt(moments._cov.dot(risky).dot(risky))


def worst_moments(mean: float, std: float, assumptions: Assumptions) -> tuple[float, float]:
    """The portfolio's moments that guarantee least, among those that the ambiguity set allows."""
    delta1, delta2 = assumptions.deltas
    lowest = formulas.worst_mean(mean, std, delta1)
    # Past the peak of the quadratic, the worst mean is the highest.
    worst = lowest if assumptions.curvature * mean <= 1 else 2 * mean - lowest
    return worst, formulas.worst_std(std, delta2)


def closed_form(
    mean: float, std: float, assumptions: Assumptions, horizon: int, epsilon: float
) -> tuple[float, float]:
    """The guarantee, and the risk aversion that goes with it or NaN outside (A2)."""
    worst_mean, worst_std = worst_moments(mean, std, assumptions)
    scale = assumptions.curvature
    growth_rate = guaranteed_growth(worst_mean, worst_std, horizon, epsilon, scale)
    if 1 - scale * worst_mean <= formulas.a2_threshold(scale * worst_std, horizon, epsilon):
        return growth_rate, math.nan
    if std == 0:
        return growth_rate, math.inf
    delta1, delta2 = assumptions.deltas
    k = formulas.std_coefficient(horizon, epsilon, delta1, delta2)
    c = formulas.variance_coefficient(horizon, epsilon, delta2)
    return growth_rate, scale * formulas.risk_aversion_from_coefficients(
        scale * mean, scale * std, k, c
    )


def _float_below(bound: str) -> float:
    exact = Fraction(bound)
    nearest = float(exact)
    return nearest if nearest <= exact else math.nextafter(nearest, -math.inf)


def with_floor_checked(portfolio: Portfolio) -> Portfolio:
    if portfolio.max_loss is not None:
        check_floor(portfolio._weights[None], portfolio._assumptions, stacklevel=4)
    return portfolio


def check_floor(
    held: Floats, assumptions: Assumptions, *, stacklevel: int, whose: str = ""
) -> None:
    """For rows of weights, refuse a `max_loss` that a mean contradicts, and warn once of one that
    the past does."""
    require_room_above_floor(held, assumptions)
    if breach := first_breach(held, assumptions):
        warnings.warn(f"{whose}: {breach}" if whose else breach, stacklevel=stacklevel)


def require_room_above_floor(held: Floats, assumptions: Assumptions) -> None:
    if (floor := assumptions.max_loss) is None:
        return
    means, varies = held @ assumptions.mean(), held[:, : len(assumptions.moments._mean)].any(axis=1)
    if ((means < -floor) | ((means == -floor) & varies)).any():
        raise InfeasibleError(
            f"No returns have the mean {means.min():.4g} and never lose more than "
            f"max_loss = {floor:g}. Raise max_loss."
        )


def floor_breach(portfolio: Portfolio) -> str | None:
    """In words, how the returns behind the moments break `max_loss` at these weights."""
    return first_breach(portfolio._weights[None], portfolio._assumptions)


def first_breach(held: Floats, assumptions: Assumptions) -> str | None:
    """The same for the first row of weights at which they break it."""
    history, floor = assumptions.moments._history, assumptions.max_loss
    if history is None or floor is None:
        return None
    risky, cash = np.hsplit(held, [history.shape[1]])
    used = risky.any(axis=0)
    returns, interest = history.to_numpy()[:, used], (assumptions.cash_rate or 0) * cash.sum(axis=1)
    pasts = (returns @ row + earned for row, earned in zip(risky[:, used], interest, strict=True))
    if (past := next((each for each in pasts if each.min() < -floor), None)) is None:
        return None
    worst = history.index[past.argmin()]
    when = f"{worst:%Y-%m-%d}" if hasattr(worst, "strftime") else f"row {worst}"
    return (
        f"Your own history breaks max_loss = {floor:g}: these weights lost more than that in "
        f"{(past < -floor).sum()} of {len(past)} periods, at worst {-past.min():.2%} ({when}). "
        "The guarantee on real wealth assumes that this never happens."
    )
