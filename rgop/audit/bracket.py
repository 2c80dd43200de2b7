"""Certified bounds on a program's value, by repairing a solver's primal and dual point.

Only the program's data and that point are used, so the bounds are independent of the formulas
under audit. The repair is in floating point, so it makes the point feasible by a `margin` that the
checker may still find too thin.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

import numpy as np
import scipy.linalg

from rgop._base.arrays import Floats, clip_eigenvalues, symmetrised
from rgop.audit.paper_sdps import SdpPoint
from rgop.audit.standardised import (
    Block,
    Setting,
    corner,
    full_blocks,
    reduced_blocks,
    support_slack,
)
from rgop.certificate import checker
from rgop.certificate.document import (
    Bracket,
    decimals,
    issue,
    problem_record,
    rejection_explained,
    rounded,
    serialise,
    support_record,
)
from rgop.certificate.exact_weights import exactly_feasible
from rgop.certificate.stored import Certificate
from rgop.errors import CertificateError
from rgop.model.ambiguity import aligned
from rgop.model.constraints import Constraints

# Leaving the standardised coordinates magnifies rounding by about (mean/std)² and by the
# condition number of Σ, so a harder case needs a wider margin.
MARGINS = (1e-14, 1e-13, 1e-12, 1e-11, 1e-9, 1e-7, 1e-5, 1e-3)
_SIGNIFICANT_DIGITS = 17
_Checked = TypeVar("_Checked")


class _Ar1Instance(checker.Instance):
    """Program (5) or (16) with AR(1) correlations, decay^lag, which no certificate can state."""

    decay: Fraction

    def moments(self, shift: Fraction) -> list[checker.Matrix]:
        horizon, mean = self.problem.horizon, [entry + shift for entry in self.mean]
        places = [divmod(k, len(mean)) for k in range(len(mean) * horizon)]
        second = [
            [self.decay ** abs(s - t) * self.cov[i][j] + mean[i] * mean[j] for t, j in places]
            for s, i in places
        ]
        return [checker.bordered(second, mean * horizon, Fraction(1))]


def certify_given_weights(
    program: str, setting: Setting, point: SdpPoint, provenance: Mapping[str, Any]
) -> Certificate:
    """A certificate of the value of `program` at the setting's weights."""
    record = _problem_record(setting, None)
    with rejection_explained():
        exact = checker.Problem(record)
        instance = checker.Instance(exact, checker.PROGRAMS[program], decimals(setting.weights))
    repair = _Repair(program, instance, setting, point)
    return repair.until_accepted(partial(issue, record, provenance=provenance))


def certify_best_weights(
    setting: Setting, max_weight: float, point: SdpPoint, provenance: Mapping[str, Any]
) -> Certificate:
    """A certificate of the best guarantee, from a point of Remark 2's program."""
    record = _problem_record(setting, Constraints(upper=max_weight))
    with rejection_explained():
        exact = checker.Problem(record)
    assert exact.constraints is not None
    weights = exactly_feasible(point.weights, exact.constraints, ())
    reduced = _reduce_to_program_21(setting, point._replace(weights=np.array(weights, float)))
    repair = _Repair("21", checker.Instance(exact, checker.PROGRAMS["21"], weights), *reduced)
    return repair.until_accepted(partial(issue, record, provenance=provenance))


def bracket_ar1(program: str, setting: Setting, point: SdpPoint) -> Bracket:
    """Exact bounds on the value under AR(1) correlations, from the checker's feasibility tests."""
    exact = checker.Problem(_problem_record(setting, None))
    instance = _Ar1Instance(exact, checker.PROGRAMS[program], decimals(setting.weights))
    instance.decay = Fraction(serialise(setting.decay))

    def checked(bracket: Bracket) -> Bracket:
        witness = serialise(bracket.witness)
        checker.check_primal(instance, witness["primal"], Fraction(0), bracket.lower)
        checker.checked_tail(instance, witness["dual"])
        return bracket

    return _Repair(program, instance, setting, point).until_accepted(checked)


