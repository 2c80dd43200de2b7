"""A plan in money and in years, allowing for estimation error and without."""

from __future__ import annotations

import math
from decimal import ROUND_FLOOR, Context, Decimal

from rgop._base.text import at_least, confidence, percent, period_name
from rgop.analysis import words
from rgop.analysis.held_out import HeldOut, sample_of
from rgop.analysis.outlook import Line
from rgop.analysis.plans import Plan, SafeWithdrawal, SavingsPlan
from rgop.analysis.portfolio import Portfolio, evaluation_of, question_of
from rgop.analysis.screen import (
    Screen,
    failure_in_words,
    limit_in_words,
    method_in_words,
    side_by_side,
)
from rgop.estimation.folds import OutOfSample
from rgop.guarantees.diagnostics import excess_autocorrelation

# Its key in the command's JSON, its name, and its figures with the allowance and without.
_Row = tuple[str | None, str, float | None, float]


def plan_outlook(
    result: Plan | Portfolio,
    periods_per_year: int | None,
    held: HeldOut | None = None,
    failure: str | None = None,
    *,
    wealth: float = 1,
    is_limit_assumed: bool = False,
) -> Screen:
    """A portfolio stands for a sum of `wealth` that is left alone."""
    evaluation = evaluation_of(result.portfolio if isinstance(result, Plan) else result)
    evaluation = evaluation._replace(question=question_of(result))
    question, unit = evaluation.question, period_name(periods_per_year)
    span = words.span_in_words(question.horizon, periods_per_year)
    value = None if held is None else held.plan_value
    sample: OutOfSample | None = None if held is None else sample_of(held)
    notes = []
    if isinstance(result, SafeWithdrawal):
        subject = f"{wealth:,.10g} lasts for {span} if you withdraw at most"
        rows = _withdrawals(result, value, wealth, periods_per_year)
        if result.inflation:
            rise = math.expm1((periods_per_year or 1) * math.log1p(result.inflation))
            every = "year" if periods_per_year else "period"
            notes = [f"That is in today's money: the sum changes by {rise:+.2%} a {every}."]
        else:
            notes = ["The sum does not rise with prices."]
    elif isinstance(result, SavingsPlan):
        now = f"{result.start:,.10g} now and " * bool(result.start)
        subject = f"saving {now}{result.payment:,.10g} a {unit} comes to at least"
        rows = [("wealth", f"after {span}", value, result.wealth)]
        paid = result.start + question.horizon * result.payment
        notes = [f"You pay in {paid:,.10g} in all. Nothing is adjusted for inflation."]
    else:
        assert isinstance(result, Portfolio)
        subject = f"{wealth:,.10g} is worth at least"
        final, lowest = (held.wealth_multiple, held.lowest_wealth) if held else (None, None)
        rows = [
            _scaled(("wealth", f"after {span}", final, result.wealth_multiple), wealth),
            _scaled(("lowest", "at its lowest point", lowest, result.lowest_wealth or 0), wealth),
        ]
        notes = ["Each row holds with that probability by itself."] * bool(evaluation.std)
    limit = question.max_loss or 0
    if evaluation.std:
        notes.append(f"This is for independent {unit}s, none below -{percent(limit)}.")
        notes += [limit_in_words(evaluation, limit, sample, unit)] * is_limit_assumed
    cells = [
        (name, None if allowed is None else _shown(key, allowed), _shown(key, exact))
        for key, name, allowed, exact in rows
    ]
    is_persistent = excess_autocorrelation(evaluation.weights, question) is not None
    name, allowed, exact = cells[0]
    column = words.AS_ESTIMATED if allowed is None else f"estimated, {words.ALLOWING}"
    figures = Line(evaluation, sample).held_out_figures()
    chance = f"probability {confidence(question.epsilon)}" if evaluation.std else "certainty"
    return Screen(
        [*failure_in_words(failure), *[words.CONTRADICTED] * is_persistent],
        f"With {chance}, {subject}",
        side_by_side(cells),
        [*notes, *method_in_words(evaluation, sample, unit)],
        [
            (allowed or exact, f"{name}: {column}"),
            *words.headline_terms(evaluation, periods_per_year),
        ],
        {
            **{key: exact for key, _, _, exact in rows if key},
            "held_out": figures and figures | {key: value for key, _, value, _ in rows if key},
            "assumed_max_loss": limit if is_limit_assumed else None,
        },
        samples=[sample],
    )


def _withdrawals(
    plan: SafeWithdrawal, allowed: float | None, wealth: float, periods_per_year: int | None
) -> list[_Row]:
    unit, rates = period_name(periods_per_year), (allowed, plan.rate)
    rows = [_scaled(("withdrawal", f"at the end of each {unit}", *rates), wealth)]
    if (periods := periods_per_year or 1) > 1:
        rows.append(_scaled(("yearly_withdrawal", "which is, in a year", *rates), periods * wealth))
    every = "year" if periods_per_year else "period"
    return [*rows, _scaled((None, f"as a share of the start, a {every}", *rates), periods)]


def _scaled(row: _Row, factor: float) -> _Row:
    key, name, allowed, exact = row
    return key, name, None if allowed is None else factor * allowed, factor * exact


def _shown(key: str | None, value: float) -> str:
    """Rounded down. A row without a key is a share, and the others are money."""
    if key is None:
        return f"{at_least(100 * value)}%"
    if not 100 <= value < 1e15:
        return at_least(value)
    return f"{Context(20, ROUND_FLOOR).to_integral_value(Decimal(value)):,f}"
