"""What a guarantee rests on, in words. An assumption that has no wording here is an error."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from rgop._base.arrays import Floats
from rgop._base.text import counted, label, percent
from rgop.guarantees.choice import guarantee_of
from rgop.model.assumptions import Assumption, Assumptions
from rgop.model.frequency import Frequency
from rgop.model.labels import names
from rgop.model.polytope import Polytope
from rgop.model.question import Question
from rgop.present import formats
from rgop.present.document import Bullets, Section, paragraph

TITLE = "What this assumes"
NOT_INFLATION_ADJUSTED = "Wealth is not adjusted for inflation."
_MOST_LIMITS = 8


class Wording(NamedTuple):
    # Names a row of figures.
    label: str
    # Completes "under every distribution of {dependence} {moments}".
    clause: str
    # For a report's list.
    sentences: str


def _uncorrelated(unit: str) -> Wording:
    return Wording(
        "any uncorrelated returns",
        "serially uncorrelated returns",
        f"Returns in different {unit}s are uncorrelated. They need be neither normal nor "
        "independent: the guarantee allows for crashes and fat tails.",
    )


def _independent(unit: str) -> Wording:
    return Wording(
        f"independent {unit}s",
        "independent returns",
        f"Returns in different {unit}s are independent, which rules out runs of bad {unit}s and "
        "spells of high risk. They need not be normal.",
    )


def _autocorrelated(unit: str, variance_ratio: float) -> Wording:
    return Wording(
        f"autocorrelated {unit}s, variance ratio {variance_ratio:g}",
        f"autocorrelated returns, of variance ratio {variance_ratio:.10g} or less,",
        f"Returns in different {unit}s may be correlated in any pattern, so long as their sum over "
        f"the horizon has at most {variance_ratio:.10g} times the variance that uncorrelated "
        "returns would give it. The guarantee allows for crashes and fat tails.",
    )


def _known(unit: str) -> Wording:
    return Wording(
        "",
        "with these moments (mean and covariance)",
        f"They are taken to be exact and to stay the same in every {unit}. If they are wrong, so "
        "is the guarantee.",
    )


def _ambiguous(unit: str, delta1: float, delta2: float) -> Wording:
    return Wording(
        "moments within limits",
        f"whose moments are within delta1 = {delta1:.4g} and delta2 = {delta2:.4g} of these "
        "estimates",
        f"They may be wrong within limits: a portfolio's true mean by up to {delta1**0.5:.3g} of "
        f"its standard deviations, and its variance by a factor of up to {delta2:.3g}. They stay "
        f"the same in every {unit}.",
    )


def _support(unit: str, size: float, **_: float) -> Wording:
    return Wording(
        f"within an ellipsoid of size {size:.10g}",
        f"with these moments and within the ellipsoid of size {size:.10g}. The figure is a lower "
        "bound, checked exactly; the true guarantee may be higher",
        f"{_known(unit).sentences} Every path of returns stays, on average, within an ellipsoid "
        f"of size {size:.10g}. The guarantee is then a lower bound: the true one may be higher.",
    )


_WORDINGS: dict[str, Callable[..., Wording]] = {
    "uncorrelated": _uncorrelated,
    "independent": _independent,
    "autocorrelated": _autocorrelated,
    "known": _known,
    "ambiguous": _ambiguous,
    "support": _support,
}


def wording(assumption: Assumption, frequency: Frequency) -> Wording:
    if assumption.name not in _WORDINGS:
        raise NotImplementedError(
            f"The assumption {assumption.name!r} has no wording. Add it to _WORDINGS in "
            "present/assumptions.py."
        )
    return _WORDINGS[assumption.name](frequency.unit, **assumption.parameters)


def row_label(assumptions: Assumptions, frequency: Frequency) -> str:
    """Everything that a row of figures assumes, in a few words."""
    if assumptions.is_riskless:
        return "all cash, if its rate holds throughout"
    dependence, moments, limit = assumptions[:3]
    if (dependence.name, moments.name, limit) == ("uncorrelated", "known", None):
        return f"{wording(dependence, frequency).label} (the paper's)"
    parts = [wording(each, frequency).label for each in (dependence, moments)]
    if limit is not None:
        parts.append(f"none below -{percent(limit)}")
    return ", ".join(filter(None, parts))


def measure(max_loss: float | None, frequency: Frequency) -> str:
    """What is guaranteed: actual wealth, or the paper's approximation of its growth."""
    if max_loss is None:
        return "the quadratic approximation of growth"
    return f"actual wealth, provided that no {frequency.unit} loses more than {percent(max_loss)}"


def scope(question: Question) -> str:
    return f"The guarantee is for {measure(question.max_loss, question.frequency)}"


