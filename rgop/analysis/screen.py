"""The first thing that a user reads: each figure allowing for estimation error, and without."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rgop._base.summary import Summary, Table
from rgop._base.text import counted, percent
from rgop.analysis import words
from rgop.estimation.folds import OutOfSample
from rgop.guarantees.diagnostics import STDS_WITHOUT_HISTORY, worst_return
from rgop.guarantees.protocol import Evaluation


class Screen(NamedTuple):
    """The same in the terminal and on a page."""

    # It comes before any figure.
    cautions: Sequence[str]
    heading: str
    table: Table
    notes: Sequence[str]
    # The leading figure and what it is, if that is not the result's own.
    highlights: Sequence[tuple[str, str]]
    # The figures, under their keys in the command's JSON.
    figures: Mapping[str, object]
    # Which guarantee the leading figure is, if that is not the result's own.
    scope: str | None = None
    # The held-out returns behind each portfolio's figures, for a page's charts.
    samples: Sequence[OutOfSample | None] = (None, None)
    # The sentence under the trades, if the result's own would quote a second, different gain.
    trades_in_words: str | None = None


def agreeing_with(screen: Screen | None, summary: Summary) -> Summary:
    if screen is None or screen.trades_in_words is None:
        return summary
    return summary._replace(trades_in_words=screen.trades_in_words)


def side_by_side(rows: Sequence[tuple[str, str | None, str]]) -> Table:
    """Each row has a name, a figure that allows for estimation error or None, and one without."""
    if all(allowed is None for _, allowed, _ in rows):
        return Table(("", words.AS_ESTIMATED), [(name, exact) for name, _, exact in rows])
    cells = [(name, allowed or "", exact) for name, allowed, exact in rows]
    return Table(("", words.ALLOWING, words.AS_ESTIMATED), cells)


def failure_in_words(failure: str | None) -> list[str]:
    if failure is None:
        return []
    return [f"{failure} Do not plan on the figures below: they take the estimates as right."]


def method_in_words(evaluation: Evaluation, sample: OutOfSample | None, unit: str) -> list[str]:
    if sample is None or not evaluation.std:
        return []
    past = counted(len(sample.returns), unit)
    origin = (
        f"from {past}, each held out from the choice of the weights"
        if evaluation.question.weights is None
        else f"from {past}, for weights that were not picked by looking at them"
    )
    return [f"The first column is estimated {origin}. It is not certified."]


def limit_in_words(
    evaluation: Evaluation, limit: float, sample: OutOfSample | None, unit: str
) -> str:
    """For a limit on losses that the user did not give."""
    worst = worst_return(evaluation, None if sample is None else sample.returns)
    if worst is None:
        basis = f"at {STDS_WITHOUT_HISTORY} standard deviations or more"
    else:
        is_own = worst == worst_return(evaluation)
        basis = f"with a margin from the worst {'' if is_own else 'held-out '}{unit}, {worst:+.2%}"
    return f"The limit of -{percent(limit)} is assumed, {basis}; --max-loss sets your own."
