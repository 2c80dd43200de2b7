"""The limit on one period's loss, which turns any guarantee into one on actual wealth."""

from __future__ import annotations

from typing import cast

from rgop._base.arrays import Floats
from rgop._base.notices import warn_user
from rgop.errors import InfeasibleError
from rgop.formulas.guarantee import curvature
from rgop.model.dependence import variance_ratio_of
from rgop.model.question import Question


def curvature_of(question: Question) -> float:
    """The c of the bound log(1 + x) ≥ x − cx²/2. The paper's approximation has 1."""
    return 1.0 if question.max_loss is None else curvature(question.max_loss)


def check_loss_limit(held: Floats, question: Question, whose: str = "") -> None:
    """For rows of weights, raise if the moments break `max_loss`, and warn if the past does."""
    require_consistent_loss_limit(held, question)
    if breach := loss_limit_warning(held, question):
        warn_user(f"{whose}: {breach}" if whose else breach)


def require_consistent_loss_limit(held: Floats, question: Question) -> None:
    if (limit := question.max_loss) is None:
        return
    means, varies = held @ question.mean(), held[:, : len(question.market.mean)].any(axis=1)
    if ((means < -limit) | ((means == -limit) & varies)).any():
        raise InfeasibleError(
            f"No returns have the mean {means.min():.4g} and never lose more than "
            f"max_loss = {limit:g}. Raise max_loss."
        )
    # Returns that are bounded below can offset each other only so far.
    if (ratio := variance_ratio_of(question.dependence)) < 1 and not question.ambiguity:
        variances = (question.cov().product(held) * held).sum(axis=1)
        if ((1 - ratio) * variances > (question.horizon - 1) * (means + limit) ** 2).any():
            raise InfeasibleError(
                f"No returns with these moments have a variance ratio as low as {ratio:g} and "
                f"never lose more than max_loss = {limit:g}. Raise either of the two."
            )


def loss_limit_warning(held: Floats, question: Question) -> str | None:
    """The warning for the first row of weights whose past returns break `max_loss`, if any."""
    history, limit = question.market.history, question.max_loss
    if history is None or limit is None:
        return None
    pasts = (cast(Floats, question.past_returns(weights)) for weights in held)
    if (past := next((each for each in pasts if each.min() < -limit), None)) is None:
        return None
    worst, unit = history.index[int(past.argmin())], question.frequency.unit
    when = f"{worst:%Y-%m-%d}" if hasattr(worst, "strftime") else f"row {worst}"
    return (
        f"Your own history breaks max_loss = {limit:g}: these weights lost more than that in "
        f"{(past < -limit).sum()} of {len(past)} {unit}s, at worst {-past.min():.2%} ({when}). "
        "The guarantee on actual wealth assumes that this never happens."
    )
