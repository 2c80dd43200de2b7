"""The one place that asks which assumptions a question makes."""

from rgop.guarantees.ambiguous import Ambiguous
from rgop.guarantees.plain import Plain
from rgop.guarantees.protocol import Guarantee
from rgop.model.ambiguity import EllipsoidalSupport, MomentAmbiguity
from rgop.model.question import Question


def guarantee_of(question: Question) -> Guarantee:
    ambiguity = question.ambiguity
    if isinstance(ambiguity, EllipsoidalSupport):
        from rgop.guarantees.support import Supported  # it loads cvxpy

        return Supported(question, ambiguity)
    if isinstance(ambiguity, MomentAmbiguity):
        return Ambiguous(question, ambiguity)
    return Plain(question)
