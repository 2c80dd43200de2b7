"""Shares, rates and sums of money as people type them."""

from __future__ import annotations

import argparse
import re
import shlex
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple, TypeAlias

from rgop.errors import DataError

# An asset and its number. None stands for every asset.
NamedShare: TypeAlias = tuple[str | None, float]
# The members of a group, and the least and the most that they may add up to.
GroupLimit: TypeAlias = tuple[list[str], float | None, float | None]
_YEARLY = re.compile(r"/\s*(y|yr|year|a)\s*$", re.IGNORECASE)


class Rate(NamedTuple):
    value: float
    is_yearly: bool


class YearlySum(float):
    """A sum of money for a year, where a plain number would be for one period."""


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


def periodic_amount(text: str) -> float:
    """A sum for each period, or with /y for a year."""
    number, units = _YEARLY.subn("", text)
    return YearlySum(amount(number)) if units else amount(number)


def income(text: str) -> tuple[float, str]:
    """A sum for each period, and the time after which it begins."""
    size, at, after = text.partition("@")
    if not at:
        raise argparse.ArgumentTypeError(
            f"{text!r} does not say when it begins: write {text}@22y, or {text}@0 for now"
        )
    return periodic_amount(size), after


def rate(text: str) -> Rate:
    number, units = _YEARLY.subn("", text)
    try:
        return Rate(share(number), bool(units))
    except argparse.ArgumentTypeError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a rate such as 0.3% (a period) or 4%/y (a year)"
        ) from None


def comma_separated(text: str) -> list[str]:
    return [part.strip() for part in text.split(",")]


def named_share(text: str) -> NamedShare:
    name, equals, number = text.rpartition("=")
    return (name.strip() if equals else None), share(number)


def group_limit(text: str) -> tuple[str, GroupLimit]:
    name, equals, rest = text.partition("=")
    members, *limits = rest.rsplit(":", 2)
    if not equals or len(limits) != 2:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form NAME=A,B:MIN:MAX")
    least, most = (share(limit) if limit.strip() else None for limit in limits)
    return name, (comma_separated(members), least, most)


def once_each(pairs: Iterable[tuple[Any, Any]], option: str) -> dict[Any, Any]:
    named = {}
    for name, value in pairs:
        if name in named:
            raise DataError(f"{option} is given twice for {name or 'all assets'}.")
        named[name] = value
    return named


def per_asset(
    pairs: Iterable[NamedShare],
    option: str,
    assets: Iterable[Hashable],
    default: float | None,
) -> Any:
    """One number, or one for each asset, from an option that takes [ASSET=]NUMBER."""
    named = once_each(pairs, option)
    if (common := named.pop(None, default)) is None:
        return named
    return dict.fromkeys(assets, common) | named if named else common


def typed(option: str, value: str) -> str:
    """A flag with its value, as typed. A negative value needs "=", or it would pass for a flag."""
    return f"{option}{'=' if value.startswith('-') else ' '}{quoted(value)}"


def quoted(word: str) -> str:
    """`word` as a shell takes it, with double quotes if they do, since Windows needs those."""
    if re.search(r'["$`!]', word):
        return shlex.quote(word)
    return f'"{word}"' if re.search(r"[^\w%/.,:=+-]|^$", word) else word
