"""From the holdings to the weights: what to buy and sell, what that costs, and what it gains."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.summary import Table
from rgop.errors import RgopError
from rgop.formulas.guarantee import multiple
from rgop.guarantees.choice import guarantee_of
from rgop.guarantees.protocol import Holding
from rgop.model.question import CASH, Question
from rgop.questions import words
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


def trades_of(holding: Holding) -> Trades | None:
    """A new portfolio is bought with cash, which then comes last, as an asset that is sold."""
    question = holding.question
    if (trading := question.trading) is None:
        return None
    assets: list[Hashable] = [
        *(range(question.size) if question.assets is None else question.assets)
    ]
    held, weights, wealth = trading.holdings, holding.weights, question.wealth
    prices = np.zeros(len(held)) if trading.cost is None else trading.cost
    if not held.any() and question.has_cash:
        held = all_cash(len(held))
    elif not held.any():
        assets.append("new money" if CASH in assets else CASH)
        held, weights, prices = np.append(held, 1), np.append(weights, 0), np.append(prices, 0)
    if wealth is None:
        return Trades(assets, held, weights - held, weights, trading.paid(holding.weights), None)
    shares = _after_paying(weights - held, weights, prices)
    cents = np.rint(100 * wealth * shares)
    cost = round(float(prices @ np.abs(cents)))
    if cents.any():
        # Rounding leaves a few cents over. They go to the largest trade that empties no holding.
        cents[np.argmax(np.abs(cents) * (weights != 0))] -= cents.sum() + cost
    return Trades(assets, (wealth * held).round(2), cents / 100 + 0.0, weights, cost / 100, wealth)


def _after_paying(changes: Floats, weights: Floats, prices: Floats) -> Floats:
    """The purchases pay the cost, so that an asset that is not traded stays untouched.

    Where they are too small for that, as when sales repay a loan, all long holdings pay.
    """
    payers = np.maximum(changes, 0) * (weights != 0)
    if payers.sum() <= prices @ np.abs(changes):
        payers = np.maximum(weights, 0)
    payers, paid = payers / payers.sum(), 0.0
    for _ in range(_MOST_STEPS):
        before, paid = paid, float(prices @ np.abs(changes - paid * payers))
        if abs(paid - before) < 1e-16:
            break
    return np.asarray(changes - paid * payers)


def staying_put(holding: Holding) -> Holding | None:
    """The holdings as a fixed mix, under the same assumptions. None for a new portfolio."""
    question = holding.question
    if question.trading is None or not (held := question.trading.holdings).any():
        return None
    question = question._replace(trading=None).holding(held)
    try:
        return guarantee_of(question).value(question, held)
    except RgopError:  # the holdings need not meet the assumptions that the new weights do
        return None


def money(amount: float) -> str:
    return f"{amount:z,.2f}"


def trades_table(trades: Trades) -> Table:
    """Every asset that is held before or after: sales first, and the largest of each kind first."""
    shown = money if trades.wealth else "{:z.2%}".format
    amounts = trades.amounts
    used = np.flatnonzero((trades.held != 0) | (amounts != 0))
    order = sorted(used.tolist(), key=lambda i: (not amounts[i], amounts[i] > 0, -abs(amounts[i])))
    rows = [
        (
            str(trades.assets[i]),
            shown(trades.held[i]),
            shown(-amounts[i]) if amounts[i] < 0 else "",
            shown(amounts[i]) if amounts[i] > 0 else "",
            *[shown(trades.held[i] + amounts[i])] * bool(trades.wealth),
            f"{trades.weights[i]:z.2%}",
        )
        for i in order
    ]
    return Table(("Asset", "Now", "Sell", "Buy", *["After"] * bool(trades.wealth), "Weight"), rows)


def trades_in_words(holding: Holding, trades: Trades, gain: str) -> str:
    """`gain` is a sentence about what the trades bring, or nothing."""
    shown = money if trades.wealth else "{:.2%}".format
    question = holding.question
    if not trades.amounts.any():
        return "There is nothing to trade: you hold these weights already."
    risky = len(question.market.mean)
    bought, sold = (np.maximum(sign * trades.amounts[:risky], 0).sum() for sign in (1, -1))
    from_cash = -trades.amounts[risky:].sum()
    steps = [f"sell {shown(sold)}"] * bool(sold) + [f"buy {shown(bought)}"] * bool(bought)
    if from_cash > 0:
        steps.insert(bool(sold), f"take {shown(from_cash)} from cash")
    elif from_cash < 0:
        steps.append(f"put {shown(-from_cash)} into cash")
    *first, last = steps
    plan = f"In all, {', '.join(first)}{' and ' * bool(first)}{last}"
    if question.cost is None:
        cost = ". No cost of trading is counted."
    elif trades.wealth:
        cost = f", which leaves {money(trades.cost)} to pay for the trades."
    else:
        cost = f". The trades cost {100 * trades.cost:.3g}% of your wealth."
    return f"{plan}{cost} {gain}".rstrip()


def gain_in_words(holding: Holding, periods_per_year: int | None) -> str:
    if (kept := staying_put(holding)) is None:
        return ""
    question = holding.question
    before, after = (
        words.multiple_in_words(each.growth_rate, question.horizon) for each in (kept, holding)
    )
    if before == after:
        return f"They leave the guarantee at {after} times your wealth."
    returns = question.dependence if isinstance(question.dependence, str) else "autocorrelated"
    verb = "raise" if holding.growth_rate > kept.growth_rate else "lower"
    amounts = in_money(question, holding.growth_rate, kept.growth_rate)
    return (
        f"{words.AS_ESTIMATED.capitalize()}, they {verb} the guarantee for {returns} returns "
        f"after {words.span_in_words(question.horizon, periods_per_year)} from {before} to {after} "
        f"times your wealth{', net of that cost' * (question.cost is not None)}."
        f"{f' In money, {amounts}.' * bool(amounts)}"
    )


def in_money(question: Question, traded: float, kept: float) -> str:
    """What the growth rates with the trades and without make of the holdings, if they are money."""
    wealth = question.wealth or 0
    amounts = [wealth * multiple(rate, question.horizon) for rate in (traded, kept)]
    if not wealth or max(amounts) >= 1e15:
        return ""
    after, before = (
        f"{math.floor(amount):,}" if amount >= 100 else money(math.floor(100 * amount) / 100)
        for amount in amounts
    )
    return (
        f"your {money(wealth).removesuffix('.00')} comes to at least {after} with the trades, "
        f"against {before} without them"
    )
