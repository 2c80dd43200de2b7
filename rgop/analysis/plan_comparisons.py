"""What a plan would have paid in plain cash, and from each start in the user's own history.

None of this is a guarantee. It shows how much room the guarantee leaves.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rgop._base.arrays import Floats
from rgop.analysis.planning import Goal, cash_flows_of
from rgop.guarantees.protocol import Evaluation
from rgop.model.cash_flows import CashFlows

# With fewer, the worst start and the median one are all but the same.
_LEAST_STARTS = 12
_CELLS_AT_ONCE = 1_000_000


class Path(NamedTuple):
    """One run of log returns, and the largest amount that the plan could pay on it."""

    log_returns: Floats
    amount: float
    start: Hashable = None


class Replay(NamedTuple):
    """The plan's weights from every start date, which they were chosen with hindsight for."""

    worst: Path
    median: Path
    amounts: Floats


class Comparisons(NamedTuple):
    flows: CashFlows
    cash: Path
    replay: Replay | None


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
        is_retired = periods >= (
            retirement if retirement is not None else 0 if is_drawn else horizon
        )
        flows = payment * ~is_retired + sum(size * (periods >= after) for size, after in incomes)
        spending = is_retired.astype(np.float64) if is_drawn else None
    terms = {"flows": flows, "spending": spending, "amount": amount, "inflation": inflation}
    return Goal.checked(horizon, start=start, **terms)


def comparisons(goal: Goal, evaluation: Evaluation) -> Comparisons | None:
    """None for a plan that is too long to be followed period by period.

    Plain cash earns the cash rate, or nothing. Against a deflated history, it loses that history's
    average inflation.
    """
    question = evaluation.question
    try:
        flows = cash_flows_of(goal, evaluation)
    except OverflowError:
        return None
    rate = math.log1p(question.cash_rate or 0)
    if (inflation := question.market.inflation) is not None:
        rate -= float(np.log1p(inflation).mean())
    steady = np.full(question.horizon, rate)
    cash = Path(steady, float(flows.affordable(steady)))
    return Comparisons(flows, cash, _replay(flows, evaluation))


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
        Path(runs[i], float(amounts[i]), history.index[i])
        for i in (order[0], order[(len(order) - 1) // 2])
    )
    return Replay(worst, median, amounts)