def conditions(question: Question, weights: Sequence[Floats]) -> str:
    """Every assumption of the guarantee for these `weights`, with its parameters."""
    assumptions, frequency = guarantee_of(question).assumptions(question), question.frequency
    dependence, moments = (wording(each, frequency).clause for each in assumptions[:2])
    sentences = [
        f"This holds for {measure(question.max_loss, frequency)}, under every distribution of "
        f"{dependence} {moments}."
    ]
    if assumptions.moments.name == "support" and question.max_loss is not None:
        sentences.append(
            "That any distribution meets both the support and the limit on losses is not shown."
        )
    return paragraph(*sentences, cash_terms(question, weights), rebalancing(question))


def rebalancing(question: Question) -> str:
    rebalance = f"The portfolio is rebalanced every {question.frequency.unit}."
    if question.cost is None:
        return f"{rebalance} Costs and taxes are left out."
    return (
        f"{rebalance} The figures are net of the cost of trading from your holdings now, but not "
        "of later costs or taxes."
    )


def cash_terms(question: Question, weights: Sequence[Floats]) -> str:
    """What cash earns. A rate of 0 is mentioned only where a figure rests on it."""
    if question.cash_rate != 0 or any(each[-1] for each in weights):
        return cash_rate(question.cash_rate, question.frequency)
    if question.trading is not None and question.trading.holdings[-1]:
        return "Without the trades, your cash earns nothing."
    return ""


def cash_rate(rate: float | None, frequency: Frequency) -> str:
    if rate is None:
        return ""
    if not rate:
        return "Cash earns nothing."
    return f"Cash earns {formats.given_rate(rate, frequency)}, for certain."


def assumptions_data(assumptions: Assumptions) -> dict[str, object]:
    dependence, moments = assumptions[:2]
    ambiguity = dict(moments.parameters) or None
    return {"ambiguity": ambiguity, "dependence": dependence.name, **dependence.parameters}


def assumptions_section(
    question: Question,
    weights: Sequence[Floats],
    *,
    is_cross_validated: bool = False,
    prices: str = NOT_INFLATION_ADJUSTED,
) -> Section:
    """A report's list of assumptions. `prices` says how inflation is treated."""
    assumptions, frequency = guarantee_of(question).assumptions(question), question.frequency
    dependence, moments = (wording(each, frequency).sentences for each in assumptions[:2])
    if is_cross_validated:
        moments += (
            " The figures that allow for estimation error assume instead that the future comes "
            "from the same market as the past."
        )
    assets = counted(len(question.market.mean), "asset")
    items = [
        f"The means and covariances of {assets} are {_origin(question)}. {moments}",
        dependence,
        _growth_measure(question),
        paragraph(rebalancing(question), prices),
        cash_terms(question, weights),
        "" if question.constraints is None else limits(question.polytope()),
    ]
    return Section(TITLE, [Bullets(list(filter(None, items)))])


def _origin(question: Question) -> str:
    history, estimator = question.market.history, question.market.origin.get("estimator")
    method = f"by the {estimator} estimator" if estimator else ""
    if history is None:
        return f"estimated {method}" if method else "as given"
    first, last = map(label, history.index[[0, -1]])
    rows = counted(len(history), question.frequency.unit)
    return ", ".join(filter(None, [f"estimated from {rows}, {first} to {last}", method]))


def _growth_measure(question: Question) -> str:
    unit = question.frequency.unit
    if question.max_loss is None:
        return (
            "Growth is measured by its quadratic approximation, r − r²/2 for log(1 + r). That "
            "understates large losses, so actual wealth can do worse, down to ruin. A limit on the "
            f"loss in one {unit} (max_loss) gives a guarantee on actual wealth."
        )
    return (
        f"The portfolio never loses more than {percent(question.max_loss)} in one {unit}. This is "
        "an assumption, and the weights do not enforce it. With it, the guarantee is on actual "
        "wealth."
    )


def limits(polytope: Polytope) -> str:
    """The constraints on the weights, in one sentence."""

    def bounds(side: str, values: Floats) -> list[str]:
        by_size = sorted(set(values.tolist()), key=lambda bound: (-(values == bound).sum(), bound))
        common, *special = by_size
        return [
            *(
                f"{side} {percent(bound)} in "
                f"{names(polytope.assets, (values == bound).nonzero()[0])}"
                for bound in special
            ),
            f"{side} {percent(common)} in each {'other asset' if special else 'asset'}",
        ]

    parts = [
        *bounds("at least", polytope.lower),
        *bounds("at most", polytope.upper),
        *polytope.row_names,
    ]
    if len(parts) > _MOST_LIMITS + 1:
        parts[_MOST_LIMITS:] = [f"and {len(parts) - _MOST_LIMITS:,} more limits"]
    if polytope.max_gross < math.inf:
        parts.append(f"long and short positions of at most {percent(polytope.max_gross)} in all")
    if polytope.max_turnover < math.inf:
        parts.append(f"trades of at most {percent(polytope.max_turnover)} of wealth")
    return f"The weights add up to 100%, with {'; '.join(parts)}."
