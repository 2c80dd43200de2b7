import itertools

import numpy as np
import pytest
from scipy.stats import binom

from rgop.guarantees.stochastic_dominance import (
    COARSE,
    ReturnModel,
    guaranteed_amount,
    ruin_bound,
    typical_amount,
)
from rgop.model.cash_flows import CashFlows

MONTHLY = ReturnModel(0.008, 0.03, 0.25)


def flows(start, fixed, spending):
    return CashFlows(start, np.array(fixed, float), np.array(spending, float))


def lump_sum(periods):
    return flows(1, [0] * periods, [0] * (periods - 1) + [1])


SAVING = flows(0, [1] * 360, [0] * 359 + [1])
DRAWING = flows(1, [0] * 360, [1] * 360)
RETIRED = [0] * 240 + [1] * 360
BOTH = flows(250_000, [1500] * 240 + [0] * 360, RETIRED)
PENSION = flows(250_000, [1500] * 240 + [0] * 24 + [1200] * 336, RETIRED)
HOUSE = flows(250_000, [1500] * 60 + [-100_000] + [1500] * 179 + [0] * 360, RETIRED)
LEGACY = flows(1e6, [0] * 120 + [5e5] + [0] * 239, [1] * 360)
PLANS = [lump_sum(120), SAVING, DRAWING, BOTH, PENSION, HOUSE, LEGACY]


def crash(returns):
    """Its two gross returns, and their probabilities."""
    room, variance = returns.mean + returns.max_loss, returns.std**2
    chance = variance / (variance + room**2)
    values = [1 - returns.max_loss, 1 + returns.mean + variance / room]
    return np.array(values), np.array([chance, 1 - chance])


def exact_ruin(plan, amount, laws):
    """By following the account along every path of the periods' finite distributions."""
    balance, chance, net = np.array([plan.start]), np.ones(1), plan.flows - amount * plan.spending
    ruin = 0.0
    for (values, probabilities), flow in zip(laws, net, strict=True):
        balance = np.outer(balance, values).ravel() + flow
        chance = np.outer(chance, probabilities).ravel()
        ruin += chance[balance < 0].sum()
        balance, chance = balance[balance >= 0], chance[balance >= 0]
    return ruin


@pytest.mark.parametrize(
    ("plan", "reference"),
    [
        (lump_sum(120), 0.94383159),
        (lump_sum(360), 3.19415114),
        (SAVING, 621.8),
        (DRAWING, 0.04444 / 12),
        (BOTH, 5744),
    ],
)
def test_values_from_a_much_finer_grid_of_another_kind(plan, reference):
    assert guaranteed_amount(plan, MONTHLY, 0.05) == pytest.approx(reference, rel=5e-4)
    assert guaranteed_amount(plan, MONTHLY, 0.05, COARSE) == pytest.approx(reference, rel=0.015)


def test_the_chance_that_four_percent_a_year_lasts():
    assert 1 - ruin_bound(DRAWING, MONTHLY, 0.04 / 12).probability == pytest.approx(
        0.9716, abs=2e-4
    )


@pytest.mark.parametrize(
    ("returns", "periods", "epsilon"),
    [
        (MONTHLY, 1, 0.05),
        (MONTHLY, 600, 1e-6),
        (MONTHLY, 120, 0.6),
        (ReturnModel(0.0004, 0.007, 0.1), 2520, 0.05),
        (ReturnModel(0.003, 1e-5, 0.25), 360, 0.05),
        (ReturnModel(0.003, 1e-3, 0.01), 360, 0.05),
        (ReturnModel(0.07, 0.2, 0.5), 40, 0.05),
        (ReturnModel(0.03, 0.2, 0.7), 120, 0.1),
    ],
)
def test_a_lump_sum_is_just_below_the_binomial_bound(returns, periods, epsilon):
    (down, up), (chance, _) = crash(returns)
    crashes = np.arange(periods, -1, -1)
    wealth = down**crashes * up ** (periods - crashes)
    masses = binom.pmf(crashes, periods, chance)

    def bound(threshold):
        return threshold - (masses @ np.maximum(threshold - wealth, 0) ** 2 / epsilon) ** 0.5

    low, high = 0.0, 100 * wealth[masses.cumsum() > 0.99][0]
    for _ in range(200):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (left, high) if bound(left) < bound(right) else (low, right)
    found = guaranteed_amount(lump_sum(periods), returns, epsilon)
    assert 0.995 * bound(low) <= found <= bound(low)
    assert found <= wealth[masses.cumsum() > epsilon][0]


