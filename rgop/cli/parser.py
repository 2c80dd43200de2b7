"""The commands, their arguments and their help. Nothing here loads a numeric library."""

import argparse
import textwrap
from collections.abc import Callable, Sequence
from typing import NamedTuple

from rgop._version import __version__
from rgop.cli import arguments
from rgop.cli.argument_types import amount, comma_separated, income, periodic_amount, rate, share
from rgop.cli.options import (
    REPRODUCTION_FOLDER,
    STRESS_PATHS,
    BacktestOptions,
    ExperimentOptions,
    Options,
    options_from,
)

_PROGRAMS = ("16", "5", "remark-2", "9", "10")


class Command(NamedTuple):
    # The module of rgop.cli whose `run` carries it out. It is loaded only then.
    module: str
    add_arguments: Callable[[argparse.ArgumentParser], None]
    summary: str
    examples: Sequence[str]
    # The flags that most people need, in the order in which `--help` lists them.
    common: str
    operands: str = "[FILE ...] "


def parse(words: Sequence[str]) -> Options:
    # A formula may begin with a minus sign, which argparse would take for a flag.
    joined = list(words)
    if "--formula" in joined[:-1]:
        place = joined.index("--formula")
        joined[place : place + 2] = ["=".join(joined[place : place + 2])]
    return options_from(build_parser().parse_args(joined), words)


def build_parser() -> argparse.ArgumentParser:
    summary = "robust growth-optimal portfolios, with exactly checkable certificates"
    parser = argparse.ArgumentParser(
        prog="rgop",
        description=_description(summary, ["optimize --example"]),
        epilog="Exit codes: 0 done, 1 a check failed, 2 unusable input or solver.",
        formatter_class=_Formatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"rgop {__version__}")
    commands = parser.add_subparsers(
        title="commands", metavar="COMMAND", required=True, parser_class=_CommandParser
    )
    for name, command in COMMANDS.items():
        commands.add_parser(name, help=command.summary, name_of_command=name)
    return parser


class _CommandParser(argparse.ArgumentParser):
    """Its `--help` lists the common options, and its `--help-all` every one."""

    def __init__(self, prog: str, name_of_command: str, **_: object) -> None:
        self.command = command = COMMANDS[name_of_command]
        super().__init__(
            prog,
            # The full usage runs to twenty lines, and would bury the cause of an error.
            usage=f"%(prog)s {command.operands}[options]",
            description=_description(command.summary, command.examples),
            formatter_class=_Formatter,
            # An abbreviation that works today would break when a later option shares its prefix.
            allow_abbrev=False,
        )
        self.add_argument(
            "--help-all", action=_HelpAll, nargs=0, dest=argparse.SUPPRESS, help="list every option"
        )
        command.add_arguments(self)
        self.set_defaults(command=name_of_command, offered=frozenset(self._option_string_actions))

    def format_help(self) -> str:
        flags = [*self.command.common.split(), "--help-all"]
        operands = [action for action in self._actions if not action.option_strings]
        formatter = _Formatter(self.prog)
        formatter.add_usage(self.usage, [], [])
        formatter.add_text(self.description)
        formatter.start_section("common options")
        formatter.add_arguments([*operands, *(self._option_string_actions[x] for x in flags)])
        formatter.end_section()
        formatter.add_text(self.epilog)
        return formatter.format_help()


