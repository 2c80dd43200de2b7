"""What each kind of page shows below its summary."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

from markupsafe import Markup

from rgop._base.summary import Summary, summarised
from rgop._base.text import duration
from rgop.certificate.stored import embedded, verdict_of
from rgop.certificate.verdict import STATED, bounds_table, subject_of, verdict_in_words
from rgop.errors import RgopError, SolverError
from rgop.experiments.backtests.result import Backtest
from rgop.experiments.simulation.stress_result import StressTest, stress_names, stress_weights_table
from rgop.guarantees.choice import guarantee_of
from rgop.questions.answer import Answer
from rgop.questions.certifying import certify
from rgop.questions.comparison import Comparison
from rgop.questions.held_out import HeldOut, sample_of
from rgop.questions.horizons import HorizonTable
from rgop.questions.outlook import outlook
from rgop.questions.plan_outlook import plan_outlook
from rgop.questions.plans import Plan
from rgop.questions.portfolio import Portfolio, holding_of, portfolio_of, question_of
from rgop.questions.screen import Screen
from rgop.questions.tables import not_held
from rgop.report.assumptions import assumptions_in_words, backtest_assumptions
from rgop.report.layout import Chart, Section
from rgop.report.plots.backtest import plot_drawdown, plot_wealth
from rgop.report.plots.frontier import plot_frontier
from rgop.report.plots.guarantee import plot_guarantee
from rgop.report.plots.stress import plot_stress
from rgop.report.plots.weights import bars_height, bars_show_all, plot_weights
from rgop.report.svg import as_svg

Result: TypeAlias = (
    Portfolio | Plan | HeldOut | Answer | Comparison | HorizonTable | Backtest | StressTest
)


class _Claim(NamedTuple):
    """The place of a portfolio's certificate."""

    title: str
    portfolio: Portfolio | Plan


_Parts = Iterator[Chart | Section | _Claim]

_ASSUMED, _CERTIFICATE = "What this assumes", "Certificate"
_LOGNORMAL = (
    "A solid line holds in the worst market that the assumptions allow. The broken lines show "
    "real growth in one ordinary market, where the portfolio's returns are independent and "
    "lognormal with its estimated mean and standard deviation. They promise nothing."
)


def first_screen(result: Result, periods_per_year: int | None) -> Screen | None:
    held = result if isinstance(result, HeldOut) else None
    exact = result if held is None else held.plan or held.portfolio
    if isinstance(exact, Plan):
        return plan_outlook(exact, periods_per_year, held)
    if isinstance(exact, Portfolio):
        sample = None if held is None else sample_of(held)
        return outlook(holding_of(exact), periods_per_year, sample)
    return None


def drawn_parts(
    result: Result, summary: Summary, periods_per_year: int | None, certificate: bool
) -> list[Chart | Section]:
    section = _certificate if certificate else _skipped
    found = parts(result, summary, periods_per_year)
    return [section(*part) if isinstance(part, _Claim) else part for part in found]


def parts(result: Result, summary: Summary, periods_per_year: int | None) -> _Parts:
    if isinstance(result, Portfolio):
        return _portfolio(result, summary, periods_per_year)
    if isinstance(result, Plan):
        return _plan(result, summary)
    if isinstance(result, HeldOut):
        exact = result.plan or result.portfolio
        return parts(exact, summarised(exact, periods_per_year), periods_per_year)
    if isinstance(result, Answer):
        return _answer(result, summary, periods_per_year)
    if isinstance(result, Comparison):
        return _comparison(result, summary, periods_per_year)
    if isinstance(result, HorizonTable):
        return _horizons(result, summary, periods_per_year)
    if isinstance(result, Backtest):
        return _backtest(result, summary)
    return _stress(result, summary)


def _portfolio(portfolio: Portfolio, summary: Summary, periods_per_year: int | None) -> _Parts:
    weights, figures = summary.tables
    others = not_held(holding_of(portfolio))
    yield _bars(portfolio, f"{others}." if others else "")
    yield from _in_context(portfolio, periods_per_year)
    yield Section("Figures", [figures])
    yield _assumed(portfolio)
    yield _Claim(_CERTIFICATE, portfolio)
    if not bars_show_all(portfolio):
        yield Section("All holdings", [weights])


def _plan(plan: Plan, summary: Summary) -> _Parts:
    yield _bars(plan.portfolio)
    yield _assumed(plan)
    yield _Claim(_CERTIFICATE, plan)
    if not bars_show_all(plan.portfolio):
        yield Section("All holdings", summary.tables[:1])


def _answer(answer: Answer, summary: Summary, periods_per_year: int | None) -> _Parts:
    if answer.portfolio is not None:
        yield from _portfolio(answer.portfolio, summary, periods_per_year)
        return
    yield _assumed(answer)
    yield _not_certified(
        _CERTIFICATE, "the target is not guaranteed, so there is no claim to check."
    )


