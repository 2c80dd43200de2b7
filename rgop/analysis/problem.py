"""An investor's whole problem, from the data to the holdings, and one call that answers it."""

from __future__ import annotations

import logging
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from rgop.analysis.comparison import compare
from rgop.analysis.headline import Headline, InSampleReason, Result, headline_of
from rgop.analysis.horizons import by_horizon
from rgop.analysis.optimization import evaluate, optimize
from rgop.analysis.targets import best_chance, time_to_target
from rgop.analysis.trades import without_sales
from rgop.errors import DataError
from rgop.estimation.estimators import AnyMethod, estimate_checked
from rgop.estimation.factors import FactorChoice
from rgop.estimation.refitting import Refit, refit_by
from rgop.model.ambiguity import Ambiguity
from rgop.model.constraints import Constraints
from rgop.model.dependence import Dependence
from rgop.model.frequency import Frequency
from rgop.model.labels import PerAsset
from rgop.model.moments import Moments, market_of, moments_of, with_frequency
from rgop.model.question import CASH
from rgop.model.trading import Account

if TYPE_CHECKING:
    from rgop.reading.holdings.account import Allocation

_log = logging.getLogger("rgop")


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


class Holdings(NamedTuple):
    """The `weights` to evaluate and the `account` to trade from, as far as they are given."""

    weights: dict[Hashable, float] | None
    account: Account | None
    # What the account is worth, or else the weights, if they are in money.
    wealth: float | None
    # Whether cash is an asset. It earns nothing unless it has a rate.
    has_cash: bool
    must_invest_cash: bool

    @classmethod
    def of(
        cls,
        mix: Allocation | None,
        held: Allocation | None,
        source: Source,
        has_rate: bool,
        is_compared: bool,
    ) -> Holdings:
        """Decide what becomes of cash that has no rate, in the `mix` and in what is `held`.

        In a mix that is evaluated alone, it earns nothing. In an account, it is all invested.
        """
        has_cash, can_have_rate = has_rate, source.nominal is None
        if mix and mix.cash and not (has_rate or is_compared):
            advice = "; --cash-rate sets its rate" if can_have_rate else ""
            _log.info("The cash, %s, earns nothing%s.", mix.cash_in_words(), advice)
            has_cash = True
        account, wealth, must_invest = None, mix.wealth if mix else None, False
        if held:
            if not has_cash and held.cash and held.shares:
                rate = "2%/y" if source.frequency else "0"
                advice = f" To let the portfolio keep cash, give its rate (--cash-rate {rate})."
                _log.info(
                    "The cash, %s, is %s.%s",
                    held.cash_in_words(),
                    "invested too" if held.cash > 0 else "a debt, which the trades repay",
                    advice if can_have_rate else "",
                )
                has_cash = must_invest = True
            shares = dict.fromkeys(source.assets, 0.0) | held.shares
            if has_cash:
                shares[CASH] = held.cash
            account, wealth = Account(shares, held.wealth), held.wealth
        weights = mix.weights("--weights", has_cash, can_have_rate) if mix else None
        return cls(weights, account, wealth, has_cash, must_invest)


class Problem(NamedTuple):
    """An investor's inputs: the data, the assumptions, the constraints and the holdings."""

    source: Source
    holdings: Holdings
    constraints: Constraints
    buy_only: bool
    cost: PerAsset | None
    ambiguity: Ambiguity
    dependence: Dependence
    max_loss: float | None
    cash_rate: float | None
    is_cross_validated: bool

    @property
    def refit(self) -> Refit | InSampleReason:
        if self.source.refit is None:
            return InSampleReason.NO_HISTORY
        return self.source.refit if self.is_cross_validated else InSampleReason.TURNED_OFF

    def arguments(self, *, is_optimised: bool) -> dict[str, Any]:
        """The arguments for the public functions and `Question.checked`, less any weights."""
        shared = {
            "moments": self.source.moments,
            "ambiguity": self.ambiguity,
            "dependence": self.dependence,
            "max_loss": self.max_loss,
            "cash_rate": (self.cash_rate or 0.0) if self.holdings.has_cash else None,
            "holdings": self.holdings.account,
            "cost": self.cost,
        }
        return {**shared, "constraints": self._all_constraints()} if is_optimised else shared

    def _all_constraints(self) -> Constraints:
        """The constraints, with the bounds that the account implies: no cash kept, or no sales."""
        constraints, assets = self.constraints, self.source.assets
        if self.holdings.must_invest_cash:
            upper: Any = constraints.upper
            caps = dict.fromkeys(assets, upper) if isinstance(upper, float) else dict(upper)
            if CASH in caps:
                raise DataError("To keep any cash, give its rate (--cash-rate 0).")
            constraints = replace(constraints, upper={**caps, CASH: 0.0})
        if self.buy_only and self.holdings.account is not None:
            return without_sales(constraints, self.holdings.account, assets)
        return constraints


def answer(
    problem: Problem,
    *,
    horizon: int | Sequence[int] | None,
    epsilon: float,
    target: float | None,
    is_compared: bool,
    solver: str,
) -> Headline:
    """The result for the given weights, or else for the best ones, with its leading figures.

    Several horizons give a table. With a `target`, it is the chance of reaching that at the
    `horizon`, or without one, the time that it takes.
    """
    weights = problem.holdings.weights
    given = problem.arguments(is_optimised=weights is None or is_compared)
    result: Result
    if isinstance(horizon, Sequence):
        result = by_horizon(horizons=horizon, epsilon=epsilon, weights=weights, **given)
    elif horizon is None:
        assert target is not None
        result = time_to_target(target=target, epsilon=epsilon, weights=weights, **given)
    elif target is not None:
        result = best_chance(target=target, horizon=horizon, weights=weights, **given)
    elif weights is None:
        result = optimize(horizon=horizon, epsilon=epsilon, solver=solver, **given)
    else:
        ask = compare if is_compared else evaluate
        result = ask(weights, horizon=horizon, epsilon=epsilon, solver=solver, **given)
    return headline_of(result, problem.refit)
