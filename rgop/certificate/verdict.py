"""What a verified certificate shows, and that in words. This needs no numeric library."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from decimal import ROUND_FLOOR, Context
from fractions import Fraction
from typing import Any

from rgop._base.progress import progress
from rgop._base.summary import Displayed, Summary, Table, summarised
from rgop._base.text import at_most, confidence, counted, years_in_words
from rgop.certificate import checker
from rgop.certificate.subject import Subject

CHECKED = "Checked in exact arithmetic, for the numbers in the file"
STATED = "Stated by the file, and not part of that check"

_PLACES = 40
_LARGEST_LOG = 690
# The figures in the checker's promises that leave them true when they are lowered.
_PROMISED = re.compile(r"(below|withdrawing|raised by|at least) (\S+)")


@dataclass(frozen=True, kw_only=True)
class Verdict(Displayed):
    """What a verified certificate shows about the guaranteed growth rate.

    The weights guarantee at least `lower`, under the `assumptions`. If `constrained`, they are
    feasible and no feasible portfolio guarantees more than `upper`; otherwise these weights do
    not. `optimal` says that, besides, the `gap` is at most 1e-5 a period and 0.1% of final wealth
    (or at most 1e-12). With `max_loss`, `lower` is on real wealth. There, and under the model
    "ellipsoidal-support", the method is conservative, and `upper` bounds what it can show rather
    than the guarantee itself. With independent returns, each of the `promises` about the whole
    path holds with probability 1 − `epsilon` too.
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
    _subject: Subject = field(repr=False, compare=False)

    @property
    def gap(self) -> Fraction:
        """`upper` − `lower`, as a growth rate per period."""
        return self.upper - self.lower


def checked_verdict(document: Any, cov: checker.Covariance | None = None) -> Verdict:
    """Run the checker, which raises its own error on a rejection."""
    return Verdict(**checker.check(document, progress, cov)._asdict(), _subject=Subject(document))


def subject_of(verdict: Verdict) -> Subject:
    return verdict._subject


def verdict_bounds(verdict: Verdict) -> dict[str, str]:
    """As decimals, rounded outwards."""
    return {
        "lower": checker.decimal(verdict.lower, _PLACES, up=False),
        "upper": checker.decimal(verdict.upper, _PLACES, up=True),
    }


def bounds_table(verdict: Verdict) -> Table:
    bounds = verdict_bounds(verdict).items()
    return Table((), [(f"{side.title()} bound", bound) for side, bound in bounds])


def wealth_in_words(verdict: Verdict, digits: int = 3) -> str:
    """exp(horizon · lower), rounded down."""
    power = verdict.horizon * verdict.lower
    if abs(power) > _LARGEST_LOG:
        return f"10^{math.floor(power / checker.logarithm(Fraction(10), power > 0))}"
    wealth = checker.exponential(power, False)
    # Three digits would show a small gain as none.
    context = Context(digits + 2 * (1 < wealth < Fraction(101, 100)), ROUND_FLOOR)
    return f"{float(context.divide(wealth.numerator, wealth.denominator)):.{max(digits + 2, 6)}g}"


def verdict_in_words(verdict: Verdict) -> str:
    subject = "are feasible and guarantee" if verdict.constrained else "guarantee"
    growth = "(quadratic approximation)" if verdict.max_loss is None else "(real wealth)"
    if _is_conservative(verdict):
        whose = "any feasible portfolio" if verdict.constrained else "them"
        ceiling = (
            f"This method is conservative, and cannot show more than the upper bound for {whose}"
        )
        if verdict.dependence == "independent":
            ceiling += (
                ", by the exponential bound at any theta or by the bound for uncorrelated returns"
            )
    elif verdict.constrained:
        ceiling = "No feasible portfolio guarantees more than the upper bound"
    else:
        ceiling = "They guarantee no more than the upper bound"
    trade = subject_of(verdict).trade()
    promises = "".join(
        f" With the same probability, {_rounded(each)}." for each in verdict.promises
    )
    chance = confidence(max(float(verdict.epsilon), 1e-300))
    return (
        f"Certified: the weights {subject} at least {wealth_in_words(verdict)} times the starting "
        f"wealth {growth} after {_horizon(verdict)}, with probability at least {chance}. The lower "
        f"bound is that guarantee as a growth rate per period. {ceiling}.{_gap(verdict)}{promises}"
        f" {trade}"
    ).rstrip()


def _rounded(promise: str) -> str:
    def down(found: re.Match[str]) -> str:
        value = checker.number(found[2], "a promise")
        if 1000 <= value < 10**15:
            return f"{found[1]} {math.floor(value):,}"
        return f"{found[1]} {Context(4, ROUND_FLOOR).divide(value.numerator, value.denominator):g}"

    return _PROMISED.sub(down, promise)


def _is_conservative(verdict: Verdict) -> bool:
    return verdict.model == "ellipsoidal-support" or verdict.max_loss is not None


def _horizon(verdict: Verdict) -> str:
    horizon, per_year = verdict.horizon, subject_of(verdict).data.get("periods_per_year")
    periods, years = counted(horizon, "period"), years_in_words(horizon, per_year)
    if per_year in (4, 12) and horizon % per_year:
        years = counted(horizon * 12 // per_year, "month")
    return f"{periods} ({years}, by the frequency that the file states)" if years else periods


def _gap(verdict: Verdict) -> str:
    gap = f"{at_most(verdict.gap, 2)} a period"
    if not verdict.constrained:
        return f" The gap between the bounds is {gap}."
    if verdict.optimal:
        whose = "For this method, the" if _is_conservative(verdict) else "The"
        return f" {whose} weights are optimal to within a gap of {gap}."
    return (
        f" The weights are NOT shown to be optimal: the gap is {gap}, and at most "
        f"{at_most(checker.allowed_gap(verdict.horizon), 2)} would count as optimal."
    )


@summarised.register
def _summary(verdict: Verdict, periods_per_year: int | None) -> Summary:
    subject = subject_of(verdict)
    return Summary(
        title="A verified certificate",
        scope=CHECKED,
        paragraphs=[
            verdict_in_words(verdict),
            f"Constraints: {'; '.join(subject.constraints())}.",
            f"It assumes that {'; '.join(verdict.assumptions)}.",
        ],
        tables=[subject.weights_table(), bounds_table(verdict)],
        footnote=f"{STATED}: {'; '.join(subject.stated())}.",
    )
