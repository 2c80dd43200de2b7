"""The paper's second-order cone program through cvxpy: the reference, and the fallback."""

from __future__ import annotations

import contextlib

import cvxpy as cp
import numpy as np

from rgop.errors import SolverError
from rgop.solvers import conic, newton
from rgop.solvers.block_pivoting import polished
from rgop.solvers.problem import NotConvergedError, Problem, Solution
from rgop.solvers.quadratic import projected
from rgop.solvers.weight_variable import Admissible

_MOST_EXPANSIONS = 20
# The error in the logarithm's slope is the square of this.
_SETTLED = 1e-4


def model(problem: Problem, paid: float = 0.0) -> tuple[cp.Problem, Admissible, float]:
    """The program, its weights, and the factor by which its objective is scaled.

    With x = ks − m, the guarantee is −(x + x²/2 + cs²/2): written so, the constant that would
    swamp daily returns is gone. x is only bounded below, which takes the positive part.
    A cost's log(1 − C) is expanded to second order about C = `paid`, since solvers often stall on
    an exponential cone.
    """
    admissible = Admissible(problem.polytope)
    weights = admissible.weights
    unit = float(np.sqrt(problem.cov.diagonal().mean()))
    reach = problem.k * unit + float(np.abs(problem.mean).max())
    bend = problem.curvature
    scale = reach + bend * (reach**2 + problem.c * unit**2)
    std, drag = cp.Variable(), cp.Variable()
    squares = reach**2 * cp.square(drag) + problem.c * unit**2 * cp.square(std)
    loss = reach * drag + bend / 2 * squares
    if problem.cost is not None:
        more = (problem.cost @ admissible.trades() - paid) / (1 - paid)
        loss += (more + cp.square(more) / 2) / problem.cost_horizon
        scale += float(problem.cost.mean()) / problem.cost_horizon
    cones = [
        cp.SOC(std, _risks(problem, weights, unit)),
        drag >= problem.k * unit / reach * std - problem.mean / reach @ weights,
    ]
    return cp.Problem(cp.Minimize(loss / scale), cones + admissible.constraints), admissible, scale


def _risks(problem: Problem, weights: cp.Variable, unit: float) -> cp.Expression:
    """A vector whose length is the standard deviation, in this unit."""
    risky = slice(len(problem.mean) - problem.has_cash)
    if problem.cov.is_dense:
        return np.linalg.cholesky(problem.cov.block()[risky, risky]).T / unit @ weights[risky]
    shared, own = problem.cov.split
    specific = cp.multiply(np.sqrt(own[risky]) / unit, weights[risky])
    return cp.hstack([shared.T / unit @ weights, specific]) if shared.size else specific


def unpolished(problem: Problem, solver: str) -> tuple[Solution, conic.SolverRun]:
    """The solver's own point, with the weights that are tending to a bound put on it."""
    paid = 0.0
    for _ in range(_MOST_EXPANSIONS):
        program, admissible, scale = model(problem, paid)
        run = conic.solve(program, solver)
        weights, free = admissible.settled_weights()
        if abs(more := problem.paid(weights) - paid) <= _SETTLED * (1 - paid):
            break
        paid += min(more, (1 - paid) * 0.75)
    mean, variance = float(problem.mean @ weights), float(problem.cov.product(weights) @ weights)
    factor = problem.markowitz_factor(mean, variance) if variance > 0 else 0
    multipliers = admissible.multipliers() * (scale / factor if factor else 0)
    return Solution(weights, problem.risk_tolerance(mean, variance), multipliers, free), run


def solve(problem: Problem, solver: str) -> tuple[Solution, conic.SolverRun]:
    """The solver's point, refined on the face that it approaches, or else made feasible."""
    rough, run = unpolished(problem, solver)
    # At the kink of all cash there is no gradient to refine by.
    if not problem.has_cash or rough.weights[:-1].any():
        with contextlib.suppress(NotConvergedError):
            refined = polished if problem.suits_active_set else newton.solve
            return refined(problem, rough), run
    if run.name == "scs" and run.status != cp.OPTIMAL:
        raise SolverError(
            "The solver scs stopped at its iteration limit, at a point that may be far from "
            "optimal. Choose the solver auto or clarabel."
        )
    nearest = projected if problem.suits_active_set else newton.projected
    return rough._replace(weights=nearest(rough.weights, problem.polytope)), run
