"""The mean and covariance of one period's returns."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rgop._base.arrays import Floats, read_only
from rgop._base.display import Displayed
from rgop._base.notices import warn_user
from rgop._base.text import counted
from rgop._base.validation import require_type
from rgop.errors import DataError
from rgop.model.covariance import Covariance, Dense, FactorModel
from rgop.model.definite import require_definite
from rgop.model.factors import checked_factor_model
from rgop.model.frequency import Frequency
from rgop.model.labels import (
    Labels,
    PerAsset,
    labelled,
    names,
    quoted,
    require_finite,
    split_square,
    split_vector,
)

# No market's typical asset has a mean or a standard deviation of 200% a period.
_PLAINLY_NOT_DECIMAL = 2.0
_MODEST_MEAN = 0.02
_WILD_STD = 0.6

_GIVEN_ADVICE = (
    "Assumption (A1) needs a positive definite covariance. Leave a redundant asset out of both the "
    "mean and the covariance, or let rgop estimate them from the returns, with shrinkage: call "
    "rgop.estimate, or give a file of returns in place of --mean-file and --cov-file."
)
_ESTIMATED_ADVICE = (
    "Assumption (A1) needs a positive definite covariance: leave a redundant asset out, or "
    'estimate with shrinkage (method="shrinkage", --estimator shrinkage).'
)


class Market(NamedTuple):
    """The mean and covariance behind `Moments`, as bare arrays: pandas costs as much as a solve."""

    mean: Floats
    cov: Covariance
    assets: Labels
    # The returns behind an estimate, against which the assumptions are checked.
    history: pd.DataFrame | None = None
    warnings: tuple[str, ...] = ()
    # How the moments were made, for a certificate to record.
    origin: Mapping[str, Any] = {}
    # One of many estimates, as in a backtest, whose warnings would only repeat each other.
    is_refit: bool = False
    frequency: Frequency = Frequency()
    # The rise in prices by which each row of the history was deflated, if it was.
    inflation: Floats | None = None


class Moments(Displayed):
    """The mean μ and covariance Σ of simple, decimal returns over one period.

    Labelled inputs are aligned by label, in the order of the mean. Σ must be positive definite
    (Assumption (A1)); it is checked and never repaired. Moments that seem to be in different
    units raise a `UserWarning`.

    Σ must be symmetric to 1e-12 in its correlations, whose eigenvalues must exceed 1e-12. No mean
    may be below −1, and the median mean and standard deviation are at most 2. Every variance is at
    least 1e-200, and every number at most 1e50 in size. `mean`, `cov` and `assets` are read-only
    copies.

    In a Polars or Arrow table, a mean is one row, or a column of names beside a column of values,
    as are weights and bounds. A matrix has a column for each asset, and perhaps a first column of
    names.

    >>> Moments({"stocks": 0.01, "bonds": 0.004}, [[0.0025, 0.0002], [0.0002, 0.0004]]).cov
            stocks   bonds
    stocks  0.0025  0.0002
    bonds   0.0002  0.0004
    """

    __slots__ = ("_market",)

    def __init__(self, mean: PerAsset, cov: ArrayLike | pd.DataFrame) -> None:
        self._set_market(checked_market(mean, cov))

    @classmethod
    def from_factors(
        cls,
        mean: PerAsset,
        loadings: ArrayLike | pd.DataFrame,
        factor_cov: ArrayLike | pd.DataFrame,
        specific_var: PerAsset,
    ) -> Moments:
        """Moments with Σ = BFB' + D, which is never formed unless `cov` is asked for.

        B is `loadings`, with a row for each asset and a column for each factor. F is `factor_cov`,
        which is positive semidefinite. D has the positive `specific_var` on its diagonal.

        Assets and factors are aligned by label. The three parts come back as attributes of the same
        names, which are None for other moments.

        >>> Moments.from_factors([0.01, 0.004], [[1.0], [0.1]], [[0.002]], [0.0005, 0.00038]).cov
        array([[0.0025, 0.0002],
               [0.0002, 0.0004]])
        """
        moments = cls.__new__(cls)
        moments._set_market(Market(*checked_factor_model(mean, loadings, factor_cov, specific_var)))
        return moments

    def _set_market(self, market: Market) -> None:
        self._market = market
        # Most moments are too modest to be in the wrong units, and checking slows a small solve.
        variances = market.cov.diagonal()
        if np.abs(market.mean).max() <= _MODEST_MEAN and variances.max() <= _WILD_STD**2:
            return
        _require_decimal(market.mean, variances, market.assets)
        if warning := _mismatched_units(market.mean, variances, market.assets):
            self._market = market._replace(warnings=(warning,))
            warn_user(warning)

    @property
    def mean(self) -> Any:
        """μ: a Series if the assets are labelled, else an array."""
        return labelled(read_only(self._market.mean), self.assets, "mean")

    @property
    def cov(self) -> Any:
        """Σ: a DataFrame if the assets are labelled, else an array."""
        return labelled(read_only(self._market.cov.block()), self.assets)

    @property
    def loadings(self) -> Any:
        """B of a factor model, or else None. It is a DataFrame if anything is labelled."""
        if not isinstance(model := self._market.cov, FactorModel):
            return None
        if self.assets is None and model.names is None:
            return read_only(model.loadings)
        return pd.DataFrame(read_only(model.loadings), self.assets, model.names, copy=False)

    @property
    def factor_cov(self) -> Any:
        """F of a factor model, or else None."""
        if not isinstance(model := self._market.cov, FactorModel):
            return None
        return labelled(read_only(model.factor_cov), model.names)

    @property
    def specific_var(self) -> Any:
        """The diagonal of D in a factor model, or else None."""
        if not isinstance(model := self._market.cov, FactorModel):
            return None
        return labelled(read_only(model.specific), self.assets, "specific_var")

    @property
    def assets(self) -> Labels:
        """The assets' labels, or None."""
        return self._market.assets

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was found suspect in these moments, or in the returns behind them."""
        return self._market.warnings

    def __repr__(self) -> str:
        shown = "" if self.assets is None else f": {quoted(self.assets)}"
        if isinstance(model := self._market.cov, FactorModel):
            shown = f" in {counted(len(model.factor_cov), 'factor')}{shown}"
        return f"<Moments of {len(self._market.mean)} assets{shown}>"


def market_of(moments: Moments) -> Market:
    require_type(moments, Moments, "moments", "an rgop.Moments, as from rgop.estimate(returns)")
    return moments._market


def moments_of(market: Market) -> Moments:
    """Wrap a `Market` that rgop made itself, without the checks on a user's input."""
    _require_decimal(market.mean, market.cov.diagonal(), market.assets)
    moments = Moments.__new__(Moments)
    moments._market = market
    return moments


