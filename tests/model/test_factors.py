import pickle

import numpy as np
import pandas as pd
import pytest

import rgop

ASSETS, FACTORS = list("abcd"), ["market", "value"]
MEAN = pd.Series([0.01, 0.008, 0.006, 0.004], ASSETS)
LOADINGS = pd.DataFrame([[1.2, 0.3], [1.0, -0.4], [0.8, 0.1], [0.1, 0.0]], ASSETS, FACTORS)
BETWEEN = pd.DataFrame([[0.002, 0.0003], [0.0003, 0.001]], FACTORS, FACTORS)
SPECIFIC = pd.Series([0.003, 0.002, 0.001, 0.0004], ASSETS)
COV = LOADINGS @ BETWEEN @ LOADINGS.T + np.diag(SPECIFIC)


def built(mean=MEAN, loadings=LOADINGS, factor_cov=BETWEEN, specific_var=SPECIFIC):
    return rgop.Moments.from_factors(mean, loadings, factor_cov, specific_var)


def test_assets_and_factors_are_aligned_by_label():
    moments = built(
        MEAN, LOADINGS.iloc[::-1], BETWEEN.iloc[::-1, ::-1], SPECIFIC.iloc[[2, 0, 3, 1]]
    )
    pd.testing.assert_frame_equal(moments.cov, COV, rtol=1e-14)
    pd.testing.assert_frame_equal(moments.loadings, LOADINGS)
    pd.testing.assert_frame_equal(moments.factor_cov, BETWEEN)
    assert moments.specific_var.equals(SPECIFIC)
    assert repr(moments) == "<Moments of 4 assets in 2 factors: 'a', 'b', 'c' and 'd'>"


def test_arrays_stay_arrays_and_dense_moments_have_no_factors():
    moments = built(*(each.to_numpy() for each in (MEAN, LOADINGS, BETWEEN, SPECIFIC)))
    assert isinstance(moments.loadings, np.ndarray)
    np.testing.assert_allclose(pickle.loads(pickle.dumps(moments)).cov, COV, rtol=1e-14)
    dense = rgop.Moments(MEAN, COV)
    assert dense.loadings is dense.factor_cov is dense.specific_var is None


@pytest.mark.parametrize("between", [[[0.004, 0.002], [0.002, 0.001]], [[0, 0], [0, 0.001]]])
def test_a_semidefinite_factor_covariance_is_allowed(between):
    loadings = LOADINGS.to_numpy()
    expected = loadings @ between @ loadings.T + np.diag(SPECIFIC)
    np.testing.assert_allclose(built(factor_cov=between).cov, expected, atol=1e-17)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"loadings": LOADINGS.rename(index={"a": "z"})}, "rows lack 'a' and also name 'z'"),
        ({"loadings": LOADINGS.rename(columns={"value": "size"})}, "lack 'size'"),
        ({"loadings": LOADINGS.T}, "Transpose"),
        ({"loadings": LOADINGS.to_numpy().T}, "Transpose"),
        ({"loadings": LOADINGS.replace(-0.4, np.nan)}, "A loading is NaN for 'b'"),
        ({"specific_var": SPECIFIC.drop("c")}, "lack 'c'"),
        ({"specific_var": SPECIFIC.replace(0.001, 0)}, "positive, but is not for 'c'"),
        ({"specific_var": SPECIFIC.replace(0.001, -1)}, "positive, but is not for 'c'"),
        ({"specific_var": np.diag(SPECIFIC)}, "one number for each"),
        ({"factor_cov": [[0.001, 0.002], [0.002, 0.001]]}, "indefinite.*-0.001"),
        ({"factor_cov": [[-0.001, 0], [0, 0.001]]}, "indefinite.*factor 'market'"),
        ({"factor_cov": [[0, 1e-9], [1e-9, 0.001]]}, "indefinite"),
        ({"factor_cov": [[0.001, 0.0002], [0, 0.001]]}, "not symmetric"),
        ({"factor_cov": [[0.001, np.nan], [0, 0.001]]}, "not finite"),
        ({"factor_cov": np.eye(3)}, "must be 2 by 2"),
        ({"factor_cov": BETWEEN * 1e4}, "percent"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(rgop.DataError, match=message):
        built(**change)
