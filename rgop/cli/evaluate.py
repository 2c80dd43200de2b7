"""`rgop evaluate`."""

import argparse

from rgop.cli import inputs, portfolio_options, questions
from rgop.cli.answers import check_result_files
from rgop.cli.holdings import load_compared, load_own_weights, load_trading
from rgop.errors import DataError


def run(args: argparse.Namespace) -> int:
    if not args.compare and portfolio_options.has_constraints(args):
        raise DataError("Constraints have no effect on given weights, except with --compare.")
    check_result_files(args)
    source = inputs.load_source(args)
    if not args.compare:
        weights, _ = load_own_weights(args, source)
        return questions.ask(args, source, load_trading(args, source), weights=weights)
    trading, weights = load_compared(args, source)
    constraints = portfolio_options.load_constraints(args, source, trading)
    return questions.ask(args, source, trading, weights=weights, constraints=constraints)
