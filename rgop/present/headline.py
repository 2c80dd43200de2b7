"""The top of every answer: the guaranteed figures, with and without estimation error."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from rgop._base.text import counted, listing
from rgop.analysis.headline import Headline, InSampleReason
from rgop.analysis.held_out import held_out_breach
from rgop.analysis.scenarios import Basis, Figure, Scenario
from rgop.errors import RgopError
from rgop.formulas.guarantee import multiple
from rgop.guarantees.diagnostics import InterestRates, evaluation_warnings
from rgop.guarantees.protocol import Evaluation
from rgop.present import formats
from rgop.present.assumptions import row_label
from rgop.present.document import Highlight, Section, Table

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


def figures_table(
    caption: str, rows: Sequence[tuple[str, Sequence[Figure], Callable[[float], str]]]
) -> Table:
    """A column for each basis. A row has a name, its figures, and the way to write them."""
    bases = [figure.basis for figure in rows[0][1]]
    cells = [[name, *(written(each.value) for each in figures)] for name, figures, written in rows]
    return Table(["", *(BASES[basis] for basis in bases)], cells, "answer", caption)


def growth_table(caption: str, named: Sequence[tuple[str, Scenario]]) -> Table:
    """What 1 grows to in each scenario."""

    def row(name: str, scenario: Scenario) -> tuple[str, list[Figure], Callable[[float], str]]:
        horizon = scenario.evaluation.question.horizon
        return name, scenario.growth_rates, lambda rate: formats.wealth_multiple(rate, horizon)

    return figures_table(caption, [row(*each) for each in named])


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


def method(headline: Headline) -> str:
    """How the first column is made."""
    if headline.in_sample_reason is InSampleReason.NO_CLOSED_FORM:
        return _WHY_IN_SAMPLE[headline.in_sample_reason]
    evaluation, sample = max(headline.scenarios, key=lambda each: each.evaluation.std)
    if sample is None or not evaluation.std:
        return ""
    past = counted(len(sample.returns), headline.question.frequency.unit)
    origin = f"from {past}, for weights that were not picked by looking at them"
    if headline.question.weights is None:
        origin = f"from {past}, each held out from the choice of the weights"
    return f"The first column is estimated {origin}. It is not certified."


def refusal(headline: Headline) -> Section | None:
    """What stands in place of the figures, where the history cannot support them."""
    text = _refusal_text(headline)
    return Section("No guarantee", [text]) if text else None


def _refusal_text(headline: Headline) -> str | None:
    if (reason := headline.withheld_reason) is None:
        return None
    if isinstance(reason, RgopError):
        text = (
            f"{reason} So no guarantee is given. To see one that takes the estimates as right "
            "all the same, add --no-held-out."
        )
    elif isinstance(reason, InterestRates):
        rate = "2%/y" if headline.question.frequency else "0.1%"
        text = (
            f"No guarantee is given, because most of the portfolio is in {listing(reason.assets)}"
            ", whose return is an interest rate, and past rates say little of future ones. Leave "
            "that out (--assets names the others), and give the rate that you can count on "
            f"(--cash-rate {rate}). To see a guarantee that takes the past rate as right, add "
            "--no-held-out."
        )
    else:
        text = (
            "No guarantee is given, because the portfolio's past returns are autocorrelated, and "
            "one that does not allow for that would be too high. Choose weights and a guarantee "
            f"that do (--variance-ratio {reason.ratio:g})."
        )
    return text


def headline_warnings(headline: Headline, names: Sequence[str] = ("",)) -> list[str]:
    """Those about the data, and those about each named portfolio."""
    found = list(headline.question.market.warnings)
    for name, (evaluation, sample) in zip(names, headline.scenarios, strict=False):
        breach = None if sample is None else held_out_breach(evaluation, sample)
        for text in filter(None, [*evaluation_warnings(evaluation), breach]):
            found.append(f"{name}: {text}" if name else text)
    return found


def held_out_entries(headline: Headline, figures: object) -> dict[str, object]:
    """The JSON's figures that allow for estimation error, or the reason why there are none."""
    why = headline.in_sample_reason
    reason = _WHY_IN_SAMPLE[why] if why else _refusal_text(headline)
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
