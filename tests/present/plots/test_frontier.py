import numpy as np
import pytest

import rgop
from rgop.report import plot_frontier
from tests.present.samples import MOMENTS, QUADRATIC, axes, curves, subtitle


def test_the_optimum_lies_on_the_frontier_below_kelly():
    best = rgop.optimize(
        MOMENTS, horizon=1200, constraints=rgop.Constraints(upper=0.6), cash_rate=0
    )
    ax = plot_frontier(best, ax=axes())
    drawn = curves(ax)
    assert drawn["Robust"].tolist() == [[best.std, best.mean]]
    assert np.interp(best.std, *drawn["Frontier"].T) == pytest.approx(best.mean, rel=1e-3)
    assert drawn["Kelly"][0, 1] == pytest.approx(0.6 * 0.01 + 0.4 * 0.006)
    assert drawn["Single assets and cash"][[0, -1]].tolist() == [[0.05, 0.01], [0, 0]]
    named = {text.get_text(): tuple(text.xy) for text in ax.texts[1:]}
    assert set(named) == {"Robust", "Kelly", "Stocks", "Bonds", "Gold", "cash"}
    assert (named["Robust"], named["Stocks"]) == ((best.std, best.mean), (0.05, 0.01))
    assert QUADRATIC in subtitle(ax)


def test_given_weights_meet_the_long_only_frontier_unless_they_are_compared():
    ax = plot_frontier(rgop.evaluate({"Gold": 1}, MOMENTS, horizon=12), ax=axes())
    assert ax.get_title("left").endswith("long only")
    assert curves(ax)["Kelly"].tolist() == [[0.05, 0.01]]
    both = rgop.compare({"Gold": 1}, MOMENTS, horizon=12, constraints=rgop.Constraints(upper=0.5))
    drawn = curves(plot_frontier(both, ax=axes()))
    assert drawn["Frontier"][:, 1].max() == pytest.approx(0.008)
    assert (drawn["Yours"][0, 1], drawn["Best"][0, 1]) == (0.006, both.best.mean)
