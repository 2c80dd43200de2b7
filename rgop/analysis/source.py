"""Moments, together with the history and the estimator that they came from."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rgop.estimation.estimators import AnyMethod, estimate_checked
from rgop.estimation.factors import FactorChoice
from rgop.estimation.refitting import Refit, refit_by
from rgop.model.frequency import Frequency
from rgop.model.moments import Moments, market_of, moments_of, with_frequency


class Source(NamedTuple):
    """The moments, and the returns that they were estimated from if there are any."""

    moments: Moments
    returns: pd.DataFrame | None = None
    # Estimates in the same way from a part of the returns.
    refit: Refit | None = None
    # The returns before they were deflated, if they were.
    nominal: pd.DataFrame | None = None

    @classmethod
    def estimated(
        cls,
        returns: pd.DataFrame,
        frequency: Frequency,
        method: AnyMethod,
        factors: FactorChoice,
        seed: int,
        inflation: pd.Series[float] | None,
    ) -> Source:
        """Estimate from checked `returns`. `inflation` is what they were deflated by, if at all."""
        moments = estimate_checked(
            returns, returns.columns, method=method, seed=seed, factors=factors, is_lazy=True
        )
        moments = with_frequency(moments, frequency)
        refit = refit_by(method, seed, returns.columns, factors)
        if inflation is None:
            return cls(moments, returns, refit)
        rises = inflation.loc[returns.index]
        market = market_of(moments)._replace(inflation=np.asarray(rises, dtype=np.float64))
        return cls(moments_of(market), returns, refit, (1 + returns).mul(1 + rises, axis=0) - 1)

    @property
    def assets(self) -> pd.Index[Any]:
        assets: pd.Index[Any] = self.moments.mean.index
        return assets

    @property
    def frequency(self) -> Frequency:
        return market_of(self.moments).frequency
