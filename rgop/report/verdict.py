"""A verified certificate in words. Like the checker, this needs no numeric library."""

from rgop._base.text import at_most, duration
from rgop.certificate.checker import allowed_gap, decimal
from rgop.certificate.stored import Verdict

_PLACES = 40


def verdict_bounds(verdict: Verdict) -> dict[str, str]:
    """As decimals, rounded outwards."""
    return {
        "lower": decimal(verdict.lower, _PLACES, up=False),
        "upper": decimal(verdict.upper, _PLACES, up=True),
    }


def verdict_in_words(verdict: Verdict) -> str:
    subject = "are feasible and guarantee" if verdict.constrained else "guarantee"
    growth = "(quadratic approximation)" if verdict.max_loss is None else "of real wealth"
    if verdict.model == "ellipsoidal-support" or verdict.max_loss is not None:
        whose = "any feasible portfolio" if verdict.constrained else "them"
        ceiling = (
            f"This method is conservative, and cannot show more than the upper bound for {whose}"
        )
        if verdict.dependence == "independent":
            ceiling += (
                ", by the exponential bound at any theta or by the bound for uncorrelated returns"
            )
    elif verdict.constrained:
        ceiling = "No feasible portfolio guarantees more than the upper bound"
    else:
        ceiling = "They guarantee no more than the upper bound"
    promises = "".join(f" With the same probability, {promise}." for promise in verdict.promises)
    return (
        f"Certified: the weights {subject} a growth rate {growth} of at least the lower bound, "
        f"over {duration(verdict.horizon, None)} at epsilon = {verdict.epsilon}. {ceiling}."
        f"{_optimality(verdict)}{promises} It assumes that {'; '.join(verdict.assumptions)}."
    )


def _optimality(verdict: Verdict) -> str:
    if not verdict.constrained:
        return ""
    gap = f"{at_most(verdict.gap, 2)} a period"
    if verdict.optimal:
        return f" The weights are optimal to within a gap of {gap}."
    return (
        f" The weights are NOT shown to be optimal: the gap is {gap}, and at most "
        f"{at_most(allowed_gap(verdict.horizon), 2)} would count as optimal."
    )
