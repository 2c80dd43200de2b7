"""What `optimize` and `evaluate` do with their result."""

from __future__ import annotations

import argparse
import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from rgop.cli.inputs import Market
from rgop.cli.output import add_json_option, print_json, print_paragraph, print_table
from rgop.errors import DataError

if TYPE_CHECKING:
    from rgop.certificate.stored import Certificate
    from rgop.model.portfolio import Portfolio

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
        help="default: auto",
    )
    parser.add_argument("--certificate", metavar="PATH", help="write a certificate for rgop verify")
    add_json_option(parser)


def present(
    portfolio: Portfolio,
    args: argparse.Namespace,
    market: Market,
    *,
    headline: str | None = None,
    extra: Mapping[str, object] | None = None,
) -> None:
    certificate = write_files(portfolio, args, market)
    if args.json:
        print_json({**as_json(portfolio), **(extra or {}), "certificate": args.certificate})
        return
    if headline is not None:
        print_paragraph(headline)
        print()
    _print_text(portfolio, market.periods_per_year)
    print_certified(certificate, args, "Certified")


def write_files(
    portfolio: Portfolio, args: argparse.Namespace, market: Market
) -> Certificate | None:
    if args.certificate is None:
        return None
    from rgop.certificate.building import certify

    refuse_to_overwrite_input(args.certificate, args)
    certificate = certify(portfolio)
    certificate.save(args.certificate)
    return certificate


def print_certified(certificate: Certificate | None, args: argparse.Namespace, what: str) -> None:
    if certificate is not None:
        width = float(certificate.upper - certificate.lower)
        digits = -math.ceil(math.log10(width)) if width else 40
        print()
        print_paragraph(f"{what} to within 1e{-digits}, in {args.certificate}.")


def refuse_to_overwrite_input(target: str, args: argparse.Namespace) -> None:
    options = ("mean_file", "cov_file", "weights", "support_center", "support_shape")
    sources = [*args.files, *filter(None, (getattr(args, name, None) for name in options))]
    if Path(target).absolute().resolve() in {Path(source).resolve() for source in sources}:
        raise DataError(f"{target} is an input file. Write to another path.")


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
    from rgop.report.words import cash_in_words, guarantee_in_words

    weights = portfolio.weights
    held = weights[weights != 0].sort_values(ascending=False, kind="stable")
    print_table(
        ("Asset", "Weight"), ((str(asset), f"{share:.2%}") for asset, share in held.items())
    )
    if others := len(weights) - len(held):
        print(f"({others} other asset{'s' * (others > 1)} not held)")
    print()
    print_paragraph(guarantee_in_words(portfolio, periods_per_year))
    print()
    if cash := cash_in_words(portfolio, periods_per_year):
        print_paragraph(cash)
        print()
    figures = {
        "Guaranteed growth rate": f"{portfolio.growth_rate:.6%} a period",
        "Mean return": f"{portfolio.mean:.4%} a period",
        "Standard deviation": f"{portfolio.std:.4%} a period",
    }
    if portfolio.constraints is not None:
        aversions = {"Markowitz": portfolio.risk_aversion, "Kelly": portfolio.kelly_risk_aversion}
        figures |= {
            f"{name} risk aversion": f"{value:.4f}"
            for name, value in aversions.items()
            if math.isfinite(value)
        }
    if portfolio.solver is not None:
        figures["Solver"] = portfolio.solver
    for name, figure in figures.items():
        print(f"{name:<25}{figure}")
