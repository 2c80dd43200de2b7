"""`rgop evaluate`."""

import argparse

from rgop.cli import inputs, portfolio_options
from rgop.cli.portfolio_output import add_result_options, present

HELP = "find what a portfolio of yours guarantees"


def configure(parser: argparse.ArgumentParser) -> None:
    portfolio_options.add_weights_option(parser, required=True)
    inputs.add_horizon_options(parser)
    inputs.add_market_options(parser)
    portfolio_options.add_model_options(parser)
    add_result_options(parser)


def run(args: argparse.Namespace) -> int:
    from rgop.portfolios import evaluate

    market = inputs.load_market(args)
    mine = evaluate(
        portfolio_options.load_weights(args.weights, market),
        market.moments,
        horizon=inputs.load_horizon(args, market),
        epsilon=args.epsilon,
        ambiguity=portfolio_options.load_ambiguity(args, market),
        solver=args.solver,
    )
    present(mine, args, market.periods_per_year)
    return 0
