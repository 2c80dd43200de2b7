"""What `optimize` and `evaluate` do with their result."""

from __future__ import annotations

import argparse
import math
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

from rgop._text import at_most
from rgop.cli.inputs import Market
from rgop.cli.output import add_json_option, print_json, print_paragraph, print_table
from rgop.cli.report_option import add_report_option, check_outputs, write_requested_report

if TYPE_CHECKING:
    from rgop.certificate.stored import Certificate
    from rgop.model.portfolio import Portfolio
    from rgop.report.summaries import Result

_FIGURES = (
    "mean",
    "std",
    "growth_rate",
    "wealth_multiple",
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


def add_result_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--solver",
        default="auto",
        type=str.lower,
        choices=("auto", "active-set", "clarabel", "scs", "mosek"),
        help="auto, the default, is the active-set method with a conic solver behind it",
    )
    parser.add_argument("--certificate", metavar="PATH", help="write a certificate for rgop verify")
    add_report_option(parser)
    add_json_option(parser)


def present(
    portfolio: Portfolio,
    args: argparse.Namespace,
    market: Market,
    *,
    headline: str | None = None,
    extra: Mapping[str, object] | None = None,
    result: Result | None = None,
) -> None:
    """`result` is what the report shows, if that is more than the portfolio."""
    certificate = write_files(result or portfolio, portfolio, args, market)
    if args.json:
        print_json({**as_json(portfolio), **(extra or {}), "certificate": args.certificate})
        return
    if headline is not None:
        print_paragraph(headline)
        print()
    _print_text(portfolio, market.periods_per_year)
    print_certified(certificate, portfolio, args, "Certified")


def check_result_files(args: argparse.Namespace) -> None:
    check_outputs(args, [] if args.certificate is None else [args.certificate])


def write_files(
    result: Result, certified: Portfolio | None, args: argparse.Namespace, market: Market
) -> Certificate | None:
    """The certificate and the report, as far as they were asked for."""
    certificate = None
    if args.certificate is not None and certified is not None:
        from rgop.certificate.building import certify

        certificate = certify(certified)
        certificate.save(args.certificate)
    write_requested_report(result, args, market.periods_per_year)
    return certificate


def print_certified(
    certificate: Certificate | None, portfolio: Portfolio, args: argparse.Namespace, what: str
) -> None:
    if certificate is None:
        return
    # The precision covers the number that is printed, as well as the bracket.
    rate = repr(portfolio.growth_rate)
    ends = [Fraction(rate), Fraction(portfolio.growth_rate), certificate.lower]
    if args.max_loss is None and args.support_size is None:
        extent = "to within"
        ends.append(certificate.upper)
    else:  # the upper end is on what a conservative method shows, not on the guarantee
        extent = "as a lower bound, to within"
    error = Decimal(at_most(max(ends) - min(ends), 1))
    precision = f"1e{error.adjusted() + 1 if error else -40}"
    print()
    print_paragraph(
        f"{what} {extent} {precision}, in {args.certificate}: a growth rate of {rate} a period."
    )


def as_json(portfolio: Portfolio) -> dict[str, object]:
    from rgop.model.ambiguity import EllipsoidalSupport, MomentAmbiguity

    ambiguity: dict[str, object] | None = None
    if isinstance(model := portfolio.ambiguity, MomentAmbiguity):
        ambiguity = {"delta1": model.delta1, "delta2": model.delta2}
    elif isinstance(model, EllipsoidalSupport):
        ambiguity = {"size": model.size, "growth_rate_is_lower_bound": True}
    figures = {name: getattr(portfolio, name) for name in _FIGURES}
    if portfolio.risk_pays_from == math.inf:
        figures["risk_pays_from"] = "never"
    return {"weights": portfolio.weights.to_dict(), **figures, "ambiguity": ambiguity}


def _print_text(portfolio: Portfolio, periods_per_year: int | None) -> None:
    from rgop.report.tables import figures_table, not_held, weights_table
    from rgop.report.words import cash_in_words, guarantee_in_words

    print_table(*weights_table({"Weight": portfolio}))
    if others := not_held(portfolio):
        print(f"({others})")
    print()
    print_paragraph(guarantee_in_words(portfolio, periods_per_year))
    print()
    if cash := cash_in_words(portfolio, periods_per_year):
        print_paragraph(cash)
        print()
    for name, figure in figures_table(portfolio).rows:
        print(f"{name:<25}{figure}")
