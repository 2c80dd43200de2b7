import numpy as np
import pytest
import scipy.linalg

from rgop.errors import DataError
from rgop.estimation.bootstrap import draw_counts
from rgop.estimation.calibration import calibrate_ambiguity
from tests.reading.samples import made_up_returns

RETURNS = made_up_returns()


# The last is wide enough to take one resample at a time.
@pytest.mark.parametrize(
    ("shape", "confidences"),
    [((60, 3), (0.01, 0.5, 0.9, 0.999)), ((120, 12), (0.2, 0.95, 0.99)), ((200, 82), (0.9,))],
)
def test_equals_the_bootstrap_done_plainly(shape, confidences):
    rows, assets = shape
    random = np.random.default_rng(0)
    values = random.normal(0.01, 0.03, shape) + random.normal(0, 0.03, (rows, 1))
    statistics = []
    for pair in draw_counts(np.random.default_rng(3), 1000, rows).reshape(500, 2, rows):
        estimate, truth = (np.repeat(values, counts, axis=0) for counts in pair)
        shift, cov = truth.mean(axis=0) - estimate.mean(axis=0), np.cov(estimate.T)
        ratio = scipy.linalg.eigvalsh(np.cov(truth.T), cov)[assets - 1]
        statistics.append((shift @ np.linalg.solve(cov, shift), ratio))
    for confidence in confidences:
        found = calibrate_ambiguity(values, confidence=confidence, seed=3)
        expected = np.quantile(statistics, (1 + confidence) / 2, axis=0)
        assert [found.delta1, found.delta2] == pytest.approx(expected, rel=1e-10)


def test_one_normal_asset_matches_the_theory():
    # The difference of two means has variance 2σ²/N, and χ²₁ has 5.02 as its 97.5% quantile.
    found = calibrate_ambiguity(made_up_returns(2000, "A", "B"))
    assert found.delta1 == pytest.approx(2 * 5.02 / 2000, rel=0.25)
    assert found.delta2 == pytest.approx(1 + 1.96 * (4 / 2000) ** 0.5, abs=0.02)


@pytest.mark.parametrize(
    ("returns", "options", "message"),
    [
        (RETURNS.iloc[:3], {}, "3 assets from 3 rows"),
        (RETURNS.iloc[:5], {}, "came out singular"),
        (RETURNS.assign(B=[0.01] + [0] * 59), {}, "came out singular"),
        (RETURNS.assign(C=RETURNS["A"] - RETURNS["B"]), {}, "a combination of the others"),
        (np.zeros((2, 2001)), {}, "2,001 assets, and the limit here is 2,000"),
        (RETURNS * 100, {}, "percent"),
        (RETURNS, {"confidence": 95}, "confidence must lie strictly between 0 and 1"),
        (RETURNS, {"confidence": float("nan")}, "confidence must lie"),
    ],
)
def test_unusable_input(returns, options, message):
    with pytest.raises(DataError, match=message):
        calibrate_ambiguity(returns, **options)
