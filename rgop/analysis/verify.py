"""`verify`: checking a certificate exactly. Only its `against` loads a numeric library."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from rgop.certificate import checker
from rgop.certificate.stored import Certificate, documents_of, verified
from rgop.certificate.verdict import Caveat, Verdict
from rgop.errors import CertificateError, RgopError

if TYPE_CHECKING:
    import pandas as pd

    from rgop.analysis.plans import Plan
    from rgop.analysis.portfolio import Portfolio
    from rgop.model.moments import Moments


def verify(
    certificate: str | os.PathLike[str] | Certificate | Mapping[str, Any],
    *,
    against: Portfolio | Plan | Moments | pd.DataFrame | str | os.PathLike[str] | None = None,
) -> Verdict:
    """Check a certificate in exact arithmetic: a file's path, a `Certificate` or parsed JSON.

    Raises `CertificateError`, with the reason, unless the witness establishes the claim. Read the
    verdict's `caveats` for what it does not show.

    With `against`, it also raises, naming each field that differs, unless the certificate is about
    that portfolio or plan: the same names in the same order, the same moments to rounding, and
    the same assumptions, constraints and weights. `Moments` confirm the names and moments alone.
    So do returns, as a DataFrame or a file, from which the moments are estimated as the
    certificate records. The verdict then says which of their dates and assets it leaves out.

    The file may be a report. Every certificate that it carries is checked, but the page itself is
    not. The verdict is on the first certificate, or on the one that is about `against`.
    """
    checked = _checked(certificate)
    for _, outcome in checked:
        if isinstance(outcome, RgopError):
            raise outcome
    outcomes = [_confirmed(*each, against) for each in checked]
    if verdicts := [outcome for outcome in outcomes if isinstance(outcome, Verdict)]:
        return verdicts[0]
    # The shortest list of differences is that of the certificate that was meant.
    raise min((x for x in outcomes if isinstance(x, RgopError)), key=lambda x: len(str(x)))


def verify_each(source: object, against: object = None) -> list[Verdict | RgopError]:
    """For each certificate in a file, its verdict or the reason why it has none."""
    try:
        return [_confirmed(*each, against) for each in _checked(source)]
    except RgopError as error:
        return [error]


def _checked(source: object) -> list[tuple[Any, Verdict | RgopError]]:
    documents, page_size = documents_of(source)
    if page_size is None:
        return [(documents[0], verified(documents[0]))]
    outcomes: list[Verdict | RgopError] = []
    # The certificates of a page share one limit, or many small ones could take any time.
    with checker.work_limit(page_size):
        for document in documents:
            try:
                verdict = verified(document)
            except CertificateError as error:
                outcomes.append(error)
            else:
                caveats = (Caveat.PAGE, *verdict.caveats)
                outcomes.append(dataclasses.replace(verdict, caveats=caveats))
    return list(zip(documents, outcomes, strict=True))


def _confirmed(document: Any, outcome: Verdict | RgopError, against: object) -> Verdict | RgopError:
    if against is None or isinstance(outcome, RgopError):
        return outcome
    from rgop.analysis.verify_against import confirmed

    try:
        return confirmed(outcome, document, against)
    except RgopError as error:
        return error
