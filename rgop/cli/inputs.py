"""The options that say where the returns or the moments come from, and for how long to invest."""

from __future__ import annotations

import argparse
import datetime
import re
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from rgop.cli.as_read import note_moments, note_returns
from rgop.cli.notes import log
from rgop.cli.shares import share, typed
from rgop.errors import DataError
from rgop.formulas.domain import check_horizon

if TYPE_CHECKING:
    import pandas as pd

    from rgop.data.estimation import Method
    from rgop.model.moments import Moments

# Passed on to read_returns under the same names.
_READING_OPTIONS = {
    "kind": "what the file holds, if that is unclear: returns, percent, prices, gross or log",
    "frequency": "compound to daily, weekly, monthly, quarterly or yearly returns",
    "section": "the section or sheet to read, by name (default: the first)",
    "column": "the column of a price export or a long table that holds the values",
    "date_order": "day-first, month-first or year-first, where dates are ambiguous",
    "decimal": "the decimal mark, point or comma, where numbers could have either",
    "encoding": "the text encoding, such as cp1252, if it cannot be told",
}
_SPAN_OPTIONS = ("start", "end")
_EXAMPLE_HORIZON = 120
_LONGEST_ADVICE = 200
# Compared by identity, to tell whether --epsilon was given.
DEFAULT_EPSILON = 0.05


class Market(NamedTuple):
    """The moments, and the returns that they were estimated from if there are any."""

    moments: Moments
    returns: pd.DataFrame | None
    periods_per_year: int | None


def add_file_options(parser: argparse.ArgumentParser, example: str) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help="returns or prices")
    parser.add_argument("--example", action="store_true", help=example)
    group = parser.add_argument_group("reading files")
    group.add_argument("--start", metavar="DATE", help="first date, such as 2003 or 2003-01")
    group.add_argument("--end", metavar="DATE", help="last date, included")
    group.add_argument("--assets", type=comma_separated, metavar="A,B", help="use only these")
    group.add_argument("--missing", metavar="RULE", help="drop-dates or drop-assets")
    for name, text in _READING_OPTIONS.items():
        group.add_argument(f"--{name.replace('_', '-')}", help=text)


def add_estimator_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--estimator",
        choices=("shrinkage", "sample", "ledoit-wolf"),
        help="how to estimate the moments (default: shrinkage)",
    )
    parser.add_argument("--seed", type=int, default=0, help="for random draws (default: 0)")


def add_market_options(parser: argparse.ArgumentParser) -> None:
    add_file_options(parser, "use the moments of ten US industries, 2003 to 2012")
    add_estimator_options(parser)
    group = parser.add_argument_group("moments instead of returns")
    group.add_argument("--mean-file", metavar="FILE", help="mean returns, by asset")
    group.add_argument("--cov-file", metavar="FILE", help="their covariance matrix")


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


def comma_separated(text: str) -> list[str]:
    return [part.strip() for part in text.split(",")]


def refuse_options(args: argparse.Namespace, names: tuple[str, ...], reason: str) -> None:
    """An option that would have no effect is a misunderstanding, so it is refused."""
    for name in names:
        if getattr(args, name) is not None:
            raise DataError(f"--{name.replace('_', '-')} has no effect {reason}.")


def refuse_reading_options(args: argparse.Namespace, reason: str) -> None:
    refuse_options(args, (*_READING_OPTIONS, "missing", "assets"), reason)


def load_returns(args: argparse.Namespace, start: str | datetime.date | None) -> pd.DataFrame:
    """The chosen assets from `start` to `--end`. `--missing` is left to the caller."""
    from rgop.data.reading import read_returns

    options = {name: getattr(args, name) for name in (*_READING_OPTIONS, "assets", "end")}
    given = {name: value for name, value in options.items() if value is not None}
    return read_returns(args.files[0] if len(args.files) == 1 else args.files, start=start, **given)


