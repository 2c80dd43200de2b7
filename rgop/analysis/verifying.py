"""Verifying a certificate. Unless it is held against something, this needs no numeric library."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from rgop.certificate.stored import Certificate, documents_of, verified
from rgop.certificate.verdict import Verdict

if TYPE_CHECKING:
    from rgop.analysis.plans import Plan
    from rgop.analysis.portfolio import Portfolio
    from rgop.model.moments import Moments


def verify(
    certificate: str | os.PathLike[str] | Certificate | Mapping[str, Any],
    *,
    against: Portfolio | Plan | Moments | None = None,
) -> Verdict:
    """Check a certificate in exact arithmetic: a file's path, a `Certificate` or parsed JSON.

    Raises `CertificateError`, with the reason, unless the witness establishes the claim.

    With `against`, it also raises, naming each field that differs, unless the certificate is about
    that portfolio or plan: the same names in the same order, the same moments to rounding, and
    the same assumptions, constraints and weights. `Moments` confirm the names and moments alone.

    The file may be a report. Every certificate that it carries is checked, and the verdict is on
    the first, or on the one that is about `against`.
    """
    documents, _ = documents_of(certificate)
    verdicts = list(map(verified, documents))
    if against is None:
        return verdicts[0]
    from rgop.analysis.certifying import place_of_match

    return verdicts[place_of_match(documents, against)]
