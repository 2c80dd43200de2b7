"""A search of the efficient frontier, for a figure that rises with mean and falls with risk."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TypeAlias

from rgop._base.arrays import Floats
from rgop.guarantees.choice import independent_guarantee
from rgop.model.question import Question
from rgop.solvers import cash
from rgop.solvers.frontier import markowitz
from rgop.solvers.problem import Solution

# A figure, and a growth rate that decides between equal ones, such as two probabilities of 0.
Score: TypeAlias = tuple[float, float]

# The first scan multiplies the risk aversion by 3 at a time, from well past Kelly's.
_SCAN = [3.0**power for power in range(-2, 12)]
_USUAL_AVERSION = 6.0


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

    def best(self, score: Callable[[float], Score], halvings: int, tolerance: float) -> float:
        """The risk aversion with the highest `score`, which may have several peaks and plateaus.

        A scan finds the highest, and then the gaps on both sides of it are halved in turn, until
        the figures there are within a relative `tolerance` of it. Interpolation would miss the
        narrow peaks that a figure has where few crashes are expected.
        """
        scores = {aversion: score(aversion) for aversion in self._scan()}
        for _ in range(halvings):
            tried, highest = sorted(scores), max(scores.values())
            peak = [i for i, aversion in enumerate(tried) if scores[aversion] == highest]
            gaps = [tried[i : i + 2] for i in (peak[0] - 1, peak[-1]) if 0 <= i < len(tried) - 1]
            drops = [highest[0] - scores[end][0] for gap in gaps for end in gap]
            if len(peak) == 1 and len(gaps) == 2 and max(drops) < tolerance * highest[0]:
                break
            for low, high in gaps:
                middle = math.sqrt(low * high)
                scores[middle] = score(middle)
        scores = {math.inf: score(math.inf)} | scores
        return max(scores, key=scores.__getitem__)

    def _scan(self) -> list[float]:
        """The likeliest come first, since a point is cheaper to rule out than to score."""
        aversions = []
        for aversion in _SCAN:
            aversions.append(aversion)
            # Even over one period, Chebyshev's inequality prices risk lower than this.
            std = self.question.mean_and_std(self.weights(aversion))[1]
            if (aversion - 1) * std * self.question.epsilon**0.5 > 1:
                break
        return sorted(aversions, key=lambda each: abs(math.log(each / _USUAL_AVERSION)))