def _comparison(comparison: Comparison, summary: Summary, periods_per_year: int | None) -> _Parts:
    figures, trades = summary.tables
    yield Section("Figures", [figures])
    yield _bars(comparison)
    yield from _in_context(comparison, periods_per_year)
    yield _assumed(comparison.best)
    yield _Claim(f"{_CERTIFICATE} of yours", comparison.mine)
    yield _Claim(f"{_CERTIFICATE} of the best", comparison.best)
    yield Section("From yours to the best", [trades])


def _horizons(table: HorizonTable, summary: Summary, periods_per_year: int | None) -> _Parts:
    question = question_of(table)
    guarantee = as_svg(partial(plot_guarantee, table, periods_per_year=periods_per_year))
    yield Chart(guarantee, f"Each horizon has the weights of its own row. {_LOGNORMAL}")
    last = portfolio_of(guarantee_of(question).answer(question))
    if question.weights is None:
        yield Chart(
            as_svg(partial(plot_weights, table, periods_per_year=periods_per_year)),
            "The mix to choose today and keep to each horizon. It is not a path to follow.",
        )
    else:
        yield _bars(last)
    yield Section("By horizon", summary.tables)
    yield _assumed(table)
    yield _Claim(f"{_CERTIFICATE} for {duration(last.horizon, periods_per_year)} only", last)


def _backtest(result: Backtest, summary: Summary) -> _Parts:
    yield Section("Measures", summary.tables[:1], footnote=summary.footnote)
    if record := summary.tables[1:]:
        yield Section("Promises kept", record)
    yield Chart(
        as_svg(partial(plot_wealth, result)),
        "What 1 became. Strategies that chose the same weights hide each other's lines.",
    )
    yield Chart(as_svg(partial(plot_drawdown, result)), "The loss from the highest wealth so far.")
    yield Section(_ASSUMED, bullets=backtest_assumptions(result))
    yield _not_certified(_CERTIFICATE, "a backtest measures one path, and guarantees nothing.")


def _stress(result: StressTest, summary: Summary) -> _Parts:
    yield Chart(
        as_svg(partial(plot_stress, result)),
        "At 0% every path is lognormal; at 100% every path comes from one portfolio's worst case. "
        "The bars are two standard errors.",
    )
    yield Section("Growth in % a period", summary.tables, footnote=summary.footnote)
    yield _bars(result)
    unconstrained = question_of(result.portfolio)._replace(constraints=None)
    yield Section(_ASSUMED, bullets=assumptions_in_words(unconstrained))
    yield _not_certified(_CERTIFICATE, "these figures are simulated, and have sampling error.")
    if not bars_show_all(result):
        names = stress_names(result)
        yield Section("All holdings", [stress_weights_table(result, names)])


def _bars(result: Portfolio | Comparison | StressTest, caption: str = "") -> Chart:
    return Chart(as_svg(partial(plot_weights, result), bars_height(result)), caption)


def _in_context(result: Portfolio | Comparison, periods_per_year: int | None) -> _Parts:
    guarantee = as_svg(partial(plot_guarantee, result, periods_per_year=periods_per_year))
    is_certain = isinstance(result, Portfolio) and not result.std
    remark = "Cash has no risk, so its worst case is its only one." if is_certain else _LOGNORMAL
    yield Chart(guarantee, f"The weights are the same at every horizon. {remark}")
    try:
        frontier = as_svg(partial(plot_frontier, result))
    except SolverError as error:
        yield Section("The efficient frontier", paragraphs=[f"It could not be traced. {error}"])
        return
    yield Chart(
        frontier,
        "The frontier has the least risk for each estimated mean return. Kelly is the point on it "
        "with the highest mean growth, by the quadratic approximation, whatever the risk.",
    )


def _assumed(result: Portfolio | Plan | Answer | HorizonTable) -> Section:
    return Section(_ASSUMED, bullets=assumptions_in_words(question_of(result)))


def _certificate(title: str, portfolio: Portfolio | Plan) -> Section:
    try:
        certificate = certify(portfolio)
    except RgopError as error:
        return _not_certified(title, str(error))
    verdict = verdict_of(certificate)
    paragraphs = [
        f"{verdict_in_words(verdict)} It assumes that {'; '.join(verdict.assumptions)}.",
        "This was checked in exact arithmetic, and does not vouch for the assumptions. The page "
        "carries the certificate: to check it yourself, run rgop verify on this file.",
    ]
    stated = f"{STATED}: {'; '.join(subject_of(verdict).stated())}."
    carried = Markup(embedded(certificate))
    return Section(title, [bounds_table(verdict)], paragraphs, footnote=stated, carried=carried)


def _skipped(title: str, portfolio: Portfolio | Plan) -> Section:
    return _not_certified(title, "this page was written without its certificate, on request.")


def _not_certified(title: str, reason: str) -> Section:
    return Section(title, paragraphs=[f"Not certified: {reason}"])
