"""The two questions: which portfolio guarantees most, and what does a given one guarantee?"""

from __future__ import annotations

import math

from rgop.assessment import (
    assessed,
    checked_assumptions,
    checked_constraints,
    checked_epsilon,
    with_floor_checked,
)
from rgop.errors import AssumptionError
from rgop.formulas import _generated as formulas
from rgop.formulas.domain import MAX_HORIZON, check_horizon
from rgop.model.ambiguity import Ambiguity, EllipsoidalSupport
from rgop.model.assumptions import Assumptions
from rgop.model.constraints import Constraints
from rgop.model.labels import Floats, PerAsset
from rgop.model.moments import Moments
from rgop.model.portfolio import Portfolio
from rgop.solvers import choice
from rgop.solvers.problem import Problem


def optimize(
    moments: Moments,
    *,
    horizon: int,
    epsilon: float = 0.05,
    constraints: Constraints | None = None,
    ambiguity: Ambiguity = None,
    max_loss: float | None = None,
    cash_rate: float | None = None,
    solver: str = "auto",
) -> Portfolio:
    """The fixed-mix portfolio with the best guaranteed growth rate (Theorem 2).

    The guarantee holds with probability 1 − `epsilon` over `horizon` periods, under every
    distribution with these `moments`. It is on the quadratic approximation of growth; with
    `max_loss`, the most that the portfolio can lose in one period, it is on real wealth.
    `cash_rate` adds the riskless asset "cash". `constraints` default to long only. `solver` is
    "auto", "active-set", "clarabel", "scs" or "mosek".

    >>> moments = Moments({"stocks": 0.01, "bonds": 0.004}, [[0.0025, 0.0002], [0.0002, 0.0004]])
    >>> optimize(moments, horizon=120).weights.round(4).to_dict()
    {'stocks': 0.1402, 'bonds': 0.8598}
    """
    assumptions = checked_assumptions(moments, ambiguity, max_loss, cash_rate)
    horizon, epsilon = check_horizon(horizon), checked_epsilon(epsilon)
    constraints, solver = checked_constraints(constraints), choice.check_solver(solver)
    return with_floor_checked(optimum(assumptions, horizon, epsilon, constraints, solver))


def evaluate(
    weights: PerAsset,
    moments: Moments,
    *,
    horizon: int,
    epsilon: float = 0.05,
    ambiguity: Ambiguity = None,
    max_loss: float | None = None,
    cash_rate: float | None = None,
    solver: str = "auto",
) -> Portfolio:
    """What the given `weights` guarantee, inside Assumption (A2) or outside it.

    The weights must add up to 1. Labelled weights may leave out the assets that are not held.
    `solver` is used only with an `EllipsoidalSupport`, which has no closed form.

    >>> moments = Moments({"stocks": 0.01, "bonds": 0.004}, [[0.0025, 0.0002], [0.0002, 0.0004]])
    >>> round(evaluate({"stocks": 0.6, "bonds": 0.4}, moments, horizon=120).growth_rate, 5)
    -0.01588
    """
    assumptions = checked_assumptions(moments, ambiguity, max_loss, cash_rate)
    horizon, epsilon = check_horizon(horizon), checked_epsilon(epsilon)
    vector, solver = assumptions.weights(weights), choice.check_solver(solver)
    return with_floor_checked(given(vector, assumptions, horizon, epsilon, solver))


def optimum(
    assumptions: Assumptions, horizon: int, epsilon: float, constraints: Constraints, solver: str
) -> Portfolio:
    """`optimize`, for arguments that have been checked."""
    polytope = assumptions.polytope(constraints)
    if isinstance(assumptions.ambiguity, EllipsoidalSupport):
        from rgop.certificate.support import certified_with_support

        weights, name, proof = certified_with_support(
            polytope, assumptions, horizon, epsilon, solver
        )
        return assessed(
            weights,
            assumptions,
            horizon,
            epsilon,
            constraints=constraints,
            solver=name,
            certificate=proof,
        )
    found = choice.solve(Problem.of(assumptions, horizon, epsilon, polytope), solver)
    best = assessed(
        found.solution.weights,
        assumptions,
        horizon,
        epsilon,
        constraints=constraints,
        solver=found.solver,
        risk_pays_from=found.leaving
        and _risk_pays_from(found.leaving.break_even, assumptions, epsilon),
    )
    if math.isnan(best.risk_aversion):
        raise a2_broken(best.mean, best.std, horizon, epsilon)
    return best


def given(
    weights: Floats, assumptions: Assumptions, horizon: int, epsilon: float, solver: str
) -> Portfolio:
    """`evaluate`, for arguments that have been checked."""
    if isinstance(assumptions.ambiguity, EllipsoidalSupport):
        from rgop.certificate.support import certified_with_support

        _, name, proof = certified_with_support(weights, assumptions, horizon, epsilon, solver)
        return assessed(weights, assumptions, horizon, epsilon, solver=name, certificate=proof)
    if solver == "mosek":
        from rgop.solvers.conic import require_available

        require_available(solver)
    return assessed(weights, assumptions, horizon, epsilon)


def a2_broken(mean: float, std: float, horizon: int, epsilon: float) -> AssumptionError:
    return AssumptionError(
        f"The optimum breaks Assumption (A2): its mean {mean:.4g} and standard deviation "
        f"{std:.4g} are too large for a quadratic model of growth at horizon {horizon} and "
        f"epsilon {epsilon:g}. Check that the returns are decimal (0.01 for 1%), or use shorter "
        "periods or a smaller epsilon."
    )


def _risk_pays_from(sharpe: float, assumptions: Assumptions, epsilon: float) -> float:
    delta1, delta2 = assumptions.deltas
    if sharpe <= formulas.std_coefficient(MAX_HORIZON, epsilon, delta1, delta2):
        return math.inf
    return math.floor(formulas.break_even_horizon(sharpe, epsilon, delta1, delta2)) + 1


def checked_weights(weights: PerAsset, moments: Moments) -> Floats:
    """A user's weights as an array in the asset order of `moments`."""
    return Assumptions(moments).weights(weights)
