"""The weights, and the trades that lead to them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats, Indices
from rgop._base.spreadsheet import as_csv
from rgop._base.text import counted, listing, money
from rgop.analysis.trades import Trades, bars_sales, trades_of, without_trades
from rgop.guarantees.protocol import Evaluation
from rgop.present.document import Block, Section, Table, paragraph
from rgop.present.formats import number_rows
from rgop.present.headline import growth_data
from rgop.present.terminal import MOST_ROWS


def by_owner(evaluations: Sequence[Evaluation]) -> dict[str, Evaluation]:
    """Key the evaluations by column heading: Weight for one, or Yours and Best for two."""
    names = ("Yours", "Best") if len(evaluations) > 1 else ("Weight",)
    return dict(zip(names, evaluations, strict=True))


def held_weights(portfolios: Mapping[str, Evaluation], by: str | None = None) -> pd.DataFrame:
    """A column for each portfolio and a row for each asset held, largest first in column `by`."""
    first, *_ = portfolios
    columns = {name: each.weights for name, each in portfolios.items()}
    weights = pd.DataFrame(columns, portfolios[first].question.assets)
    # pandas' own `any` silences warnings for an instant, which threads can make permanent.
    held = weights.take(np.flatnonzero(weights.to_numpy().any(axis=1)))
    return held.sort_values(by or first, ascending=False, kind="stable")


def weights_table(portfolios: Mapping[str, Evaluation], by: str | None = None) -> Table:
    held = held_weights(portfolios, by)
    rows = number_rows(held.index, held.to_numpy(), ".2%")
    return Table(("Asset", *portfolios), rows, in_full="--json lists them all")


def largest_and_rest(assets: pd.Index[Any], sizes: Floats, most: int) -> list[tuple[str, Indices]]:
    """A name and indices for each of the `most` largest holdings, and one group for the rest."""
    order = np.argsort(-sizes, kind="stable")[: (sizes > 0).sum()]
    groups = [(str(assets[i]), order[[n]]) for n, i in enumerate(order[:most].tolist())]
    return [*groups, (f"{len(rest):,} more", rest)] if len(rest := order[most:]) else groups


def leading_weights(weights: pd.DataFrame, most: int) -> list[tuple[str, Floats]]:
    """Each row's weight in the `most` largest holdings, and then in all the rest."""
    values = weights.to_numpy()
    groups = largest_and_rest(weights.columns, np.abs(values).max(axis=0), most)
    return [(name, values[:, places].sum(axis=1)) for name, places in groups]


def not_held(evaluation: Evaluation) -> str:
    others = int((evaluation.weights[: evaluation.question.investable_count] == 0).sum())
    return f"{counted(others, 'other asset')} not held." if others else ""


def weights_or_trades(evaluation: Evaluation, advice: str = "") -> Section:
    """The trades, below any `advice` on them, or else the weights. Trades show the weights too."""
    if (trades := trades_of(evaluation)) is not None:
        return Section("Trades", [advice, _trades_table(trades), _totals(evaluation, trades)])
    blocks: list[Block] = [weights_table({"Weight": evaluation}), not_held(evaluation)]
    return Section("Weights", blocks, is_on_page=False)


def _written(trades: Trades) -> Callable[[float], str]:
    return partial(money, cents=True) if trades.wealth else "{:z.2%}".format


def _trades_table(trades: Trades) -> Table:
    """Every asset that is held before or after: sales first, and the largest of each kind first.

    Among many, the largest trades of both kinds come before the rest.
    """
    written, amounts = _written(trades), trades.amounts
    used = np.flatnonzero((trades.held != 0) | (amounts != 0))
    by_size = used[np.argsort(-np.abs(amounts[used]), kind="stable")]
    sales, purchases, unchanged = (
        by_size[np.sign(amounts[by_size]) == sign] for sign in (-1, 1, 0)
    )
    first = max(MOST_ROWS // 2, MOST_ROWS - len(purchases))
    rest = MOST_ROWS - len(sales[:first])
    order = [*sales[:first], *purchases[:rest], *sales[first:], *purchases[rest:], *unchanged]
    columns = {
        "Asset": [str(trades.assets[i]) for i in order],
        "Now": [written(trades.held[i]) for i in order],
        "Sell": [written(-amounts[i]) if amounts[i] < 0 else "" for i in order],
        "Buy": [written(amounts[i]) if amounts[i] > 0 else "" for i in order],
        "After": [written(trades.held[i] + amounts[i]) for i in order],
        "Weight": [f"{trades.weights[i]:z.2%}" for i in order],
    }
    if not trades.wealth:
        del columns["After"]
    rows = list(zip(*columns.values(), strict=True))
    return Table(list(columns), rows, "trades", in_full="--trades FILE saves them all")


def _totals(evaluation: Evaluation, trades: Trades) -> str:
    written, question = _written(trades), evaluation.question
    if not trades.amounts.any():
        return "There is nothing to trade: you hold these weights already."
    risky = len(question.market.mean)
    bought, sold = (np.maximum(sign * trades.amounts[:risky], 0).sum() for sign in (1, -1))
    from_cash = -trades.amounts[risky:].sum()
    steps = {
        "sell {}": sold,
        "take {} from cash": from_cash,
        "buy {}": bought,
        "put {} into cash": -from_cash,
    }
    moves = (step.format(written(size)) for step, size in steps.items() if size > 0)
    total = f"In all, the trades {listing(moves, last=' and ')}"
    if question.cost is None:
        total += ". No cost of trading is counted."
    elif trades.wealth:
        total += f", which leaves {written(trades.cost)} to pay for them."
    else:
        total += f". The trades cost {100 * trades.cost:.3g}% of your wealth."
    if not (trades.held[:risky].any() and bars_sales(question)):
        return total
    return paragraph(
        total,
        "Nothing is sold now, but the guarantee assumes that you keep rebalancing to these "
        "weights, which can take sales later.",
    )


def trades_data(evaluation: Evaluation) -> dict[str, object]:
    trades, trading = trades_of(evaluation), evaluation.question.trading
    if trades is None or trading is None:
        return {"trades": None}
    untraded = without_trades(evaluation)
    return {
        "trades": dict(zip(trades.assets, trades.amounts.tolist(), strict=True)),
        "trades_cost": trades.cost,
        "holdings_value": trades.wealth,
        "turnover": float(np.abs(evaluation.weights - trading.holdings).sum()),
        "without_trades": untraded and growth_data(untraded.growth_rate, untraded.question.horizon),
    }


def trades_csv(trades: Trades) -> str:
    after = (trades.held + trades.amounts).round(2 if trades.wealth else 15)
    columns = {"now": trades.held, "trade": trades.amounts, "after": after}
    table = pd.DataFrame(
        columns | {"weight": trades.weights}, pd.Index(trades.assets, name="asset")
    )
    used = table[(table["now"] != 0) | (table["trade"] != 0)]
    text = as_csv(used.sort_values("trade", kind="stable"))
    # The mark tells a spreadsheet that names are in UTF-8.
    return text if text.isascii() else f"\ufeff{text}"
