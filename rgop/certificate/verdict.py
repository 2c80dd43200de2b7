"""What a verified certificate shows and is about, and what was not checked, as data.

Like the checker, this needs no numeric library.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from rgop._base.display import Displayed
from rgop._base.notices import progress
from rgop.certificate import checker
from rgop.model.frequency import DAILY

FREQUENCIES = {52: "weekly", 12: "monthly", 4: "quarterly", 1: "yearly"}
FREQUENCIES |= dict.fromkeys(DAILY, "daily")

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
_FLOAT = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,30})?(e-[0-3]?[0-9]{1,2})?")


class Caveat(StrEnum):
    """A limit on what a verdict shows."""

    PAGE = "the page itself is not checked"
    METHOD = "upper limits only the method"
    LEFT_OUT = "the certificate leaves out some of the data"
    UNREAD = "the rest of the data could not be read"


class Trade(NamedTuple):
    """One asset's move from its holding to its weight, in shares of wealth. Places start at 1."""

    place: int
    asset: str | None
    held: Fraction
    weight: Fraction

    @property
    def change(self) -> Fraction:
        return self.weight - self.held


class DateRange(NamedTuple):
    """Consecutive periods of the data."""

    start: str
    end: str
    periods: int


class LeftOut(NamedTuple):
    """The dates and assets of the data that a certificate does not use, and all its periods."""

    dates: tuple[DateRange, ...]
    assets: tuple[str, ...]
    total_periods: int


class Subject:
    """What a certificate is about: its weights, constraints, holdings and provenance, as written.

    The provenance is unchecked and may hold anything, so only values of the expected form are kept.
    """

    def __init__(self, document: Any) -> None:
        problem, claim, provenance = (document[x] for x in ("problem", "claim", "provenance"))
        self.weights: list[str] = claim["weights"]
        self.promises: dict[str, Any] = claim.get("promises", {})
        self.plan: dict[str, Any] | None = claim.get("plan")
        self.constraints, self.risky = problem["constraints"], len(problem["mean"])
        self.trading = problem.get("trading", {})
        self.assets = _texts(provenance.get("assets"), self.risky)
        count = len(self.constraints["b"]) if self.constraints else 0
        self.row_names = _texts(provenance.get("rows"), count)
        # Without a cost or a limit on trading, the holdings are no part of the problem.
        held = _texts(provenance.get("holdings"), len(self.weights))
        is_stated = held and not self.trading and all(map(_FLOAT.fullmatch, held))
        self.stated_holdings = held if is_stated else None
        self.holdings: list[str] | None = self.trading.get("holdings", self.stated_holdings)
        self.version = provenance.get("rgop")
        stated = provenance.get("data", {})
        stated = stated if type(stated) is dict else dict.fromkeys(_DATA_FIELDS)
        self.data: dict[str, Any] = {
            key: stated[key]
            for key, (kind, form) in _DATA_FIELDS.items()
            if type(stated.get(key)) is kind and re.fullmatch(form, str(stated[key]))
        }
        self.has_malformed_data = any(x in stated and x not in self.data for x in _DATA_FIELDS)

    @cached_property
    def exact_weights(self) -> checker.Vector:
        return checker.vector(self.weights, "weights", None)

    def trade_sizes(self) -> checker.Vector:
        """The turnover, cost and gross exposure, as shares of wealth. It needs `trading`."""
        trading = checker.Trading({"trading": self.trading, "horizon": 1}, len(self.weights))
        sizes = trading.sizes(self.exact_weights)
        return [sizes["turnover"], sizes["cost"], sizes["gross"]]


def _texts(value: Any, size: int) -> list[str] | None:
    is_usable = type(value) is list and len(value) == size and set(map(type, value)) == {str}
    return value if is_usable else None


@dataclass(frozen=True, kw_only=True)
class Verdict(Displayed):
    """What a verified certificate shows about the guaranteed growth rate.

    The `weights` guarantee at least `lower`, under the `assumptions`. If `constrained`, they meet
    the `constraints`, and no feasible portfolio guarantees more than `upper`; otherwise these
    weights do not. `optimal` says that, besides, the `gap` is at most 1e-5 a period and 0.1% of
    final wealth (or at most 1e-12). With `max_loss`, `lower` is on actual wealth. With independent
    returns, each of the `promises` about the whole path holds, taken alone, with probability
    1 − `epsilon` or with the one that it states. `mean` and `variance` are those of one period's
    return on the weights, by the file's moments.

    With `max_loss`, independent returns or a support, `upper` limits only what rgop's method can
    show, and the true guarantee may be higher. That is one of the `caveats`. Another is that only
    the certificate inside a report is checked: compare the page with `weights` and `trades`.

    After `verify(..., against=...)`, `confirmed` holds the value of each thing that was confirmed.
    Against returns, `left_out` has the dates and assets of theirs that the certificate omits.
    """

    lower: Fraction
    upper: Fraction
    optimal: bool
    constrained: bool
    horizon: int
    epsilon: Fraction
    model: str
    max_loss: Fraction | None
    dependence: str
    assumptions: tuple[str, ...]
    promises: tuple[str, ...]
    mean: Fraction = field(repr=False)
    variance: Fraction = field(repr=False)
    # These say how it was checked. Verdicts on one claim are equal without them.
    caveats: tuple[Caveat, ...] = field(default=(), compare=False)
    confirmed: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    left_out: LeftOut | None = field(default=None, compare=False)
    _subject: Subject = field(repr=False, compare=False)

    @property
    def gap(self) -> Fraction:
        """`upper` − `lower`, as a growth rate per period."""
        return self.upper - self.lower

    @property
    def weights(self) -> tuple[Fraction, ...]:
        """The certified weights, with that of any cash last."""
        return tuple(self._subject.exact_weights)

    @property
    def constraints(self) -> dict[str, Any] | None:
        """The exact `lower`, `upper`, `A`, `b`, `max_turnover` and `max_gross`, if constrained."""
        if (stated := self._subject.constraints) is None:
            return None
        limits = {key: self._subject.trading.get(key) for key in ("max_turnover", "max_gross")}
        return {
            **{key: checker.vector(stated[key], key, None) for key in ("lower", "upper", "b")},
            "A": [checker.vector(row, "A", None) for row in stated["A"]],
            **{key: text and checker.number(text, key) for key, text in limits.items()},
        }

    @property
    def trades(self) -> tuple[Trade, ...] | None:
        """The moves from the certificate's holdings to its weights; None if it has no holdings."""
        subject = self._subject
        if subject.holdings is None:
            return None
        unnamed: list[str | None] = [None] * subject.risky
        names = [*(subject.assets or unnamed), "cash"]
        held = checker.vector(subject.holdings, "holdings", None)
        pairs = enumerate(zip(held, subject.exact_weights, strict=True))
        return tuple(Trade(i + 1, names[i], old, new) for i, (old, new) in pairs if old != new)


def checked_verdict(document: Any, cov: checker.Covariance | None = None) -> Verdict:
    """Run the checker, which raises its own error on a rejection."""
    found = checker.check(document, progress, cov)
    is_sharp = found.max_loss is None and found.model != "ellipsoidal-support"
    caveats = () if is_sharp else (Caveat.METHOD,)
    return Verdict(**found._asdict(), caveats=caveats, _subject=Subject(document))


def subject_of(verdict: Verdict) -> Subject:
    return verdict._subject
