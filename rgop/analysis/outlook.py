"""What the same weights promise under each set of assumptions, side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rgop._base.text import confidence, percent, period_name
from rgop.analysis import words
from rgop.analysis.cross_validation import Refit, cross_validate, cross_validated_growth
from rgop.analysis.held_out import require_allowance
from rgop.analysis.horizons import HorizonTable
from rgop.analysis.portfolio import question_of
from rgop.analysis.screen import (
    Screen,
    failure_in_words,
    limit_in_words,
    method_in_words,
    side_by_side,
)
from rgop.analysis.trades import in_money, trades_in_words, trades_of, without_trades
from rgop.estimation.folds import LEAST_ROWS, OutOfSample, out_of_sample
from rgop.formulas import _generated as formulas
from rgop.formulas.guarantee import multiple
from rgop.guarantees.choice import guarantee_of
from rgop.guarantees.diagnostics import assumed_max_loss, excess_autocorrelation, past_returns
from rgop.guarantees.protocol import Evaluation
from rgop.model.dependence import Autocorrelation, Dependence


class Line(NamedTuple):
    """Weights under one set of assumptions, and their held-out returns if there are any."""

    evaluation: Evaluation
    sample: OutOfSample | None

    @property
    def allowed(self) -> float | None:
        """The growth rate, allowing for estimation error."""
        return None if self.sample is None else cross_validated_growth(self.evaluation, self.sample)

    def cells(self) -> tuple[str | None, str]:
        horizon, allowed = self.evaluation.question.horizon, self.allowed
        exact = words.multiple_in_words(self.evaluation.growth_rate, horizon)
        return None if allowed is None else words.multiple_in_words(allowed, horizon), exact

    def figures(self) -> dict[str, object]:
        question, parameters = self.evaluation.question, self.evaluation.terms.parameters
        return {
            "dependence": parameters["dependence"],
            "variance_ratio": parameters.get("variance_ratio"),
            "max_loss": question.max_loss,
            "guarantee": words.kind_of_guarantee(question),
            "growth_rate": self.evaluation.growth_rate,
            "wealth_multiple": multiple(self.evaluation.growth_rate, question.horizon),
            "held_out": self.held_out_figures(),
        }

    def held_out_figures(self) -> dict[str, float] | None:
        if self.sample is None or (rate := self.allowed) is None:
            return None
        return {
            "growth_rate": rate,
            "wealth_multiple": multiple(rate, self.evaluation.question.horizon),
            "mean": self.sample.mean,
            "std": self.sample.std if self.evaluation.std else 0.0,
        }


def lines(evaluation: Evaluation, sample: OutOfSample | None = None) -> list[Line]:
    """The first line is the one to plan on. The holding's own assumptions are among them."""
    question, weights = evaluation.question, evaluation.weights
    if evaluation.terms.beyond_the_curve or not evaluation.std:
        return [Line(evaluation, sample)]
    wanted: dict[Dependence, float | None] = {}
    if found := excess_autocorrelation(weights, question):
        wanted[Autocorrelation(found.ratio)] = question.max_loss
    history = question.market.history
    if question.dependence != "uncorrelated":
        wanted[question.dependence] = question.max_loss
    # The sharper bound is the more exposed, so it is not offered on a handful of rows.
    elif not found and (history is None or len(history) >= LEAST_ROWS):
        held = None if sample is None else sample.returns
        if limit := question.max_loss or assumed_max_loss(evaluation, held):
            wanted["independent"] = limit
    wanted["uncorrelated"] = question.max_loss

    def under(dependence: Dependence, max_loss: float | None) -> Evaluation:
        if dependence == question.dependence:
            return evaluation
        other = question._replace(dependence=dependence, max_loss=max_loss)
        return guarantee_of(other).value(other, weights)

    return [Line(under(*each), sample) for each in wanted.items()]


def horizon_lines(table: HorizonTable, refit: Refit | None = None) -> list[Line]:
    """A line for each horizon. With `refit`, each has held-out returns."""
    question, horizons = question_of(table), table.summary.index.tolist()
    guarantee, weights = guarantee_of(question), list(table.weights.to_numpy())
    samples: Sequence[OutOfSample | None] = [None] * len(horizons)
    if refit is not None:
        require_allowance(question)
        samples = cross_validate(
            question, weights, lambda fold: list(guarantee.sweep(fold, horizons)[0]), refit
        )
    figures = table.summary[["mean", "std", "growth_rate"]].to_numpy().tolist()
    return [
        Line(Evaluation(guarantee, question.at(horizon, question.epsilon), held, *own), sample)
        for horizon, held, own, sample in zip(horizons, weights, figures, samples, strict=True)
    ]


def typical_growth(evaluation: Evaluation, sample: OutOfSample | None) -> float:
    """The mean growth rate, which is near the median's."""
    exact = formulas.long_run_growth(evaluation.mean, evaluation.std, 1.0)
    held = exact if sample is None else formulas.long_run_growth(sample.mean, sample.std, 1.0)
    return (
        min(exact, held)
        + evaluation.question.log_left(evaluation.weights) / evaluation.question.horizon
    )


def _typical_in_words(evaluation: Evaluation, sample: OutOfSample | None, unit: str) -> str:
    """One figure for each column, since a column's guarantee may exceed the other's outcome."""
    held, exact = (
        words.multiple_in_words(typical_growth(evaluation, each), evaluation.question.horizon)
        for each in (sample, None)
    )
    if held != exact:
        past = "held-out" if evaluation.question.weights is None else "past"
        exact = f"{held} by the {past} {unit}s, and {exact} {words.AS_ESTIMATED}"
    return f"A typical outcome, which is no guarantee, is {exact}."


