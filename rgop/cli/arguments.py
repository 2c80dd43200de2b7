"""The arguments that several commands share. Declaring them loads no numeric library."""

import argparse

from rgop._base.validation import DEPENDENCE_NAMES, SOLVERS
from rgop.cli.argument_types import amount, comma_separated, group_limit, named_share, rate, share
from rgop.cli.options import DEFAULT_EPSILON

_READING_HELP = {
    "kind": "what the file holds, if that is unclear: returns, percent, prices, gross or log",
    "frequency": "compound to daily, weekly, monthly, quarterly or yearly returns",
    "section": "the section or sheet to read, by name (default: the first)",
    "column": "the column of a price export or a long table that holds the values",
    "date_order": "day-first, month-first or year-first, where dates are ambiguous",
    "decimal": "the decimal mark, point or comma, where numbers could have either",
    "encoding": "the text encoding, such as cp1252, if it cannot be told",
}
_ESTIMATORS = ("shrinkage", "sample", "ledoit-wolf")


def add_file_options(parser: argparse.ArgumentParser, example: str, files: str = "") -> None:
    """`files` names an option for the files, which otherwise stand alone."""
    text = "returns or prices"
    if files:
        parser.add_argument(files, dest="files", nargs="+", default=[], metavar="DATA", help=text)
    else:
        parser.add_argument("files", nargs="*", metavar="FILE", help=text)
    parser.add_argument("--example", action="store_true", help=example)
    group = parser.add_argument_group("reading files")
    group.add_argument("--start", metavar="DATE", help="first date, such as 2003 or 2003-01")
    group.add_argument("--end", metavar="DATE", help="last date, included")
    group.add_argument("--assets", type=comma_separated, metavar="A,B", help="use only these")
    group.add_argument("--missing", metavar="RULE", help="drop-dates or drop-assets")
    for name, text in _READING_HELP.items():
        group.add_argument(f"--{name.replace('_', '-')}", help=text)


def add_estimator_options(parser: argparse.ArgumentParser, *, factors: bool = True) -> None:
    parser.add_argument(
        "--estimator",
        choices=(*_ESTIMATORS, "factor") if factors else _ESTIMATORS,
        help="how to estimate the moments (default: shrinkage)",
    )
    if factors:
        parser.add_argument(
            "--factors",
            metavar="N|FILE",
            help="estimate a factor model, from N principal components or a file of factor returns",
        )
    parser.add_argument("--seed", type=int, default=0, help="for random draws (default: 0)")


def add_market_options(
    parser: argparse.ArgumentParser, files: str = "", *, factors: bool = True
) -> None:
    """A command that needs the whole covariance matrix takes no `factors`."""
    add_file_options(parser, "use the moments of ten US industries, 2003 to 2012", files)
    add_estimator_options(parser, factors=factors)
    group = parser.add_argument_group("moments instead of returns")
    group.add_argument("--mean-file", metavar="FILE", help="mean returns, by asset")
    group.add_argument("--cov-file", metavar="FILE", help="their covariance matrix")
    if not factors:
        return
    for option, text in (
        ("--loadings-file", "or a factor model: a row for each asset, a column for each factor"),
        ("--factor-cov-file", "the covariance matrix of those factors"),
        ("--specific-var-file", "each asset's variance beyond the factors"),
    ):
        group.add_argument(option, metavar="FILE", help=text)


def add_horizon_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--horizon", help="periods, such as 120; or 10y or 18m with dated returns")
    add_epsilon_option(parser)


def add_epsilon_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--epsilon",
        type=share,
        default=DEFAULT_EPSILON,
        help="the probability with which the guarantee may fail (default: 0.05)",
    )


def add_weights_option(parser: argparse.ArgumentParser, *, required: bool) -> None:
    parser.add_argument(
        "--weights",
        required=required,
        help="your portfolio: a file of weights or values, a broker's export, A=0.6,B=0.4, one "
        "number for each asset, or 'equal'",
    )
    _add_reading_options(parser)


def _add_reading_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--holdings-columns",
        metavar="NAME,VALUE",
        help="the columns of a file of holdings or weights that name each asset and give its "
        "value, by heading or by number; VALUE may be QUANTITY*PRICE",
    )
    parser.add_argument(
        "--add-cash",
        type=amount,
        metavar="SUM",
        help="cash that the holdings do not list, such as new money",
    )
    parser.add_argument(
        "--skip-unpriced",
        action="store_true",
        help="leave out the holdings that have no price history, and answer for the rest",
    )


