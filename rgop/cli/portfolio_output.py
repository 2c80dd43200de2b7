"""What `optimize` and `evaluate` do with their result."""

from __future__ import annotations

import argparse
import math
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

from rgop._base.summary import Summary, summarised
from rgop._base.text import at_most, period_name
from rgop.analysis.certifying import certify
from rgop.analysis.comparison import Comparison
from rgop.analysis.outlook import outlook
from rgop.analysis.plans import Plan
from rgop.analysis.portfolio import Portfolio, evaluation_of
from rgop.analysis.screen import Screen, agreeing_with
from rgop.analysis.tables import not_held
from rgop.analysis.words import if_right
from rgop.certificate.stored import Certificate
from rgop.cli.first_screen import held_sample, print_screen
from rgop.cli.inputs import Source
from rgop.cli.output import print_json, print_paragraph
from rgop.cli.report_option import check_outputs, write_requested_report
from rgop.cli.trades_output import print_shortened, print_trades, save_trades, trades_as_json

if TYPE_CHECKING:
    from rgop.report.pages import Result

_FIGURES = (
    "mean",
    "std",
    "growth_rate",
    "wealth_multiple",
    "lowest_wealth",
    "risk_aversion",
    "kelly_risk_aversion",
    "horizon",
    "epsilon",
    "guarantee",
    "max_loss",
    "cash_rate",
    "risk_pays_from",
    "solver",
)


def present(
    portfolio: Portfolio,
    args: argparse.Namespace,
    source: Source,
    *,
    headline: str | None = None,
    extra: Mapping[str, object] | None = None,
    result: Result | None = None,
) -> None:
    """`result` is what the report shows, if that is more than the portfolio."""
    tried = held_sample(portfolio, args, source)
    screen = outlook(evaluation_of(portfolio), source.periods_per_year, tried.found, tried.failure)
    # An answer about a target leads with its own headline, unless the history tempers it.
    shown = screen if headline is None or screen.highlights or screen.cautions else None
    certificate = write_files(result or portfolio, portfolio, args, source, shown)
    if args.json:
        figures = {**screen.figures, "held_out_reason": tried.reason, **(extra or {})}
        figures |= trades_as_json(portfolio)
        print_json({**as_json(portfolio), **figures, "certificate": args.certificate})
        return
    if shown is not None:
        print_screen(shown)
    if headline is not None:
        print_paragraph(if_right(headline) if shown else headline)
        print()
    summary = agreeing_with(shown, summarised(portfolio, source.periods_per_year))
    _print_text(portfolio, summary, is_estimated=source.returns is not None)
    print_certified(certificate, portfolio, args, "Certified")


def check_result_files(args: argparse.Namespace) -> None:
    check_outputs(args, [path for path in (args.certificate, args.trades) if path is not None])


def write_files(
    result: Result,
    certified: Portfolio | Plan | None,
    args: argparse.Namespace,
    source: Source,
    screen: Screen | None = None,
) -> Certificate | None:
    """The certificate, the trades and the report, as far as they were asked for."""
    certificate = None
    if args.certificate is not None and certified is not None:
        certificate = certify(certified)
        certificate.save(args.certificate)
    traded = result.best if isinstance(result, Comparison) else certified
    save_trades(traded.portfolio if isinstance(traded, Plan) else traded, args)
    write_requested_report(result, args, source.periods_per_year, screen=screen)
    return certificate


def print_certified(
    certificate: Certificate | None, portfolio: Portfolio, args: argparse.Namespace, what: str
) -> None:
    if certificate is None:
        return
    # The precision covers the number that is printed, as well as the bracket.
    rate = repr(portfolio.growth_rate)
    ends = [Fraction(rate), Fraction(portfolio.growth_rate), certificate.lower]
    if portfolio.guarantee == "quadratic" and evaluation_of(portfolio).terms.is_sharp:
        extent = "to within"
        ends.append(certificate.upper)
    else:  # the upper end is on what a conservative method shows, not on the guarantee
        extent = "as a lower bound, to within"
    error = Decimal(at_most(max(ends) - min(ends), 1))
    precision = f"1e{error.adjusted() + 1 if error else -40}"
    unit = period_name(evaluation_of(portfolio).question.frequency())
    print()
    print_paragraph(
        f"{what} {extent} {precision}, in {args.certificate}: a growth rate of {rate} a {unit}."
    )


def as_json(portfolio: Portfolio) -> dict[str, object]:
    figures = {name: getattr(portfolio, name) for name in _FIGURES}
    if portfolio.risk_pays_from == math.inf:
        figures["risk_pays_from"] = "never"
    return {
        "weights": portfolio.weights.to_dict(),
        **figures,
        **evaluation_of(portfolio).terms.parameters,
    }


def print_weights(portfolio: Portfolio, summary: Summary) -> None:
    """The table of trades has the weights too."""
    if summary.trades is not None:
        print_trades(summary)
        return
    print_shortened(summary.tables[0])
    if others := not_held(evaluation_of(portfolio)):
        print(f"({others})")
    print()


def _print_text(portfolio: Portfolio, summary: Summary, *, is_estimated: bool) -> None:
    _, figures = summary.tables
    print_weights(portfolio, summary)
    first, *others = summary.paragraphs
    for paragraph in (if_right(first) if is_estimated and portfolio.std else first, *others):
        print_paragraph(paragraph)
        print()
    for name, figure in figures.rows:
        print(f"{name:<25}{figure}")
