import math

import numpy as np
import pytest

import rgop
from rgop.analysis.curves import efficient_frontier, horizons_around
from rgop.analysis.portfolio import question_of
from rgop.experiments import simulate_returns
from rgop.experiments.classical import lognormal_rates
from rgop.solvers.quadratic import solve_qp
from tests.present.samples import MOMENTS


def frontier(portfolio):
    return efficient_frontier(question_of(portfolio))


@pytest.mark.parametrize("horizon", [1, 7, 120, 10**12, 10**15])
def test_the_horizons_are_few_valid_and_include_the_own(horizon):
    horizons = horizons_around(horizon)
    assert {1, horizon} <= set(horizons)
    assert 12 <= len(horizons) <= 201
    assert horizons[-1] <= 10**15


def test_the_lognormal_figures_agree_with_simulation():
    paths = simulate_returns(rgop.Moments([0.01], [[0.04]]), 6 * 100_000).reshape(6, -1)
    simulated = np.quantile(np.log1p(paths).mean(axis=0), [0.5, 0.05])
    np.testing.assert_allclose(lognormal_rates(0.01, 0.2, 0.05, 6), simulated, atol=0.0015)


def test_cash_grows_for_certain_and_a_sure_ruin_has_no_lognormal_model():
    assert lognormal_rates(0.002, 0, 0.05, 12) == (math.log1p(0.002),) * 2
    assert np.isnan(lognormal_rates(-1.5, 0.1, 0.05, 12)).all()


@pytest.mark.parametrize("limits", [{}, {"upper": 0.5}, {"lower": -1, "upper": 3}])
@pytest.mark.parametrize(
    "model", [{}, {"max_loss": 0.5, "ambiguity": rgop.MomentAmbiguity(0.1, 2)}]
)
def test_the_frontier_and_kelly_are_the_classical_ones(limits, model):
    constraints = rgop.Constraints(**limits)
    best = rgop.optimize(MOMENTS, horizon=120, constraints=constraints, **model)
    points, kelly = frontier(best)
    polytope = question_of(best).polytope()

    def classical(hessian):
        weights, _ = solve_qp(hessian, -np.asarray(MOMENTS.mean), polytope)
        return question_of(best).mean_and_std(weights)

    assert kelly == pytest.approx(
        classical(np.asarray(MOMENTS.cov) + np.outer(MOMENTS.mean, MOMENTS.mean))
    )
    for aversion in (2, 10, 100):
        mean, std = classical(aversion * np.asarray(MOMENTS.cov))
        assert np.interp(mean, *points.T) == pytest.approx(std, rel=2e-3)


@pytest.mark.parametrize("rate", [0, 0.002])
def test_with_cash_the_frontier_starts_as_the_tangent_from_cash(rate):
    points, _ = frontier(rgop.optimize(MOMENTS, horizon=12, cash_rate=rate))
    excess = MOMENTS.mean - rate
    sharpe = math.sqrt(excess @ np.linalg.solve(MOMENTS.cov, excess))
    assert points[0, 1] < 1e-6
    np.testing.assert_allclose((points[:50, 0] - rate) / points[:50, 1], sharpe, rtol=1e-6)


def test_where_cash_beats_every_asset_the_frontier_is_cash():
    points, kelly = frontier(rgop.optimize(MOMENTS, horizon=12, cash_rate=0.02))
    assert {*map(tuple, points), tuple(kelly)} == {(0.02, 0.0)}


def test_the_cost_of_trading_moves_no_point_of_the_frontier():
    free = frontier(rgop.optimize(MOMENTS, horizon=12))
    costly = frontier(rgop.optimize(MOMENTS, horizon=12, holdings={"Gold": 1}, cost=0.05))
    for one, other in zip(free, costly, strict=True):
        np.testing.assert_allclose(one, other, atol=1e-9)
