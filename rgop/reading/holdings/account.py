"""From the rows of a statement to shares of the assets that have prices."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable
from typing import NamedTuple

from rgop._base.text import counted, label, listing, money
from rgop.errors import DataError
from rgop.model.labels import TYPED_TOLERANCE
from rgop.model.question import CASH
from rgop.reading.cells.words import fold
from rgop.reading.holdings.positions import Position, Positions
from rgop.reading.messages import warn

_MOST_NAMED = 20


class Allocation(NamedTuple):
    """The shares of the assets and of cash, which add up to 1. `notes` say how they were read."""

    shares: dict[Hashable, float]
    cash: float
    wealth: float | None
    notes: tuple[str, ...] = ()

    def cash_in_words(self) -> str:
        share = f"{self.cash:.2%} of the whole"
        if self.wealth is None:
            return share
        return f"{money(self.cash * self.wealth, cents=True)} ({share})"

    def weights(self, source: str, has_cash: bool, can_have_rate: bool) -> dict[Hashable, float]:
        """The shares as a portfolio. Unless that `has_cash`, cash is left out, with a warning."""
        if not self.cash:
            return self.shares
        if has_cash:
            return {**self.shares, CASH: self.cash}
        if self.cash >= 1:
            raise DataError(f"{source} holds nothing but cash. Name an asset.")
        advice = " To count it, give its rate (--cash-rate 0)." if can_have_rate else ""
        warn(
            f"The cash in {source}, {self.cash_in_words()}, is left out, so the figures are for "
            f"the invested part alone.{advice}"
        )
        return {asset: share / (1 - self.cash) for asset, share in self.shares.items()}


def allocation_of(
    found: Positions,
    assets: Collection[Hashable],
    source: str,
    *,
    skip_unpriced: bool = False,
    added_cash: float = 0.0,
) -> Allocation:
    """Match the positions to `assets`. `source` names the file or the option that gave them."""
    notes = [*found.notes]
    if added_cash and not found.is_money:
        raise DataError(f"--add-cash needs holdings in money, and {source} gives shares.")
    total = found.total + added_cash
    if found.is_money and not 0.01 <= total < 1e13:
        raise DataError(
            f"The amounts in {source} add up to {total:,.10g}, which cannot be invested."
        )
    if not found.is_money and not abs(total - 1) <= TYPED_TOLERANCE:
        raise DataError(
            f"The weights add up to {total:.10g}, not 1, in {source}"
            f"{f' ({found.columns})' if found.columns else ''}. Give each as a share of the "
            "whole (0.25 or 25%), with any rest as 'cash'. Amounts of money need a currency, as "
            "in 420USD, or a column headed Value."
        )
    amounts, cash, unpriced = _matched(found, assets)
    if repeated := listing(asset for asset, parts in amounts.items() if len(parts) > 1):
        if not found.is_money:
            raise DataError(f"{source} names {repeated} more than once.")
        notes.append(f"{source} lists {repeated} more than once, and those rows are added up.")
    if unpriced:
        _leave_out(unpriced, total, found.is_money, source, assets, skip_unpriced)
        total -= sum(row.amount for row in unpriced)
    if total <= 0 or (unpriced and not amounts):
        raise DataError(
            f"Nothing of value in {source} has a price history. The assets are {listing(assets)}: "
            "name the holdings as the files or columns of prices are named."
        )
    if found.columns:
        notes.insert(0, _as_read(found, source, len(amounts), cash, total, added_cash))
    # Weights that add up to 1 keep their last digit.
    whole = total if found.is_money or unpriced else 1.0
    return Allocation(
        {asset: sum(parts) / whole for asset, parts in amounts.items()},
        (sum(row.amount for row in cash) + added_cash) / whole,
        total if found.is_money else None,
        tuple(notes),
    )


def _as_read(
    found: Positions, source: str, count: int, cash: list[Position], total: float, added: float
) -> str:
    opening = f"Read {counted(count, 'holding')} from {source} ({found.columns})"
    if not found.is_money:
        return f"{opening}, as shares that add up to {total:.2%}."
    names = listing(dict.fromkeys(row.cash_name for row in cash))
    rest = f"its cash ({names})" if cash else "no row of cash"
    if added:
        rest += f", after adding {money(added, cents=True)} of cash"
    return f"{opening}, worth {money(total, cents=True)} with {rest}."


def _matched(
    found: Positions, assets: Collection[Hashable]
) -> tuple[dict[Hashable, list[float]], list[Position], list[Position]]:
    """The amounts in each asset, the rows of cash, and the rows that are neither."""
    known = {str(asset): asset for asset in assets}
    # Brokers write one share as BRK.B, BRK/B and BRK B.
    spellings = Counter(map(fold, known))
    alike = {fold(name): asset for name, asset in known.items() if spellings[fold(name)] == 1}
    amounts: dict[Hashable, list[float]] = defaultdict(list)
    cash: list[Position] = []
    unpriced: list[Position] = []
    for row in found.rows:
        exact = [known[name] for name in row.names if name in known]
        loose = [alike[fold(name)] for name in row.names if fold(name) in alike]
        if match := exact or ([] if row.is_cash else loose):
            amounts[match[0]].append(row.amount)
        elif row.amount:
            (cash if row.is_cash else unpriced).append(row)
    return amounts, cash, unpriced


def _leave_out(
    unpriced: list[Position],
    total: float,
    is_money: bool,
    source: str,
    assets: Collection[Hashable],
    is_allowed: bool,
) -> None:
    largest = sorted(unpriced, key=lambda row: -abs(row.amount))
    names = dict.fromkeys(" / ".join(map(label, row.described)) for row in largest)
    worth = sum(row.amount for row in unpriced)
    amount = f"{money(worth, cents=True)}, " if is_money else ""
    what = (
        f"{source} names {listing(names, _MOST_NAMED)} ({amount}{worth / total:.1%} of the whole), "
        "with no price history"
    )
    if is_allowed:
        warn(f"{what}. That part is left as it is, and no figure covers it.")
        return
    as_cash = ""
    is_ticker = re.fullmatch(r"[A-Z.]{1,5}", unpriced[0].names[0])
    # A row that equals all the others is likelier to be their total.
    if is_money and len(unpriced) == 1 and not is_ticker and abs(2 * worth - total) > 0.01:
        as_cash = f" If it is cash, count it as that (--skip-unpriced --add-cash={worth:.15g})."
    raise DataError(
        f"{what}: the assets are {listing(assets)}. Add the prices under the same name, and to any "
        f"--assets, or answer for the rest of the portfolio alone (--skip-unpriced).{as_cash}"
    )
