"""A verified certificate in words. Like the checker, this needs no numeric library."""

from rgop._text import duration
from rgop.certificate.checker import decimal
from rgop.certificate.stored import Verdict

_PLACES = 40


def verdict_bounds(verdict: Verdict) -> dict[str, str]:
    """As decimals, rounded outwards."""
    return {
        "lower": decimal(verdict.lower, _PLACES, up=False),
        "upper": decimal(verdict.upper, _PLACES, up=True),
    }


def verdict_in_words(verdict: Verdict) -> str:
    subject = "are feasible and guarantee" if verdict.optimal else "guarantee"
    growth = "a growth rate (quadratic approximation)"
    proviso = ""
    if verdict.max_loss is not None:
        growth = "a growth rate of real wealth"
        proviso = f", provided that no period loses more than {verdict.max_loss}"
    if verdict.model == "ellipsoidal-support" or verdict.max_loss is not None:
        whose = "any feasible portfolio" if verdict.optimal else "them"
        ceiling = (
            f"This method is conservative, and cannot show more than the upper bound for {whose}"
        )
    elif verdict.optimal:
        ceiling = "No feasible portfolio guarantees more than the upper bound"
    else:
        ceiling = "They guarantee no more than the upper bound"
    return (
        f"Certified: the weights {subject} {growth} of at least the lower bound, over "
        f"{duration(verdict.horizon, None)} at epsilon = {verdict.epsilon}{proviso}. {ceiling}."
    )
