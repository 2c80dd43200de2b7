"""The one place where cvxpy problems are solved, and the weights as their variable.

Every solve names its solver: left to itself, cvxpy picks MOSEK whenever the package is installed,
licence or not.
"""

from __future__ import annotations

import functools
import importlib
import logging
import math
from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.constraints.psd import PSD

from rgop._base.arrays import Floats, Mask
from rgop._base.notices import import_failure
from rgop._base.process import ForkSafeLock
from rgop._base.validation import require_handled
from rgop.errors import DataError, SolverError
from rgop.model.polytope import LINEAR_FIELDS, Polytope

SOLVERS = ("auto", "mosek", "clarabel", "scs")

# For a matrix inequality of order k, an interior-point solver factors a dense matrix of order
# k(k + 1)/2: time k⁶ and memory k⁴. An iteration of SCS takes one eigendecomposition, k³.
LARGEST_ORDER = {"clarabel": 64, "mosek": 150}
# Past this, SCS is faster than Clarabel, and than cvxpy's mere handover of the problem to MOSEK.
LARGEST_ORDER_FOR_AUTO_INTERIOR_POINT = 36

_ACCEPTED = (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)
_SCS_INTERRUPTED = -5
# SCS borrows the handler of Ctrl-C, and overlapping solves could restore each other's.
_ONE_AT_A_TIME = ForkSafeLock()
_log = logging.getLogger("rgop")
_MOSEK_REMEDY = (
    "Get a licence from mosek.com (there are free trial and academic ones) and save it as "
    "~/mosek/mosek.lic or name it in MOSEKLM_LICENSE_FILE; or choose the solver auto, clarabel or "
    "scs."
)
_FIELDS = (*LINEAR_FIELDS, "max_turnover", "max_gross")


@dataclass(frozen=True)
class SolverRun:
    """Which solver ran and what it reported. Its `value` is a claim, not a bound."""

    name: str
    version: str
    status: str
    value: float


def solve(problem: cp.Problem, solver: str = "auto") -> SolverRun:
    """Solve `problem` in place, or raise `SolverError` with the solver's status.

    "auto" is Clarabel for a problem without matrix inequalities. It is SCS for large ones, and for
    small ones MOSEK if a licence works, with Clarabel in its place if not or if it fails.
    """
    require_available(solver)
    order = _largest_matrix_order(problem)
    name = _chosen(order) if solver.lower() == "auto" else solver.lower()
    if not can_take(name, order):
        raise DataError(
            f"The problem has a matrix inequality of order {order}, and the limit for {name} is "
            f"{LARGEST_ORDER[name]}. Choose the solver auto or scs."
        )
    try:
        return _run(problem, name, settings(name, semidefinite=order > 0))
    except SolverError as error:
        if (solver.lower(), name) != ("auto", "mosek"):
            raise
        _log.info("%s Solving with Clarabel instead.", error)
    # A licence can expire or be taken, so the next solve asks again whether there is one.
    mosek_obstacle.cache_clear()
    return solve(problem, "clarabel")


def can_take(solver: str, order: int) -> bool:
    """Whether a matrix inequality of this order is within the solver's limit."""
    return order <= LARGEST_ORDER.get(solver.lower(), order)


def require_available(solver: str) -> None:
    """Raise unless `solver` is a known name that can run here."""
    if not isinstance(solver, str) or solver.lower() not in SOLVERS:
        raise DataError(f"The solver must be one of {', '.join(SOLVERS)}, not {solver!r}.")
    if solver.lower() == "mosek" and mosek_obstacle():
        mosek_obstacle.cache_clear()  # a licence may have arrived since
        if obstacle := mosek_obstacle():
            raise SolverError(f"{obstacle} {_MOSEK_REMEDY}")


@functools.cache
def mosek_obstacle() -> str | None:
    """Why MOSEK cannot run here, or None. Only a solve checks the licence out."""
    try:
        importlib.import_module("mosek")
    except (ImportError, OSError) as error:
        return f"MOSEK needs its Python package. {import_failure('mosek', error, 'mosek')}."
    matrix = cp.Variable((2, 2), symmetric=True)
    trivial = cp.Problem(cp.Minimize(matrix[0, 0]), [matrix >> 0, matrix[1] == 1])
    try:
        _run(trivial, "mosek", {})
    except SolverError as error:
        return f"MOSEK was asked for, but has no working licence. {error}"
    return None


def settings(name: str, *, semidefinite: bool) -> dict[str, Any]:
    """The options for cvxpy's `solve`. They assume data scaled to about 1."""
    if name == "mosek":
        # On a stall MOSEK still reports "optimal" within 1000 times these (CO_TOL_NEAR_REL);
        # beyond that, accept_unknown hands its last point over as "optimal_inaccurate".
        criteria = ["PFEAS", "DFEAS", "REL_GAP", "MU_RED"]
        parameters = {f"MSK_DPAR_INTPNT_CO_TOL_{criterion}": 1e-10 for criterion in criteria}
        return {"mosek_params": parameters, "accept_unknown": semidefinite}
    if name == "clarabel":
        # On a stall Clarabel reports "optimal_inaccurate" within the reduced tolerances. Its
        # replacement of small pivots makes it stall early on dense matrix inequalities.
        criteria = ["gap_abs", "gap_rel", "feas"]
        reduced = 1e-4 if semidefinite else 1e-6
        return {
            **{f"tol_{criterion}": 1e-10 for criterion in criteria},
            **{f"reduced_tol_{criterion}": reduced for criterion in criteria},
            "dynamic_regularization_enable": not semidefinite,
            # Its pool of threads would stay for good, and a forked child would wait on it for ever.
            "max_threads": 1,
        }
    # SCS reports "optimal_inaccurate" at its iteration limit, however far off it is.
    return {"eps_abs": 1e-10, "eps_rel": 1e-10, "max_iters": 20_000 if semidefinite else 200_000}


