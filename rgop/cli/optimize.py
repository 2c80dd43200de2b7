"""`rgop optimize`."""

import argparse

from rgop.cli import inputs, portfolio_options, questions
from rgop.cli.answers import check_result_files
from rgop.cli.holdings import load_trading


def run(args: argparse.Namespace) -> int:
    check_result_files(args)
    source = inputs.load_source(args)
    trading = load_trading(args, source)
    constraints = portfolio_options.load_constraints(args, source, trading)
    return questions.ask(args, source, trading, constraints=constraints)
