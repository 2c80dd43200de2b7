"""What a plan asks, its figure for given weights, and the weights with the best figure."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop.analysis.frontier import Frontier
from rgop.certificate.document import serialise
from rgop.errors import DataError
from rgop.formulas import _generated as formulas
from rgop.guarantees import stochastic_dominance as dominance
from rgop.guarantees.choice import independent_guarantee
from rgop.guarantees.crash_chain import Chain
from rgop.guarantees.known_moments import cautious_moments
from rgop.guarantees.path_objectives import PathObjective, PathResult, Savings, Withdrawal
from rgop.guarantees.protocol import Evaluation
from rgop.guarantees.stochastic_dominance import FINE, MOST_PERIODS, ReturnModel
from rgop.model.cash_flows import CashFlows
from rgop.model.labels import LARGEST, as_floats, as_number
from rgop.model.question import Question

# Of a mean, relative to the sum of its terms' sizes.
_MEAN_ROUNDING = 1e-13
_LARGEST_LOG = 700.0
_PROBABILITY_UNIT = 10**9


class Goal(NamedTuple):
    """The terms of `rgop.plan`. Without an `amount`, the largest one is sought.

    `flows` and `spending` are arrays, or a float for every period. None is one sum at the end.
    """

    start: float
    flows: Floats | float = 0.0
    spending: Floats | float | None = None
    inflation: float = 0.0
    amount: float | None = None

    @classmethod
    def checked(
        cls,
        horizon: int,
        *,
        start: object = None,
        flows: object = None,
        spending: object = None,
        inflation: object = 0,
        amount: object = None,
    ) -> Goal:
        fixed = 0.0 if flows is None else _per_period(flows, "flows", horizon)
        pattern = None if spending is None else _per_period(spending, "spending", horizon)
        pays_in = bool(np.max(fixed) > 0)
        goal = cls(
            float(not pays_in) if start is None else checked_sum(start, "start"),
            fixed,
            pattern,
            checked_inflation(inflation),
            None if amount is None else checked_sum(amount, "amount"),
        )
        if not goal.start and not pays_in:
            raise DataError("start is 0 and nothing is paid in, so there is nothing to invest.")
        if pattern is not None and np.min(pattern) < 0:
            raise DataError("spending must not be negative. Give money that comes in as flows.")
        if pattern is not None and not np.any(pattern) and amount is None:
            raise DataError("spending is 0 in every period, so it has no largest multiple.")
        return goal

    def cash_flows(self, horizon: int, log_after_costs: float = 0.0) -> CashFlows:
        """In each period's own money. Trading leaves exp(`log_after_costs`) of the start.

        Raises OverflowError if the plan is too long for a grid, or its sums are too large.
        """
        if horizon > MOST_PERIODS or abs(horizon * math.log1p(self.inflation)) > 100:
            raise OverflowError
        periods = np.arange(1, horizon + 1)
        prices = (1 + self.inflation) ** periods
        spending = periods == horizon if self.spending is None else self.spending
        return CashFlows(
            self.start * math.exp(log_after_costs), self.flows * prices, spending * prices
        )

    def path_objective(self) -> tuple[PathObjective, float] | None:
        """The plan as the Chernoff bound takes it, if it can, and the amount for a value of 1."""
        if not isinstance(self.flows, float):
            return None
        if self.spending is None and self.flows >= 0 and not self.inflation:
            return Savings(self.start, self.flows), 1.0
        if isinstance(self.spending, float) and self.spending and not self.flows:
            return Withdrawal(self.inflation), self.start / self.spending
        return None


def level_goal(
    horizon: int,
    *,
    start: float,
    payment: float = 0.0,
    retirement: int | None = None,
    incomes: Sequence[tuple[float, int]] = (),
    is_drawn: bool = False,
    amount: float | None = None,
    inflation: float = 0.0,
) -> Goal:
    """Pay in until `retirement`, and then spend in each period if the plan `is_drawn`.

    Each income is a sum, and the number of periods after which it begins.
    """
    flows: float | Floats = payment
    spending: float | Floats | None = 1.0 if is_drawn else None
    if retirement is not None or incomes:
        periods = np.arange(horizon)
        if retirement is None:
            retirement = 0 if is_drawn else horizon
        is_retired = periods >= retirement
        flows = payment * ~is_retired + sum(size * (periods >= after) for size, after in incomes)
        spending = is_retired.astype(np.float64) if is_drawn else None
    terms = {"flows": flows, "spending": spending, "amount": amount, "inflation": inflation}
    return Goal.checked(horizon, start=start, **terms)


def checked_sum(value: object, name: str) -> float:
    if not 0 <= (number := as_number(value, name)) <= LARGEST:
        raise DataError(f"{name} must be an amount from 0 to {LARGEST:g}, not {number:g}.")
    return number


def checked_inflation(value: object) -> float:
    if not -1 < (rate := as_number(value, "inflation")) < 1:
        raise DataError(
            "inflation must be a decimal rate for one period, such as 0.002 for 0.2% a month, "
            f"not {rate:g}."
        )
    return rate


def _per_period(given: object, name: str, horizon: int) -> Floats | float:
    values = as_floats(given, name)
    if values.ndim and values.shape != (horizon,):
        size = f"{len(values):,} entries" if values.ndim == 1 else f"the shape {values.shape}"
        raise DataError(
            f"{name} has {size}, but the horizon has {horizon:,} periods. Give one number for "
            "each period, or a single number for all of them."
        )
    if not (np.abs(values) <= LARGEST).all():
        raise DataError(f"{name} must hold finite amounts, of at most {LARGEST:g} in size.")
    return float(values.flat[0]) if values.min() == values.max() else values


class PlanFigure(NamedTuple):
    """The amount, or for a given amount the probability. `chernoff` is set if that bound gave it.

    An amount is negative if not even the fixed flows are guaranteed.
    """

    value: float
    chernoff: PathResult | None = None


def plan_figure(goal: Goal, evaluation: Evaluation) -> PlanFigure:
    """The better of the two bounds. Each holds alone, and neither depends on the returns' path."""
    question, figures = evaluation.question, []
    if (path := goal.path_objective()) and path[1]:
        result = independent_guarantee(question).path_result(evaluation, path[0])
        if goal.amount is None:
            figures.append(PlanFigure(path[1] * result.value, result))
        elif goal.amount <= path[1] * result.value:
            figures.append(PlanFigure(1 - question.epsilon, result))
    try:
        figures.append(PlanFigure(dominance_figure(goal, evaluation, return_model(evaluation))))
    except OverflowError:
        if not figures:
            raise DataError(
                f"This plan is too long, or its sums grow too far, to be computed. It may have "
                f"{MOST_PERIODS:,} periods, and sums from about 1e-130 to 1e130. Beyond that, only "
                "the largest amount of level savings or level withdrawals can be found."
            ) from None
    return max(figures, key=lambda figure: figure.value)


