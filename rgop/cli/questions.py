"""What `optimize` and `evaluate` share: the options that ask a question, and asking it."""

from __future__ import annotations

import argparse
from typing import Any

from rgop._base.domain import parse_periods
from rgop.analysis.comparison import compare
from rgop.analysis.horizons import by_horizon
from rgop.analysis.optimization import evaluate, optimize
from rgop.analysis.targets import best_chance, time_to_target
from rgop.cli import inputs, portfolio_options, question_output
from rgop.cli.inputs import Source
from rgop.cli.options import DEFAULT_EPSILON
from rgop.cli.portfolio_options import doubt_max_loss, load_cash_rate
from rgop.cli.portfolio_output import present
from rgop.errors import DataError


def ask(args: argparse.Namespace, source: Source, trading: dict[str, Any], **holding: Any) -> int:
    """Answer for the `weights` in `holding`, the best ones under its `constraints`, or both."""
    asked = {
        "--target": args.target is not None,
        "--horizons": args.horizons is not None,
        "--compare": len(holding) == 2,
    }
    if len(chosen := [option for option, given in asked.items() if given]) > 1:
        raise DataError(f"Ask one question at a time: {' or '.join(chosen)}.")
    if args.solver != "auto" and (asked["--target"] or asked["--horizons"]):
        raise DataError(f"--solver has no effect with {chosen[0]}.")
    doubt_max_loss(args, source)
    arguments = {
        "moments": source.moments,
        "ambiguity": portfolio_options.load_ambiguity(args, source),
        "dependence": portfolio_options.load_dependence(args),
        "max_loss": args.max_loss,
        "cash_rate": load_cash_rate(args, source),
        **trading,
        **holding,
    }
    if asked["--target"]:
        _target(args, source, arguments)
    elif asked["--horizons"]:
        _horizons(args, source, arguments)
    else:
        _one_horizon(args, source, arguments)
    return 0


def _one_horizon(args: argparse.Namespace, source: Source, arguments: dict[str, Any]) -> None:

    horizon = inputs.load_horizon(args, source)
    arguments |= {"horizon": horizon, "epsilon": args.epsilon, "solver": args.solver}
    if "weights" not in arguments:
        present(optimize(**arguments), args, source)
    elif "constraints" not in arguments:
        present(evaluate(**arguments), args, source)
    else:
        question_output.present_comparison(compare(**arguments), args, source)


def _target(args: argparse.Namespace, source: Source, arguments: dict[str, Any]) -> None:

    if args.horizon is None:
        answer = time_to_target(target=args.target, epsilon=args.epsilon, **arguments)
    elif args.epsilon is DEFAULT_EPSILON:
        answer = best_chance(
            target=args.target, horizon=inputs.load_horizon(args, source), **arguments
        )
    else:
        raise DataError(
            "--target takes --horizon to find the chance, or --epsilon to find the time."
        )
    question_output.present_answer(answer, args, source)


def _horizons(args: argparse.Namespace, source: Source, arguments: dict[str, Any]) -> None:

    inputs.refuse_options(args, ("horizon", "certificate", "trades"), "with --horizons")
    is_range = ":" in args.horizons
    parts = args.horizons.split(":" if is_range else ",")
    listed = [parse_periods(part, source.periods_per_year, "--horizons") for part in parts]
    if is_range and (len(listed) != 3 or listed[0] > listed[1]):
        raise DataError("--horizons takes a range as FIRST:LAST:STEP, such as 60:480:60.")
    horizons = range(listed[0], listed[1] + 1, listed[2]) if is_range else listed
    table = by_horizon(horizons=horizons, epsilon=args.epsilon, **arguments)
    question_output.present_horizons(table, args, source)
