"""What `optimize` and `evaluate` do with their result."""

from __future__ import annotations

import argparse
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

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
    print_certified(certificate, args, "Certified")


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


def print_certified(certificate: Certificate | None, args: argparse.Namespace, what: str) -> None:
    if certificate is None:
        return
    if args.max_loss is None and args.support_size is None:
        width = float(certificate.upper - certificate.lower)
        extent = f"to within 1e{math.ceil(math.log10(width)) if width else -40}"
    else:  # the bracket is on what a conservative method shows, not on the guarantee
        extent = "as a lower bound"
    print()
    print_paragraph(f"{what} {extent}, in {args.certificate}.")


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
