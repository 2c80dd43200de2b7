"""From the holdings to the weights: what to buy and sell, what that costs, and what it gains."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats, Mask
from rgop._base.text import label, listing
from rgop.errors import InfeasibleError, RgopError
from rgop.guarantees.choice import guarantee_of
from rgop.guarantees.protocol import Evaluation
from rgop.model.constraints import Constraints, polytope_of
from rgop.model.labels import as_labels
from rgop.model.polytope import FEASIBILITY_TOLERANCE
from rgop.model.question import CASH, Question
from rgop.model.trading import Account
from rgop.solvers.cash import all_cash

_MOST_STEPS = 200


class Trades(NamedTuple):
    """In money if `wealth` is known, and then the amounts and the cost add up to 0, to the cent.
    Otherwise in shares of the wealth, which add up to 0 without the cost."""

    assets: list[Hashable]
    held: Floats
    amounts: Floats
    weights: Floats
    cost: float
    wealth: float | None


def without_sales(
    constraints: Constraints, account: Account, assets: Collection[Hashable]
) -> Constraints:
    """`constraints` with each of the risky `assets` bounded below by what the account holds."""
    names = as_labels(list(dict.fromkeys([*assets, *account.shares])))
    risky = len(assets)
    limits = polytope_of(constraints, names, len(names), cash=len(names) > risky)
    held = np.array([account.shares.get(asset, 0.0) for asset in assets])
    lower = np.append(np.maximum(limits.lower[:risky], held), limits.lower[risky:])
    if 1 - held.sum() - limits.lower[risky:].sum() <= FEASIBILITY_TOLERANCE:
        raise InfeasibleError(
            "--buy-only sells nothing, and the holdings have no cash to spare. Give them in money, "
            "and say how much is new (--add-cash 1000), or list it among them as 'cash'."
        )
    if len(over := np.flatnonzero(held > limits.upper[:risky] + FEASIBILITY_TOLERANCE)):
        shares = [f"{math.ceil(1e4 * held[i] - 1e-9) / 100:g}%" for i in over]
        caps = (f"{label(names[int(i)])}={share}" for i, share in zip(over, shares, strict=True))
        remedy = " ".join(f'--max-weight "{c}"' if " " in c else f"--max-weight {c}" for c in caps)
        raise InfeasibleError(
            f"--buy-only sells nothing, but you hold more of {listing(names[over])} than the upper "
            f"bound allows. Add cash, or allow what you hold ({remedy})."
        )
    if lower.sum() > 1 + FEASIBILITY_TOLERANCE:
        raise InfeasibleError(
            "--buy-only sells nothing, and the cash is too little to bring "
            f"{listing(names[:risky][lower[:risky] > held])} up to the lower bound: it falls short "
            f"by {lower.sum() - 1:.2%} of the whole. Add cash, or reduce a lower bound."
        )
    upper = np.maximum(limits.upper, lower)
    for name, row, limit in zip(limits.row_names, limits.rows, limits.limits, strict=True):
        if (least := np.minimum(row * lower, row * upper).sum()) > limit + FEASIBILITY_TOLERANCE:
            raise InfeasibleError(
                f"--buy-only sells nothing, so the limit {name} is missed by {least - limit:.2%} "
                "of the whole. Add cash, or widen that limit."
            )
    bounds = (dict(zip(names, each.tolist(), strict=True)) for each in (lower, upper))
    return replace(constraints, lower=next(bounds), upper=next(bounds))


def bars_sales(question: Question) -> bool:
    """Whether the lower bounds keep every risky asset at or above what is held of it."""
    if question.constraints is None or question.trading is None:
        return False
    risky = len(question.market.mean)
    return bool((question.polytope().lower[:risky] >= question.trading.holdings[:risky]).all())


def trades_of(evaluation: Evaluation) -> Trades | None:
    """The trades from the holdings to the weights, or None without holdings.

    A new portfolio is bought with cash, which then comes last, as an asset that is sold.
    """
    question = evaluation.question
    if (trading := question.trading) is None:
        return None
    assets: list[Hashable] = [
        *(range(question.size) if question.assets is None else question.assets)
    ]
    held, weights, wealth = trading.holdings, evaluation.weights, question.wealth
    cost_rates = np.zeros(len(held)) if trading.cost is None else trading.cost
    if not held.any() and question.has_cash:
        held = all_cash(len(held))
    elif not held.any():
        assets.append("new money" if CASH in assets else CASH)
        held, weights, cost_rates = (
            np.append(held, 1),
            np.append(weights, 0),
            np.append(cost_rates, 0),
        )
    # Where the bounds bar sales, neither rounding nor the cost may bring one about.
    is_buy_only = bars_sales(question) & (np.arange(len(held)) < len(question.market.mean))
    changes = np.where(is_buy_only, np.maximum(weights - held, 0), weights - held)
    changes[np.abs(changes) < FEASIBILITY_TOLERANCE] = 0  # rounding error is no trade
    if wealth is None:
        return Trades(assets, held, changes, weights, trading.paid(evaluation.weights), None)
    shares = _net_of_costs(changes, (weights != 0) | is_buy_only, weights, cost_rates)
    cents = np.rint(100 * wealth * shares)
    cost = round(float(cost_rates @ np.abs(cents)))
    # Rounding leaves a few cents over. They go to the largest trades that empty no holding.
    for place in np.argsort(-np.abs(shares) * ((weights != 0) | is_buy_only), kind="stable"):
        if not (excess := cents.sum() + cost):
            break
        cents[place] -= min(excess, cents[place]) if is_buy_only[place] else excess
    return Trades(assets, (wealth * held).round(2), cents / 100 + 0.0, weights, cost / 100, wealth)


def _net_of_costs(changes: Floats, may_pay: Mask, weights: Floats, cost_rates: Floats) -> Floats:
    """The trades, with their cost taken from the purchases, so that no other asset is touched.

    Where they are too small for that, as when sales repay a loan, all long holdings pay.
    """
    payers = np.maximum(changes, 0) * may_pay
    if payers.sum() <= cost_rates @ np.abs(changes):
        payers = np.maximum(weights, 0)
    payers, paid = payers / payers.sum(), 0.0
    for _ in range(_MOST_STEPS):
        before, paid = paid, float(cost_rates @ np.abs(changes - paid * payers))
        if abs(paid - before) < 1e-16:
            break
    return np.asarray(changes - paid * payers)


def without_trades(evaluation: Evaluation) -> Evaluation | None:
    """The holdings as a fixed mix, under the same assumptions. None for a new portfolio."""
    question = evaluation.question
    if (held := question.held) is None:
        return None
    question = question._replace(trading=None).with_weights(held)
    try:
        return guarantee_of(question).value(question, held)
    except RgopError:  # the holdings need not meet the assumptions that the new weights do
        return None
