"""Plain quadratic programs over the admissible portfolios."""

from __future__ import annotations

import contextlib

import daqp
import numpy as np

from rgop._base.arrays import Floats
from rgop.errors import DataError, SolverError
from rgop.model.polytope import FEASIBILITY_TOLERANCE, Polytope
from rgop.solvers.problem import snapped

# DAQP's tolerances are absolute: they assume a Hessian scaled to about 1.
DAQP_SETTINGS = {"primal_tol": 1e-13, "zero_tol": 1e-14, "eps_prox": 0.0}
NO_ROOM = (
    f"No weights were found that meet the constraints to {FEASIBILITY_TOLERANCE:g}. "
    "They leave almost no room; relax the tightest."
)

# The only exit flag of a solve that succeeded. The other positive ones allow broken constraints.
DAQP_OPTIMAL = 1
_DAQP_EQUALITY = 5


def daqp_constraints(
    lower: Floats, upper: Floats, budget: float, rows: Floats, limits: Floats
) -> tuple[Floats, Floats, Floats, object]:
    """DAQP's A, bupper, blower and sense: the bounds, then the budget, then the rows."""
    size = len(lower)
    matrix = np.empty((1 + len(limits), size))
    matrix[0], matrix[1:] = 1, rows
    most = np.concatenate((upper, (budget,), limits))
    least = most - np.inf
    least[:size], least[size] = lower, budget
    sense = np.zeros(len(most), dtype=np.intc)
    sense[size] = _DAQP_EQUALITY
    return matrix, most, least, sense


def solve_qp(hessian: Floats, linear: Floats, polytope: Polytope) -> tuple[Floats, Floats]:
    """The minimiser of ½w'Hw + linear'w for a definite H, and the budget's and rows' prices."""
    if polytope.has_distances:
        raise DataError(
            "Only the robust portfolio takes max_turnover and max_gross. Leave them out of the "
            "constraints here."
        )
    lower, upper, rows, limits, *_ = polytope
    scale = len(linear) / float(hessian.trace())
    constraints = daqp_constraints(lower, upper, 1.0, rows, limits)
    weights, _, flag, info = daqp.solve(
        hessian * scale, linear * scale, *constraints, **DAQP_SETTINGS
    )
    if flag != DAQP_OPTIMAL:
        raise SolverError(f"A quadratic program failed: DAQP stopped with exit flag {flag}.")
    on_bounds, multipliers = np.split(info["lam"], [len(linear)])
    weights = np.where(on_bounds == 0, weights, np.where(on_bounds > 0, upper, lower))
    return snapped(weights, lower, upper), multipliers / scale


def projected(weights: Floats, polytope: Polytope) -> Floats:
    """The feasible portfolio nearest to `weights`, moving those on a bound only if it must."""
    lower, upper, *_ = polytope
    start = np.clip(weights, lower, upper)
    pinned = (start == lower) | (start == upper)
    face = polytope._replace(
        lower=np.where(pinned, start, lower), upper=np.where(pinned, start, upper)
    )
    for region in (face, polytope):
        with contextlib.suppress(SolverError):
            nearest, _ = solve_qp(np.eye(len(start)), -start, region)
            if polytope.violation(nearest) <= FEASIBILITY_TOLERANCE:
                return nearest
    raise SolverError(NO_ROOM)
