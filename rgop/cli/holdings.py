"""`--holdings` and `--weights`: from what people have to shares of the assets that have prices."""

from __future__ import annotations

import argparse
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from rgop._base.text import counted, label, listing
from rgop.analysis.trades import money
from rgop.cli.inputs import Source
from rgop.cli.notes import log
from rgop.cli.options import named_share
from rgop.cli.shares import CashRate, once_each, per_asset
from rgop.errors import DataError
from rgop.model.account import Account
from rgop.model.labels import TYPED_TOLERANCE
from rgop.model.question import CASH

if TYPE_CHECKING:
    from rgop.reading.positions import Position, Positions

_MOST_NAMED = 20


class _Held(NamedTuple):
    """The shares of the assets and of cash add up to 1."""

    shares: dict[Hashable, float]
    cash: float
    wealth: float | None

    def cash_in_words(self) -> str:
        share = f"{self.cash:.2%} of the whole"
        return share if self.wealth is None else f"{money(self.cash * self.wealth)} ({share})"


def load_trading(args: argparse.Namespace, source: Source) -> dict[str, Any]:
    """The library's `holdings` and `cost`. Load them before the constraints and the cash rate.

    Cash that has no rate is there to be invested: it earns nothing, and none may be kept.
    """
    if args.holdings is None:
        needs = {"--cost": args.cost or None, "--max-turnover": args.max_turnover}
        for option, value in {
            **needs,
            "--trades": args.trades,
            "--buy-only": args.buy_only or None,
            "--add-cash": args.add_cash,
        }.items():
            if value is not None:
                raise DataError(
                    f"{option} needs --holdings, what you hold now: a file, or a list such as "
                    "A=60%,B=40%. To start from cash, say so (--holdings cash=100%)."
                )
        return {}
    return _trading(
        _held("--holdings", args.holdings, source.moments.mean.index, args), args, source
    )


def load_compared(
    args: argparse.Namespace, source: Source
) -> tuple[dict[str, Any], dict[Hashable, float]]:
    """The trading and the weights, which are the holdings too if they are money or are traded."""
    held = _held("--weights", args.weights, source.moments.mean.index, args)
    has_terms = args.cost or args.trades or args.buy_only or args.max_turnover is not None
    if args.holdings is None and (held.wealth or has_terms):
        return _trading(held, args, source), _with_rated_cash(held, "weights", args)
    return load_trading(args, source), _with_rated_cash(held, "weights", args)


def _trading(held: _Held, args: argparse.Namespace, source: Source) -> dict[str, Any]:
    assets = source.moments.mean.index
    if args.cash_rate is None and held.cash and held.shares:
        args.cash_rate = CashRate(0.0, is_yearly=False)
        args.max_weight = [*args.max_weight, (CASH, 0.0)]
        log.info(
            "The cash, %s, is %s. To let the portfolio keep cash, give its rate (--cash-rate %s).",
            held.cash_in_words(),
            "invested too" if held.cash > 0 else "a debt, which the trades repay",
            "2%/y" if source.periods_per_year else "0",
        )
    shares = dict.fromkeys(assets, 0.0) | held.shares
    if args.cash_rate is not None:
        shares[CASH] = held.cash
    cost = per_asset(args.cost, "--cost", assets, None) if args.cost else None
    return {
        "holdings": Account(shares, held.wealth),
        "cost": cost,
    }


def load_weights(
    args: argparse.Namespace, assets: Collection[Hashable], option: str = "weights"
) -> dict[Hashable, float]:
    """Without a rate for it, cash is left out. `load_own_weights` keeps it."""
    return _with_rated_cash(_held(f"--{option}", getattr(args, option), assets, args), option, args)


def _with_rated_cash(held: _Held, option: str, args: argparse.Namespace) -> dict[Hashable, float]:
    if not held.cash:
        return held.shares
    if getattr(args, "cash_rate", None) is not None:
        return {**held.shares, CASH: held.cash}
    if held.cash >= 1:
        raise DataError(f"--{option} holds nothing but cash. Name an asset.")
    log.warning(
        "The cash in --%s, %s, is left out, so the figures are for the invested part alone.%s",
        option,
        held.cash_in_words(),
        " To count it, give its rate (--cash-rate 0)." * ("cash_rate" in args),
    )
    return {asset: share / (1 - held.cash) for asset, share in held.shares.items()}


def load_own_weights(
    args: argparse.Namespace, source: Source
) -> tuple[dict[Hashable, float], float | None]:
    """The weights and their worth, for a command in which nothing else could choose cash."""
    held = _held("--weights", args.weights, source.moments.mean.index, args)
    if held.cash and args.cash_rate is None:
        log.info("The cash, %s, earns nothing; --cash-rate sets its rate.", held.cash_in_words())
        args.cash_rate = CashRate(0.0, is_yearly=False)
    return ({**held.shares, CASH: held.cash} if held.cash else held.shares), held.wealth