def return_model(
    evaluation: Evaluation, moments: tuple[float, float] | None = None, mean_error: float = 0.0
) -> ReturnModel:
    """The least mean and the most risk allowed around the portfolio's moments, or these others."""
    question, weights = evaluation.question, evaluation.weights
    guarantee = independent_guarantee(question)
    mean, std = moments or cautious_moments(question, weights)
    mean -= _MEAN_ROUNDING * float(np.abs(question.mean()) @ np.abs(weights))
    return ReturnModel(
        formulas.worst_mean(mean, std * (1 + _MEAN_ROUNDING), guarantee.delta1),
        formulas.worst_std(std, guarantee.delta2),
        guarantee.max_loss,
        mean_error,
    )


def dominance_figure(
    goal: Goal, evaluation: Evaluation, returns: ReturnModel, cells: int = FINE
) -> float:
    """The goal's amount or probability by stochastic dominance. It may raise OverflowError."""
    flows = cash_flows_of(goal, evaluation)
    if goal.amount is None:
        return dominance.guaranteed_amount(flows, returns, evaluation.question.epsilon, cells)
    ruin = dominance.ruin_bound(flows, returns, goal.amount, cells).probability
    return (_PROBABILITY_UNIT - math.ceil(ruin * _PROBABILITY_UNIT)) / _PROBABILITY_UNIT


