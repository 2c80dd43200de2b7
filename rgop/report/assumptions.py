"""What a result takes for granted, in plain words."""

from __future__ import annotations

from rgop._text import percent
from rgop.data._messages import counted, label
from rgop.experiments.backtests.result import Backtest
from rgop.model.ambiguity import EllipsoidalSupport, MomentAmbiguity
from rgop.model.assumptions import Assumptions
from rgop.model.constraints import Constraints
from rgop.model.labels import Floats, names
from rgop.model.polytope import Polytope

_MOST_LIMITS = 8


def assumptions_in_words(assumptions: Assumptions, constraints: Constraints | None) -> list[str]:
    """`constraints` is None for given weights."""
    sentences = [
        _moments(assumptions),
        "Returns in different periods are uncorrelated. They need be neither normal nor "
        "independent: the guarantee allows for crashes and fat tails.",
        _growth(assumptions.max_loss),
        "You rebalance to the same weights every period, and pay no costs or taxes. Nothing is "
        "adjusted for inflation.",
        "The guarantee is about wealth at the horizon. On the way there it can be lower.",
    ]
    if isinstance(support := assumptions.ambiguity, EllipsoidalSupport):
        sentences.append(
            f"Every path of returns stays, on average, within an ellipsoid of size "
            f"{support.size:.10g}. The guarantee is then a lower bound: the true one may be "
            "higher."
        )
    if assumptions.cash_rate is not None:
        sentences.append(f"Cash earns {percent(assumptions.cash_rate)} every period, for certain.")
    if constraints is not None:
        sentences.append(_limits(assumptions.polytope(constraints)))
    return sentences


def _moments(assumptions: Assumptions) -> str:
    history = assumptions.moments._history
    origin = "as given"
    if history is not None:
        first, last = map(label, history.index[[0, -1]])
        origin = f"estimated from {counted(len(history), 'period')}, {first} to {last}"
    subject = f"The means and covariances of {counted(len(assumptions.moments._mean), 'asset')}"
    if isinstance(ambiguity := assumptions.ambiguity, MomentAmbiguity):
        return (
            f"{subject} are {origin}, and may be wrong within limits: a portfolio's true mean by "
            f"up to {ambiguity.delta1**0.5:.3g} of its standard deviations, and its variance by a "
            f"factor of up to {ambiguity.delta2:.3g}. They stay the same in every period."
        )
    return (
        f"{subject} are {origin}. They are taken to be exact and to stay the same in every "
        "period. If they are wrong, so is the guarantee."
    )


def _growth(max_loss: float | None) -> str:
    if max_loss is None:
        return (
            "Growth is measured by its quadratic approximation, r − r²/2 for log(1 + r). That "
            "understates large losses, so real wealth can do worse, down to ruin. A limit on the "
            "loss in one period (max_loss) gives a guarantee on real wealth."
        )
    return (
        f"The portfolio never loses more than {percent(max_loss)} in one period. This is your "
        "assumption, and the weights do not enforce it. With it, the guarantee is on real wealth."
    )


def _limits(polytope: Polytope) -> str:
    def bounds(side: str, values: Floats) -> list[str]:
        by_size = sorted(set(values.tolist()), key=lambda bound: (-(values == bound).sum(), bound))
        common, *special = by_size
        return [
            *(
                f"{side} {percent(bound)} in "
                f"{names(polytope.assets, (values == bound).nonzero()[0])}"
                for bound in special
            ),
            f"{side} {percent(common)} in each {'other ' * bool(special)}asset",
        ]

    limits = [
        *bounds("at least", polytope.lower),
        *bounds("at most", polytope.upper),
        *polytope.row_names,
    ]
    if len(limits) > _MOST_LIMITS + 1:
        limits[_MOST_LIMITS:] = [f"and {len(limits) - _MOST_LIMITS:,} more limits"]
    return f"The weights add up to 100%, with {'; '.join(limits)}."


def backtest_assumptions(result: Backtest) -> list[str]:
    sentences = [
        f"At each refit a strategy sees only earlier returns. Moments come from the last "
        f"{counted(result.window, 'period')}, by the {result.estimator} estimator.",
        f"Every period it trades back to its weights, and pays {percent(result.cost)} of what it "
        "trades, the first purchase included. There are no taxes, and no trade moves a price.",
        "The robust strategies maximise the guarantee for the quadratic approximation of growth, "
        f"at epsilon = {result.epsilon:g} and over the periods that are left.",
        "The p-values assume independent, normal returns. One path says little about the next.",
    ]
    if result.constraints is not None:
        assets = result.weights[result.reference].columns
        limits = _limits(result.constraints._polytope(assets, len(assets)))
        sentences.append(f"{limits} This binds the robust, Kelly and Markowitz strategies.")
    return sentences
