"""What the robust portfolio is compared with: Kelly, Markowitz and lognormal quantiles."""

import math
from statistics import NormalDist

import numpy as np

from rgop._base.arrays import Floats
from rgop.guarantees.known_moments import KnownMoments
from rgop.model.constraints import Constraints, checked_constraints, polytope_of
from rgop.model.labels import Labels
from rgop.model.moments import Moments, market_of
from rgop.model.polytope import Polytope
from rgop.model.question import Question
from rgop.solvers import dispatch
from rgop.solvers.problem import Problem


def feasible_polytope(constraints: Constraints | None, assets: Labels, size: int) -> Polytope:
    """The portfolios that `constraints` allow, long only by default, if there are any."""
    polytope = polytope_of(checked_constraints(constraints), assets, size).normalised()
    if polytope.row_names:
        from rgop.solvers.feasibility import feasible_vertex

        feasible_vertex(polytope)
    return polytope


def classical_weights(question: Question, risk_aversion: float, is_kelly: bool) -> Floats:
    """Kelly's or Markowitz's portfolio, under the question's constraints and costs.

    At k = 0 and c = 1 the robust objective is Kelly's, with the curvature as κ.
    """
    problem = KnownMoments(question).problem(question)._replace(k=0.0, c=1.0)
    if is_kelly:
        problem = problem._replace(curvature=float(risk_aversion))
    else:
        problem = problem._replace(curvature=1.0, fixed_tolerance=1 / risk_aversion)
    return dispatch.solve(problem, "auto").solution.weights


def kelly_weights(moments: Moments, polytope: Polytope | None = None) -> Floats:
    """The maximiser of w'μ − w'(Σ + μμ')w/2, long only by default."""
    market = market_of(moments)
    if polytope is None:
        polytope = feasible_polytope(None, market.assets, len(market.mean))
    return dispatch.solve(
        Problem(market.mean, market.cov, polytope, 0.0, 1.0), "auto"
    ).solution.weights


def second_moments(moments: Moments) -> Floats:
    market = market_of(moments)
    return market.cov.block() + np.outer(market.mean, market.mean)


def lognormal_rates(mean: float, std: float, epsilon: float, horizon: int) -> tuple[float, float]:
    """The median and the ε-quantile of the actual growth rate, if the portfolio's returns are
    independent and lognormal. NaN where no lognormal return has these moments."""
    if mean <= -1:
        return math.nan, math.nan
    variance = math.log1p((std / (1 + mean)) ** 2)
    median = math.log1p(mean) - variance / 2
    return median, median + math.sqrt(variance / horizon) * NormalDist().inv_cdf(epsilon)
