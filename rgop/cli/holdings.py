"""`--holdings` and `--weights`: from what people have to shares of the assets that have prices."""

from __future__ import annotations

import argparse
import re
from collections.abc import Collection, Hashable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from rgop.cli.argument_types import named_share, once_each, per_asset
from rgop.cli.inputs import Source
from rgop.cli.options import HoldingsOptions, Options
from rgop.cli.output import log
from rgop.errors import DataError
from rgop.model.labels import PerAsset
from rgop.model.question import CASH
from rgop.model.trading import Account

if TYPE_CHECKING:
    from rgop.reading.holdings.account import Held
    from rgop.reading.holdings.positions import Positions

_TRADING_FLAGS = ("--cost", "--max-turnover", "--trades", "--buy-only")


class Holdings(NamedTuple):
    """The `weights` to evaluate and the `account` to trade from, as far as they are given."""

    weights: dict[Hashable, float] | None
    # What the account is worth, or else the weights, if they are in money.
    wealth: float | None
    # Whether cash is an asset. It earns nothing unless --cash-rate is given.
    has_cash: bool
    account: Account | None = None
    cost: PerAsset | None = None
    # Cash in an account that has no rate is there to be invested: none may be kept.
    must_invest_cash: bool = False


def load_holdings(options: Options, source: Source) -> Holdings:
    """With `--compare`, weights that are in money or are traded are the account too."""
    given, assets, is_compared = options.holdings, source.assets, options.question.compare
    has_cash, mine = options.model.cash_rate is not None, None
    if given.weights is not None:
        mine = _read("--weights", given.weights, assets, given, has_cash)
        if mine.cash and not (has_cash or is_compared):
            advice = _if_cash_rate_is_accepted(options, "; --cash-rate sets its rate")
            log.info("The cash, %s, earns nothing%s.", mine.cash_in_words(), advice)
            has_cash = True
    if given.holdings is not None:
        held = _read("--holdings", given.holdings, assets, given, has_cash)
    elif mine and is_compared and (mine.wealth or options.given(*_TRADING_FLAGS)):
        held = mine
    else:
        _refuse_trading_flags(options)
        if mine is None:
            return Holdings(None, None, has_cash)
        return Holdings(_weights("--weights", mine, options, has_cash), mine.wealth, has_cash)
    if must_invest := bool(not has_cash and held.cash and held.shares):
        rate = "2%/y" if source.frequency else "0"
        advice = f" To let the portfolio keep cash, give its rate (--cash-rate {rate})."
        log.info(
            "The cash, %s, is %s.%s",
            held.cash_in_words(),
            "invested too" if held.cash > 0 else "a debt, which the trades repay",
            _if_cash_rate_is_accepted(options, advice),
        )
    shares = dict.fromkeys(assets, 0.0) | held.shares
    if has_cash := has_cash or must_invest:
        shares[CASH] = held.cash
    cost = per_asset(given.cost, "--cost", assets, None) if given.cost else None
    weights = None if mine is None else _weights("--weights", mine, options, has_cash)
    return Holdings(weights, held.wealth, has_cash, Account(shares, held.wealth), cost, must_invest)


def load_weights(
    flag: str, text: str, assets: Collection[Hashable], options: Options
) -> dict[Hashable, float]:
    """Weights for a command that does not trade. Without a rate for it, cash is left out."""
    has_cash = options.model.cash_rate is not None
    return _weights(flag, _read(flag, text, assets, options.holdings, has_cash), options, has_cash)


def _if_cash_rate_is_accepted(options: Options, advice: str) -> str:
    return advice if "--cash-rate" in options.offered and not options.data.price_index else ""


def _refuse_trading_flags(options: Options) -> None:
    needing = options.given(*_TRADING_FLAGS)
    if options.holdings.weights is None:
        needing += options.given("--add-cash", "--holdings-columns")
    if needing:
        raise DataError(
            f"{needing[0]} needs --holdings, what you hold now: a file, or a list such as "
            "A=60%,B=40%. To start from cash, say so (--holdings cash=100%)."
        )


def _weights(flag: str, held: Held, options: Options, has_cash: bool) -> dict[Hashable, float]:
    if not held.cash:
        return held.shares
    if has_cash:
        return {**held.shares, CASH: held.cash}
    if held.cash >= 1:
        raise DataError(f"{flag} holds nothing but cash. Name an asset.")
    log.warning(
        "The cash in %s, %s, is left out, so the figures are for the invested part alone.%s",
        flag,
        held.cash_in_words(),
        _if_cash_rate_is_accepted(options, " To count it, give its rate (--cash-rate 0)."),
    )
    return {asset: share / (1 - held.cash) for asset, share in held.shares.items()}


def _read(
    flag: str, text: str, assets: Collection[Hashable], given: HoldingsOptions, has_cash: bool
) -> Held:
    from rgop.reading.holdings.account import Held, held_in
    from rgop.reading.holdings.columns import NoSuchColumnsError
    from rgop.reading.holdings.positions import read_positions

    texts = {
        "--holdings": given.holdings,
        "--weights": given.weights,
        "--benchmark": given.benchmark,
    }
    files = [name for name, each in texts.items() if each and _is_file(each)]
    if given.holdings_columns is not None and not files:
        raise DataError(f"--holdings-columns has no effect, because {flag} names no file.")
    added = given.add_cash if flag == next(filter(texts.get, texts), None) else 0.0
    if text == "equal":
        if added:
            raise DataError("--add-cash needs holdings in money, and 'equal' gives shares.")
        return Held(dict.fromkeys(assets, 1 / len(assets)), 0.0, None)
    names = list(map(str, assets))
    if flag in files:
        read = partial(
            read_positions, text, names, are_targets=flag != "--holdings", added_cash=added
        )
        try:
            found = read(columns=given.holdings_columns)
        except NoSuchColumnsError:
            if len(files) == 1:
                raise
            log.warning("%s lacks the --holdings-columns, so its own headings are read.", text)
            found = read()
    else:
        found = _typed(flag, text, names, has_cash)
    if flag == "--holdings" and not any(row.amount for row in found.rows):
        log.info("The holdings are all 0, so everything is bought with cash.")
        return Held({}, 1.0, added if added > 0 else None)
    source = text if flag in files else flag
    held = held_in(found, assets, source, skip_unpriced=given.skip_unpriced, added_cash=added)
    for note in held.notes:
        log.info("%s", note)
    return held


def _typed(flag: str, text: str, assets: list[str], has_cash: bool) -> Positions:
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
            raise DataError(f"{flag} is neither a file nor a list of weights: {error}.") from None
    if all(name is None for name, _ in pairs):
        if len(pairs) - len(assets) not in (0, has_cash):
            raise DataError(
                f"{flag} lists {len(pairs)} for {len(assets)} assets. Give a number for each "
                "asset, or name those that you hold, as in A=0.6,B=0.4."
            )
        pairs = [(name, x) for name, (_, x) in zip([*assets, CASH], pairs, strict=False)]
    elif any(name is None for name, _ in pairs):
        raise DataError(f"{flag} must name every asset that it lists, or none.")
    rows = [Position([name], amount) for name, amount in once_each(pairs, flag).items()]
    return as_positions(rows, written, flag)


def _is_file(text: str) -> bool:
    try:
        return Path(text).expanduser().exists()
    except (OSError, RuntimeError):  # a long list of weights is too long a name for a file
        return False
