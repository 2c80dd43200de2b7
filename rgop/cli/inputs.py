"""From the options to the library's values: returns, moments, the horizon and the constraints."""

from __future__ import annotations

import datetime
import re
from collections.abc import Hashable, Iterable
from typing import Any

import pandas as pd

from rgop._base.text import counted, listing
from rgop.analysis.problem import Source
from rgop.cli.argument_types import once_each, per_asset, typed
from rgop.cli.daily_advice import note_daily
from rgop.cli.options import (
    READING_FLAGS,
    ConstraintOptions,
    DataOptions,
    ModelOptions,
    MomentFiles,
    Options,
)
from rgop.cli.output import note
from rgop.errors import DataError
from rgop.estimation.checks import checked_returns, constant_assets
from rgop.estimation.estimators import AnyMethod
from rgop.model.constraints import Constraints
from rgop.model.dependence import Autocorrelation, Dependence
from rgop.model.frequency import Frequency
from rgop.model.moments import Moments, market_of, moments_of
from rgop.present.inputs import estimation_note, example_note, moments_as_read, returns_as_read
from rgop.reading.periods import infer_frequency

_EXAMPLE_HORIZON = 120
_LONGEST_ADVICE = 200


def load_source(options: Options) -> Source:
    if options.source_count != 1:
        raise DataError(
            "Give one source: files of returns, --example, or --mean-file and --cov-file."
        )
    if options.data.files:
        return _estimated(options)
    reason = "without files of returns"
    options.refuse(*READING_FLAGS, "--start", "--end", "--factors", "--price-index", reason=reason)
    if options.data.example:
        if (method := options.data.estimator or "shrinkage") == "factor":
            raise DataError(
                "--estimator factor needs files of returns. Leave it out for --example."
            )
        from rgop.data.example import example_moments

        note(example_note(method))
        return Source(example_moments(method))
    options.refuse("--estimator", reason=reason)
    market = market_of(_read_moments(options.moment_files))
    if market.assets is None:
        market = market._replace(assets=pd.RangeIndex(1, len(market.mean) + 1).astype(str))
    source = Source(moments_of(market))
    note(*moments_as_read(source.moments))
    return source


def _estimated(options: Options) -> Source:
    data = options.data
    method, (span, inflation) = estimator_of(data), load_returns(options, data.start)
    returns, frequency = checked_returns(span, missing=data.missing), infer_frequency(span.index)
    note(*returns_as_read(returns, frequency))
    _refuse_constant_assets(returns, options)
    factors, seed = load_factors(data.factors, span.index), options.computing.seed
    source = Source.estimated(returns, frequency, method, factors, seed, inflation)
    note(estimation_note(source.moments, method, returns))
    note_daily(options, returns.index, frequency)
    return source


def load_returns(
    options: Options, start: str | datetime.date | None
) -> tuple[pd.DataFrame, pd.Series[float] | None]:
    """The chosen assets from `start` to `--end`, and the inflation that they are deflated by.

    `--missing` is left to the caller.
    """
    from rgop.reading.returns import read_returns

    data = options.data
    paths = data.files[0] if len(data.files) == 1 else data.files
    returns = read_returns(paths, start=start, end=data.end, **vars(options.reading))
    if data.price_index is None:
        return returns, None
    from rgop.reading.price_index import deflated, read_inflation

    inflation = read_inflation(data.price_index, returns.index)
    note(f"The returns are deflated by {data.price_index}, so those below are after inflation.")
    return deflated(returns, inflation), inflation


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
    if text is None:
        return None
    from rgop.reading.factor_returns import read_factor_returns

    return int(text) if re.fullmatch(r"[-+]?[0-9]{1,9}", text) else read_factor_returns(text, dates)


def _read_moments(files: MomentFiles) -> Moments:
    from rgop.reading.vectors import read_factor_moments, read_moments

    match tuple(vars(files).values()):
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


def _refuse_constant_assets(returns: pd.DataFrame, options: Options) -> None:
    """Refuse constant returns as `estimate` does, but name this command's flags as the remedy."""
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


def load_constraints(assets: Iterable[Hashable], limits: ConstraintOptions) -> Constraints:
    return Constraints(
        lower=per_asset(limits.min_weight, "--min-weight", assets, 0.0),
        upper=per_asset(limits.max_weight, "--max-weight", assets, 1.0),
        groups=once_each(limits.group, "--group"),
        max_turnover=limits.max_turnover,
        max_gross=limits.max_gross,
    )


def load_dependence(model: ModelOptions) -> Dependence:
    if model.variance_ratio is None:
        return model.dependence or "uncorrelated"
    if model.dependence is not None:
        raise DataError(
            f"--variance-ratio is for autocorrelated returns, which are not {model.dependence}. "
            "Leave --dependence out."
        )
    return Autocorrelation(model.variance_ratio)
