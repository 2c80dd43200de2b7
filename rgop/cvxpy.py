"""The guarantee as a cvxpy expression, for models with constraints of your own."""

from __future__ import annotations

from typing import Any

import cvxpy as cp
import numpy as np

from rgop._base.validation import require_type
from rgop.errors import DataError
from rgop.guarantees.choice import guarantee_of
from rgop.model.ambiguity import MomentAmbiguity
from rgop.model.dependence import Dependence
from rgop.model.moments import Moments
from rgop.model.question import Question
from rgop.solvers.socp import risk_vector

__all__ = ["growth_rate"]

# The options of `optimize` that belong in the user's own model.
_YOUR_OWN = {
    "constraints": "Write them as cvxpy constraints on the weights.",
    "holdings": "Limit or charge for cvxpy.abs(weights - holdings) in your model.",
    "cost": "Add cvxpy.log(1 - cost @ cvxpy.abs(weights - holdings)) / horizon to the expression.",
    "cash_rate": "Use rgop.optimize, which takes it.",
    "solver": "Name it in your problem's solve().",
}


def growth_rate(
    weights: cp.Expression,
    moments: Moments,
    *,
    horizon: int | str,
    epsilon: float = 0.05,
    ambiguity: MomentAmbiguity | None = None,
    dependence: Dependence = "uncorrelated",
    max_loss: float | None = None,
    **refused: Any,
) -> cp.Expression:
    """The guaranteed growth rate for a period, as a concave expression in `weights`.

    `weights` is an affine cvxpy expression with an entry for each asset, in the order of
    `moments`. Your model must make them add up to 1. A factor model is never made a matrix. The
    other arguments are those of `rgop.optimize`; independent returns, a support, cash and costs are
    refused.

    Where Assumption (A2) holds, the expression equals `rgop.evaluate(...).growth_rate`. Where it
    fails, which takes returns near 100% a period or an `epsilon` near 1, the expression is too
    high. A solver's value is no guarantee either. So pass the weights that you find to
    `rgop.evaluate` and `rgop.certify`, which are exact in both cases.

    >>> import rgop
    >>> w = cp.Variable(10, nonneg=True)
    >>> growth = growth_rate(w, rgop.example_moments("sample"), horizon=120)
    >>> round(float(cp.Problem(cp.Maximize(growth), [cp.sum(w) == 1]).solve("CLARABEL")), 6)
    -0.013611
    """
    for name in refused:
        if name not in _YOUR_OWN:
            raise TypeError(f"growth_rate() got an unexpected keyword argument {name!r}")
        raise DataError(f"The cvxpy expression does not take {name}. {_YOUR_OWN[name]}")
    question = Question.checked(
        moments,
        horizon=horizon,
        epsilon=epsilon,
        ambiguity=ambiguity,
        dependence=dependence,
        max_loss=max_loss,
    )
    _require_affine(weights, question.size)
    k, c, curvature = guarantee_of(question).concave_coefficients(question)
    # Solvers' tolerances are absolute, so the cone holds numbers near 1.
    unit = float(np.sqrt(question.cov().diagonal().mean()))
    risk = risk_vector(question.cov(), weights, unit)
    # The constants go inside: cvxpy 1.9 gives a product with an unbounded variable NaN bounds,
    # which a later scalar factor turns into false ones, and SCIP would enforce those.
    shortfall = 1 - (curvature * question.mean()) @ weights + (curvature * k * unit) * cp.norm(risk)
    drag = (curvature * c * unit**2) * cp.sum_squares(risk)
    return ((1 - cp.square(cp.pos(shortfall))) / curvature - drag) / 2


def _require_affine(weights: cp.Expression, size: int) -> None:
    require_type(weights, cp.Expression, "weights", "a cvxpy expression, such as a Variable")
    if weights.shape != (size,):
        raise DataError(
            f"weights must have one entry for each of the {size} assets, in their order, not the "
            f"shape {weights.shape}."
        )
    if not weights.is_affine():
        raise DataError("weights must be affine, or the guarantee would not be concave in them.")
