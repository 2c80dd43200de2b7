"""skfolio's previous weights, costs and turnover, restated in rgop's terms."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop.analysis.optimization import evaluate, optimize
from rgop.analysis.portfolio import Portfolio
from rgop.errors import DataError, InfeasibleError, SolverError
from rgop.model.constraints import Constraints, polytope_of
from rgop.model.labels import TYPED_TOLERANCE, as_number, per_asset, require_finite, split_labels
from rgop.model.moments import Moments, market_of, moments_of
from rgop.model.polytope import FEASIBILITY_TOLERANCE
from rgop.model.trading import RecurringCost

_MOST_ITERATIONS = 50
_WEIGHT_TOLERANCE = 1e-7
# The step of a finite difference in the mean.
_STEP = 1e-7


class Rebalancing(NamedTuple):
    """The terms of one move from the previous weights, over the assets that can be held."""

    constraints: Constraints
    # `holdings` and perhaps `cash_rate`, if a cost or a limit on the total turnover needs them.
    start: dict[str, Any]
    rates: Floats
    # What closing the positions in all the other assets costs in each period.
    liquidation_cost: float = 0.0

    @property
    def has_costs(self) -> bool:
        return bool(self.rates.any() or self.liquidation_cost)

    def total_cost(self, portfolio: Portfolio) -> float:
        """What skfolio takes from the portfolio's return in every period."""
        trades = np.abs(np.asarray(portfolio.trades))[: len(self.rates)]
        return float(self.rates @ trades) + self.liquidation_cost


def rebalancing_of(
    limits: Constraints,
    columns: pd.Index[Any],
    kept: pd.Index[Any],
    *,
    previous_weights: object,
    transaction_costs: object,
    max_turnover: object,
) -> Rebalancing:
    """skfolio's parameters, checked and restricted to `kept`, which are some of the `columns`."""
    rates = _by_asset(transaction_costs, columns, "transaction_costs")
    if not 0 <= rates.min() <= rates.max() < 1:
        raise DataError(
            "transaction_costs must be at least 0 and below 1: a share of the amount traded, "
            "divided by the number of periods for which you expect to hold it."
        )
    needs_holdings = rates.any() or limits.max_turnover is not None
    is_used = needs_holdings or max_turnover is not None
    previous = _by_asset(previous_weights if is_used else None, columns, "previous_weights")
    held = np.asarray(previous.reindex(kept, fill_value=0), np.float64)
    if max_turnover is not None:
        limits = _within(max_turnover, held, limits, kept)
    if not needs_holdings:
        return Rebalancing(limits, {}, np.zeros(len(kept)))
    sold = previous[~previous.index.isin(kept)].abs()
    default = rates.iloc[0] if np.isscalar(transaction_costs) else 0
    return Rebalancing(
        *_with_liquidation(limits, kept, held, float(sold.sum())),
        np.asarray(rates.reindex(kept), np.float64),
        float(sold @ rates.reindex(sold.index, fill_value=default)),
    )


def optimum_net_of_costs(
    moments: Moments, rebalancing: Rebalancing, assumptions: dict[str, Any]
) -> Portfolio:
    """The best portfolio when the cost of the trades is taken from every period's return.

    The cost lowers the mean, whereas `optimize` takes it from wealth. A fixed-point iteration
    shifts the means by the last cost, and charges it as many times as gives the two one slope.
    """
    options, limits = assumptions | rebalancing.start, rebalancing.constraints
    if not rebalancing.has_costs:
        return optimize(moments, constraints=limits, **options)
    # Without their history, the trial portfolios give no warnings about it.
    bare = moments_of(market_of(moments)._replace(history=None))
    best, cost = optimize(bare, constraints=limits, **options), 0.0
    for _ in range(_MOST_ITERATIONS):
        weights = np.asarray(best.weights)
        above, below = (
            evaluate(weights, _net(bare, cost + step), **options).growth_rate
            for step in (-_STEP, _STEP)
        )
        payments = best.horizon * (1 - cost) * max((above - below) / (2 * _STEP), _STEP)
        charge: Any = RecurringCost(rebalancing.rates, payments)
        best = optimize(_net(bare, cost), constraints=limits, cost=charge, **options)
        assumed, cost = cost, rebalancing.total_cost(best)
        moved = np.abs(np.asarray(best.weights) - weights).max()
        if max(moved, abs(cost - assumed)) <= _WEIGHT_TOLERANCE:
            return evaluate(best.weights, _net(moments, cost), **options)
    raise SolverError("The weights did not settle under these transaction_costs. Lower them.")


