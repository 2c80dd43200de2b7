"""The document of whichever question `optimize` or `evaluate` was asked."""

from decimal import Decimal
from fractions import Fraction

from rgop._base.text import at_most
from rgop.analysis.comparison import Comparison
from rgop.analysis.headline import Headline
from rgop.analysis.horizons import HorizonTable
from rgop.analysis.plans import Plan
from rgop.analysis.portfolio import Portfolio
from rgop.analysis.targets import TargetResult
from rgop.certificate.stored import Certificate
from rgop.present.comparison import comparison_document, horizons_document
from rgop.present.document import Document
from rgop.present.headline import IN_SAMPLE
from rgop.present.portfolio import portfolio_document, target_document


def headline_document(headline: Headline) -> Document:
    match headline.result:
        case Portfolio() as portfolio:
            return portfolio_document(portfolio, headline)
        case TargetResult() as answer:
            return target_document(answer, headline)
        case Comparison() as comparison:
            return comparison_document(comparison, headline)
        case HorizonTable() as table:
            return horizons_document(table, headline)
        case other:
            raise NotImplementedError(f"{type(other).__name__} has no document.")


def certified(headline: Headline, certificate: Certificate, path: str) -> str:
    """What a saved certificate covers. The precision covers the printed number too."""
    if isinstance(headline.result, Plan):
        return f'The figures "{IN_SAMPLE}" are certified in {path}.'
    evaluation = headline.scenarios[0].evaluation
    rate = repr(evaluation.growth_rate)
    ends = [Fraction(rate), Fraction(evaluation.growth_rate), certificate.lower]
    if evaluation.assumptions.is_sharp:
        extent = "to within"
        ends.append(certificate.upper)
    else:  # the upper end is on what a conservative method shows, not on the guarantee
        extent = "as a lower bound, to within"
    error = Decimal(at_most(max(ends) - min(ends), 1))
    subject = "Certified"
    if isinstance(headline.result, Comparison):
        subject = "The guarantee of your weights is certified"
    return (
        f"{subject} {extent} 1e{error.adjusted() + 1 if error else -40}, in {path}: a growth rate "
        f"of {rate} a {headline.question.frequency.unit}, {IN_SAMPLE}."
    )
