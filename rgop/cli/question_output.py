"""Printing the answers about targets, horizons and comparisons."""

from __future__ import annotations

import argparse
import logging

from rgop._base.summary import summarised
from rgop.cli.inputs import Source
from rgop.cli.output import print_json, print_paragraph, print_summary
from rgop.cli.portfolio_output import as_json, present, print_certified, write_files
from rgop.questions.answer import Answer
from rgop.questions.comparison import Comparison
from rgop.questions.horizons import HorizonTable
from rgop.questions.portfolio import question_of
from rgop.questions.words import kind_of_guarantee

_log = logging.getLogger("rgop")


def present_answer(answer: Answer, args: argparse.Namespace, source: Source) -> None:

    figures = {
        name: getattr(answer, name) for name in ("target", "probability", "horizon", "reason")
    }
    headline, *conditions = summarised(answer, source.periods_per_year).paragraphs
    if answer.portfolio is not None:
        present(answer.portfolio, args, source, headline=headline, extra=figures, result=answer)
        return
    write_files(answer, None, args, source)
    if args.certificate is not None:
        _log.warning("There is no portfolio to certify, so %s was not written.", args.certificate)
    if args.json:
        guarantee = kind_of_guarantee(question_of(answer))
        print_json({"weights": None, **figures, "guarantee": guarantee, "certificate": None})
    else:
        print_paragraph(" ".join([headline, *conditions]))


def present_horizons(table: HorizonTable, args: argparse.Namespace, source: Source) -> None:

    write_files(table, None, args, source)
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
    print_summary(summarised(table, source.periods_per_year))


def present_comparison(comparison: Comparison, args: argparse.Namespace, source: Source) -> None:

    certificate = write_files(comparison, comparison.mine, args, source)
    if args.json:
        figures = {
            name: getattr(comparison, name) for name in ("growth_gap", "wealth_ratio", "feasible")
        }
        sides = {"mine": as_json(comparison.mine), "best": as_json(comparison.best)}
        print_json({**sides, **figures, "certificate": args.certificate})
        return
    summary = summarised(comparison, source.periods_per_year)
    print_summary(summary._replace(tables=summary.tables[::-1]))
    print_certified(
        certificate, comparison.mine, args, "The guarantee of your weights is certified"
    )
