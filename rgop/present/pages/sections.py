"""What a page shows below the result's own document: charts, assumptions and certificates."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial

from rgop.analysis.certify import certify
from rgop.analysis.comparison import Comparison
from rgop.analysis.curves import efficient_frontier
from rgop.analysis.headline import Headline, is_certifiable, portfolios_of
from rgop.analysis.horizons import HorizonTable
from rgop.analysis.plan_headline import PlanHeadline, plan_benchmarks
from rgop.analysis.plans import Plan
from rgop.analysis.portfolio import Portfolio, evaluation_of, portfolio_of, question_of
from rgop.certificate.stored import embedded, verdict_of
from rgop.certificate.verdict import Verdict
from rgop.errors import RgopError, SolverError
from rgop.experiments.backtests.result import Backtest
from rgop.experiments.simulation.contamination import StressTest
from rgop.guarantees.protocol import Evaluation
from rgop.model.frequency import Frequency
from rgop.present import formats
from rgop.present.answers import rates_table
from rgop.present.assumptions import NOT_INFLATION_ADJUSTED, assumptions_section, row_label
from rgop.present.document import EmbeddedCertificate, Note, Section, Table, paragraph
from rgop.present.headline import IN_SAMPLE
from rgop.present.pages.backtest import backtest_sections
from rgop.present.pages.weights import weights_section
from rgop.present.plan import inflation
from rgop.present.plots.frontier import draw_frontier
from rgop.present.plots.guarantee import draw_fan, plot_guarantee
from rgop.present.plots.plan import draw_plan
from rgop.present.plots.stress import draw_stress
from rgop.present.plots.weights import plot_weights
from rgop.present.results import Shown
from rgop.present.stress import stress_portfolios
from rgop.present.svg import chart_section
from rgop.present.verdict import verdict_document, wealth_in_words
from rgop.present.weights import by_owner

_CERTIFICATE = "Certificate"
_WITHHELD = (
    f'This certificate is only about the figure "{IN_SAMPLE}", which the history does not '
    "support. Do not rely on that figure."
)
_HOW_TO_CHECK = Note(
    "A certificate is checked in exact arithmetic. It does not vouch for the assumptions, and "
    "covers no figure but its own. The page carries it: to check it yourself, run rgop verify on "
    "this file."
)


def page_sections(shown: Shown, frequency: Frequency, has_certificates: bool) -> list[Section]:
    match shown:
        case Backtest():
            reason = "a backtest measures one path, and guarantees nothing."
            return [*backtest_sections(shown, frequency), _not_certified(reason)]
        case StressTest():
            return list(_stress(shown, frequency))
        case PlanHeadline(headline):
            charts, prices = _plan(shown), inflation(shown)
        case headline:
            charts, prices = _charts(headline), NOT_INFLATION_ADJUSTED
    assumed = assumptions_section(
        headline.question,
        headline.weights,
        is_cross_validated=headline.is_cross_validated,
        prices=prices,
    )
    return [*charts, assumed, *_certificates(headline, has_certificates)]


def _charts(headline: Headline) -> Iterator[Section]:
    """The charts of a table by horizon, of one portfolio, or of yours and the best."""
    evaluations = [each.evaluation for each in headline.scenarios]
    if isinstance(headline.result, HorizonTable):
        yield from _horizons(headline.result, headline)
    elif evaluations:
        yield weights_section(by_owner(evaluations))
        if not headline.withheld_reason:
            yield _fan(headline)
        yield _frontier(evaluations)
        if not headline.withheld_reason and len(evaluations) == 1:
            yield _figures(portfolios_of(headline.result)[0])


def _figures(portfolio: Portfolio) -> Section:
    rows = {"Solver": portfolio.solver}
    if portfolio.constraints is not None:
        aversions = {"Markowitz": portfolio.risk_aversion, "Kelly": portfolio.kelly_risk_aversion}
        for name, value in aversions.items():
            rows[f"{name} risk aversion"] = f"{value:.4f}" if math.isfinite(value) else None
    if portfolio.turnover is not None:
        rows["Turnover"] = f"{portfolio.turnover:.2%}"
    blocks = [rates_table({"": evaluation_of(portfolio)})]
    if others := [(name, value) for name, value in rows.items() if value]:
        blocks.append(Table((), others))
    return Section("Figures", blocks)


def _plan(shown: PlanHeadline) -> Iterator[Section]:
    headline = shown.headline
    benchmarks = plan_benchmarks(shown.goal, headline.scenarios[0].evaluation)
    if headline.withheld_reason is None and benchmarks is not None:
        yield chart_section(
            partial(draw_plan, shown, benchmarks),
            "No line is a guarantee. Each shows the balance on one path of returns.",
        )
    yield weights_section({"Weight": headline.scenarios[0].evaluation})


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
    yield weights_section(portfolios := stress_portfolios(result))
    question = question_of(result.portfolio).with_frequency(frequency)
    weights = [each.weights for each in portfolios.values()]
    yield assumptions_section(question._replace(constraints=None), weights)
    yield _not_certified("these figures are simulated, and have sampling error.")


def _fan(headline: Headline) -> Section:
    note = "Cash has no risk, so its worst case is its only one."
    if headline.riskiest.evaluation.std:
        note = (
            "A guarantee is for the worst market that its assumptions allow, and is no forecast. "
            "Each point holds by itself, for the same weights: a line is not a floor on the whole "
            "path. "
        )
        if headline.is_cross_validated:
            note += "A band is what estimation error takes."
        else:
            note += "The lines take the estimates as right."
    return chart_section(partial(draw_fan, headline), note, 3.9)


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


def _certificates(headline: Headline, is_wanted: bool) -> Iterable[Section]:
    result = headline.result
    if not headline.scenarios or not is_certifiable(result):
        return [_not_certified("nothing is guaranteed, so there is no claim to check.")]
    if not is_wanted:
        return [_not_certified("this page was written without it, on request.")]
    frequency, last = headline.question.frequency, headline.scenarios[-1].evaluation
    claims: dict[str, Portfolio | Plan]
    if isinstance(result, HorizonTable):
        title = f"{_CERTIFICATE} for {formats.span(last.question.horizon, frequency)} only"
        claims = {title: portfolio_of(last.guarantee.solve(question_of(result)))}
    elif isinstance(result, Comparison):
        claims = {
            f"{_CERTIFICATE} of yours": result.mine,
            f"{_CERTIFICATE} of the best": result.best,
        }
    else:
        claims = {_CERTIFICATE: result if isinstance(result, Plan) else portfolios_of(result)[0]}
    return certificate_sections(claims, frequency, is_withheld=bool(headline.withheld_reason))


def certificate_sections(
    claims: Mapping[str, Portfolio | Plan], frequency: Frequency, *, is_withheld: bool = False
) -> Iterator[Section]:
    """Certify each claim, and give it a section: a summary, with the full verdict folded."""
    notes = [_HOW_TO_CHECK]
    for title, claim in claims.items():
        try:
            certificate = certify(claim)
        except RgopError as error:
            yield _not_certified(str(error), title)
            continue
        verdict = verdict_of(certificate)
        [checked] = verdict_document(verdict).sections
        details = Section("The exact bounds, and what was checked", checked.blocks)
        carried = EmbeddedCertificate(embedded(certificate))
        brief = _WITHHELD if is_withheld else _in_brief(claim, verdict, frequency)
        yield Section(title, [brief, *notes, details, carried])
        notes = []


def _in_brief(claim: Portfolio | Plan, verdict: Verdict, frequency: Frequency) -> str:
    portfolio = claim.portfolio if isinstance(claim, Plan) else claim
    assumptions = evaluation_of(portfolio).assumptions
    failure = portfolio.epsilon
    if isinstance(claim, Plan) and claim.probability != 1 - failure:
        failure = 1 - claim.probability
    terms = (
        f"with probability at least {formats.confidence(failure)}, for "
        f"{row_label(assumptions, frequency)}"
    )
    if isinstance(claim, Plan):
        return f'Certified: the plan\'s figure "{IN_SAMPLE}" holds {terms}.'
    optimality = "They are NOT shown to be optimal."
    if verdict.optimal:
        optimality = (
            f"They are optimal{'' if assumptions.is_sharp else ' for this cautious bound'}."
        )
    return paragraph(
        f"Certified: {IN_SAMPLE}, the weights guarantee at least {wealth_in_words(verdict)} times "
        f"the starting wealth after {formats.span(verdict.horizon, frequency)}, {terms}.",
        f"The weights meet the constraints. {optimality}" if verdict.constrained else "",
    )


def _not_certified(reason: str, title: str = _CERTIFICATE) -> Section:
    return Section(title, [f"Not certified: {reason}"])
