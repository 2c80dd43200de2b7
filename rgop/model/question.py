"""`Question`: the arguments of a public function, checked once."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.validation import (
    check_max_loss,
    check_portfolio_epsilon,
    check_solver,
    require_type,
)
from rgop.errors import DataError
from rgop.model.ambiguity import Ambiguity, EllipsoidalSupport, MomentAmbiguity
from rgop.model.constraints import Constraints, checked_constraints, polytope_of
from rgop.model.covariance import Covariance, WithCash
from rgop.model.dependence import (
    Dependence,
    require_dependence,
    require_long_enough,
    shortest_horizon,
)
from rgop.model.frequency import Frequency
from rgop.model.labels import Labels, as_labels, as_rate, invested_weights
from rgop.model.moments import Market, Moments, market_of
from rgop.model.polytope import Polytope
from rgop.model.trading import NEEDS_HOLDINGS, Account, Trading, checked_trading

CASH = "cash"


class Question(NamedTuple):
    """A checked problem: evaluate the given `weights`, or else optimise under `constraints`.

    Cash, if there is any, is the last asset.
    """

    moments: Moments
    market: Market
    horizon: int
    epsilon: float
    constraints: Constraints | None
    weights: Floats | None
    ambiguity: Ambiguity
    dependence: Dependence
    max_loss: float | None
    cash_rate: float | None
    solver: str
    trading: Trading | None = None
    # What the holdings are worth, if they were given in money.
    wealth: float | None = None

    @classmethod
    def checked(
        cls,
        moments: Moments,
        *,
        horizon: object = ...,
        epsilon: object = 0.05,
        constraints: Constraints | None = None,
        weights: object = None,
        ambiguity: Ambiguity = None,
        dependence: Dependence = "uncorrelated",
        max_loss: float | None = None,
        cash_rate: float | None = None,
        holdings: object = None,
        cost: object = None,
        solver: object = "auto",
    ) -> Question:
        """Check a user's arguments. A search over the horizon or ε leaves it out, and uses `at`."""
        market = market_of(moments)
        if ambiguity is not None:
            kinds = "an rgop.MomentAmbiguity or an rgop.EllipsoidalSupport"
            require_type(ambiguity, MomentAmbiguity | EllipsoidalSupport, "ambiguity", kinds)
        if weights is not None and constraints is not None:
            raise DataError(
                "Give weights or constraints: given weights leave nothing to constrain."
            )
        require_dependence(dependence, max_loss)
        periods = (
            shortest_horizon(dependence) if horizon is ... else market.frequency.horizon(horizon)
        )
        require_long_enough(periods, dependence)
        question = cls(
            moments,
            market,
            periods,
            check_portfolio_epsilon(epsilon),
            checked_constraints(constraints),
            None,
            ambiguity,
            dependence,
            None if max_loss is None else check_max_loss(max_loss),
            None if cash_rate is None else as_rate(cash_rate, "cash_rate"),
            check_solver(solver),
        )
        if isinstance(holdings, Account):
            question, holdings = question._replace(wealth=holdings.wealth), holdings.shares
        if holdings is not None or cost is not None:
            trading = checked_trading(
                holdings, cost, question.assets, question.size, cash=question.has_cash
            )
            question = question._replace(trading=trading)
        elif constraints is not None and constraints.max_turnover is not None:
            raise DataError(f"max_turnover {NEEDS_HOLDINGS}")
        if weights is None:
            return question
        return question.with_weights(question.checked_weights(weights))

    @classmethod
    def of_call(cls, arguments: Mapping[str, Any], *own: str) -> Question:
        """Check a public function's `locals()` on entry, less the arguments that are its `own`.

        Any other that `checked` does not know is an error, so none can be forgotten.
        """
        shared = dict(arguments)
        for name in own:
            del shared[name]
        return cls.checked(**shared)

    def checked_weights(self, given: object) -> Floats:
        return invested_weights(given, self.assets, self.size, cash=self.has_cash)

    def with_weights(self, weights: Floats) -> Question:
        return self._replace(constraints=None, weights=weights)

    def at(self, horizon: int, epsilon: float) -> Question:
        return self._replace(horizon=horizon, epsilon=epsilon)

    def with_frequency(self, frequency: Frequency) -> Question:
        """The question at this `frequency`, or unchanged if that is unknown."""
        if not frequency:
            return self
        return self._replace(market=self.market._replace(frequency=frequency))

    @property
    def frequency(self) -> Frequency:
        return self.market.frequency

    @property
    def has_cash(self) -> bool:
        return self.cash_rate is not None

    @property
    def investable_count(self) -> int:
        """The number of assets, without cash that may not be kept and is only there to be spent."""
        if not self.has_cash or self.constraints is None:
            return self.size
        limits = self.polytope()
        return self.size - bool(limits.lower[-1] == limits.upper[-1] == 0)

    @property
    def size(self) -> int:
        return len(self.market.mean) + self.has_cash

    @property
    def assets(self) -> Labels:
        """The labels by which users may name assets; with cash, positions stand in for none."""
        own = self.market.assets
        if not self.has_cash:
            return own
        return with_cash(pd.RangeIndex(self.size - 1) if own is None else own)

    def polytope(self) -> Polytope:
        """The feasible set of weights. It is the long-only one if the weights are given."""
        limits = checked_constraints(self.constraints)
        holdings = None if self.trading is None else self.trading.holdings
        return polytope_of(limits, self.assets, self.size, cash=self.has_cash, holdings=holdings)

    @property
    def held(self) -> Floats | None:
        """The weights held now; None without holdings, or for a new portfolio."""
        return self.trading.holdings if self.trading and self.trading.holdings.any() else None

    @property
    def cost(self) -> Floats | None:
        """Each asset's cost of trading, or None if nothing costs anything."""
        return None if self.trading is None else self.trading.cost

    @property
    def has_trading_terms(self) -> bool:
        """Whether a cost, or a limit on turnover or on gross exposure, is part of the problem."""
        limits = checked_constraints(self.constraints)
        return any(each is not None for each in (self.cost, limits.max_turnover, limits.max_gross))

    def log_after_costs(self, weights: Floats) -> float:
        """The log wealth just after trading to `weights`: log(1 − C) for a cost of C."""
        return 0.0 if self.trading is None else self.trading.log_after_costs(weights)

    def mean(self) -> Floats:
        risky = self.market.mean
        return risky if self.cash_rate is None else np.append(risky, self.cash_rate)

    def cov(self) -> Covariance:
        return WithCash(self.market.cov) if self.has_cash else self.market.cov

    def mean_and_std(self, weights: Floats) -> tuple[float, float]:
        risky = weights[: len(self.market.mean)]
        mean = float(self.market.mean.dot(risky))
        if self.cash_rate is not None:
            mean += self.cash_rate * float(weights[-1])
        return mean, math.sqrt(self.market.cov.product(risky).dot(risky))

    def past_returns(self, weights: Floats) -> Floats | None:
        """The portfolio's return in each row of the history behind the moments, if there is one."""
        if (history := self.market.history) is None:
            return None
        table, risky = history.to_numpy(), weights[: history.shape[1]]
        # Of many assets, only the columns of those held are read, when they are few.
        if len(risky) > 100 and 10 * len(held := np.flatnonzero(risky)) < len(risky):
            table, risky = table[:, held], risky[held]
        returns: Floats = table @ risky
        return returns if self.cash_rate is None else returns + self.cash_rate * weights[-1]

    def gross_std(self, weights: Floats) -> float:
        """Σσᵢ|wᵢ|. A variance's rounding is relative to its square, which hedges leave large."""
        stds = np.sqrt(self.market.cov.diagonal())
        return float(stds @ np.abs(weights[: len(stds)]))


def with_cash(assets: pd.Index[Any]) -> pd.Index[Any]:
    if CASH in assets.tolist():
        raise DataError(f"cash_rate adds the asset {CASH!r}, but there is one already. Rename it.")
    return as_labels([*assets, CASH])
