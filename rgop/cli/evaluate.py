"""`rgop evaluate`."""

import argparse

from rgop.cli import inputs, portfolio_options, questions
from rgop.cli.portfolio_output import check_result_files
from rgop.errors import DataError

HELP = "find what a portfolio of yours guarantees"


def configure(parser: argparse.ArgumentParser) -> None:
    portfolio_options.add_weights_option(parser, required=True)
    parser.add_argument(
        "--compare", action="store_true", help="set it beside the best one under the constraints"
    )
    questions.configure(parser)
    portfolio_options.add_constraint_options(parser)


def run(args: argparse.Namespace) -> int:
    if not args.compare and (args.min_weight or args.max_weight or args.group):
        raise DataError("Constraints have no effect on given weights, except with --compare.")
    check_result_files(args)
    market = inputs.load_market(args)
    holding = {"weights": portfolio_options.load_weights(args.weights, market)}
    if args.compare:
        holding["constraints"] = portfolio_options.load_constraints(args, market)
    return questions.ask(args, market, **holding)
