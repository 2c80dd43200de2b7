"""What each kind of page shows below the result's own document."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial

from rgop.analysis.comparison import Comparison
from rgop.analysis.curves import efficient_frontier
from rgop.analysis.headline import Headline, is_certifiable, portfolios_of
from rgop.analysis.horizons import HorizonTable
from rgop.analysis.plan_headline import PlanHeadline, plan_benchmarks
from rgop.analysis.plans import Plan
from rgop.analysis.portfolio import Portfolio, portfolio_of, question_of
from rgop.errors import SolverError
from rgop.experiments.backtests.result import Backtest
from rgop.experiments.simulation.contamination import StressTest
from rgop.guarantees.protocol import Evaluation
from rgop.model.frequency import Frequency
from rgop.present import formats
from rgop.present.assumptions import assumptions_section
from rgop.present.comparison import SIDES, rates_section
from rgop.present.document import Section, Table
from rgop.present.headline import IN_SAMPLE
from rgop.present.pages.backtest import backtest_sections
from rgop.present.pages.certificates import TITLE, certificate_sections, not_certified
from rgop.present.pages.weights import weights_section
from rgop.present.plan import inflation
from rgop.present.plots import fan
from rgop.present.plots.frontier import draw_frontier
from rgop.present.plots.guarantee import plot_guarantee
from rgop.present.plots.plan import draw_plan
from rgop.present.plots.stress import draw_stress
from rgop.present.plots.weights import plot_weights
from rgop.present.results import Shown
from rgop.present.stress import stress_portfolios
from rgop.present.svg import chart_section


def page_sections(shown: Shown, frequency: Frequency, has_certificates: bool) -> list[Section]:
    if isinstance(shown, Backtest):
        return list(backtest_sections(shown, frequency))
    if isinstance(shown, StressTest):
        return list(_stress(shown, frequency))
    headline = shown.headline if isinstance(shown, PlanHeadline) else shown
    if isinstance(shown, PlanHeadline):
        sections = list(_plan(shown))
    elif isinstance(headline.result, HorizonTable):
        sections = [*_horizons(headline.result, headline), _assumed(headline)]
    else:
        sections = [*_portfolios(headline), _assumed(headline)]
    if not headline.scenarios or not is_certifiable(headline.result):
        return [*sections, not_certified("nothing is guaranteed, so there is no claim to check.")]
    if not has_certificates:
        return [*sections, not_certified("this page was written without it, on request.")]
    return [*sections, *certificate_sections(_claims(headline), frequency)]


def _claims(headline: Headline) -> dict[str, Portfolio | Plan]:
    result, last = headline.result, headline.scenarios[-1].evaluation
    if isinstance(result, HorizonTable):
        longest = formats.span(last.question.horizon, last.question.frequency)
        best = last.guarantee.solve(question_of(result))
        return {f"{TITLE} for {longest} only": portfolio_of(best)}
    if isinstance(result, Comparison):
        return {f"{TITLE} of yours": result.mine, f"{TITLE} of the best": result.best}
    return {TITLE: result if isinstance(result, Plan) else portfolios_of(result)[0]}


def _assumed(headline: Headline) -> Section:
    return assumptions_section(headline.question, is_cross_validated=headline.is_cross_validated)


def _portfolios(headline: Headline) -> Iterator[Section]:
    """One portfolio, or yours and the best."""
    if not (evaluations := [each.evaluation for each in headline.scenarios]):
        return
    names = SIDES if len(evaluations) > 1 else ("Weight",)
    yield weights_section(dict(zip(names, evaluations, strict=True)))
    if headline.withheld_reason is None:
        yield _fan(headline)
    yield _frontier(evaluations)
    if headline.withheld_reason is None and len(evaluations) == 1:
        yield _figures(portfolios_of(headline.result)[0], evaluations[0])


def _figures(portfolio: Portfolio, evaluation: Evaluation) -> Section:
    rows = {"Solver": portfolio.solver}
    if portfolio.constraints is not None:
        aversions = {"Markowitz": portfolio.risk_aversion, "Kelly": portfolio.kelly_risk_aversion}
        for name, value in aversions.items():
            rows[f"{name} risk aversion"] = f"{value:.4f}" if math.isfinite(value) else None
    if portfolio.turnover is not None:
        rows["Turnover"] = f"{portfolio.turnover:.2%}"
    section = rates_section({"": evaluation})
    if others := [(name, value) for name, value in rows.items() if value]:
        return section._replace(blocks=[*section.blocks, Table((), others)])
    return section


def _plan(shown: PlanHeadline) -> Iterator[Section]:
    headline = shown.headline
    benchmarks = plan_benchmarks(shown.goal, headline.scenarios[0].evaluation)
    if headline.withheld_reason is None and benchmarks is not None:
        yield chart_section(
            partial(draw_plan, shown, benchmarks),
            "No line is a guarantee. Each shows the balance on one path of returns.",
        )
    yield weights_section({"Weight": headline.scenarios[0].evaluation})
    yield assumptions_section(
        headline.question, is_cross_validated=headline.is_cross_validated, prices=inflation(shown)
    )


def _horizons(table: HorizonTable, headline: Headline) -> Iterator[Section]:
    per_year = headline.question.frequency.per_year
    if headline.withheld_reason is None:
        yield chart_section(
            partial(plot_guarantee, table, periods_per_year=per_year),
            f"Each horizon has the weights of its own row. The solid line holds {IN_SAMPLE}. The "
            "broken lines show one ordinary market, of independent lognormal returns, and promise "
            "nothing.",
        )
    if headline.question.weights is None:
        yield chart_section(
            partial(plot_weights, table, periods_per_year=per_year),
            "The mix to choose today and keep to each horizon. It is not a path to follow.",
        )


def _stress(result: StressTest, frequency: Frequency) -> Iterator[Section]:
    yield chart_section(
        partial(draw_stress, result, frequency),
        "At 0% every path is lognormal; at 100% every path comes from one portfolio's worst case. "
        "The bars are two standard errors.",
    )
    yield weights_section(stress_portfolios(result))
    question = question_of(result.portfolio).with_frequency(frequency)
    yield assumptions_section(question._replace(constraints=None))
    yield not_certified("these figures are simulated, and have sampling error.")


def _fan(headline: Headline) -> Section:
    note = "Cash has no risk, so its worst case is its only one."
    if any(each.evaluation.std for each in headline.scenarios):
        note = (
            "A guarantee is for the worst market that its assumptions allow, and is no forecast. "
            "Each point holds by itself, for the same weights: a line is not a floor on the whole "
            "path. "
        )
        note += (
            "The lines take the estimates as right."
            if not headline.is_cross_validated
            else ("A band is what estimation error takes.")
        )
    return chart_section(partial(fan.draw_fan, headline), note, 3.9)


def _frontier(evaluations: Sequence[Evaluation]) -> Section:
    try:
        traced = efficient_frontier(evaluations[-1].question)
    except SolverError as error:
        return Section("The efficient frontier", [f"It could not be traced. {error}"])
    return chart_section(
        partial(draw_frontier, evaluations, traced),
        "The frontier has the least risk for each estimated mean return. Kelly is the point on it "
        "with the highest mean growth, whatever the risk.",
        3.8,
    )
