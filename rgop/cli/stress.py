"""`rgop stress`."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from rgop.cli import inputs, portfolio_options
from rgop.cli.output import add_json_option, print_json, print_paragraph, print_table
from rgop.cli.report_option import add_report_option, check_outputs, write_requested_report
from rgop.cli.workers import add_workers_option, open_executor
from rgop.errors import DataError

if TYPE_CHECKING:
    from rgop.experiments.simulation.contamination import StressTest
    from rgop.model.labels import Floats
    from rgop.model.portfolio import Portfolio

HELP = "compare two portfolios as lognormal returns give way to their worst cases"


def configure(parser: argparse.ArgumentParser) -> None:
    portfolio_options.add_weights_option(parser, required=False)
    parser.epilog = "Without --weights, the long-only robust portfolio is tested."
    parser.add_argument(
        "--benchmark",
        metavar="WEIGHTS",
        help="the portfolio to compare with, written as --weights (default: long-only Kelly)",
    )
    inputs.add_horizon_options(parser)
    inputs.add_market_options(parser)
    parser.add_argument(
        "--steps", type=int, default=4, help="from no contamination to full (default: 4)"
    )
    parser.add_argument("--paths", type=int, default=50_000, help="to simulate (default: 50000)")
    add_report_option(parser)
    add_workers_option(parser)
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    from rgop.experiments.simulation.contamination import stress

    check_outputs(args, [])
    market = inputs.load_market(args)
    weights, benchmark = (_load(args, name, market) for name in ("weights", "benchmark"))
    with open_executor(args) as executor:
        result = stress(
            weights,
            market.moments,
            horizon=inputs.load_horizon(args, market),
            epsilon=args.epsilon,
            benchmark=benchmark,
            steps=args.steps,
            paths=args.paths,
            seed=args.seed,
            executor=executor,
        )
    write_requested_report(result, args, market.periods_per_year)
    if args.json:
        print_json(_as_json(result))
    else:
        _print_text(result, market.periods_per_year)
    return 0


def _load(args: argparse.Namespace, option: str, market: inputs.Market) -> Floats | None:
    from rgop.portfolios import checked_weights

    if (text := getattr(args, option)) is None:
        return None
    try:
        return checked_weights(portfolio_options.load_weights(text, market), market.moments)
    except DataError as error:
        if option == "weights":
            raise
        raise DataError(f"--{option} is read as --weights is. {error}") from error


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
    from rgop.report import experiment_text as text

    names = text.stress_names(result)
    print_table(*text.stress_weights_table(result, names))
    print()
    print_paragraph(text.stress_in_words(result, periods_per_year))
    print()
    print_table(*text.stress_table(result, names), left=0, keys=2)
    print()
    print_paragraph(text.stress_notes(result, names))
