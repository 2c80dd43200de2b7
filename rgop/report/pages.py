"""What each kind of page shows below its summary."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

from rgop._base.summary import summarised
from rgop._base.text import period_name
from rgop.analysis import words
from rgop.analysis.answer import Answer
from rgop.analysis.comparison import Comparison
from rgop.analysis.curves import frontier, plan_ray
from rgop.analysis.held_out import HeldOut
from rgop.analysis.horizons import HorizonTable
from rgop.analysis.outlook import lines
from rgop.analysis.plans import Plan
from rgop.analysis.portfolio import Portfolio, evaluation_of, portfolio_of, question_of
from rgop.errors import SolverError
from rgop.estimation.folds import OutOfSample
from rgop.experiments.backtests.result import Backtest
from rgop.experiments.simulation import stress_result
from rgop.experiments.simulation.stress_result import StressTest, stress_names
from rgop.guarantees.choice import guarantee_of
from rgop.guarantees.protocol import Evaluation
from rgop.present.plots import fan
from rgop.present.plots.frontier import draw_frontier
from rgop.present.plots.guarantee import plot_guarantee
from rgop.present.plots.plan import draw_plan
from rgop.present.plots.stress import draw_stress
from rgop.present.plots.weights import plot_weights
from rgop.present.svg import as_chart
from rgop.report.assumptions import ASSUMED, assumptions_in_words
from rgop.report.backtest_page import backtest_page
from rgop.report.certified import HOW_TO_CHECK, TITLE, certificate_section, not_certified
from rgop.report.holdings import weights_section
from rgop.report.layout import Section, charted, table_section

Result: TypeAlias = (
    Portfolio | Plan | HeldOut | Answer | Comparison | HorizonTable | Backtest | StressTest
)


class Setting(NamedTuple):
    periods_per_year: int | None
    has_certificate: bool = True
    # The held-out returns of each portfolio on the page, if it has any.
    samples: Sequence[OutOfSample | None] = (None, None)
    # Whether the top of the page names the result's own guarantee, and not a sharper one.
    leads: bool = True


_Parts = Iterator[Section]
_NO_BAND = "The lines take the estimates as right."


def sections(result: Result, setting: Setting) -> list[Section]:
    if isinstance(result, HeldOut):
        return sections(result.plan or result.portfolio, setting)
    if isinstance(result, Portfolio):
        return list(_portfolio(result, setting))
    if isinstance(result, Plan):
        return list(_plan(result, setting))
    if isinstance(result, Answer):
        return list(_answer(result, setting))
    if isinstance(result, Comparison):
        return list(_comparison(result, setting))
    if isinstance(result, HorizonTable):
        return list(_horizons(result, setting))
    if isinstance(result, Backtest):
        return list(backtest_page(result, setting.periods_per_year))
    return list(_stress(result, setting))


def _portfolio(portfolio: Portfolio, setting: Setting) -> _Parts:
    evaluation, per_year, sample = (
        evaluation_of(portfolio),
        setting.periods_per_year,
        setting.samples[0],
    )
    yield weights_section({"Weight": evaluation})
    yield _fan(fan.portfolio_strands(portfolio, sample, per_year), portfolio, per_year)
    yield _frontier(portfolio, per_year)
    yield Section(f"Figures, {words.AS_ESTIMATED}", summarised(portfolio, per_year).tables[1:2])
    yield _assumed(portfolio, setting, lines(evaluation, sample)[0].evaluation)
    yield from _certificates({TITLE: portfolio}, setting)


def _plan(plan: Plan, setting: Setting) -> _Parts:
    if len((ray := plan_ray(plan, setting.samples[0])).horizons) > 1:
        yield charted(
            as_chart(partial(draw_plan, plan, ray, setting.periods_per_year)),
            "Each point is a plan of that length with the same weights, and holds by itself.",
        )
    yield weights_section({"Weight": evaluation_of(plan.portfolio)})
    yield _assumed(plan, setting)
    yield from _certificates({TITLE: plan}, setting)


def _answer(answer: Answer, setting: Setting) -> _Parts:
    if answer.portfolio is not None:
        yield from _portfolio(answer.portfolio, setting)
        return
    yield _assumed(answer, setting)
    yield not_certified("the target is not guaranteed, so there is no claim to check.")


def _comparison(both: Comparison, setting: Setting) -> _Parts:
    per_year = setting.periods_per_year
    figures, trades = summarised(both, per_year).tables[:2]
    yield table_section("From yours to the best", trades)
    yield weights_section({"Yours": evaluation_of(both.mine), "Best": evaluation_of(both.best)})
    risky = max(both.mine, both.best, key=lambda each: each.std)
    yield _fan(fan.comparison_strands(both, setting.samples), risky, per_year)
    yield _frontier(both, per_year)
    yield Section(f"Figures, {words.AS_ESTIMATED}", [figures])
    yield _assumed(both.best, setting)
    claims = {f"{TITLE} of yours": both.mine, f"{TITLE} of the best": both.best}
    yield from _certificates(dict(claims), setting)


def _horizons(table: HorizonTable, setting: Setting) -> _Parts:
    question, per_year = question_of(table), setting.periods_per_year
    yield charted(
        as_chart(partial(plot_guarantee, table, periods_per_year=per_year)),
        f"Each horizon has the weights of its own row. The solid line holds {words.AS_ESTIMATED}. "
        "The broken lines show one ordinary market, of independent lognormal returns, and promise "
        "nothing.",
    )
    last = portfolio_of(guarantee_of(question).answer(question))
    if question.weights is None:
        yield charted(
            as_chart(partial(plot_weights, table, periods_per_year=per_year)),
            "The mix to choose today and keep to each horizon. It is not a path to follow.",
        )
    else:
        yield weights_section({"Weight": evaluation_of(last)})
    yield table_section(f"By horizon, {words.AS_ESTIMATED}", summarised(table, per_year).tables[0])
    yield _assumed(table, setting)
    longest = words.span_in_words(last.horizon, per_year)
    yield from _certificates({f"{TITLE} for {longest} only": last}, setting)


def _stress(result: StressTest, setting: Setting) -> _Parts:
    per_year, summary = setting.periods_per_year, summarised(result, setting.periods_per_year)
    yield charted(
        as_chart(partial(draw_stress, result, per_year)),
        "At 0% every path is lognormal; at 100% every path comes from one portfolio's worst case. "
        "The bars are two standard errors.",
    )
    holdings = map(evaluation_of, (result.portfolio, result.benchmark))
    yield weights_section(dict(zip(stress_names(result), holdings, strict=True)))
    table = Section(
        f"All {len(result.summary):,} mixtures",
        summary.tables,
        [stress_result.table_in_words(per_year)],
    )
    yield Section(
        f"Growth in % a {period_name(per_year)}",
        [stress_result.corners_table(result)],
        notes=[summary.footnote],
        folded=[table],
    )
    unconstrained = question_of(result.portfolio)._replace(constraints=None)
    yield Section(ASSUMED, bullets=assumptions_in_words(unconstrained, per_year))
    yield not_certified("these figures are simulated, and have sampling error.")


def _fan(strands: Sequence[fan.Strand], risky: Portfolio, periods_per_year: int | None) -> Section:
    chart = as_chart(partial(fan.draw_fan, strands, fan.fan_title(risky), periods_per_year), 3.9)
    if not risky.std:
        return charted(chart, "Cash has no risk, so its worst case is its only one.")
    has_band = any(strand.closes_band for strand in strands)
    return charted(
        chart,
        "A guarantee is for the worst market that its assumptions allow, and is no forecast. Each "
        "point holds by itself, for the same weights: a line is not a floor on the whole path. "
        + ("A band is what estimation error takes." if has_band else _NO_BAND),
    )


def _frontier(result: Portfolio | Comparison, periods_per_year: int | None) -> Section:
    try:
        traced = frontier(result.best if isinstance(result, Comparison) else result)
    except SolverError as error:
        return Section("The efficient frontier", paragraphs=[f"It could not be traced. {error}"])
    return charted(
        as_chart(partial(draw_frontier, result, traced, periods_per_year), 3.8),
        "The frontier has the least risk for each estimated mean return. Kelly is the point on it "
        "with the highest mean growth, whatever the risk.",
    )


def _assumed(
    result: Portfolio | Plan | Answer | HorizonTable,
    setting: Setting,
    first_row: Evaluation | None = None,
) -> Section:
    bullets = assumptions_in_words(question_of(result), setting.periods_per_year, first_row)
    if setting.samples[0] is not None:
        bullets[0] += (
            " The figures that allow for estimation error assume instead that the future comes "
            "from the same market as the past."
        )
    return Section(ASSUMED, bullets=bullets)


def _certificates(claims: dict[str, Portfolio | Plan], setting: Setting) -> _Parts:
    if not setting.has_certificate:
        yield not_certified("this page was written without its certificate, on request.")
        return
    explanation = [HOW_TO_CHECK]
    for title, claim in claims.items():
        section = certificate_section(title, claim, setting.periods_per_year, leads=setting.leads)
        yield section._replace(notes=[explanation.pop()] if section.carried and explanation else [])
