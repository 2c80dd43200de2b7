"""`rgop optimize`."""

import argparse

from rgop.cli import inputs, portfolio_options, questions
from rgop.cli.portfolio_output import check_result_files

HELP = "find the portfolio with the best guaranteed growth"


def configure(parser: argparse.ArgumentParser) -> None:
    questions.configure(parser)
    portfolio_options.add_constraint_options(parser)


def run(args: argparse.Namespace) -> int:
    check_result_files(args)
    market = inputs.load_market(args)
    return questions.ask(args, market, constraints=portfolio_options.load_constraints(args, market))
