"""The portfolios that the robust one is compared with."""

import numpy as np

from rgop.assessment import checked_assumptions, checked_constraints
from rgop.model.constraints import Constraints
from rgop.model.labels import Floats, Labels
from rgop.model.moments import Moments
from rgop.model.polytope import Polytope
from rgop.solvers.quadratic import minimised


def check_moments(moments: Moments) -> None:
    checked_assumptions(moments, ambiguity=None, max_loss=None, cash_rate=None)


def admissible(constraints: Constraints | None, assets: Labels, size: int) -> Polytope:
    """The portfolios that `constraints` allow, long only by default, if there are any."""
    polytope = checked_constraints(constraints)._polytope(assets, size).normalised()
    if polytope.row_names:
        from rgop.solvers.feasibility import feasible_vertex

        feasible_vertex(polytope)
    return polytope


def markowitz_weights(moments: Moments, polytope: Polytope, risk_aversion: float) -> Floats:
    """The maximiser of w'μ − (ϱ/2) w'Σw."""
    return minimised(risk_aversion * moments._cov, -moments._mean, polytope)[0]


def kelly_weights(
    moments: Moments, polytope: Polytope | None = None, risk_aversion: float = 1.0
) -> Floats:
    """The maximiser of w'μ − (κ/2) w'(Σ + μμ')w, long only by default. κ = 2 is half Kelly."""
    if polytope is None:
        polytope = admissible(None, moments.assets, len(moments._mean))
    return minimised(risk_aversion * second_moments(moments), -moments._mean, polytope)[0]


def second_moments(moments: Moments) -> Floats:
    return moments._cov + np.outer(moments._mean, moments._mean)
