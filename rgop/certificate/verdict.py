"""What a verified certificate shows, and what was not checked, as data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from typing import Any, NamedTuple

from rgop._base.display import Displayed
from rgop._base.notices import progress
from rgop.certificate import checker
from rgop.certificate.subject import Subject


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
