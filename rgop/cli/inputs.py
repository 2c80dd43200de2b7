"""Loading the returns or the moments, and saying what was read."""

from __future__ import annotations

import datetime
import math
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.text import counted, label, listing, short_percent, text_width
from rgop.cli.argument_types import typed
from rgop.cli.daily_advice import note_daily
from rgop.cli.options import READING_FLAGS, DataOptions, MomentFiles, Options
from rgop.cli.output import log
from rgop.data.example import example_moments
from rgop.errors import DataError
from rgop.estimation.checks import checked_returns, constant_assets
from rgop.estimation.estimators import AnyMethod, estimate
from rgop.estimation.refitting import Refit, refit_by
from rgop.model.frequency import Frequency
from rgop.model.moments import Moments, market_of, moments_of, with_frequency
from rgop.reading.periods import infer_frequency

_EXAMPLE_HORIZON = 120
_LONGEST_ADVICE = 200
_MOST_LISTED = 10


class Source(NamedTuple):
    """The moments, and the returns that they were estimated from if there are any."""

    moments: Moments
    returns: pd.DataFrame | None = None
    # Estimates in the same way from a part of the returns.
    refit: Refit | None = None
    # The returns before they were deflated, if they were.
    nominal: pd.DataFrame | None = None

    @property
    def assets(self) -> pd.Index[Any]:
        assets: pd.Index[Any] = self.moments.mean.index
        return assets

    @property
    def frequency(self) -> Frequency:
        return market_of(self.moments).frequency


def load_source(options: Options) -> Source:
    data = options.data
    if data.source_count != 1:
        raise DataError(
            "Give one source: files of returns, --example, or --mean-file and --cov-file."
        )
    if data.files:
        return _estimated(options)
    reason = "without files of returns"
    options.refuse(*READING_FLAGS, "--start", "--end", "--factors", "--price-index", reason=reason)
    if data.example:
        return _example(data.estimator or "shrinkage")
    options.refuse("--estimator", reason=reason)
    market = market_of(_read_moments(data.moment_files))
    if market.assets is None:
        market = market._replace(assets=pd.RangeIndex(1, len(market.mean) + 1).astype(str))
    source, stds = Source(moments_of(market)), market.cov.diagonal() ** 0.5
    _note_figures("mean return and volatility a period", list(source.assets), market.mean, stds)
    return source


def load_returns(data: DataOptions, start: str | datetime.date | None) -> pd.DataFrame:
    """The chosen assets from `start` to `--end`. `--missing` is left to the caller."""
    return _returns_and_inflation(data, start)[0]


def _returns_and_inflation(
    data: DataOptions, start: str | datetime.date | None
) -> tuple[pd.DataFrame, pd.Series[float] | None]:
    """With `--price-index` the returns are deflated, by that inflation."""
    from rgop.reading.price_index import read_inflation
    from rgop.reading.returns import read_returns

    paths = data.files[0] if len(data.files) == 1 else data.files
    returns = read_returns(paths, start=start, end=data.end, **data.reading._asdict())
    if data.price_index is None:
        return returns, None
    inflation = read_inflation(data.price_index, returns.index)
    deflated = (1 + returns.loc[inflation.index]).div(1 + inflation, axis=0) - 1
    deflated.attrs = returns.attrs
    log.info(
        "The returns are deflated by %s, so those below are after inflation.", data.price_index
    )
    return deflated, inflation


def load_horizon(options: Options, frequency: Frequency) -> int:
    if options.question.horizon is not None:
        return frequency.periods(options.question.horizon, "--horizon")
    if options.data.example:
        return _EXAMPLE_HORIZON
    years = " or in years (--horizon 10y)" if frequency else ""
    raise DataError(f"Say how long you invest for, in periods (--horizon 120){years}.")


def estimator_of(data: DataOptions) -> AnyMethod:
    if data.factors is not None and data.estimator not in (None, "factor"):
        raise DataError(f"--factors has no effect with --estimator {data.estimator}. Give one.")
    return data.estimator or ("shrinkage" if data.factors is None else "factor")


def load_factors(text: str | None, dates: pd.Index[Any]) -> int | pd.DataFrame | None:
    """A count of components, or the factors' returns over the same periods as `dates`."""
    from rgop.reading.factor_returns import read_factor_returns

    if text is None:
        return None
    return int(text) if re.fullmatch(r"[-+]?[0-9]{1,9}", text) else read_factor_returns(text, dates)


