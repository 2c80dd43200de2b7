"""`Portfolio`, the public result of `optimize` and `evaluate`."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal, cast

from rgop._base.display import Displayed
from rgop._base.notices import warn_user
from rgop.formulas import _generated as formulas
from rgop.formulas.guarantee import multiple
from rgop.guarantees.diagnostics import history_warnings
from rgop.guarantees.loss_limit import require_consistent_loss_limit
from rgop.guarantees.protocol import Evaluation
from rgop.model.ambiguity import Ambiguity
from rgop.model.constraints import Constraints
from rgop.model.dependence import Dependence
from rgop.model.labels import labelled
from rgop.model.moments import Moments
from rgop.model.question import Question


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Portfolio(Displayed):
    """What `optimize` and `evaluate` return: fixed-mix weights and what they guarantee.

    With probability at least 1 − `epsilon`, under every distribution with the given `moments`,
    the growth rate over `horizon` periods is at least `growth_rate`. `guarantee` says whether that
    is the quadratic approximation of the growth rate or the actual one.

    `wealth_multiple` is exp(`horizon` × `growth_rate`). The `weights` are feasible to 1e-12, and an
    asset that is not held has exactly 0. With holdings, `trades` is the weights less the holdings,
    `turnover` is the sum of their sizes, and `cost` is the share of wealth that they cost;
    otherwise these are None. The figures are floats, so where holdings hedge each other almost
    perfectly, `std` and `growth_rate` lose digits. A certificate's bounds are exact.

    Attributes:
        mean, std: of the portfolio's return over one period.
        risk_aversion: the ϱ at which a Markowitz investor trades mean for variance as the
            guarantee does at these weights, (7). Infinite for all cash; NaN outside Assumption
            (A2) or with a support.
        kelly_risk_aversion: the same for a fractional Kelly investor, κ = ϱ/(1 + ϱ·mean); NaN
            where there is none.
        constraints: those it is optimal under; None for given weights.
        solver: the solver that ran; None if a formula was enough.
        risk_pays_from: the first horizon at which the optimum is not all cash, or infinity. None
            for given weights, with a support, a cost or independent returns, or where all cash is
            not allowed.
    """

    mean: float
    std: float
    growth_rate: float
    risk_aversion: float
    kelly_risk_aversion: float
    horizon: int
    epsilon: float
    constraints: Constraints | None
    solver: str | None
    risk_pays_from: float | None
    _evaluation: Evaluation

    @property
    def _question(self) -> Question:
        return self._evaluation.question

    @property
    def weights(self) -> Any:
        """A Series if the assets are labelled, else an array. Cash comes last."""
        assets = None if self.moments.assets is None else self._question.assets
        return labelled(self._evaluation.weights.copy(), assets, "weight")

    @property
    def trades(self) -> Any:
        """The weights less the holdings, labelled as the weights are; None without holdings."""
        trading = self._question.trading
        if trading is None:
            return None
        trades = self.weights - trading.holdings
        return trades if self.moments.assets is None else trades.rename("trade")

    @property
    def turnover(self) -> float | None:
        """Σ|trades|, or None without holdings."""
        return None if (trades := self.trades) is None else float(abs(trades).sum())

    @property
    def cost(self) -> float | None:
        """The share of wealth that the trades cost, or None without holdings."""
        trading = self._question.trading
        return None if trading is None else trading.paid(self._evaluation.weights)

    @property
    def moments(self) -> Moments:
        return self._question.moments

    @property
    def ambiguity(self) -> Ambiguity:
        return self._question.ambiguity

    @property
    def dependence(self) -> Dependence:
        return self._question.dependence

    @property
    def lowest_wealth(self) -> float | None:
        """With independent returns, a share of the starting wealth below which wealth is at the
        end of no period, with probability 1 − `epsilon`. Otherwise None."""
        return self._evaluation.guarantee.lowest_wealth(self._evaluation)

    @property
    def max_loss(self) -> float | None:
        return self._question.max_loss

    @property
    def cash_rate(self) -> float | None:
        return self._question.cash_rate

    @property
    def guarantee(self) -> Literal["quadratic", "real"]:
        """On what the guarantee is: the "quadratic" approximation, or actual ("real") wealth."""
        return kind_of_guarantee(self._question)

    @property
    def wealth_multiple(self) -> float:
        """exp(horizon · growth_rate): the guarantee as a multiple of initial wealth."""
        return multiple(self.growth_rate, self.horizon)

    def __repr__(self) -> str:
        weights = self._evaluation.weights
        return (
            f"<Portfolio of {int((weights != 0).sum())} of {len(weights)} assets: "
            f"growth_rate={self.growth_rate:.6g}, wealth_multiple={self.wealth_multiple:.4g}, "
            f"horizon={self.horizon}, epsilon={self.epsilon:g}, guarantee={self.guarantee!r}>"
        )


def checked_portfolio(evaluation: Evaluation, whose: str = "") -> Portfolio:
    """The evaluation as a `Portfolio`, with warnings where its past contradicts the assumptions."""
    held, question = evaluation.weights[None], evaluation.question
    require_consistent_loss_limit(held, question)
    for text in history_warnings(held, question):
        warn_user(f"{whose}: {text}" if whose else text)
    return portfolio_of(evaluation)


def portfolio_of(evaluation: Evaluation) -> Portfolio:
    question, risk_aversion = evaluation.question, evaluation.risk_aversion
    has_kelly_equivalent = risk_aversion < math.inf and 1 + risk_aversion * evaluation.mean > 0
    return Portfolio(
        mean=evaluation.mean,
        std=evaluation.std,
        growth_rate=evaluation.growth_rate,
        risk_aversion=risk_aversion,
        kelly_risk_aversion=(
            formulas.kelly_from_markowitz(risk_aversion, evaluation.mean)
            if has_kelly_equivalent
            else math.nan
        ),
        horizon=question.horizon,
        epsilon=question.epsilon,
        constraints=question.constraints,
        solver=evaluation.solver,
        risk_pays_from=evaluation.risk_pays_from,
        _evaluation=evaluation,
    )


def evaluation_of(portfolio: Portfolio) -> Evaluation:
    return portfolio._evaluation


def question_of(result: Any) -> Question:
    """What was asked, which every kind of result keeps as `_question`."""
    return cast(Question, result._question)


def kind_of_guarantee(question: Question) -> Literal["quadratic", "real"]:
    return "quadratic" if question.max_loss is None else "real"
