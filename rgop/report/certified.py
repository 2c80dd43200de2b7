"""A page's certificate: what it shows in a sentence, and the digits behind a fold."""

from __future__ import annotations

from markupsafe import Markup

from rgop._base.text import confidence, in_units
from rgop.analysis import words
from rgop.analysis.certifying import certify
from rgop.analysis.plans import Plan
from rgop.analysis.portfolio import Portfolio
from rgop.certificate.stored import embedded, verdict_of
from rgop.certificate.verdict import (
    STATED,
    Verdict,
    bounds_table,
    subject_of,
    verdict_in_words,
    wealth_in_words,
)
from rgop.errors import RgopError
from rgop.report.layout import Section

TITLE = "Certificate"
HOW_TO_CHECK = (
    "A certificate is checked in exact arithmetic. It does not vouch for the assumptions, and "
    "covers no figure but its own. The page carries it: to check it yourself, run rgop verify on "
    "this file."
)


def certificate_section(
    title: str, claim: Portfolio | Plan, periods_per_year: int | None, *, leads: bool
) -> Section:
    """If the claim `leads` the page, the top has said already which guarantee it is."""
    try:
        certificate = certify(claim)
    except RgopError as error:
        return not_certified(str(error), title)
    verdict = verdict_of(certificate)
    full = verdict_in_words(verdict).replace(" (quadratic approximation)", "")
    details = Section(
        "The exact bounds, and what was checked",
        [bounds_table(verdict)],
        [
            in_units(full.removeprefix("Certified: ").replace("the", "The", 1), periods_per_year),
            in_units(f"It assumes that {'; '.join(verdict.assumptions)}.", periods_per_year),
        ],
        notes=[f"{STATED}: {'; '.join(subject_of(verdict).stated())}."],
    )
    brief = _in_brief(verdict, periods_per_year, leads)
    return Section(
        title, paragraphs=[brief], folded=[details], carried=Markup(embedded(certificate))
    )


def _in_brief(verdict: Verdict, periods_per_year: int | None, leads: bool) -> str:
    subject = "are feasible and guarantee" if verdict.constrained else "guarantee"
    kind = ", by the quadratic approximation" * (verdict.max_loss is None and not leads)
    optimal = " They are NOT shown to be optimal."
    if verdict.optimal:
        is_conservative = verdict.max_loss is not None or verdict.model == "ellipsoidal-support"
        optimal = f" They are optimal{' for this conservative bound' * is_conservative}."
    path = " It also covers the figures for the whole path, each by itself."
    return (
        f"Certified: the weights {subject} at least {wealth_in_words(verdict)} times the starting "
        f"wealth after {words.span_in_words(verdict.horizon, periods_per_year)}{kind}, with "
        f"probability at least {confidence(max(float(verdict.epsilon), 1e-300))}, "
        f"for {verdict.dependence} returns and {words.AS_ESTIMATED}."
        f"{optimal * verdict.constrained}"
        f"{path * bool(verdict.promises)}"
    )


def not_certified(reason: str, title: str = TITLE) -> Section:
    return Section(title, paragraphs=[f"Not certified: {reason}"])
