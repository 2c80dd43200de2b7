"""`optimize` and `evaluate`: the robust growth-optimal weights, and given weights' guarantee."""

from __future__ import annotations

from rgop._base.arrays import Floats
from rgop.analysis.portfolio import Portfolio, checked_portfolio
from rgop.guarantees.choice import guarantee_of
from rgop.model.ambiguity import Ambiguity
from rgop.model.constraints import Constraints
from rgop.model.dependence import Dependence
from rgop.model.labels import PerAsset
from rgop.model.moments import Moments
from rgop.model.question import Question


def optimize(
    moments: Moments,
    *,
    horizon: int | str,
    epsilon: float = 0.05,
    constraints: Constraints | None = None,
    ambiguity: Ambiguity = None,
    dependence: Dependence = "uncorrelated",
    max_loss: float | None = None,
    cash_rate: float | None = None,
    holdings: PerAsset | None = None,
    cost: PerAsset | None = None,
    solver: str = "auto",
) -> Portfolio:
    """The fixed-mix portfolio with the best guaranteed growth rate (Theorem 2).

    The guarantee holds with probability 1 − `epsilon` over `horizon` periods, under every
    distribution with these `moments`. It is on the quadratic approximation of growth; with
    `max_loss`, the most that the portfolio can lose in one period, it is on actual wealth.
    Returns are serially uncorrelated, unless `dependence` is an `Autocorrelation`, or is
    "independent", which needs `max_loss` and guarantees far more.
    `cash_rate` adds the riskless asset "cash". `constraints` default to long only. `solver` is
    "auto", "active-set", "clarabel", "scs" or "mosek". Where the moments were estimated from dated
    returns, `horizon` may also be years or months, such as "10y" or "18m".

    `holdings` are the weights held now. `cost` is the price of a trade as a share of its amount:
    one number for all the risky assets, or one for each. Moving from the holdings is paid for once,
    now, and the guarantee is net of that. Later rebalancing is taken to be free.

    `horizon` is from 1 to 10¹⁵ periods, and `epsilon` is at least 1e-50. `ambiguity` is a
    `MomentAmbiguity` or an `EllipsoidalSupport`. If the optimum breaks Assumption (A2), this raises
    `AssumptionError`. "auto" is the active-set method, with the paper's cone program behind it, and
    a named solver is never replaced. If a conic solver's point cannot be refined, the weights are
    feasible and as near the optimum as it came; `certify` says how near.

    >>> moments = Moments({"stocks": 0.01, "bonds": 0.004}, [[0.0025, 0.0002], [0.0002, 0.0004]])
    >>> optimize(moments, horizon=120).weights.round(4).to_dict()
    {'stocks': 0.1402, 'bonds': 0.8598}
    """
    question = Question.of_call(locals())
    return checked_portfolio(guarantee_of(question).optimum(question))


def evaluate(
    weights: PerAsset,
    moments: Moments,
    *,
    horizon: int | str,
    epsilon: float = 0.05,
    ambiguity: Ambiguity = None,
    dependence: Dependence = "uncorrelated",
    max_loss: float | None = None,
    cash_rate: float | None = None,
    holdings: PerAsset | None = None,
    cost: PerAsset | None = None,
    solver: str = "auto",
) -> Portfolio:
    """What the given `weights` guarantee, inside Assumption (A2) or outside it.

    The weights must add up to 1. Labelled weights may leave out the assets that are not held.
    `solver` is used only with an `EllipsoidalSupport`, which has no closed form. With `holdings`
    and `cost`, the guarantee is net of the cost of moving to the weights.

    >>> moments = Moments({"stocks": 0.01, "bonds": 0.004}, [[0.0025, 0.0002], [0.0002, 0.0004]])
    >>> round(evaluate({"stocks": 0.6, "bonds": 0.4}, moments, horizon=120).growth_rate, 5)
    -0.01588
    """
    question = Question.of_call(locals(), "weights")
    return checked_portfolio(
        guarantee_of(question).value(question, question.checked_weights(weights))
    )


def checked_weights(weights: PerAsset, moments: Moments) -> Floats:
    """A user's weights as an array in the asset order of `moments`."""
    return Question.checked(moments).checked_weights(weights)
