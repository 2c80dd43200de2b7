"""Feasibility repair: moving a solver's nearly feasible point strictly inside the feasible set.

Only the program's data and the solver's point are used. The arithmetic is floating point, so the
result is feasible by a `margin` that the checker may still find too thin.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats, clip_eigenvalues, symmetrised
from rgop.audit.paper_sdps import SdpPoint
from rgop.audit.standardised import Block, Setting, corner, support_slack, support_unit


class FeasiblePoint(NamedTuple):
    """A point in the paper's own coordinates, divided by T, as the checker reads it."""

    majorant: list[Floats]
    level: float
    multipliers: tuple[float, float]
    tail: list[Floats]


def repair_point(
    setting: Setting, blocks: list[Block], point: SdpPoint, margin: float
) -> FeasiblePoint:
    """Make a point feasible by `margin`, and take it back to the paper's coordinates."""
    alpha, lam = (max(multiplier, 0.0) for multiplier in point.multipliers)
    majorant = []
    for block, matrix in zip(blocks, point.majorant, strict=True):
        level = point.level * corner(len(matrix)) if block is blocks[-1] else 0.0
        floors = (alpha * block.support, block.loss + level + lam * block.support)
        inverse = np.linalg.inv(block.congruence)
        raised = _repair_primal(symmetrised(matrix), floors, margin)
        majorant.append(symmetrised(setting.unit * inverse.T @ raised @ inverse))
    tail = [
        symmetrised(block.congruence @ matrix @ block.congruence.T)
        for block, matrix in zip(
            blocks, _repair_dual(setting, blocks, point.tail, margin), strict=True
        )
    ]
    tail[-1][-1, -1] = 1.0
    per_support = setting.unit / support_unit(setting)
    return FeasiblePoint(
        majorant,
        setting.origin + setting.unit * point.level,
        (per_support * alpha, per_support * lam),
        tail,
    )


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
        tail = _convex_combination(
            tail, [part / epsilon for part in omega], (1 - last) / (1 / epsilon - last)
        )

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
