"""Choosing between the active-set path and the cone program."""

from __future__ import annotations

import logging

from rgop.errors import DataError, SolverError
from rgop.solvers import active_set
from rgop.solvers.problem import NotConvergedError, Problem, Solution

ACTIVE_SET = "active-set"
SOLVERS = ("auto", ACTIVE_SET, "clarabel", "scs", "mosek")

_log = logging.getLogger("rgop")


def check_solver(solver: object) -> str:
    name = solver.lower() if isinstance(solver, str) else None
    if name not in SOLVERS:
        raise DataError(f"solver must be one of {', '.join(SOLVERS)}, not {solver!r}.")
    return name


def solve(problem: Problem, solver: str) -> tuple[Solution, str]:
    """The optimum, and the name of the solver that found it. Only "auto" falls back."""
    failure = None
    if solver in ("auto", ACTIVE_SET):
        try:
            return active_set.solve(problem), ACTIVE_SET
        except NotConvergedError as error:
            failure = f"The active-set method gave up: {error}."

    # These imports take a thousand times as long as the usual solve.
    from rgop.solvers import socp
    from rgop.solvers.feasibility import feasible_vertex

    if problem.polytope.row_names:
        feasible_vertex(problem.polytope)
    if solver == ACTIVE_SET:
        raise SolverError(f'{failure} solver="auto" falls back to the cone program.')
    if failure:
        _log.info("%s Solving the cone program instead.", failure)
    solution, run = socp.solve(problem, solver)
    return solution, run.name