def test_no_small_plan_runs_out_more_often_than_its_bound_says():
    """Each period has three returns of its own, and the flows turn in and out at random."""
    random, telling = np.random.default_rng(0), 0
    for _ in range(300):
        periods, max_loss = random.integers(1, 8), random.uniform(0.05, 0.8)
        laws = []
        for _ in range(periods):
            values = 1 + np.append(-max_loss, random.uniform(-max_loss / 3, 0.4, 2))
            laws.append((values, random.dirichlet([0.3, 3, 3])))
        means = [values @ chances for values, chances in laws]
        variances = [(v - mean) ** 2 @ p for (v, p), mean in zip(laws, means, strict=True)]
        returns = ReturnModel(min(means) - 1, max(variances) ** 0.5, max_loss)
        fixed = random.choice([0, 0, 0.3, 1, -0.3], periods)
        plan = flows(random.uniform(0, 3), fixed, [*random.choice([0, 1, 2], periods - 1), 1])
        amount, epsilon = random.uniform(0, 0.6), random.uniform(0.02, 0.6)
        for worst in (laws, [crash(returns)] * periods):
            ruin = exact_ruin(plan, amount, worst)
            bound = ruin_bound(plan, returns, amount, random.choice([4, COARSE])).probability
            assert ruin <= bound + 1e-12
            telling += ruin > 0.3 * bound and bound < 0.9
        if (most := guaranteed_amount(plan, returns, epsilon, COARSE)) >= 0:
            assert exact_ruin(plan, most, laws) <= epsilon
            assert exact_ruin(plan, most, [crash(returns)] * periods) <= epsilon
    assert telling > 40


def test_the_bound_of_a_small_plan_is_the_one_that_enumeration_gives():
    plan, returns = (
        flows(2, [1, 1, 1, 0, 0, 0, 0], [0, 0, 0, 1, 2, 1, 1]),
        ReturnModel(0.05, 0.2, 0.4),
    )
    values, chances = crash(returns)
    paths = np.array(list(itertools.product([0, 1], repeat=7)))
    affordable, masses = plan.affordable(np.log(values[paths])), chances[paths].prod(axis=1)
    thresholds = np.linspace(0, 2, 20_001)
    shortfalls = np.maximum(thresholds[:, None] - affordable, 0) ** 2 @ masses
    exact = (thresholds - (shortfalls / 0.1) ** 0.5).max()
    assert 0.999 * exact <= guaranteed_amount(plan, returns, 0.1) <= exact


@pytest.mark.parametrize("plan", PLANS)
def test_the_amount_and_the_probability_agree_and_stay_below_the_crash_quantile(plan):
    amount = guaranteed_amount(plan, MONTHLY, 0.05)
    assert 0.0499 < ruin_bound(plan, MONTHLY, amount).probability <= 0.05
    values, (chance, _) = crash(MONTHLY)
    calm = np.random.default_rng(0).random((2000, len(plan.flows))) > chance
    quantile = np.quantile(plan.affordable(np.log(values)[calm.astype(int)]), 0.05)
    assert 0.65 * quantile < amount < quantile


def test_inflows_after_an_outflow_count():
    without = guaranteed_amount(LEGACY._replace(flows=np.zeros(360)), MONTHLY, 0.05)
    assert guaranteed_amount(LEGACY, MONTHLY, 0.05) > 1.4 * without
    assert guaranteed_amount(HOUSE, MONTHLY, 0.05) > 0.8 * guaranteed_amount(BOTH, MONTHLY, 0.05)


