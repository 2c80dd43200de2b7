"""The answer to a question about a target."""

from __future__ import annotations

from dataclasses import dataclass, field

from rgop._base.summary import Displayed, Summary, summarised
from rgop._base.text import at_least, duration
from rgop.analysis import words
from rgop.analysis.portfolio import Portfolio, question_of
from rgop.model.question import Question


@dataclass(frozen=True, kw_only=True)
class Answer(Displayed):
    """`portfolio` reaches `target` times the initial wealth at `horizon`, with at least
    `probability`, and `rgop.certify(portfolio)` certifies that.

    If nothing is guaranteed, `portfolio` is None and `reason` says why; then `probability` is 0
    (from `best_chance`) or `horizon` is None (from `time_to_target`).
    """

    target: float
    probability: float
    horizon: int | None
    portfolio: Portfolio | None
    reason: str | None = None
    # The question, which a report states even where there is no portfolio.
    _question: Question = field(repr=False, compare=False)
    _asks_chance: bool = field(repr=False, compare=False)


@question_of.register
def _asked(answer: Answer) -> Question:
    return answer._question


@summarised.register
def _summary(answer: Answer, periods_per_year: int | None) -> Summary:
    goal, question = f"{answer.target:g} times your wealth", question_of(answer)
    periods_per_year = question.frequency(periods_per_year)
    title = f"The chance of {goal}" if answer._asks_chance else f"The time to {goal}"
    chance = f"{at_least(100 * answer.probability, 4)}%"
    when = answer.horizon and duration(answer.horizon, periods_per_year)
    if answer.portfolio is None:
        headline = (
            f"No chance of {goal} after {when} can be guaranteed. {answer.reason}"
            if when
            else f"Never: {goal} is not guaranteed at any horizon. {answer.reason}"
        )
        paragraphs = [headline, words.conditions_in_words(question, periods_per_year)]
        scope = words.which_guarantee(question.max_loss, periods_per_year)
        return Summary(title, scope, [], paragraphs, question.market.warnings)
    headline = (
        f"The guaranteed chance of {goal} after {when} is {chance}."
        if answer._asks_chance
        else f"{goal} is first guaranteed after {when}."
    )
    summary = summarised(answer.portfolio, periods_per_year)
    highlights = [(f"{answer.target:g}×", "target"), (chance, "probability, at least")]
    return summary._replace(
        title=title,
        highlights=[*highlights, summary.highlights[-1]],
        paragraphs=[headline, *summary.paragraphs],
    )
