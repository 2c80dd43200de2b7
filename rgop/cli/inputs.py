"""The options that say where the returns or the moments come from, and for how long to invest."""

from __future__ import annotations

import argparse
import datetime
import re
from typing import NamedTuple

import pandas as pd

from rgop._base.domain import parse_periods
from rgop._base.text import counted, label, listing, period_name
from rgop.cli.as_read import note_moments, note_returns
from rgop.cli.daily import note_daily
from rgop.cli.notes import log
from rgop.cli.options import READING_OPTIONS
from rgop.cli.shares import typed
from rgop.data.example import example_moments
from rgop.errors import DataError
from rgop.estimation.checks import checked_returns, constant_assets
from rgop.estimation.estimators import AnyMethod, Method, estimate
from rgop.estimation.refitting import Refit, refit_by
from rgop.model.moments import Moments, market_of, moments_of, with_frequency
from rgop.reading.periods import PERIODS, frequency_of, periods_per_year

_SPAN_OPTIONS = ("start", "end")
_FACTOR_FILES = ("loadings_file", "factor_cov_file", "specific_var_file")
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
    moment_files = any(
        getattr(args, x) is not None for x in ("mean_file", "cov_file", *_FACTOR_FILES)
    )
    if bool(args.files) + args.example + moment_files != 1:
        raise DataError(
            "Give one source: files of returns, --example, or --mean-file and --cov-file."
        )
    if args.files:
        return _estimated(args)
    reason = "without files of returns"
    refuse_reading_options(args, reason)
    refuse_options(args, (*_SPAN_OPTIONS, "factors", *["estimator"] * (not args.example)), reason)
    if args.example:
        if args.estimator == "factor":
            raise DataError(
                "--estimator factor needs files of returns. Leave it out for --example."
            )
        method: Method = args.estimator or "shrinkage"
        log.info(
            "Example: %s moments of ten US industries, monthly, 2003-01 to 2012-12, computed from "
            "the Kenneth R. French Data Library.",
            method,
        )
        return Source(example_moments(method), None, 12)
    market = market_of(_from_files(args))
    if market.assets is None:
        market = market._replace(assets=pd.RangeIndex(1, len(market.mean) + 1).astype(str))
    moments = moments_of(market)
    note_moments(market, list(moments.mean.index))
    return Source(moments, None, None)


def _from_files(args: argparse.Namespace) -> Moments:
    from rgop.reading.vectors import read_factor_moments, read_moments

    factor_files = [getattr(args, name) for name in _FACTOR_FILES]
    if factor_files == [None] * len(factor_files):
        if args.mean_file is None or args.cov_file is None:
            raise DataError("--mean-file and --cov-file come together.")
        return read_moments(args.mean_file, args.cov_file)
    if None in (args.mean_file, *factor_files) or args.cov_file is not None:
        raise DataError(
            "A factor model takes --mean-file, --loadings-file, --factor-cov-file and "
            "--specific-var-file together, and no --cov-file."
        )
    return read_factor_moments(args.mean_file, *factor_files)


def estimator_of(args: argparse.Namespace) -> AnyMethod:
    if args.factors is not None and args.estimator not in (None, "factor"):
        raise DataError(f"--factors has no effect with --estimator {args.estimator}. Give one.")
    method: AnyMethod = args.estimator or ("shrinkage" if args.factors is None else "factor")
    return method


def load_factors(args: argparse.Namespace, dates: pd.Index) -> int | pd.DataFrame | None:
    """A count of components, or the factors' returns over the same periods as `dates`."""
    from rgop.reading.returns import read_returns

    if args.factors is None:
        return None
    if re.fullmatch(r"[-+]?[0-9]{1,9}", str(args.factors)):
        return int(args.factors)
    if not isinstance(dates, pd.DatetimeIndex) or (frequency := frequency_of(dates)) is None:
        return read_returns(args.factors)
    factors = read_returns(args.factors, frequency=frequency)
    # One file may date a month by its last trading day, and the other by its first or last day.
    periods = [pd.DatetimeIndex(x).to_period(PERIODS[frequency]) for x in (dates, factors.index)]
    own = dict(zip(periods[0], dates, strict=True))
    relabelled = [own.get(*each) for each in zip(periods[1], factors.index, strict=True)]
    return factors.set_axis(pd.DatetimeIndex(relabelled))


def _estimated(args: argparse.Namespace) -> Source:
    method, span = estimator_of(args), load_returns(args, args.start)
    returns, per_year = checked_returns(span, missing=args.missing), periods_per_year(span.index)
    note_returns(returns, per_year)
    _refuse_constant_assets(returns, args)
    factors = load_factors(args, span.index)
    moments = estimate(returns, method=method, factors=factors, seed=args.seed)
    first, last = map(label, returns.index[[0, -1]])
    dates = f", {first} to {last}" if returns.index.dtype.kind == "M" else ""
    what = f"{method} moments"
    if moments.loadings is not None:
        what = f"a model with {counted(moments.loadings.shape[1], 'factor')}"
    log.info("Estimated %s from %s%s.", what, counted(len(returns), period_name(per_year)), dates)
    note_daily(args, returns.index, per_year)
    refit = refit_by(method, args.seed, returns.columns, factors)
    return Source(with_frequency(moments, per_year), returns, per_year, refit)


def _refuse_constant_assets(returns: pd.DataFrame, args: argparse.Namespace) -> None:
    """As `estimate` would, but with the options that this command has."""

    flat = constant_assets(returns.to_numpy())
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
