"""Shares and rates as people type them, and warnings about those that they cannot have meant."""

from __future__ import annotations

import argparse
import re
import shlex
from collections.abc import Hashable, Iterable, Iterator
from typing import Any, NamedTuple

from rgop._base.text import percent
from rgop.cli.as_read import rate
from rgop.cli.notes import log
from rgop.errors import DataError

# Beyond these, a slip of the unit is likelier than the figure.
_HIGH_COST, _HIGH_LEVERAGE = 0.02, 5


class CashRate(NamedTuple):
    value: float
    is_yearly: bool


def share(text: str) -> float:
    """A number written as 0.25, 25% or 1/4."""
    try:
        number = text.strip()
        if number.endswith("%"):
            return float(f"{number[:-1].rstrip()}e-2")
        numerator, slash, denominator = number.partition("/")
        return float(numerator) / float(denominator) if slash else float(number)
    except (ValueError, ZeroDivisionError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 0.25 or 25%") from None


def amount(text: str) -> float:
    """A sum of money, with or without the commas between thousands that rgop prints."""
    number = text.strip()
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?", number):
        number = number.replace(",", "")
    try:
        return float(number)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a sum such as 1500, 1,500 or 1,500.25. Commas go between thousands, "
            "and a point before the decimals"
        ) from None


def cash_rate(text: str) -> CashRate:
    number, units = re.subn(r"/\s*(y|yr|year|a)\s*$", "", text, flags=re.IGNORECASE)
    try:
        return CashRate(share(number), bool(units))
    except argparse.ArgumentTypeError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a rate such as 0.3% (a period) or 4%/y (a year)"
        ) from None


def once_each(pairs: list[tuple[Any, Any]], option: str) -> dict[Any, Any]:
    named = {}
    for name, value in pairs:
        if name in named:
            raise DataError(f"{option} is given twice for {name or 'all assets'}.")
        named[name] = value
    return named


def per_asset(
    pairs: list[tuple[str | None, float]],
    option: str,
    assets: Iterable[Hashable],
    default: float | None,
) -> Any:
    """One number, or one for each asset, from an option that takes [ASSET=]NUMBER."""
    named = once_each(pairs, option)
    if (common := named.pop(None, default)) is None:
        return named
    return dict.fromkeys(assets, common) | named if named else common


def doubt_shares(args: argparse.Namespace) -> None:
    """Warn of the options whose values look like percentages, or like their own opposite."""
    limits = list(_weight_limits(args))
    widest = _HIGH_LEVERAGE if any(value < 0 for _, _, value, _ in limits) else 1
    for option, before, value, after in limits:
        if 1 < abs(value) <= 100 and abs(value) >= widest:
            _suggest_percent(option, value, before, after)
    if 1 <= (loss := getattr(args, "max_loss", None) or 0) < 100:
        _suggest_percent("--max-loss", loss)
    epsilon = getattr(args, "epsilon", None) or 0
    if 0.5 < epsilon < 100:
        level = epsilon if epsilon < 1 else epsilon / 100
        failure = min(level, 1 - level)
        log.warning(
            "--epsilon is the probability that the guarantee fails, and this is %s. For a "
            "guarantee that holds with probability %s, give %s (--epsilon %s).",
            *map(percent, (epsilon, 1 - failure, failure, failure)),
        )
    costs = getattr(args, "cost", [])
    for asset, cost in [(None, costs)] if isinstance(costs, float) else costs:
        if _HIGH_COST < cost <= 200:
            is_percent = cost / 100 <= _HIGH_COST
            meant = percent(cost / (100 if is_percent else 10_000))
            log.warning(
                "--cost takes %s of everything traded. For %s, give a percentage (%s).",
                percent(cost),
                f"{cost:g}%" if is_percent else f"{cost:g} basis points",
                typed("--cost", f"{asset}={meant}" if asset else meant),
            )
    for option, plausible in (("max-turnover", _HIGH_LEVERAGE), ("max-gross", 10 * _HIGH_LEVERAGE)):
        if plausible <= (limit := getattr(args, option.replace("-", "_"), None) or 0) < 1000:
            _suggest_percent(f"--{option}", limit)


def _weight_limits(args: argparse.Namespace) -> Iterator[tuple[str, str, float, str]]:
    """Each limit's option and value, with the text that stands before and after the value."""
    for option in ("min-weight", "max-weight"):
        given = getattr(args, option.replace("-", "_"), None) or []
        for asset, value in [(None, given)] if isinstance(given, float) else given:
            yield f"--{option}", "" if asset is None else f"{asset}=", value, ""
    for name, (members, least, most) in getattr(args, "group", []):
        head = f"{name}={','.join(members)}:"
        low, high = ("" if x is None else _as_meant(x) for x in (least, most))
        if least is not None:
            yield "--group", head, least, f":{high}"
        if most is not None:
            yield "--group", f"{head}{low}:", most, ""


def _as_meant(value: float) -> str:
    return f"{value:g}%" if abs(value) > 1 else percent(value)


def _suggest_percent(option: str, value: float, before: str = "", after: str = "") -> None:
    log.warning(
        "%s takes %g as %s. For %g%%, add the percent sign (%s).",
        option,
        value,
        rate(value) if abs(value) >= 10 else percent(value),
        value,
        typed(option, f"{before}{value:g}%{after}"),
    )


def typed(option: str, value: str) -> str:
    """As a shell and argparse take it: a negative percentage would pass for an option."""
    return f"{option}{'=' if value.startswith('-') else ' '}{quoted(value)}"


def quoted(word: str) -> str:
    if re.search(r'["$`!]', word):
        return shlex.quote(word)
    return f'"{word}"' if re.search(r"[^\w%/.,:=+-]|^$", word) else word
