"""The documents of one portfolio, and of an answer about a target."""

from __future__ import annotations

import math
from functools import partial

from rgop._base.text import at_least, money
from rgop.analysis.headline import Headline
from rgop.analysis.portfolio import Portfolio, evaluation_of, kind_of_guarantee
from rgop.analysis.scenarios import Scenario
from rgop.analysis.targets import TargetResult, asks_chance
from rgop.formulas.guarantee import multiple
from rgop.guarantees.protocol import Evaluation
from rgop.present import assumptions, formats
from rgop.present import headline as top
from rgop.present.document import Document, Highlight, Section, paragraph
from rgop.present.weights import trades_data, weights_or_trades

_FIGURES = (
    *("mean", "std", "growth_rate", "wealth_multiple", "lowest_wealth", "risk_aversion"),
    *("kelly_risk_aversion", "horizon", "epsilon", "guarantee", "max_loss", "cash_rate"),
    *("risk_pays_from", "solver"),
)
_FOR_SAVERS = (
    "To save or spend from this money, use rgop plan, which assumes more and promises more."
)


def portfolio_document(portfolio: Portfolio, headline: Headline) -> Document:
    [scenario] = headline.scenarios
    evaluation, question, refusal = scenario.evaluation, headline.question, top.refusal(headline)
    sections = [refusal or _guarantee(headline), weights_or_trades(evaluation)]
    highlights = []
    if refusal is None:
        highlights = [top.growth_highlight(scenario), *top.terms_highlights(evaluation)]
        terms = [assumptions.conditions(question), _rates(evaluation), _FOR_SAVERS]
        sections.append(Section(assumptions.TITLE, terms, is_on_page=False))
    is_given = portfolio.constraints is None
    return Document(
        "What your portfolio guarantees" if is_given else "The robust growth portfolio",
        sections,
        partial(_data, portfolio, headline),
        highlights,
        assumptions.scope(question),
        top.headline_warnings(headline),
    )


def target_document(answer: TargetResult, headline: Headline) -> Document:
    question, goal = headline.question, f"{answer.target:g} times your wealth"
    title = f"The chance of {goal}" if asks_chance(answer) else f"The time to {goal}"
    when = answer.horizon and formats.span(answer.horizon, question.frequency)
    figures = {key: getattr(answer, key) for key in ("target", "probability", "horizon", "reason")}
    if answer.portfolio is None:
        verdict = f"Never: {goal} is not guaranteed at any horizon."
        if when:
            verdict = f"No chance of {goal} after {when} can be guaranteed."
        text = paragraph(verdict, answer.reason, assumptions.conditions(question))
        data = {"weights": None, **figures, "trades": None}
        data |= top.held_out_entries(headline, None)
        return Document(
            title,
            [Section("The answer", [text])],
            lambda: data | {"guarantee": kind_of_guarantee(question)},
            scope=assumptions.scope(question),
            warnings=question.market.warnings,
        )
    own = portfolio_document(answer.portfolio, headline)
    document = own._replace(title=title, data=lambda: {**own.data(), **figures})
    if headline.withheld_reason:
        return document
    chance = f"{at_least(100 * answer.probability, 4)}%"
    sentence = f"{goal} is first guaranteed after {when}."
    if asks_chance(answer):
        sentence = f"the guaranteed chance of {goal} after {when} is {chance}."
    found = Section("The answer", [f"{top.IN_SAMPLE.capitalize()}, {sentence}"])
    first, *others = own.sections
    if headline.is_cross_validated:  # the figure that allows for estimation error comes first
        return document._replace(sections=[first, found, *others])
    highlights = [
        Highlight(f"{answer.target:g}×", f"target, {top.IN_SAMPLE}"),
        Highlight(chance, "probability, at least"),
        own.highlights[-1],
    ]
    return document._replace(sections=[found, *others], highlights=highlights)


def _guarantee(headline: Headline) -> Section:
    [scenario] = headline.scenarios
    evaluation, untraded = scenario.evaluation, untraded_scenario(scenario)
    rows = [(top.scenario_label(scenario), scenario)]
    if untraded is not None:
        is_same = top.scenario_label(untraded) == rows[0][0]
        rows.append(
            (
                f"{'the same' if is_same else top.scenario_label(untraded)}, without the trades",
                untraded,
            )
        )
    notes = paragraph(
        untraded and gain_from_trades(scenario, untraded),
        _typical(scenario),
        _lowest_point(evaluation),
        top.method(headline),
    )
    table = top.growth_table(top.growth_caption(evaluation), rows)
    return Section("The guarantee", [table, notes, _risk_pays_from(evaluation)])


def untraded_scenario(scenario: Scenario) -> Scenario | None:
    """The holdings' own scenario, unless there is nothing to trade."""
    trading = scenario.evaluation.question.trading
    if trading is None or (trading.holdings == scenario.evaluation.weights).all():
        return None
    return scenario.without_trades()


def gain_from_trades(traded: Scenario, untraded: Scenario) -> str:
    """The sentence that compares the leading figure with the trades and without them."""
    question = traded.evaluation.question
    (after, _, basis), (before, *_) = traded.growth_rates[0], untraded.growth_rates[0]
    if (wealth := question.wealth) and max(after, before) * question.horizon < math.log(1e15):
        own = f"your {money(wealth)} comes to"
        ends = [money(wealth * multiple(x, question.horizon), down=True) for x in (after, before)]
    else:
        own = "1 comes to"
        ends = [formats.wealth_multiple(rate, question.horizon) for rate in (after, before)]
    return paragraph(
        f"{top.BASES[basis].capitalize()}, {own} at least {ends[0]} with the trades, against "
        f"{ends[1]} without them.",
        "So the trades are not worth making for this guarantee's sake." if after < before else "",
    )


def _typical(scenario: Scenario) -> str:
    """One figure for each column, since a column's guarantee may exceed the other's outcome."""
    if not scenario.evaluation.std:
        return ""
    leading, in_sample = (
        formats.wealth_multiple(each.typical_growth, scenario.evaluation.question.horizon)
        for each in (scenario, scenario._replace(sample=None))
    )
    other = "" if leading == in_sample else f", or {in_sample} {top.IN_SAMPLE}"
    return f"A typical outcome, which is no guarantee, is {leading}{other}."


def _lowest_point(evaluation: Evaluation) -> str:
    if not evaluation.std or (lowest := evaluation.guarantee.lowest_wealth(evaluation)) is None:
        return ""
    return (
        f"{top.IN_SAMPLE.capitalize()}, wealth also never ends a "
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
        f"{top.IN_SAMPLE.capitalize()}, the guaranteed growth rate is "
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
    scenarios, untraded = scenario.alternatives(), untraded_scenario(scenario)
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
