"""The classical benchmarks: Kelly, Markowitz and lognormal quantiles."""

import math
from statistics import NormalDist

from rgop._base.arrays import Floats
from rgop.guarantees.known_moments import KnownMoments
from rgop.model.moments import Moments
from rgop.model.question import Question
from rgop.solvers import dispatch

# The risk aversion, and whether it prices the second moment, as Kelly does, or the variance.
CLASSICAL_RULES = {
    "kelly": (1, True),
    "half-kelly": (2, True),
    "markowitz-1": (1, False),
    "markowitz-3": (3, False),
}


def classical_weights(question: Question, rule: str) -> Floats:
    """Kelly's or Markowitz's portfolio, under the question's constraints and costs.

    At k = 0 and c = 1 the robust objective is Kelly's, with the curvature as κ.
    """
    risk_aversion, is_kelly = CLASSICAL_RULES[rule]
    problem = KnownMoments(question).problem(question).at(k=0.0, c=1.0)
    if is_kelly:
        problem = problem._replace(curvature=float(risk_aversion))
    else:
        problem = problem._replace(curvature=1.0, fixed_tolerance=1 / risk_aversion)
    return dispatch.solve(problem, "auto").solution.weights


def kelly_weights(moments: Moments) -> Floats:
    """The long-only maximiser of w'μ − w'(Σ + μμ')w/2."""
    return classical_weights(Question.checked(moments), "kelly")


def lognormal_rates(mean: float, std: float, epsilon: float, horizon: int) -> tuple[float, float]:
    """The median and the ε-quantile of the actual growth rate, if the portfolio's returns are
    independent and lognormal. NaN where no lognormal return has these moments."""
    if mean <= -1:
        return math.nan, math.nan
    variance = math.log1p((std / (1 + mean)) ** 2)
    median = math.log1p(mean) - variance / 2
    return median, median + math.sqrt(variance / horizon) * NormalDist().inv_cdf(epsilon)
