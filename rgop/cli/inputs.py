"""The options that say where the returns or the moments come from, and for how long to invest."""

from __future__ import annotations

import argparse
import datetime
import re
from fractions import Fraction
from typing import NamedTuple

import pandas as pd

from rgop._base.domain import check_horizon
from rgop._base.text import counted, label, listing
from rgop.cli.as_read import note_moments, note_returns
from rgop.cli.notes import log
from rgop.cli.options import READING_OPTIONS
from rgop.cli.shares import typed
from rgop.data.example import example_moments
from rgop.errors import DataError
from rgop.estimation.checks import checked_returns, flat_assets
from rgop.estimation.estimators import Method, estimate
from rgop.model.moments import Moments
from rgop.questions.unseen import Refit, refit_by
from rgop.reading.periods import periods_per_year

_SPAN_OPTIONS = ("start", "end")
_EXAMPLE_HORIZON = 120
_LONGEST_ADVICE = 200


class Source(NamedTuple):
    """The moments, and the returns that they were estimated from if there are any."""

    moments: Moments
    returns: pd.DataFrame | None
    periods_per_year: int | None
    # Estimates in the same way from a part of the returns.
    refit: Refit | None = None


def refuse_options(args: argparse.Namespace, names: tuple[str, ...], reason: str) -> None:
    """An option that would have no effect is a misunderstanding, so it is refused."""
    for name in names:
        if getattr(args, name) is not None:
            raise DataError(f"--{name.replace('_', '-')} has no effect {reason}.")


def refuse_reading_options(args: argparse.Namespace, reason: str) -> None:
    refuse_options(args, (*READING_OPTIONS, "missing", "assets"), reason)


def load_returns(args: argparse.Namespace, start: str | datetime.date | None) -> pd.DataFrame:
    """The chosen assets from `start` to `--end`. `--missing` is left to the caller."""
    from rgop.reading.returns import read_returns

    options = {name: getattr(args, name) for name in (*READING_OPTIONS, "assets", "end")}
    given = {name: value for name, value in options.items() if value is not None}
    return read_returns(args.files[0] if len(args.files) == 1 else args.files, start=start, **given)


def load_source(args: argparse.Namespace) -> Source:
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
        method: Method = args.estimator or "shrinkage"
        log.info(
            "Example: %s moments of ten US industries, monthly, 2003-01 to 2012-12, computed from "
            "the Kenneth R. French Data Library.",
            method,
        )
        return Source(example_moments(method), None, 12)
    if args.mean_file is None or args.cov_file is None:
        raise DataError("--mean-file and --cov-file come together.")
    from rgop.reading.vectors import read_moments

    moments = read_moments(args.mean_file, args.cov_file)
    if moments.assets is None:
        numbered = {str(place): mean for place, mean in enumerate(moments.mean, start=1)}
        moments = Moments(numbered, moments.cov)
    note_moments(moments)
    return Source(moments, None, None)


def _estimated(args: argparse.Namespace) -> Source:

    span = load_returns(args, args.start)
    returns, per_year = checked_returns(span, missing=args.missing), periods_per_year(span.index)
    note_returns(returns, per_year)
    _refuse_flat_assets(returns, args)
    method: Method = args.estimator or "shrinkage"
    moments = estimate(returns, method=method, seed=args.seed)
    first, last = map(label, returns.index[[0, -1]])
    dates = f", {first} to {last}" if returns.index.dtype.kind == "M" else ""
    log.info("Estimated %s moments from %d periods%s.", method, len(returns), dates)
    return Source(moments, returns, per_year, refit_by(method, args.seed, returns.columns))


def _refuse_flat_assets(returns: pd.DataFrame, args: argparse.Namespace) -> None:
    """As `estimate` would, but with the options that this command has."""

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


def load_horizon(args: argparse.Namespace, source: Source) -> int:
    if args.horizon is not None:
        return parse_periods(args.horizon, source.periods_per_year, "--horizon")
    if args.example:
        return _EXAMPLE_HORIZON
    years = " or in years (--horizon 10y)" if source.periods_per_year else ""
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
