"""The document of a plan, in a saver's terms: money, years and chances."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

import numpy as np

from rgop._base.text import at_least, label, listing, money
from rgop.analysis.headline import portfolios_of
from rgop.analysis.plan_headline import (
    Benchmarks,
    PlanHeadline,
    ReturnPath,
    lowest_figures,
    plan_benchmarks,
)
from rgop.analysis.scenarios import Basis, Figure
from rgop.model.cash_flows import Goal
from rgop.present import assumptions, formats
from rgop.present import headline as top
from rgop.present.answers import portfolio_data
from rgop.present.document import Document, Highlight, Section, Table, paragraph
from rgop.present.headline import FigureRow
from rgop.present.weights import held_weights, trades_data, weights_or_trades

_MOST_PHASES, _MOST_WEIGHTS_IN_A_SENTENCE = 3, 8
_TITLES = {
    "lowest_wealth": "A sum that is left alone",
    "savings": "A savings plan",
    "withdrawal": "A safe withdrawal",
    "retirement": "Saving, then spending",
}


def _sum(amount: float) -> str:
    return formats.sum_at_least(amount) if amount > 0 else "nothing"


def _share(share: float) -> str:
    return f"{at_least(100 * share, 4 if share > 0.999 else 3)}%"


def plan_document(plan: PlanHeadline) -> Document:
    headline, rows, goal = plan.headline, list(_rows(plan)), plan.goal
    evaluation, unit = headline.scenarios[0].evaluation, headline.question.frequency.unit
    benchmarks, advice = plan_benchmarks(goal, evaluation), _advice(plan)
    name, [first, *_], written, _ = rows[0]
    chance, horizon = top.terms_highlights(evaluation)
    if goal.amount is not None:
        chance = Highlight(money(goal.amount), f"spent each {unit}")
    elif _is_level(goal):
        name = f"what you can spend each {unit}"
    figure = Highlight(written(first.value), f"{name}, {top.BASES[first.basis]}")
    table = top.figures_table(_caption(plan), rows)
    return top.answer_document(
        headline,
        _TITLES[_kind(goal)],
        highlights=[figure, chance, horizon],
        figures=[
            Section("The guarantee", [table, _cautions(plan, rows[0], benchmarks)]),
            Section("For comparison", [_compared(plan, benchmarks)]),
        ],
        weights=[_weights(plan, advice)],
        terms=[Section("How to read it", [_terms(plan)])],
        data=partial(_data, plan, rows, benchmarks),
        advice=advice,
    )


def _kind(goal: Goal) -> str:
    if goal.spending is None:
        return "savings" if np.any(goal.flows) else "lowest_wealth"
    return "withdrawal" if np.ndim(goal.spending) == 0 else "retirement"


def _is_level(goal: Goal) -> bool:
    """Whether the amount is what is spent in each period that has any spending."""
    return goal.spending is not None and bool(np.isin(goal.spending, (0, 1)).all())


def _rows(plan: PlanHeadline) -> Iterator[FigureRow]:
    """The rows of the plan's table. The first is the figure that the weights were chosen for."""
    goal, figures, question = plan.goal, plan.figures, plan.headline.question
    frequency, [scenario] = question.frequency, plan.headline.scenarios
    count = frequency.per_year or 1
    if goal.amount is not None:
        yield FigureRow("the chance that it lasts", figures, _share, "probability")
    elif goal.spending is None:
        yield FigureRow(
            f"after {formats.span(question.horizon, frequency)}", figures, _sum, "wealth"
        )
        if not np.any(goal.flows) and not goal.inflation:
            lowest = _times(goal.start, lowest_figures(scenario))
            yield FigureRow("at its lowest point", lowest, _sum, "lowest")
    elif not _is_level(goal):
        yield FigureRow("times the pattern of spending", figures, _sum, "withdrawal")
    else:
        yield FigureRow(f"at the end of each {frequency.unit}", figures, _sum, "withdrawal")
        if frequency.is_subannual:
            yield FigureRow(
                "which is, in a year", _times(count, figures), _sum, "yearly_withdrawal"
            )
        if _kind(goal) == "withdrawal" and not np.any(goal.flows):
            name = f"as a share of the start, a {'year' if frequency else 'period'}"
            yield FigureRow(name, _times(count / goal.start, figures), _share)


def _times(factor: float, figures: Sequence[Figure]) -> list[Figure]:
    return [each._replace(value=factor * each.value) for each in figures]


