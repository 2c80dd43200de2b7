"""What all answers share: the leading figures, the reason if there are none, and warnings."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.text import counted, listing
from rgop.analysis.headline import Headline, InSampleReason, owners
from rgop.analysis.held_out import held_out_breach
from rgop.analysis.horizons import HorizonTable, horizon_warnings
from rgop.analysis.scenarios import Basis, Figure, Scenario
from rgop.estimation.autocorrelation import VarianceRatio
from rgop.formulas.guarantee import multiple
from rgop.guarantees.diagnostics import InterestRates, evaluation_warnings
from rgop.guarantees.protocol import Evaluation
from rgop.model.labels import TYPED_TOLERANCE
from rgop.model.question import Question
from rgop.present import formats
from rgop.present.assumptions import row_label, scope
from rgop.present.document import Document, Highlight, Section, Table

BASES = {
    Basis.CROSS_VALIDATED: "allowing for estimation error",
    Basis.IN_SAMPLE: "if the estimates are right",
}
IN_SAMPLE = BASES[Basis.IN_SAMPLE]
_WHY_IN_SAMPLE = {
    InSampleReason.NO_HISTORY: "There is no history of returns to hold out.",
    InSampleReason.TURNED_OFF: "It was turned off with --no-held-out.",
    InSampleReason.NO_CLOSED_FORM: (
        "A guarantee with a support has no allowance for estimation error."
    ),
    InSampleReason.NO_PORTFOLIO: "There is no portfolio.",
}


_UNSUPPORTED_WEIGHTS = (
    "The chosen weights only fit the past: they maximise a figure that this history "
    "cannot support. They are not advice, so do not trade on them."
)


class FigureRow(NamedTuple):
    """A row of the first table: one quantity on each basis, and how it is written."""

    name: str
    figures: Sequence[Figure]
    written: Callable[[float], str]
    # Its key in the JSON of a plan.
    key: str | None = None


def answer_document(
    headline: Headline,
    title: str,
    *,
    highlights: Sequence[Highlight],
    figures: Sequence[Section],
    weights: Sequence[Section],
    terms: Sequence[Section],
    data: Callable[[], Mapping[str, object]],
    advice: str = "",
) -> Document:
    """The document of a headline: its `figures`, `weights` and `terms`, in that order.

    Where the history supports no figure, only the weights are shown, below the reason.
    """
    question, sections = headline.question, [*figures, *weights, *terms]
    if reason := _why_withheld(headline):
        advice = _UNSUPPORTED_WEIGHTS if question.weights is None else ""
        sections, highlights = [Section("No guarantee", [reason, advice]), *weights], []
    warnings = [*question.market.warnings, *_portfolio_warnings(headline)]
    return Document(title, sections, data, highlights, scope(question), warnings, advice)


def figures_table(caption: str, rows: Sequence[FigureRow]) -> Table:
    """The table of guaranteed figures, with a column for each basis."""
    cells = [[row.name, *(row.written(each.value) for each in row.figures)] for row in rows]
    return Table(["", *(BASES[each.basis] for each in rows[0].figures)], cells, "answer", caption)


def growth_row(name: str, scenario: Scenario) -> FigureRow:
    """The row that says what 1 grows to."""
    written = partial(formats.wealth_multiple, horizon=scenario.evaluation.question.horizon)
    return FigureRow(name, scenario.growth_rates, written)


def leading_basis(headline: Headline) -> str:
    """The basis of the leading figure, as the opening of a sentence."""
    basis = Basis.CROSS_VALIDATED if headline.is_cross_validated else Basis.IN_SAMPLE
    return BASES[basis].capitalize()


def chance(evaluation: Evaluation) -> str:
    if not evaluation.std:
        return "certainty"
    return f"probability {formats.confidence(evaluation.question.epsilon)}"


def growth_caption(evaluation: Evaluation) -> str:
    after = formats.span(evaluation.question.horizon, evaluation.question.frequency)
    return f"After {after}, with {chance(evaluation)}, 1 grows to at least"


def scenario_label(scenario: Scenario) -> str:
    return row_label(scenario.evaluation.assumptions, scenario.evaluation.question.frequency)


def growth_highlight(scenario: Scenario, subject: str = "What 1 grows to, at least") -> Highlight:
    rate, _, basis = scenario.growth_rates[0]
    wealth = formats.wealth_multiple(rate, scenario.evaluation.question.horizon)
    return Highlight(f"{wealth}×", f"{subject}, {BASES[basis]}: {scenario_label(scenario)}")


def terms_highlights(evaluation: Evaluation) -> list[Highlight]:
    question = evaluation.question
    probability = formats.confidence(question.epsilon) if evaluation.std else "100%"
    return [
        Highlight(probability, "probability, at least"),
        Highlight(formats.span(question.horizon, question.frequency), "horizon"),
    ]


def estimation_error_note(headline: Headline) -> str:
    """The sentence on how estimation error is allowed for."""
    if headline.in_sample_reason is InSampleReason.NO_CLOSED_FORM:
        return _WHY_IN_SAMPLE[headline.in_sample_reason]
    evaluation, sample = headline.riskiest
    if sample is None or not evaluation.std:
        return ""
    past = counted(len(sample.returns), headline.question.frequency.unit)
    origin = f"from {past}, for weights that were not picked by looking at them"
    if headline.question.weights is None:
        origin = f"from {past}, each held out from the choice of the weights"
    return f"The first column is estimated {origin}. It is not certified."


def _why_withheld(headline: Headline) -> str | None:
    match headline.withheld_reason:
        case InterestRates(assets):
            rate = "2%/y" if headline.question.frequency else "0.1%"
            return (
                f"No guarantee is given, because most of the portfolio is in {listing(assets)}, "
                "whose return is an interest rate, and past rates say little of future ones. Leave "
                "that out (--assets names the others), and give the rate that you can count on "
                f"(--cash-rate {rate}). To see a guarantee that takes the past rate as right, add "
                "--no-held-out."
            )
        case VarianceRatio(ratio=ratio):
            return (
                "No guarantee is given, because the portfolio's past returns are autocorrelated, "
                "and one that does not allow for that would be too high. Choose weights and a "
                f"guarantee that do (--variance-ratio {ratio:g})."
            )
        case None:
            return None
        case error:
            return (
                f"{error} So no guarantee is given. To see one that takes the estimates as right "
                "all the same, add --no-held-out."
            )


def _portfolio_warnings(headline: Headline) -> Iterator[str]:
    """The warnings about each portfolio, as the library raised them."""
    result, scenarios = headline.result, headline.scenarios
    if isinstance(result, HorizonTable):
        yield from horizon_warnings(np.array(headline.weights), headline.question)
        return
    for whose, (evaluation, sample) in zip(owners(result), scenarios, strict=True):
        breach = None if sample is None else held_out_breach(evaluation, sample)
        yield from (whose + text for text in (*evaluation_warnings(evaluation), breach) if text)


def advice_on_trades(headline: Headline, held: Floats, before: Figure, after: Figure) -> str:
    """The advice against trades from the weights `held`, if they lower the leading figure."""
    if headline.withheld_reason or after.value >= before.value:
        return ""
    question = headline.question
    harm = f"{leading_basis(headline)}, these trades lower the guarantee"
    if (
        question.constraints is None
        or question.polytope().normalised().violation(held) <= TYPED_TOLERANCE
    ):
        return f"Keep what you hold. {harm}, so they are not worth making."
    purpose = "invest your cash" if holds_barred_cash(question, held) else "meet the constraints"
    return f"{harm}. Make them only if you must {purpose}."


def holds_barred_cash(question: Question, weights: Floats) -> bool:
    """Whether `weights` hold cash, although the chosen weights may not."""
    return bool(question.has_cash and weights[-1] > 0 and question.polytope().upper[-1] == 0)


def held_out_entries(headline: Headline, figures: object) -> dict[str, object]:
    """The JSON's figures that allow for estimation error, or the reason why there are none."""
    why = headline.in_sample_reason
    reason = _WHY_IN_SAMPLE[why] if why else _why_withheld(headline)
    return {"held_out": None if reason else figures, "held_out_reason": reason}


def growth_data(growth_rate: float, horizon: int) -> dict[str, float]:
    return {"growth_rate": growth_rate, "wealth_multiple": multiple(growth_rate, horizon)}


def held_out_data(scenario: Scenario) -> dict[str, float] | None:
    evaluation, sample = scenario
    if sample is None:
        return None
    return {
        **growth_data(scenario.growth_rates[0].value, evaluation.question.horizon),
        "mean": sample.mean,
        "std": sample.std if evaluation.std else 0.0,
    }
