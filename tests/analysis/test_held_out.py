import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.report import write_report
from tests.benchmarks import bench_coverage as bench

INDEPENDENT = {"dependence": "independent", "max_loss": 0.3}


def history(assets=6, rows=120):
    return bench.Market.of("normal", assets).history(rows, np.random.default_rng(0))


def test_the_mean_is_that_of_weights_chosen_without_each_fifth():
    returns, earned = history(30, 100), []
    for start in range(0, 100, 20):
        block = returns.iloc[start : start + 20]
        earned.append(
            block @ rgop.optimize(rgop.estimate(returns.drop(block.index)), horizon=120).weights
        )
    held, earned = rgop.held_out(returns, horizon=120), pd.concat(earned)
    assert (held.mean, held.std) == pytest.approx((earned.mean(), earned.std()))
    best = rgop.optimize(rgop.estimate(returns), horizon=120)
    assert held.portfolio.weights.equals(best.weights)
    assert held.growth_rate < rgop.worst_case_var(held.mean, held.std, 120, 0.05)
    assert held.wealth_multiple == pytest.approx(np.exp(120 * held.growth_rate))


@pytest.mark.parametrize(
    "options",
    [
        {},
        INDEPENDENT,
        {"dependence": rgop.Autocorrelation(2)},
        {"constraints": rgop.Constraints(lower=-0.1, upper=0.1), **INDEPENDENT},
        {"ambiguity": rgop.MomentAmbiguity(0.01, 1.2), **INDEPENDENT},
        {"cash_rate": 0.001, "constraints": rgop.Constraints(lower=0.01)},
        {"weights": [0.025] * 40},
        {"estimator": "ledoit-wolf"},
        {"estimator": "factor"},
    ],
)
def test_more_assets_than_rows_guarantee_less_than_their_estimates(options):
    held = rgop.held_out(history(40, 30).to_numpy(), horizon=120, **options)
    assert -0.2 < held.growth_rate < held.portfolio.growth_rate
    assert "not certified" in held._repr_html_()


def test_all_cash_has_no_estimation_error():
    held = rgop.held_out(history(), horizon=12, cash_rate=0.004, **INDEPENDENT)
    assert (held.growth_rate, held.std) == (held.portfolio.growth_rate, 0)


def test_an_estimator_may_be_a_function_that_orders_the_assets_its_own_way():
    def backwards(table):
        return rgop.Moments(table.mean()[::-1], table.cov())

    named = rgop.held_out(history(), horizon=120, estimator="sample")
    own = rgop.held_out(history(), horizon=120, estimator=backwards)
    assert own.growth_rate == pytest.approx(named.growth_rate)


def test_plans_are_chosen_again_too(tmp_path):
    options = {"horizon": 240, "max_loss": 0.3}
    held = rgop.held_out(history(), plan=rgop.safe_withdrawal, inflation=0.001, **options)
    given = {"weights": held.portfolio.weights, "inflation": 0.001, **options}
    assert held.plan.rate == rgop.safe_withdrawal(held.portfolio.moments, **given).rate
    assert 0 < held.plan_value < held.plan.rate
    assert 0 < held.lowest_wealth < held.portfolio.lowest_wealth
    assert held.mean < (history() @ held.portfolio.weights).mean()
    write_report(held, tmp_path / "plan.html", periods_per_year=12)
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert page.index("allowing for estimation error") < page.index("Certified")


@pytest.mark.filterwarnings("ignore:.*may be a split")
def test_held_out_returns_are_held_against_the_limit_on_losses():
    returns = history(3).assign(bond=np.random.default_rng(1).normal(0.004, 0.002, 120))
    returns.loc[7, "bond"] = -0.5
    with pytest.warns(UserWarning, match="held-out returns break max_loss = 0.3"):
        rgop.held_out(returns, horizon=120, estimator="sample", **INDEPENDENT)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("returns", "options", "message"),
    [
        (history(rows=23), {}, "too short.* 23 rows.* at least 24"),
        (history(40, 45), {"estimator": "sample"}, "singular on the other 36 rows. Give 52 rows"),
        (history().assign(new=[0] * 118 + [0.01, 0.02]), {}, "96 to 119.* new are constant in"),
        (history(), {"ambiguity": rgop.EllipsoidalSupport([0] * 6, np.eye(6), 9)}, "support"),
        (history(), {"estimator": np.cov}, "must return an rgop.Moments"),
        (history(), {"estimator": "best"}, "shrinkage"),
        (history(), {"plan": "savings"}, "rgop.savings_plan"),
    ],
)
def test_refusals(returns, options, message):
    with pytest.raises(rgop.DataError, match=message):
        rgop.held_out(returns, horizon=120, **options)


def test_it_is_never_certified():
    with pytest.raises(rgop.DataError, match="held_out is estimated"):
        rgop.certify(rgop.held_out(history(), horizon=120))


@pytest.mark.parametrize("kind", ["fat-tailed", "clustered"])
def test_cross_validated_guarantees_hold_where_in_sample_ones_fail(kind):
    shares = bench.coverage(bench.growth_misses, kind, 50, 60, 25, [360], [False])
    shares = shares.xs("mean", axis=1, level=1).iloc[0]
    assert shares.drop("no allowance").max() <= bench.EPSILON < shares["no allowance"] / 4


def test_cross_validated_plans_hold():
    """From a short history, misses come in bunches that only the benchmark can count."""
    shares = bench.coverage(bench.plan_misses, "fat-tailed", 5, 600, 3, [120], [True])
    assert shares.xs("mean", axis=1, level=1).to_numpy().max() <= bench.EPSILON


def test_a_long_history_guarantees_nearly_what_the_true_moments_do():
    assert 0.8 < bench.share_of_the_truth(20_000, 3, "independent") < 1.2


def test_the_cost_of_trading_is_paid_in_every_figure():
    options = {"horizon": 120, "weights": [0, 1, 0, 0, 0, 0], **INDEPENDENT}
    free = rgop.held_out(history(), **options)
    paid = rgop.held_out(history(), holdings=[1, 0, 0, 0, 0, 0], cost=0.01, **options)
    left = 1 - paid.portfolio.cost
    assert paid.wealth_multiple == pytest.approx(left * free.wealth_multiple)
    assert paid.lowest_wealth == pytest.approx(left * free.lowest_wealth)
    best = rgop.held_out(history(), horizon=120, holdings=[1 / 6] * 6, cost=0.01)
    assert best.growth_rate < best.portfolio.growth_rate