def _held(option: str, text: str, assets: Collection[Hashable], args: argparse.Namespace) -> _Held:
    from rgop.reading.positions import read_positions

    if text == "equal":
        return _Held(dict.fromkeys(assets, 1 / len(assets)), 0.0, None)
    known = {str(asset): asset for asset in assets}
    if is_file := _is_file(text):
        found = read_positions(text, known, are_targets=option != "--holdings")
    else:
        found = _typed(option, text, list(known), getattr(args, "cash_rate", None) is not None)
    source, total = text if is_file else option, sum(row.amount for row in found.rows)
    if option == "--holdings" and not any(row.amount for row in found.rows):
        return _Held({}, 1.0, None)
    _require_whole(found, total, source)
    amounts, cash, unpriced = _matched(found, known, source)
    if unpriced:
        _leave_out(unpriced, total, found.is_money, source, known, args)
        total -= sum(row.amount for row in unpriced)
    if total <= 0 or (unpriced and not amounts):
        raise DataError(
            f"Nothing of value in {source} has a price history. The assets are {listing(known)}: "
            "name the holdings as the files or columns of prices are named."
        )
    if is_file and found.is_money:
        log.info(
            "Read %s from %s%s, worth %s with %s.",
            counted(len(amounts), "holding"),
            Path(source).name,
            f" (under '{label(found.heading)}')" * bool(found.heading),
            money(total),
            f"its cash ({listing(row.names[0] for row in cash)})" if cash else "no row of cash",
        )
    # Weights that add up to 1 keep their last digit.
    whole = total if found.is_money or unpriced else 1.0
    shares = {asset: amount / whole for asset, amount in amounts.items()}
    return _Held(shares, sum(row.amount for row in cash) / whole, total if found.is_money else None)


def _require_whole(found: Positions, total: float, source: str) -> None:
    if found.is_money and not 0.01 <= total < 1e13:
        raise DataError(
            f"The amounts in {source} add up to {total:,.10g}, which cannot be invested."
        )
    if not found.is_money and not abs(total - 1) <= TYPED_TOLERANCE:
        raise DataError(
            f"The weights add up to {total:.10g}, not 1, in {source}. Give each as a share of the "
            "whole (0.25 or 25%), with any rest as 'cash'. Amounts of money need a currency, as "
            "in 420USD, or a column headed Value."
        )


def _matched(
    found: Positions, known: dict[str, Hashable], source: str
) -> tuple[dict[Hashable, float], list[Position], list[Position]]:
    """The amount in each asset, the rows of cash, and the rows that are neither."""
    from rgop.reading.cells.words import fold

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
    if repeated := listing(asset for asset, parts in amounts.items() if len(parts) > 1):
        if not found.is_money:
            raise DataError(f"{source} names {repeated} more than once.")
        log.info("%s lists %s more than once, and those rows are added up.", source, repeated)
    return {asset: sum(parts) for asset, parts in amounts.items()}, cash, unpriced


def _leave_out(
    unpriced: list[Position],
    total: float,
    is_money: bool,
    source: str,
    known: Iterable[str],
    args: argparse.Namespace,
) -> None:
    largest = sorted(unpriced, key=lambda row: -abs(row.amount))
    worth = sum(row.amount for row in unpriced)
    what = (
        f"{source} names {listing(dict.fromkeys(row.names[0] for row in largest), _MOST_NAMED)} "
        f"({f'{money(worth)}, ' * is_money}{worth / total:.1%} of the whole), with no price history"
    )
    if not args.skip_unpriced:
        chosen = " If --assets left one out, name it there." * bool(args.assets)
        raise DataError(
            f"{what}: the assets are {listing(known)}. Add the prices under the same name, or "
            f"answer for the rest of the portfolio alone (--skip-unpriced).{chosen}"
        )
    log.warning("%s. That part is left as it is, and no figure covers it.", what)


def _typed(option: str, text: str, assets: list[str], has_cash: bool) -> Positions:
    from rgop.reading.cells.numbers import read_number
    from rgop.reading.positions import Position, as_positions

    if re.search(r"=\D{0,3}[1-9][0-9]{0,2},[0-9]{3}\b", text):
        raise DataError(f"Commas separate the assets in {option}, so write 42000 for 42,000.")
    pairs, written = [], []
    for part in text.split(","):
        name, _, amount = (each.strip() for each in part.rpartition("="))
        written.append(amount)
        if (number := read_number(amount)) and number.currency and number.point is not None:
            pairs.append((name or None, number.point))
            continue
        try:
            pairs.append(named_share(part))
        except argparse.ArgumentTypeError as error:
            raise DataError(f"{option} is neither a file nor a list of weights: {error}.") from None
    if all(name is None for name, _ in pairs):
        if len(pairs) - len(assets) not in (0, has_cash):
            raise DataError(
                f"{option} lists {len(pairs)} for {len(assets)} assets. Give a number for each "
                "asset, or name those that you hold, as in A=0.6,B=0.4."
            )
        pairs = [(name, x) for name, (_, x) in zip([*assets, CASH], pairs, strict=False)]
    elif any(name is None for name, _ in pairs):
        raise DataError(f"{option} must name every asset that it lists, or none.")
    rows = [Position([name], amount) for name, amount in once_each(pairs, option).items()]
    return as_positions(rows, written, option)


def _is_file(text: str) -> bool:
    try:
        return Path(text).expanduser().exists()
    except (OSError, RuntimeError):  # a long list of weights is too long a name for a file
        return False
