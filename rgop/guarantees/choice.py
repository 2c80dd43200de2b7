"""Choosing the guarantee for a question: the one place that asks what it assumes."""

from collections.abc import Callable, Mapping
from typing import Any

from rgop._base.arrays import Floats
from rgop.estimation.folds import LEAST_ROWS
from rgop.guarantees.ambiguous_moments import AmbiguousMoments
from rgop.guarantees.autocorrelated import Autocorrelated
from rgop.guarantees.diagnostics import excess_autocorrelation
from rgop.guarantees.independent import Independent
from rgop.guarantees.known_moments import KnownMoments
from rgop.guarantees.loss_limit import assumed_max_loss
from rgop.guarantees.protocol import Evaluation, Guarantee
from rgop.model.ambiguity import EllipsoidalSupport
from rgop.model.dependence import Autocorrelation, Dependence, dependence_name
from rgop.model.question import Question

# Each dependence's guarantee, from the question and the one for uncorrelated returns.
BY_DEPENDENCE: dict[str, Callable[[Question, KnownMoments], Guarantee]] = {
    "autocorrelated": Autocorrelated,
    "independent": Independent,
}


def guarantee_of(question: Question) -> Guarantee:
    """The guarantee for the question's assumptions. It must state every one of them."""
    ambiguity = question.ambiguity
    if isinstance(ambiguity, EllipsoidalSupport):
        from rgop.guarantees.bounded_support import BoundedSupport  # it loads cvxpy

        return BoundedSupport(question, ambiguity)
    uncorrelated = (
        KnownMoments(question) if ambiguity is None else AmbiguousMoments(question, ambiguity)
    )
    if (name := dependence_name(question.dependence)) == "uncorrelated":
        return uncorrelated
    if name not in BY_DEPENDENCE:
        raise NotImplementedError(
            f"The dependence {name!r} has no guarantee. Add its subclass of Guarantee to "
            "BY_DEPENDENCE in guarantees/choice.py."
        )
    guarantee = BY_DEPENDENCE[name](question, uncorrelated)
    dependence, moments, limit, *_ = guarantee.assumptions(question)
    asked = name, uncorrelated.assumptions(question).moments, question.max_loss
    if (stated := (dependence.name, moments, limit)) != asked:
        raise NotImplementedError(
            f"{type(guarantee).__name__} assumes {stated}, but the question has {asked}."
        )
    return guarantee


def independent_guarantee(question: Question) -> Independent:
    """The guarantee for independent returns, which plans and other path bounds need."""
    if not isinstance(guarantee := guarantee_of(question), Independent):
        raise NotImplementedError(f"{type(guarantee).__name__} has no bound on the whole path.")
    return guarantee


def alternatives(evaluation: Evaluation, held_out: Floats | None = None) -> list[Evaluation]:
    """The same weights under each dependence that suits their history, the paper's last.

    `evaluation` itself is among them. A limit on losses is assumed where one is needed.
    """
    question, weights = evaluation.question, evaluation.weights
    if not evaluation.guarantee.has_closed_form or not evaluation.std:
        return [evaluation]
    limits: dict[Dependence, float | None] = {}
    if found := excess_autocorrelation(weights, question):
        limits[Autocorrelation(found.ratio)] = question.max_loss
    history = question.market.history
    if question.dependence != "uncorrelated":
        limits[question.dependence] = question.max_loss
    # The sharper bound is the more exposed, so it is not offered on a handful of rows.
    elif not found and (history is None or len(history) >= LEAST_ROWS):
        limit = question.max_loss or assumed_max_loss(evaluation, held_out)
        if limit is not None:
            limits["independent"] = limit
    limits["uncorrelated"] = question.max_loss

    def under(dependence: Dependence, max_loss: float | None) -> Evaluation:
        if dependence == question.dependence:
            return evaluation
        other = question._replace(dependence=dependence, max_loss=max_loss)
        return guarantee_of(other).value(other, weights)

    return [under(*each) for each in limits.items()]


def backtested_guarantees(options: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """The paper's guarantee and the others that `optimize`'s options allow, as changes to them."""
    kinds: dict[str, dict[str, Any]] = {"paper": {"dependence": "uncorrelated", "max_loss": None}}
    name, has_limit = dependence_name(options["dependence"]), options["max_loss"] is not None
    if has_limit or name != "uncorrelated":
        kinds[name] = {}
    if has_limit and options["ambiguity"] is None:
        kinds["independent"] = {"dependence": "independent"}
    return kinds
