"""Printing the answers about targets, horizons and comparisons."""

from __future__ import annotations

import argparse
import logging
from functools import partial

from rgop._base.summary import Summary, summarised
from rgop.analysis.answer import Answer
from rgop.analysis.comparison import Comparison
from rgop.analysis.horizons import HorizonTable
from rgop.analysis.outlook import Line, beside, horizon_lines
from rgop.analysis.portfolio import evaluation_of, question_of
from rgop.analysis.screen import Screen
from rgop.analysis.words import AS_ESTIMATED, kind_of_guarantee, span_in_words
from rgop.cli.first_screen import attempt, held_sample, print_screen
from rgop.cli.inputs import Source
from rgop.cli.output import print_json, print_paragraph, print_summary
from rgop.cli.portfolio_output import as_json, present, print_certified, write_files
from rgop.cli.trades_output import print_shortened, print_trades, trades_as_json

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
        held = {"held_out": None, "held_out_reason": "There is no portfolio.", "trades": None}
        print_json(
            {"weights": None, **figures, **held, "guarantee": guarantee, "certificate": None}
        )
    else:
        print_paragraph(" ".join([headline, *conditions]))


def present_horizons(table: HorizonTable, args: argparse.Namespace, source: Source) -> None:
    tried = attempt(args, source, partial(horizon_lines, table))
    per_year, lines = source.periods_per_year, tried.found or horizon_lines(table)
    named = {
        f"after {span_in_words(line.evaluation.question.horizon, per_year)}": line for line in lines
    }
    screen = beside(named, per_year, tried.failure) if tried.was_made else None
    write_files(table, None, args, source, screen)
    summary, weights = table.summary, table.weights
    if args.json:
        rows = [
            {
                "horizon": horizon,
                **figures,
                "weights": weights.loc[horizon].to_dict(),
                "held_out": line.held_out_figures(),
            }
            for horizon, figures, line in zip(
                summary.index.tolist(), summary.to_dict("records"), lines, strict=True
            )
        ]
        held = {
            "held_out": tried.found and [row["held_out"] for row in rows],
            "held_out_reason": tried.reason,
        }
        print_json(
            {"epsilon": table.epsilon, "guarantee": table.guarantee, "horizons": rows, **held}
        )
        return
    _print_after(screen, summarised(table, per_year))


def _print_after(screen: Screen | None, summary: Summary) -> None:
    if screen is not None:
        print_screen(screen)
        print(f"{AS_ESTIMATED.capitalize()}:")
    print_summary(summary)


def present_comparison(comparison: Comparison, args: argparse.Namespace, source: Source) -> None:
    pair = {"mine": comparison.mine, "best": comparison.best}
    tried = {name: held_sample(portfolio, args, source) for name, portfolio in pair.items()}
    lines = {name: Line(evaluation_of(pair[name]), each.found) for name, each in tried.items()}
    screen, best = None, tried["best"]
    if best.was_made:
        named = {"your portfolio": lines["mine"], "the best on the estimates": lines["best"]}
        screen = beside(named, source.periods_per_year, best.failure)
    certificate = write_files(comparison, comparison.mine, args, source, screen)
    if args.json:
        figures = {
            name: getattr(comparison, name) for name in ("growth_gap", "wealth_ratio", "feasible")
        }
        sides = {name: as_json(portfolio) for name, portfolio in pair.items()}
        held = {name: line.held_out_figures() for name, line in lines.items()}
        figures |= {
            "held_out": held if any(held.values()) else None,
            "held_out_reason": best.reason,
            **trades_as_json(comparison.best),
        }
        print_json({**sides, **figures, "certificate": args.certificate})
        return
    summary = summarised(comparison, source.periods_per_year)
    figures_table, weights = summary.tables
    if screen is not None:
        print_screen(screen)
    if summary.trades is None or args.holdings is not None:
        print_shortened(weights)
        print()
    print_trades(summary)
    if screen is not None:
        print(f"{AS_ESTIMATED.capitalize()}:")
    print_summary(summary._replace(tables=[figures_table]))
    print_certified(
        certificate, comparison.mine, args, "The guarantee of your weights is certified"
    )
