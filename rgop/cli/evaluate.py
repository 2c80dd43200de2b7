"""`rgop evaluate`."""

import argparse

from rgop.cli import inputs, portfolio_options, questions
from rgop.cli.portfolio_output import check_result_files
from rgop.errors import DataError


def run(args: argparse.Namespace) -> int:
    if not args.compare and (args.min_weight or args.max_weight or args.group):
        raise DataError("Constraints have no effect on given weights, except with --compare.")
    check_result_files(args)
    source = inputs.load_source(args)
    holding = {"weights": portfolio_options.load_weights(args.weights, source)}
    if args.compare:
        holding["constraints"] = portfolio_options.load_constraints(args, source)
    return questions.ask(args, source, **holding)