def _problem_record(setting: Setting, constraints: Constraints | None) -> dict[str, Any]:
    """The certificate's `problem`. Without `constraints` it is about given weights."""
    question = setting.question()._replace(constraints=constraints)
    record = problem_record(question)
    if (support := setting.support) is not None:
        record |= support_record(*aligned(support, question.market), support.size)
    if (ratio := setting.variance_ratio) != 1:
        record["dependence"] = serialise({"name": "autocorrelated", "variance_ratio": ratio})
    return record


def _reduce_to_program_21(setting: Setting, point: SdpPoint) -> tuple[Setting, SdpPoint]:
    """Symmetry reduction of a point of Remark 2's program, with the portfolio as the only asset.

    The checker accepts a claim of optimality only in the reduced programs. So the point is
    projected onto the portfolio's returns (Proposition 2) and averaged over the periods
    (Proposition 3).
    """
    horizon = setting.horizon
    target = replace(setting, weights=point.weights).projected()
    direction = setting.cholesky.T @ point.weights / target.std
    to_portfolio = scipy.linalg.block_diag(np.kron(np.eye(horizon), direction[:, None]), [1.0])
    to_average = scipy.linalg.block_diag(np.full((horizon, 1), 1 / math.sqrt(horizon)), [1.0])

    def split(matrix: Floats) -> tuple[Floats, Floats]:
        """The trace over the T − 1 deviations, and the block of the average."""
        restricted = to_portfolio.T @ matrix @ to_portfolio
        average = to_average.T @ restricted @ to_average
        return np.array([[np.trace(restricted) - np.trace(average)]]), average

    majorant_trace, majorant_average = split(point.majorant[0] * setting.unit / target.unit)
    tail_trace, tail_average = split(point.tail[0])
    return target, point._replace(
        majorant=[majorant_trace * horizon / max(horizon - 1, 1), majorant_average],
        level=(setting.origin + setting.unit * point.level - target.origin) / target.unit,
        tail=[tail_trace / horizon, tail_average],
    )


