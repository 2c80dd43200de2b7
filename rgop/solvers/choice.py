"""Choosing between the active-set path and the cone program."""

from __future__ import annotations

import contextlib
import logging
from typing import NamedTuple

from rgop._base.domain import ACTIVE_SET
from rgop.errors import SolverError
from rgop.solvers import active_set, cash, newton
from rgop.solvers.problem import NotConvergedError, Problem, Solution

_log = logging.getLogger("rgop")


def require_usable(solver: str) -> None:
    """Refuse MOSEK where it cannot run, even if nothing needs solving."""
    if solver == "mosek":
        from rgop.solvers.conic import require_available  # it loads cvxpy

        require_available(solver)


class Found(NamedTuple):
    """The optimum, the solver that found it, and the best way out of cash if there is one."""

    solution: Solution
    solver: str
    leaving: cash.Departure | None


def solve(problem: Problem, solver: str, near: Solution | None = None) -> Found:
    """Only "auto" falls back to another solver.

    `near` is the solution of a similar problem. Where it helps, no way out of cash is sought.
    """
    if near is not None and not problem.suits_working_sets and near.weights[-1] != 1:
        with contextlib.suppress(NotConvergedError):
            return Found(newton.solve(problem, near), ACTIVE_SET, None)
    failure = leaving = None
    try:
        leaving = cash.departure(problem)
        if solver in ("auto", ACTIVE_SET):
            return Found(_tuned(problem, leaving), ACTIVE_SET, leaving)
    except NotConvergedError as error:
        failure = f"The active-set method gave up: {error}."

    # These imports take a thousand times as long as the usual solve.
    from rgop.solvers.feasibility import require_affordable, require_feasible

    require_feasible(problem.polytope)
    if problem.cost is not None:
        require_affordable(problem.polytope, problem.cost)
    from rgop.solvers import socp

    if solver == ACTIVE_SET:
        raise SolverError(f'{failure} solver="auto" falls back to the cone program.')
    if failure:
        _log.info("%s Solving the cone program instead.", failure)
    solution, run = socp.solve(problem, solver)
    # A conic solver only approaches the kink, where there is no gradient to refine its point by.
    if leaving is not None and leaving.break_even <= problem.k:
        solution = cash.staying(leaving)
    return Found(solution, run.name, leaving)


def _tuned(problem: Problem, leaving: cash.Departure | None) -> Solution:
    if leaving is not None and leaving.break_even <= problem.k:
        return cash.staying(leaving)
    if problem.suits_working_sets:
        return active_set.solve(problem) if leaving is None else cash.solve(problem, leaving)
    lower, upper, *_ = problem.polytope
    # Long only and without tight caps, few assets are held as a rule, even in a factor model.
    is_sparse = lower.min() >= 0 and upper.sum() > len(upper) / active_set.PIVOTING_SIZE
    if is_sparse and leaving is None and not problem.has_kinks:
        with contextlib.suppress(NotConvergedError):
            return active_set.solve(problem)
    return newton.solve(problem)
