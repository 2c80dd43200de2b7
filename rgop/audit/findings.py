"""The audit: solve the paper's programs, and compare their values with the library's."""

from __future__ import annotations

import dataclasses
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeAlias

from rgop._base.notices import progress
from rgop.analysis.certify import certify
from rgop.analysis.optimization import evaluate, optimize
from rgop.audit import bracket, paper_sdps
from rgop.audit.cases import Case, grid
from rgop.certificate.document import Bracket, provenance_record
from rgop.certificate.stored import Certificate
from rgop.errors import CertificateError, DataError, SolverError
from rgop.formulas import _generated as formulas
from rgop.formulas.guarantee import worst_case_var
from rgop.model.constraints import Constraints
from rgop.solvers.conic import SolverRun, can_take

_log = logging.getLogger("rgop")

# All are relative to the size of the growth rate's terms.
AGREEMENT = 1e-6
# Remark 2's upper bound is of first order in the error of the weights, so it can be 1e-5 too high.
WIDEST_BRACKET = 1e-4
FORMULA_ROUNDING = 1e-13

Outcome: TypeAlias = Literal["agrees", "holds", "mismatch", "inconclusive"]


class Reference(NamedTuple):
    """The library's value, and the interval in which the library claims that the true one lies."""

    value: float
    low: float | Fraction
    high: float | Fraction


@dataclass(frozen=True)
class Finding:
    """The outcome of a case. If it is inconclusive, `failure` says why, and parts may be missing.

    `ends` is the certified bracket. Under decaying correlations it is not a certificate.
    """

    case: Case
    reference: Reference | None
    run: SolverRun | None
    ends: Certificate | Bracket | None
    verdict: Outcome
    failure: str | None

    @property
    def certificate(self) -> Certificate | None:
        return self.ends if isinstance(self.ends, Certificate) else None

    @property
    def difference(self) -> float | None:
        """The solver's value less the reference."""
        return self.run.value - self.reference.value if self.run and self.reference else None

    @property
    def width(self) -> float | None:
        """The width of the certified bracket."""
        return None if self.ends is None else float(self.ends.upper - self.ends.lower)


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
            paper_sdps.require_order(case.order)
    elif too_large := [case for case in cases if not can_take(solver, case.order)]:
        text = "Left out as too large for %s: %d of %d cases."
        _log.warning(text, solver, len(too_large), len(cases))
        cases = [case for case in cases if case not in too_large]
    findings = [audit(case, solver) for case in progress(cases, "audit", len(cases))]
    for finding in findings:
        if finding.failure:
            _log.warning("%s: %s", finding.case.name, finding.failure)
    return findings


def audit(case: Case, solver: str = "auto") -> Finding:
    """Solve the case's program, certify a bracket from the solver's point, and compare."""
    reference = run = None
    try:
        # The library goes first: it refuses unusable input more clearly than a solver does.
        reference = library_reference(case, solver)
        run, point = build_model(case).solve(solver)
        ends: Certificate | Bracket
        if case.setting.decay is None:
            ends = _certificate(case, run, point)
        else:
            ends = bracket.bracket_ar1(case.program, case.setting, point)
    except (SolverError, CertificateError) as error:
        return Finding(case, reference, run, None, "inconclusive", str(error))
    return Finding(case, reference, run, ends, *_compare(case, reference, run.value, ends))


def _compare(
    case: Case, reference: Reference, solved: float, ends: Certificate | Bracket
) -> tuple[Outcome, str | None]:
    """The verdict, and the reason if it is inconclusive.

    A mismatch rests on the certified bracket alone, so a poor solve cannot cause one. Agreement
    needs a narrow bracket, because a wide one would hold a wrong figure just as well.
    """
    if not reference.low <= ends.upper:
        return "mismatch", None
    if not ends.lower <= reference.high:
        # Under decaying correlations the closed form claims only to be a lower bound.
        return ("mismatch" if case.setting.decay is None else "holds"), None
    scale = case.setting.unit + abs(reference.value)
    # The reference of program (9) is itself a bracket, which must be narrow too.
    width = float(max(ends.upper, reference.high) - min(ends.lower, reference.low))
    if width > WIDEST_BRACKET * scale:
        reason = f"The certified bounds are {width:.1e} apart, too far to confirm rgop's figure."
    elif not (error := abs(solved - reference.value)) <= AGREEMENT * scale:
        reason = f"The solver's value is {error:.1e} from rgop's figure, too far to confirm it."
    else:
        return "agrees", None
    return "inconclusive", f"{reason} Another solver may be more accurate."


