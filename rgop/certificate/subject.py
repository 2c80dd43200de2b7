"""What an accepted certificate is about, in words. Like the checker, this needs no numeric library.

The provenance is unchecked and may hold anything, so only values of the expected type are shown,
shortened, quoted where they are free text, and with their control characters spelled out.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from decimal import Context
from fractions import Fraction
from typing import Any

from rgop._base.summary import Table
from rgop._base.text import DAILY, counted, label, listing
from rgop.certificate import checker

FREQUENCIES = {52: "weekly", 12: "monthly", 4: "quarterly", 1: "yearly"}
FREQUENCIES |= dict.fromkeys(DAILY, "daily")

_MOST_WEIGHTS, _MOST_LISTED = 20, 12
_SIZES = {"turnover": "the turnover", "cost": "the cost", "gross": "the gross exposure"}
_DATA_FIELDS = {
    "sha256": (str, "[0-9a-f]{64}"),
    "periods": (int, "[0-9]{1,12}"),
    "periods_per_year": (int, "[1-9][0-9]?|[12][0-9]{2}|3[0-5][0-9]|36[0-6]"),
    "start": (str, "[0-9]{4}(-[0-9]{2}){0,2}"),
    "end": (str, "[0-9]{4}(-[0-9]{2}){0,2}"),
    "estimator": (str, "[a-z-]{1,20}"),
    "factors": (int, "[0-9]{1,6}"),
    "seed": (int, "[0-9]{1,80}"),
}


class Subject:
    """It keeps the small parts of the document, and lets go of the moments and the witness."""

    def __init__(self, document: Any) -> None:
        problem, provenance = document["problem"], document["provenance"]
        self.weights: list[str] = document["claim"]["weights"]
        self.limits, self.risky = problem["constraints"], len(problem["mean"])
        self.trading = problem.get("trading", {})
        self.assets = _texts(provenance.get("assets"), self.risky)
        self.rows = _texts(provenance.get("rows"), len(self.limits["b"]) if self.limits else 0)
        self.version = provenance.get("rgop")
        stated = provenance.get("data", {})
        stated = stated if type(stated) is dict else dict.fromkeys(_DATA_FIELDS)
        self.data: dict[str, Any] = {
            key: stated[key]
            for key, (kind, form) in _DATA_FIELDS.items()
            if type(stated.get(key)) is kind and re.fullmatch(form, str(stated[key]))
        }
        self.is_garbled = any(key in stated and key not in self.data for key in _DATA_FIELDS)

    def name(self, place: int) -> str:
        if place == self.risky:
            return "cash"
        return f"asset {place + 1}" if self.assets is None else _quoted(self.assets[place])

    def weights_table(self) -> Table:
        """The largest holdings. Each has its place, which is all that identifies it in a check."""
        exact = enumerate(map(Fraction, self.weights))
        held = sorted((pair for pair in exact if pair[1]), key=lambda pair: -abs(pair[1]))
        rows = [(str(i + 1), self.name(i), _share(weight, 6)) for i, weight in held[:_MOST_WEIGHTS]]
        if rest := held[_MOST_WEIGHTS:]:
            total = sum((weight for _, weight in rest), Fraction(0))
            rows.append(("", f"{len(rest):,} more, together", _share(total, 6)))
        if idle := len(self.weights) - len(held):
            rows.append(("", counted(idle, "other"), "0%"))
        return Table(("Place", "Asset, as the file names it", "Weight"), rows)

    def constraints(self) -> list[str]:
        if self.limits is None:
            total = _share(sum(map(Fraction, self.weights), Fraction(0)))
            return [f"none: the weights are given, and add up to {total}"]
        rows = zip(self.limits["A"][:_MOST_LISTED], self.limits["b"], strict=False)
        words = ["the weights add up to 100%", *self._bounds(), *(self._row(*row) for row in rows)]
        if (more := len(self.limits["b"]) - _MOST_LISTED) > 0:
            words.append(f"{more:,} more, in the file's problem.constraints")
        for name in ("turnover", "gross"):
            if (limit := self.trading.get(f"max_{name}")) is not None:
                words.append(f"{_SIZES[name]} is at most {_share(Fraction(limit))}")
        return words

    def trade(self) -> str:
        """What the move from the holdings comes to, if the problem has one."""
        if not self.trading:
            return ""
        trading = checker.Trading({"trading": self.trading, "horizon": 1}, len(self.weights))
        sizes = trading.sizes(checker.vector(self.weights, "weights", None))
        shown = [name for name in _SIZES if name == "gross" or set(trading.priced) - {"gross"}]
        figures = (f"{_SIZES[name]} is {_share(sizes[name], 6)}" for name in shown)
        return f"As shares of wealth, {listing(figures, last=' and ')}."

    def stated(self) -> list[str]:
        """What the file says of itself."""
        data = self.data
        words = ["no names for the assets" if self.assets is None else "the names of the assets"]
        frequency = FREQUENCIES.get(data.get("periods_per_year", 0))
        if frequency or "periods" in data:
            count = f"{data['periods']:,} " if "periods" in data else ""
            span = f", {data['start']} to {data['end']}" if {"start", "end"} <= set(data) else ""
            words.append(f"the moments come from {count}{frequency or 'periods of'} returns{span}")
        if not frequency and "periods_per_year" in data:
            words.append(f"a year has {data['periods_per_year']} periods")
        elif not frequency:
            words.append("no frequency, so a period may be of any length")
        if "estimator" in data:
            seed = f", with seed {data['seed']}" if "seed" in data else ""
            count = f", on {counted(data['factors'], 'component')}" if "factors" in data else ""
            words.append(f"the estimator is {data['estimator']}{count}{seed}")
        if "sha256" in data:
            words.append(f"the returns have the SHA-256 {data['sha256']}")
        if type(self.version) is str:
            words.append(f"it was made by rgop {_quoted(self.version)}")
        return words

    def _bounds(self) -> Iterator[str]:
        pairs = list(zip(self.limits["lower"], self.limits["upper"], strict=True))
        [(usual, count)] = Counter(pairs).most_common(1)
        others = [place for place, pair in enumerate(pairs) if pair != usual]
        for place in others[:_MOST_LISTED]:
            yield f"{self.name(place)} is {_between(*pairs[place])}"
        if others[_MOST_LISTED:]:
            yield f"{len(others) - _MOST_LISTED:,} more have bounds of their own, in the file"
        yield f"each {'weight' if count == len(pairs) else 'other weight'} is {_between(*usual)}"

    def _row(self, row: list[str], limit: str) -> str:
        exact = {text: Fraction(text) for text in set(row)}
        sign = -1 if max(exact.values()) <= 0 else 1
        used = [(place, sign * exact[text]) for place, text in enumerate(row) if exact[text]]
        terms = [
            self.name(place) if factor == 1 else f"{_short(factor)} * {self.name(place)}"
            for place, factor in used[:_MOST_LISTED]
        ]
        terms += [f"{len(used) - _MOST_LISTED:,} more"] * (len(used) > _MOST_LISTED)
        show = _share if all(factor == 1 for _, factor in used) else _short
        side = "most" if sign > 0 else "least"
        return f"{' + '.join(terms) or '0'} is at {side} {show(sign * Fraction(limit))}"


def _texts(value: Any, size: int) -> list[str] | None:
    is_usable = type(value) is list and len(value) == size and set(map(type, value)) == {str}
    return value if is_usable else None


def _quoted(text: str) -> str:
    return '"' + label(text).replace('"', '\\"') + '"'


def _between(lower: str, upper: str) -> str:
    return f"from {_share(Fraction(lower))} to {_share(Fraction(upper))}"


def _short(value: Fraction, digits: int = 10) -> str:
    context = Context(digits)
    short = context.normalize(context.divide(value.numerator, value.denominator))
    return f"{short:f}" if -7 < short.adjusted() < digits else f"{short:e}"


def _share(value: Fraction, digits: int = 10) -> str:
    return f"{_short(100 * value, digits)}%"
