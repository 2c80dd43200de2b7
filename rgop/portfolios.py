"""The two questions: which portfolio guarantees most, and what does a given one guarantee?"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

from rgop.errors import AssumptionError, DataError
from rgop.formulas import _generated as formulas
from rgop.formulas.domain import check_epsilon, check_horizon
from rgop.formulas.guarantee import guaranteed_growth
from rgop.model.ambiguity import Ambiguity, EllipsoidalSupport, MomentAmbiguity, deltas
from rgop.model.constraints import Constraints
from rgop.model.labels import Floats, PerAsset, per_asset, require_finite, split_labels
from rgop.model.moments import Moments
from rgop.model.portfolio import Portfolio
from rgop.solvers import choice
from rgop.solvers.problem import Problem

_LONG_ONLY = Constraints()
# Loose enough for weights copied with eight decimals, too tight for a forgotten holding.
_BUDGET_TOLERANCE = 1e-6


def optimize(
    moments: Moments,
    *,
    horizon: int,
    epsilon: float = 0.05,
    constraints: Constraints | None = None,
    ambiguity: Ambiguity = None,
    solver: str = "auto",
) -> Portfolio:
    """The fixed-mix portfolio with the best guaranteed growth rate (Theorem 2).

    The guarantee holds with probability 1 − `epsilon` over `horizon` periods, for the quadratic
    approximation of growth, under every distribution with these `moments`. `constraints` default
    to long only. `solver` is "auto", "active-set", "clarabel", "scs" or "mosek".

    >>> moments = Moments({"stocks": 0.01, "bonds": 0.004}, [[0.0025, 0.0002], [0.0002, 0.0004]])
    >>> optimize(moments, horizon=120).weights.round(4).to_dict()
    {'stocks': 0.1402, 'bonds': 0.8598}
    """
    horizon, epsilon, solver = _checked(moments, horizon, epsilon, ambiguity, solver)
    constraints = _LONG_ONLY if constraints is None else constraints
    _require_type(constraints, Constraints, "constraints", "an rgop.Constraints")
    polytope = constraints._polytope(moments.assets, len(moments._mean))
    if isinstance(ambiguity, EllipsoidalSupport):
        from rgop.certificate.support import certified_with_support

        weights, name, proof = certified_with_support(
            polytope, moments, horizon, epsilon, ambiguity, solver
        )
        return _portfolio(weights, moments, horizon, epsilon, ambiguity, constraints, name, proof)

    problem = Problem.of(moments, horizon, epsilon, ambiguity, polytope)
    solution, name = choice.solve(problem, solver)
    best = _portfolio(solution.weights, moments, horizon, epsilon, ambiguity, constraints, name)
    if math.isnan(best.risk_aversion):
        raise AssumptionError(
            f"The optimum breaks Assumption (A2): its mean {best.mean:.4g} and standard deviation "
            f"{best.std:.4g} are too large for the quadratic approximation of growth at horizon "
            f"{horizon} and epsilon {epsilon:g}. Check that the returns are decimal (0.01 for 1%), "
            "or use shorter periods or a smaller epsilon."
        )
    return best


def evaluate(
    weights: PerAsset,
    moments: Moments,
    *,
    horizon: int,
    epsilon: float = 0.05,
    ambiguity: Ambiguity = None,
    solver: str = "auto",
) -> Portfolio:
    """What the given `weights` guarantee, inside Assumption (A2) or outside it.

    The weights must add up to 1. Labelled weights may leave out the assets that are not held.
    `solver` is used only with an `EllipsoidalSupport`, which has no closed form.

    >>> moments = Moments({"stocks": 0.01, "bonds": 0.004}, [[0.0025, 0.0002], [0.0002, 0.0004]])
    >>> round(evaluate({"stocks": 0.6, "bonds": 0.4}, moments, horizon=120).growth_rate, 5)
    -0.01588
    """
    horizon, epsilon, solver = _checked(moments, horizon, epsilon, ambiguity, solver)
    vector = checked_weights(weights, moments)
    if isinstance(ambiguity, EllipsoidalSupport):
        from rgop.certificate.support import certified_with_support

        _, name, proof = certified_with_support(
            vector, moments, horizon, epsilon, ambiguity, solver
        )
        return _portfolio(vector, moments, horizon, epsilon, ambiguity, None, name, proof)
    if solver == "mosek":
        from rgop.solvers.conic import require_available

        require_available(solver)
    return _portfolio(vector, moments, horizon, epsilon, ambiguity, None, None)


def checked_weights(weights: PerAsset, moments: Moments) -> Floats:
    """A user's weights as an array in the asset order of `moments`."""
    values, labels = split_labels(weights, "weights")
    if values.ndim != 1:
        raise DataError(f"weights must be one number for each asset, not shape {values.shape}.")
    vector = per_asset(values, labels, moments.assets, len(moments._mean), "weights", fill=0.0)
    require_finite(vector, moments.assets, "The weight")
    if abs(vector.sum() - 1) > _BUDGET_TOLERANCE:
        raise DataError(
            f"The weights add up to {vector.sum():.10g}, not 1. Give each as a share of the whole "
            "(0.25 for 25%)."
        )
    return vector


