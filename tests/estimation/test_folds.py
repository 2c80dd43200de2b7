import math

import numpy as np
import pytest

from rgop.estimation.folds import fold_slices, out_of_sample


def test_the_blocks_cover_every_row_once():
    assert [row for block in fold_slices(27) for row in range(27)[block]] == list(range(27))


def test_the_widened_bound_fails_as_often_as_with_a_known_variance():
    random = np.random.default_rng(0)
    sample = out_of_sample(random.normal(0, 1, 30))
    widening = sample.adjusted_std(0.05) / sample.std
    variances = random.chisquare(sample.degrees_of_freedom, 400_000) / sample.degrees_of_freedom
    assert np.exp(math.log(0.05) * widening**2 * variances).mean() == pytest.approx(0.05, rel=0.01)


def test_fat_tails_leave_the_variance_less_sure():
    random = np.random.default_rng(0)
    assert (
        out_of_sample(random.standard_t(3, 600)).degrees_of_freedom
        < out_of_sample(random.normal(size=600)).degrees_of_freedom / 2
    )


def test_weights_that_are_all_noise_double_the_variance_of_the_mean():
    random, means, rows = np.random.default_rng(0), [], []
    for _ in range(1500):
        returns = random.standard_normal((100, 40))
        folds = [returns @ np.delete(returns, b, axis=0).mean(axis=0) for b in fold_slices(100)]
        sample = out_of_sample(returns @ returns.mean(axis=0), folds)
        means.append(sample.mean / sample.returns.std())
        rows.append(sample.effective_rows)
    assert 1 / np.var(means) == pytest.approx(50, rel=0.15)
    assert np.mean(rows) == pytest.approx(50, rel=0.15)


def test_folds_in_cash_do_not_vouch_for_risky_weights():
    own = np.random.default_rng(0).normal(0.02, 0.04, 60)
    sample = out_of_sample(own, [np.full(60, 0.002)] * 5)
    assert (sample.mean, sample.std) == pytest.approx((0.002, own.std(ddof=1)))
