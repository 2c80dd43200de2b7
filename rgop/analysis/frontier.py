"""A search of the efficient frontier, for a figure that rises with mean and falls with risk."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from rgop._base.arrays import Floats
from rgop.guarantees.choice import independent_guarantee
from rgop.model.question import Question
from rgop.solvers import cash
from rgop.solvers.frontier import markowitz
from rgop.solvers.problem import Solution

# The first scan multiplies the risk aversion by 3 at a time, from well past the Kelly portfolio.
_SCAN = [3.0**power for power in range(-2, 12)]


class Frontier:
    """The Markowitz portfolios under a question's constraints, for independent returns.

    The cost of trading is spread over `cost_horizon` periods, by default the question's horizon.
    """

    def __init__(self, question: Question, cost_horizon: float | None = None) -> None:
        self.question = question
        problem = independent_guarantee(question).uncorrelated.problem(question)
        self._problem = problem._replace(cost_horizon=cost_horizon or problem.cost_horizon)
        self._solved: dict[float, Solution] = {}

    def weights(self, risk_aversion: float) -> Floats:
        """Those that maximise mean − `risk_aversion` × variance / 2, net of costs.

        At infinity they are all cash if that is allowed, and otherwise have the least variance.
        """
        if risk_aversion == math.inf:
            self.weights(_SCAN[0])  # it names the fault in constraints that nothing meets
            if cash.tangency_portfolio(self._problem) is not None:
                return cash.all_cash(self.question.size)
            risk_aversion = _SCAN[-1]
        if (tolerance := 1 / risk_aversion) not in self._solved:
            self._solved[tolerance] = markowitz(self._problem, tolerance, self._solved)
        return self._solved[tolerance].weights

    def best(self, score: Callable[[float], Any], halvings: int = 5) -> float:
        """The risk aversion with the highest `score`, which may have several peaks and plateaus.

        A scan finds the highest, and then the gaps on both sides of it are halved in turn.
        """
        scores = {}
        for aversion in _SCAN:
            scores[aversion] = score(aversion)
            # Even over one period, Chebyshev's inequality prices risk lower than this.
            std = self.question.mean_and_std(self.weights(aversion))[1]
            if (aversion - 1) * std * self.question.epsilon**0.5 > 1:
                break
        for _ in range(halvings):
            tried, highest = sorted(scores), max(scores.values())
            peak = [i for i, aversion in enumerate(tried) if scores[aversion] == highest]
            for left in (peak[0] - 1, peak[-1]):
                if 0 <= left < len(tried) - 1:
                    middle = math.sqrt(tried[left] * tried[left + 1])
                    scores[middle] = score(middle)
        scores = {math.inf: score(math.inf)} | scores
        return max(scores, key=scores.__getitem__)
