"""The document of a plan, in money and in years."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from rgop._base.text import at_least, money, percent
from rgop.analysis.headline import Basis, Figure, Scenario, portfolios_of
from rgop.analysis.plan_headline import PlanHeadline, lowest_figures, plan_figures
from rgop.analysis.plans import Plan
from rgop.guarantees.diagnostics import STDS_WITHOUT_HISTORY, worst_return
from rgop.present import assumptions, formats
from rgop.present import headline as top
from rgop.present.document import Document, Highlight, Section, paragraph
from rgop.present.portfolio import changed_by_trades, portfolio_data
from rgop.present.weights import trades_data, weights_or_trades

_guaranteed = partial(money, down=True)


class _Row(NamedTuple):
    # In the command's JSON.
    key: str | None
    name: str
    figures: Sequence[Figure]
    written: Callable[[float], str] = _guaranteed


def plan_document(plan: PlanHeadline) -> Document:
    headline = plan.headline
    [scenario], question = headline.scenarios, headline.question
    title, subject, rows = _rows(plan, scenario)
    sections, highlights = [weights_or_trades(scenario.evaluation)], []
    if refusal := top.refusal(headline):
        sections.insert(0, refusal)
    else:
        _, name, [first, *_], written = rows[0]
        notes = [inflation(plan), f"This is for {top.scenario_label(scenario)}."]
        if kept := changed_by_trades(scenario):
            without = written(_rows(plan, kept)[2][0].figures[0].value)
            notes.insert(0, f"Without the trades, the first figure is {without}.")
        if plan.is_limit_assumed and scenario.evaluation.std:
            notes.append(_assumed_limit(scenario))
        caption = f"With {top.chance(scenario.evaluation)}, {subject}"
        table = top.figures_table(caption, [row[1:] for row in rows])
        terms = paragraph(
            assumptions.rebalancing(question),
            assumptions.cash_rate(question.cash_rate, question.frequency),
        )
        sections = [
            Section("The guarantee", [table, paragraph(*notes, top.method(headline))]),
            *sections,
            Section(assumptions.TITLE, [terms], is_on_page=False),
        ]
        figure = Highlight(written(first.value), f"{name}, {top.BASES[first.basis]}")
        highlights = [figure, *top.terms_highlights(scenario.evaluation)]
    data = partial(_data, plan, rows)
    scope, warnings = assumptions.scope(question), top.headline_warnings(headline)
    return Document(title, sections, data, highlights, scope, warnings)


def inflation(plan: PlanHeadline) -> str:
    result, frequency = plan.goal, plan.headline.question.frequency
    if not result.inflation:
        return assumptions.NOT_INFLATION_ADJUSTED
    rise, every = frequency.to_yearly(result.inflation), "year" if frequency else "period"
    return f"That is in today's money: the sum changes by a fixed {rise:+.2%} a {every}."


def _rows(plan: PlanHeadline, scenario: Scenario) -> tuple[str, str, list[_Row]]:
    """The title, what the figures are, and the figures."""
    result, wealth, question = plan.goal, plan.goal.start, plan.headline.question
    figures, path = plan_figures(scenario, result), result.path_objective()
    frequency = question.frequency
    span = formats.span(question.horizon, frequency)
    if path and result.spending is not None:
        rates, count = _times(1 / wealth, figures), frequency.per_year or 1
        share = f"as a share of the start, a {'year' if frequency else 'period'}"
        rows = [
            _Row("withdrawal", f"at the end of each {frequency.unit}", _times(wealth, rates)),
            _Row("yearly_withdrawal", "which is, in a year", _times(count * wealth, rates)),
            _Row(None, share, _times(count, rates), lambda x: f"{at_least(100 * x)}%"),
        ]
        subject = f"{money(wealth)} lasts for {span} if you withdraw at most"
        return "A safe withdrawal", subject, rows if frequency.is_subannual else rows[::2]
    if path and isinstance(result.flows, float) and result.flows:
        now = f"{money(result.start)} now and " if result.start else ""
        subject = f"saving {now}{money(result.flows)} a {frequency.unit} comes to at least"
        return "A savings plan", subject, [_Row("wealth", f"after {span}", figures)]
    if not path:
        row = _Row("amount", "this multiple of its spending", figures)
        if result.amount is not None:
            name = f"{money(result.amount)} times its spending, with a probability of at least"
            row = _Row("probability", name, figures, lambda x: f"{at_least(100 * x)}%")
        return "A plan", f"for {span} the account can pay", [row]
    lowest = lowest_figures(scenario)
    rows = [
        _Row("wealth", f"after {span}", figures),
        _Row("lowest", "at its lowest point", _times(wealth, lowest)),
    ]
    return "A sum that is left alone", f"{money(wealth)} is worth at least", rows


def _times(factor: float, figures: Sequence[Figure]) -> list[Figure]:
    return [each._replace(value=factor * each.value) for each in figures]


def _assumed_limit(scenario: Scenario) -> str:
    evaluation, sample = scenario
    question = evaluation.question
    basis = f"at {STDS_WITHOUT_HISTORY} standard deviations or more"
    if (worst := worst_return(evaluation, None if sample is None else sample.returns)) is not None:
        basis = f"with a margin from the worst {question.frequency.unit}, {worst:+.2%}"
    limit = percent(question.max_loss or 0)
    return f"The limit of -{limit} is assumed, {basis}; --max-loss sets your own."


def _data(plan: PlanHeadline, rows: Sequence[_Row]) -> dict[str, object]:
    headline = plan.headline
    result, [scenario], [portfolio] = (
        headline.result,
        headline.scenarios,
        portfolios_of(headline.result),
    )

    def on(basis: Basis) -> dict[str, float]:
        return {x.key: y.value for x in rows for y in x.figures if x.key and y.basis is basis}

    own: dict[str, object] = {"plan": "lowest_wealth", "start": plan.goal.start}
    if (path := plan.goal.path_objective()) and (plan.goal.flows or plan.goal.spending):
        own |= {"plan": path[0].name, **vars(path[0])}
    if isinstance(result, Plan) and path and plan.goal.spending is not None:
        own["rate"] = result.amount / path[1]
    held = top.held_out_data(scenario)
    return {
        **portfolio_data(portfolio),
        **own,
        **trades_data(scenario.evaluation),
        **on(Basis.IN_SAMPLE),
        "held_out": held and held | on(Basis.CROSS_VALIDATED),
        "assumed_max_loss": portfolio.max_loss if plan.is_limit_assumed else None,
        "held_out_reason": top.omission_reason(headline),
    }
