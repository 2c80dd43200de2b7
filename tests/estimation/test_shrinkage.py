"""The fast ways to the shrunk covariance agree with the plain ones."""

import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.estimation import shrinkage
from rgop.estimation.bootstrap import draw_counts
from rgop.estimation.estimators import estimate_without_warnings
from rgop.model.covariance import Dense, WithCash
from rgop.model.moments import market_of


def returns(rows, assets):
    random = np.random.default_rng(1)
    common = random.standard_t(4, (rows, 1)) * random.uniform(0.5, 1.5, assets)
    return 5e-4 + 0.007 * (common + random.standard_t(4, (rows, assets)))


@pytest.mark.parametrize("shape", [(1100, 600), (1100, 40), (1100, 3)])
def test_the_bootstrap_error_is_that_of_the_resampled_covariances(shape):
    values = returns(*shape)
    counts, cov = draw_counts(np.random.default_rng(0), 8, len(values)), np.cov(values.T)
    errors = [np.sum((np.cov(values.T, fweights=drawn) - cov) ** 2) for drawn in counts]
    found = shrinkage.bootstrap_error(values - values.mean(axis=0), counts, cov.diagonal())
    assert found == pytest.approx((np.mean(errors), 2 * np.sum(np.tril(cov, -1) ** 2)), rel=1e-7)


def test_single_precision_changes_the_covariance_only_by_rounding(monkeypatch):
    values = returns(1300, 400)
    fast = rgop.estimate(values).cov
    monkeypatch.setattr(shrinkage, "_SINGLE_PRECISION_CELLS", 10**9)
    exact = rgop.estimate(values).cov
    np.testing.assert_allclose(fast, exact, rtol=1e-9)
    assert np.array_equal(fast, fast.T)
    assert np.linalg.eigvalsh(fast)[0] > 0


def test_the_lazy_covariance_is_the_matrix():
    table = pd.DataFrame(returns(60, 900))
    lazy, dense = (
        estimate_without_warnings(table, method="shrinkage", seed=0, is_lazy=is_lazy)
        for is_lazy in (True, False)
    )
    ours, theirs = market_of(lazy).cov, market_of(dense).cov
    assert type(theirs) is Dense
    weights = np.random.default_rng(0).random((2, 900))
    for each in (weights, weights[0], weights[0] * (weights[1] < 0.02)):
        np.testing.assert_allclose(ours.product(each), theirs.product(each), rtol=1e-11)
    chosen = np.array([0, 5, 900])
    np.testing.assert_allclose(WithCash(ours).block(chosen), WithCash(theirs).block(chosen))
    assert "matrix" not in vars(ours)
    best = [rgop.optimize(moments, horizon=120).weights for moments in (lazy, dense)]
    np.testing.assert_allclose(*best, atol=1e-10)
    assert np.array_equal(ours.block(), theirs.block())
