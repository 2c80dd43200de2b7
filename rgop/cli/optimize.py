"""`rgop optimize`."""

import argparse

from rgop.cli import inputs, portfolio_options, questions

HELP = "find the portfolio with the best guaranteed growth"


def configure(parser: argparse.ArgumentParser) -> None:
    questions.configure(parser)
    portfolio_options.add_constraint_options(parser)


def run(args: argparse.Namespace) -> int:
    market = inputs.load_market(args)
    return questions.ask(args, market, constraints=portfolio_options.load_constraints(args, market))
