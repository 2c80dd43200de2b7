"""The oracle's account of a plan, in fractions, by enumerating every path of crash returns."""

import itertools
import math
from fractions import Fraction

from tests.certificate.oracle import Problem, _exact


def _terms(document):
    """The crash distribution's gross returns with their probabilities, and the net flows."""
    problem, plan = Problem(document["problem"]), document["claim"]["plan"]
    weights = _exact(document["claim"]["weights"])
    variance, (delta1, delta2) = weights @ problem.cov @ weights, problem.deltas
    # A root that is rounded down can only favour the claim.
    doubt = Fraction(math.isqrt(int(delta1 * variance * 10**120)), 10**60)
    room, variance = problem.mean @ weights - doubt + problem.loss, delta2 * variance
    crash = [(1 - problem.loss, Fraction(1))]
    if room > 0:
        chance = variance / (variance + room**2)
        crash = [
            (1 - problem.loss, chance),
            (1 - problem.loss + room + variance / room, 1 - chance),
        ]
    flows = _exact(plan["flows"]) - Fraction(plan["amount"]) * _exact(plan["spending"])
    kept = 1 - problem.costs @ abs(weights - problem.held)
    return [each for each in crash if each[1]], [kept * Fraction(plan["start"]), *flows]


def _paths(crash, periods):
    for path in itertools.product(crash, repeat=periods):
        yield [gross for gross, _ in path], math.prod(chance for _, chance in path)


def _balances(returns, net):
    return list(itertools.accumulate(zip(returns, net[1:], strict=False), _grow, initial=net[0]))


def _grow(balance, period):
    return balance * period[0] + period[1]


def ruin(document):
    """How often the account falls below 0 under crash returns. It ignores the witness."""
    crash, net = _terms(document)
    return sum(p for returns, p in _paths(crash, len(net) - 1) if min(_balances(returns, net)) < 0)


def bound_without_a_grid(document):
    """The sum of the windows' bounds at their thresholds, with nothing merged or rounded.

    Each counts only the paths that have not run out before it.
    """
    (crash, net), total = _terms(document), 0
    for window in document["witness"]["plan"]["windows"]:
        first, last, threshold = window["first"], window["last"], Fraction(window["threshold"])
        for returns, chance in _paths(crash, last):
            cost = sum(
                max(-net[t], 0) / math.prod(returns[first - 1 : t]) for t in range(first, last + 1)
            )
            if min(before := _balances(returns, net)[:first]) >= 0:
                total += chance * (max(threshold - before[-1] / cost, 0) / (threshold - 1)) ** 2
    return total


def plan_refutation(document):
    """What is wrong with the plan's claim, or None if it holds under crash returns."""
    chance = Fraction(document["claim"]["plan"]["probability"])
    if chance <= 0:
        return "the claim is empty"
    return "the plan runs out too often" if ruin(document) > 1 - chance else None
