"""The document of an audit against the paper's semidefinite programs."""

from __future__ import annotations

import dataclasses
import statistics
from collections.abc import Sequence
from typing import Any

from rgop.audit.findings import Finding
from rgop.certificate.checker import decimal
from rgop.present.document import Block, Document, Section, Table

_VERDICTS = ("agrees", "holds", "mismatch", "inconclusive")
_HEADINGS = {
    "16": ("Program (16): the portfolio's return", "closed form"),
    "5": ("Program (5): the assets' returns", "closed form"),
    "remark-2": ("Remark 2: the best weights", "optimize"),
    "9": ("Program (9): with a support", "program (10)"),
    "10": ("Program (10): with a support, reduced", "evaluate"),
}
_ONLY_A_BOUND = (
    "In the cases named decay, returns have a correlation of decay^lag. The closed form is then "
    "only a lower bound on the program's value, and 'holds' says that it lies below the bracket. "
    "Such a bracket is checked exactly, but has no certificate file."
)
_PLACES = 12
_MISSING = "-"


def audit_document(findings: Sequence[Finding]) -> Document:
    counts = {verdict: sum(each.verdict == verdict for each in findings) for verdict in _VERDICTS}
    programs = list(dict.fromkeys(finding.case.program for finding in findings))
    groups = {name: [each for each in findings if each.case.program == name] for name in programs}
    runs = sorted({f"{each.run.name} {each.run.version}" for each in findings if each.run})
    has_bounds = any(finding.case.setting.decay is not None for finding in findings)
    tally = (f"{name} {count}" for name, count in counts.items() if has_bounds or name != "holds")
    summary = [
        _ONLY_A_BOUND if has_bounds else "",
        f"Solvers: {', '.join(runs) or 'none finished'}",
        f"Verdicts: {', '.join(tally)}",
    ]
    return Document(
        "Audit",
        [*(_program_section(*each) for each in groups.items()), Section("Summary", summary)],
        lambda: {
            **counts,
            "widths": {program: _widths(group) for program, group in groups.items()},
            "cases": list(map(_record, findings)),
        },
    )


def _program_section(program: str, findings: Sequence[Finding]) -> Section:
    title, source = _HEADINGS[program]
    header = ["case", "solver", "verdict", source, "solver value", "difference"]
    header += ["certified lower", "certified upper", "width"]
    blocks: list[Block] = [title, Table(header, list(map(_row, findings)))]
    if len(findings) > 1 and (widths := _widths(findings)):
        blocks.append("Bracket widths: median {median:.0e}, largest {largest:.0e}".format(**widths))
    return Section(title, blocks)


def _row(finding: Finding) -> list[str]:
    reference, run, found = finding.reference, finding.run, finding.ends
    return [
        finding.case.label,
        run.name if run else _MISSING,
        finding.verdict,
        _number(reference.value if reference else None, f".{_PLACES}f"),
        _number(run.value if run else None, f".{_PLACES}f"),
        _number(finding.difference, "+.0e"),
        decimal(found.lower, _PLACES, up=False) if found else _MISSING,
        decimal(found.upper, _PLACES, up=True) if found else _MISSING,
        _number(finding.width, ".0e"),
    ]


def _number(value: float | None, style: str) -> str:
    return _MISSING if value is None else format(value, style)


def _widths(findings: Sequence[Finding]) -> dict[str, float] | None:
    widths = [finding.width for finding in findings if finding.width is not None]
    return {"median": statistics.median(widths), "largest": max(widths)} if widths else None


def _record(finding: Finding) -> dict[str, Any]:
    """A finding's JSON. The bracket's ends are exact text: a float could round them inwards."""
    case, reference, run, found = finding.case, finding.reference, finding.run, finding.ends
    setting = case.setting
    chooses_weights = case.program == "remark-2"
    return {
        "name": case.name,
        "program": case.program,
        "assets": len(setting.weights),
        "horizon": setting.horizon,
        "epsilon": setting.epsilon,
        "variance_ratio": setting.variance_ratio,
        "decay": setting.decay,
        "mean": None if chooses_weights else setting.mean,
        "std": None if chooses_weights else setting.std,
        "verdict": finding.verdict,
        "compared_with": _HEADINGS[case.program][1],
        "reference": reference.value if reference else None,
        "solver": dataclasses.asdict(run) if run else None,
        "difference": finding.difference,
        "lower": str(found.lower) if found else None,
        "upper": str(found.upper) if found else None,
        "width": finding.width,
        "failure": finding.failure,
    }
