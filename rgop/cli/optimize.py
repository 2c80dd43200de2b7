"""`rgop optimize`."""

import argparse

from rgop.cli import inputs, portfolio_options
from rgop.cli.portfolio_output import add_result_options, present

HELP = "find the portfolio with the best guaranteed growth"


def configure(parser: argparse.ArgumentParser) -> None:
    inputs.add_horizon_options(parser)
    inputs.add_market_options(parser)
    portfolio_options.add_constraint_options(parser)
    portfolio_options.add_model_options(parser)
    add_result_options(parser)


def run(args: argparse.Namespace) -> int:
    from rgop.portfolios import optimize

    market = inputs.load_market(args)
    best = optimize(
        market.moments,
        horizon=inputs.load_horizon(args, market),
        epsilon=args.epsilon,
        constraints=portfolio_options.load_constraints(args, market),
        ambiguity=portfolio_options.load_ambiguity(args, market),
        solver=args.solver,
    )
    present(best, args, market.periods_per_year)
    return 0
