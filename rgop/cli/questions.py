"""What `optimize` and `evaluate` share: the options that ask a question, and asking it."""

from __future__ import annotations

import argparse
from typing import Any

from rgop._base.domain import parse_periods
from rgop.analysis.comparison import compare
from rgop.analysis.headline import Result, headline_of
from rgop.analysis.horizons import by_horizon
from rgop.analysis.optimization import evaluate, optimize
from rgop.analysis.targets import best_chance, time_to_target
from rgop.cli import inputs, portfolio_options
from rgop.cli.answers import deliver, refit_of
from rgop.cli.inputs import Source
from rgop.cli.options import DEFAULT_EPSILON
from rgop.cli.portfolio_options import doubt_max_loss, load_cash_rate
from rgop.errors import DataError
from rgop.model.frequency import Frequency
from rgop.present.answers import headline_document


def ask(args: argparse.Namespace, source: Source, trading: dict[str, Any], **subject: Any) -> int:
    """Answer for the `weights` in `subject`, the best ones under its `constraints`, or both."""
    asked = {
        "--target": args.target is not None,
        "--horizons": args.horizons is not None,
        "--compare": len(subject) == 2,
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
        **subject,
    }
    find = _target if asked["--target"] else _horizons if asked["--horizons"] else _one_horizon
    result = find(args, source, arguments)
    headline = headline_of(result, refit_of(args, source), Frequency(source.periods_per_year))
    deliver(headline, headline_document(headline), args)
    return 0


def _one_horizon(args: argparse.Namespace, source: Source, arguments: dict[str, Any]) -> Result:
    horizon = inputs.load_horizon(args, source)
    arguments |= {"horizon": horizon, "epsilon": args.epsilon, "solver": args.solver}
    if "weights" not in arguments:
        return optimize(**arguments)
    return compare(**arguments) if "constraints" in arguments else evaluate(**arguments)


def _target(args: argparse.Namespace, source: Source, arguments: dict[str, Any]) -> Result:
    if args.horizon is None:
        return time_to_target(target=args.target, epsilon=args.epsilon, **arguments)
    if args.epsilon is not DEFAULT_EPSILON:
        raise DataError(
            "--target takes --horizon to find the chance, or --epsilon to find the time."
        )
    return best_chance(target=args.target, horizon=inputs.load_horizon(args, source), **arguments)


def _horizons(args: argparse.Namespace, source: Source, arguments: dict[str, Any]) -> Result:
    inputs.refuse_options(args, ("horizon", "certificate", "trades"), "with --horizons")
    is_range = ":" in args.horizons
    parts = args.horizons.split(":" if is_range else ",")
    listed = [parse_periods(part, source.periods_per_year, "--horizons") for part in parts]
    if is_range and (len(listed) != 3 or listed[0] > listed[1]):
        raise DataError("--horizons takes a range as FIRST:LAST:STEP, such as 60:480:60.")
    horizons = range(listed[0], listed[1] + 1, listed[2]) if is_range else listed
    return by_horizon(horizons=horizons, epsilon=args.epsilon, **arguments)
