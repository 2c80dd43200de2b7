import numpy as np
import pytest

import rgop
from rgop.report import plot_guarantee
from tests.present.samples import MOMENTS, QUADRATIC, REAL, axes, curves, subtitle

MINE = {"Stocks": 0.6, "Bonds": 0.4}


@pytest.mark.parametrize(
    "model", [{}, {"max_loss": 0.3}, {"ambiguity": rgop.MomentAmbiguity(0.01, 1.5)}]
)
def test_the_line_is_what_the_same_weights_guarantee_at_each_horizon(model):
    best, ax = rgop.optimize(MOMENTS, horizon=120, epsilon=0.1, **model), axes()
    assert plot_guarantee(best, ax=ax, periods_per_year=12) is ax
    drawn = curves(ax)
    for years, wealth in drawn["90% guarantee"][::20]:
        same = rgop.evaluate(best.weights, MOMENTS, horizon=round(12 * years), epsilon=0.1, **model)
        assert wealth == pytest.approx(same.wealth_multiple)
    [dot] = [points for label, points in drawn.items() if "at the horizon" in label]
    assert dot.tolist() == [[10, pytest.approx(best.wealth_multiple)]]
    assert (drawn["90% guarantee"][:, 1] < drawn["Lognormal 10% quantile"][:, 1]).all()
    assert (drawn["Lognormal 10% quantile"][:, 1] < drawn["Lognormal median"][:, 1]).all()
    assert (REAL if "max_loss" in model else QUADRATIC) in subtitle(ax)


def test_a_support_is_not_solved_again(monkeypatch):
    support = rgop.EllipsoidalSupport(MOMENTS.mean, MOMENTS.cov, 4)
    mine = rgop.evaluate(MINE, MOMENTS, horizon=60, ambiguity=support)
    monkeypatch.delattr("rgop.solvers.support.solve")
    drawn = curves(plot_guarantee(mine, ax=axes()))
    plain = dict(drawn["95% guarantee, without the support"].tolist())[60]
    assert plain == pytest.approx(rgop.evaluate(MINE, MOMENTS, horizon=60).wealth_multiple)
    [dot] = [points for label, points in drawn.items() if label.endswith("with it")]
    assert plain < dot[0, 1] == pytest.approx(mine.wealth_multiple)


def test_a_horizon_that_overflows_wealth_shows_growth():
    best = rgop.optimize(MOMENTS, horizon=10**12)
    ax = plot_guarantee(best, ax=axes())
    assert (ax.get_xscale(), ax.get_ylabel()) == ("log", "Growth rate a period")
    assert dict(curves(ax)["95% guarantee"].tolist())[10**12] == best.growth_rate


def test_all_cash_is_certain():
    ax = plot_guarantee(rgop.optimize(MOMENTS, horizon=1, cash_rate=0.002), ax=axes())
    horizons, wealth = curves(ax)["Certain"].T
    np.testing.assert_allclose(wealth, 1.002**horizons, rtol=1e-7)


def test_a_table_and_a_comparison_show_their_own_figures():
    table = rgop.by_horizon(MOMENTS, horizons=[12, 120, 600], cash_rate=0.001)
    expected = table.summary["wealth_multiple"].reset_index()
    np.testing.assert_allclose(curves(plot_guarantee(table, ax=axes()))["95% guarantee"], expected)
    both = rgop.compare(MINE, MOMENTS, horizon=60)
    drawn = curves(plot_guarantee(both, ax=axes()))
    for owner, portfolio in (("Yours", both.mine), ("Best", both.best)):
        wealth = dict(drawn[f"{owner}: 95% guarantee"].tolist())[60]
        assert wealth == pytest.approx(portfolio.wealth_multiple)
