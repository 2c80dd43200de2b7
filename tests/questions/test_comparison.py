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
