from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import rgop

pytestmark = pytest.mark.filterwarnings("ignore:.* may be stale")

RETURNS = rgop.read_returns(Path(__file__).parents[2] / "cases/suspended.csv")
FLAT = "2022-01-31"
OPTIMISERS = ["rgop", "rgop+", "kelly", "half-kelly", "markowitz-1", "markowitz-3"]


def replay(returns=RETURNS, **options):
    options = {"window": 24, "refit": 6, "strategies": ["rgop", "kelly", "1/n"], **options}
    with pytest.warns(UserWarning, match="sits out") as raised:
        result = rgop.backtest(returns, **options)
    assert tuple(str(each.message) for each in raised) == result.warnings
    return result


def test_the_others_are_optimised_as_if_it_were_not_there():
    result = replay(strategies=[*OPTIMISERS, "1/n"])
    without = rgop.backtest(RETURNS[["Ash", "Elm"]], window=24, refit=6, strategies=OPTIMISERS)
    for name in OPTIMISERS:
        expected = [*without.weights[name].loc[FLAT], 0]
        assert result.weights[name].loc[FLAT].tolist() == pytest.approx(expected)
    assert result.weights["1/n"].loc[FLAT, "Oak"] == 1 / 3
    assert result.weights["rgop"]["Oak"].iloc[[0, -1]].min() > 0
    assert any(f"Oak sits out 1 refit ({FLAT})" in text for text in result.warnings)


def test_rgop_plus_alone_does_without_an_asset_that_seldom_moves():
    with ThreadPoolExecutor(2) as executor:
        result = replay(strategies=["rgop", "rgop+"], executor=executor)
    assert result.weights["rgop+"].loc["2021-07-31", "Oak"] == 0
    assert result.weights["rgop"].loc["2021-07-31", "Oak"] > 0
    assert "2021-07-31" in result.warnings[-1]
    assert "seldom moves" in result.warnings[-1]


@pytest.mark.parametrize(
    ("limits", "least_in_ash"),
    [
        ({"lower": {"Oak": 0.2, "Ash": 0.7}}, 0.7),
        ({"groups": {"pair": (["Ash", "Oak"], 0.9, None), "lone": (["Oak"], 0.1, None)}}, 0.9),
        ({"A": [[-1, 0, -1]], "b": [-0.8]}, 0.8),
    ],
)
def test_its_own_limits_lapse_and_the_others_bind(limits, least_in_ash):
    result = replay(constraints=rgop.Constraints(**limits))
    for name in ("rgop", "kelly"):
        held = result.weights[name].loc[FLAT]
        assert held["Oak"] == 0
        assert held["Ash"] >= least_in_ash - 1e-9
    assert "limits lapse" in result.warnings[-1]


def test_limits_that_need_it_are_refused_until_they_are_loosened():
    with pytest.raises(rgop.InfeasibleError, match=r"The returns of Oak .* Loosen"):
        rgop.backtest(RETURNS, window=24, refit=6, constraints=rgop.Constraints(upper=0.4))
    assert replay(constraints=rgop.Constraints(upper=0.5)).weights["rgop"].max().max() <= 0.5


def test_a_window_in_which_nothing_moves_is_refused():
    with pytest.raises(rgop.DataError, match="every asset are constant"):
        rgop.backtest(RETURNS[["Oak"]], window=24, refit=6, strategies="rgop")


def test_nobody_sits_out_where_nothing_is_estimated():
    result = rgop.backtest(RETURNS, window=24, refit=6, strategies="1/n")
    assert not any("sits out" in text for text in result.warnings)


def test_unlabelled_returns_are_named_by_position():
    assert "2 sits out 1 refit (36)" in replay(np.asarray(RETURNS)).warnings[-1]