def cash_flows_of(goal: Goal, evaluation: Evaluation) -> CashFlows:
    question = evaluation.question
    return goal.cash_flows(question.horizon, question.log_after_costs(evaluation.weights))


def typical_amount(goal: Goal, evaluation: Evaluation) -> float:
    """The median amount under lognormal returns; beyond the grid, that of their median growth."""
    question, mean, std = evaluation.question, evaluation.mean, evaluation.std
    try:
        return dominance.typical_amount(cash_flows_of(goal, evaluation), mean, std)
    except OverflowError:
        growth = math.log1p(mean) - math.log1p((std / (1 + mean)) ** 2) / 2
        log_after_costs = question.log_after_costs(evaluation.weights)
        return math.exp(
            min(_log_steady(goal, question.horizon, growth, log_after_costs), _LARGEST_LOG)
        )


def best_evaluation(question: Question, goal: Goal) -> Evaluation:
    """The given weights, or those with the best figure. It keeps the question that chose them."""
    guarantee = independent_guarantee(question)
    if question.weights is not None:
        return guarantee.value(question, question.weights)
    frontier, scores = plan_frontier(question, goal), {}

    def score(risk_aversion: float) -> tuple[float, float]:
        """The growth rate decides between equal figures, such as two probabilities of 0."""
        weights = frontier.weights(risk_aversion)
        if (key := weights.round(12).tobytes()) not in scores:
            evaluation = guarantee.value(question, weights)
            scores[key] = plan_figure(goal, evaluation).value, evaluation.growth_rate
        return scores[key]

    # Without a grid a figure is cheap and smooth, so the search goes on for longer.
    best = frontier.best(score, 6 if question.horizon <= MOST_PERIODS else 20)
    return guarantee.value(question, frontier.weights(best))._replace(question=question)


def plan_frontier(question: Question, goal: Goal) -> Frontier:
    """A cost now is spread over the plan's duration: the periods of growth that make up for it."""
    horizon, nudge = question.horizon, 1e-6
    if question.cost is None:
        return Frontier(question)
    mean, std = question.mean_and_std(Frontier(question).weights(4))
    growth = mean - std**2 / 2 - 2 * std / math.sqrt(horizon)
    level = _log_steady(goal, horizon, growth, 0)
    gain = horizon * (_log_steady(goal, horizon, growth + nudge / horizon, 0) - level)
    loss = level - _log_steady(goal, horizon, growth, -nudge)
    return Frontier(question, gain / max(loss, nudge * 1e-9) if gain > 0 else None)


def _log_steady(goal: Goal, horizon: int, growth: float, log_after_costs: float) -> float:
    """The logarithm of the amount that a steady rate of growth pays for; NaN if there is none."""
    if (path := goal.path_objective()) and path[1]:
        return math.log(path[1]) + path[0].log_value(growth, horizon, log_after_costs)
    try:
        amount = float(
            goal.cash_flows(horizon, log_after_costs).affordable(np.full(horizon, growth))
        )
    except OverflowError:
        return math.nan
    return math.log(amount) if 0 < amount < math.inf else math.nan


def plan_claim(goal: Goal, question: Question, amount: float, probability: float) -> dict[str, Any]:
    """The `claim.plan` of a certificate."""
    flows, chance = goal.cash_flows(question.horizon), Fraction(repr(probability))
    if probability == 1 - question.epsilon and goal.amount is None:
        chance = 1 - Fraction(repr(question.epsilon))
    return dict(serialise(flows._asdict() | {"amount": amount, "probability": chance}))


def plan_witness(goal: Goal, evaluation: Evaluation, amount: float) -> dict[str, Any]:
    """The `witness.plan` of a certificate."""
    returns = return_model(evaluation)
    bound = dominance.ruin_bound(cash_flows_of(goal, evaluation), returns, amount)
    windows = [
        {"first": first, "last": last, "threshold": repr(threshold), "shares": _record(shares)}
        for first, last, threshold, shares in bound.windows
    ]
    balances = _record(bound.balances) if bound.balances else {"grid": ["1"], "scales": []}
    return {"mean": serialise(returns.mean), "balances": balances, "windows": windows}


def _record(chain: Chain) -> Any:
    return serialise({"grid": chain.grid[1:], "scales": chain.scales[0]})