def _net(moments: Moments, cost: float) -> Moments:
    """The moments, and the history behind them, with `cost` taken from every return."""
    market = market_of(moments)
    history = None if market.history is None else market.history - cost
    return moments_of(market._replace(mean=market.mean - cost, history=history))


def _by_asset(given: object, columns: pd.Index[Any], what: str) -> pd.Series[float]:
    """A parameter by asset, as skfolio reads it: only a dict goes by name."""
    values, labels = split_labels(0.0 if given is None else given, what)
    if isinstance(given, dict) and labels is not None:
        index = columns.append(labels).unique()
        values = per_asset(values, labels, index, len(index), what, fill=0.0)
    elif labels is not None and not labels.equals(columns):
        raise DataError(
            f"skfolio would match {what} to the columns by position, and their labels differ. "
            "Give a dict, as from .to_dict()."
        )
    elif values.ndim > 1:
        raise DataError(f"{what} must be one number for each asset, not shape {values.shape}.")
    else:
        index = columns
        values = values if values.ndim else np.full(len(columns), values)
        values = per_asset(values, None, columns, len(columns), what)
    require_finite(values, index, what)
    return pd.Series(values, index)


def _within(most: object, held: Floats, limits: Constraints, kept: pd.Index[Any]) -> Constraints:
    """The bounds, narrowed by skfolio's `max_turnover`, which is for each asset."""
    if not (step := as_number(most, "max_turnover")) >= 0:
        raise DataError(f"max_turnover must be 0 or more, not {step:g}. For no limit, give None.")
    box = polytope_of(limits, kept, len(kept))
    lower, upper = np.maximum(box.lower, held - step), np.minimum(box.upper, held + step)
    if max((lower - upper).max(), lower.sum() - 1, 1 - upper.sum()) > FEASIBILITY_TOLERANCE:
        raise InfeasibleError(
            f"No weights within max_turnover={step:g} of each of previous_weights keep the bounds "
            "and add up to 1. Raise it, or give previous_weights. To lift it for the first fold of "
            'cross_val_predict, pass entry_rebalancing_params={"max_turnover": None}.'
        )
    lower, upper = np.clip([lower, upper], box.lower, box.upper)
    return replace(limits, lower=lower, upper=upper)


def _with_liquidation(
    limits: Constraints, kept: pd.Index[Any], held: Floats, sold: float
) -> tuple[Constraints, dict[str, Any]]:
    """The constraints and the holdings, in which all but the `kept` assets is cash to be spent."""
    rest = 1 - held.sum()
    if limits.max_turnover is not None and (netted := sold - abs(rest)) > 0:
        if netted > limits.max_turnover:
            raise InfeasibleError(
                f"Closing the positions in dropped assets trades {sold:g}, which is more than "
                f"max_turnover={limits.max_turnover:g} of the constraints. Raise it."
            )
        limits = replace(limits, max_turnover=limits.max_turnover - netted)
    if abs(rest) <= TYPED_TOLERANCE or not (sold or held.any()):
        return limits, {"holdings": held}
    box = polytope_of(replace(limits, max_turnover=None), kept, len(kept))
    no_cash = replace(limits, lower=[*box.lower, 0], upper=[*box.upper, 0])
    return no_cash, {"holdings": [*held, rest], "cash_rate": 0.0}
