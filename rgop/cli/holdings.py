"""`--holdings` and `--weights`: from what people have to shares of the assets that have prices."""

from __future__ import annotations

import argparse
import re
from collections.abc import Collection, Hashable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rgop.cli.inputs import Source
from rgop.cli.notes import log
from rgop.cli.options import named_share
from rgop.cli.shares import CashRate, once_each, per_asset
from rgop.errors import DataError
from rgop.model.account import Account
from rgop.model.question import CASH

if TYPE_CHECKING:
    from rgop.reading.holdings.account import Held
    from rgop.reading.holdings.positions import Positions


def load_trading(args: argparse.Namespace, source: Source) -> dict[str, Any]:
    """The library's `holdings` and `cost`. Load them before the constraints and the cash rate.

    Cash that has no rate is there to be invested: it earns nothing, and none may be kept.
    """
    if args.holdings is None:
        needs = {
            "--cost": args.cost or None,
            "--max-turnover": args.max_turnover,
            "--trades": args.trades,
            "--buy-only": args.buy_only or None,
        }
        if getattr(args, "weights", None) is None:
            needs |= {"--add-cash": args.add_cash, "--holdings-columns": args.holdings_columns}
        for option, value in needs.items():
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


def _trading(held: Held, args: argparse.Namespace, source: Source) -> dict[str, Any]:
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


def _with_rated_cash(held: Held, option: str, args: argparse.Namespace) -> dict[Hashable, float]:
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


def _held(option: str, text: str, assets: Collection[Hashable], args: argparse.Namespace) -> Held:
    from rgop.reading.holdings.account import Held, held_in
    from rgop.reading.holdings.columns import NoSuchColumnsError
    from rgop.reading.holdings.positions import read_positions

    given = {
        f"--{name}": getattr(args, name, None) for name in ("holdings", "weights", "benchmark")
    }
    files = [name for name, each in given.items() if each and _is_file(each)]
    if args.holdings_columns is not None and not files:
        raise DataError(f"--holdings-columns has no effect, because {option} names no file.")
    added = (args.add_cash or 0.0) if option == next(filter(given.get, given), None) else 0.0
    if text == "equal":
        if added:
            raise DataError("--add-cash needs holdings in money, and 'equal' gives shares.")
        return Held(dict.fromkeys(assets, 1 / len(assets)), 0.0, None)
    names = list(map(str, assets))
    if option in files:
        read = partial(
            read_positions, text, names, are_targets=option != "--holdings", added_cash=added
        )
        try:
            found = read(columns=args.holdings_columns)
        except NoSuchColumnsError:
            if len(files) == 1:
                raise
            log.warning("%s lacks the --holdings-columns, so its own headings are read.", text)
            found = read()
    else:
        found = _typed(option, text, names, getattr(args, "cash_rate", None) is not None)
    if option == "--holdings" and not any(row.amount for row in found.rows):
        log.info("The holdings are all 0, so everything is bought with cash.")
        return Held({}, 1.0, added if added > 0 else None)
    source = text if option in files else option
    held = held_in(found, assets, source, skip_unpriced=args.skip_unpriced, added_cash=added)
    for note in held.notes:
        log.info("%s", note)
    return held


def _typed(option: str, text: str, assets: list[str], has_cash: bool) -> Positions:
    from rgop.reading.cells.numbers import read_number
    from rgop.reading.holdings.positions import Position, as_positions

    pairs, written = [], []
    # In a list with names, three digits that name nothing continue a sum such as 42,000.
    for part in re.split(r",(?![0-9]{3}[^=,]*(?:,|$))" if "=" in text else ",", text):
        name, _, amount = (each.strip() for each in part.rpartition("="))
        written.append(amount)
        number = read_number(amount)
        if (
            number
            and number.point is not None
            and (number.currency or "," in amount)
            and not number.percent
        ):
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
