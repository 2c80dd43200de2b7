"""The portfolios that the robust one is compared with."""

from typing import Any

import numpy as np
import pandas as pd

from rgop.errors import DataError
from rgop.model.constraints import Constraints
from rgop.model.labels import Floats
from rgop.model.moments import Moments
from rgop.model.polytope import Polytope
from rgop.solvers.quadratic import minimised


def check_moments(moments: object) -> None:
    if not isinstance(moments, Moments):
        raise DataError(
            "moments must be an rgop.Moments, as from rgop.estimate(returns), "
            f"not {type(moments).__name__}."
        )


def named_assets(assets: "pd.Index[Any]") -> Moments:
    """Moments that carry only the names, for aligning weights and limits before any estimate."""
    return Moments(pd.Series(0.0, index=assets), np.eye(len(assets)))


def admissible(constraints: Constraints | None, moments: Moments) -> Polytope:
    """The portfolios that `constraints` allow, long only by default, if there are any."""
    if constraints is None:
        constraints = Constraints()
    if not isinstance(constraints, Constraints):
        raise DataError(
            f"constraints must be an rgop.Constraints, not {type(constraints).__name__}."
        )
    polytope = constraints._polytope(moments.assets, len(moments._mean)).normalised()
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
        polytope = admissible(None, moments)
    return minimised(risk_aversion * second_moments(moments), -moments._mean, polytope)[0]


def second_moments(moments: Moments) -> Floats:
    return moments._cov + np.outer(moments._mean, moments._mean)
