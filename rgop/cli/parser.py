"""Each command's options. The module of the same name runs it, and is loaded only then."""

import argparse
import sys
import textwrap
from typing import Any

from rgop._version import __version__
from rgop.cli import options
from rgop.cli.shares import amount, cash_rate, share

_PROGRAMS = ("16", "5", "remark-2", "9", "10")


_EXAMPLES = {
    "": ["optimize --example"],
    "optimize": [
        "optimize --example --horizon 10y --max-weight 30%",
        "optimize --example --holdings Utils=40%,HiTec=60% --cost 0.1%",
    ],
    "evaluate": ["evaluate --example --weights Utils=40%,Hlth=60% --horizon 20y"],
    "plan": ["plan --example --horizon 30y --wealth 500000 --withdraw"],
    "verify": ["optimize --example --certificate best.json", "verify best.json"],
    "audit": ["audit --mean 1% --std 5% --horizon 12"],
    "backtest": ["backtest --example --window 10y --strategies rgop,1/n"],
    "stress": ["stress --example --horizon 1y --paths 5000"],
    "reproduce": ["reproduce --only tables1-2"],
}


class _Formatter(argparse.HelpFormatter):
    def _fill_text(self, text: str, width: int, indent: str) -> str:
        """An indented line is a command, which must stay whole."""
        lines = text.splitlines()
        return "\n".join(x if x.startswith(" ") else textwrap.fill(x, width) for x in lines)


def _opening(name: str, summary: str) -> str:
    examples = "".join(f"  rgop {line}\n" for line in _EXAMPLES[name])
    own = " To use your own data, name its files in place of --example."
    hint = own * ("--example" in examples and name != "verify")
    return f"example:\n{examples}\n{summary[0].upper()}{summary[1:]}.{hint}"


class _Parser(argparse.ArgumentParser):
    """It keeps the words that were typed, which a report quotes."""

    def parse_args(self, args: Any = None, namespace: Any = None) -> Any:
        words = list(sys.argv[1:] if args is None else args)
        parsed = super().parse_args(words, namespace)
        parsed.words = words
        return parsed


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="rgop",
        description=_opening(
            "", "robust growth-optimal portfolios, with exactly checkable certificates"
        ),
        epilog="Exit codes: 0 done, 1 a check failed, 2 unusable input or solver.",
        formatter_class=_Formatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"rgop {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (configure, summary) in _COMMANDS.items():
        # An abbreviation that works today would break when a later option shares its prefix.
        command = commands.add_parser(
            name,
            help=summary,
            description=_opening(name, summary),
            formatter_class=_Formatter,
            allow_abbrev=False,
        )
        configure(command)
        # The full usage runs to twenty lines, and would bury the cause of an error.
        files = {"verify": " FILE...", "reproduce": ""}.get(name, " [FILE ...]")
        command.usage = f"%(prog)s{files} [options]"
        command.set_defaults(command=name)
    return parser


def _optimize(parser: argparse.ArgumentParser) -> None:
    options.add_holdings_options(parser, has_weights=False)
    options.add_question_options(parser)
    options.add_constraint_options(parser)


def _evaluate(parser: argparse.ArgumentParser) -> None:
    options.add_weights_option(parser, required=True)
    parser.add_argument(
        "--compare", action="store_true", help="set it beside the best one under the constraints"
    )
    options.add_holdings_options(parser)
    options.add_question_options(parser)
    options.add_constraint_options(parser)


def _plan(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "A plan assumes independent returns. Without --payment or --withdraw, it gives what "
        "--wealth grows to, and its lowest point on the way."
    )
    group = parser.add_argument_group("the plan")
    group.add_argument(
        "--wealth",
        type=amount,
        metavar="SUM",
        help="what you start with (default: what your holdings are worth; else 1, or 0 with "
        "--payment)",
    )
    group.add_argument(
        "--payment", type=amount, metavar="SUM", help="save this at the end of each period"
    )
    group.add_argument(
        "--withdraw", action="store_true", help="find what can be withdrawn in each period"
    )
    group.add_argument(
        "--inflation",
        type=cash_rate,
        metavar="R",
        help="the withdrawals rise by this each period; write 2%%/y for 2%% a year",
    )
    options.add_weights_option(parser, required=False)
    options.add_holdings_options(parser)
    options.add_horizon_options(parser)
    options.add_market_options(parser)
    options.add_model_options(parser)
    options.add_constraint_options(parser)
    options.add_output_options(parser)
    parser.set_defaults(support_size=None, support_center=None, support_shape=None)


def _verify(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "With --against, --example or moment files, the names and the moments are confirmed too. "
        "The assets, span, frequency, estimator and seed default to those in the certificate."
    )
    parser.add_argument("certificates", nargs="+", metavar="FILE", help="a certificate or a report")
    options.add_market_options(parser, files="--against")
    parser.set_defaults(seed=None)
    options.add_json_option(parser)