def add_holdings_options(parser: argparse.ArgumentParser, *, has_weights: bool = True) -> None:
    group = parser.add_argument_group("from your holdings to trades")
    group.add_argument(
        "--holdings",
        metavar="FILE",
        help="what you hold now: a broker's export, a file of values or weights, or A=60%%,B=40%%",
    )
    group.add_argument(
        "--cost",
        type=named_share,
        action="append",
        default=[],
        metavar="[ASSET=]C",
        help="the share of each amount bought or sold that it costs, such as 0.1%%; repeatable",
    )
    group.add_argument("--buy-only", action="store_true", help="invest the cash, and sell nothing")
    group.add_argument("--trades", metavar="PATH", help="save the trades as CSV")
    if not has_weights:
        _add_reading_options(parser)


def add_constraint_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("constraints (the first three may be repeated)")
    for option, text in (
        ("--min-weight", "least (default: 0)"),
        ("--max-weight", "most (default: 1)"),
    ):
        group.add_argument(
            option,
            type=named_share,
            action="append",
            default=[],
            metavar="[ASSET=]W",
            help=f"for every asset, or the named one, the {text}",
        )
    group.add_argument(
        "--group",
        type=group_limit,
        action="append",
        default=[],
        metavar="NAME=A,B:MIN:MAX",
        help="limits on a total; either may be empty, as in defensive=Utils,Hlth::0.4",
    )
    group.add_argument(
        "--max-turnover",
        type=share,
        metavar="W",
        help="the most that is bought and sold at once, added up, as a share of wealth",
    )
    group.add_argument(
        "--max-gross", type=share, metavar="W", help="the most held long and short together"
    )


def add_wealth_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("actual wealth and cash")
    group.add_argument(
        "--max-loss",
        type=share,
        metavar="L",
        help="guarantee actual wealth, given that no period loses more than this, such as 30%%",
    )
    group.add_argument(
        "--cash-rate",
        type=rate,
        metavar="R",
        help="add the asset 'cash', with this return a period; write 4%%/y for 4%% a year",
    )


def add_model_options(parser: argparse.ArgumentParser) -> None:
    add_wealth_options(parser)
    group = parser.add_argument_group("errors in the moments")
    group.add_argument(
        "--no-held-out",
        action="store_true",
        help="leave out the figures that allow for estimation error by holding returns out",
    )
    group.add_argument(
        "--moment-ambiguity",
        action="store_true",
        help="guard against all moments near the estimates, with 95%% confidence",
    )
    group.add_argument("--delta1", type=float, help="or set the error in the mean yourself")
    group.add_argument("--delta2", type=float, help="and the factor on the covariance")


def add_support_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("returns confined to an ellipsoid")
    group.add_argument(
        "--support-size",
        type=float,
        metavar="DELTA",
        help="how far returns may stray from its center: the mean squared distance, in "
        "units of its shape",
    )
    group.add_argument("--support-center", metavar="FILE", help="its center (default: the mean)")
    group.add_argument(
        "--support-shape", metavar="FILE", help="its shape (default: the covariance)"
    )


def add_dependence_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how periods depend on each other")
    group.add_argument(
        "--dependence",
        choices=DEPENDENCE_NAMES,
        help="uncorrelated is the default; independent guarantees more, and needs --max-loss",
    )
    group.add_argument(
        "--variance-ratio",
        type=float,
        metavar="V",
        help="allow for autocorrelation that makes the variance over the horizon V times as large",
    )


def add_question_options(parser: argparse.ArgumentParser) -> None:
    add_horizon_options(parser)
    add_market_options(parser)
    add_model_options(parser)
    add_support_options(parser)
    add_dependence_options(parser)
    group = parser.add_argument_group("other questions")
    group.add_argument(
        "--target",
        type=float,
        metavar="MULTIPLE",
        help="the chance of this wealth multiple at --horizon; without --horizon, the time to it",
    )
    group.add_argument(
        "--horizons", metavar="LIST", help="a table by horizon: 1y,5y,10y or FIRST:LAST:STEP"
    )
    add_result_options(parser)


def add_result_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--solver",
        default="auto",
        type=str.lower,
        choices=SOLVERS,
        help="auto, the default, is the active-set method with a conic solver behind it",
    )
    add_output_options(parser)


def add_output_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--certificate", metavar="PATH", help="write a certificate for rgop verify")
    add_report_option(parser)
    parser.add_argument(
        "--no-report-certificate",
        action="store_true",
        help="leave the certificate out of the report, which is then quicker and smaller",
    )
    add_json_option(parser)


def add_report_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--report", metavar="PATH", help="write a self-contained HTML page")


def add_json_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object instead")


def add_workers_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=int, default=1, metavar="N", help="threads to use; the result is the same"
    )


def add_price_index_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--price-index",
        metavar="FILE",
        help="consumer prices: deflate the history by them, so that all sums are in today's money",
    )
