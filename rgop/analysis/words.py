"""Guarantees in words that an investor understands."""

from __future__ import annotations

import math
from typing import Literal

from rgop._base.text import (
    at_least,
    confidence,
    counted,
    duration,
    in_units,
    period_name,
    rate_in_words,
)
from rgop.formulas.guarantee import multiple
from rgop.guarantees.choice import guarantee_of
from rgop.guarantees.diagnostics import persistence_in_words
from rgop.guarantees.loss_limit import first_breach, scope_in_words
from rgop.guarantees.protocol import Evaluation
from rgop.model.question import Question

ALLOWING, AS_ESTIMATED = "allowing for estimation error", "if the estimates are right"
CONTRADICTED = (
    "Do not plan on the figures below: they do not allow for the autocorrelation in the "
    "portfolio's past returns."
)


def span_in_words(horizon: int, periods_per_year: int | None) -> str:
    """In whole years where it can be, and else in the periods' own name."""
    if periods_per_year and horizon % periods_per_year == 0:
        return counted(horizon // periods_per_year, "year")
    periods = counted(horizon, period_name(periods_per_year))
    if periods_per_year and horizon > 2 * periods_per_year:
        return f"{horizon / periods_per_year:,.1f} years ({periods})"
    return periods


def if_right(sentence: str) -> str:
    """For a guarantee that stands after a figure that allows for estimation error."""
    return f"{AS_ESTIMATED.capitalize()}, {sentence[0].lower()}{sentence[1:]}"


def kind_of_guarantee(question: Question) -> Literal["quadratic", "real"]:
    return "quadratic" if question.max_loss is None else "real"


def which_guarantee(max_loss: float | None, periods_per_year: int | None = None) -> str:
    return f"The guarantee is for {scope_in_words(max_loss, periods_per_year)}"


def guarantee_in_words(evaluation: Evaluation, periods_per_year: int | None = None) -> str:
    question = evaluation.question
    chance = f"With probability at least {confidence(question.epsilon)}"
    return (
        f"{chance if evaluation.std else 'With certainty'}, wealth after "
        f"{duration(question.horizon, periods_per_year)} is at least "
        f"{multiple_in_words(evaluation.growth_rate, question.horizon)} times what you start with, "
        f"if you rebalance to these weights every {period_name(periods_per_year)}. "
        f"{conditions_in_words(question, periods_per_year)}"
    )


def path_in_words(evaluation: Evaluation, periods_per_year: int | None = None) -> str | None:
    if (lowest := evaluation.guarantee.lowest_wealth(evaluation)) is None or not evaluation.std:
        return None
    return (
        f"With the same probability, wealth never ends a {period_name(periods_per_year)} below "
        f"{at_least(lowest)} times what you start with."
    )


def conditions_in_words(question: Question, periods_per_year: int | None = None) -> str:
    """Every assumption of a guarantee, with its parameters."""
    per_year = question.frequency(periods_per_year)
    terms, cash = guarantee_of(question).terms(question), cash_rate_in_words(question, per_year)
    net = (question.cost is not None) * (
        " It is net of the cost of trading from your holdings, paid once, now; later rebalancing "
        "is taken to be free."
    )
    return in_units(
        f"This holds for {scope_in_words(question.max_loss)}, under every distribution of "
        f"{terms.returns} {terms.moments}.{cash}{net}",
        per_year,
    )


def cash_rate_in_words(question: Question, periods_per_year: int | None = None) -> str:
    if (rate := question.cash_rate) is None:
        return ""
    if not rate:
        return " Cash earns nothing."
    return f" Cash earns {rate_in_words(rate, question.frequency(periods_per_year))}, for certain."


def multiple_in_words(growth_rate: float, horizon: int) -> str:
    if 1e-300 < (wealth := multiple(growth_rate, horizon)) < 1e300:
        # Three digits would show a small gain as none.
        return at_least(wealth, 5 if 1 < wealth < 1.01 else 3)
    return f"10^{math.floor(horizon * growth_rate / math.log(10))}"


def wealth_in_words(evaluation: Evaluation) -> str:
    return f"{multiple_in_words(evaluation.growth_rate, evaluation.question.horizon)}×"


def headline_terms(evaluation: Evaluation, periods_per_year: int | None) -> list[tuple[str, str]]:
    return [
        (
            confidence(evaluation.question.epsilon) if evaluation.std else "100%",
            "probability, at least",
        ),
        (duration(evaluation.question.horizon, periods_per_year), "horizon"),
    ]


def cash_in_words(evaluation: Evaluation, periods_per_year: int | None = None) -> str | None:
    """When risk starts to pay, if that is known."""
    if evaluation.risk_pays_from is None:
        return None
    cash = f"cash at {evaluation.question.cash_rate:.4%} a {period_name(periods_per_year)}"
    if evaluation.risk_pays_from == math.inf:
        return (
            f"Risk never pays: at no horizon does any allowed portfolio guarantee more than {cash}."
        )
    horizon = duration(int(evaluation.risk_pays_from), periods_per_year)
    shorter = "; before that, all cash guarantees most" * (evaluation.risk_pays_from > 1)
    return f"Against {cash}, risk starts to pay at a horizon of {horizon}{shorter}."


def cautions(evaluation: Evaluation) -> list[str]:
    """The warnings that are about these weights, and not about the data."""
    breach = first_breach(evaluation.weights[None], evaluation.question)
    persistence = persistence_in_words(evaluation.weights, evaluation.question)
    return [*evaluation.warnings, *filter(None, [breach, persistence])]
