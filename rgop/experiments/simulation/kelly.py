"""The exact Kelly portfolio under lognormal returns, beside its quadratic approximation."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from rgop._base.arrays import Floats
from rgop.errors import DataError, SolverError
from rgop.experiments import size_limits
from rgop.experiments.classical import classical_weights
from rgop.experiments.execution import StreamPurpose, check_seed, stream
from rgop.experiments.simulation.lognormal import Lognormal
from rgop.experiments.standard_errors import Estimate, as_estimate, replicated, standard_error
from rgop.model.constraints import Constraints
from rgop.model.labels import frozen_frame
from rgop.model.moments import Moments, market_of
from rgop.model.polytope import Polytope
from rgop.model.question import Question
from rgop.solvers.quadratic import solve_qp

_MOST_STEPS = 200
_SETTLED = 1e-9
# A section's Hessian is estimated from a twentieth of the samples.
_SAMPLES_PER_ASSET = 200


@dataclass(frozen=True, eq=False, kw_only=True)
class KellyComparison:
    """What `compare_kelly` returns. The tables are read-only.

    Attributes:
        weights: a row per asset, with the columns `exact` and `quadratic`.
        standard_error: of each entry of `weights`; the quadratic portfolio has none.
        growth_rate: E log(1 + w'r) of the exact portfolio.
        shortfall: how much less the quadratic portfolio grows.
    """

    weights: pd.DataFrame
    standard_error: pd.DataFrame
    growth_rate: Estimate
    shortfall: Estimate
    samples: int
    seed: int


def compare_kelly(
    moments: Moments,
    *,
    constraints: Constraints | None = None,
    samples: int = 200_000,
    seed: int = 0,
) -> KellyComparison:
    """Maximise E log(1 + w'r) for lognormal r, and also its second-order expansion.

    The expansion's expectation follows from the moments, so only the small remainder is sampled.

    The result has the `exact` and `quadratic` portfolios in `weights`, the exact one's
    `growth_rate`, and the `shortfall` of the other, with standard errors.
    """
    size = len(market_of(moments).mean)
    least = max(size_limits.LEAST_SAMPLES, _SAMPLES_PER_ASSET * size)
    samples, seed = size_limits.check_count(samples, "samples", least), check_seed(seed)
    size_limits.require_within(size_limits.MAX_STORED, samples=samples, assets=size)
    question = Question.checked(moments, constraints=constraints)
    polytope = question.polytope().normalised()
    if polytope.lower.min() < 0:
        raise DataError(
            "Under lognormal returns any short sale can lose everything, so the exact Kelly "
            "portfolio has none. Give lower bounds of at least 0."
        )
    quadratic = classical_weights(question, "kelly")
    mean = question.mean()
    second = question.cov().block() + np.outer(mean, mean)
    returns = Lognormal.of(moments).gross_returns(stream(seed, StreamPurpose.RETURNS), samples) - 1
    exact = replicated(partial(_exact_weights, mean, second, polytope, quadratic), returns)
    growth = replicated(partial(_growth, mean, second, np.array([exact[0], quadratic])), returns)
    replicates = np.dstack([exact, np.broadcast_to(quadratic, exact.shape)])
    columns = ["exact", "quadratic"]
    return KellyComparison(
        weights=frozen_frame(replicates[0], moments.assets, columns),
        standard_error=frozen_frame(standard_error(replicates), moments.assets, columns),
        growth_rate=as_estimate(growth[:, 0]),
        shortfall=as_estimate(growth[:, 0] - growth[:, 1]),
        samples=samples,
        seed=seed,
    )


def _growth(mean: Floats, second: Floats, mixes: Floats, returns: Floats) -> Floats:
    """E log(1 + w'r) of each mix: its expansion from the moments, plus the sampled remainder."""
    earned = mixes @ returns
    expansion = mixes @ mean - np.sum(mixes @ second * mixes, axis=1) / 2
    return np.asarray(expansion + np.mean(np.log1p(earned) - earned + earned**2 / 2, axis=1))


def _exact_weights(
    mean: Floats, second: Floats, polytope: Polytope, weights: Floats, returns: Floats
) -> Floats:
    """The exact Kelly portfolio, by sequential quadratic programming from `weights`."""
    count = returns.shape[1]
    for _ in range(_MOST_STEPS):
        earned = weights @ returns
        scaled = returns / (1 + earned)
        gradient = mean - second @ weights + scaled @ earned**2 / count
        curvature = scaled @ scaled.T / count
        before = weights
        weights = solve_qp(curvature, -gradient - curvature @ weights, polytope)[0]
        if np.abs(weights - before).max() < _SETTLED:
            return weights
    raise SolverError(
        "The exact Kelly portfolio did not settle: the returns are too volatile for this many "
        "samples. Use more samples, or the moments of shorter periods."
    )
