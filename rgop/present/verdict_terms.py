"""The terms of a certificate in words: the sums of its plan, and its constraints."""

from __future__ import annotations

import hashlib
import json
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from decimal import MAX_PREC, ROUND_CEILING, ROUND_FLOOR, Context, Decimal, Inexact
from fractions import Fraction
from functools import cache, reduce
from itertools import accumulate
from typing import Any, TypeVar

from rgop._base.text import money, plain_decimal
from rgop.certificate import checker
from rgop.certificate.verdict import Subject
from rgop.present.formats import exact_percent

_Key = TypeVar("_Key", bound=Hashable)

_MOST_CHARACTERS = 6000
_UP, _DOWN = Context(30, ROUND_CEILING), Context(30, ROUND_FLOOR)


# Plans. Money that comes in is rounded up and money that goes out down, so what is printed holds.


def promise_in_words(name: str, terms: Mapping[str, str]) -> str:
    """The checker's sentence, with its figures rounded."""
    figures = {}
    for key, text in terms.items():
        context = _UP if key in ("start", "payment") else _DOWN
        value = _decimal(text, context)
        is_share = name == "withdrawal"
        figures[key] = (
            f"{_sum(context.scaleb(value, 2), context)}%" if is_share else _sum(value, context)
        )
    return checker.PROMISES[name][1].format(**figures)


def schedule_in_words(plan: Mapping[str, Any]) -> list[str]:
    """The start, the sums of each run of periods, and their totals."""
    amounts = {_decimal(plan["amount"], way).copy_negate() for way in (_UP, _DOWN)}
    flow = cache(lambda text: _decimal(text, _UP))

    @cache
    def spent(text: str) -> Decimal:
        # Either factor may be negative, so both are tried rounded either way.
        return max(_UP.multiply(x, _decimal(text, way)) for x in amounts for way in (_UP, _DOWN))

    # Each period's two sums, which are negative if they leave the account.
    rows = list(zip(map(flow, plan["flows"]), map(spent, plan["spending"]), strict=True))
    lines = []
    for first, last in _geometric_runs(rows):
        when = f"each of periods {first + 1:,} to" if first < last else "period"
        moves = [
            _movement(*ends) for ends in zip(rows[first], rows[last], strict=True) if any(ends)
        ]
        lines.append(f"at the end of {when} {last + 1:,}, it {' and '.join(moves) or 'pays 0'}")
    paid_in, paid_out = (
        reduce(_UP.add, (x for row in rows for x in row if (x > 0) == is_in), Decimal(0))
        for is_in in (True, False)
    )
    return [
        f"it starts with {_sum(flow(plan['start']), _UP)}",
        *shortened(lines),
        f"in all, it receives {_sum(paid_in, _UP)} and pays {_sum(paid_out.copy_abs(), _DOWN)}",
    ]


def _geometric_runs(rows: Sequence[Sequence[Decimal]]) -> Iterator[tuple[int, int]]:
    """The first and last index of each run of rows in which every column is geometric.

    The two ends then determine the whole run, so nothing is lost by printing only those.
    """

    def keeps_rate(a: Decimal, b: Decimal, before: Decimal, now: Decimal) -> bool:
        if not a or a == b:
            return now == a
        expected = _UP.multiply(before, rate := _UP.divide(b, a))
        return rate > 0 and math.isclose(_UP.divide(now, expected), 1, rel_tol=1e-13)

    first = 0
    while first < len(rows):
        last = first
        while last + 1 < len(rows) and all(
            map(keeps_rate, *rows[first : first + 2], *rows[last : last + 2])
        ):
            last += 1
        if last == first + 1 and rows[first] != rows[last]:
            last = first  # any two sums have a rate
        yield first, last
        first = last + 1


def _movement(first: Decimal, last: Decimal) -> str:
    verb, context = ("receives", _UP) if first > 0 else ("pays", _DOWN)
    start, end = (_sum(x.copy_abs(), context) for x in (first, last))
    if start == end:
        return f"{verb} {start}"
    return f"{verb} a sum that goes from {start} to {end} at a steady rate"


