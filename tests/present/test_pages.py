"""What the pages say, and in what order."""

import datetime
import math
import re
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.experiments.backtests.measures import calendar_returns
from rgop.model.covariance import FactorModel
from rgop.model.frequency import Frequency
from rgop.report import plot_weights, write_report
from tests.present.samples import (
    AWKWARD_NAMES,
    MOMENTS,
    QUADRATIC,
    Page,
    alike,
    axes,
    factor_moments,
    returns,
)

HISTORY = returns(["A", "B", "C"], 120)
MONTHLY, PLAN = rgop.estimate(HISTORY), {"horizon": 120, "max_loss": 0.3}
KINDS = {
    "optimize": lambda: rgop.optimize(MONTHLY, horizon=120, cash_rate=0.001),
    "held out": lambda: rgop.held_out(HISTORY, horizon=120),
    "plan": lambda: rgop.held_out(HISTORY, plan=rgop.savings_plan, **PLAN),
    "compare": lambda: rgop.compare({"A": 1}, MONTHLY, horizon=120),
    "horizons": lambda: rgop.by_horizon(MONTHLY, horizons=[6, 18]),
    "target": lambda: rgop.time_to_target(MONTHLY, target=2),
    "backtest": lambda: rgop.backtest(HISTORY, window=24, horizon=24, strategies=["rgop", "1/n"]),
    "stress": lambda: rgop.stress(None, MONTHLY, horizon=12, paths=2000),
}


@pytest.fixture
def written(tmp_path):
    def write(result, **options):
        write_report(result, tmp_path / "r.html", **options)
        return Page.at(tmp_path / "r.html")

    return write


def after(page, word, count):
    start = page.words.index(word) + 1
    return page.words[start : start + count]


@pytest.mark.parametrize("kind", KINDS)
def test_a_page_speaks_of_months_says_its_caveat_twice_at_most_and_folds_its_digits(kind, tmp_path):
    before = datetime.date.today()
    write_report(KINDS[kind](), tmp_path / "r.html")
    html = (tmp_path / "r.html").read_text(encoding="utf-8")
    page = Page(html)
    unfolded = Page(re.sub(r"(?s)<details.*?</details>", "", html)).prose
    everything = " ".join([unfolded, *(text for chart in page.charts for text in chart)])
    assert re.findall(r".{30}\bperiods?\b", everything) == []
    assert everything.count(QUADRATIC) <= 2
    assert "Estimator: shrinkage" in page.prose
    assert {str(before), str(datetime.date.today())} & set(page.words)
    assert re.findall(r"[0-9]{6}(?<![.,0-9]{7})", unfolded) == []


def test_the_answer_and_the_trades_come_first(written):
    best = rgop.optimize(MOMENTS, horizon=120, holdings={"Gold": 1}, cost=0.001)
    prose = written(best).prose
    order = ["1 grows to at least", "Trades", "Weights", "Guaranteed wealth over", "Certified:"]
    assert sorted(order, key=prose.index) == order
    assert f"{-best.trades['Gold']:.2%}" in prose[prose.index("Trades") : prose.index("Weights")]
    assert "pay no costs" not in prose
    assert "if the estimates are right: any uncorrelated returns" in prose


def test_the_horizon_of_a_target_is_the_one_that_was_found(written):
    answer = rgop.time_to_target(MOMENTS, target=2)
    assert after(written(answer), "horizon", 1) == [f"{answer.horizon:,} periods"]


def test_shares_of_the_risk_are_parts_of_the_variance(written):
    page = written(rgop.evaluate({"Stocks": 0.5, "Bonds": 0.5}, MOMENTS, horizon=12))
    assert after(page, "Stocks", 2) == ["50.00%", f"{(25 + 2) / (25 + 2 + 2 + 4):.2%}"]


def test_capped_holdings_are_counted_and_not_drawn_as_equal_bars(written):
    limits = rgop.Constraints(upper=0.01)
    best = rgop.optimize(factor_moments(200), horizon=120, constraints=limits)
    page, capped = written(best, certificate=False), np.isclose(best.weights, 0.01).sum()
    assert after(page, "At the upper limit of 1%", 2) == [str(capped), f"{capped}.0%"]
    assert set(best.weights.index[best.weights > 0]) <= set(page.words)
    title = plot_weights(best, ax=axes()).get_title("left")
    assert title == f"All {(best.weights > 0).sum()} holdings, by weight"


