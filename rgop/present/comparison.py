"""The documents that set portfolios side by side: yours and the best, or one for each horizon."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial

from rgop.analysis.comparison import Comparison
from rgop.analysis.headline import Headline
from rgop.analysis.horizons import HorizonTable
from rgop.formulas.guarantee import multiple
from rgop.guarantees.diagnostics import autocorrelation_warning
from rgop.guarantees.loss_limit import loss_limit_warning
from rgop.guarantees.protocol import Evaluation
from rgop.present import assumptions, formats
from rgop.present import headline as top
from rgop.present.document import Document, Section, Table, paragraph
from rgop.present.portfolio import gain_from_trades, portfolio_data, untraded_scenario
from rgop.present.weights import held_weights, leading_weights, trades_data, trades_section

SIDES = ("Yours", "Best")
_MOST_WEIGHT_COLUMNS = 6


def comparison_document(comparison: Comparison, headline: Headline) -> Document:
    mine, best = headline.scenarios
    risky = max(best.evaluation, mine.evaluation, key=lambda each: each.std)
    sides = {"Yours": mine.evaluation, "Best": best.evaluation}
    refusal, trades = top.refusal(headline), trades_section(best.evaluation)
    sections = [refusal or _verdict(comparison, headline, risky)]
    trading = headline.question.trading
    if trading is None or (trading.holdings != mine.evaluation.weights).any():
        sections.append(Section("From yours to the best", [_changes(sides)]))
    if trades is not None:
        sections.append(trades)
    highlights = []
    if refusal is None:
        highlights = [
            top.growth_highlight(mine, "Yours"),
            top.growth_highlight(best, "The best"),
            *top.terms_highlights(risky),
        ]
        terms = [assumptions.conditions(headline.question)]
        sections += [rates_section(sides), Section(assumptions.TITLE, terms, is_on_page=False)]
    return Document(
        "Your portfolio beside the best",
        sections,
        partial(_comparison_data, comparison, headline),
        highlights,
        assumptions.scope(headline.question),
        top.headline_warnings(headline, SIDES),
    )


def _verdict(comparison: Comparison, headline: Headline, risky: Evaluation) -> Section:
    """The two guarantees, and their ratio on the basis of the leading figure."""
    mine, best = headline.scenarios
    question = headline.question
    (own, _, basis), (other, *_) = mine.growth_rates[0], best.growth_rates[0]
    caveat = "" if comparison.feasible else "Yours does not meet the constraints."
    holds_cash = question.has_cash and mine.evaluation.weights[-1] > 0
    if caveat and holds_cash and question.polytope().upper[-1] == 0:
        caveat = "Yours holds cash, which the best may not."
    notes = paragraph(
        f"{top.BASES[basis].capitalize()}, the best portfolio guarantees "
        f"{multiple(other - own, question.horizon):.3g} times the wealth that yours does.",
        caveat or ("So the history gives no reason to change yours." if other < own else ""),
        gain_from_trades(best, untraded)
        if question.wealth and (untraded := untraded_scenario(best))
        else "",
        f"This is for {assumptions.row_label(risky.assumptions, question.frequency)}.",
        top.method(headline),
    )
    rows = [("your portfolio", mine), ("the best on the estimates", best)]
    return Section("The guarantees", [top.growth_table(top.growth_caption(risky), rows), notes])


def _changes(sides: Mapping[str, Evaluation]) -> Table:
    held = held_weights(sides, by="Best")
    rows = [
        (str(asset), f"{before:.2%}", f"{after:.2%}", f"{after - before:+.2%}")
        for asset, (before, after) in zip(held.index, held.to_numpy(), strict=True)
    ]
    return Table(("Asset", *sides, "Trade"), rows, in_full="--json lists them all")


def rates_section(portfolios: Mapping[str, Evaluation]) -> Section:
    """The in-sample rates. Over a year, growth compounds, and the mean and the variance add up."""
    found = list(portfolios.values())
    frequency = found[0].question.frequency
    unit, count = frequency.unit, frequency.per_year or 1
    rows = {
        f"Guaranteed growth a {unit}": [formats.rate_at_least(x.growth_rate, 6) for x in found],
        f"Mean return a {unit}": [f"{x.mean:.4%}" for x in found],
        f"Standard deviation a {unit}": [f"{x.std:.4%}" for x in found],
    }
    if frequency.is_subannual:
        rows |= {
            "Guaranteed growth a year": [
                formats.yearly_growth(x.growth_rate, frequency) for x in found
            ],
            "Mean return a year": [f"{count * x.mean:.2%}" for x in found],
            "Standard deviation a year": [f"{math.sqrt(count) * x.std:.2%}" for x in found],
        }
    table = Table(
        (top.IN_SAMPLE.capitalize(), *portfolios), [(name, *row) for name, row in rows.items()]
    )
    return Section("Figures", [table])


def _comparison_data(comparison: Comparison, headline: Headline) -> dict[str, object]:
    held = dict(zip(("mine", "best"), map(top.held_out_data, headline.scenarios), strict=True))
    return {
        "mine": portfolio_data(comparison.mine),
        "best": portfolio_data(comparison.best),
        **{key: getattr(comparison, key) for key in ("growth_gap", "wealth_ratio", "feasible")},
        **top.held_out_entries(headline, held),
        **trades_data(headline.scenarios[-1].evaluation),
    }


def horizons_document(table: HorizonTable, headline: Headline) -> Document:
    question, scenarios = headline.question, headline.scenarios
    spans = [formats.span(horizon, question.frequency) for horizon in table.summary.index]
    names, columns = zip(*leading_weights(table.weights, _MOST_WEIGHT_COLUMNS), strict=True)
    rows = [
        (span, *(f"{share:.1%}" for share in shares))
        for span, *shares in zip(spans, *columns, strict=True)
    ]
    sections = [Section("The weights at each horizon", [Table(("Horizon", *names), rows)])]
    highlights = []
    if refusal := top.refusal(headline):
        sections.insert(0, refusal)
    else:
        risky = max(scenarios, key=lambda each: each.evaluation.std)
        named = [(f"after {span}", each) for span, each in zip(spans, scenarios, strict=True)]
        guarantees = top.growth_table(
            f"With {top.chance(risky.evaluation)}, 1 grows to at least", named
        )
        notes = paragraph(f"This is for {top.scenario_label(risky)}.", top.method(headline))
        terms = Section(assumptions.TITLE, [assumptions.conditions(question)], is_on_page=False)
        sections = [Section("The guarantees", [guarantees, notes]), *sections, terms]
        ends = dict([named[0], named[-1]])
        highlights = [top.growth_highlight(each, name.capitalize()) for name, each in ends.items()]
    weights, warnings = table.weights.to_numpy(), list(question.market.warnings)
    if breach := loss_limit_warning(weights[::-1], question):
        warnings.append(f"At one horizon or more: {breach}")
    warnings += filter(None, [autocorrelation_warning(weights[-1], question)])
    return Document(
        f"{'The best' if question.weights is None else 'Your'} portfolio by horizon",
        sections,
        partial(_horizons_data, table, headline),
        highlights,
        assumptions.scope(question),
        warnings,
    )


def _horizons_data(table: HorizonTable, headline: Headline) -> dict[str, object]:
    is_withheld = headline.withheld_reason is not None
    held = [None if is_withheld else top.held_out_data(each) for each in headline.scenarios]
    columns = (table.summary.index.tolist(), table.summary.to_dict("records"), held)
    rows = [
        {"horizon": t, **figures, "weights": table.weights.loc[t].to_dict(), "held_out": own}
        for t, figures, own in zip(*columns, strict=True)
    ]
    return {
        "epsilon": table.epsilon,
        "guarantee": table.guarantee,
        "horizons": rows,
        **top.held_out_entries(headline, held),
    }
