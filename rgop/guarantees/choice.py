"""The one place that asks which assumptions a question makes."""

from typing import cast

from rgop.guarantees.ambiguous_moments import AmbiguousMoments
from rgop.guarantees.autocorrelated import Autocorrelated
from rgop.guarantees.independent import Independent
from rgop.guarantees.known_moments import KnownMoments
from rgop.guarantees.protocol import Guarantee
from rgop.model.ambiguity import EllipsoidalSupport
from rgop.model.dependence import Autocorrelation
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