def formula_rounding(growth_rate: float, mean: float, std: float) -> float:
    """How far a correct formula, evaluated in floats, may lie outside an exact bracket."""
    return FORMULA_ROUNDING * (abs(growth_rate) + abs(mean) + std)


def claim_of(case: Case) -> str:
    """The result that a bracket for this case supports."""
    if case.setting.variance_ratio != 1:
        program = "Remark 2's program" if case.program == "remark-2" else f"({case.program})"
        return f"Autocorrelation: the closed form is the value of {program} at equal correlations"
    if case.program == "remark-2":
        return "Remark 2: its program finds the maximum of formula (6)"
    if case.setting.support is not None:
        return "Theorem 4: programs (9) and (10) have the same value"
    setting = case.setting
    threshold = formulas.a2_threshold(setting.std, setting.horizon, setting.epsilon)
    if 1 - setting.mean > threshold:
        return f"Theorem 2: formula (6) is the value of program ({case.program})"
    branch = "mirrored" if setting.mean - 1 > threshold else "saturated"
    return f"Outside (A2): the {branch} formula is the value of program ({case.program})"


def build_model(case: Case) -> paper_sdps.Model:
    """The case's program, ready to solve."""
    if case.program == "remark-2":
        return paper_sdps.best_weights_program(case.setting, case.max_weight)
    if case.program == "10":
        return paper_sdps.reduced_program(case.setting)
    return paper_sdps.full_program(case.setting)


def _certificate(case: Case, run: SolverRun, point: paper_sdps.SdpPoint) -> Certificate:
    provenance: dict[str, Any] = provenance_record(case.setting.question()) | {
        "claim": claim_of(case),
        "witness_from": "solver",
        "solver": dataclasses.asdict(run),
    }
    if case.program == "remark-2":
        return bracket.certify_best_weights(case.setting, case.max_weight, point, provenance)
    return bracket.certify_given_weights(case.program, case.setting, point, provenance)


def library_reference(case: Case, solver: str = "auto") -> Reference:
    """The library's value for a case. For program (9) it is the value of program (10)."""
    setting = case.setting
    moments, horizon, epsilon = setting.moments, setting.horizon, setting.epsilon
    options: dict[str, Any] = {"horizon": horizon, "epsilon": epsilon}
    options["dependence"] = setting.dependence
    if case.program == "9":
        reduced = dataclasses.replace(case, program="10")
        run, point = build_model(reduced).solve(solver)
        found = _certificate(reduced, run, point)
        return Reference(run.value, found.lower, found.upper)
    if case.program == "10":
        portfolio = evaluate(
            setting.weights, moments, ambiguity=setting.support, solver=solver, **options
        )
        value = portfolio.growth_rate
        try:
            return Reference(value, value, certify(portfolio).upper)
        except CertificateError:  # the figure is not its certificate's, so it stands alone
            return Reference(value, value, value)

    if case.program == "remark-2":
        constraints = Constraints(upper=case.max_weight)
        value = optimize(moments, constraints=constraints, **options).growth_rate
    elif setting.variance_ratio != 1:
        value = evaluate(setting.weights, moments, **options).growth_rate
    else:
        value = worst_case_var(setting.mean, setting.std, horizon, epsilon)
    rounding = formula_rounding(value, setting.mean, setting.std)
    return Reference(value, value - rounding, value + rounding)