def _without_trades(evaluation: Evaluation, sample: OutOfSample | None) -> list[Line]:
    """The lines of the holdings themselves, unless there is nothing to trade."""
    trading = evaluation.question.trading
    if trading is None or (trading.holdings == evaluation.weights).all():
        return []
    if (kept := without_trades(evaluation)) is None:
        return []
    past = None if sample is None else past_returns(kept.weights, kept.question)
    return lines(kept, None if past is None else out_of_sample(past))


def _gain_in_words(traded: Line, kept: Line) -> str:
    """In the figure to plan on, which the weights were not chosen to raise."""
    question = traded.evaluation.question
    before, after = (
        line.evaluation.growth_rate if line.allowed is None else line.allowed
        for line in (kept, traded)
    )
    shown = [words.multiple_in_words(rate, question.horizon) for rate in (after, before)]
    gain = in_money(question, after, before) or (
        f"you end with at least {shown[0]} times your wealth with the trades, against {shown[1]} "
        "without them"
    )
    doubt = ", so they may not be worth making" * (after < before)
    return f"By the first figure, {gain}{doubt}."


def outlook(
    evaluation: Evaluation,
    periods_per_year: int | None,
    sample: OutOfSample | None = None,
    failure: str | None = None,
) -> Screen:
    """`failure` says why a history gave no `sample`."""
    question, unit = evaluation.question, period_name(periods_per_year)
    found = lines(evaluation, sample)
    names = [_assumption(line.evaluation, unit) for line in found]
    typical = typical_growth(evaluation, sample)
    notes = [] if failure or not evaluation.std else [_typical_in_words(evaluation, sample, unit)]
    table = [(name, *line.cells()) for name, line in zip(names, found, strict=True)]
    under_trades = None
    if kept := _without_trades(evaluation, sample):
        # One gain is quoted: that of the leading figure, here or else under the trades.
        if sample is not None or found[0].evaluation is not evaluation:
            notes.insert(0, _gain_in_words(found[0], kept[0]))
            trades = trades_of(evaluation)
            under_trades = trades_in_words(evaluation, trades, "") if trades else None
        table.append(("or without the trades:", None, ""))
        table += [(_assumption(line.evaluation, unit), *line.cells()) for line in kept]
    is_persistent = excess_autocorrelation(evaluation.weights, question) is not None
    if is_persistent and len(found) > 1:
        notes.append("Only the first row allows for the autocorrelation in the portfolio's past.")
    assumed = None if question.max_loss else found[0].evaluation.question.max_loss
    if assumed:
        notes.append(limit_in_words(evaluation, assumed, sample, unit))
    allowed, exact = found[0].cells()
    column = words.AS_ESTIMATED if allowed is None else f"estimated, {words.ALLOWING}"
    highlights = [
        (f"{allowed or exact}×", f"{column}: {names[0]}"),
        *words.headline_terms(evaluation, periods_per_year),
    ]
    return Screen(
        failure_in_words(failure),
        _heading(evaluation, periods_per_year),
        side_by_side(table),
        [*notes, *method_in_words(evaluation, sample, unit)],
        highlights if allowed or is_persistent else [],
        {
            "held_out": Line(evaluation, sample).held_out_figures(),
            "outlook": [line.figures() for line in found],
            **({"outlook_without_trades": [line.figures() for line in kept]} if kept else {}),
            "typical_wealth_multiple": multiple(typical, question.horizon),
            "assumed_max_loss": assumed,
        },
        words.which_guarantee(assumed, periods_per_year) if assumed else None,
        [sample],
        under_trades,
    )


def beside(
    named: Mapping[str, Line], periods_per_year: int | None, failure: str | None = None
) -> Screen:
    """Several portfolios or horizons, under the assumptions that were asked for."""
    first, *_ = found = list(named.values())
    evaluation, unit = first.evaluation, period_name(periods_per_year)
    risky = max(
        found, key=lambda line: (line.evaluation.std > 0, line.evaluation.question.weights is None)
    )
    heading = _heading(risky.evaluation, periods_per_year)
    highlights = [
        (f"{line.cells()[0]}×", f"{name}: estimated, {words.ALLOWING}")
        for name, line in named.items()
        if line.sample is not None and (line is first or line is found[-1])
    ]
    if len({line.evaluation.question.horizon for line in found}) > 1:
        heading = f"With probability {confidence(evaluation.question.epsilon)}, 1 grows to at least"
    is_persistent = any(
        excess_autocorrelation(line.evaluation.weights, line.evaluation.question)
        for line in (first, found[-1])
    )
    return Screen(
        [*failure_in_words(failure), *[words.CONTRADICTED] * is_persistent],
        heading,
        side_by_side([(name, *line.cells()) for name, line in named.items()]),
        [
            f"This is for {_assumption(risky.evaluation, unit)}.",
            *method_in_words(risky.evaluation, risky.sample, unit),
        ],
        highlights,
        {},
        samples=[line.sample for line in found],
    )


def _heading(evaluation: Evaluation, periods_per_year: int | None) -> str:
    question = evaluation.question
    chance = f"probability {confidence(question.epsilon)}" if evaluation.std else "certainty"
    after = words.span_in_words(question.horizon, periods_per_year)
    return f"After {after}, with {chance}, 1 grows to at least"


def _assumption(evaluation: Evaluation, unit: str) -> str:
    parameters, limit = evaluation.terms.parameters, evaluation.question.max_loss
    if not evaluation.std:
        return "all cash, if its rate holds throughout"
    if limit and parameters["dependence"] == "independent":
        return f"independent {unit}s, none below -{percent(limit)}"
    if "variance_ratio" in parameters:
        return f"autocorrelated {unit}s, variance ratio {parameters['variance_ratio']:g}"
    return "any uncorrelated returns (the paper's)"
