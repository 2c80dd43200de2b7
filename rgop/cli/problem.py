"""From the options to the library's constraints and model of returns."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TypedDict, cast

from rgop._base.text import percent, short_percent
from rgop.analysis.headline import InSampleReason
from rgop.analysis.trades import without_sales
from rgop.cli.argument_types import once_each, per_asset
from rgop.cli.holdings import Holdings
from rgop.cli.inputs import Source
from rgop.cli.options import ConstraintOptions, ModelOptions, Options
from rgop.cli.output import log
from rgop.cli.unit_checks import cash_per_period
from rgop.data.example import example_ambiguity
from rgop.errors import DataError
from rgop.estimation.calibration import calibrate_ambiguity
from rgop.estimation.refitting import Refit
from rgop.model.ambiguity import Ambiguity, EllipsoidalSupport, MomentAmbiguity
from rgop.model.constraints import Constraints
from rgop.model.dependence import Autocorrelation, Dependence
from rgop.model.labels import PerAsset
from rgop.model.moments import Moments, market_of
from rgop.model.question import CASH


class QuestionArguments(TypedDict):
    """The keyword arguments that every question to the library takes."""

    moments: Moments
    ambiguity: Ambiguity
    dependence: Dependence
    max_loss: float | None
    cash_rate: float | None
    holdings: PerAsset | None
    cost: PerAsset | None


def load_problem(options: Options, source: Source, holdings: Holdings) -> QuestionArguments:
    model = options.model
    if model.max_loss is not None and source.returns is None and not holdings.has_cash:
        _warn_of_small_max_loss(model.max_loss, source)
    ambiguity = _ambiguity(options, source)
    rate = cash_per_period(model.cash_rate, source.frequency, float(source.moments.mean.max()))
    return QuestionArguments(
        moments=source.moments,
        ambiguity=ambiguity,
        dependence=dependence_of(model),
        max_loss=model.max_loss,
        cash_rate=(rate or 0.0) if holdings.has_cash else None,
        # The public signatures leave out that an `Account` is taken too.
        holdings=cast("PerAsset | None", holdings.account),
        cost=holdings.cost,
    )


def load_constraints(options: Options, source: Source, holdings: Holdings) -> Constraints | None:
    """None if the weights are given, and are not compared with the best ones."""
    if holdings.weights is not None and not options.question.compare:
        return None
    limits = options.constraints
    if holdings.must_invest_cash:
        limits = limits._replace(max_weight=[*limits.max_weight, (CASH, 0.0)])
    constraints = constraints_on(source.assets, limits)
    if limits.buy_only and holdings.account is not None:
        return without_sales(constraints, holdings.account, source.assets)
    return constraints


def constraints_on(assets: Iterable[Hashable], limits: ConstraintOptions) -> Constraints:
    return Constraints(
        lower=per_asset(limits.min_weight, "--min-weight", assets, 0.0),
        upper=per_asset(limits.max_weight, "--max-weight", assets, 1.0),
        groups=once_each(limits.group, "--group"),
        max_turnover=limits.max_turnover,
        max_gross=limits.max_gross,
    )


def refit_of(model: ModelOptions, source: Source) -> Refit | InSampleReason:
    if source.refit is None:
        return InSampleReason.NO_HISTORY
    return InSampleReason.TURNED_OFF if model.no_held_out else source.refit


def dependence_of(model: ModelOptions) -> Dependence:
    if model.variance_ratio is None:
        return model.dependence or "uncorrelated"
    if model.dependence is not None:
        raise DataError(
            f"--variance-ratio is for autocorrelated returns, which are not {model.dependence}. "
            "Leave --dependence out."
        )
    return Autocorrelation(model.variance_ratio)


def _ambiguity(options: Options, source: Source) -> Ambiguity:
    is_ambiguous = options.given("--moment-ambiguity", "--delta1", "--delta2")
    if options.model.support_size is None:
        options.refuse("--support-center", "--support-shape", reason="without --support-size")
        return _moment_ambiguity(options, source) if is_ambiguous else None
    if is_ambiguous:
        raise DataError("Choose moment ambiguity or a support: the paper does not combine them.")
    return _support(options.model, options.model.support_size, source.moments)


def _moment_ambiguity(options: Options, source: Source) -> MomentAmbiguity:
    model = options.model
    if model.delta1 is not None and model.delta2 is not None:
        return MomentAmbiguity(model.delta1, model.delta2)
    if options.given("--delta1", "--delta2"):
        raise DataError("--delta1 and --delta2 come together; 0 and 1 mean no error.")
    if source.returns is not None:
        found = calibrate_ambiguity(source.returns, seed=options.data.seed)
    elif options.data.example:
        found = example_ambiguity()
    else:
        raise DataError(
            "--moment-ambiguity needs returns to calibrate on. Give both limits yourself, such as "
            "0.1 for the mean and 1.5 for the covariance (--delta1 0.1 --delta2 1.5)."
        )
    log.info("Calibrated delta1 = %.4g and delta2 = %.4g.", found.delta1, found.delta2)
    return found


def _support(model: ModelOptions, size: float, moments: Moments) -> EllipsoidalSupport:
    from rgop.reading.vectors import read_matrix, read_vector

    if moments.loadings is not None:
        raise DataError(
            "A support needs a full covariance matrix, and a factor model has none. Leave out "
            "--support-size: the answer without it is valid too."
        )
    center = moments.mean if model.support_center is None else read_vector(model.support_center)
    shape = moments.cov if model.support_shape is None else read_matrix(model.support_shape)
    return EllipsoidalSupport(center, shape, size)


def _warn_of_small_max_loss(max_loss: float, source: Source) -> None:
    """Where there are no returns to check the limit against, the volatilities must do."""
    calmest, unit = market_of(source.moments).cov.diagonal().min() ** 0.5, source.frequency.unit
    if 0 < max_loss < calmest:
        log.warning(
            "--max-loss assumes that no %s ever loses more than %s, yet even the calmest asset "
            "has a volatility of %s a %s. Give the worst loss that you think possible.",
            unit,
            percent(max_loss),
            short_percent(calmest),
            unit,
        )
