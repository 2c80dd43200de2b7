"""Loading `--holdings`, `--weights` and `--benchmark`, each a file or a typed list."""

from __future__ import annotations

import argparse
import re
from collections.abc import Collection, Hashable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from rgop.cli.argument_types import named_share, once_each
from rgop.cli.options import Options
from rgop.cli.output import log, note
from rgop.errors import DataError
from rgop.model.question import CASH

if TYPE_CHECKING:
    from rgop.reading.holdings.account import Allocation
    from rgop.reading.holdings.positions import Positions


def load_weights(
    flag: str, assets: Collection[Hashable], options: Options
) -> dict[Hashable, float] | None:
    """Weights for a command that does not trade, if the flag is given."""
    has_cash = options.model.cash_rate is not None
    held = load_allocation(flag, assets, options, has_cash)
    return held.weights(flag, has_cash, "--cash-rate" in options.offered) if held else None


def load_allocation(
    flag: str, assets: Collection[Hashable], options: Options, has_cash: bool
) -> Allocation | None:
    """Read the portfolio that `flag` gives, or return None if the flag was not typed.

    If `has_cash`, a list of numbers without names may have one more at its end, for cash.
    """
    given, texts = options.portfolio, options.portfolios
    if (text := texts.get(flag)) is None:
        return None
    from rgop.reading.holdings.account import Allocation, allocation_of
    from rgop.reading.holdings.columns import NoSuchColumnsError
    from rgop.reading.holdings.positions import read_positions

    files = [name for name, each in texts.items() if each and _is_file(each)]
    if given.holdings_columns is not None and not files:
        raise DataError(f"--holdings-columns has no effect, because {flag} names no file.")
    added = given.add_cash if flag == next(iter(texts)) else 0.0
    if text == "equal":
        if added:
            raise DataError("--add-cash needs holdings in money, and 'equal' gives shares.")
        return Allocation(dict.fromkeys(assets, 1 / len(assets)), 0.0, None)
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
        return Allocation({}, 1.0, added if added > 0 else None)
    source = text if flag in files else flag
    held = allocation_of(found, assets, source, skip_unpriced=given.skip_unpriced, added_cash=added)
    note(*held.notes)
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
