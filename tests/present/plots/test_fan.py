import numpy as np
import pytest

import rgop
from rgop.report import plot_fan
from tests.present.samples import MOMENTS, axes, curves, legend, returns

MINE = {"Stocks": 0.6, "Bonds": 0.4}
PAPERS, TYPICAL = (
    "Any uncorrelated returns (the paper's)",
    "A typical outcome, which is no guarantee",
)
HISTORY = returns(["Stocks", "Bonds"], 240)


def test_each_line_is_what_the_same_weights_guarantee_at_that_horizon():
    held = rgop.held_out(HISTORY, horizon=120, weights=MINE, max_loss=0.3)
    ax = plot_fan(held, ax=axes())
    drawn = curves(ax)
    assert all(label.startswith(TYPICAL) for label in legend(ax)[4:])
    assert ax.get_xlabel() == "Horizon in years"
    names = {
        "independent": "Independent months, none below -30%",
        "uncorrelated": "Any uncorrelated returns, none below -30%",
    }
    for dependence, name in names.items():
        allowed = drawn[f"{name}: allowing for estimation error"]
        exact = drawn[f"{name}: if the estimates are right"]
        for point in (1, 15, -1):
            options = {"weights": MINE, "max_loss": 0.3, "dependence": dependence}
            same = rgop.held_out(HISTORY, horizon=round(12 * exact[point, 0]), **options)
            assert allowed[point, 1] == pytest.approx(same.wealth_multiple)
            assert exact[point, 1] == pytest.approx(same.portfolio.wealth_multiple)


def test_a_variance_ratio_is_drawn_from_its_first_horizon_and_without_independence():
    mine = rgop.evaluate(MINE, MOMENTS, horizon=60, dependence=rgop.Autocorrelation(4.5))
    ax = plot_fan(mine, ax=axes())
    first, *others = legend(ax)
    assert (curves(ax)[first][0, 0], others) == (5, [PAPERS, TYPICAL])


def test_a_support_holds_at_its_own_horizon_alone():
    support = rgop.EllipsoidalSupport(MOMENTS.mean, MOMENTS.cov, 4)
    mine = rgop.evaluate(MINE, MOMENTS, horizon=60, ambiguity=support)
    drawn = curves(plot_fan(mine, ax=axes()))
    np.testing.assert_allclose(
        drawn["Any uncorrelated returns, within an ellipsoid of size 4"],
        [[60, mine.wealth_multiple]],
    )
    plain = rgop.evaluate(MINE, MOMENTS, horizon=60).wealth_multiple
    assert drawn["The same weights, without the support"][-1, 1] == pytest.approx(plain)


def test_the_guarantee_that_the_weights_were_chosen_for_is_drawn_first():
    assert legend(plot_fan(rgop.optimize(MOMENTS, horizon=60), ax=axes()))[0] == PAPERS


def test_each_point_is_net_of_the_cost_as_the_library_has_it():
    options = {"cash_rate": 0.002, "holdings": {"Stocks": 1}, "cost": 0.02}
    ax = plot_fan(rgop.evaluate({"cash": 1}, MOMENTS, horizon=12, **options), ax=axes())
    for horizon, wealth in curves(ax)[legend(ax)[0]][1:]:
        same = rgop.evaluate({"cash": 1}, MOMENTS, horizon=int(horizon), **options)
        assert wealth == pytest.approx(same.wealth_multiple, rel=1e-12)
