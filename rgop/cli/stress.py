"""`rgop stress`."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from rgop._text import confidence, duration
from rgop.cli import inputs, portfolio_options
from rgop.cli.output import add_json_option, print_json, print_paragraph, print_table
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
    add_workers_option(parser)
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    from rgop.experiments.simulation.contamination import stress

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
    if args.json:
        print_json(_as_json(result))
    else:
        names = (
            "Robust" if weights is None else "Portfolio",
            "Kelly" if benchmark is None else "Benchmark",
        )
        _print_portfolios(result, names)
        print()
        _print_risks(result, names, market.periods_per_year)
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


def _print_portfolios(result: StressTest, names: tuple[str, str]) -> None:
    own, other = result.portfolio.weights, result.benchmark.weights
    held = own.index[(own != 0) | (other != 0)]
    print_table(
        ("Asset", *names), ((str(a), f"{own.loc[a]:.2%}", f"{other.loc[a]:.2%}") for a in held)
    )


def _print_risks(result: StressTest, names: tuple[str, str], periods_per_year: int | None) -> None:
    own, other = result.portfolio, result.benchmark
    print_paragraph(
        f"Growth in % a period that is reached with probability {confidence(own.epsilon)} over "
        f"{duration(own.horizon, periods_per_year)}, by the quadratic approximation. A path comes "
        "from each portfolio's worst case with the probability shown, and is lognormal otherwise."
    )
    print()
    rows = [
        [
            *(f"{100 * share:.3g}%" for share in shares),
            *(f"{v:.{d}f} ± {e:.{d}f}" for v, e, d in zip(values, errors, (4, 4, 1), strict=True)),
        ]
        for shares, values, errors in zip(
            result.summary.index,
            100 * result.summary.to_numpy(),
            100 * result.standard_error.to_numpy(),
            strict=True,
        )
    ]
    print_table([*(f"{name} worst" for name in names), *names, "Advantage %"], rows, left=0)
    print()
    print_paragraph(
        f"Advantage is the difference over the sum of the two sizes. ± is one standard error, "
        f"from {result.paths:,} paths. Under every distribution with these moments, the growth "
        f"is at least {own.growth_rate:.4%} ({names[0]}) and {other.growth_rate:.4%} ({names[1]})."
    )
