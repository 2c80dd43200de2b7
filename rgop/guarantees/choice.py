"""The one place that asks which assumptions a question makes."""

from collections.abc import Mapping
from typing import Any, cast

from rgop._base.arrays import Floats
from rgop.estimation.folds import LEAST_ROWS
from rgop.guarantees.ambiguous_moments import AmbiguousMoments
from rgop.guarantees.autocorrelated import Autocorrelated
from rgop.guarantees.diagnostics import assumed_max_loss, excess_autocorrelation
from rgop.guarantees.independent import Independent
from rgop.guarantees.known_moments import KnownMoments
from rgop.guarantees.protocol import Evaluation, Guarantee
from rgop.model.ambiguity import EllipsoidalSupport
from rgop.model.dependence import Autocorrelation, Dependence
from rgop.model.question import Question


def guarantee_of(question: Question) -> Guarantee:
    ambiguity = question.ambiguity
    if isinstance(ambiguity, EllipsoidalSupport):
        from rgop.guarantees.bounded_support import BoundedSupport  # it loads cvxpy

        return BoundedSupport(question, ambiguity)
    uncorrelated = (
        KnownMoments(question) if ambiguity is None else AmbiguousMoments(question, ambiguity)
    )
    if isinstance(question.dependence, Autocorrelation):
        return Autocorrelated(question, uncorrelated, question.dependence.variance_ratio)
    return (
        Independent(question, uncorrelated)
        if question.dependence == "independent"
        else uncorrelated
    )


def independent_guarantee(question: Question) -> Independent:
    """For the questions about the whole path, which all assume independent returns."""
    return cast(Independent, guarantee_of(question))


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
    dependence, has_limit = options["dependence"], options["max_loss"] is not None
    if isinstance(dependence, Autocorrelation):
        kinds["autocorrelated"] = {}
    elif has_limit and dependence == "uncorrelated":
        kinds["uncorrelated"] = {}
    if has_limit and (options["ambiguity"] is None or dependence == "independent"):
        kinds["independent"] = {"dependence": "independent"}
    return kinds
