"""What a plan would have paid in plain cash, and from each start in the user's own history.

None of this is a guarantee. It shows how much room the guarantee leaves.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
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
