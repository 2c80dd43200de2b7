"""The paper's second-order cone program (SOCP) in cvxpy: the reference, and the fallback."""

from __future__ import annotations

import contextlib

import cvxpy as cp
import numpy as np

from rgop._base.validation import require_handled
from rgop.errors import SolverError
from rgop.model.covariance import Covariance
from rgop.solvers import conic, newton
from rgop.solvers.block_pivoting import polish
from rgop.solvers.problem import SMOOTH_FIELDS, NotConvergedError, Problem, Solution
from rgop.solvers.quadratic import project

_MOST_EXPANSIONS = 20
# The error in the logarithm's slope is the square of this.
_SETTLED = 1e-4


def model(problem: Problem, paid: float = 0.0) -> tuple[cp.Problem, conic.WeightVariable, float]:
    """The program, its weights, and the factor by which its objective is scaled.

    With x = ks − m, the guarantee is −(x + x²/2 + cs²/2): written so, the constant that would
    swamp daily returns is gone. x is only bounded below, which takes the positive part.
    A cost's log(1 − C) is expanded to second order about C = `paid`, since solvers often stall on
    an exponential cone.
    """
    require_handled(problem, "the cone program", (*SMOOTH_FIELDS, "cost"))
    variable = conic.WeightVariable(problem.polytope)
    weights = variable.weights
    unit = float(np.sqrt(problem.cov.diagonal().mean()))
    reach = problem.k * unit + float(np.abs(problem.mean).max())
    curvature = problem.curvature
    scale = reach + curvature * (reach**2 + problem.c * unit**2)
    std, drag = cp.Variable(), cp.Variable()
    squares = reach**2 * cp.square(drag) + problem.c * unit**2 * cp.square(std)
    loss = reach * drag + curvature / 2 * squares
    if problem.cost is not None:
        more = (problem.cost @ variable.trades() - paid) / (1 - paid)
        loss += (more + cp.square(more) / 2) / problem.cost_horizon
        scale += float(problem.cost.mean()) / problem.cost_horizon
    cones = [
        cp.SOC(std, risk_vector(problem.cov, weights, unit)),
        drag >= problem.k * unit / reach * std - problem.mean / reach @ weights,
    ]
    return cp.Problem(cp.Minimize(loss / scale), cones + variable.constraints), variable, scale


def risk_vector(cov: Covariance, weights: cp.Expression, unit: float) -> cp.Expression:
    """A vector whose norm is the portfolio's standard deviation, in this unit."""
    risky = slice(np.count_nonzero(cov.diagonal()))  # cash comes last
    if cov.is_dense:
        return np.linalg.cholesky(cov.block()[risky, risky]).T / unit @ weights[risky]
    shared, own = cov.split
    specific = cp.multiply(np.sqrt(own[risky]) / unit, weights[risky])
    return cp.hstack([shared.T / unit @ weights, specific]) if shared.size else specific


def solve_unpolished(problem: Problem, solver: str) -> tuple[Solution, conic.SolverRun]:
    """The conic solver's own solution, with the weights that tend to a bound snapped to it."""
    if problem.fixed_tolerance is not None:
        # The program knows only k, c and the curvature; these make it the Markowitz problem.
        problem = problem._replace(k=0.0, c=1e12 / problem.fixed_tolerance, curvature=1e-12)
    paid = 0.0
    for _ in range(_MOST_EXPANSIONS):
        program, variable, scale = model(problem, paid)
        run = conic.solve(program, solver)
        weights, free = variable.snapped_weights()
        if abs(more := problem.paid(weights) - paid) <= _SETTLED * (1 - paid):
            break
        paid += min(more, (1 - paid) * 0.75)
    mean, variance = problem.moments(weights)
    factor = problem.markowitz_factor(mean, variance) if variance > 0 else 0
    multipliers = variable.multipliers() * (scale / factor if factor else 0)
    return Solution(weights, problem.risk_tolerance(mean, variance), multipliers, free), run


def solve(problem: Problem, solver: str) -> tuple[Solution, conic.SolverRun]:
    """The conic solver's solution, polished on its active set, or else projected to be feasible."""
    rough, run = solve_unpolished(problem, solver)
    # At the kink of all cash there is no gradient to refine by.
    if not problem.has_cash or rough.weights[:-1].any():
        with contextlib.suppress(NotConvergedError):
            refined = polish if problem.suits_active_set else newton.solve
            return refined(problem, rough), run
    if run.name == "scs" and run.status != cp.OPTIMAL:
        raise SolverError(
            "The solver scs stopped at its iteration limit, at a point that may be far from "
            "optimal. Choose the solver auto or clarabel."
        )
    nearest = project if problem.suits_active_set else newton.project
    return rough._replace(weights=nearest(rough.weights, problem.polytope)), run
