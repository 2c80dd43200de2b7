import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.experiments.backtests.strategies import BUILT_IN
from tests.experiments.markets import monthly_returns

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

WHOLE = pd.concat([monthly_returns(72), monthly_returns(72, 1).add_suffix("2")], axis=1)
NO_UNIVERSAL = list(BUILT_IN[:-1])


def changing():
    """stocks2 lists at row 10, and gold delists at row 39."""
    returns = WHOLE.copy()
    returns.iloc[:10, 3] = returns.iloc[39:, 2] = np.nan
    return returns


def run(returns, **options):
    options = {"window": 30, "refit": 6, "strategies": ["rgop", "kelly", "1/n"], **options}
    return rgop.backtest(returns, missing="point-in-time", **options)


def drifting(past, holdings):
    return holdings if holdings.any() else np.full(past.shape[1], 1 / past.shape[1])


def test_without_gaps_it_changes_nothing():
    plain = rgop.backtest(WHOLE, window=30, refit=6, strategies=NO_UNIVERSAL)
    assert run(WHOLE, strategies=NO_UNIVERSAL).weights.equals(plain.weights)


def test_each_refit_chooses_among_the_assets_with_a_full_window():
    returns = changing()
    weights = run(returns, estimator="sample", horizon=60).weights["rgop"]
    for period in range(0, 42, 6):
        moments = rgop.estimate(returns[period : period + 30].dropna(axis=1), method="sample")
        best = rgop.optimize(moments, horizon=60).weights.reindex(returns.columns, fill_value=0)
        np.testing.assert_allclose(weights.iloc[period], best, atol=1e-12)


def test_a_delisted_holding_is_sold_at_its_last_price():
    returns = pd.DataFrame({"A": [0.0, 0.1, 0.2, 0.1, 0.3], "B": [0.1, 0.0, -0.2, np.nan, np.nan]})
    result = run(returns, window=2, strategies="1/n", cost=0.01)
    assert result.weights["1/n"].to_numpy().tolist() == [[0.5, 0.5], [0.5, 0.5], [1, 0]]
    # B is held into the row that it misses, earns nothing there, and is then sold for A.
    turnover = np.array([1, 0.2, 2 * 0.5 / 1.05])
    np.testing.assert_allclose(result.turnover["1/n"], turnover)
    expected = np.array([1, 1.05, 1.3]) * (1 - 0.01 * turnover) - 1
    np.testing.assert_allclose(result.returns["1/n"], expected)
    assert any("Sold 1 holding" in text and "B (3)" in text for text in result.warnings)


def test_an_asset_that_lost_everything_is_not_bought_again():
    returns = changing()
    returns.iloc[38, 2] = -1
    assert not run(returns).weights["1/n"]["gold"].iloc[9:].any()


def test_after_a_gap_an_asset_returns_once_its_window_is_full():
    returns = WHOLE.copy()
    returns.iloc[32, 0] = np.nan
    held = run(returns).weights["1/n"]["stocks"].to_numpy() > 0
    assert np.flatnonzero(~held).tolist() == list(range(3, 36))


def test_a_date_on_which_nothing_trades_is_skipped():
    returns = WHOLE.copy()
    returns.iloc[40] = np.nan
    result = run(returns)
    assert result.returns.index.equals(WHOLE.index[30:].delete(10))
    assert "no asset has a return" in result.warnings[0]


