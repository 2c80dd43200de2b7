"""skfolio's previous weights, costs and turnover, restated in rgop's terms."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop._base.warning import warn_user
from rgop.errors import DataError, InfeasibleError
from rgop.model.constraints import Constraints, polytope_of
from rgop.model.labels import TYPED_TOLERANCE, as_number, per_asset, require_finite, split_labels
from rgop.model.polytope import FEASIBILITY_TOLERANCE


def trading_arguments(
    limits: Constraints,
    columns: pd.Index[Any],
    kept: pd.Index[Any],
    *,
    horizon: int,
    previous_weights: object,
    transaction_costs: object,
    max_turnover: object,
) -> dict[str, Any]:
    """The constraints, holdings and cost for `optimize` on `kept`, some of the `columns`."""
    rates = _by_asset(transaction_costs, columns, "transaction_costs")
    needs_holdings = rates.any() or limits.max_turnover is not None
    if not needs_holdings and max_turnover is None:
        return {"constraints": limits}
    previous = _by_asset(previous_weights, columns, "previous_weights")
    held = np.asarray(previous.reindex(kept, fill_value=0), np.float64)
    if max_turnover is not None:
        limits = _within(max_turnover, held, limits, kept)
    if not needs_holdings:
        return {"constraints": limits}
    if not 0 <= rates.min() <= rates.max() < 1 / horizon:
        raise DataError(
            f"transaction_costs are charged in each of the {horizon:,} periods, so they must "
            f"be at least 0 and below 1/{horizon:,}. Divide the price of a trade by the number "
            "of periods for which you expect to hold it."
        )
    is_common = np.isscalar(transaction_costs)
    costs = horizon * rates.reindex(
        kept.append(previous.index).unique(), fill_value=rates.iloc[0] if is_common else 0
    )
    sold = previous[~previous.index.isin(kept)].abs()
    cost, sales_cost = np.asarray(costs, np.float64)[: len(kept)], float(sold @ costs[sold.index])
    return _with_sales(limits, kept, held, cost, float(sold.sum()), sales_cost)


def _by_asset(given: object, columns: pd.Index[Any], what: str) -> pd.Series[float]:
    """As skfolio reads it: one number is for every column, and only a dict goes by name."""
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
    """skfolio's `max_turnover` is for each asset, so it only narrows the bounds."""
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


def _with_sales(
    limits: Constraints,
    kept: pd.Index[Any],
    held: Floats,
    cost: Floats,
    sold: float,
    sales_cost: float,
) -> dict[str, Any]:
    """Whatever is not in the `kept` assets enters as cash, all of which must be spent.

    Spending it costs what selling the dropped assets does, so the guarantee is net of that too.
    """
    rest = 1 - held.sum()
    if limits.max_turnover is not None and (netted := sold - abs(rest)) > 0:
        if netted > limits.max_turnover:
            raise InfeasibleError(
                f"Closing the positions in dropped assets trades {sold:g}, which is more than "
                f"max_turnover={limits.max_turnover:g} of the constraints. Raise it."
            )
        limits = replace(limits, max_turnover=limits.max_turnover - netted)
    if sales_cost and sales_cost >= abs(rest):
        warn_user(
            f"The guarantee leaves out the cost of closing positions in dropped assets, "
            f"{sales_cost:.3g} of wealth, because the long and short ones cancel."
        )
        sales_cost = 0.0
    if not sales_cost and (abs(rest) <= TYPED_TOLERANCE or not (sold or held.any())):
        return {"constraints": limits, "holdings": held, "cost": cost}
    box = polytope_of(replace(limits, max_turnover=None), kept, len(kept))
    return {
        "constraints": replace(limits, lower=[*box.lower, 0], upper=[*box.upper, 0]),
        "holdings": [*held, rest],
        "cost": [*cost, sales_cost / abs(rest)],
        "cash_rate": 0.0,
    }
