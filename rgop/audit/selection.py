"""Choosing the cases of an audit, from the grid or from a user's own returns, and running them."""

from __future__ import annotations

import dataclasses
import logging
from collections.abc import Sequence

from rgop._base.notices import progress
from rgop.audit.cases import Case, grid
from rgop.audit.findings import Finding, audit
from rgop.audit.paper_sdps import require_order
from rgop.audit.standardised import Setting
from rgop.errors import DataError
from rgop.model.ambiguity import EllipsoidalSupport
from rgop.solvers.conic import can_take

_log = logging.getLogger("rgop")


def portfolio_cases(setting: Setting, support_size: float | None) -> list[Case]:
    """The two programs for given weights. A support is centred and shaped like the moments."""
    if support_size is None:
        return [Case("16", "own", setting.projected()), Case("5", "own", setting)]
    support = EllipsoidalSupport(setting.moments.mean, setting.moments.cov, support_size)
    confined = dataclasses.replace(setting, support=support)
    return [Case("9", "own", confined), Case("10", "own", confined)]


def audit_all(own: list[Case] | None, programs: Sequence[str], solver: str) -> list[Finding]:
    """Audit a user's `own` cases, or else the grid; only those of any `programs` that are named."""
    cases = own or grid()
    offered = list(dict.fromkeys(case.program for case in cases))
    for program in programs:
        if program not in offered:
            raise DataError(
                f"--program {program} does not fit this case, which has {' and '.join(offered)}."
            )
    cases = [case for case in cases if case.program in (programs or offered)]
    if own:
        for case in cases:
            require_order(case.order)
    elif too_large := [case for case in cases if not can_take(solver, case.order)]:
        text = "Left out as too large for %s: %d of %d cases."
        _log.warning(text, solver, len(too_large), len(cases))
        cases = [case for case in cases if case not in too_large]
    findings = [audit(case, solver) for case in progress(cases, "audit", len(cases))]
    for finding in findings:
        if finding.failure:
            _log.warning("%s: %s", finding.case.name, finding.failure)
    return findings
