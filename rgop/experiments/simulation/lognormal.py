"""The lognormal returns that have a given mean and covariance."""

import contextlib
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Indices
from rgop.errors import DataError
from rgop.experiments import size_limits
from rgop.experiments.execution import Purpose, check_seed, stream
from rgop.model.labels import names
from rgop.model.moments import Moments, market_of


class Lognormal(NamedTuple):
    """log(1 + r) is normal, with mean `drift` and covariance `factor @ factor.T`."""

    drift: Floats
    factor: Floats

    @classmethod
    def of(cls, moments: Moments, chosen: Indices | None = None) -> "Lognormal":
        """The model of the `chosen` assets, by default all."""
        market = market_of(moments)
        chosen = np.arange(len(market.mean)) if chosen is None else chosen
        gross = 1 + market.mean[chosen]
        if gross.min() <= 0:
            raise DataError(
                f"No lognormal return has a mean of −100%, as "
                f"{names(moments.assets, chosen[gross <= 0])} does."
            )
        relative = market.cov.block()[np.ix_(chosen, chosen)] / np.outer(gross, gross)
        if relative.min() > -1:
            cov = np.log1p(relative)
            with contextlib.suppress(np.linalg.LinAlgError):
                return cls(np.log(gross) - cov.diagonal() / 2, np.linalg.cholesky(cov))
        raise DataError(
            "No lognormal distribution has these moments: the correlations are too strong for "
            "volatilities this large or this unlike. Use shorter periods, or estimate with "
            "shrinkage."
        )

    def gross_returns(self, random: np.random.Generator, count: int) -> Floats:
        """`count` independent draws of 1 + r, a column each."""
        draws = self.factor @ random.standard_normal((len(self.drift), count))
        draws += self.drift[:, None]
        return np.exp(draws, out=draws)


def simulate_returns(moments: Moments, periods: int | str, *, seed: int = 0) -> Any:
    """Independent lognormal returns with these `moments`, a row per period.

    A DataFrame if the assets are labelled, else an array.
    """
    periods = size_limits.check_periods(periods, market_of(moments).frequency, "periods", 1)
    size_limits.require_within(
        size_limits.MAX_STORED, periods=periods, assets=len(market_of(moments).mean)
    )
    random = stream(check_seed(seed), Purpose.RETURNS)
    returns = Lognormal.of(moments).gross_returns(random, periods).T - 1
    return returns if moments.assets is None else pd.DataFrame(returns, columns=moments.assets)
