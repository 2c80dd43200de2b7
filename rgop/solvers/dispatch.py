"""Choosing a solver: the active-set method or Newton's, with the cone program as the fallback."""

from __future__ import annotations

import contextlib
import logging
from typing import NamedTuple

from rgop._base.validation import ACTIVE_SET
from rgop.errors import SolverError
from rgop.solvers import active_set, cash, newton
from rgop.solvers.problem import NotConvergedError, Problem, Solution

_log = logging.getLogger("rgop")


def require_usable(solver: str) -> None:
    """Refuse MOSEK where it cannot run, even if nothing needs solving."""
    if solver == "mosek":
        from rgop.solvers.conic import require_available  # it loads cvxpy

        require_available(solver)


class Optimum(NamedTuple):
    """The solution, the solver that found it, and the tangency portfolio if there is one."""

    solution: Solution
    solver: str
    tangency: cash.Tangency | None


def solve(problem: Problem, solver: str, start: Solution | None = None) -> Optimum:
    """Solve with the named solver. Only "auto" falls back to another.

    `start` is a warm start, the solution of a similar problem. Where it serves, no tangency
    portfolio is sought.
    """
    if start is not None and not problem.suits_active_set and start.weights[-1] != 1:
        with contextlib.suppress(NotConvergedError):
            return Optimum(newton.solve(problem, start), ACTIVE_SET, None)
    failure = tangency = None
    try:
        tangency = cash.tangency_portfolio(problem)
        if solver in ("auto", ACTIVE_SET):
            return Optimum(_solve_directly(problem, tangency), ACTIVE_SET, tangency)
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
    if tangency is not None and tangency.break_even <= problem.k:
        solution = cash.cash_solution(tangency)
    return Optimum(solution, run.name, tangency)


def _solve_directly(problem: Problem, tangency: cash.Tangency | None) -> Solution:
    if tangency is not None and tangency.break_even <= problem.k:
        return cash.cash_solution(tangency)
    if problem.suits_active_set:
        return active_set.solve(problem) if tangency is None else cash.solve(problem, tangency)
    lower, upper, *_ = problem.polytope
    # Long only and without tight caps, few assets are held as a rule, even in a factor model.
    is_sparse = lower.min() >= 0 and upper.sum() > len(upper) / active_set.PIVOTING_SIZE
    if is_sparse and tangency is None and not problem.has_kinks:
        with contextlib.suppress(NotConvergedError):
            return active_set.solve(problem)
    return newton.solve(problem)
