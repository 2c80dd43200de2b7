"""What is held now, and what it costs to change that."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.text import percent
from rgop._base.validation import require_handled
from rgop.errors import DataError
from rgop.model.labels import (
    TYPED_TOLERANCE,
    Labels,
    names,
    per_asset,
    require_finite,
    split_labels,
    weight_vector,
    with_cash_entry,
)

NEEDS_HOLDINGS = (
    "needs holdings, the weights held now, to measure the trades from. Give holdings= "
    "(--holdings); for a new portfolio, give zeros."
)


class Account(NamedTuple):
    """What an investor holds. The shares add up to 1, or are all 0 if nothing is invested yet."""

    shares: Mapping[Any, float]
    # What it is all worth, if that is known.
    wealth: float | None = None


class RecurringCost(NamedTuple):
    """A `cost` that is charged `payments` times over the horizon, as skfolio charges its own."""

    rates: Floats
    payments: float


class Trading(NamedTuple):
    """The current holdings and the proportional costs of trading.

    `cost` is each asset's price for a trade, as a share of the amount; None if all are free.
    """

    holdings: Floats
    cost: Floats | None
    payments: float = 1.0

    def paid(self, weights: Floats) -> float:
        """C, the share of wealth that moving to `weights` costs."""
        return 0.0 if self.cost is None else float(self.cost @ np.abs(weights - self.holdings))

    def log_after_costs(self, weights: Floats) -> float:
        """The logarithm of the share of wealth that the costs leave: log(1 − C) a payment."""
        require_handled(self, "the guarantee", ("holdings", "cost", "payments"))
        require_something_left(paid := self.paid(weights))
        return self.payments * math.log1p(-paid)


def require_something_left(paid: float) -> None:
    if paid >= 1:
        raise DataError(
            f"The trades would cost {percent(paid)} of your wealth, which leaves nothing. Give "
            "cost as a decimal share of the amount traded: 0.001 for 10 basis points."
        )


def checked_trading(
    holdings: object, cost: object, assets: Labels, size: int, *, cash: bool
) -> Trading:
    if holdings is None:
        raise DataError(f"cost {NEEDS_HOLDINGS}")
    held = weight_vector(holdings, assets, size, cash=cash, what="holding")
    if abs(held.sum() - 1) > TYPED_TOLERANCE and held.any():
        rest = ""
        if held.sum() < 1 and not cash:
            rest = " To hold the rest as cash, give cash_rate and name 'cash' in them."
        raise DataError(
            f"The holdings add up to {held.sum():.10g}, not 1. Give each as a share of the whole "
            f"(0.25 for 25%), or all as 0 for a new portfolio.{rest}"
        )
    if isinstance(cost, RecurringCost):
        return Trading(held, _checked_cost(cost.rates, assets, size, cash), cost.payments)
    return Trading(held, None if cost is None else _checked_cost(cost, assets, size, cash))


def _checked_cost(given: object, assets: Labels, size: int, cash: bool) -> Floats | None:
    values, labels = split_labels(given, "cost")
    if values.ndim > 1:
        raise DataError(f"cost must be a number or one for each asset, not shape {values.shape}.")
    is_common = not values.ndim
    if is_common:
        values = np.full(size - cash, values)
    if cash:
        values = with_cash_entry(values, labels, size, 0.0)
    costs = per_asset(values, labels, assets, size, "cost", fill=0.0)
    if labels is not None:
        # A forgotten asset must not trade for free.
        named = per_asset(np.ones(len(labels)), labels, assets, size, "cost", fill=0.0)
        if len(absent := np.flatnonzero(named[: size - cash] == 0)):
            raise DataError(
                f"cost has no entry for {names(assets, absent)}. Give 0 for an asset that is free "
                "to trade."
            )
    if not 0 <= costs.min() <= costs.max() < 1:
        if not is_common:
            require_finite(costs, assets, "The cost")
        wrong = np.flatnonzero(~((costs >= 0) & (costs < 1)))
        whose = "" if is_common else f" for {names(assets, wrong)}"
        raise DataError(
            "cost must be a share of the amount traded, at least 0 and below 1 (0.001 for 10 basis "
            f"points), but is {costs[wrong[0]]:g}{whose}."
        )
    return costs if costs.any() else None
