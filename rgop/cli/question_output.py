"""Printing the answers about targets, horizons and comparisons."""

from __future__ import annotations

import argparse
import logging
from typing import TYPE_CHECKING

from rgop._text import confidence, duration
from rgop.cli.inputs import Market
from rgop.cli.output import print_json, print_paragraph, print_table
from rgop.cli.portfolio_output import as_json, present, print_certified, write_files

if TYPE_CHECKING:
    from rgop.questions.comparison import Comparison
    from rgop.questions.horizons import HorizonTable
    from rgop.questions.targets import Answer

_log = logging.getLogger("rgop")

_MOST_WEIGHT_COLUMNS = 6


def present_answer(answer: Answer, args: argparse.Namespace, market: Market) -> None:
    from rgop.report.words import answer_in_words, scope_in_words

    figures = {
        name: getattr(answer, name) for name in ("target", "probability", "horizon", "reason")
    }
    headline = answer_in_words(answer, market.periods_per_year, chance=args.horizon is not None)
    if answer.portfolio is not None:
        present(answer.portfolio, args, market, headline=headline, extra=figures)
        return
    if args.certificate is not None:
        _log.warning("There is no portfolio to certify, so %s was not written.", args.certificate)
    if args.json:
        guarantee = "quadratic" if args.max_loss is None else "real"
        print_json({"weights": None, **figures, "guarantee": guarantee})
    else:
        print_paragraph(f"{headline} This is about {scope_in_words(args.max_loss)}.")


def present_horizons(table: HorizonTable, args: argparse.Namespace, market: Market) -> None:
    from rgop.report.words import multiple_in_words, scope_in_words

    summary, weights = table.summary, table.weights
    if args.json:
        rows = [
            {"horizon": horizon, **figures, "weights": weights.loc[horizon].to_dict()}
            for horizon, figures in zip(
                summary.index.tolist(), summary.to_dict("records"), strict=True
            )
        ]
        print_json({"epsilon": table.epsilon, "guarantee": table.guarantee, "horizons": rows})
        return
    largest = weights.abs().max().sort_values(ascending=False, kind="stable")
    held = largest.index[largest > 0]
    shown, others = weights[held[:_MOST_WEIGHT_COLUMNS]], weights[held[_MOST_WEIGHT_COLUMNS:]]
    names, shares = list(map(str, shown.columns)), shown.to_numpy().tolist()
    if not others.empty:
        names.append(f"{others.shape[1]} more")
        shares = [[*row, rest] for row, rest in zip(shares, others.sum(axis=1), strict=True)]
    print_table(
        ("Horizon", "Wealth", "Growth", *names),
        (
            (
                duration(horizon, market.periods_per_year),
                multiple_in_words(growth, horizon),
                f"{growth:.4%}",
                *(f"{share:.1%}" for share in row),
            )
            for horizon, growth, row in zip(
                summary.index, summary["growth_rate"], shares, strict=True
            )
        ),
    )
    print()
    print_paragraph(
        "Each wealth multiple, and its growth rate a period, is guaranteed at its horizon with "
        f"probability at least {confidence(table.epsilon)}, for {scope_in_words(args.max_loss)}."
        + " They are lower bounds, checked exactly."
        * (args.support_size is not None)
    )


def present_comparison(comparison: Comparison, args: argparse.Namespace, market: Market) -> None:
    from rgop.report.words import comparison_in_words, multiple_in_words

    pair = comparison.mine, comparison.best
    certificate = write_files(comparison.mine, args, market)
    if args.json:
        figures = {
            name: getattr(comparison, name) for name in ("growth_gap", "wealth_ratio", "feasible")
        }
        sides = {"mine": as_json(comparison.mine), "best": as_json(comparison.best)}
        print_json({**sides, **figures, "certificate": args.certificate})
        return
    weights = comparison.weights
    weights = weights[weights.any(axis=1)].sort_values("best", ascending=False, kind="stable")
    print_table(
        ("Asset", "Yours", "Best", "Trade"),
        (
            (str(asset), f"{mine:.2%}", f"{best:.2%}", f"{trade:+.2%}")
            for asset, (mine, best, trade) in zip(weights.index, weights.to_numpy(), strict=True)
        ),
    )
    print()
    print_table(
        ("", "Yours", "Best"),
        [
            (
                "Guaranteed wealth multiple",
                *(multiple_in_words(p.growth_rate, p.horizon) for p in pair),
            ),
            ("Guaranteed growth rate", *(f"{p.growth_rate:.4%}" for p in pair)),
            ("Mean return", *(f"{p.mean:.4%}" for p in pair)),
            ("Standard deviation", *(f"{p.std:.4%}" for p in pair)),
        ],
    )
    print()
    print_paragraph(comparison_in_words(comparison, market.periods_per_year))
    print_certified(certificate, args, "The guarantee of your weights is certified")