def load_market(args: argparse.Namespace) -> Market:
    moment_files = args.mean_file is not None or args.cov_file is not None
    if bool(args.files) + args.example + moment_files != 1:
        raise DataError(
            "Give one source: files of returns, --example, or --mean-file and --cov-file."
        )
    if args.files:
        return _estimated(args)
    reason = "without files of returns"
    refuse_reading_options(args, reason)
    refuse_options(args, _SPAN_OPTIONS if args.example else (*_SPAN_OPTIONS, "estimator"), reason)
    if args.example:
        from rgop.data.example import example_moments

        method: Method = args.estimator or "shrinkage"
        log.info(
            "Example: %s moments of ten US industries, monthly, 2003-01 to 2012-12, computed from "
            "the Kenneth R. French Data Library.",
            method,
        )
        return Market(example_moments(method), None, 12)
    if args.mean_file is None or args.cov_file is None:
        raise DataError("--mean-file and --cov-file come together.")
    from rgop.data.vectors import read_moments
    from rgop.model.moments import Moments

    moments = read_moments(args.mean_file, args.cov_file)
    if moments.assets is None:
        numbered = {str(place): mean for place, mean in enumerate(moments.mean, start=1)}
        moments = Moments(numbered, moments.cov)
    note_moments(moments)
    return Market(moments, None, None)


def _estimated(args: argparse.Namespace) -> Market:
    from rgop.data._messages import label
    from rgop.data.checks import checked_returns
    from rgop.data.estimation import estimate
    from rgop.data.periods import periods_per_year

    span = load_returns(args, args.start)
    returns, per_year = checked_returns(span, missing=args.missing), periods_per_year(span.index)
    note_returns(returns, per_year)
    _refuse_flat_assets(returns, args)
    method: Method = args.estimator or "shrinkage"
    moments = estimate(returns, method=method, seed=args.seed)
    first, last = map(label, returns.index[[0, -1]])
    dates = f", {first} to {last}" if returns.index.dtype.kind == "M" else ""
    log.info("Estimated %s moments from %d periods%s.", method, len(returns), dates)
    return Market(moments, returns, per_year)


def _refuse_flat_assets(returns: pd.DataFrame, args: argparse.Namespace) -> None:
    """As `estimate` would, but with the options that this command has."""
    from rgop.data._messages import counted, listing
    from rgop.experiments.backtests.flat import flat_assets

    flat = flat_assets(returns.to_numpy())
    if len(returns) < 2 or not flat.any():
        return
    others = ",".join(map(str, returns.columns[~flat]))
    keep = f"({typed('--assets', others)})" if len(others) <= _LONGEST_ADVICE else "with --assets"
    advice = f"Keep only the others {keep}." if others else "Give an asset whose returns vary."
    cash = " The rate of a riskless asset goes in --cash-rate." * ("cash_rate" in args)
    raise DataError(
        f"The returns of {listing(returns.columns[flat])} are constant over these "
        f"{counted(len(returns), 'row')}. {advice}{cash}"
    )


def load_horizon(args: argparse.Namespace, market: Market) -> int:
    if args.horizon is not None:
        return parse_periods(args.horizon, market.periods_per_year, "--horizon")
    if args.example:
        return _EXAMPLE_HORIZON
    years = " or in years (--horizon 10y)" if market.periods_per_year else ""
    raise DataError(f"Say how long you invest for, in periods (--horizon 120){years}.")


def parse_periods(text: str, periods_per_year: int | None, option: str) -> int:
    """A count of periods, from "120", "10y" or "18m"."""
    match = re.fullmatch(r"([0-9]{1,16}(?:\.[0-9]{1,16})?) ?([ym]?)", text.strip().lower())
    if match is None:
        years = ", or years or months such as 10y or 18m" if periods_per_year else ""
        raise DataError(
            f"{option} must be a positive whole number of periods{years}, not {text!r}."
        )
    periods = Fraction(match[1])
    if match[2]:
        if periods_per_year is None:
            raise DataError(
                f"{option} {text} needs returns with regular dates. Give a number of periods: "
                "for monthly returns, five years are 60."
            )
        periods *= Fraction(periods_per_year, 12 if match[2] == "m" else 1)
    if periods.denominator != 1 or periods < 1:
        count = f" is {float(periods):g} periods, which" if match[2] else ""
        raise DataError(f"{option} {text}{count} is not a positive whole number of periods.")
    return check_horizon(int(periods))
