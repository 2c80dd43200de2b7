"""What a result takes for granted, in plain words."""

from __future__ import annotations

import math

from rgop._base.arrays import Floats
from rgop._base.text import counted, in_units, label, percent, period_name, rate_in_words
from rgop.analysis.words import cash_rate_in_words, span_in_words
from rgop.experiments.backtests.admissible import stated_limits
from rgop.experiments.backtests.history import POINT_IN_TIME
from rgop.experiments.backtests.result import Backtest
from rgop.guarantees.choice import guarantee_of
from rgop.guarantees.loss_limit import growth_in_words, scope_in_words
from rgop.guarantees.protocol import Evaluation
from rgop.model.labels import names
from rgop.model.polytope import Polytope
from rgop.model.question import Question

ASSUMED = "What this assumes"
_MOST_LIMITS = 8


def assumptions_in_words(
    question: Question, periods_per_year: int | None = None, first_row: Evaluation | None = None
) -> list[str]:
    terms, history = guarantee_of(question).terms(question), question.market.history
    origin, unit = "as given", period_name(periods_per_year)
    if history is not None:
        first, last = map(label, history.index[[0, -1]])
        origin = f"estimated from {counted(len(history), unit)}, {first} to {last}"
    if estimator := question.market.origin.get("estimator"):
        origin = f"{'estimated' if history is None else origin + ','} by the {estimator} estimator"
    assets = counted(len(question.market.mean), "asset")
    costs = "no costs" if question.cost is None else "for the first trades, but no later costs"
    sentences = [
        *_by_row(question, first_row),
        f"You rebalance to the same weights every period, and pay {costs} or taxes. Wealth is "
        "not adjusted for inflation.",
        terms.path,
        *terms.others,
    ]
    if question.cash_rate is not None:
        sentences.append(cash_rate_in_words(question, periods_per_year).strip())
    trust = in_units(terms.trust, periods_per_year)
    return [
        f"The means and covariances of {assets} are {origin}{trust}",
        *(in_units(sentence, periods_per_year) for sentence in sentences),
        *([] if question.constraints is None else [_limits(question.polytope())]),
    ]


def _by_row(question: Question, first_row: Evaluation | None) -> list[str]:
    """The leading row of the first screen may assume more, or less, than the question did."""
    own = [guarantee_of(question).terms(question).dependence, growth_in_words(question.max_loss)]
    if first_row is None or first_row.question.dependence == question.dependence:
        return own
    first, limit = first_row.terms.dependence, first_row.question.max_loss
    if limit is None or limit == question.max_loss:
        return [
            f"For the first row of the answer: {first}",
            f"For the other figures: {own[0]}",
            own[1],
        ]
    floor = f"No period loses more than {percent(limit)}, which the weights do not enforce."
    return [
        f"For the first row of the answer: {first} {floor}",
        f"For the other figures: {' '.join(own)}",
    ]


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
    if polytope.max_gross < math.inf:
        limits.append(f"long and short positions of at most {percent(polytope.max_gross)} in all")
    if polytope.max_turnover < math.inf:
        limits.append(f"trades of at most {percent(polytope.max_turnover)} of wealth")
    return f"The weights add up to 100%, with {'; '.join(limits)}."


def backtest_assumptions(result: Backtest, periods_per_year: int | None = None) -> list[str]:
    estimator = "your own" if callable(result.estimator) else f"the {result.estimator}"
    horizon = "the periods that are left"
    if result.horizon:
        horizon = span_in_words(result.horizon, periods_per_year)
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
        sentences.append(
            f"Cash earns {rate_in_words(result.cash_rate, periods_per_year)}, for certain."
        )
    if result.missing == POINT_IN_TIME:
        sentences.append(
            "Each refit chooses among the assets that have a full window then. A holding whose "
            "returns stop is sold at its last price."
        )
    sentences = [in_units(sentence, periods_per_year) for sentence in sentences]
    if result.constraints is not None:
        assets = result.weights[result.reference].columns
        stated = stated_limits(result.constraints, assets, cash=result.cash_rate is not None)
        limits = _limits(stated._replace(max_gross=math.inf, max_turnover=math.inf))
        if (gross := result.constraints.max_gross) is not None:
            limits += f" Long and short positions come to at most {percent(gross)}."
        if (turnover := result.constraints.max_turnover) is not None:
            limits += (
                f" At most {percent(turnover)} is traded in a {period_name(periods_per_year)}, "
                "beyond the first purchase and forced sales."
            )
        sentences.append(f"{limits} This binds the robust, Kelly and Markowitz strategies.")
    if result.cost_aware:
        sentences.append("The strategies that optimise weigh the cost of each change.")
    return sentences