def test_a_factor_model_is_never_made_a_matrix(tmp_path, monkeypatch):
    size, block = 10_000, FactorModel.block

    def small_block(model, assets=None):
        assert assets is not None
        assert len(assets) < size / 4
        return block(model, assets)

    moments = factor_moments(size)
    monkeypatch.setattr(FactorModel, "block", small_block)
    monkeypatch.setattr("rgop._base.process.is_single_threaded", lambda: True)  # the guard is here
    with pytest.raises(AssertionError):
        moments.cov  # noqa: B018
    both = rgop.compare(np.full(size, 1 / size), moments, horizon=120)
    write_report(both.best, tmp_path / "r.html")
    assert "Certified:" in Page.at(tmp_path / "r.html").prose
    assert (tmp_path / "r.html").stat().st_size < 2_500_000
    tracemalloc.start()
    try:
        write_report(both, tmp_path / "r.html", certificate=False)
        shown = moments._repr_html_()
        assert tracemalloc.get_traced_memory()[1] < size * size
    finally:
        tracemalloc.stop()
    assert "10,000 assets in 3 factors" in shown
    assert len(shown) < 10_000


def test_a_backtest_has_its_years_its_annual_sharpe_ratio_and_its_strategies(written):
    strategies = {"kelly": "kelly", "mine": {"A": 0.7, "B": 0.3}}
    result = rgop.backtest(HISTORY, window=30, horizon=12, strategies=strategies)
    page, own = written(result), result.returns["kelly"]
    assert after(page, "kelly", 3) == [
        f"{(1 + own).prod() ** (12 / 90) - 1:.2%}",
        f"{own.std() * math.sqrt(12):.1%}",
        f"{own.mean() / own.std() * math.sqrt(12):.2f}",
    ]
    for year in ("2012*", "2019"):
        gains = (1 + result.returns.loc[year[:4]]).prod() - 1
        assert after(page, year, 2) == [f"{100 * gain:.1f}" for gain in gains]
    for phrase in ("A fixed mix: 70.0% A, 30.0% B.", "highest estimated growth", "kelly paper"):
        assert phrase in page.prose
    assert page.chart("Weights over time")


def test_rows_without_dates_have_years_only_if_their_frequency_is_given():
    undated = pd.DataFrame({"a": [0.1] * 5})
    assert calendar_returns(undated, Frequency()) is None
    assert calendar_returns(undated, Frequency(2))["a"].to_dict() == pytest.approx(
        {"1": 0.21, "2": 0.21, "3*": 0.1}
    )


@pytest.mark.parametrize(
    ("own", "other", "winner"), [("Bonds", "Stocks", "Portfolio"), ("Stocks", "Bonds", "Benchmark")]
)
def test_a_stress_page_concludes_and_gives_its_probability(written, own, other, winner):
    options = {"horizon": 12, "epsilon": 0.1, "paths": 2000}
    result = rgop.stress({own: 1}, MOMENTS, benchmark={other: 1}, **options)
    worst = result.summary["portfolio"][1, 0], result.summary["benchmark"][0, 1]
    prose = written(result).prose
    assert f"own worst case, {winner} does better, with {max(worst):.3%} a period" in prose
    assert "with probability at least 90%, the growth a period is at least" in prose


def test_a_stress_test_against_itself_has_no_winner(written):
    result = rgop.stress({"Gold": 1}, MOMENTS, benchmark={"Gold": 1}, horizon=12, paths=2000)
    assert "does better" not in written(result).prose


def test_moments_display_in_a_notebook():
    page = Page(MOMENTS._repr_html_())
    assert after(page, "Stocks", 2) == ["1.00%", "5.00%"]
    assert f"Stocks 1.00 {0.0002 / 0.05 / 0.02:.2f}" in page.prose
    assert "Mean a month" in MONTHLY._repr_html_()
    assert "script" not in Page(alike(AWKWARD_NAMES)._repr_html_()).tags


def test_a_notebook_leads_with_the_figure_and_folds_a_verdicts_digits():
    held = rgop.held_out(HISTORY, horizon=120)
    figure = next(word for word in Page(held._repr_html_()).words if word.endswith("×"))
    assert float(figure[:-1]) == pytest.approx(held.wealth_multiple, rel=0.01)
    open_part, _, folded = rgop.verify(rgop.certify(held.portfolio))._repr_html_().partition("<det")
    assert "Lower bound" in folded
    assert "Lower bound" not in open_part