def _decimal(text: str, context: Context) -> Decimal:
    return context.divide(*checker.quotient(text, "a sum"))


def _sum(value: Decimal, context: Context) -> str:
    return money(value, context.rounding, digits=4)


# The constraints. No number is rounded, since 1.00000000001 in place of 1 can bar an asset.


def constraints_in_words(subject: Subject, names: Sequence[str]) -> Iterator[str]:
    if (limits := subject.constraints) is None:
        context = Context(10)
        total = exact_percent(checker.total(subject.exact_weights), context)
        about = "about " if context.flags[Inexact] else ""
        yield f"none: the weights are given, and add up to {about}{total}"
        return
    yield "the weights add up to 100%"
    bounds = _indices_by_value(zip(limits["lower"], limits["upper"], strict=True))
    usual = max(bounds, key=lambda pair: len(bounds[pair]))
    for pair, places in bounds.items():
        if pair != usual:
            who = ", ".join(names[place] for place in places)
            yield f"{who if len(places) == 1 else f'each of {who}'} is {_between(*pair)}"
    yield f"each {'weight' if len(bounds) == 1 else 'other weight'} is {_between(*usual)}"
    for key, name in (("max_turnover", "the turnover"), ("max_gross", "the gross exposure")):
        if (limit := subject.trading.get(key)) is not None:
            yield f"{name} is at most {_exact(limit, as_percent=True)}"
    for row, limit in zip(limits["A"], limits["b"], strict=True):
        yield _inequality(row, limit, names)


def _indices_by_value(values: Iterable[_Key]) -> dict[_Key, list[int]]:
    places = defaultdict(list)
    for place, value in enumerate(values):
        places[value].append(place)
    return places


def _exact(text: str, *, as_percent: bool = False) -> str:
    """Format a certificate's number with every digit, or as a fraction if it is written as one."""
    if "/" in text:
        return str(Fraction(text))
    if as_percent:
        return f"{plain_decimal(Context(MAX_PREC).scaleb(Decimal(text), 2))}%"
    return plain_decimal(Decimal(text))


def _negated(text: str) -> str:
    return text[1:] if text.startswith("-") else f"-{text}"


def _between(lower: str, upper: str) -> str:
    return f"from {_exact(lower, as_percent=True)} to {_exact(upper, as_percent=True)}"


def _inequality(row: Sequence[str], limit: str, names: Sequence[str]) -> str:
    """A row of A, with the assets that share a coefficient in one bracket."""
    terms = [(_exact(text), places) for text, places in _indices_by_value(row).items()]
    terms, side = [term for term in terms if term[0] != "0"], "most"
    if terms and all(factor.startswith("-") for factor, _ in terms):
        terms = [(_negated(factor), places) for factor, places in terms]
        limit, side = _negated(limit), "least"
    parts = []
    for factor, places in terms:
        assets = " + ".join(names[place] for place in places)
        bracket = assets if len(places) == 1 else f"({assets})"
        parts.append(assets if factor == "1" else f"{factor} * {bracket}")
    is_share = all(factor == "1" for factor, _ in terms)
    return f"{' + '.join(parts) or '0'} is at {side} {_exact(limit, as_percent=is_share)}"


def shortened(entries: Iterable[str]) -> list[str]:
    """The first entries, and a hash that stands for the rest so that no two lists look alike."""
    lines = list(entries)
    count = sum(size <= _MOST_CHARACTERS for size in accumulate(map(len, lines)))
    if not (rest := lines[count:]):
        return lines
    digest = hashlib.sha256(json.dumps(rest).encode()).hexdigest()
    return [
        *lines[:count],
        f"NOT SHOWN: {len(rest):,} more, which may matter as much as these. --json lists them. "
        f"Their text has the SHA-256 {digest}",
    ]
