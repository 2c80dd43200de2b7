import numpy as np
import pytest

import rgop

EXAMPLE = rgop.example_moments("sample")


def test_mine_beside_the_best():
    comparison = rgop.compare({"Utils": 0.5, "HiTec": 0.5}, EXAMPLE, horizon=120)
    best = rgop.optimize(EXAMPLE, horizon=120)
    assert comparison.feasible
    assert comparison.summary.loc["growth_rate", "best"] == best.growth_rate
    assert comparison.wealth_ratio == pytest.approx(
        best.wealth_multiple / comparison.mine.wealth_multiple
    )
    assert comparison.weights.loc["HiTec"].tolist() == [0.5, 0, -0.5]


def test_a_portfolio_outside_the_constraints_may_win_and_is_marked():
    free = rgop.optimize(EXAMPLE, horizon=120).weights
    comparison = rgop.compare(free, EXAMPLE, horizon=120, constraints=rgop.Constraints(upper=0.2))
    assert comparison.growth_gap < 0
    assert not comparison.feasible


def test_a_broken_loss_limit_says_whose_weights_broke_it():
    returns = np.random.default_rng(0).normal(0.01, [0.01, 0.1], (60, 2))
    with pytest.warns(UserWarning, match="^Yours: ") as caught:
        rgop.compare([0, 1], rgop.estimate(returns, method="sample"), horizon=12, max_loss=0.1)
    assert len(caught) == 1
