"""The documents of what `optimize` and `evaluate` answer: a portfolio, a target, a comparison, or a
table by horizon."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial

from rgop._base.text import at_least, at_most, money
from rgop.analysis.comparison import Comparison
from rgop.analysis.headline import Headline
from rgop.analysis.horizons import HorizonTable
from rgop.analysis.plans import Plan
from rgop.analysis.portfolio import Portfolio, evaluation_of, kind_of_guarantee
from rgop.analysis.scenarios import Scenario
from rgop.analysis.targets import TargetResult, asks_chance
from rgop.certificate.stored import Certificate
from rgop.formulas.guarantee import multiple
from rgop.guarantees.protocol import Evaluation
from rgop.model.question import Question
from rgop.present import assumptions, formats
from rgop.present import headline as top
from rgop.present.document import Document, Highlight, Section, Table, paragraph
from rgop.present.headline import IN_SAMPLE
from rgop.present.weights import (
    by_owner,
    held_weights,
    leading_weights,
    trades_data,
    weights_or_trades,
)

_MOST_WEIGHT_COLUMNS = 6
_FIGURES = (
    *("mean", "std", "growth_rate", "wealth_multiple", "lowest_wealth", "risk_aversion"),
    *("kelly_risk_aversion", "horizon", "epsilon", "guarantee", "max_loss", "cash_rate"),
    *("risk_pays_from", "solver"),
)
_FOR_SAVERS = (
    "To save or spend from this money, use rgop plan, which assumes more and promises more."
)


def headline_document(headline: Headline) -> Document:
    match headline.result:
        case Portfolio() as portfolio:
            return _portfolio_document(portfolio, headline)
        case TargetResult() as answer:
            return _target_document(answer, headline)
        case Comparison() as comparison:
            return _comparison_document(comparison, headline)
        case HorizonTable() as table:
            return _horizons_document(table, headline)
        case other:
            raise NotImplementedError(f"{type(other).__name__} has no document.")


def certificate_note(headline: Headline, certificate: Certificate, path: str) -> str:
    """The sentence on what a saved certificate covers, to a precision that covers its number."""
    if isinstance(headline.result, Plan):
        return f'The figures "{IN_SAMPLE}" are certified in {path}.'
    evaluation = headline.scenarios[0].evaluation
    rate = repr(evaluation.growth_rate)
    ends = [Fraction(rate), Fraction(evaluation.growth_rate), certificate.lower]
    if evaluation.assumptions.is_sharp:
        extent = "to within"
        ends.append(certificate.upper)
    else:  # the upper end is on what a conservative method shows, not on the guarantee
        extent = "as a lower bound, to within"
    error = Decimal(at_most(max(ends) - min(ends), 1))
    subject = "Certified"
    if isinstance(headline.result, Comparison):
        subject = "The guarantee of your weights is certified"
    return (
        f"{subject} {extent} 1e{error.adjusted() + 1 if error else -40}, in {path}: a growth rate "
        f"of {rate} a {headline.question.frequency.unit}, {IN_SAMPLE}."
    )


def _terms(headline: Headline, *more: str) -> Section:
    conditions = assumptions.conditions(headline.question, headline.weights)
    return Section(assumptions.TITLE, [conditions, *more], is_on_page=False)


# One portfolio.


def _portfolio_document(portfolio: Portfolio, headline: Headline) -> Document:
    [scenario] = headline.scenarios
    evaluation, untraded = scenario.evaluation, scenario.without_trades()
    rows, gain = [top.growth_row(top.scenario_label(scenario), scenario)], ""
    if untraded is not None:
        is_same = untraded.evaluation.assumptions.is_riskless == evaluation.assumptions.is_riskless
        name = "the same" if is_same else top.scenario_label(untraded)
        rows.append(top.growth_row(f"{name}, without the trades", untraded))
        gain = f"{top.leading_basis(headline)}, {_gain_from_trades(scenario, untraded)}."
    table = top.figures_table(top.growth_caption(evaluation), rows)
    notes = paragraph(
        _typical(scenario), _lowest_point(evaluation), top.estimation_error_note(headline)
    )
    is_given, advice = portfolio.constraints is None, _advice(headline, untraded)
    return top.answer_document(
        headline,
        "What your portfolio guarantees" if is_given else "The robust growth portfolio",
        highlights=[top.growth_highlight(scenario), *top.terms_highlights(evaluation)],
        figures=[Section("The guarantee", [table, gain, notes, _risk_pays_from(evaluation)])],
        weights=[weights_or_trades(evaluation, advice)],
        terms=[_terms(headline, _rates(evaluation), _FOR_SAVERS)],
        data=partial(_data, portfolio, headline),
        advice=advice,
    )


def _gain_from_trades(traded: Scenario, untraded: Scenario) -> str:
    """The clause that compares the leading figure with the trades and without them."""
    rates = [each.growth_rates[0].value for each in (traded, untraded)]
    own, (after, before) = _final_wealth(rates, traded.evaluation.question)
    return f"{own} comes to at least {after} with the trades, against {before} without them"


def _final_wealth(rates: Sequence[float], question: Question) -> tuple[str, list[str]]:
    """The starting wealth, in money if it is known, and what each growth rate makes of it."""
    if (wealth := question.wealth) and max(rates) * question.horizon < math.log(1e15):
        sums = (wealth * multiple(rate, question.horizon) for rate in rates)
        return f"your {money(wealth)}", list(map(formats.sum_at_least, sums))
    return "1", [formats.wealth_multiple(rate, question.horizon) for rate in rates]


def _advice(headline: Headline, held: Scenario | None) -> str:
    """The advice on the trades from `held` to the last portfolio."""
    if held is None:
        return ""
    before, after = (each.growth_rates[0] for each in (held, headline.scenarios[-1]))
    return top.advice_on_trades(headline, held.evaluation.weights, before, after)


def _typical(scenario: Scenario) -> str:
    """The typical outcome on each basis, since one's guarantee may exceed the other's outcome."""
    if not scenario.evaluation.std:
        return ""
    rates = [each.typical_growth for each in (scenario, scenario._replace(sample=None))]
    _, (leading, in_sample) = _final_wealth(rates, scenario.evaluation.question)
    other = "" if leading == in_sample else f", or {in_sample} {IN_SAMPLE}"
    return f"A typical outcome, which is no guarantee, is {leading}{other}."


def _lowest_point(evaluation: Evaluation) -> str:
    if not evaluation.std or (lowest := evaluation.guarantee.lowest_wealth(evaluation)) is None:
        return ""
    return (
        f"{IN_SAMPLE.capitalize()}, wealth also never ends a "
        f"{evaluation.question.frequency.unit} below {at_least(lowest)} times what you start "
        "with, with the same probability."
    )


def _risk_pays_from(evaluation: Evaluation) -> str:
    if (first := evaluation.risk_pays_from) is None:
        return ""
    question = evaluation.question
    cash = f"cash at {question.cash_rate:.4%} a {question.frequency.unit}"
    if first == math.inf:
        return (
            f"Risk never pays: at no horizon does any allowed portfolio guarantee more than {cash}."
        )
    horizon = formats.span(int(first), question.frequency)
    before = "; before that, all cash guarantees most" if first > 1 else ""
    return f"Against {cash}, risk starts to pay at a horizon of {horizon}{before}."


def _rates(evaluation: Evaluation) -> str:
    frequency = evaluation.question.frequency
    count, every = frequency.per_year or 1, "year" if frequency else "period"
    return (
        f"{IN_SAMPLE.capitalize()}, the guaranteed growth rate is "
        f"{formats.growth(evaluation.growth_rate, frequency, 6)}. The mean return is "
        f"{count * evaluation.mean:.2%} a {every}, with a volatility of "
        f"{math.sqrt(count) * evaluation.std:.2%}."
    )


def portfolio_data(portfolio: Portfolio) -> dict[str, object]:
    figures = {name: getattr(portfolio, name) for name in _FIGURES}
    if portfolio.risk_pays_from == math.inf:
        figures["risk_pays_from"] = "never"
    assumed = assumptions.assumptions_data(evaluation_of(portfolio).assumptions)
    return {"weights": portfolio.weights.to_dict(), **figures, **assumed}


def _data(portfolio: Portfolio, headline: Headline) -> dict[str, object]:
    [scenario] = headline.scenarios
    scenarios, untraded = scenario.alternatives(), scenario.without_trades()
    outlooks = {"outlook": scenarios}
    if untraded is not None:
        outlooks["outlook_without_trades"] = untraded.alternatives()
    assumed = None if portfolio.max_loss else scenarios[0].evaluation.question.max_loss
    return {
        **portfolio_data(portfolio),
        **top.held_out_entries(headline, top.held_out_data(scenario)),
        **{key: list(map(_scenario_data, each)) for key, each in outlooks.items()},
        "typical_wealth_multiple": multiple(scenario.typical_growth, portfolio.horizon),
        "assumed_max_loss": assumed,
        **trades_data(scenario.evaluation),
    }


def _scenario_data(scenario: Scenario) -> dict[str, object]:
    evaluation, question = scenario.evaluation, scenario.evaluation.question
    dependence = evaluation.assumptions.dependence
    return {
        "dependence": dependence.name,
        "variance_ratio": dependence.parameters.get("variance_ratio"),
        "max_loss": question.max_loss,
        "guarantee": kind_of_guarantee(question),
        **top.growth_data(evaluation.growth_rate, question.horizon),
        "held_out": top.held_out_data(scenario),
    }


# A target.


def _target_document(answer: TargetResult, headline: Headline) -> Document:
    question, goal = headline.question, f"{answer.target:,g} times your wealth"
    title = f"The chance of {goal}" if asks_chance(answer) else f"The time to {goal}"
    when = answer.horizon and formats.span(answer.horizon, question.frequency)
    figures = {key: getattr(answer, key) for key in ("target", "probability", "horizon", "reason")}
    if answer.portfolio is None:
        verdict = f"Never: {goal} is not guaranteed at any horizon."
        if when:
            verdict = f"No chance of {goal} after {when} can be guaranteed."
        text = paragraph(verdict, answer.reason, assumptions.conditions(question, []))
        data = {"weights": None, **figures, "trades": None, **top.held_out_entries(headline, None)}
        return Document(
            title,
            [Section("The answer", [text])],
            lambda: data | {"guarantee": kind_of_guarantee(question)},
            scope=assumptions.scope(question),
            warnings=question.market.warnings,
        )
    own = _portfolio_document(answer.portfolio, headline)
    document = own._replace(title=title, data=lambda: {**own.data(), **figures})
    if headline.withheld_reason:
        return document
    chance = f"{at_least(100 * answer.probability, 4)}%"
    sentence = f"{goal} is first guaranteed after {when}."
    if asks_chance(answer):
        sentence = f"the guaranteed chance of {goal} after {when} is {chance}."
    found = Section("The answer", [f"{IN_SAMPLE.capitalize()}, {sentence}"])
    first, *others = own.sections
    if headline.is_cross_validated:  # the figure that allows for estimation error comes first
        return document._replace(sections=[first, found, *others])
    highlights = [
        Highlight(f"{answer.target:,g}×", f"target, {IN_SAMPLE}"),
        Highlight(chance, "probability, at least"),
        own.highlights[-1],
    ]
    return document._replace(sections=[found, *others], highlights=highlights)


# Your portfolio beside the best.


def _comparison_document(comparison: Comparison, headline: Headline) -> Document:
    (mine, best), question, risky = headline.scenarios, headline.question, headline.riskiest
    sides = by_owner([mine.evaluation, best.evaluation])
    untraded, weights = best.without_trades(), []
    advice = _advice(headline, mine if question.trading is None else untraded)
    if question.trading is None or mine.has_trades:  # otherwise the trades say the same
        weights.append(
            Section("From yours to the best", [_advice(headline, mine), _changes(sides)])
        )
    if question.trading is not None:
        weights.append(weights_or_trades(best.evaluation, advice))
    ratio = multiple(best.growth_rates[0].value - mine.growth_rates[0].value, question.horizon)
    gain = f", and {_gain_from_trades(best, untraded)}" if untraded and question.wealth else ""
    caveat = "" if comparison.feasible else "Yours does not meet the constraints."
    if caveat and top.holds_barred_cash(question, mine.evaluation.weights):
        caveat = "Yours holds cash, which the best may not."
    notes = paragraph(
        f"{top.leading_basis(headline)}, the best portfolio guarantees {ratio:.3g} times the "
        f"wealth that yours does{gain}.",
        caveat,
        f"This is for {top.scenario_label(risky)}.",
        top.estimation_error_note(headline),
    )
    rows = [
        top.growth_row("your portfolio", mine),
        top.growth_row("the best on the estimates", best),
    ]
    table = top.figures_table(top.growth_caption(risky.evaluation), rows)
    highlights = [top.growth_highlight(mine, "Yours"), top.growth_highlight(best, "The best")]
    return top.answer_document(
        headline,
        "Your portfolio beside the best",
        highlights=[*highlights, *top.terms_highlights(risky.evaluation)],
        figures=[Section("The guarantees", [table, notes])],
        weights=weights,
        terms=[Section("Figures", [rates_table(sides)]), _terms(headline)],
        data=partial(_comparison_data, comparison, headline),
        advice=advice,
    )


def _changes(sides: Mapping[str, Evaluation]) -> Table:
    held = held_weights(sides, by="Best")
    held["Trade"] = held["Best"] - held["Yours"]
    rows = formats.number_rows(held.index, held.to_numpy(), (".2%", ".2%", "+.2%"))
    return Table(("Asset", *held.columns), rows, in_full="--json lists them all")


def rates_table(portfolios: Mapping[str, Evaluation]) -> Table:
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
    return Table((IN_SAMPLE.capitalize(), *portfolios), [(x, *row) for x, row in rows.items()])


def _comparison_data(comparison: Comparison, headline: Headline) -> dict[str, object]:
    held = dict(zip(("mine", "best"), map(top.held_out_data, headline.scenarios), strict=True))
    return {
        "mine": portfolio_data(comparison.mine),
        "best": portfolio_data(comparison.best),
        **{key: getattr(comparison, key) for key in ("growth_gap", "wealth_ratio", "feasible")},
        **top.held_out_entries(headline, held),
        **trades_data(headline.scenarios[-1].evaluation),
    }


# A portfolio for each horizon.


def _horizons_document(table: HorizonTable, headline: Headline) -> Document:
    question, risky = headline.question, headline.riskiest
    spans = [formats.span(horizon, question.frequency) for horizon in table.summary.index]
    named = [(f"after {span}", each) for span, each in zip(spans, headline.scenarios, strict=True)]
    caption = f"With {top.chance(risky.evaluation)}, 1 grows to at least"
    guarantees = top.figures_table(caption, [top.growth_row(*each) for each in named])
    notes = paragraph(
        f"This is for {top.scenario_label(risky)}.", top.estimation_error_note(headline)
    )
    assets, columns = zip(*leading_weights(table.weights, _MOST_WEIGHT_COLUMNS), strict=True)
    rows = formats.number_rows(spans, zip(*columns, strict=True), ".1%")
    ends = dict([named[0], named[-1]])
    return top.answer_document(
        headline,
        f"{'The best' if question.weights is None else 'Your'} portfolio by horizon",
        highlights=[top.growth_highlight(each, name.capitalize()) for name, each in ends.items()],
        figures=[Section("The guarantees", [guarantees, notes])],
        weights=[Section("The weights at each horizon", [Table(("Horizon", *assets), rows)])],
        terms=[_terms(headline)],
        data=partial(_horizons_data, table, headline),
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
