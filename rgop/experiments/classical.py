"""The portfolios that the robust one is compared with."""

import numpy as np

from rgop._base.arrays import Floats
from rgop.model.constraints import Constraints, checked_constraints, polytope_of
from rgop.model.labels import Labels
from rgop.model.moments import Moments, market_of
from rgop.model.polytope import Polytope
from rgop.solvers.quadratic import minimised


def admissible(constraints: Constraints | None, assets: Labels, size: int) -> Polytope:
    """The portfolios that `constraints` allow, long only by default, if there are any."""
    polytope = polytope_of(checked_constraints(constraints), assets, size).normalised()
    if polytope.row_names:
        from rgop.solvers.feasibility import feasible_vertex

        feasible_vertex(polytope)
    return polytope


def markowitz_weights(moments: Moments, polytope: Polytope, risk_aversion: float) -> Floats:
    """The maximiser of w'μ − (ϱ/2) w'Σw."""
    market = market_of(moments)
    return minimised(risk_aversion * market.cov.block(), -market.mean, polytope)[0]


def kelly_weights(
    moments: Moments, polytope: Polytope | None = None, risk_aversion: float = 1.0
) -> Floats:
    """The maximiser of w'μ − (κ/2) w'(Σ + μμ')w, long only by default. κ = 2 is half Kelly."""
    mean = market_of(moments).mean
    if polytope is None:
        polytope = admissible(None, moments.assets, len(mean))
    return minimised(risk_aversion * second_moments(moments), -mean, polytope)[0]


def second_moments(moments: Moments) -> Floats:
    market = market_of(moments)
    return market.cov.block() + np.outer(market.mean, market.mean)