def _example(method: AnyMethod) -> Source:
    if method == "factor":
        raise DataError("--estimator factor needs files of returns. Leave it out for --example.")
    log.info(
        "Example: %s moments of ten US industries, monthly, 2003-01 to 2012-12, computed from "
        "the Kenneth R. French Data Library.",
        method,
    )
    return Source(example_moments(method))


def _read_moments(files: MomentFiles) -> Moments:
    from rgop.reading.vectors import read_factor_moments, read_moments

    match files:
        case (str(mean), str(cov), None, None, None):
            return read_moments(mean, cov)
        case (str(mean), None, str(loadings), str(factor_cov), str(specific_var)):
            return read_factor_moments(mean, loadings, factor_cov, specific_var)
        case (_, _, None, None, None):
            raise DataError("--mean-file and --cov-file come together.")
    raise DataError(
        "A factor model takes --mean-file, --loadings-file, --factor-cov-file and "
        "--specific-var-file together, and no --cov-file."
    )


def _estimated(options: Options) -> Source:
    data = options.data
    method, (span, inflation) = estimator_of(data), _returns_and_inflation(data, data.start)
    returns, frequency = checked_returns(span, missing=data.missing), infer_frequency(span.index)
    note_returns(returns, frequency)
    _refuse_constant_assets(returns, options)
    factors = load_factors(data.factors, span.index)
    moments = estimate(returns, method=method, factors=factors, seed=data.seed)
    first, last = map(label, returns.index[[0, -1]])
    dates = f", {first} to {last}" if returns.index.dtype.kind == "M" else ""
    what = f"{method} moments"
    if moments.loadings is not None:
        what = f"a model with {counted(moments.loadings.shape[1], 'factor')}"
    log.info("Estimated %s from %s%s.", what, counted(len(returns), frequency.unit), dates)
    note_daily(options, returns.index, frequency)
    refit = refit_by(method, data.seed, returns.columns, factors)
    source = Source(with_frequency(moments, frequency), returns, refit)
    if inflation is None:
        return source
    rises = inflation.loc[returns.index]
    market = market_of(source.moments)._replace(inflation=np.asarray(rises, dtype=np.float64))
    return source._replace(
        moments=moments_of(market), nominal=(1 + returns).mul(1 + rises, axis=0) - 1
    )


def _refuse_constant_assets(returns: pd.DataFrame, options: Options) -> None:
    """As `estimate` would, but with the options that this command has."""
    constant = constant_assets(returns.to_numpy())
    if len(returns) < 2 or not constant.any():
        return
    others = ",".join(map(str, returns.columns[~constant]))
    keep = f"({typed('--assets', others)})" if len(others) <= _LONGEST_ADVICE else "with --assets"
    advice = f"Keep only the others {keep}." if others else "Give an asset whose returns vary."
    if "--cash-rate" in options.offered:
        advice += " The rate of a riskless asset goes in --cash-rate."
    raise DataError(
        f"The returns of {listing(returns.columns[constant])} are constant over these "
        f"{counted(len(returns), 'row')}. {advice}"
    )


def note_returns(returns: pd.DataFrame, frequency: Frequency) -> None:
    """List each asset's compound return and volatility, so that a misreading is seen at once."""
    if len(returns) < 2:
        return
    values, periods = returns.to_numpy(), frequency.per_year or 1
    with np.errstate(divide="ignore", over="ignore"):
        compound = np.expm1(periods * np.nanmean(np.log1p(values), axis=0))
    volatility = math.sqrt(periods) * np.nanstd(values, axis=0, ddof=1)
    unit = "year" if frequency else "period"
    _note_figures(
        f"compound return and volatility a {unit}", list(returns.columns), compound, volatility
    )


def _note_figures(what: str, assets: list[object], returns: Floats, volatility: Floats) -> None:
    shown, extent = list(range(len(assets))), ""
    if len(assets) > _MOST_LISTED:
        ends = (returns.argmin(), returns.argmax(), volatility.argmin(), volatility.argmax())
        shown = list(dict.fromkeys(map(int, ends)))
        extent = f", for the lowest and highest of {len(assets):,} assets"
    log.info("As read, the %s%s:", what, extent)
    names = {place: label(assets[place]) for place in shown}
    width = max(map(text_width, names.values()))
    for place, name in names.items():
        padded = name + " " * (width - text_width(name))
        log.info(
            "  %s %9s %9s", padded, short_percent(returns[place]), short_percent(volatility[place])
        )
