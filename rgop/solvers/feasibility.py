"""Finding a feasible portfolio, or the constraints that exclude every one."""

from __future__ import annotations

import numpy as np
from scipy.optimize import linprog

from rgop._base.arrays import Floats
from rgop.errors import InfeasibleError, SolverError
from rgop.model.polytope import FEASIBILITY_TOLERANCE, Polytope

_TIGHTEST_HIGHS_TOLERANCE = 1e-10


def feasible_vertex(polytope: Polytope) -> Floats:
    """A portfolio with few weights off their bounds, which leaves its tightest row most slack.

    If even that row is broken, the multipliers of the simplex method's basic solution pick out
    a small set of rows that conflict.
    """
    count, size = polytope.rows.shape
    result = linprog(
        c=np.append(np.zeros(size), 1.0),
        A_ub=np.column_stack([polytope.rows, -np.ones(count)]),
        b_ub=polytope.limits,
        A_eq=np.append(np.ones(size), 0.0)[None],
        b_eq=[1.0],
        bounds=[*zip(polytope.lower, polytope.upper, strict=True), (-1.0, None)],
        method="highs-ds",
        options={"primal_feasibility_tolerance": _TIGHTEST_HIGHS_TOLERANCE},
    )
    if result.x is None:
        raise SolverError(f"Could not tell whether the constraints can be met: {result.message}")
    if result.x[-1] > FEASIBILITY_TOLERANCE:
        conflicting = np.flatnonzero(np.abs(result.ineqlin.marginals) > 1e-12)
        raise InfeasibleError(
            f"No portfolio within the bounds, with weights that add up to 1, meets "
            f"{' together with '.join(polytope.row_names[row] for row in conflicting)}. "
            f"The closest misses by {result.x[-1]:.3g}; relax one of these limits or the bounds."
        )
    return np.clip(result.x[:-1], polytope.lower, polytope.upper)
