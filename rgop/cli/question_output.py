"""Printing the answers about targets, horizons and comparisons."""

from __future__ import annotations

import argparse
import logging
from typing import TYPE_CHECKING

from rgop.cli.inputs import Market
from rgop.cli.output import print_json, print_paragraph, print_table
from rgop.cli.portfolio_output import as_json, present, print_certified, write_files

if TYPE_CHECKING:
    from rgop.questions.comparison import Comparison
    from rgop.questions.horizons import HorizonTable
    from rgop.questions.targets import Answer

_log = logging.getLogger("rgop")


def present_answer(answer: Answer, args: argparse.Namespace, market: Market) -> None:
    from rgop.report.words import answer_in_words, conditions_in_words

    figures = {
        name: getattr(answer, name) for name in ("target", "probability", "horizon", "reason")
    }
    headline = answer_in_words(answer, market.periods_per_year)
    if answer.portfolio is not None:
        present(answer.portfolio, args, market, headline=headline, extra=figures, result=answer)
        return
    write_files(answer, None, args, market)
    if args.certificate is not None:
        _log.warning("There is no portfolio to certify, so %s was not written.", args.certificate)
    if args.json:
        guarantee = "quadratic" if args.max_loss is None else "real"
        print_json({"weights": None, **figures, "guarantee": guarantee, "certificate": None})
    else:
        print_paragraph(f"{headline} {conditions_in_words(answer._investor.assumptions)}")


def present_horizons(table: HorizonTable, args: argparse.Namespace, market: Market) -> None:
    from rgop.report.tables import horizons_table
    from rgop.report.words import horizons_in_words

    write_files(table, None, args, market)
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
    print_table(*horizons_table(table, market.periods_per_year))
    print()
    print_paragraph(horizons_in_words(table))


def present_comparison(comparison: Comparison, args: argparse.Namespace, market: Market) -> None:
    from rgop.report.tables import comparison_table, trades_table
    from rgop.report.words import comparison_in_words

    certificate = write_files(comparison, comparison.mine, args, market)
    if args.json:
        figures = {
            name: getattr(comparison, name) for name in ("growth_gap", "wealth_ratio", "feasible")
        }
        sides = {"mine": as_json(comparison.mine), "best": as_json(comparison.best)}
        print_json({**sides, **figures, "certificate": args.certificate})
        return
    print_table(*trades_table(comparison))
    print()
    print_table(*comparison_table(comparison))
    print()
    print_paragraph(comparison_in_words(comparison, market.periods_per_year))
    print_certified(
        certificate, comparison.mine, args, "The guarantee of your weights is certified"
    )
