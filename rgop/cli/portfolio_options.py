"""The options that state weights, limits on them, and the model of returns."""

from __future__ import annotations

import argparse
import math
from collections.abc import Hashable, Iterable
from typing import Any

from rgop._base.text import percent, period_name
from rgop.analysis.trades import without_sales
from rgop.cli.as_read import rate
from rgop.cli.inputs import Source, refuse_options
from rgop.cli.notes import log
from rgop.cli.shares import once_each, per_asset, typed
from rgop.data.example import example_ambiguity
from rgop.errors import DataError
from rgop.estimation.calibration import calibrate_ambiguity
from rgop.model.ambiguity import Ambiguity, EllipsoidalSupport, MomentAmbiguity
from rgop.model.constraints import Constraints
from rgop.model.dependence import Autocorrelation, Dependence
from rgop.model.moments import market_of

# Beyond this, a slip of the unit is likelier than the figure.
_HIGH_YEARLY_CASH = 0.1


def load_constraints(
    args: argparse.Namespace, source: Source, trading: dict[str, Any]
) -> Constraints:
    assets = source.moments.mean.index
    constraints = constraints_on(assets, args)
    return without_sales(constraints, trading["holdings"], assets) if args.buy_only else constraints


def constraints_on(assets: Iterable[Hashable], args: argparse.Namespace) -> Constraints:
    return Constraints(
        lower=per_asset(args.min_weight, "--min-weight", assets, 0.0),
        upper=per_asset(args.max_weight, "--max-weight", assets, 1.0),
        groups=once_each(args.group, "--group"),
        max_turnover=args.max_turnover,
        max_gross=args.max_gross,
    )


def has_constraints(args: argparse.Namespace) -> bool:
    limits = (args.max_turnover, args.max_gross)
    bounds = args.min_weight or args.max_weight or args.group or getattr(args, "buy_only", False)
    return bool(bounds) or limits != (None, None)


def load_dependence(args: argparse.Namespace) -> Dependence:
    if args.variance_ratio is None:
        return args.dependence or "uncorrelated"
    if args.dependence is not None:
        raise DataError(
            f"--variance-ratio is for autocorrelated returns, which are not {args.dependence}. "
            "Leave --dependence out."
        )
    return Autocorrelation(args.variance_ratio)


def load_ambiguity(args: argparse.Namespace, source: Source) -> Ambiguity:
    stated = args.delta1 is not None or args.delta2 is not None
    if args.support_size is None:
        refuse_options(args, ("support_center", "support_shape"), "without --support-size")
        return _moment_ambiguity(args, source, stated) if stated or args.moment_ambiguity else None
    if stated or args.moment_ambiguity:
        raise DataError("Choose moment ambiguity or a support: the paper does not combine them.")
    return _support(args, source)


def _moment_ambiguity(args: argparse.Namespace, source: Source, stated: bool) -> MomentAmbiguity:

    if stated:
        if args.delta1 is None or args.delta2 is None:
            raise DataError("--delta1 and --delta2 come together; 0 and 1 mean no error.")
        return MomentAmbiguity(args.delta1, args.delta2)
    if source.returns is not None:
        found = calibrate_ambiguity(source.returns, seed=args.seed)
    elif args.example:
        found = example_ambiguity()
    else:
        raise DataError(
            "--moment-ambiguity needs returns to calibrate on. Give both limits yourself, such as "
            "0.1 for the mean and 1.5 for the covariance (--delta1 0.1 --delta2 1.5)."
        )
    log.info("Calibrated delta1 = %.4g and delta2 = %.4g.", found.delta1, found.delta2)
    return found


def _support(args: argparse.Namespace, source: Source) -> EllipsoidalSupport:
    from rgop.reading.vectors import read_matrix, read_vector

    if (moments := source.moments).loadings is not None:
        raise DataError(
            "A support needs a full covariance matrix, and a factor model has none. Leave out "
            "--support-size: the answer without it is valid too."
        )
    center = moments.mean if args.support_center is None else read_vector(args.support_center)
    shape = moments.cov if args.support_shape is None else read_matrix(args.support_shape)
    return EllipsoidalSupport(center, shape, args.support_size)


def load_cash_rate(args: argparse.Namespace, source: Source) -> float | None:
    return cash_rate_beside(float(source.moments.mean.max()), args, source.periods_per_year)


def cash_rate_beside(
    highest_mean: float, args: argparse.Namespace, periods: int | None
) -> float | None:
    """The return of cash in one period, of which there are `periods` in a year."""
    if args.cash_rate is None:
        return None
    value, is_yearly = args.cash_rate
    if is_yearly and periods is None:
        raise DataError(
            "A yearly --cash-rate needs returns with regular dates. Give the return of one period: "
            "4% a year is 0.33% a month (--cash-rate 0.33%)."
        )
    if not -1 < value < 1:
        example = f"{value:g}" if 1 <= value < 100 else "4"
        advice = (
            f"For {example}% a year, add the units (--cash-rate {example}%/y)."
            if periods
            else "Give the return of one period, such as 0.33% (--cash-rate 0.33%)."
        )
        raise DataError(f"--cash-rate must lie between -100% and 100%, not {rate(value)}. {advice}")
    if periods is None:
        if value > max(highest_mean, (1 + _HIGH_YEARLY_CASH) ** (1 / 12) - 1):
            log.warning(
                "--cash-rate is %s in every period, more than any asset's mean return. If that is "
                "a yearly rate and a period is shorter, give the return of one period.",
                percent(value),
            )
        return float(value)
    if is_yearly:
        converted = math.expm1(math.log1p(value) / periods)
        unit = period_name(periods)
        log.info("Cash earns %s a year: %.4g%% a %s.", percent(value), 100 * converted, unit)
        return converted
    if periods > 1 and abs(yearly := (1 + value) ** periods - 1) > _HIGH_YEARLY_CASH:
        log.warning(
            "--cash-rate is the return of one period, so this is %s a %s, or %s a year. For %s a "
            "year, add /y (%s).",
            percent(value),
            period_name(periods),
            rate(yearly),
            percent(value),
            typed("--cash-rate", f"{percent(value)}/y"),
        )
    return float(value)


def doubt_max_loss(args: argparse.Namespace, source: Source) -> None:
    """Where there are no returns to check the limit against, the volatilities must do."""
    if args.max_loss is None or source.returns is not None or args.cash_rate is not None:
        return
    calmest = market_of(source.moments).cov.diagonal().min() ** 0.5
    if 0 < args.max_loss < calmest:
        unit = period_name(source.periods_per_year)
        log.warning(
            "--max-loss assumes that no %s ever loses more than %s, yet even the calmest asset "
            "has a volatility of %s a %s. Give the worst loss that you think possible.",
            unit,
            percent(args.max_loss),
            rate(calmest),
            unit,
        )
