"""A plan of level payments and spending for an investor's problem, and one call that answers it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rgop._base.arrays import Floats
from rgop._base.text import money
from rgop.analysis.plan_headline import PlanHeadline, plan_headline
from rgop.analysis.plan_weights import FIRST_LIMIT
from rgop.analysis.problem import Holdings, Problem
from rgop.errors import DataError
from rgop.model.cash_flows import Goal
from rgop.model.question import Question


class LevelFlows(NamedTuple):
    """Constant payments until `retirement`, then constant spending if the plan `is_drawn`."""

    # Sums and rates are for one period. `payment` is None if none was named.
    payment: float | None
    retirement: int | None
    # Each is a sum, and the number of periods after which it begins.
    incomes: Sequence[tuple[float, int]]
    is_drawn: bool
    amount: float | None
    inflation: float

    def goal(self, horizon: int, start: float) -> Goal:
        flows: float | Floats = self.payment or 0.0
        spending: float | Floats | None = 1.0 if self.is_drawn else None
        if (retirement := self.retirement) is not None or self.incomes:
            periods = np.arange(horizon)
            if retirement is None:
                retirement = 0 if self.is_drawn else horizon
            is_retired = periods >= retirement
            income = sum(size * (periods >= after) for size, after in self.incomes)
            flows = flows * ~is_retired + income
            spending = is_retired.astype(np.float64) if self.is_drawn else None
        terms = {"spending": spending, "amount": self.amount, "inflation": self.inflation}
        return Goal.checked(horizon, start=start, flows=flows, **terms)


def answer_plan(
    problem: Problem, flows: LevelFlows, *, wealth: float | None, horizon: int, epsilon: float
) -> PlanHeadline:
    """Choose the weights for a plan of level flows, and return its headline.

    Returns are taken to be independent, and a limit on losses is assumed if none is given.
    """
    holdings, nominal, max_loss = problem.holdings, problem.source.nominal, problem.max_loss
    if nominal is not None and holdings.has_cash and not holdings.must_invest_cash:
        raise DataError(
            "After inflation no cash is riskless, so --price-index takes no --cash-rate, nor cash "
            "among the weights. List a deposit's own returns among the assets, or assume a fixed "
            "rate of inflation instead (--inflation 2%/y)."
        )
    start = _starting_wealth(wealth, holdings, flows)
    limit = FIRST_LIMIT if max_loss is None else max_loss
    problem = problem._replace(dependence="independent", max_loss=limit)
    given = problem.arguments(is_optimised=holdings.weights is None)
    question = Question.checked(horizon=horizon, epsilon=epsilon, weights=holdings.weights, **given)
    if holdings.account is not None:
        question = question._replace(wealth=holdings.wealth or wealth or None)
    goal, is_assumed = flows.goal(horizon, start), max_loss is None
    return plan_headline(question, goal, problem.refit, assume_limit=is_assumed, nominal=nominal)


def _starting_wealth(stated: float | None, holdings: Holdings, flows: LevelFlows) -> float:
    """The initial wealth: as `stated`, or else the value of the holdings or of the weights."""
    worth = holdings.wealth
    if stated is None and worth:
        return round(worth, 2)
    if stated is None:
        if flows.payment is None and (flows.amount is not None or flows.incomes):
            raise DataError("Say what you start with (--wealth 250,000), or give your --holdings.")
        return 1.0 if flows.payment is None else 0.0
    if holdings.account is not None and worth and abs(stated - worth) > 0.5:
        raise DataError(
            f"--wealth is {money(stated)}, but the holdings are worth {money(worth)}. Leave "
            "--wealth out, and give any new money as --add-cash."
        )
    return stated
