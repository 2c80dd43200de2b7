"""Each kind of result at a glance. This draws nothing and solves next to nothing."""

from __future__ import annotations

from typing import TypeAlias

from rgop._text import at_least, confidence, duration
from rgop.assessment import first_breach, floor_breach
from rgop.data._messages import counted
from rgop.experiments.backtests.result import Backtest
from rgop.experiments.simulation.contamination import StressTest
from rgop.model.portfolio import Portfolio
from rgop.questions.comparison import Comparison
from rgop.questions.horizons import HorizonTable
from rgop.questions.targets import Answer
from rgop.report import experiment_text, tables, words
from rgop.report.layout import Summary, render

Result: TypeAlias = Portfolio | Answer | Comparison | HorizonTable | Backtest | StressTest

_MOST_NOTEBOOK_ROWS = 25


def notebook_html(result: Result) -> str:
    summary = summarised(result, None)
    return render("notebook.html", summary=summary, most_rows=_MOST_NOTEBOOK_ROWS)


def summarised(result: Result, periods_per_year: int | None) -> Summary:
    if isinstance(result, Portfolio):
        return _portfolio(result, periods_per_year)
    if isinstance(result, Answer):
        return _answer(result, periods_per_year)
    if isinstance(result, Comparison):
        return _comparison(result, periods_per_year)
    if isinstance(result, HorizonTable):
        return _horizons(result, periods_per_year)
    if isinstance(result, Backtest):
        return _backtest(result, periods_per_year)
    return _stress(result, periods_per_year)


def _wealth(portfolio: Portfolio) -> str:
    return f"{words.multiple_in_words(portfolio.growth_rate, portfolio.horizon)}×"


def _terms(portfolio: Portfolio, periods_per_year: int | None) -> list[tuple[str, str]]:
    return [
        (confidence(portfolio.epsilon) if portfolio.std else "100%", "probability, at least"),
        (duration(portfolio.horizon, periods_per_year), "horizon"),
    ]


def _portfolio(portfolio: Portfolio, periods_per_year: int | None) -> Summary:
    paragraphs = [
        words.guarantee_in_words(portfolio, periods_per_year),
        words.cash_in_words(portfolio, periods_per_year),
    ]
    is_given = portfolio.constraints is None
    return Summary(
        title="What your portfolio guarantees" if is_given else "The robust growth portfolio",
        scope=words.which_guarantee(portfolio.max_loss),
        highlights=[
            (_wealth(portfolio), "guaranteed wealth"),
            *_terms(portfolio, periods_per_year),
        ],
        paragraphs=list(filter(None, paragraphs)),
        warnings=list(filter(None, [floor_breach(portfolio)])),
        tables=[tables.weights_table({"Weight": portfolio}), tables.figures_table(portfolio)],
    )


def _answer(answer: Answer, periods_per_year: int | None) -> Summary:
    goal = f"{answer.target:g} times your wealth"
    title = f"The chance of {goal}" if answer._asks_chance else f"The time to {goal}"
    headline = words.answer_in_words(answer, periods_per_year)
    if answer.portfolio is None:
        assumed = answer._investor.assumptions
        paragraphs = [headline, words.conditions_in_words(assumed)]
        return Summary(title, words.which_guarantee(assumed.max_loss), [], paragraphs, [], [])
    summary = _portfolio(answer.portfolio, periods_per_year)
    highlights = [
        (f"{answer.target:g}×", "target"),
        (f"{at_least(100 * answer.probability, 4)}%", "probability, at least"),
        summary.highlights[-1],
    ]
    return summary._replace(
        title=title, highlights=highlights, paragraphs=[headline, *summary.paragraphs]
    )


def _comparison(comparison: Comparison, periods_per_year: int | None) -> Summary:
    mine, best = comparison.mine, comparison.best
    sides = {"Yours": mine, "Best": best}
    return Summary(
        title="Your portfolio beside the best",
        scope=words.which_guarantee(best.max_loss),
        highlights=[
            (_wealth(mine), "guaranteed by yours"),
            (_wealth(best), "guaranteed by the best"),
            *_terms(max(mine, best, key=lambda each: each.std), periods_per_year),
        ],
        paragraphs=[words.comparison_in_words(comparison, periods_per_year)],
        warnings=[
            f"{name}: {text}" for name, each in sides.items() if (text := floor_breach(each))
        ],
        tables=[tables.comparison_table(comparison), tables.trades_table(comparison)],
    )


def _horizons(table: HorizonTable, periods_per_year: int | None) -> Summary:
    assumptions = table._investor.assumptions
    breach = first_breach(table.weights.to_numpy()[::-1], assumptions)
    is_given = table._investor.weights is not None
    return Summary(
        title="Your portfolio by horizon" if is_given else "The best portfolio by horizon",
        scope=words.which_guarantee(assumptions.max_loss),
        highlights=[],
        paragraphs=[words.horizons_in_words(table)],
        warnings=[f"At one horizon or more: {breach}"] if breach else [],
        tables=[tables.horizons_table(table, periods_per_year)],
    )


def _backtest(result: Backtest, periods_per_year: int | None) -> Summary:
    assets = result.weights[result.reference].shape[1]
    return Summary(
        title=f"Backtest on {counted(assets, 'asset')}",
        scope=words.NO_GUARANTEE,
        highlights=[],
        paragraphs=[experiment_text.backtest_in_words(result, periods_per_year)],
        warnings=[],
        tables=[experiment_text.backtest_table(result)],
        footnote=experiment_text.backtest_notes(result),
    )


def _stress(result: StressTest, periods_per_year: int | None) -> Summary:
    names = experiment_text.stress_names(result)
    return Summary(
        title=f"Stress test: {names[0]} against {names[1]}",
        scope=words.which_guarantee(None),
        highlights=[],
        paragraphs=[experiment_text.stress_in_words(result, periods_per_year)],
        warnings=[],
        tables=[experiment_text.stress_table(result, names)],
        footnote=experiment_text.stress_notes(result, names),
    )