def _largest_matrix_order(problem: cp.Problem) -> int:
    shapes = [each.shape for each in problem.constraints if isinstance(each, PSD)]
    shapes += [each.shape for each in problem.variables() if each.attributes["PSD"]]
    return max((shape[-1] for shape in shapes), default=0)


def _chosen(order: int) -> str:
    if order > LARGEST_ORDER_FOR_AUTO_INTERIOR_POINT:
        return "scs"
    return "mosek" if order > 0 and mosek_obstacle() is None else "clarabel"


def _run(problem: cp.Problem, name: str, options: dict[str, Any]) -> SolverRun:
    try:
        with _ONE_AT_A_TIME, np.errstate(all="ignore"):
            _solve_in_steps(problem, name, options)
    except (KeyboardInterrupt, SystemExit):
        raise
    except cp.SolverError as error:
        raise SolverError(_failure(name, cp.SOLVER_ERROR)) from error
    except BaseException as error:  # a panic in Clarabel's Rust is not an Exception
        # MOSEK's errors keep their plain text in `msg`.
        text = " ".join(str(getattr(error, "msg", error)).split())
        raise SolverError(f"The solver {name} failed: {text or type(error).__name__}") from error
    if problem.status not in _ACCEPTED or not math.isfinite(problem.value):
        raise SolverError(_failure(name, problem.status))
    return SolverRun(name, _version(name), problem.status, float(problem.value))


def _solve_in_steps(problem: Any, name: str, options: dict[str, Any]) -> None:
    """cvxpy's `solve`, in steps: SCS catches Ctrl-C and says so only in its raw answer, and
    cvxpy's last step would warn of what the status says."""
    data, chain, inverse = problem.get_problem_data(name.upper(), solver_opts=dict(options))
    answer = chain.solve_via_data(problem, data, solver_opts=dict(options))
    if name == "scs" and answer["info"]["status_val"] == _SCS_INTERRUPTED:
        raise KeyboardInterrupt
    solution = chain.invert(answer, inverse)
    if solution.status in cp.settings.ERROR:
        raise cp.SolverError
    problem.unpack(solution)


def _failure(name: str, status: str) -> str:
    return f"The solver {name} found no solution: its status is {status}."


def _version(name: str) -> str:
    package = importlib.import_module(name)
    if name == "mosek":
        return ".".join(map(str, package.Env.getversion()))
    return str(package.__version__)


class WeightVariable:
    """A cvxpy variable for the weights, with the constraints of a polytope.

    An interior-point solver drives either a constraint's slack or its multiplier to zero, without
    reaching it. The smaller of the two is taken to be zero.
    """

    def __init__(self, polytope: Polytope) -> None:
        require_handled(polytope, "a conic program", _FIELDS)
        self.polytope = polytope
        self.weights = weights = cp.Variable(len(polytope.lower))
        self.above_lower, self.below_upper = weights >= polytope.lower, weights <= polytope.upper
        self.rows = [cp.sum(weights) == 1]
        if len(polytope.limits):
            self.rows.append(polytope.rows @ weights <= polytope.limits)
        self.constraints = [self.above_lower, self.below_upper, *self.rows]
        # For each center: its weights, and the constraints on the distance above and below it.
        self.kinks: list[tuple[Floats, cp.Constraint, cp.Constraint]] = []
        self.traded: cp.Variable | None = None
        for each in polytope.distances():
            deviation = (
                self.trades()
                if each.center is polytope.holdings
                else self._absolute_deviation(each.center)
            )
            self.rows.append(cp.sum(deviation) <= each.most)
            self.constraints.append(self.rows[-1])

    def trades(self) -> cp.Variable:
        """An epigraph variable for |w − holdings|."""
        if self.traded is None:
            assert self.polytope.holdings is not None
            self.traded = self._absolute_deviation(self.polytope.holdings)
        return self.traded

    def _absolute_deviation(self, center: Floats) -> cp.Variable:
        deviation = cp.Variable(len(center))
        sides = deviation >= self.weights - center, deviation >= center - self.weights
        self.kinks.append((center, *sides))
        self.constraints += sides
        return deviation

    def snapped_weights(self) -> tuple[Floats, Mask]:
        """The solved weights, snapped to their active bounds and kinks, and which are free."""
        weights = np.asarray(self.weights.value, dtype=np.float64)
        lower, upper, *_ = self.polytope
        at_lower = weights - lower < self.above_lower.dual_value
        at_upper = upper - weights < self.below_upper.dual_value
        free = ~(at_lower | at_upper)
        nearer_bound = np.where(weights - lower < upper - weights, lower, upper)
        settled = np.where(free, weights, nearer_bound)
        for center, above, below in self.kinks:
            on_kink = np.abs(weights - center) < np.minimum(above.dual_value, below.dual_value)
            on_kink &= (lower <= center) & (center <= upper)
            on_kink &= free | (np.abs(weights - center) < np.abs(weights - settled))
            settled, free = np.where(on_kink, center, settled), free & ~on_kink
        return settled, free

    def multipliers(self) -> Floats:
        """The budget's multiplier, the rows' and the distances'. A slack limit has exactly 0."""
        multipliers = np.concatenate([np.ravel(row.dual_value) for row in self.rows])
        slack = self.polytope.slacks(np.asarray(self.weights.value))
        multipliers[1:] *= np.maximum(slack, 0) < multipliers[1:]
        return multipliers
