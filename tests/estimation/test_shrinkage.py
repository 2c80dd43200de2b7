"""The fast ways to the shrunk covariance agree with the plain ones."""

import numpy as np
import pandas as pd
import pytest

import rgop
from rgop.estimation import covariance_error
from rgop.estimation.bootstrap import draw_counts
from rgop.estimation.estimators import estimate_without_warnings
from rgop.estimation.folds import fold_slices
from rgop.estimation.refitting import refit_by
from rgop.model.covariance import Dense, WithCash
from rgop.model.moments import market_of


def returns(rows, assets):
    random = np.random.default_rng(1)
    common = random.standard_t(4, (rows, 1)) * random.uniform(0.5, 1.5, assets)
    return 5e-4 + 0.007 * (common + random.standard_t(4, (rows, assets)))


def resampled_error(values, resamples):
    counts, cov = draw_counts(np.random.default_rng(0), resamples, len(values)), np.cov(values.T)
    errors = [np.sum((np.cov(values.T, fweights=drawn) - cov) ** 2) for drawn in counts]
    return np.mean(errors), np.sum(cov**2)


@pytest.mark.parametrize("shape", [(1100, 600), (1100, 40), (1100, 3)])
def test_the_bootstrap_error_is_that_of_the_resampled_covariances(shape, monkeypatch):
    monkeypatch.setattr(covariance_error, "RESAMPLES", 8)
    values = returns(*shape)
    [found] = covariance_error.covariance_errors(values - values.mean(axis=0), 0)
    assert found == pytest.approx(resampled_error(values, 8), rel=1e-7, abs=0)


@pytest.mark.parametrize("shift", [0, 0.01, 1e4], ids=["alike", "another regime", "far out"])
@pytest.mark.parametrize("shape", [(52, 60), (103, 12), (5203, 90), (250, 2)])
def test_folds_that_share_the_bootstrap_get_their_own_errors(shape, shift, monkeypatch):
    monkeypatch.setattr(covariance_error, "RESAMPLES", 4)
    values, folds = returns(*shape), fold_slices(shape[0])
    values[folds[1]] += shift
    found = covariance_error.covariance_errors(values - values.mean(axis=0), 0, folds)
    for error, fold in zip(found, folds, strict=True):
        expected = resampled_error(np.delete(values, fold, axis=0), 4)
        assert error == pytest.approx(expected, rel=1e-8, abs=0)


def test_each_fold_of_a_large_table_is_estimated_as_it_would_be_alone():
    table = pd.DataFrame(returns(1252, 400))
    estimates = refit_by("shrinkage", 3, table.columns)(table)
    for moments, fold in zip(estimates, fold_slices(len(table)), strict=True):
        alone = estimate_without_warnings(table.drop(table.index[fold]), method="shrinkage", seed=3)
        np.testing.assert_allclose(moments.cov, alone.cov, rtol=1e-8)
        np.testing.assert_allclose(moments.mean, alone.mean, rtol=1e-12)


def test_single_precision_changes_the_covariance_only_by_rounding(monkeypatch):
    values = returns(1300, 400)
    fast = rgop.estimate(values).cov
    monkeypatch.setattr(covariance_error, "_SINGLE_PRECISION_CELLS", 10**9)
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