def _checked(
    moments: object, horizon: object, epsilon: object, ambiguity: object, solver: object
) -> tuple[int, float, str]:
    _require_type(moments, Moments, "moments", "an rgop.Moments, as from rgop.estimate(returns)")
    if ambiguity is not None:
        kinds = "an rgop.MomentAmbiguity or an rgop.EllipsoidalSupport"
        _require_type(ambiguity, MomentAmbiguity | EllipsoidalSupport, "ambiguity", kinds)
    return check_horizon(horizon), check_epsilon(epsilon), choice.check_solver(solver)


def _require_type(value: object, kind: Any, name: str, expected: str) -> None:
    if not isinstance(value, kind):
        raise DataError(f"{name} must be {expected}, not {type(value).__name__}.")


def _portfolio(
    weights: Floats,
    moments: Moments,
    horizon: int,
    epsilon: float,
    ambiguity: Ambiguity,
    constraints: Constraints | None,
    solver: str | None,
    certificate: dict[str, Any] | None = None,
) -> Portfolio:
    mean = float(moments._mean.dot(weights))
    std = math.sqrt(moments._cov.dot(weights).dot(weights))
    if certificate is None:
        growth_rate, risk_aversion = _closed_form(mean, std, horizon, epsilon, ambiguity)
    else:
        growth_rate, risk_aversion = _float_below(certificate["claim"]["lower"]), math.nan
    has_kelly_twin = 1 + risk_aversion * mean > 0
    return Portfolio(
        mean=mean,
        std=std,
        growth_rate=growth_rate,
        risk_aversion=risk_aversion,
        kelly_risk_aversion=(
            formulas.kelly_from_markowitz(risk_aversion, mean) if has_kelly_twin else math.nan
        ),
        horizon=horizon,
        epsilon=epsilon,
        moments=moments,
        constraints=constraints,
        ambiguity=ambiguity,
        solver=solver,
        _weights=weights,
        _certificate=certificate,
    )


def _closed_form(
    mean: float, std: float, horizon: int, epsilon: float, ambiguity: Ambiguity
) -> tuple[float, float]:
    """The guarantee, and the risk aversion that goes with it or NaN outside (A2)."""
    delta1, delta2 = deltas(ambiguity)
    worst_mean, worst_std = formulas.worst_mean(mean, std, delta1), formulas.worst_std(std, delta2)
    growth_rate = guaranteed_growth(worst_mean, worst_std, horizon, epsilon)
    if mean > 1:
        # Past the peak of the quadratic, the worst mean is the highest.
        highest = 2 * mean - worst_mean
        return guaranteed_growth(highest, worst_std, horizon, epsilon), math.nan
    if 1 - worst_mean <= formulas.a2_threshold(worst_std, horizon, epsilon):
        return growth_rate, math.nan
    k = formulas.std_coefficient(horizon, epsilon, delta1, delta2)
    c = formulas.variance_coefficient(horizon, epsilon, delta2)
    return growth_rate, formulas.risk_aversion_from_coefficients(mean, std, k, c)


def _float_below(bound: str) -> float:
    exact = Fraction(bound)
    nearest = float(exact)
    return nearest if nearest <= exact else math.nextafter(nearest, -math.inf)
