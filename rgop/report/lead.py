"""The top of a page: the answer, and then the trades."""

from __future__ import annotations

from rgop._base.summary import Summary, summarised
from rgop._base.text import counted, in_units, period_name
from rgop.analysis import words
from rgop.analysis.answer import Answer
from rgop.analysis.held_out import HeldOut, sample_of
from rgop.analysis.outlook import outlook
from rgop.analysis.plan_outlook import plan_outlook
from rgop.analysis.plans import Plan
from rgop.analysis.portfolio import Portfolio, evaluation_of
from rgop.analysis.screen import Screen, agreeing_with
from rgop.certificate.origin import data_record
from rgop.experiments.backtests.result import Backtest
from rgop.experiments.simulation.stress_result import StressTest, conclusion
from rgop.report.asked import asked
from rgop.report.layout import Grid, Section, table_section
from rgop.report.pages import Result


def lead(
    result: Result, periods_per_year: int | None, screen: Screen | None
) -> tuple[Summary, list[Section], bool]:
    """The header, the first sections, and whether the header names the result's own guarantee."""
    exact = (result.plan or result.portfolio) if isinstance(result, HeldOut) else result
    summary = summarised(exact, periods_per_year)
    own_scope, first = summary.scope, []
    summary = summary._replace(
        paragraphs=_said_once(exact, summary, periods_per_year),
        warnings=summarised(result, periods_per_year).warnings,
    )
    if screen := screen or _first_screen(result, periods_per_year):
        summary, answer = _led_by(screen, summary, isinstance(exact, Portfolio | Plan))
        summary = agreeing_with(screen, summary)
        first.append(answer)
    if isinstance(exact, Portfolio) and exact.std and screen and not screen.highlights:
        # The table's first row may assume more than this figure does.
        (figure, meaning), *others = summary.highlights
        meaning = f"{meaning}, for {evaluation_of(exact).terms.returns.removesuffix(',')}"
        summary = summary._replace(highlights=[(figure, meaning), *others])
    if summary.trades is not None:
        trades = table_section("Trades", Grid(*summary.trades, "trades"))
        first.append(trades._replace(paragraphs=[summary.trades_in_words]))
    scope = in_units(summary.scope, periods_per_year)
    subject = exact.portfolio or exact if isinstance(exact, Answer) else exact
    highlights = [
        (words.span_in_words(asked(subject).horizon, periods_per_year), meaning)
        if meaning == "horizon"
        else (figure, meaning)
        for figure, meaning in summary.highlights
    ]
    return summary._replace(scope=scope, highlights=highlights), first, summary.scope == own_scope


def _first_screen(result: Result, periods_per_year: int | None) -> Screen | None:
    held = result if isinstance(result, HeldOut) else None
    exact = result if held is None else held.plan or held.portfolio
    if isinstance(exact, Plan):
        return plan_outlook(exact, periods_per_year, held)
    if isinstance(exact, Portfolio):
        sample = None if held is None else sample_of(held)
        return outlook(evaluation_of(exact), periods_per_year, sample)
    return None


def _said_once(result: Result, summary: Summary, periods_per_year: int | None) -> list[str]:
    """The result's sentences, without what a section further down says."""
    if isinstance(result, Backtest):
        return list(summary.paragraphs[:1])
    if isinstance(result, StressTest):
        return [conclusion(result, periods_per_year)]
    conditions = words.conditions_in_words(asked(result), periods_per_year)
    shorter = (text.replace(conditions, "").strip() for text in summary.paragraphs)
    return list(filter(None, shorter))


def _led_by(screen: Screen, summary: Summary, restates: bool) -> tuple[Summary, Section]:
    """Where the screen has the figure to plan on, the result's own sentences move below it. The
    first of them goes, if it only `restates` a cell of the screen."""
    notes = list(screen.notes)
    summary = summary._replace(warnings=[*screen.cautions, *summary.warnings])
    if screen.highlights:
        if own := " ".join(summary.paragraphs[restates:]):
            notes.append(words.if_right(own))
        scope = screen.scope or summary.scope
        (figure, meaning), *others = screen.highlights
        if figure.endswith("×") and ": estimated" not in meaning:
            meaning = f"What 1 grows to, at least. {meaning[0].upper()}{meaning[1:]}"
        highlights = [(figure, meaning), *others]
        summary = summary._replace(scope=scope, highlights=highlights, paragraphs=())
    return summary, table_section(screen.heading, Grid(*screen.table, "answer"), *notes)


def data_in_words(result: Result, periods_per_year: int | None) -> str | None:
    """The estimator and what it saw, as far as the result knows them."""
    if isinstance(result, Backtest):
        return f"Estimator: {'your own' if callable(result.estimator) else result.estimator}."
    record = data_record(asked(result).market)
    if "estimator" not in record:
        return None
    parts = [record["estimator"]]
    if "periods" in record:
        parts.append(f"on {counted(record['periods'], period_name(periods_per_year))}")
        parts += [f"{record['start']} to {record['end']}"] if "start" in record else []
    return f"Estimator: {', '.join(parts)}."