@pytest.mark.parametrize("plan", PLANS)
@pytest.mark.parametrize("std", [0, 1e-12])
def test_without_variance_the_plan_gets_what_steady_growth_pays(plan, std):
    steady = plan.affordable(np.full(len(plan.flows), np.log1p(0.003)))
    returns = ReturnModel(0.003, std, 0.25)
    assert (1 - 2e-4) * steady < guaranteed_amount(plan, returns, 0.05) < steady
    assert typical_amount(plan, 0.003, std) == pytest.approx(steady)
    assert ruin_bound(plan, returns, 0.999 * steady).probability <= 1e3 * std
    assert ruin_bound(plan, returns, 1.001 * steady).probability == 1


@pytest.mark.parametrize("mean", [-0.25, -0.4])
def test_at_a_mean_of_the_loss_limit_or_less_every_period_is_a_crash(mean):
    found = guaranteed_amount(lump_sum(5), ReturnModel(mean, 0.03, 0.25), 0.05)
    assert found == pytest.approx(0.75**5, rel=1e-6)


@pytest.mark.parametrize("returns", [(0.02, 0.3, 0.9), (0.01, 2, 0.5), (0.3, 0.1, 0.25)])
def test_extreme_moments_give_a_figure_that_holds(returns):
    amount = guaranteed_amount(BOTH, ReturnModel(*returns), 0.05)
    assert 0 <= amount <= typical_amount(BOTH, *returns[:2])
    assert ruin_bound(BOTH, ReturnModel(*returns), amount).probability <= 0.05


def test_fixed_outflows_that_are_not_safe_give_a_negative_amount():
    assert -1 < guaranteed_amount(flows(1, [-0.01] * 360, [1] * 360), MONTHLY, 0.05) < -0.5


def test_an_empty_account_spends_its_income():
    assert guaranteed_amount(flows(0, [3] * 12, [2] * 12), MONTHLY, 0.05) == pytest.approx(1.5)


def test_an_uncertain_mean_averages_the_shortfall_over_the_means():
    nodes, weights = np.polynomial.hermite_e.hermegauss(7)
    crashes, thresholds = np.arange(121), np.linspace(0, 2, 2001)
    shortfalls = 0
    for node, weight in zip(nodes, weights / weights.sum(), strict=True):
        (down, up), (chance, _) = crash(MONTHLY._replace(mean=0.008 + 0.002 * node))
        gaps = np.maximum(thresholds[:, None] - down**crashes * up ** (120 - crashes), 0)
        shortfalls += weight * gaps**2 @ binom.pmf(crashes, 120, chance)
    exact = (thresholds - (shortfalls / 0.05) ** 0.5).max()
    found = guaranteed_amount(lump_sum(120), MONTHLY._replace(mean_error=0.002), 0.05)
    assert found == pytest.approx(exact, rel=1e-3)
    assert found < 0.95 * guaranteed_amount(lump_sum(120), MONTHLY, 0.05)


@pytest.mark.parametrize("plan", [lump_sum(120), SAVING, DRAWING, PENSION])
def test_the_typical_amount_is_the_median(plan):
    returns = np.random.default_rng(1).normal(0.008, 0.03, (4000, len(plan.flows)))
    median = np.median(plan.affordable(np.log1p(returns)))
    assert typical_amount(plan, 0.008, 0.03) == pytest.approx(median, rel=0.025)


def test_a_net_flow_has_the_sign_of_its_decimals():
    assert flows(0, [0.30000000000000004, 0.3], [3, 3]).net(0.1).tolist() == [0, 4e-17, 0]


@pytest.mark.parametrize("plan", [SAVING, DRAWING, PENSION, HOUSE])
def test_an_amount_to_beat_leaves_a_higher_one_guaranteed_and_a_lower_one_below_it(plan):
    amount = guaranteed_amount(plan, MONTHLY, 0.05, COARSE)
    higher = guaranteed_amount(plan, MONTHLY, 0.05, COARSE, to_beat=0.9 * amount)
    assert higher == pytest.approx(amount, rel=2e-3)
    assert ruin_bound(plan, MONTHLY, higher, COARSE).probability <= 0.05
    assert guaranteed_amount(plan, MONTHLY, 0.05, COARSE, to_beat=1.01 * amount) < 1.01 * amount
