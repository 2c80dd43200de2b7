"""Moving a solver's nearly feasible point inside the feasible set.

Only the program's data and the solver's point are used. The arithmetic is floating point, so the
result is feasible by a `margin` that the checker may still find too thin.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop.audit.paper_sdps import Point
from rgop.audit.standardised import Block, Setting, corner, support_room, support_unit


class Repaired(NamedTuple):
    """A point in the paper's own coordinates, divided by T, as the checker reads it."""

    majorant: list[Floats]
    level: float
    multipliers: tuple[float, float]
    tail: list[Floats]


def repaired(setting: Setting, blocks: list[Block], point: Point, margin: float) -> Repaired:
    alpha, lam = (max(multiplier, 0.0) for multiplier in point.multipliers)
    majorant = []
    for block, matrix in zip(blocks, point.majorant, strict=True):
        level = point.level * corner(len(matrix)) if block is blocks[-1] else 0.0
        floors = (alpha * block.support, block.loss + level + lam * block.support)
        inverse = np.linalg.inv(block.congruence)
        raised = _raised(_symmetric(matrix), floors, margin)
        majorant.append(_symmetric(setting.unit * inverse.T @ raised @ inverse))
    tail = [
        _symmetric(block.congruence @ matrix @ block.congruence.T)
        for block, matrix in zip(blocks, _inside(setting, blocks, point.tail, margin), strict=True)
    ]
    tail[-1][-1, -1] = 1.0
    per_support = setting.unit / support_unit(setting)
    return Repaired(
        majorant,
        setting.origin + setting.unit * point.level,
        (per_support * alpha, per_support * lam),
        tail,
    )


def _raised(matrix: Floats, floors: tuple[Floats, Floats], margin: float) -> Floats:
    """Add just the eigenspaces in which `matrix` is below a floor, and then the margin."""
    for floor in floors:
        matrix = floor + _clipped(matrix - floor, math.inf)
    size = max(1.0, *(float(np.abs(part).max()) for part in (matrix, *floors)))
    return matrix + margin * size * np.eye(len(matrix))


def _inside(
    setting: Setting, blocks: list[Block], tail: list[Floats], margin: float
) -> list[Floats]:
    """A dual point has 0 ⪯ Z ⪯ Ω/ε and a last entry of 1. Ω is one, strictly inside."""
    epsilon = setting.epsilon
    whole = [block.mass * np.eye(len(block.loss)) for block in blocks]
    tail = [
        _clipped(_symmetric(matrix), block.mass / epsilon)
        for block, matrix in zip(blocks, tail, strict=True)
    ]
    last = tail[-1][-1, -1]
    if last >= 1:
        tail = [matrix / last for matrix in tail]
    else:
        tail = _mixed(tail, [part / epsilon for part in whole], (1 - last) / (1 / epsilon - last))

    share = margin / (epsilon * (1 - epsilon))
    if setting.support is not None:
        # The support's form must have a mean of at least 0 on the tail and off it.
        room = support_room(blocks)
        on_tail = sum(np.vdot(b.support, matrix) for b, matrix in zip(blocks, tail, strict=True))
        excess = max(0.0, -on_tail, (epsilon * on_tail - room) / (1 - epsilon))
        share += (excess + share) / room
    return _mixed(tail, whole, min(share, 1.0))


def _mixed(start: list[Floats], end: list[Floats], share: float) -> list[Floats]:
    return [a + share * (b - a) for a, b in zip(start, end, strict=True)]


def _clipped(matrix: Floats, largest: float) -> Floats:
    """The nearest matrix with its eigenvalues between 0 and `largest`."""
    values, vectors = np.linalg.eigh(matrix)
    clipped: Floats = (vectors * values.clip(0, largest)) @ vectors.T
    return clipped


def _symmetric(matrix: Floats) -> Floats:
    return (matrix + matrix.T) / 2