class _Repair:
    """Feasibility repair: moving a solver's nearly feasible point inside the feasible set.

    Each half of the witness is repaired in standardised coordinates, and then taken back to the
    paper's own, divided by T, as the checker reads them.
    """

    def __init__(
        self, program: str, instance: checker.Instance, setting: Setting, point: SdpPoint
    ) -> None:
        self.program, self.instance, self.setting, self.point = program, instance, setting, point
        self.blocks = (full_blocks if instance.program.every_period else reduced_blocks)(setting)
        self.places = _SIGNIFICANT_DIGITS - math.floor(math.log10(setting.unit))

    def until_accepted(self, check: Callable[[Bracket], _Checked]) -> _Checked:
        """Repair the point by ever wider margins, until `check` accepts it."""
        for margin in MARGINS:
            try:
                (primal, lower), (dual, upper) = self._primal(margin), self._dual(margin)
                witness = {"program": self.program, "primal": primal, "dual": dual}
                return check(Bracket(self.instance.weights, lower, upper, witness))
            except (checker.RejectedError, CertificateError) as error:
                reason = error.__cause__ or error
        raise CertificateError(f"The solver's point could not be repaired: {reason}.")

    def _primal(self, margin: float) -> tuple[dict[str, Any], Fraction]:
        """The primal witness, with the largest β that is feasible for M, and the lower bound γ."""
        instance, setting, point = self.instance, self.setting, self.point
        alpha, lam = (max(multiplier, 0.0) for multiplier in point.multipliers)
        majorant = []
        for block, matrix in zip(self.blocks, point.majorant, strict=True):
            level = point.level * corner(len(matrix)) if block is self.blocks[-1] else 0.0
            floors = (alpha * block.support, block.loss + level + lam * block.support)
            inverse = np.linalg.inv(block.congruence)
            raised = _repair_primal(symmetrised(matrix), floors, margin)
            majorant.append(serialise(symmetrised(setting.unit * inverse.T @ raised @ inverse)))
        cost = checker.inner(instance.moments(Fraction(0)), instance.read_blocks(majorant, "M"))
        beta = rounded(-cost / instance.problem.epsilon, self.places, up=False)
        primal = {"M": majorant, "beta": beta}
        if setting.support is not None:
            per_support = setting.unit / setting.support.size
            primal["alpha"], primal["lambda"] = per_support * alpha, per_support * lam
        gamma = Fraction(setting.origin + setting.unit * point.level) + beta
        return primal, rounded(gamma, self.places, up=False)

    def _dual(self, margin: float) -> tuple[dict[str, Any], Fraction]:
        """The dual witness and the upper bound, over all feasible weights if those are free."""
        instance, weights = self.instance, self.instance.weights
        repaired = _repair_dual(self.setting, self.blocks, self.point.tail, margin)
        pairs = zip(self.blocks, repaired, strict=True)
        matrices = [symmetrised(block.congruence @ z @ block.congruence.T) for block, z in pairs]
        matrices[-1][-1, -1] = 1.0
        dual: dict[str, Any] = {"Z": serialise(matrices)}
        tail = instance.read_blocks(dual["Z"], "Z")
        upper = -checker.inner(instance.shortfall(Fraction(0)), tail)
        if (constraints := instance.problem.constraints) is not None:
            # The bound is convex and piecewise linear in the multiplier, with kinks at the slopes.
            slope = checker.lifted_gradient(instance, tail)
            kinks = [{"budget_multiplier": repr(float(x)), "row_multipliers": []} for x in slope]
            multipliers = min(kinks, key=partial(constraints.bound, slope))
            upper += constraints.bound(slope, multipliers) - checker.dot(slope, weights)
            dual |= {"anchor": weights, **multipliers}
        return dual, rounded(upper, self.places, up=True)


def _repair_primal(matrix: Floats, floors: tuple[Floats, Floats], margin: float) -> Floats:
    """Project M onto {M ⪰ floor} for each floor in turn, and add a margin on the diagonal."""
    for floor in floors:
        matrix = floor + clip_eigenvalues(matrix - floor, math.inf)
    size = max(1.0, *(float(np.abs(part).max()) for part in (matrix, *floors)))
    return matrix + margin * size * np.eye(len(matrix))


def _repair_dual(
    setting: Setting, blocks: list[Block], tail: list[Floats], margin: float
) -> list[Floats]:
    """Make Z dual feasible: 0 ⪯ Z ⪯ Ω/ε, with a last entry of 1.

    It clips the eigenvalues, and then moves towards Ω, which is a Slater point.
    """
    epsilon = setting.epsilon
    omega = [block.mass * np.eye(len(block.loss)) for block in blocks]
    tail = [
        clip_eigenvalues(symmetrised(matrix), block.mass / epsilon)
        for block, matrix in zip(blocks, tail, strict=True)
    ]
    last = tail[-1][-1, -1]
    if last >= 1:
        tail = [matrix / last for matrix in tail]
    else:
        ceiling = [part / epsilon for part in omega]
        tail = _convex_combination(tail, ceiling, (1 - last) / (1 / epsilon - last))

    share = margin / (epsilon * (1 - epsilon))
    if setting.support is not None:
        # The support's form must have a mean of at least 0 on the tail and off it.
        slack = support_slack(blocks)
        on_tail = sum(np.vdot(b.support, matrix) for b, matrix in zip(blocks, tail, strict=True))
        excess = max(0.0, -on_tail, (epsilon * on_tail - slack) / (1 - epsilon))
        share += (excess + share) / slack
    return _convex_combination(tail, omega, min(share, 1.0))


def _convex_combination(start: list[Floats], end: list[Floats], share: float) -> list[Floats]:
    return [a + share * (b - a) for a, b in zip(start, end, strict=True)]
