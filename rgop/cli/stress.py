"""`rgop stress`."""

from __future__ import annotations

import argparse

from rgop._base.arrays import Floats
from rgop._base.summary import summarised
from rgop.analysis.optimization import checked_weights
from rgop.analysis.portfolio import Portfolio
from rgop.cli import inputs
from rgop.cli.holdings import load_weights
from rgop.cli.output import print_json, print_paragraph, print_table
from rgop.cli.report_option import check_outputs, write_requested_report
from rgop.cli.workers import open_executor
from rgop.experiments.simulation.contamination import stress
from rgop.experiments.simulation.stress_result import StressTest, stress_names, stress_weights_table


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
    write_requested_report(result, args, source.periods_per_year)
    if args.json:
        print_json(_as_json(result))
    else:
        _print_text(result, source.periods_per_year)
    return 0


def _load(args: argparse.Namespace, option: str, source: inputs.Source) -> Floats | None:

    if getattr(args, option) is None:
        return None
    return checked_weights(load_weights(args, source.moments.mean.index, option), source.moments)


def _as_json(result: StressTest) -> dict[str, object]:
    def described(portfolio: Portfolio) -> dict[str, object]:
        figures = {name: getattr(portfolio, name) for name in ("mean", "std", "growth_rate")}
        return {"weights": portfolio.weights.to_dict(), **figures}

    return {
        "summary": result.summary.reset_index().to_dict("records"),
        "standard_error": result.standard_error.reset_index().to_dict("records"),
        "portfolio": described(result.portfolio),
        "benchmark": described(result.benchmark),
        "horizon": result.portfolio.horizon,
        "epsilon": result.portfolio.epsilon,
        **{name: getattr(result, name) for name in ("jump_probability", "paths", "seed")},
    }


def _print_text(result: StressTest, periods_per_year: int | None) -> None:
    summary = summarised(result, periods_per_year)
    print_table(*stress_weights_table(result, stress_names(result)))
    print()
    print_paragraph(summary.paragraphs[0])
    print()
    print_table(*summary.tables[0], left=0, keys=2)
    print()
    print_paragraph(summary.footnote)