class _HelpAll(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print(argparse.ArgumentParser.format_help(parser), end="")
        parser.exit()


class _Formatter(argparse.HelpFormatter):
    def _fill_text(self, text: str, width: int, indent: str) -> str:
        """An indented line is a command, which must stay whole."""
        lines = text.splitlines()
        return "\n".join(x if x.startswith(" ") else textwrap.fill(x, width) for x in lines)


def _description(summary: str, examples: Sequence[str]) -> str:
    lines = "".join(f"  rgop {line}\n" for line in examples)
    text = f"example:\n{lines}\n{summary[0].upper()}{summary[1:]}."
    if "--example" in examples[-1]:
        text += " To use your own data, name its files in place of --example."
    return text


def _optimize(parser: argparse.ArgumentParser) -> None:
    arguments.add_holdings_options(parser, has_weights=False)
    arguments.add_question_options(parser)
    arguments.add_constraint_options(parser)


def _evaluate(parser: argparse.ArgumentParser) -> None:
    arguments.add_weights_option(parser, required=True)
    parser.add_argument(
        "--compare", action="store_true", help="set it beside the best one under the constraints"
    )
    arguments.add_holdings_options(parser)
    arguments.add_question_options(parser)
    arguments.add_constraint_options(parser)


def _plan(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "A plan assumes independent returns. Without --withdraw or --spend, it gives what the "
        "money grows to. --horizon is the whole plan, and every time counts from today."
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
        "--payment", type=periodic_amount, metavar="SUM", help="save this at the end of each period"
    )
    group.add_argument(
        "--retire", metavar="TIME", help="payments end, and spending begins, after this: 20y"
    )
    group.add_argument(
        "--withdraw", action="store_true", help="find what can be spent in each period"
    )
    group.add_argument(
        "--spend",
        type=periodic_amount,
        metavar="SUM",
        help="find the chance that this lasts: a period's sum, or 40,000/y",
    )
    group.add_argument(
        "--income",
        type=income,
        action="append",
        metavar="SUM@TIME",
        help="a pension or other income in each period after TIME, such as 1,200@22y; repeatable",
    )
    arguments.add_price_index_option(parser)
    group.add_argument(
        "--inflation",
        type=rate,
        metavar="R",
        help="or let all sums rise at this fixed rate; write 2%%/y for 2%% a year",
    )
    arguments.add_weights_option(parser, required=False)
    arguments.add_holdings_options(parser)
    arguments.add_horizon_options(parser)
    arguments.add_market_options(parser)
    arguments.add_model_options(parser)
    arguments.add_constraint_options(parser)
    arguments.add_output_options(parser)


def _verify(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "With --against, --example or moment files, the names and the moments are confirmed too. "
        "The assets, span, frequency, estimator and seed default to those in the certificate."
    )
    parser.add_argument("certificates", nargs="+", metavar="FILE", help="a certificate or a report")
    arguments.add_market_options(parser, files="--against")
    arguments.add_price_index_option(parser)
    parser.set_defaults(seed=None)
    arguments.add_json_option(parser)


def _audit(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "With no case of your own, a grid of cases is audited. Exit codes: 0 all agree, "
        "1 a mismatch, or a formula that is false, differs or fails, 2 unusable input or an "
        "inconclusive solve."
    )
    group = parser.add_argument_group("your own formula")
    group.add_argument(
        "--formula",
        metavar="TEXT",
        help="compare this with the guaranteed growth rate; write it in m, s, T and eps",
    )
    group.add_argument(
        "--quantity", metavar="NAME", help="compare it with this formula of rgop.symbolic instead"
    )
    group.add_argument(
        "--all-parameters",
        action="store_true",
        help="also search where the returns are too large for the quadratic model of growth, or "
        "outside the quantity's own domain",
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
    parser.add_argument(
        "--certificates", dest="folder", metavar="DIR", help="save each case's certificate here"
    )
    arguments.add_json_option(parser)
    arguments.add_horizon_options(parser)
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
    arguments.add_market_options(parser, factors=False)
    arguments.add_weights_option(parser, required=False)
    parser.add_argument(
        "--support-size",
        type=float,
        metavar="DELTA",
        help="with --weights: audit returns that are confined to an ellipsoid of this size",
    )
    parser.add_argument(
        "--max-weight",
        dest="weight_cap",
        type=share,
        metavar="W",
        help="without --weights, the solver chooses them, from 0 to this (default: 1)",
    )


def _backtest(parser: argparse.ArgumentParser) -> None:
    defaults = BacktestOptions()
    arguments.add_file_options(parser, "use simulated returns of ten US industries")
    parser.epilog = (
        "--start and --end bound the periods invested in; the window lies before them. Where "
        "assets list and delist, use --missing point-in-time."
    )
    parser.add_argument(
        "--window",
        default=defaults.window,
        help="periods to estimate from, such as 120 or 10y (default: 120, which in a daily file "
        "is 120 days)",
    )
    parser.add_argument(
        "--refit",
        default=defaults.refit,
        help="periods between estimates, such as 12 or 1y (default: 12)",
    )
    parser.add_argument(
        "--cost",
        dest="cost_rate",
        metavar="C",
        type=share,
        default=defaults.cost_rate,
        help="the share of each amount bought or sold that it costs (default: 0.5%%)",
    )
    parser.add_argument(
        "--strategies",
        type=comma_separated,
        metavar="A,B",
        help="any of rgop, rgop+, 1/n, kelly, half-kelly, markowitz-1, markowitz-3 and universal "
        "(default: all that can run)",
    )
    arguments.add_weights_option(parser, required=False)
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
        default=defaults.universal_samples,
        metavar="N",
        help="fixed mixes in the universal portfolio (default: 1000000)",
    )
    arguments.add_epsilon_option(parser)
    arguments.add_estimator_options(parser)
    arguments.add_constraint_options(parser)
    parser.add_argument(
        "--cost-aware",
        action="store_true",
        help="the strategies that optimise weigh --cost against what a change gains",
    )
    arguments.add_wealth_options(parser)
    arguments.add_dependence_options(parser)
    parser.add_argument(
        "--output", dest="folder", metavar="DIR", help="write weights, wealth and more as CSV"
    )
    arguments.add_report_option(parser)
    arguments.add_workers_option(parser)
    arguments.add_json_option(parser)


def _stress(parser: argparse.ArgumentParser) -> None:
    arguments.add_weights_option(parser, required=False)
    parser.epilog = "Without --weights, the long-only robust portfolio is tested."
    parser.add_argument(
        "--benchmark",
        metavar="WEIGHTS",
        help="the portfolio to compare with, written as --weights (default: long-only Kelly)",
    )
    arguments.add_horizon_options(parser)
    arguments.add_market_options(parser, factors=False)
    parser.add_argument(
        "--steps",
        type=int,
        default=ExperimentOptions().steps,
        help="from no contamination to full (default: 4)",
    )
    parser.add_argument(
        "--paths", type=int, default=STRESS_PATHS, help="to simulate (default: 50000)"
    )
    arguments.add_report_option(parser)
    arguments.add_workers_option(parser)
    arguments.add_json_option(parser)


def _reproduce(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data",
        dest="data_folder",
        metavar="DIR",
        help="for the backtests: a folder with files named 10Ind*, 12Ind*, iShares* or DJIA*",
    )
    parser.add_argument(
        "--output",
        dest="folder",
        metavar="DIR",
        default=REPRODUCTION_FOLDER,
        help="for the CSV files and the figure (default: reproduction)",
    )
    parser.add_argument(
        "--only",
        type=comma_separated,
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
    arguments.add_workers_option(parser)
    arguments.add_json_option(parser)


COMMANDS = {
    "optimize": Command(
        "optimize",
        _optimize,
        "find the portfolio with the best guaranteed growth",
        examples=[
            "optimize --example --horizon 10y --max-weight 30%",
            "optimize --example --holdings Utils=40%,HiTec=60% --cost 0.1%",
        ],
        common="--example --horizon --epsilon --assets --frequency --max-weight --holdings --cost "
        "--report --certificate --json",
    ),
    "evaluate": Command(
        "optimize",
        _evaluate,
        "find what a portfolio of yours guarantees",
        examples=["evaluate --example --weights Utils=40%,Hlth=60% --horizon 20y"],
        common="--example --weights --horizon --epsilon --compare --assets --frequency --report "
        "--certificate --json",
    ),
    "plan": Command(
        "plan",
        _plan,
        "find what savings come to, what can be spent, or whether a sum lasts",
        examples=[
            "plan --example --horizon 30y --wealth 500,000 --withdraw",
            "plan --example --horizon 50y --payment 1,500 --retire 20y --spend 3,000",
        ],
        common="--example --wealth --horizon --payment --retire --withdraw --spend --income "
        "--price-index --inflation --weights --holdings --report",
    ),
    "verify": Command(
        "verify",
        _verify,
        "check a certificate in exact arithmetic",
        examples=["optimize --example --certificate best.json", "verify best.json"],
        common="--against --example --json",
        operands="FILE... ",
    ),
    "audit": Command(
        "audit",
        _audit,
        "check your own formula, or ours against the paper's semidefinite programs",
        examples=["audit --mean 1% --std 5% --horizon 12", 'audit --formula "m - s^2/(2*eps)"'],
        common="--mean --std --horizon --epsilon --weights --program --solver --certificates "
        "--json --formula --quantity --all-parameters",
    ),
    "backtest": Command(
        "backtest",
        _backtest,
        "replay the robust portfolio and its rivals on a history of returns",
        examples=["backtest --example --window 10y --strategies rgop,1/n"],
        common="--example --start --end --window --refit --strategies --weights --cost --horizon "
        "--report --output",
    ),
    "stress": Command(
        "stress",
        _stress,
        "compare two portfolios as lognormal returns give way to their worst cases",
        examples=["stress --example --horizon 1y --paths 5000"],
        common="--example --weights --benchmark --horizon --epsilon --steps --paths --report "
        "--json",
    ),
    "reproduce": Command(
        "reproduce",
        _reproduce,
        "compute the manuscript's tables and figure, beside the printed values",
        examples=["reproduce --only tables1-2"],
        common="--only --data --output --paths --seed --workers --json",
        operands="",
    ),
}
