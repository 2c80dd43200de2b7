"""A plan's terms, and the cash flows into and out of its account."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop.errors import DataError
from rgop.model.labels import LARGEST, as_floats, as_number, as_rate

MOST_PERIODS = 20_000
_LARGEST_LOG_PRICE = 100


class PlanTooLargeError(DataError):
    """The plan cannot be followed period by period. Only a closed form can bound it."""

    def __str__(self) -> str:
        return (
            "This plan is too long, or its sums grow too far, to be computed. It may have "
            f"{MOST_PERIODS:,} periods, and sums from about 1e-130 to 1e130. Beyond that, only "
            "the largest amount of level savings or level withdrawals can be found."
        )


class CashFlows(NamedTuple):
    """The account opens with `start`. At the end of each period it receives that period's entry of
    `flows`, which may be negative, and pays an amount times that period's entry of `spending`."""

    start: float
    flows: Floats
    spending: Floats

    def net(self, amount: float) -> Floats:
        """The start, followed by each period's net flow into the account."""
        net = self.flows - amount * self.spending
        # Where the two nearly cancel, the sign must be that of the decimals in a certificate.
        for t in np.flatnonzero(np.abs(net) < 1e-6 * np.abs(self.flows)):
            flow, multiple, unit = (
                Fraction(repr(float(x))) for x in (self.flows[t], amount, self.spending[t])
            )
            net[t] = flow - multiple * unit
        return np.append(self.start, net)

    def balances(self, log_returns: Floats, amount: float) -> Floats:
        """The start, and the balance after each period of one path. It may go below 0."""
        growth = np.exp(np.clip(np.append(0, np.cumsum(log_returns)), -300, 300))
        return np.asarray(growth * np.cumsum(self.net(amount) / growth))

    def affordable(self, log_returns: Floats) -> Floats:
        """The largest amount that each path pays without the balance falling below 0.

        The last axis holds a path's log(1 + r). The amount is negative, or −inf, on a path that
        cannot pay the fixed flows.
        """
        growth = np.cumsum(log_returns, axis=-1)
        discount = np.exp(np.clip(-growth, -400, 400))
        funds = self.start + np.cumsum(self.flows * discount, axis=-1)
        costs = np.cumsum(self.spending * discount, axis=-1)
        unspent = np.where(funds < 0, -np.inf, np.inf)
        with np.errstate(over="ignore"):
            return np.asarray(np.divide(funds, costs, out=unspent, where=costs > 0).min(axis=-1))


class Goal(NamedTuple):
    """The terms of `rgop.plan`. Without an `amount`, the largest one is sought.

    `flows` and `spending` are arrays, or a float for every period. None is one sum at the end.
    """

    start: float
    flows: Floats | float = 0.0
    spending: Floats | float | None = None
    inflation: float = 0.0
    amount: float | None = None

    @classmethod
    def checked(
        cls,
        horizon: int,
        *,
        start: object = None,
        flows: object = None,
        spending: object = None,
        inflation: object = 0,
        amount: object = None,
    ) -> Goal:
        fixed = 0.0 if flows is None else _per_period(flows, "flows", horizon)
        pattern = None if spending is None else _per_period(spending, "spending", horizon)
        pays_in = bool(np.max(fixed) > 0)
        goal = cls(
            float(not pays_in) if start is None else checked_sum(start, "start"),
            fixed,
            pattern,
            as_rate(inflation, "inflation"),
            None if amount is None else checked_sum(amount, "amount"),
        )
        if not goal.start and not pays_in:
            raise DataError("start is 0 and nothing is paid in, so there is nothing to invest.")
        if pattern is not None and np.min(pattern) < 0:
            raise DataError("spending must not be negative. Give money that comes in as flows.")
        if pattern is not None and not np.any(pattern) and amount is None:
            raise DataError("spending is 0 in every period, so it has no largest multiple.")
        return goal

    def has_extreme_prices(self, horizon: int) -> bool:
        return abs(horizon * math.log1p(self.inflation)) > _LARGEST_LOG_PRICE

    def cash_flows(self, horizon: int, log_after_costs: float = 0.0) -> CashFlows:
        """In each period's own money. Trading leaves exp(`log_after_costs`) of the start."""
        if horizon > MOST_PERIODS or self.has_extreme_prices(horizon):
            raise PlanTooLargeError
        periods = np.arange(1, horizon + 1)
        prices = (1 + self.inflation) ** periods
        spending = periods == horizon if self.spending is None else self.spending
        return CashFlows(
            self.start * math.exp(log_after_costs), self.flows * prices, spending * prices
        )


def checked_sum(value: object, name: str) -> float:
    if not 0 <= (number := as_number(value, name)) <= LARGEST:
        raise DataError(f"{name} must be an amount from 0 to {LARGEST:g}, not {number:g}.")
    return number


def _per_period(given: object, name: str, horizon: int) -> Floats | float:
    values = as_floats(given, name)
    if values.ndim and values.shape != (horizon,):
        size = f"{len(values):,} entries" if values.ndim == 1 else f"the shape {values.shape}"
        raise DataError(
            f"{name} has {size}, but the horizon has {horizon:,} periods. Give one number for "
            "each period, or a single number for all of them."
        )
    if not (np.abs(values) <= LARGEST).all():
        raise DataError(f"{name} must hold finite amounts, of at most {LARGEST:g} in size.")
    return float(values.flat[0]) if values.min() == values.max() else values