def _audit(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "With no case of your own, a grid of cases is audited. Exit codes: 0 all agree, "
        "1 a mismatch, 2 unusable input or an inconclusive solve."
    )
    parser.add_argument(
        "--program",
        action="append",
        choices=_PROGRAMS,
        help="audit only this kind of problem, by the paper's label; may be repeated. 16 is one "
        "portfolio's return, 5 is all the assets, remark-2 also chooses the weights, and 9 and 10 "
        "confine the returns to an ellipsoid",
    )
    parser.add_argument("--solver", default="auto", help="auto, mosek, clarabel or scs")
    parser.add_argument("--certificates", metavar="DIR", help="save each case's certificate here")
    options.add_json_option(parser)
    options.add_horizon_options(parser)
    parser.set_defaults(epsilon=None)
    parser.add_argument(
        "--variance-ratio",
        type=float,
        metavar="V",
        help="correlate all periods equally, so that their sum has V times the variance",
    )
    group = parser.add_argument_group("your own portfolio's return")
    group.add_argument("--mean", type=share, help="its mean over one period")
    group.add_argument("--std", type=share, help="its standard deviation")
    options.add_market_options(parser, factors=False)
    options.add_weights_option(parser, required=False)
    parser.add_argument(
        "--support-size",
        type=float,
        metavar="DELTA",
        help="with --weights: audit returns that are confined to an ellipsoid of this size",
    )
    parser.add_argument(
        "--max-weight",
        type=share,
        metavar="W",
        help="without --weights, the solver chooses them, from 0 to this (default: 1)",
    )


def _backtest(parser: argparse.ArgumentParser) -> None:
    options.add_file_options(parser, "use simulated returns of ten US industries")
    parser.epilog = (
        "--start and --end bound the periods invested in; the window lies before them. Where "
        "assets list and delist, use --missing point-in-time."
    )
    parser.add_argument(
        "--window",
        default="120",
        help="periods to estimate from, such as 120 or 10y (default: 120, which in a daily file "
        "is 120 days)",
    )
    parser.add_argument(
        "--refit", default="12", help="periods between estimates, such as 12 or 1y (default: 12)"
    )
    parser.add_argument(
        "--cost",
        type=share,
        default=0.005,
        help="the share of each amount bought or sold that it costs (default: 0.5%%)",
    )
    parser.add_argument(
        "--strategies",
        type=options.comma_separated,
        metavar="A,B",
        help="any of rgop, rgop+, 1/n, kelly, half-kelly, markowitz-1, markowitz-3 and universal "
        "(default: all that can run)",
    )
    options.add_weights_option(parser, required=False)
    parser.add_argument(
        "--horizon",
        help="invest for this long at every refit, such as 120 or 10y, and show how often each "
        "promise was kept (default: the periods left)",
    )
    parser.add_argument(
        "--reference", help="the strategy that the p-values test (default: rgop+, or the first)"
    )
    parser.add_argument(
        "--universal-samples",
        type=int,
        default=1_000_000,
        metavar="N",
        help="fixed mixes in the universal portfolio (default: 1000000)",
    )
    options.add_epsilon_option(parser)
    options.add_estimator_options(parser)
    options.add_constraint_options(parser)
    parser.add_argument(
        "--cost-aware",
        action="store_true",
        help="the strategies that optimise weigh --cost against what a change gains",
    )
    options.add_wealth_options(parser)
    options.add_dependence_options(parser)
    parser.add_argument("--output", metavar="DIR", help="write weights, wealth and more as CSV")
    options.add_report_option(parser)
    options.add_workers_option(parser)
    options.add_json_option(parser)


def _stress(parser: argparse.ArgumentParser) -> None:
    options.add_weights_option(parser, required=False)
    parser.epilog = "Without --weights, the long-only robust portfolio is tested."
    parser.add_argument(
        "--benchmark",
        metavar="WEIGHTS",
        help="the portfolio to compare with, written as --weights (default: long-only Kelly)",
    )
    options.add_horizon_options(parser)
    options.add_market_options(parser, factors=False)
    parser.add_argument(
        "--steps", type=int, default=4, help="from no contamination to full (default: 4)"
    )
    parser.add_argument("--paths", type=int, default=50_000, help="to simulate (default: 50000)")
    options.add_report_option(parser)
    options.add_workers_option(parser)
    options.add_json_option(parser)


def _reproduce(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data",
        metavar="DIR",
        help="for the backtests: a folder with files named 10Ind*, 12Ind*, iShares* or DJIA*",
    )
    parser.add_argument(
        "--output",
        metavar="DIR",
        default="reproduction",
        help="for the CSV files and the figure (default: reproduction)",
    )
    parser.add_argument(
        "--only",
        type=options.comma_separated,
        metavar="A,B",
        help="any of tables1-2 (risk aversions), tables3-5 (the stress test), figure1 (simulated "
        "horizons), table6 (the backtests), kelly, diagnosis and approximation",
    )
    parser.add_argument(
        "--paths",
        type=int,
        help="to simulate (default: 250000 for the tables, and 50000 for the figure)",
    )
    parser.add_argument("--seed", type=int, default=0, help="for random draws (default: 0)")
    options.add_workers_option(parser)
    options.add_json_option(parser)


_COMMANDS = {
    "optimize": (_optimize, "find the portfolio with the best guaranteed growth"),
    "evaluate": (_evaluate, "find what a portfolio of yours guarantees"),
    "plan": (_plan, "find the lowest point, a safe withdrawal, or what savings come to"),
    "verify": (_verify, "check a certificate in exact arithmetic"),
    "audit": (_audit, "check the formulas against the paper's semidefinite programs"),
    "backtest": (_backtest, "replay the robust portfolio and its rivals on a history of returns"),
    "stress": (
        _stress,
        "compare two portfolios as lognormal returns give way to their worst cases",
    ),
    "reproduce": (
        _reproduce,
        "compute the manuscript's tables and figure, beside the printed values",
    ),
}
