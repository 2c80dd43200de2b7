import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rgop
from tests.experiments.markets import monthly_returns

RETURNS = monthly_returns(96)
OPTIONS = {"window": 24, "refit": 5, "horizon": 12, "epsilon": 0.4, "estimator": "sample"}


def run(returns=RETURNS, **options):
    return rgop.backtest(returns, **(OPTIONS | {"strategies": "rgop"} | options))


def test_the_record_is_that_of_a_plain_loop_over_the_starts():
    strategies = ["rgop", "kelly", "1/n", "universal"]
    result = run(strategies=strategies, max_loss=0.2, universal_samples=1000)
    for name in strategies:
        realised, promised = [], []
        for start in range(24, 96 - 12 + 1):
            refit = start - (start - 24) % 5
            weights = result.weights[name].iloc[refit - 24]
            moments = rgop.estimate(RETURNS[refit - 24 : refit], method="sample")
            realised.append((1 + RETURNS[start : start + 12] @ weights).prod())
            held = [
                rgop.evaluate(weights, moments, horizon=12, epsilon=0.4, **model)
                for model in ({}, {"max_loss": 0.2}, {"max_loss": 0.2, "dependence": "independent"})
            ]
            gross = 1 + held[0].mean
            variance = np.log1p((held[0].std / gross) ** 2)
            median = (gross * np.exp(-variance / 2)) ** 12
            quantile = stats.lognorm.ppf(0.4, np.sqrt(12 * variance), scale=median)
            promised.append([*(each.wealth_multiple for each in held), quantile])
        record = result.promises.loc[name]
        kinds = ["paper", "uncorrelated", "independent", "lognormal"]
        assert record.loc[kinds, "starts"].tolist() == [61] * 4
        np.testing.assert_allclose(record.loc[kinds, "realised"], np.median(realised))
        np.testing.assert_allclose(record.loc[kinds, "promised"], np.median(promised, axis=0))
        kept = np.mean(np.transpose(promised) <= np.array(realised), axis=1)
        np.testing.assert_allclose(record.loc[kinds, "kept"], kept)
        assert 0 < kept[-1] < 1


def test_a_promise_is_made_from_the_past_alone_and_a_crash_breaks_it():
    calm, crash = RETURNS[:36], RETURNS[:36].copy()
    crash.iloc[24:] = -0.1
    before, after = (run(each, refit=12).promises for each in (calm, crash))
    assert before["promised"].equals(after["promised"])
    assert (before.loc[("rgop", "paper"), "kept"], after["kept"].max()) == (1, 0)


@pytest.mark.parametrize("model", [{}, {"dependence": "independent", "max_loss": 0.3}])
def test_the_held_out_promise_is_that_of_held_out_on_the_window(model):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        record = run(RETURNS[:84], window=72, executor=executor, **model).promises.loc["rgop"]
    fair = rgop.held_out(RETURNS[:72], horizon=12, epsilon=0.4, estimator="sample", **model)
    kind = model.get("dependence", "paper")
    assert record.loc[f"{kind}, held out", "promised"] == pytest.approx(fair.wealth_multiple)
    assert fair.wealth_multiple < record.loc[kind, "promised"]


def test_costs_are_not_in_it_and_it_says_so():
    result = run(cost=0.05)
    assert result.promises.equals(run(cost=0).promises)
    assert "costs are in neither" in result._repr_html_()


def test_rgop_plus_promises_less_for_its_ambiguity():
    record = run(RETURNS[["gold"]], strategies=["rgop", "rgop+"]).promises["promised"]
    assert record["rgop+", "paper"] < record["rgop", "paper"]
    assert record["rgop+", "lognormal"] == record["rgop", "lognormal"]


def test_cash_keeps_its_exact_promise():
    assert (run(strategies={"cash": 1}, cash_rate=0.003).promises["kept"] == 1).all()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_delisted_holding_is_sold_during_the_span():
    returns = pd.DataFrame({"A": [0.0, 0.1, 0.2, 0.1, 0.3], "B": [0.1, 0.05, -0.2, np.nan, 0.5]})
    options = {"window": 2, "horizon": 3, "missing": "point-in-time"}
    moments = rgop.Moments([0.01, 0.01], np.eye(2) / 100)
    record = run(returns, strategies="1/n", estimator=lambda past: moments, **options).promises
    np.testing.assert_allclose(record["realised"], 1 * 1.05 * 1.3)


def test_there_is_no_record_without_a_horizon_that_fits(tmp_path):
    assert run(horizon=None).promises is None
    result = run(horizon=73)
    assert result.promises.empty
    assert "No promise can be checked" in result._repr_html_()
    assert result.save(tmp_path)[-1].name == "promises.csv"


def test_a_broken_limit_on_losses_is_named():
    with pytest.warns(UserWarning, match="no period loses more than 1%, but 'rgop' lost more"):
        run(max_loss=0.01)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("years", [10, 20])
def test_the_century_in_the_docs(real_data, years):
    returns = rgop.read_returns(real_data / "french" / "10_Industry_Portfolios_v202511.txt")
    options = {"refit": 3, "strategies": "rgop", "estimator": "ledoit-wolf", "max_loss": 0.3}
    record = rgop.backtest(returns, window=12 * years, horizon=12 * years, **options).promises
    starts, _, realised, _ = record.iloc[0]
    page = (Path(__file__).parents[3] / "docs" / "experiments.md").read_text("utf-8")
    sentence = f"Over {years} years, the median of {starts:.0f} starts grew to {realised:.2f}."
    assert sentence in " ".join(page.split())
    for kind in ("paper", "paper, held out", "independent", "independent, held out", "lognormal"):
        row = record.loc["rgop", kind]
        cells = page.partition(f"| `{kind}` | ")[2].partition(" |\n")[0].split(" | ")
        stated = {10: cells[:2], 20: cells[2:]}[years]
        assert stated == [f"{row['promised']:.2f}", f"{1 - row['kept']:.1%}"]
