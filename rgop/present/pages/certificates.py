"""A page's certificates: what each shows in a sentence, and the verdict behind a fold."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from rgop.analysis.certifying import certify
from rgop.analysis.plans import Plan
from rgop.analysis.portfolio import Portfolio, evaluation_of
from rgop.certificate.stored import embedded, verdict_of
from rgop.certificate.verdict import Verdict
from rgop.errors import RgopError
from rgop.model.frequency import Frequency
from rgop.present import formats
from rgop.present.assumptions import row_label
from rgop.present.document import EmbeddedCertificate, Note, Section, paragraph
from rgop.present.headline import IN_SAMPLE
from rgop.present.verdict import verdict_document, wealth_in_words

TITLE = "Certificate"
_HOW_TO_CHECK = Note(
    "A certificate is checked in exact arithmetic. It does not vouch for the assumptions, and "
    "covers no figure but its own. The page carries it: to check it yourself, run rgop verify on "
    "this file."
)


def certificate_sections(
    claims: Mapping[str, Portfolio | Plan], frequency: Frequency
) -> Iterator[Section]:
    notes = [_HOW_TO_CHECK]
    for title, claim in claims.items():
        try:
            certificate = certify(claim)
        except RgopError as error:
            yield not_certified(str(error), title)
            continue
        verdict = verdict_of(certificate)
        [checked] = verdict_document(verdict).sections
        details = Section("The exact bounds, and what was checked", checked.blocks)
        carried = EmbeddedCertificate(embedded(certificate))
        yield Section(title, [_in_brief(claim, verdict, frequency), *notes, details, carried])
        notes = []


def _in_brief(claim: Portfolio | Plan, verdict: Verdict, frequency: Frequency) -> str:
    portfolio = claim.portfolio if isinstance(claim, Plan) else claim
    assumptions = evaluation_of(portfolio).assumptions
    failure = portfolio.epsilon
    if isinstance(claim, Plan) and claim.probability != 1 - failure:
        failure = 1 - claim.probability
    terms = (
        f"with probability at least {formats.confidence(failure)}, for "
        f"{row_label(assumptions, frequency)}"
    )
    if isinstance(claim, Plan):
        return f'Certified: the plan\'s figure "{IN_SAMPLE}" holds {terms}.'
    optimality = "They are NOT shown to be optimal."
    if verdict.optimal:
        optimality = (
            f"They are optimal{'' if assumptions.is_sharp else ' for this cautious bound'}."
        )
    return paragraph(
        f"Certified: {IN_SAMPLE}, the weights guarantee at least {wealth_in_words(verdict)} times "
        f"the starting wealth after {formats.span(verdict.horizon, frequency)}, {terms}.",
        f"The weights meet the constraints. {optimality}" if verdict.constrained else "",
    )


def not_certified(reason: str, title: str = TITLE) -> Section:
    return Section(title, [f"Not certified: {reason}"])