def _caption(plan: PlanHeadline) -> str:
    goal, question = plan.goal, plan.headline.question
    chance, start = top.chance(plan.headline.scenarios[0].evaluation), money(goal.start)
    span = formats.span(question.horizon, question.frequency)
    if goal.amount is None and not np.any(goal.flows) and _kind(goal) != "retirement":
        if goal.spending is None:
            return f"With {chance}, {start} is worth at least"
        return f"With {chance}, {start} lasts for {span} if you withdraw at most"
    steps = [f"start with {start}"] if goal.start else []
    steps += _phases(goal.flows, plan, ("add", "pay"), 1.0)
    if goal.spending is not None:
        steps += _phases(goal.spending, plan, ("spend", "spend"), goal.amount)
    elif goal.amount is not None:
        steps.append(f"spend {money(goal.amount)} after {span}")
    story = f"You {listing(steps, len(steps), last=', and ' if len(steps) > 2 else ' and ')}."
    if goal.amount is not None:
        return f"{story} What can be guaranteed:"
    if goal.spending is None:
        return f"{story} With {chance}, that comes to at least"
    return f"{story} With {chance}, the money lasts if you spend at most"


def _phases(
    sums: object, plan: PlanHeadline, verbs: tuple[str, str], scale: float | None
) -> list[str]:
    """Each run of periods with the same sum, such as "add 1,500 a month in years 1 to 20".

    The `verbs` are for a positive and a negative sum. Without a `scale`, no sum is named.
    """
    horizon, frequency = plan.headline.question.horizon, plan.headline.question.frequency
    runs, first = [], 0
    each = [(sums, horizon)] if isinstance(sums, float) else _run_lengths(np.asarray(sums).tolist())
    for size, length in each:
        if size:
            runs.append((verbs[size < 0], abs(size), first, first + length))
        first += length
    if len(runs) > _MOST_PHASES:
        return [f"{runs[0][0]} the sums that you gave"]
    phrases = []
    for verb, size, first, last in runs:
        unit, step = frequency.unit, frequency.per_year or 1
        name, step = ("year", step) if frequency and not first % step + last % step else (unit, 1)
        when = f"{name}s {first // step + 1:,} to {last // step:,}"
        when = f"{name} {last // step:,}" if last - first == step else when
        sum_ = f" {money(scale * size)} a {unit}" if scale else ""
        phrases.append(f"{verb}{sum_} in {when}")
    return phrases


def _run_lengths(sums: list[float]) -> list[tuple[float, int]]:
    return [(size, len(list(run))) for size, run in groupby(sums)]


def _cautions(plan: PlanHeadline, first: FigureRow, benchmarks: Benchmarks | None) -> str:
    """What would change the decision: the trades' gain, and cash that does better."""
    [scenario], question = plan.headline.scenarios, plan.headline.question
    value, sentences = first.figures[0].value, []
    if value < 0:
        sentences.append("Not even the fixed sums are guaranteed: pay in more, or take out less.")
    if plan.without_trades and scenario.has_trades:
        without = first.written(plan.without_trades[0].value)
        sentences.append(f"Without the trades, the first figure is {without}.")
    if benchmarks is not None and scenario.evaluation.std and question.market.inflation is None:
        sought = value if plan.goal.amount is None else plan.goal.amount
        if benchmarks.cash.amount > sought * (1 + 1e-9):
            sentences.append(f"Plain cash gives more, for certain: {_sum(benchmarks.cash.amount)}.")
            if question.weights is None and not question.has_cash:
                sentences.append("To let the plan hold cash, give its rate (--cash-rate 0).")
    return paragraph(*sentences)


def _compared(plan: PlanHeadline, benchmarks: Benchmarks | None) -> Table:
    question, amounts = plan.headline.question, {"a typical outcome": plan.typical}
    if benchmarks is not None:
        amounts[cash_label(plan)] = benchmarks.cash.amount
    caption = "With no guarantee, it would come to"
    if _is_level(plan.goal):
        caption = f"With no guarantee, you could spend each {question.frequency.unit}"
    replay = benchmarks and benchmarks.replay
    if replay:
        amounts[f"your history's worst start, {start_date(replay.worst)}"] = replay.worst.amount
        amounts[f"its median start, {start_date(replay.median)}"] = replay.median.amount
    rows = [(name, _sum(amount)) for name, amount in amounts.items()]
    if replay and plan.goal.amount is not None:
        lasted = float((replay.amounts >= plan.goal.amount).mean())
        rows.append((f"share of its {len(replay.amounts):,} starts that lasted", _share(lasted)))
    return Table((), rows, "answer", caption)


def cash_label(plan: PlanHeadline) -> str:
    question = plan.headline.question
    if question.market.inflation is not None:
        return "plain cash, at the average inflation"
    return "plain cash, at its rate" if question.cash_rate else "plain cash, with no interest"


