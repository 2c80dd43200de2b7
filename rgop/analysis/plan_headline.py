"""Answering an investor's plan: its guarantee on each basis, and two benchmarks.

The benchmarks are what it would have paid in plain cash, and from each start in the user's own
history. They are no guarantee, and show how much room the guarantee leaves.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from rgop._base.arrays import Floats
from rgop._base.text import money
from rgop.analysis.cross_validation import cross_validated_lowest
from rgop.analysis.headline import Headline, InSampleReason
from rgop.analysis.held_out import HeldOut, choice_of, warn_of_breach
from rgop.analysis.plan_bounds import Candidate
from rgop.analysis.plan_weights import (
    FIRST_LIMIT,
    PlanChoice,
    candidate_for,
    choose_cross_validated,
    choose_in_sample,
)
from rgop.analysis.plans import Plan, goal_of, plan_of
from rgop.analysis.portfolio import evaluation_of
from rgop.analysis.problem import Holdings, Problem
from rgop.analysis.scenarios import Basis, Figure, Scenario
from rgop.errors import DataError, RgopError
from rgop.estimation.refitting import Refit
from rgop.guarantees.protocol import Evaluation
from rgop.model.cash_flows import CashFlows, Goal, PlanTooLargeError
from rgop.model.frequency import Frequency
from rgop.model.question import Question

# With fewer, the worst start and the median one are all but the same.
_LEAST_STARTS = 12
_CELLS_AT_ONCE = 1_000_000


class PlanHeadline(NamedTuple):
    """The figures that a plan leads with. `headline.result` is the weights' in-sample `Plan`.

    Figures are amounts, or probabilities if the goal has an amount. The first is the one to act on,
    unless the headline withholds it. An amount is negative if the fixed flows alone are unsafe.
    """

    headline: Headline
    goal: Goal
    figures: list[Figure]
    # The median amount, on the basis of the first figure.
    typical: float
    # The figures for the holdings as a fixed mix, if there are any.
    without_trades: list[Figure] | None
    is_limit_assumed: bool
    # The factor by which the first figure widens the variance, for autocorrelation.
    variance_ratio: float
    # The assets whose return is an interest rate, held or not, and the most that the first figure
    # counts on from each in a period, before inflation.
    interest_assets: Mapping[Hashable, float]


def plan_headline(
    question: Question,
    goal: Goal,
    refit: Refit | InSampleReason,
    *,
    assume_limit: bool,
    nominal: pd.DataFrame | None = None,
) -> PlanHeadline:
    """Choose a plan's weights for its leading figure, and gather the figures to show.

    To `assume_limit` is to replace the question's limit on losses, which may be `FIRST_LIMIT`. If
    the history was deflated, `nominal` is what it was before, where an interest rate can be seen.
    """
    no_sample: InSampleReason | RgopError | None = None
    if isinstance(refit, InSampleReason):
        no_sample = refit
    else:
        try:
            choice = choose_cross_validated(
                question, goal, refit, assume_limit=assume_limit, nominal=nominal
            )
        except RgopError as error:
            no_sample = error
    if no_sample is not None:
        choice = choose_in_sample(question, goal, assume_limit=assume_limit)
    plan = plan_of(chosen := choice.chosen, Plan)
    if chosen.sample is not None:
        warn_of_breach(chosen.evaluation, chosen.sample)
    return _headline(plan, choice, no_sample, Frequency())


def plan_headline_of(
    result: Plan | HeldOut,
    frequency: Frequency = Frequency(),  # noqa: B008 (it is immutable)
) -> PlanHeadline:
    """The headline of a `Plan`, or of a `HeldOut` that has one."""
    if isinstance(result, HeldOut):
        assert result.plan is not None
        return _headline(result.plan, choice_of(result), None, frequency)
    goal, evaluation = goal_of(result), evaluation_of(result.portfolio)
    question, choice = evaluation.question, PlanChoice(Candidate(goal, evaluation))
    if (held := question.held) is not None:
        choice = choice._replace(untraded=candidate_for(question, goal, held))
    return _headline(result, choice, InSampleReason.NO_HISTORY, frequency)


def lowest_figures(scenario: Scenario) -> list[Figure]:
    """The guaranteed lowest wealth along the path from a start of 1, by the Chernoff bound."""
    evaluation, sample = scenario
    in_sample = evaluation.guarantee.lowest_wealth(evaluation) or 0.0
    cross_validated = None if sample is None else cross_validated_lowest(evaluation, sample)
    return _figures(evaluation, in_sample, cross_validated)


def _figures(
    evaluation: Evaluation, in_sample: float, cross_validated: float | None
) -> list[Figure]:
    values = {Basis.CROSS_VALIDATED: cross_validated, Basis.IN_SAMPLE: in_sample}
    assumptions = evaluation.assumptions
    return [Figure(x, assumptions, basis) for basis, x in values.items() if x is not None]


def _headline(
    plan: Plan,
    choice: PlanChoice,
    no_sample: InSampleReason | RgopError | None,
    frequency: Frequency,
) -> PlanHeadline:
    def figures(each: Candidate, in_sample: float) -> list[Figure]:
        return _figures(each.evaluation, in_sample, None if each.sample is None else each.leading)

    chosen, untraded, goal = choice.chosen, choice.untraded, goal_of(plan)
    evaluation, sample, typical = evaluation_of(plan.portfolio), chosen.sample, plan.typical
    if sample is not None and evaluation.std:
        typical = min(typical, chosen.typical_amount(sample.mean, sample.std))
    return PlanHeadline(
        Headline.of(plan, [Scenario(evaluation, sample)], no_sample, frequency),
        goal,
        figures(chosen, plan.amount if goal.amount is None else plan.probability),
        typical,
        None if untraded is None else figures(untraded, untraded.in_sample.value),
        choice.is_limit_assumed,
        1.0 if sample is None else sample.variance_ratio,
        choice.interest_assets,
    )


class ReturnPath(NamedTuple):
    """One run of log returns, and the largest amount that the plan could pay on it."""

    log_returns: Floats
    amount: float
    start: Hashable = None


class Replay(NamedTuple):
    """A historical simulation from every start date. The weights were chosen with hindsight."""

    worst: ReturnPath
    median: ReturnPath
    amounts: Floats


class Benchmarks(NamedTuple):
    flows: CashFlows
    cash: ReturnPath
    replay: Replay | None


def plan_benchmarks(goal: Goal, evaluation: Evaluation) -> Benchmarks | None:
    """The plan in plain cash and in a historical simulation; None if it is too long to follow.

    Plain cash earns the cash rate, or nothing. Against a deflated history, it loses that history's
    average inflation.
    """
    question = evaluation.question
    try:
        flows = Candidate(goal, evaluation).cash_flows()
    except PlanTooLargeError:
        return None
    rate = math.log1p(question.cash_rate or 0)
    if (inflation := question.market.inflation) is not None:
        rate -= float(np.log1p(inflation).mean())
    steady = np.full(question.horizon, rate)
    cash = ReturnPath(steady, float(flows.affordable(steady)))
    return Benchmarks(flows, cash, _replay(flows, evaluation))


def _replay(flows: CashFlows, evaluation: Evaluation) -> Replay | None:
    question = evaluation.question
    history, past = question.market.history, question.past_returns(evaluation.weights)
    if history is None or past is None or len(past) - question.horizon + 1 < _LEAST_STARTS:
        return None
    runs = sliding_window_view(np.log1p(np.maximum(past, -1 + 1e-16)), question.horizon)
    batches = np.array_split(runs, math.ceil(runs.size / _CELLS_AT_ONCE))
    amounts = np.concatenate([flows.affordable(each) for each in batches])
    order = np.argsort(amounts, kind="stable").tolist()
    worst, median = (
        ReturnPath(runs[i], float(amounts[i]), history.index[i])
        for i in (order[0], order[(len(order) - 1) // 2])
    )
    return Replay(worst, median, amounts)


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
    """The headline of a plan under independent returns. A loss limit is assumed if not given."""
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
