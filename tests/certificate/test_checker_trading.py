"""The checker's padding of a factor covariance, and its bound over the trading constraints."""

import random
from fractions import Fraction

import numpy as np
import pytest

from rgop.certificate import checker
from tests.certificate.documents import as_text, edited, exact, rejection

DIAGONAL = [Fraction(4), Fraction(0), Fraction(-3)]


def padding(loadings, specific, monkeypatch):
    """What is added to the diagonal of a factor covariance that is not definite."""
    between, seen = np.diag(DIAGONAL) * Fraction(1), []
    given = {"loadings": loadings, "factor_cov": between.tolist(), "specific_var": specific}
    monkeypatch.setattr(checker, "is_definite", lambda padded: not seen.append(padded))
    model = checker.Factors({key: as_text(part) for key, part in given.items()}, len(specific))
    model.require_definite(checker.unwatched)
    return (np.array(seen[0]) - between).diagonal()


def test_the_padding_is_a_rounding_error_of_the_diagonal(monkeypatch):
    added = padding([["0"] * 3], ["1"], monkeypatch)
    assert list(added * 10**9) == [4, 1, 3]


@pytest.mark.parametrize(("specific", "least"), [(["1/7", "1/2"], 0.99), (["2/3", "2/5"], 0.7)])
def test_the_specific_variances_make_up_for_the_padding(specific, least, monkeypatch):
    loadings = np.array(exact([["1/3", "-2/7", "5"], ["3/11", "1", "-1/9"]])) * 10**7
    added = padding(loadings.tolist(), specific, monkeypatch)
    assert least < (loadings**2 @ added / exact(specific)).sum() < 1


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_is_the_most_of_the_lagrangian(seed):
    """Every kink lies on the grid. At a cost multiplier of 1 the tangent is −C."""
    rng, grid = random.Random(seed), [Fraction(k, 4) for k in range(-6, 7)]

    def draw(least, most):
        return [Fraction(rng.randint(least, most), 10) for _ in range(3)]

    held = rng.sample(grid, 2)
    held.append(1 - sum(held))
    bounds = [sorted(rng.sample(grid, 2)) for _ in held]
    costs, slope, row, (budget, turnover, gross) = draw(1, 5), draw(-9, 9), draw(-3, 3), draw(0, 4)
    terms = {
        "holdings": as_text(held),
        "cost": as_text(costs),
        "max_turnover": "2",
        "max_gross": "3",
    }
    lower, upper = (as_text(list(side)) for side in zip(*bounds, strict=True))
    limits = checker.Constraints(
        {"lower": lower, "upper": upper, "A": [as_text(row)], "b": ["5"]},
        checker.Trading({"trading": terms, "horizon": 2}, 3),
    )
    prices = [budget, ["1/3"], "1", turnover, gross]
    most = sum(
        max(
            (gain - budget - a / 3) * x - (cost / 2 + turnover) * abs(x - h) - gross * abs(x)
            for x in grid
            if low <= x <= high
        )
        for gain, a, cost, h, (low, high) in zip(slope, row, costs, held, bounds, strict=True)
    )
    bound = limits.bound(slope, dict(zip(limits.multipliers, as_text(prices), strict=True)))
    assert bound == most + budget + Fraction(5, 3) + 2 * turnover + 3 * gross


@pytest.mark.parametrize("holdings", [["0.25001", "0.75"], ["0.24999", "0.75"], ["0", "0"]])
def test_holdings_may_be_rounded_or_absent(holdings):
    changes = {"problem.trading.holdings": holdings, "claim.lower": "-1", "claim.upper": "1"}
    assert rejection(edited("21-given-trading", changes)) is None
