"""What a result takes for granted, in plain words."""

from __future__ import annotations

from rgop._base.arrays import Floats
from rgop._base.text import counted, label, percent
from rgop.experiments.backtests.admissible import stated_limits
from rgop.experiments.backtests.history import POINT_IN_TIME
from rgop.experiments.backtests.result import Backtest
from rgop.guarantees.choice import guarantee_of
from rgop.guarantees.floor import growth_in_words, scope_in_words
from rgop.model.labels import names
from rgop.model.polytope import Polytope
from rgop.model.question import Question

_MOST_LIMITS = 8


def assumptions_in_words(question: Question) -> list[str]:
    terms, history = guarantee_of(question).terms(question), question.market.history
    origin = "as given"
    if history is not None:
        first, last = map(label, history.index[[0, -1]])
        origin = f"estimated from {counted(len(history), 'period')}, {first} to {last}"
    assets = counted(len(question.market.mean), "asset")
    sentences = [
        f"The means and covariances of {assets} are {origin}{terms.trust}",
        terms.dependence,
        growth_in_words(question.max_loss),
        "You rebalance to the same weights every period, and pay no costs or taxes. Nothing is "
        "adjusted for inflation.",
        terms.path,
        *terms.others,
    ]
    if question.cash_rate is not None:
        sentences.append(f"Cash earns {percent(question.cash_rate)} every period, for certain.")
    if question.constraints is not None:
        sentences.append(_limits(question.polytope()))
    return sentences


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
    estimator = "your own" if callable(result.estimator) else f"the {result.estimator}"
    horizon = counted(result.horizon, "period") if result.horizon else "the periods that are left"
    sentences = [
        f"At each refit a strategy sees only earlier returns. Moments come from the last "
        f"{counted(result.window, 'period')}, by {estimator} estimator.",
        f"Every period it trades back to its weights, and pays {percent(result.cost)} of what it "
        "trades, the first purchase included. There are no taxes, and no trade moves a price.",
        f"The robust strategies maximise the guarantee for {scope_in_words(result.max_loss)}, "
        f"at epsilon = {result.epsilon:g} and over {horizon}.",
        "The p-values assume independent, normal returns. One path says little about the next.",
    ]
    if result.dependence != "uncorrelated":
        ratio = getattr(result.dependence, "variance_ratio", None)
        kind = "are independent" if ratio is None else f"have a variance ratio of {ratio:g} or less"
        sentences.insert(3, f"They assume that the returns of different periods {kind}.")
    if result.cash_rate is not None:
        sentences.append(f"Cash earns {percent(result.cash_rate)} every period, for certain.")
    if result.missing == POINT_IN_TIME:
        sentences.append(
            "Each refit chooses among the assets that have a full window then. A holding whose "
            "returns stop is sold at its last price."
        )
    if result.constraints is not None:
        assets = result.weights[result.reference].columns
        limits = _limits(
            stated_limits(result.constraints, assets, cash=result.cash_rate is not None)
        )
        if (gross := result.constraints.max_gross) is not None:
            limits += f" Long and short positions come to at most {percent(gross)}."
        if (turnover := result.constraints.max_turnover) is not None:
            limits += (
                f" At most {percent(turnover)} is traded in a period, beyond the first purchase "
                "and forced sales."
            )
        sentences.append(f"{limits} This binds the robust, Kelly and Markowitz strategies.")
    if result.cost_aware:
        sentences.append("The strategies that optimise weigh the cost of each change.")
    return sentences