def with_origin(moments: Moments, **origin: object) -> Moments:
    return moments_of(market_of(moments)._replace(origin=origin))


def with_frequency(moments: Moments, frequency: Frequency) -> Moments:
    return moments_of(market_of(moments)._replace(frequency=frequency))


def checked_market(mean: object, cov: object, advice: str = _GIVEN_ADVICE) -> Market:
    vector, matrix, assets = vector_and_matrix(mean, cov, "The mean", "The covariance")
    require_definite(matrix, assets, "The covariance", advice)
    return Market(vector, Dense(matrix), assets)


def estimated_moments(
    mean: PerAsset,
    cov: Floats | tuple[object, object, object],
    history: pd.DataFrame,
    warnings: tuple[str, ...] = (),
) -> Moments:
    """Moments that keep the returns behind them, and the warnings about those.

    `cov` is a matrix, or the loadings, factor covariance and specific variances of a model.
    """
    if isinstance(cov, tuple):
        market = Market(*checked_factor_model(mean, *cov))
    else:
        market = checked_market(mean, cov, _ESTIMATED_ADVICE)
    return moments_of(market._replace(history=history.copy(), warnings=warnings))


def vector_and_matrix(
    vector: object, matrix: object, vector_name: str, matrix_name: str
) -> tuple[Floats, Floats, Labels]:
    """A finite vector and a square matrix over the same assets, in the vector's order."""
    values, assets = split_vector(vector, vector_name)
    square, assets = split_square(matrix, assets, matrix_name)
    if square.shape != (len(values), len(values)):
        raise DataError(
            f"{matrix_name} has shape {square.shape}, but {vector_name.lower()} has "
            f"{len(values)} assets, so it must be {len(values)} by {len(values)}."
        )
    require_finite(values, assets, vector_name)
    return values, square, assets


def _require_decimal(mean: Floats, variance: Floats, assets: Labels) -> None:
    fix = "Give moments of decimal returns (0.01 for 1%), not of percent returns or prices."
    if mean.min() < -1:
        raise DataError(
            f"The mean of {names(assets, [mean.argmin()])} is {mean.min():.4g}, "
            f"a loss of more than everything. {fix}"
        )
    for quantity, values in (("mean", mean), ("standard deviation", np.sqrt(variance))):
        if values.max() > _PLAINLY_NOT_DECIMAL and np.median(values) > _PLAINLY_NOT_DECIMAL:
            typical = np.median(values)
            raise DataError(
                f"The median asset's {quantity} is {typical:.4g}, or {typical:.0%} a period. {fix}"
            )


def _mismatched_units(mean: Floats, variance: Floats, assets: Labels) -> str | None:
    """A warning for moments that no market has, whether a period is a day or a year."""
    std = np.sqrt(variance)
    near_riskless = mean > 2 * std
    # Bills are as nearly riskless, but they gain less, and vary less than these.
    too_good = (
        near_riskless
        & (mean > _MODEST_MEAN)
        & (std > 0.005)
        & (std > std.max() / 4)
        & (mean < 12 * std)
    )
    if (suspects := near_riskless & (mean > 0.35)).any() or (
        len(mean) > 1 and (suspects := too_good).all()
    ):
        cause = "The means may be in percent, or for a longer period than the covariance"
    elif (suspects := std > np.maximum(_WILD_STD, 10 * np.abs(mean))).mean() > 0.5:
        cause = "The covariance may be that of returns in percent"
    else:
        return None
    first = int(suspects.argmax())
    return (
        f"For {names(assets, [first])}, the mean is {100 * mean[first]:.3g}% a period and the "
        f"standard deviation {100 * std[first]:.3g}%, which hardly any asset has. {cause}. Give "
        "both for the same period and in decimals: divide means in percent by 100, and a "
        "covariance of returns in percent by 10,000."
    )