def start_date(path: ReturnPath) -> str:
    return f"{path.start:%Y-%m}" if hasattr(path.start, "strftime") else f"row {label(path.start)}"


def _advice(plan: PlanHeadline) -> str:
    headline, trading = plan.headline, plan.headline.question.trading
    if trading is None or not plan.without_trades or not headline.scenarios[0].has_trades:
        return ""
    return top.advice_on_trades(headline, trading.holdings, plan.without_trades[0], plan.figures[0])


def _weights(plan: PlanHeadline, advice: str) -> Section:
    """The trades or the weights. A few weights go in a sentence, to keep to one screen."""
    [scenario], trading = plan.headline.scenarios, plan.headline.question.trading
    held = held_weights({"Weight": scenario.evaluation})["Weight"]
    if trading is not None or len(held) > _MOST_WEIGHTS_IN_A_SENTENCE:
        return weights_or_trades(scenario.evaluation, advice)
    mix = ", ".join(f"{label(asset)} {share:.2%}" for asset, share in held.items())
    return Section("Weights", [f"Weights: {mix}."], is_on_page=False)


def _terms(plan: PlanHeadline) -> str:
    [scenario], question = plan.headline.scenarios, plan.headline.question
    assumed = top.scenario_label(scenario)
    if plan.is_limit_assumed and scenario.evaluation.std:
        assumed += " (assumed; --max-loss sets your own)"
    sentences = [
        inflation(plan),
        f"This is for {assumed}.",
        top.estimation_error_note(plan.headline),
    ]
    if plan.variance_ratio >= 1.05:
        sentences.append(
            f"It allows for autocorrelation, by a variance ratio of {plan.variance_ratio:.1f}."
        )
    if plan.interest_assets:
        limit = "the cash rate" if question.cash_rate else "nothing"
        sentences.append(
            f"It counts on {listing(plan.interest_assets)} to earn {limit}, since past interest "
            "rates say little of future ones."
        )
    cash = assumptions.cash_terms(question, plan.headline.weights)
    return paragraph(*sentences, cash, assumptions.rebalancing(question))


def inflation(plan: PlanHeadline) -> str:
    question, rate = plan.headline.question, plan.goal.inflation
    if question.market.inflation is not None:
        return "All sums are in today's money, and follow the price index."
    if not rate:
        return assumptions.NOT_INFLATION_ADJUSTED
    every = "year" if question.frequency else "period"
    return (
        f"All sums are in today's money, at a fixed rate of inflation of "
        f"{question.frequency.to_yearly(rate):.2%} a {every}. Actual prices may rise faster."
    )


def _data(
    plan: PlanHeadline, rows: Sequence[FigureRow], benchmarks: Benchmarks | None
) -> dict[str, object]:
    headline, goal = plan.headline, plan.goal
    [scenario], [portfolio] = headline.scenarios, portfolios_of(headline.result)

    def on(basis: Basis) -> dict[str, float]:
        own = {x.key: y.value for x in rows for y in x.figures if x.key and y.basis is basis}
        first = own[str(rows[0].key)]
        terms = {"amount": first, "probability": 1 - portfolio.epsilon}
        if goal.amount is not None:
            terms["amount"] = goal.amount
        elif _kind(goal) == "withdrawal" and goal.start:
            terms["rate"] = first / goal.start
        elif "lowest" in own and first > 0:  # the plan's bound is the sharper one for a lump sum
            terms |= top.growth_data(
                math.log(first / goal.start) / portfolio.horizon, portfolio.horizon
            )
        return terms | own

    def start(path: ReturnPath) -> dict[str, object]:
        return {"start": label(path.start), "amount": path.amount}

    held, replay = top.held_out_data(scenario), benchmarks and benchmarks.replay
    return {
        **portfolio_data(portfolio),
        "plan": _kind(goal),
        "start": goal.start,
        "payment": max(float(np.ravel(goal.flows)[0]), 0.0),
        "inflation": goal.inflation,
        **trades_data(scenario.evaluation),
        **on(Basis.IN_SAMPLE),
        "typical": plan.typical,
        "plain_cash": benchmarks.cash.amount if benchmarks else math.nan,
        "replay": replay
        and {
            "starts": len(replay.amounts),
            "worst": start(replay.worst),
            "median": start(replay.median),
        },
        **top.held_out_entries(headline, held and held | on(Basis.CROSS_VALIDATED)),
        "assumed_max_loss": portfolio.max_loss if plan.is_limit_assumed else None,
    }