@pytest.mark.parametrize("first_changed", [30, 36, 39, 40, 47])
@pytest.mark.parametrize("change", ["delist", "survive", "suspect", "newcomer"])
def test_later_rows_change_no_earlier_weight(first_changed, change):
    returns, later = changing(), slice(first_changed, None)
    other = returns.copy()
    other.iloc[later] *= -1
    if change == "delist":
        other.iloc[later, :2] = np.nan
    elif change == "survive":
        other.iloc[later] = WHOLE.iloc[later]
    elif change == "suspect":
        other.iloc[later, 0] = 0.0
        other.iloc[-3, 1] = 30
    else:
        other.insert(0, "new", monthly_returns(72, 2)["bonds"].iloc[later])
    options = {
        "strategies": [*NO_UNIVERSAL, drifting],
        "weights": {"gold": 0.3, "stocks2": 0.3, "bonds2": 0.4},
        "constraints": rgop.Constraints(lower=0.01, upper=0.4),
    }
    before, after = run(returns, **options).weights, run(other, **options).weights
    known = first_changed - 30 + 1
    np.testing.assert_allclose(after[before.columns][:known], before[:known], rtol=0, atol=1e-15)
    assert not np.allclose(after[before.columns], before)


def test_limits_on_absent_assets_lapse_and_the_rest_hold_in_every_period():
    limits = rgop.Constraints(
        lower={"gold": 0.25, "stocks2": 0.1},
        upper=0.3,
        groups={"metal": (["gold"], 0.2, None), "pair": (["gold", "gold2"], 0.28, None)},
    )
    result = run(changing(), constraints=limits)
    for name in ("rgop", "kelly"):
        weights = result.weights[name]
        np.testing.assert_allclose(weights.sum(axis=1), 1)
        assert weights.max().max() <= 0.3 + 1e-9
        assert (weights["gold"] + weights["gold2"]).min() >= 0.28 - 1e-9
        assert weights["gold"][:10].min() >= 0.25 > weights["gold"][10:].max() == 0
        assert weights["stocks2"][12:].min() >= 0.1 > weights["stocks2"][:10].max() == 0


def test_limits_need_room_only_among_the_assets_of_each_date():
    returns = WHOLE.copy()
    returns.iloc[:20, 3] = returns.iloc[39:, 2] = np.nan
    result = run(returns, constraints=rgop.Constraints(lower=0.19))
    assert result.weights["rgop"]["bonds"].min() >= 0.19
    with pytest.raises(rgop.InfeasibleError, match=r"2003-07-31: .* 5 assets .* add up to 0.9"):
        run(returns, constraints=rgop.Constraints(upper=0.18))


def test_a_strategy_that_is_left_with_nothing_chooses_again():
    def all_in(past):
        return {"gold" if "gold" in past else "bonds": 1}

    weights = run(changing(), strategies=all_in).weights["all_in"]
    assert weights["gold"].tolist() == [1] * 10 + [0] * 32
    assert weights["bonds"].tolist() == [0] * 10 + [1] * 32


def test_a_mix_holds_what_is_listed_in_its_own_proportions():
    mix = {"gold": 0.5, "stocks2": 0.3, "bonds": 0.2}
    weights = run(changing(), weights=mix).weights["mine"][list(mix)]
    np.testing.assert_allclose(weights.iloc[[0, 10, 20]], [[0.5, 0.3, 0.2], *[[0, 0.6, 0.4]] * 2])
    with pytest.raises(rgop.DataError, match="None of its assets is listed"):
        run(changing(), weights={"gold": 1})


def test_the_universal_portfolio_is_left_out_or_refused():
    result = run(changing(), strategies=None)
    assert list(result.summary.index) == NO_UNIVERSAL
    assert "universal is left out" in result.warnings[0]
    with pytest.raises(rgop.DataError, match="same assets throughout"):
        run(changing(), strategies="universal")


def test_unusable_returns_are_still_named():
    with pytest.raises(rgop.DataError, match="percent"):
        run(100 * changing())
    with pytest.raises(rgop.DataError, match="look like prices"):
        run(50 * (1 + changing()).cumprod())
    with pytest.raises(rgop.DataError, match="No asset has a return in each of the 30 rows"):
        run(WHOLE.mask(np.eye(72, 6, dtype=bool)))
    faulty = changing()
    faulty.iloc[50, 0] = 99
    assert any("change of unit" in text for text in run(faulty).warnings)
