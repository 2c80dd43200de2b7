"""`rgop stress`."""

from __future__ import annotations

import argparse

from rgop._base.arrays import Floats
from rgop.analysis.optimization import checked_weights
from rgop.cli import inputs
from rgop.cli.holdings import load_weights
from rgop.cli.output import show
from rgop.cli.report_option import check_outputs, write_requested_report
from rgop.cli.workers import open_executor
from rgop.experiments.simulation.contamination import stress
from rgop.model.frequency import Frequency
from rgop.present.stress import stress_document


def run(args: argparse.Namespace) -> int:

    check_outputs(args, [])
    source = inputs.load_source(args)
    weights, benchmark = (_load(args, name, source) for name in ("weights", "benchmark"))
    with open_executor(args) as executor:
        result = stress(
            weights,
            source.moments,
            horizon=inputs.load_horizon(args, source),
            epsilon=args.epsilon,
            benchmark=benchmark,
            steps=args.steps,
            paths=args.paths,
            seed=args.seed,
            executor=executor,
        )
    frequency = Frequency(source.periods_per_year)
    write_requested_report(result, args, frequency)
    show(stress_document(result, frequency), as_json=args.json)
    return 0


def _load(args: argparse.Namespace, option: str, source: inputs.Source) -> Floats | None:

    if getattr(args, option) is None:
        return None
    return checked_weights(load_weights(args, source.moments.mean.index, option), source.moments)
